"""Operations on a fit's condensed matrix [R z], which has a column for each entry of x, then z.

They are so small that NumPy's calls would take longer than the arithmetic.
"""

from libc.math cimport fabs, sqrt

from solvers_cy.core.memory cimport doubles_of, integers_of
from solvers_cy.core.vectors cimport zero_faint_columns

import numpy as np


def in_order_of_x(triangle, unknowns, Py_ssize_t n):
    """From a square factor in the order of `unknowns`. Other entries of x get columns of 0."""
    cdef Py_ssize_t i, k, size = len(triangle)
    matrix = np.zeros((size, n + 1))
    cdef const double* given = doubles_of(triangle, size * size)
    cdef const int* columns = integers_of(unknowns, size - 1)
    cdef double* out = doubles_of(matrix, 0)
    for i in range(size):
        for k in range(i, size):
            out[i * (n + 1) + (columns[k] if k < size - 1 else n)] = given[i * size + k]
    return matrix


def clear_faint_columns(matrix, point, double faint):
    """Those whose entries, times the size of their unknown or 1, are all below `faint`."""
    cdef Py_ssize_t m = len(matrix), n = len(point)
    zero_faint_columns(m, n, n + 1, doubles_of(matrix, m * (n + 1)), doubles_of(point, n), faint)


def has_small_pivot(matrix, unknowns, double share):
    """Whether one of the diagonal of R is below this share of its column's norm."""
    cdef Py_ssize_t i, k, count = len(unknowns), width = matrix.shape[1]
    cdef const double* entries = doubles_of(matrix, count * width)
    cdef const int* columns = integers_of(unknowns, count)
    cdef const double* column
    cdef double squares
    for k in range(count):
        column, squares = entries + columns[k], 0
        for i in range(k + 1):
            squares += column[i * width] * column[i * width]
        if fabs(column[k * width]) < share * sqrt(squares):
            return True
    return False


def reflected(matrix, double cost):
    """R, after the Householder reflection that takes all the residuals to the last row.

    That row of `matrix` is 0, and stands for the part of `cost` that is not in z.
    """
    cdef Py_ssize_t i, j, m = len(matrix), n = matrix.shape[1] - 1
    cdef const double* entries = doubles_of(matrix, m * (n + 1))
    found, direction, products = np.empty((m, n)), np.empty(m), np.zeros(n)
    cdef double* out = doubles_of(found, 0)
    cdef double* axis = doubles_of(direction, m)
    cdef double* along = doubles_of(products, n)
    cdef double squares = 0
    for i in range(m - 1):
        axis[i] = entries[i * (n + 1) + n] / sqrt(cost)
        squares += axis[i] * axis[i]
        for j in range(n):
            along[j] += axis[i] * entries[i * (n + 1) + j]
    axis[m - 1] = 1 + sqrt(max(1 - squares, 0))
    for j in range(n):
        along[j] /= axis[m - 1]
    for i in range(m):
        for j in range(n):
            out[i * n + j] = entries[i * (n + 1) + j] - axis[i] * along[j]
    return found
