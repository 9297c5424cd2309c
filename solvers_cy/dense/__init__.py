"""The line-search and trust-region drivers, and the parts that they are composed from."""
