from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.memory cimport Workspace


cdef class Groups:
    # Columns that one difference can move together, and the rows that it then tells for each.
    cdef Py_ssize_t n_rows, n_columns
    cdef readonly int n_groups
    cdef int* starts  # of each group in `members`
    cdef int* members
    cdef char* is_crowded  # in a symmetric matrix: its row is known only from its column
    cdef Workspace memory
    cdef int* every_row
    cdef SparseMatrix by_row, by_column  # None without a pattern: each column is a group
    cdef bint is_symmetric

    cdef const int* rows_of(self, Py_ssize_t column, Py_ssize_t* count) noexcept
    cpdef int cover(self, Entries entries) except -1  # the pattern only grows
    cdef int colour(self) except -1


cdef class Probing(Function):
    # A function that finds derivatives of `inner` by evaluating it near a point.
    cdef Function inner
    cdef Workspace memory
    cdef Tally tally
    cdef object pattern_at, on_detail
    cdef Groups groups
    cdef double* lower
    cdef double* upper
    cdef double* point  # the last that was kept
    cdef double* probe
    cdef double* other_probe
    cdef double* typical  # the least size that a variable is taken to have
    cdef bint has_point

    cdef int keep_point(self, const double* x, double least_typical) except -1
    cdef double size_of(self, Py_ssize_t variable) noexcept
    cdef int spend(self, const double* x, double* out, bint keep) except -1
    cdef Groups current_groups(self, Py_ssize_t n_rows, bint is_symmetric)
    # Two points within the bounds whose difference is the result times `direction`.
    cdef double straddle(self, const double* direction, double relative_step) noexcept


cdef inline double step_within(double x, double step, double low, double high) noexcept:
    """x + step; or x - step, or the farther limit, if that would leave low .. high."""
    if low <= x + step <= high:
        return x + step
    if low <= x - step <= high:
        return x - step
    return high if high - x > x - low else low
