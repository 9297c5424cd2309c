"""Newton's step and the doubtful directions at a point, for the test of optimality."""

from libc.math cimport INFINITY, fabs, isfinite
from scipy.linalg.cython_lapack cimport dsyev

from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, norm, scale
from solvers_cy.dense.factorizations cimport cholesky, equilibrate, solve_lower, solve_upper
from solvers_cy.dense.parts cimport Iterate, scatter
from solvers_cy.dense.symmetric cimport Hessian, HessianProducts

cdef enum:
    MOST_SUSPECTS = 4  # and two mixtures of all


cdef class Survey:
    def __init__(self, Py_ssize_t n, Py_ssize_t most_suspects):
        self.memory = Workspace()
        self.step, self.stiffness = self.memory.doubles(n), self.memory.doubles(n)
        self.suspects = self.memory.doubles(n * most_suspects)

    cdef int examine(self, Iterate at) except -1:
        raise NotImplementedError


cdef class DenseSurvey(Survey):
    """From the Hessian, equilibrated so that the variables' units play no part."""

    cdef Hessian hessian
    cdef double* balance
    cdef double* slopes
    cdef double* eigenvalues
    cdef double* work

    def __init__(self, Py_ssize_t n):
        Survey.__init__(self, n, MOST_SUSPECTS + 2)
        self.hessian = Hessian(n, None)
        self.balance, self.slopes = self.memory.doubles(n), self.memory.doubles(n)
        self.eigenvalues, self.work = self.memory.doubles(n), self.memory.doubles(66 * n)

    cdef int examine(self, Iterate at) except -1:
        cdef Hessian hessian = self.hessian
        cdef Py_ssize_t i, j
        cdef double doubt = (1e-13 if at.model.function.exact_hessians else
                             1e-7 if at.model.function.exact_gradients else 1e-4)
        clear(at.n, self.step)
        self.decrease = self.n_suspects = self.curves_down = 0
        if at.n_held == at.n:
            clear(at.n, self.stiffness)
            return 0
        at.revisit()
        hessian.refresh(at)
        hessian.gather(at, 0)
        for i in range(at.n):
            self.stiffness[i] = fabs(hessian.matrix[i * (at.n + 1)])
        at.mask(self.stiffness)
        cdef Py_ssize_t k = hessian.n_free
        cdef double* matrix = hessian.compact
        cdef double* factor = hessian.matrix
        equilibrate(matrix, k, self.balance)
        for i in range(k):
            self.slopes[i] = at.reduced[hessian.free[i]] / self.balance[i]
            for j in range(i + 1):
                factor[i * k + j] = matrix[i * k + j] = (
                    matrix[i * k + j] / self.balance[i] / self.balance[j])
        cdef bint regular = cholesky(factor, k)
        for i in range(k):
            regular = regular and factor[i * k + i] ** 2 > 100 * doubt
        if regular:
            solve_lower(factor, k, self.slopes)
            self.decrease = 0.5 * dot(k, self.slopes, self.slopes)
            solve_upper(factor, k, self.slopes)
            self.add_to(self.step, -1, self.slopes)
        else:
            self.by_eigenvalues(at, doubt)
        return 0

    cdef void by_eigenvalues(self, Iterate at, double doubt) noexcept:
        cdef int k = self.hessian.n_free, room = 66 * k, info
        cdef double* vectors = self.hessian.compact
        cdef double slope, bend
        cdef Py_ssize_t i, n = at.n, count = 0
        dsyev(b"V", b"U", &k, vectors, &k, self.eigenvalues, self.work, &room, &info)
        for i in range(k):
            slope = dot(k, vectors + i * k, self.slopes)
            bend = max(fabs(self.eigenvalues[i]), 1e-15)
            self.decrease += 0.5 * slope * slope / bend
            self.add_to(self.step, -slope / bend, vectors + i * k)
            count += self.eigenvalues[i] < doubt
        self.curves_down = self.eigenvalues[0] < -doubt
        self.n_suspects = min(count, MOST_SUSPECTS)
        clear((MOST_SUSPECTS + 2) * n, self.suspects)
        for i in range(self.n_suspects):
            self.add_to(self.suspects + i * n, 1, vectors + i * k)
        if count < 2:
            return
        # A product such as x y z falls along no axis, and a bound may bar each eigenvector.
        for i in range(2):
            self.add_mixture(at, count, i)

    cdef void add_mixture(self, Iterate at, Py_ssize_t count, int kind) noexcept:
        cdef Py_ssize_t i, j, k = self.hessian.n_free
        cdef double* vectors = self.hessian.compact
        cdef double* wanted = self.work
        for i in range(k):
            j = self.hessian.free[i]
            wanted[i] = (-1 if at.x[j] >= at.model.upper[j] else 1) * (1 + 0.3 * i / k)
        if kind:
            wanted[0] *= -1
        for i in range(count):
            self.add_to(self.suspects + self.n_suspects * at.n, dot(k, vectors + i * k, wanted),
                        vectors + i * k)
        self.n_suspects += 1

    cdef void add_to(self, double* out, double weight, const double* balanced) noexcept:
        cdef Py_ssize_t i
        for i in range(self.hessian.n_free):
            out[self.hessian.free[i]] += weight * balanced[i] / self.balance[i]


