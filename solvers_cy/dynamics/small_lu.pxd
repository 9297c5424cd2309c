# Gaussian elimination for matrices so small that a call to LAPACK would cost more.

from libc.math cimport fabs

from solvers_cy.dynamics.fixed_sizes cimport Size, count_of

ctypedef fused number:
    double
    double complex


cdef inline double size_of(number value) noexcept:
    if number is double:
        return fabs(value)
    else:
        return fabs(value.real) + fabs(value.imag)


cdef inline number reciprocal(number value) noexcept:
    cdef double inverse_size
    if number is double:
        return 1 / value
    else:
        inverse_size = 1 / size_of(value)  # so that the squares stay in range
        value = value * inverse_size
        return value.conjugate() * (
            inverse_size / (value.real * value.real + value.imag * value.imag))


cdef inline bint eliminate(Size* size, Py_ssize_t order, number* matrix, int* pivots) noexcept:
    """LU with partial pivoting, by columns. The diagonal holds the pivots' reciprocals."""
    cdef Py_ssize_t i, j, k, best, n = count_of(size, order)
    cdef number* column
    cdef number top
    for k in range(n):
        column, best = matrix + k * n, k
        for i in range(k + 1, n):
            if size_of(column[i]) > size_of(column[best]):
                best = i
        if size_of(column[best]) == 0:
            return False
        pivots[k] = best
        top = reciprocal(column[best])
        column[best] = column[k]
        column[k] = top
        for i in range(k + 1, n):
            column[i] = column[i] * top
        for j in range(k + 1, n):
            top = matrix[j * n + best]
            matrix[j * n + best] = matrix[j * n + k]
            matrix[j * n + k] = top
            for i in range(k + 1, n):
                matrix[j * n + i] -= top * column[i]
    return True


cdef inline void substitute(Py_ssize_t n, number* matrix, int* pivots, number* vector) noexcept:
    """Solve with the factors of `eliminate`, in place."""
    cdef Py_ssize_t i, k
    cdef number known
    for k in range(n):
        known = vector[pivots[k]]
        vector[pivots[k]] = vector[k]
        vector[k] = known
        for i in range(k + 1, n):
            vector[i] -= known * matrix[k * n + i]
    for k in range(n - 1, -1, -1):
        known = vector[k] * matrix[k * n + k]
        vector[k] = known
        for i in range(k):
            vector[i] -= known * matrix[k * n + i]
