"""Dense methods for constraints, minimax and nonsmooth functions."""
