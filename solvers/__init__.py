"""Problems, options, the choice of a method, and results. Private to UFO IDE."""
