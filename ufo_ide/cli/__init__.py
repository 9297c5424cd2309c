"""The `ufo` command."""
