cimport cython

from solvers_cy.derivatives.checkpoint cimport Checkpoint
from solvers_cy.derivatives.compiled_function cimport CompiledFunction


@cython.final
cdef class BlockOutput:
    cdef readonly object values
    cdef readonly bint violates_pattern
    cdef object arrays
    cdef Py_ssize_t first_row, n_rows, source_size
    cdef bint is_sparse
    cdef double* source
    cdef double* numbers
    cdef const int* starts
    cdef const int* places
    cdef const int* columns
    cdef const int* others

    cdef void clear_source(self) noexcept
    cdef void check_row(self, Py_ssize_t row) noexcept
    cdef void collect_row(self, Py_ssize_t row) noexcept
    cdef void check_rest(self) noexcept


cdef class BlockPass:
    cdef CompiledFunction function
    cdef Checkpoint checkpoint
    cdef list groups, outputs
    cdef bint repeats_if_fresh, repeats_if_stale
    cdef object gap_array
    cdef const int* gaps
    cdef Py_ssize_t n_gaps

    cdef int evaluate(self, const double* x, double* out) except -1
    cdef int run(self, const double* x, bint is_fresh) except -1
    cdef bint violates_pattern(self) noexcept
