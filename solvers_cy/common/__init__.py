"""What all methods share: the gate to the model, and dense factorizations.

They need BLAS, which is slow to import. `core` does not, so reading a model need not wait for it.
"""
