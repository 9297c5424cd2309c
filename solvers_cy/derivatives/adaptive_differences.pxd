from solvers_cy.derivatives.adaptive_steps cimport AdaptiveSteps

cdef enum:
    N_RECENT = 3  # a line search may return to the trial before the last

cdef enum Refinement:
    UNCHANGED
    SHARPER  # the gradient is more accurate now
    RENEWED  # and the earlier ones were spoilt by noise


cdef class AdaptiveDifferences(AdaptiveSteps):
    cdef bint is_guided  # a method asks for accuracy when it needs it, by `refine`
    cdef readonly bint has_kink
    cdef bint defers_check  # a fit's method calls `verify` when a step fails
    cdef bint counts_calls  # the tally's values are calls of `inner`
    cdef public long max_points  # at which values may be asked for, apart from differences
    cdef readonly long n_points, n_jacobians, n_sweeps  # a Jacobian may take several sweeps

    # The last points that were evaluated, and the last that was differentiated, with their values.
    cdef double* recent_points
    cdef double* recent_values
    cdef long n_recent
    cdef double* known_point
    cdef double* known_values
    cdef bint has_known, is_checked
    cdef long n_stalls, n_central  # the Jacobians that are still to be central after a stall

    cdef double* noise_point
    cdef double noise_value  # the largest term there
    cdef double noise_spacing  # at which the noise has shown
    cdef int n_spacings  # that have been tried there
    cdef bint rounds_variables

    cdef double* hessian_weights
    cdef object known_hessian
    cdef object axes  # ConjugateAxes, for a noisy objective whose Hessian has been too rough

    # These are about the point that was last evaluated with `keep`.
    cdef int refine(self, bint has_stalled) except -1  # gives a Refinement
    cdef int finds_kink(self) except -1  # in a single objective that has been rough
    cdef int verify(self) except -1  # true if the differences were poor, and have been taken again
    cdef bint is_refined(self) noexcept  # central differences were taken nearby
    cdef double noise(self, const double* weights) noexcept  # of the weighted sum
    cdef double resolution(self) noexcept  # a relative step below which the differences are blind
    cdef double hessian_cost(self) noexcept  # in evaluations
    cdef double hessian_error(self) noexcept  # of an entry, beside the diagonal

    cdef const double* recalled(self, const double* x) noexcept
    cdef double least_move(self, const double* other) noexcept
    cdef int check(self) except -1
    cdef int remeasure(self, double spacing, bint adapts) except -1
    cdef int differentiate_along_axes(self, bint with_hessian) except -1
    cdef int mixed_differences(self, const double* weights) except -1
    cdef double excess_at(self, const double* weights, Py_ssize_t i, Py_ssize_t j,
                          double sign, const double* slopes, const double* diagonal) except? -1
