"""Iteration loops and their parts, in Cython. Private to UFO IDE."""

import sys

from solvers_cy.linked import LinkedImporter

sys.meta_path.insert(0, LinkedImporter)  # first, so that no module of an older build is found
