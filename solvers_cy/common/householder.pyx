"""The triangular factor of a matrix, by Householder's reflections."""

from libc.math cimport copysign, hypot, sqrt
from scipy.linalg.cython_lapack cimport dgeqrf

from solvers_cy.core.vectors cimport axpy, dot, norm, scale

cdef enum:
    LAPACK_FROM = 3000  # entries; below, its calls cost more than its kernels save


cdef void triangularize(
    double* columns, int leading, int n_rows, int n_columns, int n_triangular, double* work
) noexcept:
    cdef Py_ssize_t j
    cdef int room = (WORK_PER_COLUMN - 1) * n_columns, info
    if <Py_ssize_t>n_rows * n_columns >= LAPACK_FROM:
        dgeqrf(&n_rows, &n_columns, columns, &leading, work + room, work, &room, &info)
        return
    for j in range(min(n_rows - 1, n_columns)):
        reflect(columns + j * leading, leading, n_columns - j, j, max(j + 1, n_triangular), n_rows)


cdef inline void reflect(double* column, Py_ssize_t leading, Py_ssize_t n_columns,
                         Py_ssize_t pivot, Py_ssize_t first, Py_ssize_t end) noexcept:
    """Turn a column's rows from `first` to `end` into its pivot, and later columns with it."""
    cdef Py_ssize_t i
    while end > first and column[end - 1] == 0:
        end -= 1
    if end <= first:
        return
    cdef Py_ssize_t count = end - first
    cdef double* tail = column + first
    cdef double head = column[pivot], square = head * head + dot(count, tail, tail), weight
    cdef bint is_in_range = 1e-280 < square < 1e280
    cdef double length = -copysign(
        sqrt(square) if is_in_range else hypot(head, norm(count, tail)), head)
    cdef double share = (length - head) / length
    if is_in_range:
        scale(count, 1 / (head - length), tail)
    else:
        for i in range(count):
            tail[i] /= head - length
    column[pivot] = length
    for _ in range(n_columns - 1):
        column += leading
        weight = share * (column[pivot] + dot(count, tail, column + first))
        column[pivot] -= weight
        axpy(count, -weight, tail, column + first)
