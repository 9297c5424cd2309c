"""The covariance of fitted parameters, from the Jacobian with its columns at length 1."""

from libc.math cimport NAN, fabs, hypot, isnan
from scipy.linalg.cython_blas cimport dsyrk
from scipy.linalg.cython_lapack cimport dgeqp3, dgeqrf, dgesvd, dorgqr, dtrtri

from solvers_cy.common.householder cimport WORK_PER_COLUMN, triangularize
from solvers_cy.core.memory cimport Workspace, doubles_of, to_matrix, to_vector
from solvers_cy.core.vectors cimport (
    all_finite, axpy, clear, copy, dot, norm, scale, zero_faint_columns)

cdef enum:
    MANY_COLUMNS = 64  # from here on BLAS pays, and singular values cost far more than the fit
    WORK = 70  # for each column; it lets LAPACK work in blocks


def screen(jacobian, x, terms):
    """Zero the columns of parameters that have faded out of the model, which would look sound once
    they are scaled up. Returns whether all entries are finite.
    """
    cdef Py_ssize_t m = len(jacobian), n = len(x)
    cdef double* entries = doubles_of(jacobian, m * n)
    cdef const double* point = doubles_of(x, n)
    cdef const double* residuals = doubles_of(terms, m)
    cdef double least = 1e-13 * norm(m, residuals)
    if not all_finite(m * n, entries):
        return False
    zero_faint_columns(m, n, n, entries, point, least)
    return True


def count_above(correlations, double limit):
    """Of their moduli. NumPy would take a tenth of a small fit's time."""
    cdef Py_ssize_t i, count = 0, n = len(correlations)
    cdef const double* entries = doubles_of(correlations, n * n)
    for i in range(n * n):
        count += fabs(entries[i]) > limit
    return count


def spreads(jacobian, double tolerance):
    """The fields of a `solvers.fit.Covariance`.

    A singular value below `tolerance` times the largest counts as zero, and what its vector
    touches is NaN.
    """
    cdef int m = len(jacobian), n = jacobian.shape[1], rows = max(m, n)
    cdef Py_ssize_t i, j
    cdef const double* given = doubles_of(jacobian, <Py_ssize_t>m * n)
    cdef Workspace memory = Workspace()
    cdef double* columns = memory.doubles(<Py_ssize_t>rows * n)
    cdef double* lengths = memory.doubles(n)
    cdef double* sizes = memory.doubles(n)
    cdef double* errors = memory.doubles(n)
    cdef double* root = memory.doubles(<Py_ssize_t>n * n)
    cdef double* correlations = memory.doubles(<Py_ssize_t>n * n)
    for j in range(n):
        for i in range(m):
            columns[j * rows + i] = given[i * n + j]
        lengths[j] = norm(m, columns + j * rows)
        if lengths[j] > 1e-300:
            scale(m, 1 / lengths[j], columns + j * rows)
        else:
            lengths[j] = 1
    triangularize(columns, rows, rows, n, 0, memory.doubles(WORK_PER_COLUMN * n))
    cdef Py_ssize_t rank = invert(columns, rows, n, tolerance, root, sizes)
    undetermined, modes = [], to_matrix(root, n, n)
    for j in range(n):
        sizes[j] = norm(rank, root + j * n)
        if norm(n - rank, root + j * n + rank) > 1e-3:
            undetermined.append(j)
            sizes[j] = NAN
        scale(rank, 1 / sizes[j], root + j * n)
        errors[j] = sizes[j] / lengths[j]
    row_products(root, n, rank, correlations)
    for j in range(n):
        for i in range(j + 1):
            correlations[j * n + i] = correlations[i * n + j] = (
                NAN if isnan(sizes[i] * sizes[j]) else 1 if i == j else correlations[j * n + i])
    return (rank, to_vector(errors, n), to_matrix(correlations, n, n), tuple(undetermined), modes,
            to_vector(lengths, n))


