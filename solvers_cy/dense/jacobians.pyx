"""Curvature from the Jacobian of a sum of squares or powers, with no normal equations."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, sqrt
from scipy.linalg.cython_lapack cimport dgeqp3, dgetrf, dgetrs

from solvers_cy.common.factorizations cimport solve_lower, solve_upper
from solvers_cy.common.householder cimport WORK_PER_COLUMN, triangularize
from solvers_cy.core.memory cimport to_matrix
from solvers_cy.core.rows cimport accumulate_rows, multiply_rows
from solvers_cy.core.vectors cimport all_finite, clear, copy, dot, max_norm, norm, scale
from solvers_cy.dense.parts cimport Iterate, JacobianCurvature
from solvers_cy.dense.symmetric cimport factored_product

cdef enum:
    BLOCK_ROWS = 512

cdef double RANK_TOLERANCE = 1e-14  # of a pivot, relative to its column


cdef class JacobianProducts(JacobianCurvature):
    """No matrix at all: the model gives each product."""

    cdef int refresh(self, Iterate at) except -1:
        self.read_residuals(at)
        return True

    cdef int apply(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        at.revisit()
        at.model.directional(vector, out)
        if self.row_factors != NULL:
            for i in range(self.m):
                out[i] *= self.row_factors[i]
        return 0

    cdef int apply_transposed(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        at.revisit()
        if self.row_factors != NULL:
            for i in range(self.m):
                self.row_work[i] = vector[i] * self.row_factors[i]
            vector = self.row_work
        at.model.weighted_gradient(vector, out)
        return 0


cdef class EquationProducts(JacobianProducts):
    """For class BD, which never forms a gradient: the residuals stand in its place."""

    cdef double* probe

    def __init__(self, Py_ssize_t n):
        JacobianProducts.__init__(self, n, n)
        self.estimates_gradient = True
        self.probe = self.memory.doubles(n)

    cdef int gradient(self, Iterate at, double* out) except -1:
        copy(self.n, at.model.terms, out)
        return True

    cdef int apply(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        if at.model.function.exact_gradients:
            return JacobianProducts.apply(self, at, vector, out)
        cdef double step = sqrt(DBL_EPSILON) * (at.largest or 1) / (max_norm(self.n, vector) or 1)
        at.away = True
        for _ in range(2):
            for i in range(self.n):
                self.probe[i] = at.x[i] + step * vector[i]
            if isfinite(at.model.value_only(self.probe)):
                break
            step = -step
        for i in range(self.n):
            out[i] = (at.model.terms[i] - self.residuals[i]) / step
        return 0


cdef class DenseJacobian(JacobianCurvature):
    def __init__(self, Py_ssize_t n, Py_ssize_t m):
        JacobianCurvature.__init__(self, n, m)
        self.matrix = self.memory.doubles(m * n)
        self.squares = self.memory.doubles(n)

    def estimate_by(self, JacobianEstimate estimate not None):
        """Make this a quasi-Newton method."""
        self.estimate = estimate
        self.estimates_gradient = True

    cdef void renew(self) noexcept:
        if self.estimate is not None:
            self.estimate.renew()

    def jacobian(self):
        """The matrix, if it is the model's own at the last point that was accepted."""
        return None if self.is_estimate else to_matrix(self.matrix, self.m, self.n)

    cdef int refresh(self, Iterate at) except -1:
        cdef Py_ssize_t i
        self.read_residuals(at)
        if not at.model.jacobian(self.matrix):
            for i in range(self.m * self.n):  # the gradient is finite, so these do not count
                if not isfinite(self.matrix[i]):
                    self.matrix[i] = 0
        if self.row_factors != NULL:
            for i in range(self.m):
                scale(self.n, self.row_factors[i], self.matrix + i * self.n)
        self.is_estimate = False
        return self.decompose(at)

    cdef int gradient(self, Iterate at, double* out) except -1:
        if self.estimate is None or at.f != at.f:
            return JacobianCurvature.gradient(self, at, out)
        copy(self.m, at.model.terms, self.estimate.new_residuals)
        self.estimate.revise(self, at)
        self.is_estimate = True
        copy(self.m, self.estimate.new_residuals, self.residuals)
        self.apply_transposed(at, self.residuals, out)
        if not all_finite(self.n, out):
            clear(self.n, out)  # which makes the driver restart
        return True

    cdef int update(self, Iterate at) except -1:
        if self.estimate is None:
            return self.refresh(at)
        at.away = self.estimate.strays
        if not at.away and at.n_steps % (self.n + 3) == 0:
            is_slow = at.f > 0.5 * self.estimate.checked_f
            self.estimate.checked_f = at.f
            if is_slow:  # by now a new Jacobian costs no more than the steps did
                return self.restart(at)
        return self.decompose(at)

    cdef int restart(self, Iterate at) except -1:
        if not self.is_estimate:
            return False
        self.refresh(at)
        self.apply_transposed(at, self.residuals, at.gradient)
        at.classify()
        return True

    cdef int decompose(self, Iterate at) except -1:
        cdef Py_ssize_t i, j
        cdef double* row
        clear(self.n, self.squares)
        for i in range(self.m):
            row = self.matrix + i * self.n
            for j in range(self.n):
                self.squares[j] += row[j] * row[j]
        return True

    cdef int diagonal(self, Iterate at, double* out) except -1:
        copy(self.n, self.squares, out)
        return True

    cdef int apply(self, Iterate at, const double* vector, double* out) except -1:
        multiply_rows(self.n, self.m, self.matrix, vector, out)
        return 0

    cdef int apply_transposed(self, Iterate at, const double* vector, double* out) except -1:
        clear(self.n, out)
        accumulate_rows(self.n, self.m, self.matrix, vector, out)
        return 0


