"""UFO IDE: numerical optimization from a model in Fortran or Python."""
