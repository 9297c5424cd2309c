"""What the result pages hold, apart from how they look."""