cdef class KrylovSurvey(Survey):
    """From products with the Hessian, whose number is a small share of the run's steps."""

    cdef HessianProducts hessian
    cdef double* residual
    cdef double* image

    def __init__(self, Py_ssize_t n):
        Survey.__init__(self, n, 1)
        self.hessian = HessianProducts(n)
        self.residual, self.image = self.memory.doubles(n), self.memory.doubles(n)

    cdef int examine(self, Iterate at) except -1:
        cdef Py_ssize_t i, n = at.n
        self.estimate_stiffness(at)
        copy(n, at.reduced, self.residual)
        self.curves_down = self.descend(at, self.step, 20 + at.n_steps // 8, 1e-2)
        # Conjugate gradients overlook variables in small units; each is tested on its own row.
        for i in range(n):
            if self.residual[i] != 0:
                self.step[i] -= (0.1 * self.residual[i] / self.stiffness[i] if self.stiffness[i]
                                 else (size_of(at, i) or 1) * (1 if self.residual[i] > 0 else -1))
        self.decrease = 0.5 * fabs(dot(n, at.reduced, self.step))
        if not self.curves_down:
            scatter(n, 0, self.residual)
            at.mask(self.residual)
            self.curves_down = self.descend(at, NULL, 50 if at.n_steps < 2 else 8, 1e-6)
        self.n_suspects = self.curves_down
        return 0

    cdef int estimate_stiffness(self, Iterate at) except -1:
        cdef Py_ssize_t i, n = at.n
        cdef double* probe = self.residual
        cdef int seed
        clear(n, self.stiffness)
        for seed in range(1, 4):
            scatter(n, seed, probe)
            for i in range(n):
                probe[i] *= size_of(at, i) or 1
            at.mask(probe)
            self.hessian.multiply(at, probe, self.image)
            for i in range(n):
                if probe[i] != 0:
                    self.stiffness[i] = max(self.stiffness[i], fabs(self.image[i] / probe[i]))
        return 0

    cdef int descend(self, Iterate at, double* out, long most_steps, double precision) except -1:
        """Conjugate gradients on `residual`. True if they meet curvature that is not positive."""
        cdef Py_ssize_t i, n = at.n
        cdef double* leg = self.suspects
        cdef double size = norm(n, self.residual), square = 1, bend, previous
        cdef bint curves_down = False
        if out != NULL:
            clear(n, out)
        if not 1e-300 < size < INFINITY:
            return False
        for i in range(n):
            self.residual[i] /= size
            leg[i] = -self.residual[i]
        for _ in range(most_steps):
            self.hessian.multiply(at, leg, self.image)
            at.mask(self.image)
            bend = dot(n, leg, self.image)
            curves_down = not (bend > 0 and isfinite(square / bend))
            if curves_down:
                break
            if out != NULL:
                axpy(n, size * square / bend, leg, out)
            axpy(n, square / bend, self.image, self.residual)
            previous, square = square, dot(n, self.residual, self.residual)
            if square <= precision * precision:
                break
            for i in range(n):
                leg[i] = square / previous * leg[i] - self.residual[i]
        scale(n, size, self.residual)
        return curves_down
