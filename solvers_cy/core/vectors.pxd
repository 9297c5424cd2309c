# Vector operations, inlined: at small sizes a call to BLAS costs more than the loop.

from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy, memset

from solvers_cy.core.pairs cimport Pair, pair_at, pair_of, pair_sum, put_pair


cdef inline void clear(Py_ssize_t n, double* x) noexcept nogil:
    memset(x, 0, n * sizeof(double))


cdef inline void copy(Py_ssize_t n, const double* source, double* target) noexcept nogil:
    memcpy(target, source, n * sizeof(double))


cdef inline void scale(Py_ssize_t n, double factor, double* x) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i] *= factor


cdef inline void axpy(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    cdef Pair factors = pair_of(factor, factor)
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        put_pair(y + i, pair_at(y + i) + factors * pair_at(x + i))
        put_pair(y + i + 2, pair_at(y + i + 2) + factors * pair_at(x + i + 2))
        i += 4
    if i + 2 <= n:
        put_pair(y + i, pair_at(y + i) + factors * pair_at(x + i))
        i += 2
    if i < n:
        y[i] += factor * x[i]


cdef inline double dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    # Two pairs of sums, so that the additions need not wait for each other.
    cdef Pair first = pair_of(0, 0), second = first
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        first += pair_at(x + i) * pair_at(y + i)
        second += pair_at(x + i + 2) * pair_at(y + i + 2)
        i += 4
    if i + 2 <= n:
        first += pair_at(x + i) * pair_at(y + i)
        i += 2
    first += second
    return pair_sum(first) + x[i] * y[i] if i < n else pair_sum(first)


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
