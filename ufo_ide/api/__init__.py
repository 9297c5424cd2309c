"""The Python interface. Use it through the names at the top of ufo_ide."""
