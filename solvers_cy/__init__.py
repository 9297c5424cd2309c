"""Iteration loops and their parts, in Cython. Private to UFO IDE."""
