"""Iteration loops and their parts, in Cython. Private to UFO IDE."""

import sys

from solvers_cy.linked import LinkedFinder

sys.meta_path.insert(0, LinkedFinder)  # first, so that no module of an older build is found
