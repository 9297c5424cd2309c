"""Cholesky's factorization, and three ways to modify it for an indefinite matrix."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, atan2, cbrt, cos, fabs, hypot, sin, sqrt
from scipy.linalg.cython_blas cimport dsymv
from scipy.linalg.cython_lapack cimport dpotrf, dsytrf, dsytrs

from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.pairs cimport Pair, pair, pair_at, pair_sum
from solvers_cy.core.vectors cimport axpy, clear, copy, dot

cdef int BLAS_FROM = 24  # below this order a call costs more than it saves
cdef double LEAST_PIVOT = 1e-13  # of a modified factorization, on the equilibrated matrix
# A pivot that is raised only to Gill and Murray's bound turns the next one into zero, and so on
# down a band, until the inverse overflows. So it is raised to this multiple of the bound.
cdef double CLEARANCE = 2


cdef bint cholesky(double* matrix, Py_ssize_t n) noexcept:
    cdef int order = n, info
    cdef Py_ssize_t i, j
    cdef double* row
    cdef double pivot
    if n >= BLAS_FROM:
        dpotrf(b"U", &order, matrix, &order, &info)
        return info == 0 and 0 < matrix[n * n - 1] < INFINITY
    for i in range(n):
        row = matrix + i * n
        for j in range(i):
            row[j] = (row[j] - dot(j, row, matrix + j * n)) / matrix[j * n + j]
        pivot = row[i] - dot(i, row, row)
        if not 0 < pivot < INFINITY:
            return False
        row[i] = sqrt(pivot)
    return True


cdef void solve_lower(const double* factor, Py_ssize_t n, double* vector) noexcept:
    cdef Py_ssize_t i
    for i in range(n):
        vector[i] = (vector[i] - dot(i, factor + i * n, vector)) / factor[i * n + i]


cdef void solve_upper(const double* factor, Py_ssize_t n, double* vector) noexcept:
    cdef Py_ssize_t i
    for i in range(n - 1, -1, -1):
        vector[i] /= factor[i * n + i]
        axpy(i, -vector[i], factor + i * n, vector)


cdef void symmetric_product(
    const double* matrix, Py_ssize_t n, const double* vector, double* out
) noexcept:
    cdef int order = n, unit = 1
    cdef double one = 1, zero = 0
    cdef Py_ssize_t i, j
    cdef const double* upper
    cdef const double* lower
    cdef Pair first, second, above, below, upper_sum, lower_sum
    if n >= BLAS_FROM:
        dsymv(b"U", &order, &one, <double*>matrix, &order, <double*>vector, &unit, &zero, out,
              &unit)
        return
    for i in range(0, n - 1, 2):  # two rows at a time, which leaves no remainders
        upper, lower = matrix + i * n, matrix + (i + 1) * n
        first, second = pair(vector[i], vector[i]), pair(vector[i + 1], vector[i + 1])
        upper_sum = pair(upper[i], lower[i]) * pair_at(vector + i)[0]
        lower_sum = pair_at(lower + i)[0] * pair_at(vector + i)[0]
        for j in range(0, i, 2):
            above, below = pair_at(upper + j)[0], pair_at(lower + j)[0]
            upper_sum += above * pair_at(vector + j)[0]
            lower_sum += below * pair_at(vector + j)[0]
            pair_at(out + j)[0] += above * first + below * second
        out[i], out[i + 1] = pair_sum(upper_sum), pair_sum(lower_sum)
    if n % 2:
        lower = matrix + (n - 1) * n
        out[n - 1] = dot(n, lower, vector)
        axpy(n - 1, vector[n - 1], lower, out)


cdef void mirror(double* matrix, Py_ssize_t n) noexcept:
    cdef Py_ssize_t i, j
    for i in range(n):
        for j in range(i):
            matrix[j * n + i] = matrix[i * n + j]


cdef void swap_symmetric(Py_ssize_t n, double* half, Py_ssize_t a, Py_ssize_t b) noexcept:
    cdef Py_ssize_t i
    half[a * n + a], half[b * n + b] = half[b * n + b], half[a * n + a]
    for i in range(a):
        half[a * n + i], half[b * n + i] = half[b * n + i], half[a * n + i]
    for i in range(a + 1, b):
        half[i * n + a], half[b * n + i] = half[b * n + i], half[i * n + a]
    for i in range(b + 1, n):
        half[i * n + a], half[i * n + b] = half[i * n + b], half[i * n + a]


cdef void equilibrate(const double* matrix, Py_ssize_t n, double* out) noexcept:
    cdef Py_ssize_t i, j
    cdef double excess
    for i in range(n):
        out[i] = sqrt(fabs(matrix[i * n + i]))
    # Only an indefinite matrix has entries that its diagonal does not cover. Raising a size never
    # spoils an entry that was already passed.
    for i in range(n):
        for j in range(i):
            excess = fabs(matrix[i * n + j])
            if excess <= out[i] * out[j]:
                continue
            if out[i] < 1e-8 * sqrt(excess) < out[j] and out[i] * out[j] < 1e-8 * excess:
                out[i] = excess / out[j]
            elif out[j] < 1e-8 * sqrt(excess) < out[i] and out[i] * out[j] < 1e-8 * excess:
                out[j] = excess / out[i]
            elif out[i] * out[j] < 1e-100 * excess:
                out[i] = max(out[i], sqrt(excess))
                out[j] = max(out[j], sqrt(excess))
            else:
                excess = sqrt(excess / (out[i] * out[j]))
                out[i] *= excess
                out[j] *= excess
    for i in range(n):
        if out[i] == 0:
            out[i] = 1


cdef class Factorization:
    def __init__(self, Py_ssize_t capacity):
        self.memory = Workspace()
        self.factors = self.memory.doubles(capacity * capacity)
        self.added = self.memory.doubles(capacity)
        self.balance = self.memory.doubles(capacity)
        self.work = self.memory.doubles(2 * capacity)

    cdef bint factor_definite(self, const double* matrix, Py_ssize_t n) noexcept:
        cdef Py_ssize_t i
        self.n = n
        self.plain = True
        for i in range(n):
            copy(i + 1, matrix + i * n, self.factors + i * n)
        if not cholesky(self.factors, n):
            return False
        for i in range(n):  # a pivot that is all rounding error proves nothing
            if self.factors[i * n + i] ** 2 < 4 * DBL_EPSILON * matrix[i * n + i]:
                return False
        return True

    cdef int factor(self, const double* matrix, Py_ssize_t n) except -1:
        cdef Py_ssize_t i, j
        clear(n, self.added)
        if self.factor_definite(matrix, n):
            return True
        self.plain = False
        equilibrate(matrix, n, self.balance)
        for i in range(n):
            for j in range(i + 1):
                self.factors[i * n + j] = matrix[i * n + j] / self.balance[i] / self.balance[j]
        self.modify()
        for i in range(n):
            self.added[i] *= self.balance[i] * self.balance[i]
        return False

    cdef void solve(self, double* vector) noexcept:
        cdef Py_ssize_t i
        if self.plain:
            solve_lower(self.factors, self.n, vector)
            solve_upper(self.factors, self.n, vector)
            return
        for i in range(self.n):
            vector[i] /= self.balance[i]
        self.solve_modified(vector)
        for i in range(self.n):
            vector[i] /= self.balance[i]

    cdef int modify(self) except -1:
        raise NotImplementedError

    cdef void solve_modified(self, double* vector) noexcept:
        solve_lower(self.factors, self.n, vector)
        solve_upper(self.factors, self.n, vector)

    def solution(self, matrix, vector):
        """Factor a NumPy matrix and solve with it: the solution, and the diagonal that is added."""
        cdef Py_ssize_t n = len(vector)
        self.factor(doubles_of(matrix, n * n), n)
        solution = vector.copy()
        self.solve(doubles_of(solution, n))
        return solution, to_vector(self.added, n)


cdef void eliminate(double* matrix, Py_ssize_t n, Py_ssize_t j, double* column) noexcept:
    """One step of Cholesky's method, with the pivot that stands at [j, j]."""
    cdef Py_ssize_t i
    cdef double root = sqrt(matrix[j * n + j])
    matrix[j * n + j] = root
    for i in range(j + 1, n):
        column[i] = matrix[i * n + j] = matrix[i * n + j] / root
        axpy(i - j, -column[i], column + j + 1, matrix + i * n + j + 1)


