from solvers_cy.core.memory cimport Workspace
from solvers_cy.optimality.kkt_point cimport KktPoint

cdef enum:
    MOST_FLAT_DIRECTIONS = 6


cdef class SecondOrder:
    # SecondOrder(point): what the Lagrangian's Hessian says in the tangent space of the point.
    # This class has no Hessian, and knows only the method's own step.
    cdef KktPoint point
    cdef Workspace memory
    cdef double* step  # Newton's, with every curvature taken by its modulus
    cdef double decrease  # that it predicts; NaN if there is no step
    cdef double* diagonal  # the moduli of the Hessian's, or estimates of them
    cdef double* flat_directions  # one after the other: their curvature is not surely positive
    cdef int n_flat
    cdef int generic  # the one that mixes all of the flat subspace, or -1
    cdef bint is_negative  # the curvature of the first
    cdef bint is_line  # the tangent space is known to have one dimension
    cdef bint is_confirmed  # values on the way have shown the curvature
    cdef bint is_complete  # the budget did not cut the examination short

    cdef int examine(self, double budget) except -1  # the gradients that differences may take
    # Move x so that, to first order, the active rows lose this deviation. False if it cannot.
    cdef int correct(self, const double* deviation, double* x) except -1
    # Load the point again, with the multipliers that fit its gradient best. False if it cannot.
    cdef int refit_multipliers(self) except -1

    cdef int product(self, const double* vector, double* out) except -1  # by the Hessian
    cdef double uncertainty(self) noexcept  # of an entry of the equilibrated Hessian
    cdef void reset(self) noexcept
