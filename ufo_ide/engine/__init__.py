"""Binds a compiled program to the solvers and runs it, here or in a worker process."""