cdef class GillMurray(Factorization):
    cdef int modify(self) except -1:
        cdef Py_ssize_t i, j, n = self.n
        cdef double* matrix = self.factors
        cdef double bound = DBL_EPSILON, largest, pivot
        cdef double spread = sqrt(max(n * <double>n - 1, 1))
        for i in range(n):
            bound = max(bound, fabs(matrix[i * n + i]))
            for j in range(i):
                bound = max(bound, fabs(matrix[i * n + j]) / spread)
        for j in range(n):
            largest = 0
            for i in range(j + 1, n):
                largest = max(largest, fabs(matrix[i * n + j]))
            pivot = max(fabs(matrix[j * n + j]), LEAST_PIVOT)
            if matrix[j * n + j] < largest * largest / bound:
                pivot = max(pivot, CLEARANCE * largest * largest / bound)
            self.added[j] = pivot - matrix[j * n + j]
            matrix[j * n + j] = pivot
            eliminate(matrix, n, j, self.work)
        return 0


cdef class SchnabelEskow(Factorization):
    cdef int* order

    def __init__(self, Py_ssize_t capacity):
        Factorization.__init__(self, capacity)
        self.order = self.memory.integers(capacity)

    cdef int modify(self) except -1:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.order[i] = i
        self.finish(self.eliminate_while_definite())
        return 0

    cdef Py_ssize_t eliminate_while_definite(self) noexcept:
        cdef Py_ssize_t i, j, best, n = self.n
        cdef double* matrix = self.factors
        cdef double pivot
        for j in range(n):
            best = j
            for i in range(j, n):
                if matrix[i * n + i] > matrix[best * n + best]:
                    best = i
            self.exchange(j, best)
            pivot = matrix[j * n + j]
            if pivot < LEAST_PIVOT:
                return j
            for i in range(j + 1, n):
                if (matrix[i * n + i] < -0.1 * pivot
                        or matrix[i * n + i] - matrix[i * n + j] ** 2 / pivot < -0.1):
                    return j
            eliminate(matrix, n, j, self.work)
        return n

    cdef void finish(self, Py_ssize_t first) noexcept:
        """Pivot on Gershgorin's lower bounds, adding what keeps the discs from growing."""
        cdef Py_ssize_t i, j, best, n = self.n
        cdef double* matrix = self.factors
        cdef double* discs = self.work + n
        cdef double addition = 0, column, mean, spread, margin = cbrt(DBL_EPSILON)
        for i in range(first, n):
            discs[i] = matrix[i * n + i]
            for j in range(first, i):
                discs[i] -= fabs(matrix[i * n + j])
                discs[j] -= fabs(matrix[i * n + j])
        for j in range(first, n):
            if j < n - 2:
                best = j
                for i in range(j, n):
                    if discs[i] > discs[best]:
                        best = i
                self.exchange(j, best)
                discs[j], discs[best] = discs[best], discs[j]
                column = 0
                for i in range(j + 1, n):
                    column += fabs(matrix[i * n + j])
                addition = max(addition, max(column, LEAST_PIVOT) - matrix[j * n + j])
                for i in range(j + 1, n):
                    discs[i] += fabs(matrix[i * n + j]) * (
                        1 - column / (matrix[j * n + j] + addition))
            elif j == n - 2:  # the last two by their eigenvalues
                mean = (matrix[j * n + j] + matrix[n * n - 1]) / 2
                spread = hypot(mean - matrix[j * n + j], matrix[(j + 1) * n + j])
                addition = max(addition, spread - mean + max(2 * margin * spread, LEAST_PIVOT))
            elif j == first:
                addition = max(-margin * matrix[j * n + j], LEAST_PIVOT) - matrix[j * n + j]
            self.added[self.order[j]] = addition
            matrix[j * n + j] = max(matrix[j * n + j] + addition, 0.5 * LEAST_PIVOT)
            eliminate(matrix, n, j, self.work)

    cdef void exchange(self, Py_ssize_t j, Py_ssize_t k) noexcept:
        if j != k:
            self.order[j], self.order[k] = self.order[k], self.order[j]
            swap_symmetric(self.n, self.factors, j, k)

    cdef void solve_modified(self, double* vector) noexcept:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.work[i] = vector[self.order[i]]
        Factorization.solve_modified(self, self.work)
        for i in range(self.n):
            vector[self.order[i]] = self.work[i]


