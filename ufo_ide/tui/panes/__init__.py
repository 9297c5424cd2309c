"""The panes beside or below the editor."""
