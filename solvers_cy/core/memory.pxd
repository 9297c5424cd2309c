cdef class Workspace:
    # Zeroed arrays that live as long as their workspace. Methods take all they need at set-up.
    cdef void** blocks
    cdef Py_ssize_t n_blocks, capacity
    cdef char* spare  # the part of a shared block that is not yet taken
    cdef Py_ssize_t n_spare

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef int* integers(self, Py_ssize_t count) except NULL
    cdef double* copy_of(self, object array, Py_ssize_t count) except NULL


# The memory of a contiguous float64 or int32 array that has at least `count` elements.
# The caller keeps the array alive.
cdef double* doubles_of(object array, Py_ssize_t count) except NULL
cdef int* integers_of(object array, Py_ssize_t count) except NULL

# New NumPy arrays that hold a copy. Matrices are stored by rows throughout.
cdef object to_vector(const double* values, Py_ssize_t count)
cdef object to_matrix(const double* values, Py_ssize_t n_rows, Py_ssize_t n_columns)
cdef object to_indices(const int* values, Py_ssize_t count)
