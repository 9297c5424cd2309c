from solvers_cy.derivatives.difference_checks cimport DifferenceChecks

cdef enum:
    N_RECENT = 3  # a line search may return to the trial before the last

cdef enum Refinement:
    UNCHANGED
    SHARPER  # the gradient is more accurate now
    RENEWED  # and the earlier ones were spoilt by noise


cdef class AdaptiveDifferences(DifferenceChecks):
    cdef bint is_guided  # a method asks for accuracy when it needs it, by `refine`
    cdef bint defers_check  # a fit's method calls `verify` when a step fails
    cdef bint counts_calls  # the tally's values are calls of `inner`
    cdef public long max_points  # at which values may be asked for, apart from differences
    cdef readonly long n_points, n_jacobians

    # The last points that were evaluated, and the last that was differentiated, with their values.
    cdef double* recent_points
    cdef double* recent_values
    cdef long n_recent
    cdef double* known_point
    cdef double* known_values
    cdef bint has_known
    cdef long n_stalls, n_central  # the Jacobians that are still to be central after a stall

    # At the point that was last evaluated with `keep`. It gives a Refinement.
    cdef int refine(self, bint has_stalled) except -1
    cdef const double* recalled(self, const double* x) noexcept
    cdef double least_move(self, const double* other) noexcept
