"""Results as text, JSON and CSV, and the data behind pages and charts."""
