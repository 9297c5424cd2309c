"""Pictures as data, their geometry, and two ways to show them: in a terminal and on paper."""
