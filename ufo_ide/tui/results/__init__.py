"""All that is seen from the start of a solve on: the live screen, the pages and the pictures."""