cdef class JacobianEstimate:
    cdef void renew(self) noexcept:
        self.checked_f = INFINITY

    cdef int revise(self, DenseJacobian jacobian, Iterate at) except -1:
        raise NotImplementedError


cdef class TriangularFactor(DenseJacobian):
    """R of J = Q R, by `form`: R takes the rows block by block; Q reflects the residuals with the
    whole matrix, so that Newton's step needs no gradient; C pivots, and drops dependent columns.
    """

    cdef bint reflects, pivots
    cdef int block, leading
    cdef double* tall  # by columns
    cdef double* triangle  # R', by rows
    cdef double* projection  # Q' residuals
    cdef double* shifted  # the same two for the last shift and free variables
    cdef double* shifted_projection
    cdef double* packed
    cdef double* work
    cdef int* free
    cdef int* order
    cdef Py_ssize_t rank

    def __init__(self, Py_ssize_t n, Py_ssize_t m, str form):
        DenseJacobian.__init__(self, n, m)
        self.reflects, self.pivots = form == "Q", form == "C"
        self.block = m if self.reflects else min(m, max(BLOCK_ROWS, 4 * n))
        self.leading = n + max(self.block, n + 1)
        self.tall = self.memory.doubles(self.leading * (n + 1))
        self.triangle, self.shifted = self.memory.doubles(n * n), self.memory.doubles(n * n)
        self.projection, self.shifted_projection = self.memory.doubles(n), self.memory.doubles(n)
        self.packed = self.memory.doubles(n + 1)
        self.work = self.memory.doubles(WORK_PER_COLUMN * (n + 1))
        self.free, self.order = self.memory.integers(n), self.memory.integers(n)

    cdef int decompose(self, Iterate at) except -1:
        cdef Py_ssize_t i, j, n = self.n, first = 0, top = 0, count
        cdef const double* entries
        cdef double* column
        while first < self.m:
            count = min(self.block, self.m - first)
            for j in range(n):
                column = self.tall + j * self.leading
                clear(n - (j + 1 if top else 0), column + (j + 1 if top else 0))
                entries = self.matrix + first * n + j
                for i in range(count):
                    column[top + i] = entries[i * n]
            if self.reflects:
                clear(n, self.tall + n * self.leading)
                copy(count, self.residuals, self.tall + n * self.leading)
            triangularize(
                self.tall, self.leading, max(top + count, n), n + self.reflects, top, self.work)
            first, top = first + count, n
        for j in range(n):
            copy(j + 1, self.tall + j * self.leading, self.triangle + j * n)
            self.squares[j] = dot(j + 1, self.triangle + j * n, self.triangle + j * n)
        copy(n, self.tall + n * self.leading, self.projection)
        at.model.tally.decompositions += 1
        return True

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        factored_product(self.triangle, self.n, vector, self.packed, out)
        return 0

    cdef int factor(self, Iterate at, double shift) except -1:
        cdef Py_ssize_t i, k = 0, n = self.n
        for i in range(n):
            if at.n_held == 0 or not at.held[i]:
                self.free[k] = i
                k += 1
        self.rank = k
        if k == n and shift == 0 and not self.pivots:
            copy(n * n, self.triangle, self.shifted)
            copy(n, self.projection, self.shifted_projection)
        elif k > 0:
            self.refactor(at, shift)
        for i in range(self.rank):
            if not fabs(self.shifted[i * self.rank + i]) > (
                    RANK_TOLERANCE * sqrt(self.squares[self.free[i]])):
                return False
        return True

    cdef int refactor(self, Iterate at, double shift) except -1:
        cdef Py_ssize_t i, j, n = self.n
        cdef int k = self.rank, rows = n + k
        cdef double* column
        for i in range(k + 1):
            column = self.tall + i * self.leading
            clear(rows, column)
            if i == k:
                copy(n, self.projection, column)
                break
            j = self.free[i]
            copy(j + 1, self.triangle + j * n, column)
            column[n + i] = sqrt(shift) * (1 if at.scale == NULL else at.scale[j])
        at.model.tally.decompositions += 1
        at.model.tally.pulse()
        if self.pivots and shift == 0:
            return self.reveal_rank()
        triangularize(
            self.tall, self.leading, rows, k + self.reflects, n if k == n else 0, self.work)
        for i in range(k):
            copy(i + 1, self.tall + i * self.leading, self.shifted + i * k)
        copy(k, self.tall + k * self.leading, self.shifted_projection)
        return 0

    cdef int reveal_rank(self) except -1:
        cdef int k = self.rank, rows = self.n, room = WORK_PER_COLUMN * (self.n + 1), info
        cdef Py_ssize_t i, rank = 0
        for i in range(k):
            scale(rows, 1 / (sqrt(self.squares[self.free[i]]) or 1), self.tall + i * self.leading)
            self.order[i] = 0
        dgeqp3(&rows, &k, self.tall, &self.leading, self.order, self.packed, self.work, &room,
               &info)
        while rank < k and fabs(self.tall[rank * (self.leading + 1)]) > 100 * RANK_TOLERANCE:
            self.order[rank] = self.free[self.order[rank] - 1]
            rank += 1
        for i in range(rank):
            self.free[i] = self.order[i]
            copy(i + 1, self.tall + i * self.leading, self.shifted + i * rank)
            scale(i + 1, sqrt(self.squares[self.free[i]]), self.shifted + i * rank)
        self.rank = rank
        return 0

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        for i in range(self.rank):
            self.packed[i] = vector[self.free[i]]
        solve_lower(self.shifted, self.rank, self.packed)
        self.substitute_back(1, out)
        return 0

    cdef int newton_step(self, Iterate at, double* out) except -1:
        if not self.reflects or at.held != NULL:  # a driver may move the gradient along bounds
            return DenseJacobian.newton_step(self, at, out)
        copy(self.rank, self.shifted_projection, self.packed)
        self.substitute_back(-1, out)
        return 0

    cdef void substitute_back(self, double sign, double* out) noexcept:
        cdef Py_ssize_t i
        solve_upper(self.shifted, self.rank, self.packed)
        clear(self.n, out)
        for i in range(self.rank):
            out[self.free[i]] = sign * self.packed[i]


