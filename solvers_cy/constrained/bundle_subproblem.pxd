from solvers_cy.common.factorizations cimport GillMurray
from solvers_cy.constrained.cuts cimport Cuts
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.primal cimport ActiveSet
from solvers_cy.constrained.program cimport Program


cdef class BundleSubproblem:
    # Its columns are the step, in the iterate's spans, and the level of the planes.
    cdef Iterate iterate
    cdef Cuts cuts
    cdef Program program
    cdef ActiveSet method
    cdef GillMurray modification
    cdef double* curvature  # n by n, for a bundle of the second order

    # After a solve, which also gives the planes their weights:
    cdef double* step
    cdef double linear_decrease, decrease  # predicted: by the planes, and with curvature
    cdef double step_curvature  # along the step

    cdef void mix_curvature(self) noexcept
    # An Answer, with this share of the curvature. A decrease of `tolerance` counts as none.
    cdef int solve(self, double proximity, double share, double tolerance,
                   double objective_scale) except -1

    cdef double build_rows(self, double tolerance, double objective_scale) noexcept
    cdef int build_hessian(self, double proximity, double share) except -1
    cdef void stiffen_across_kinks(self) noexcept
    cdef void store_multipliers(self) noexcept
