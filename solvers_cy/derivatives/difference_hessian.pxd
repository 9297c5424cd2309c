from solvers_cy.derivatives.adaptive_steps cimport AdaptiveSteps


cdef extern from *:
    """
    #define VALID_DISTANCE 3e-3
    """
    # Relative to the variables' sizes: within it, second derivatives and noise are taken to hold.
    const double VALID_DISTANCE


cdef class DifferenceHessian(AdaptiveSteps):
    cdef readonly long n_sweeps  # sets of differences; a Jacobian may take several
    cdef double* hessian_weights
    cdef object known_hessian
    cdef object axes  # ConjugateAxes, for a noisy objective whose Hessian has been too rough

    # These are about the point that was last evaluated with `keep`.
    cdef bint is_refined(self) noexcept  # central differences were taken nearby
    cdef double resolution(self) noexcept  # a relative step below which the differences are blind
    cdef double hessian_cost(self) noexcept  # in evaluations
    cdef double hessian_error(self) noexcept  # of an entry, beside the diagonal

    cdef int differentiate_along_axes(self, bint with_hessian) except -1
    cdef int mixed_differences(self, const double* weights) except -1
    cdef double excess_at(self, const double* weights, Py_ssize_t i, Py_ssize_t j,
                          double sign, const double* slopes, const double* diagonal) except? -1
