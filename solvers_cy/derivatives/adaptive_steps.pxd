from solvers_cy.core.matrices cimport Entries
from solvers_cy.derivatives.difference_jacobian cimport DifferenceJacobian


cdef struct Scale:  # what the differences have shown of one variable
    double variation  # of the terms when it changes by its size; 0 if that is not known
    double given_step  # relative, or absolute if negative; 0 if the user has left it open
    bint is_resolved  # a forward difference has been
    bint is_probed  # a long step has been tried, since a short one changed nothing
    bint is_verified  # a shorter step has shown the same derivatives
    # While a column is retried: the last attempt, and the limit of its size before that.
    double tried_step, tried_slope, tried_curvature, earlier_size
    int n_attempts
    double fingerprint  # a generic sum of its last forward differences
    Py_ssize_t first_constant, n_constants  # its part of `constants`, if they have not changed
    Py_ssize_t first_curvature, n_curvatures  # its part of `curvatures`


cdef struct Signal:  # of one difference: Euclidean norms over the terms
    double step, slope, curvature, noise, value


cdef class AdaptiveSteps(DifferenceJacobian):
    # One set of differences, with steps from each variable's scale and the functions' noise.
    cdef Py_ssize_t n_terms
    cdef Scale* scales
    cdef readonly bint is_noisy  # the noise is far above rounding errors
    cdef bint is_suspect  # a short and a long step have disagreed
    cdef bint is_steep  # at the start, a forward step has changed the terms unusually much
    cdef bint is_rough  # something has not behaved as a smooth function would
    cdef bint is_second_order  # all columns are central
    cdef double* levels  # the measured noise of each function
    cdef double* magnitudes  # of the numbers that cancel in each, by the last Jacobian
    cdef double* work
    cdef double term_noise, constraint_precision, largest_value
    cdef Entries curvatures  # the second derivatives by each variable, at `curvature_point`
    cdef double* curvature_point
    cdef bint has_curvatures
    cdef double drift  # from there to the point, relative to the sizes
    cdef Entries constants  # the columns of variables in which the terms are linear
    cdef bint compares_columns  # with those of the last point, which is far enough
    cdef object prefetch

    cdef void forget(self) noexcept
    cdef void forget_constants(self) noexcept
    cdef double row_noise(self, Py_ssize_t row) noexcept
    cdef double distance(self, const double* other) noexcept
    cdef double precision(self, Py_ssize_t j) noexcept
    cdef Signal signal(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept
    cdef double parabola(self, Py_ssize_t j, Py_ssize_t row, double* curvature) noexcept
    cdef bint shortens(self, Py_ssize_t j, const Signal* seen) noexcept
    cdef bint lengthens(self, Py_ssize_t j, const Signal* seen) noexcept
    cdef int keep_if_constant(self, Py_ssize_t j, Py_ssize_t first) except -1
    cdef void weigh_noise(self) noexcept
    cdef int announce_points(self) except -1
