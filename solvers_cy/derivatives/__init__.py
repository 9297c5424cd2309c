"""Derivatives: from a tape, from the user's blocks, or by differences."""
