"""The covariance of fitted parameters, by the singular values of the equilibrated Jacobian."""

from libc.math cimport NAN, fabs
from scipy.linalg.cython_lapack cimport dgesvd

from solvers_cy.core.memory cimport Workspace, doubles_of, to_matrix, to_vector
from solvers_cy.core.vectors cimport all_finite, dot, max_norm, norm, scale


def screen(jacobian, x, terms):
    """Zero the columns of parameters that have faded out of the model, which would look sound once
    they are scaled up. Returns the number of observations, or -1 if an entry is not finite.
    """
    cdef Py_ssize_t i, j, m = len(jacobian), n = len(x), observed = 0
    cdef double* entries = doubles_of(jacobian, m * n)
    cdef const double* point = doubles_of(x, n)
    cdef const double* residuals = doubles_of(terms, m)
    cdef double largest, least = 1e-13 * norm(m, residuals)
    if not all_finite(m * n, entries):
        return -1
    for i in range(m):  # a term that is zero, and stays so, has a zero weight
        observed += residuals[i] != 0 or max_norm(n, entries + i * n) != 0
    for j in range(n):
        largest = 0
        for i in range(m):
            largest = max(largest, fabs(entries[i * n + j]))
        if largest * max(fabs(point[j]), 1) < least:
            for i in range(m):
                entries[i * n + j] = 0
    return observed


def spreads(jacobian, double tolerance):
    """The rank; the roots of the diagonal of (J'J)^-1; the correlations; the undetermined columns.

    A singular value below `tolerance` times the largest counts as zero, and what its vector
    touches is NaN.
    """
    cdef int m = len(jacobian), n = jacobian.shape[1], rows = max(m, n), info, unit = 1
    cdef int room = 5 * rows + 70 * n
    cdef Py_ssize_t i, j, rank = 0
    cdef const double* given = doubles_of(jacobian, <Py_ssize_t>m * n)
    cdef Workspace memory = Workspace()
    cdef double* columns = memory.doubles(<Py_ssize_t>rows * n)
    cdef double* lengths = memory.doubles(n)
    cdef double* values = memory.doubles(n)
    cdef double* vectors = memory.doubles(<Py_ssize_t>n * n)  # row j: variable j in each vector
    cdef double* correlations = memory.doubles(<Py_ssize_t>n * n)
    cdef double* work = memory.doubles(room)
    for j in range(n):
        for i in range(m):
            columns[j * rows + i] = given[i * n + j]
        lengths[j] = norm(m, columns + j * rows)
        if lengths[j] > 1e-300:
            scale(m, 1 / lengths[j], columns + j * rows)
    dgesvd(b"N", b"A", &rows, &n, columns, &rows, values, NULL, &unit, vectors, &n, work, &room,
           &info)
    while rank < n and values[rank] > tolerance * values[0]:
        rank += 1
    undetermined = []
    for j in range(n):
        for i in range(rank):
            vectors[j * n + i] /= values[i]
        work[j] = norm(rank, vectors + j * n)
        if norm(n - rank, vectors + j * n + rank) > 1e-3:
            undetermined.append(j)
            work[j] = NAN
        scale(rank, 1 / work[j], vectors + j * n)
        for i in range(j + 1):
            correlations[j * n + i] = correlations[i * n + j] = (
                NAN if work[i] * work[j] != work[i] * work[j]
                else 1 if i == j else dot(rank, vectors + i * n, vectors + j * n))
        lengths[j] = work[j] / lengths[j]
    return rank, to_vector(lengths, n), to_matrix(correlations, n, n), undetermined
