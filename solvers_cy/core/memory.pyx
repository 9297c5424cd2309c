"""Work arrays, and the passage between NumPy arrays and pointers."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from solvers_cy.core.pages cimport prefer_huge_pages

import numpy as np

cdef enum:
    PAGE = 4096
    LARGE = 1 << 22  # bytes from which huge pages pay

cdef object empty = np.empty
cdef double nothing[1]


cdef class Workspace:
    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.n_blocks):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL:
        cdef void* block
        if self.n_blocks == self.capacity:
            block = realloc(self.blocks, (2 * self.capacity + 16) * sizeof(void*))
            if block == NULL:
                raise MemoryError()
            self.blocks = <void**>block
            self.capacity = 2 * self.capacity + 16
        block = calloc(max(count, 1), item_size)
        if block == NULL:
            raise MemoryError(f"no memory for {count} numbers")
        self.blocks[self.n_blocks] = block
        self.n_blocks += 1
        if count * item_size >= LARGE:
            prefer_huge_pages(<void*>(<size_t>block // PAGE * PAGE), count * item_size)
        return block

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.take(count, sizeof(double))

    cdef int* integers(self, Py_ssize_t count) except NULL:
        return <int*>self.take(count, sizeof(int))

    cdef double* copy_of(self, object array, Py_ssize_t count) except NULL:
        cdef double* copy = self.doubles(count)
        memcpy(copy, doubles_of(array, count), count * sizeof(double))
        return copy


cdef void* memory_of(object array, Py_ssize_t count, char code) except NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef bint fits = view.format[0] == code and view.len >= count * view.itemsize
    cdef void* memory = view.buf
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError(f"expected an array of {count} elements of type {chr(code)!r}")
    return memory if memory != NULL else <void*>nothing


cdef double* doubles_of(object array, Py_ssize_t count) except NULL:
    return <double*>memory_of(array, count, b"d")


cdef int* integers_of(object array, Py_ssize_t count) except NULL:
    return <int*>memory_of(array, count, b"i")


cdef object to_vector(const double* values, Py_ssize_t count):
    vector = empty(count)
    memcpy(doubles_of(vector, count), values, count * sizeof(double))
    return vector


cdef object to_matrix(const double* values, Py_ssize_t n_rows, Py_ssize_t n_columns):
    return to_vector(values, n_rows * n_columns).reshape(n_rows, n_columns)


cdef object to_indices(const int* values, Py_ssize_t count):
    indices = empty(count, np.int32)
    memcpy(integers_of(indices, count), values, count * sizeof(int))
    return indices
