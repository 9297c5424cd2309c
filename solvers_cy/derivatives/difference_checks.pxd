from solvers_cy.derivatives.difference_hessian cimport DifferenceHessian


cdef extern from *:
    """
    #define NOISE_SPACING 1e-6
    #define LEVEL_CHANGE 10.0
    """
    # Of the points that show the noise, relative to the variables' sizes.
    const double NOISE_SPACING
    # A change of the noise or of the values by this factor calls for new steps.
    const double LEVEL_CHANGE


cdef class DifferenceChecks(DifferenceHessian):
    cdef readonly bint has_kink
    cdef bint is_checked
    cdef double* noise_point
    cdef double noise_value  # the largest term there
    cdef double noise_spacing  # at which the noise has shown
    cdef int n_spacings  # that have been tried there
    cdef bint rounds_variables

    # These are about the point that was last evaluated with `keep`.
    cdef int verify(self) except -1  # true if the differences were poor, and have been taken again
    cdef int finds_kink(self) except -1  # in a single objective that has been rough
    cdef double noise(self, const double* weights) noexcept  # of the weighted sum
    cdef int check(self) except -1
    cdef int remeasure(self, double spacing, bint adapts) except -1
