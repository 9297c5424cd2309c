cimport cython

from solvers_cy.derivatives.native cimport Native
from solvers_cy.derivatives.rehearsal cimport Rehearsal


@cython.final
cdef class Harvest:
    cdef readonly object values
    cdef readonly bint has_strayed
    cdef object arrays
    cdef Py_ssize_t first_row, n_rows, source_size
    cdef bint is_sparse
    cdef double* source
    cdef double* numbers
    cdef const int* starts
    cdef const int* places
    cdef const int* columns
    cdef const int* others

    cdef void begin(self) noexcept
    cdef void watch(self, Py_ssize_t row) noexcept
    cdef void take(self, Py_ssize_t row) noexcept
    cdef void end(self) noexcept


cdef class Sweep:
    cdef Native native
    cdef Rehearsal rehearsal
    cdef list families, harvests
    cdef bint repeats_if_fresh, repeats_if_stale
    cdef object gap_array
    cdef const int* gaps
    cdef Py_ssize_t n_gaps

    cdef int evaluate(self, const double* x, double* out) except -1
    cdef int run(self, const double* x, bint is_fresh) except -1
    cdef void count_solve(self) noexcept
    cdef bint has_strayed(self) noexcept
