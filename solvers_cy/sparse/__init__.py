"""Sparse factorizations, and the methods for large problems that stand on them."""
