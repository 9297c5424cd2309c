from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.memory cimport Workspace
from solvers_cy.derivatives.colouring cimport ColumnGroups


cdef class LimitedTally(Tally):
    # For a solve whose limit of evaluations holds within a set of differences too.
    cdef public long max_values


cdef class Differencing(Function):
    # The base of functions that estimate derivatives of `inner` by evaluating it near a point.
    cdef Function inner
    cdef Workspace memory
    cdef Tally tally
    cdef object pattern_at, on_detail
    cdef ColumnGroups groups
    cdef double* lower
    cdef double* upper
    cdef double* point  # the last that was kept
    cdef double* perturbed
    cdef double* opposite
    cdef double* typical  # the least size that a variable is taken to have
    cdef double* most_sizes  # 0 unless steps in proportion to the variable have proved too long
    cdef bint has_point

    cdef int keep_point(self, const double* x, double least_typical) except -1
    cdef double size_of(self, Py_ssize_t variable) noexcept
    cdef int evaluate_counted(self, const double* x, double* out, bint keep) except -1
    cdef ColumnGroups current_groups(self, Py_ssize_t n_rows, bint is_symmetric)
    # Sets `perturbed` and `opposite`, within the bounds. They differ by the result * `direction`.
    cdef double perturb_along(self, const double* direction, double relative_step) noexcept


cdef inline double step_within(double x, double step, double low, double high) noexcept:
    """x + step; or x - step, or the farther limit, if that would leave low .. high."""
    if low <= x + step <= high:
        return x + step
    if low <= x - step <= high:
        return x - step
    return high if high - x > x - low else low
