"""What every method stands on: memory, sparse matrices, functions, and the gate to them."""