cdef class SquareJacobian(TriangularFactor):
    """Equations: Gaussian elimination, with QR only where the matrix is singular or shifted."""

    cdef double* elimination
    cdef int* exchanges
    cdef bint is_reduced, eliminates

    def __init__(self, Py_ssize_t n):
        TriangularFactor.__init__(self, n, n, "R")
        self.elimination = self.memory.doubles(n * n)
        self.exchanges = self.memory.integers(n)

    cdef int decompose(self, Iterate at) except -1:
        self.is_reduced = False
        return DenseJacobian.decompose(self, at)

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        return JacobianCurvature.multiply(self, at, vector, out)

    cdef int factor(self, Iterate at, double shift) except -1:
        cdef int n = self.n, info
        cdef Py_ssize_t i
        self.eliminates = shift == 0 and at.n_held == 0
        if not self.eliminates:
            self.is_reduced = self.is_reduced or TriangularFactor.decompose(self, at)
            return TriangularFactor.factor(self, at, shift)
        copy(self.n * self.n, self.matrix, self.elimination)
        dgetrf(&n, &n, self.elimination, &n, self.exchanges, &info)  # of J', as LAPACK sees it
        at.model.tally.decompositions += 1
        for i in range(n):
            if not fabs(self.elimination[i * (n + 1)]) > 1e-30 * norm(n, self.matrix + i * n):
                return False
        return True

    cdef void eliminate(self, char* transposed, double* vector) noexcept:
        cdef int n = self.n, unit = 1, info
        dgetrs(transposed, &n, &unit, self.elimination, &n, self.exchanges, vector, &n, &info)

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        if not self.eliminates:
            return TriangularFactor.solve(self, at, vector, out)
        copy(self.n, vector, out)
        self.eliminate(b"N", out)
        self.eliminate(b"T", out)
        return 0

    cdef int newton_step(self, Iterate at, double* out) except -1:
        if not self.eliminates:
            return TriangularFactor.newton_step(self, at, out)
        copy(self.n, self.residuals, out)
        self.eliminate(b"T", out)
        scale(self.n, -1, out)
        return 0
