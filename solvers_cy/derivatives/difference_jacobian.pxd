from solvers_cy.core.matrices cimport Entries
from solvers_cy.derivatives.differencing cimport Differencing

cdef enum Rule:  # as $MCG
    FIXED = 0
    GILL_MURRAY = 1
    STEWART = 2


cdef struct Column:
    double near, far  # where the variable is perturbed; forward differences use only the first
    double low, high  # what is known of the model's domain
    double last_x, step
    double slope, curvature  # of the first function, as last seen
    double max_slope, total_curvature  # over all functions: the largest |slope|, and a sum


cdef class DifferenceJacobian(Differencing):
    cdef Rule rule
    cdef bint always_central, is_known, has_history
    cdef bint is_central  # the differences that are being taken, or were taken last
    cdef Entries found
    cdef Column* columns
    cdef int* pending  # the columns of a group that have no accepted difference yet
    cdef int max_attempts
    cdef double* values  # at the point, and where the pending variables are perturbed
    cdef double* near_values
    cdef double* far_values

    # A subclass overrides these to choose the steps in its own way.
    cdef int require(self) except -1  # the Jacobian at the point
    cdef double forward_step(self, Py_ssize_t j) noexcept
    cdef double central_step(self, Py_ssize_t j) noexcept
    cdef void begin_column(self, Py_ssize_t j) noexcept
    cdef bint needs_retry(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept
    cdef bint retries_centrally(self) noexcept
    cdef int accept(self, Py_ssize_t j, const int* rows, Py_ssize_t count) except -1
    cdef bint is_inaccurate(self, const double* weights, const double* gradient) noexcept
    cdef int differentiate(self, bint central) except -1

    cdef void choose_points(self, Py_ssize_t j) noexcept
    cdef int evaluate_pending(self, Py_ssize_t n_pending) except -1
    cdef bint has_no_room(self, Py_ssize_t j) noexcept
    cdef bint keeps_zeros(self) noexcept
    cdef bint is_too_bent(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept
    # Each of these two shrinks the column's domain if it is true.
    cdef bint leaves_domain(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept
    cdef bint crosses_jump(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept
    cdef bint is_discontinuous(self, Py_ssize_t j, const int* rows, Py_ssize_t count,
                               const double* perturbed, const double* opposite) noexcept
    cdef void shrink_domain(self, Py_ssize_t j, double undefined) noexcept
