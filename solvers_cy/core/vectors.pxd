# Vector operations, inlined: at small sizes a call to BLAS costs more than the loop.

from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy, memset

from solvers_cy.core.pairs cimport Pair, pair, pair_at, pair_sum


cdef inline void clear(Py_ssize_t n, double* x) noexcept nogil:
    memset(x, 0, n * sizeof(double))


cdef inline void copy(Py_ssize_t n, const double* source, double* target) noexcept nogil:
    memcpy(target, source, n * sizeof(double))


cdef inline void move(Py_ssize_t count, const double* source, double* target) noexcept nogil:
    """A copy of a few numbers. It reads singly: a wide load stalls on what was just so stored."""
    cdef const volatile double* numbers = source
    if count > 8:
        memcpy(target, source, count * sizeof(double))
        return
    if count & 1:
        target[count - 1] = numbers[count - 1]
    if count >= 2:
        pair_at(target)[0] = pair(numbers[0], numbers[1])
        if count >= 4:
            pair_at(target)[1] = pair(numbers[2], numbers[3])
            if count >= 6:
                pair_at(target)[2] = pair(numbers[4], numbers[5])
                if count == 8:
                    pair_at(target)[3] = pair(numbers[6], numbers[7])


cdef inline void scale(Py_ssize_t n, double factor, double* x) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i] *= factor


cdef inline void axpy(Py_ssize_t n, double factor, const double* x, double* y) noexcept nogil:
    cdef Pair factors = pair(factor, factor)
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        pair_at(y + i)[0] += factors * pair_at(x + i)[0]
        pair_at(y + i + 2)[0] += factors * pair_at(x + i + 2)[0]
        i += 4
    if i + 2 <= n:
        pair_at(y + i)[0] += factors * pair_at(x + i)[0]
        i += 2
    if i < n:
        y[i] += factor * x[i]


cdef inline double dot(Py_ssize_t n, const double* x, const double* y) noexcept nogil:
    # Two pairs of sums, so that the additions need not wait for each other.
    cdef Pair first = pair(0, 0), second = first
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        first += pair_at(x + i)[0] * pair_at(y + i)[0]
        second += pair_at(x + i + 2)[0] * pair_at(y + i + 2)[0]
        i += 4
    if i + 2 <= n:
        first += pair_at(x + i)[0] * pair_at(y + i)[0]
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


cdef inline void zero_faint_columns(
    Py_ssize_t m, Py_ssize_t n, Py_ssize_t stride, double* rows, const double* x, double least
) noexcept nogil:
    """Those of a Jacobian whose entries, times the size of their variable or 1, are all less."""
    cdef Py_ssize_t i, j
    cdef double largest
    for j in range(n):
        largest = 0
        for i in range(m):
            largest = max(largest, fabs(rows[i * stride + j]))
        if largest * max(fabs(x[j]), 1) < least:
            for i in range(m):
                rows[i * stride + j] = 0
