"""Comparing methods from the menu: a few questions, then a screen that fills as jobs end."""
