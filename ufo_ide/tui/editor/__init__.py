"""The text editor and what belongs to it."""
