"""The files that are open: reading, saving, and keeping what is not saved."""
