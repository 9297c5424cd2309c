"""Finds the switches of a right-hand side, and compiles them for an integrator to lock."""