cdef class BunchKaufman(Factorization):
    """LAPACK's block factorization, with each block's eigenvalues replaced by their moduli."""

    cdef int* pivots
    cdef double* panel

    def __init__(self, Py_ssize_t capacity):
        Factorization.__init__(self, capacity)
        self.pivots = self.memory.integers(capacity)
        self.panel = self.memory.doubles(64 * capacity)

    cdef int modify(self) except -1:
        cdef int n = self.n, room = 64 * self.n, info
        cdef Py_ssize_t j = 0
        cdef double* block
        cdef double angle, c, s, first, second
        dsytrf(b"U", &n, self.factors, &n, self.pivots, self.panel, &room, &info)
        while j < n:
            block = self.factors + j * n + j
            if self.pivots[j] > 0:
                block[0] = max(fabs(block[0]), LEAST_PIVOT)
                j += 1
                continue
            angle = atan2(2 * block[n], block[0] - block[n + 1]) / 2
            c, s = cos(angle), sin(angle)
            first = c * c * block[0] + 2 * c * s * block[n] + s * s * block[n + 1]
            second = max(fabs(block[0] + block[n + 1] - first), LEAST_PIVOT)
            first = max(fabs(first), LEAST_PIVOT)
            block[0] = c * c * first + s * s * second
            block[n + 1] = s * s * first + c * c * second
            # LAPACK's solver divides by the block's off-diagonal entry.
            block[n] = c * s * (first - second) or DBL_EPSILON * first
            j += 2
        return 0

    cdef void solve_modified(self, double* vector) noexcept:
        cdef int n = self.n, unit = 1, info
        dsytrs(b"U", &n, &unit, self.factors, &n, self.pivots, vector, &n, &info)