cdef void row_products(double* root, int n, int rank, double* out) noexcept:
    """The lower triangle of the products of the rows, over their first `rank` entries."""
    cdef double one = 1, zero = 0
    cdef Py_ssize_t i, j
    if n >= MANY_COLUMNS:
        dsyrk(b"U", b"T", &n, &rank, &one, root, &n, &zero, out, &n)
        return
    for j in range(n):
        for i in range(j):
            out[j * n + i] = dot(rank, root + i * n, root + j * n)


cdef Py_ssize_t invert_pivoted(const double* triangle, int leading, int n, double tolerance,
                               double* root) except -2:
    """As `invert`, by QR with column pivoting. It gives -1 unless the rank is clear."""
    cdef Workspace memory = Workspace()
    cdef double* pivoted = memory.doubles(<Py_ssize_t>n * n)  # by columns, as is `null`
    cdef double* factors = memory.doubles(n)
    cdef double* work = memory.doubles(WORK * n)
    cdef int* order = memory.integers(n)
    cdef int info, rank = 0, room = WORK * n
    cdef Py_ssize_t i, j
    cdef double size = 0
    for j in range(n):
        copy(j + 1, triangle + j * leading, pivoted + j * n)
    dgeqp3(&n, &n, pivoted, &n, order, factors, work, &room, &info)
    while rank < n and fabs(pivoted[rank * (n + 1)]) > tolerance * fabs(pivoted[0]):
        rank += 1
    dtrtri(b"U", b"N", &rank, pivoted, &n, &info)
    for j in range(rank):
        size = hypot(size, norm(j + 1, pivoted + j * n))
    if not (rank > 0 and n * size * tolerance < 1):
        return -1
    cdef int n_null = n - rank
    cdef double* null = memory.doubles(<Py_ssize_t>n * n_null)
    for j in range(n_null):
        null[j * n + rank + j] = 1
        for i in range(rank):
            axpy(i + 1, -pivoted[(rank + j) * n + i], pivoted + i * n, null + j * n)
    dgeqrf(&n, &n_null, null, &n, factors, work, &room, &info)
    dorgqr(&n, &n_null, &n_null, null, &n, factors, work, &room, &info)
    for j in range(n):
        for i in range(n):
            root[(order[i] - 1) * n + j] = (
                null[(j - rank) * n + i] if j >= rank else pivoted[j * n + i] if i <= j else 0)
    return rank


cdef Py_ssize_t invert(double* triangle, int leading, int n, double tolerance, double* root,
                       double* values) except -1:
    """The rank k of R. The first k columns of `root` times their transpose invert R'R; the others
    span the null space. `values` is work space.
    """
    cdef Py_ssize_t i, j, rank = 0
    cdef int info, unit = 1, room = WORK * n
    for j in range(n):
        clear(n - j - 1, triangle + j * leading + j + 1)
        for i in range(j + 1):
            root[i * n + j] = triangle[j * leading + i]
    dtrtri(b"L", b"N", &n, root, &n, &info)
    if info == 0 and n * norm(<Py_ssize_t>n * n, root) * tolerance < 1:
        return n  # the condition is safe, which spares the singular values
    if n >= MANY_COLUMNS:
        rank = invert_pivoted(triangle, leading, n, tolerance, root)
        if rank >= 0:
            return rank
        rank = 0
    cdef Workspace memory = Workspace()
    dgesvd(b"N", b"A", &n, &n, triangle, &leading, values, NULL, &unit, root, &n,
           memory.doubles(room), &room, &info)
    if info != 0:  # no singular values, so nothing is determined
        clear(n, values)
        for i in range(<Py_ssize_t>n * n):
            root[i] = i % (n + 1) == 0
    while rank < n and values[rank] > tolerance * values[0]:
        rank += 1
    for j in range(n):
        for i in range(rank):
            root[j * n + i] /= values[i]
    return rank
