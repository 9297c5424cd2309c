"""Finds the switches of a right-hand side, and compiles them so that an integrator can lock them."""
