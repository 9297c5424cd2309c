"""The full-screen environment."""
