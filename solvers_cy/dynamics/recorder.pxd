from solvers_cy.core.buffer cimport GrowingBuffer, reserved

cdef enum:
    FIRST_NUMBERS = 4096  # enough for the curve of a small system, which then never reallocates


cdef class RowBuffer(GrowingBuffer):
    # Rows of numbers, appended one after another.
    cdef double* numbers
    cdef Py_ssize_t size


cdef inline double* new_row(RowBuffer rows, Py_ssize_t count) except NULL:
    rows.numbers = <double*>reserved(rows, max(rows.size + count, FIRST_NUMBERS) * sizeof(double))
    rows.size += count
    return rows.numbers + rows.size - count
