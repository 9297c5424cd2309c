# Vector operations, inlined: at small sizes a call to BLAS costs more than the loop.

from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy, memset


cdef inline void clear(Py_ssize_t n, double* x) noexcept nogil:
    memset(x, 0, n * sizeof(double))


cdef inline void copy(Py_ssize_t n, const double* source, double* target) noexcept nogil:
    memcpy(target, source, n * sizeof(double))


cdef inline void scale(Py_ssize_t n, double factor, double* x) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i] *= factor


cdef inline void axpy(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] += factor * x[i]


cdef inline double dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    # Four sums, so that the additions need not wait for each other.
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        a += x[i] * y[i]
        b += x[i + 1] * y[i + 1]
        c += x[i + 2] * y[i + 2]
        d += x[i + 3] * y[i + 3]
        i += 4
    while i < n:
        a += x[i] * y[i]
        i += 1
    return (a + c) + (b + d)


cdef inline double max_norm(Py_ssize_t n, const double* x) noexcept nogil:
    cdef double largest = 0
    cdef Py_ssize_t i
    for i in range(n):
        if fabs(x[i]) > largest:
            largest = fabs(x[i])
    return largest


cdef inline double norm(Py_ssize_t n, const double* x) noexcept nogil:
    cdef double largest, squares = dot(n, x, x)
    cdef Py_ssize_t i
    if 1e-280 < squares < 1e280 or squares != squares:
        return sqrt(squares)
    largest = max_norm(n, x)  # the squares left the range of doubles
    if largest == 0 or not isfinite(largest):
        return largest
    squares = 0
    for i in range(n):
        squares += (x[i] / largest) * (x[i] / largest)
    return largest * sqrt(squares)


cdef inline bint all_finite(Py_ssize_t n, const double* x) noexcept nogil:
    cdef Py_ssize_t i
    if isfinite(dot(n, x, x)):
        return True
    for i in range(n):
        if not isfinite(x[i]):
            return False
    return True
