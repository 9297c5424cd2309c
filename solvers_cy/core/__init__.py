"""What every method stands on: memory, sparse matrices and functions."""
