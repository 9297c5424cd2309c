"""Work arrays, and the passage between NumPy arrays and pointers."""

cimport numpy as cnp
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from solvers_cy.core.pages cimport prefer_huge_pages
from solvers_cy.core.vectors cimport all_finite

cnp.import_array()

cdef enum:
    PAGE = 4096
    LARGE = 1 << 22  # bytes from which huge pages pay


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


cdef void* memory_of(object array, Py_ssize_t count, int kind, str name) except NULL:
    if not (cnp.PyArray_Check(array) and cnp.PyArray_ISCARRAY_RO(array)
            and cnp.PyArray_TYPE(array) == kind and cnp.PyArray_SIZE(array) >= count):
        raise ValueError(f"expected a contiguous array of {count} elements of type {name}")
    return cnp.PyArray_DATA(array)


cdef double* doubles_of(object array, Py_ssize_t count) except NULL:
    return <double*>memory_of(array, count, cnp.NPY_DOUBLE, "float64")


cdef int* integers_of(object array, Py_ssize_t count) except NULL:
    return <int*>memory_of(array, count, cnp.NPY_INT, "int32")


cdef object to_array(const void* values, int n_axes, cnp.npy_intp* shape, int kind):
    cdef cnp.ndarray array = cnp.PyArray_SimpleNew(n_axes, shape, kind)
    memcpy(cnp.PyArray_DATA(array), values, cnp.PyArray_NBYTES(array))
    return array


cdef object to_vector(const double* values, Py_ssize_t count):
    return to_array(values, 1, [count], cnp.NPY_DOUBLE)


cdef object to_matrix(const double* values, Py_ssize_t n_rows, Py_ssize_t n_columns):
    return to_array(values, 2, [n_rows, n_columns], cnp.NPY_DOUBLE)


cdef object to_indices(const int* values, Py_ssize_t count):
    return to_array(values, 1, [count], cnp.NPY_INT)


def is_finite(array):
    """For a float64 array. NumPy's own test takes a tenth of a small solve's time."""
    return all_finite(cnp.PyArray_SIZE(<cnp.ndarray?>array), doubles_of(array, 0))
