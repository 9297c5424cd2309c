"""Methods for smooth problems with no constraints but bounds, composed from parts."""

from solvers.dense.strategy import solve

__all__ = ["solve"]
