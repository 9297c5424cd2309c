"""Second-order conditions from the dense reduced Hessian, equilibrated so that units cancel."""

from libc.math cimport INFINITY, fabs, isfinite, sqrt
from scipy.linalg.cython_lapack cimport dsyev

from solvers_cy.common.factorizations cimport cholesky, equilibrate, solve_lower, solve_upper
from solvers_cy.common.gate cimport SQUARES, Model
from solvers_cy.common.householder cimport WORK_PER_COLUMN, triangularize
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport all_finite, clear, copy, dot, norm, scale
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.second_order cimport MOST_FLAT_DIRECTIONS, SecondOrder
from solvers_cy.optimality.tangent_space cimport TangentSpace

cdef const int N_MIXTURES = 2  # of all flat eigenvectors, beside the flattest few
cdef const double LEAST_EIGENVALUE = 1e-15  # rounding leaves no less of an equilibrated matrix
# What must be left of a unit column of a Jacobian of full rank.
cdef const double LEAST_COLUMN = 1e-14
cdef const double NEARLY_LINEAR = 0.5  # the most that a fit's residuals may add to its curvature
cdef const int PRODUCT_COST = 8  # a Hessian from values costs as much as n / 8 products
cdef const int N_FIT_PROBES = 2
# Their length, as a change of the residuals: beside those, and beside their rounding errors.
cdef double FIT_PROBE = 1e-3, ROUNDING_MULTIPLE = 1e5
cdef const double INDEPENDENT = 300  # times their error: what is left of columns by differences


cdef class DenseSecondOrder(SecondOrder):
    cdef TangentSpace space
    cdef double* hessian
    cdef double* matrix  # the reduced Hessian
    cdef double* term_part  # of a sum of squares: the reduced Hessian less J'J
    cdef double* balance
    cdef double* slopes
    cdef double* eigenvalues
    cdef double* work

    def __init__(self, KktPoint point):
        cdef Py_ssize_t n = point.n
        SecondOrder.__init__(self, point, MOST_FLAT_DIRECTIONS)
        self.space = TangentSpace(point)
        self.hessian, self.matrix = self.memory.doubles(n * n), self.memory.doubles(n * n)
        if point.model.objective == SQUARES:
            self.term_part = self.memory.doubles(n * n)
        self.balance, self.slopes = self.memory.doubles(n), self.memory.doubles(n)
        self.eigenvalues = self.memory.doubles(n)
        self.work = self.memory.doubles((WORK_PER_COLUMN + 1) * (n + 1))

    cdef int examine(self, double budget) except -1:
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t n = point.n
        self.reset()
        self.space.find()
        cdef Py_ssize_t k = self.space.dimension
        self.is_line = k == 1
        if k == 0:
            return 0
        # By differences a product takes two gradients, and the whole matrix n.
        cdef bint by_products = not model.function.exact_hessians and 2 * k < n
        if point.history.differences is not None:
            if self.term_part != NULL and not point.n_active and self.solve_gauss_newton():
                return 0
            if point.history.affords_hessian():
                by_products, budget = False, INFINITY
            by_products &= PRODUCT_COST * k < n
        if not model.function.exact_hessians and min(2 * k, n) > budget:
            return SecondOrder.examine(self, budget)
        model.value(point.x)
        if by_products:
            self.reduce_by_products()
        else:
            self.reduce_hessian()
        self.rescale()
        if not (self.solve_definite() or self.term_part != NULL and not by_products
                and self.solve_least_squares() or self.solve_by_eigenvalues()):
            return SecondOrder.examine(self, budget)
        return 0

    cdef int correct(self, const double* deviation, double* x) except -1:
        self.space.correct(deviation, x)
        return True

    cdef int refit_multipliers(self) except -1:
        cdef KktPoint point = self.point
        if not point.has_multipliers():
            return False
        self.space.combine(point.residual, point.row_work)
        return point.lower_weights(point.row_work)

    cdef int reduce_hessian(self) except -1:
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t i, n = point.n
        model.weighted_hessian(point.lagrangian_weights(), self.hessian)
        for i in range(0 if all_finite(n * n, self.hessian) else n * n):
            if not isfinite(self.hessian[i]):  # a pole of the curvature: the probes decide
                self.hessian[i] = 0
        if self.term_part != NULL:
            self.reduce_matrix(self.term_part)
        model.add_outer_products(1, self.hessian)
        for i in range(n):
            self.diagonal[i] = 0 if point.held[i] else fabs(self.hessian[i * (n + 1)])
        self.reduce_matrix(self.matrix)
        return 0

    cdef void reduce_matrix(self, double* out) noexcept:
        """Z' H Z. `matrix` holds H Z meanwhile, and `out` may be it."""
        cdef Py_ssize_t i, j, n = self.point.n, k = self.space.dimension
        if k == n:
            copy(n * n, self.hessian, out)
            return
        for i in range(n):
            self.space.reduce(self.hessian + i * n, self.matrix + i * k)
        for j in range(k):
            for i in range(n):
                self.work[i] = self.matrix[i * k + j]
            self.space.reduce(self.work, self.slopes)
            for i in range(k):
                out[i * k + j] = self.slopes[i]

    cdef int reduce_by_products(self) except -1:
        cdef Py_ssize_t j, n = self.point.n, k = self.space.dimension
        for j in range(k):
            clear(k, self.slopes)
            clear(n, self.work)
            self.slopes[j] = 1
            self.space.add_to(self.work, 1, self.slopes)
            self.product(self.work, self.work + n)
            self.space.reduce(self.work + n, self.matrix + j * k)
            self.diagonal[self.space.nonbasic[j]] = fabs(self.matrix[j * (k + 1)])
        return 0

    cdef void rescale(self) noexcept:
        cdef KktPoint point = self.point
        cdef Py_ssize_t i, j, k = self.space.dimension
        equilibrate(self.matrix, k, self.balance)
        if point.n_active:  # curvatures may cancel, and what is left of them is then only error
            for i in range(point.n):
                self.work[i] = sqrt(self.diagonal[i] + point.magnitudes[i] / point.size(i))
            self.space.reduce_moduli(self.work, self.slopes)
            for i in range(k):
                self.balance[i] = max(self.balance[i], self.slopes[i])
        for i in range(k):
            for j in range(i + 1):
                self.matrix[i * k + j] = self.matrix[i * k + j] / self.balance[i] / self.balance[j]

    cdef void load_slopes(self) noexcept:
        cdef Py_ssize_t i
        self.space.reduce(self.point.residual, self.slopes)
        for i in range(self.space.dimension):
            self.slopes[i] /= self.balance[i]

    cdef bint solve_definite(self) noexcept:
        cdef Py_ssize_t i, k = self.space.dimension
        cdef double* factor = self.hessian
        cdef double least_pivot = 100 * self.uncertainty()  # a pivot overstates an eigenvalue
        copy(k * k, self.matrix, factor)
        if not cholesky(factor, k):
            return False
        for i in range(k):
            if not factor[i * k + i] ** 2 > least_pivot:
                return False
        self.load_slopes()
        solve_lower(factor, k, self.slopes)
        self.finish_newton_step(factor)
        return True

    cdef void finish_newton_step(self, double* factor) noexcept:
        """The back substitution, after `slopes` has become the gradient times the inverse of L."""
        cdef Py_ssize_t k = self.space.dimension
        self.decrease = 0.5 * dot(k, self.slopes, self.slopes)
        solve_upper(factor, k, self.slopes)
        self.add_to(self.step, -1, self.slopes)

    cdef int solve_gauss_newton(self) except -1:
        """For a fit by differences. J'J stands for the Hessian if it is definite, and if f rises
        as it predicts in generic directions. That also confirms the gradient."""
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t i, n = point.n, k = self.space.dimension
        cdef double* factor = self.hessian
        if point.history.differences.is_noisy:
            return False
        model.value(point.x)
        clear(n * n, self.hessian)
        if not (model.prepare(1) and model.add_outer_products(1, self.hessian)):
            return False
        for i in range(n):
            self.diagonal[i] = 0 if point.held[i] else self.hessian[i * (n + 1)]
        self.reduce_matrix(self.matrix)
        self.rescale()
        copy(k * k, self.matrix, factor)
        if not cholesky(factor, k):
            return False
        for i in range(k):
            if not factor[i * k + i] > INDEPENDENT * point.history.differences.resolution():
                return False
        for i in range(min(k, N_FIT_PROBES)):
            if not self.rises_as_predicted(factor, i):
                return False
        self.load_slopes()
        solve_lower(factor, k, self.slopes)
        self.finish_newton_step(factor)
        self.is_confirmed = True
        return True

    cdef int rises_as_predicted(self, const double* factor, int seed) except -1:
        """Along a direction in which every mode of J has a like share, so that one of negative
        curvature changes the rise by about 1 / k."""
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t i, n = point.n, k = self.space.dimension
        cdef double* trial = self.flat_directions
        cdef double* move = trial + n
        cdef double length = max(FIT_PROBE * sqrt(2 * point.f),
                                 ROUNDING_MULTIPLE * point.history.differences.term_noise)
        scatter(k, 0, self.slopes)
        for i in range(0, k if seed else 0, 2):
            self.slopes[i] *= -1
        scale(k, length / norm(k, self.slopes), self.slopes)
        solve_upper(factor, k, self.slopes)
        clear(n, move)
        self.add_to(move, 1, self.slopes)
        for _ in range(2):
            for i in range(n):
                trial[i] = point.x[i] + move[i]
                if not model.lower[i] <= trial[i] <= model.upper[i]:
                    scale(n, -1, move)
                    break
            else:
                return fabs(model.value_only(trial) - point.f - dot(n, point.residual, move)
                            - 0.5 * length * length) <= NEARLY_LINEAR / k * 0.5 * length * length
        return False

    cdef int solve_least_squares(self) except -1:
        """J'J squares the condition of J. With J = Q R, a fit that is nearly linear has a regular
        minimum as long as the columns of J, each at length 1, are independent."""
        cdef Model model = self.point.model
        cdef Py_ssize_t i, j, k = self.space.dimension, m = model.n_terms
        cdef double* factor = self.hessian  # R', and `term_part` becomes R'^-1 (H - J'J) R^-1
        if m <= k or not model.function.exact_gradients:
            return False
        cdef Workspace memory = Workspace()
        cdef double* columns = memory.doubles(m * (k + 1))
        for i in range(m):
            self.space.reduce(model.dense_jacobian + i * model.n, self.slopes)
            for j in range(k):
                columns[j * m + i] = self.slopes[j] / self.balance[j]
        copy(m, model.terms, columns + k * m)
        triangularize(columns, m, m, k + 1, 0, self.work)
        for j in range(k):
            copy(j + 1, columns + j * m, factor + j * k)
            if not fabs(factor[j * k + j]) > LEAST_COLUMN:
                return False
        for _ in range(2):
            for j in range(k):
                for i in range(k):
                    self.term_part[j * k + i] /= self.balance[i]
                solve_lower(factor, k, self.term_part + j * k)
            for j in range(k):
                for i in range(j):
                    self.term_part[j * k + i], self.term_part[i * k + j] = (
                        self.term_part[i * k + j], self.term_part[j * k + i])
        if not norm(k * k, self.term_part) < NEARLY_LINEAR:
            return False
        copy(k, columns + k * m, self.slopes)
        self.finish_newton_step(factor)
        return True

    cdef int solve_by_eigenvalues(self) except -1:
        """False if LAPACK does not find them."""
        cdef int k = self.space.dimension, room = (WORK_PER_COLUMN + 1) * k, info, kind
        cdef double* vectors = self.matrix
        cdef double slope, curvature, uncertainty = self.uncertainty()
        cdef Py_ssize_t i, n = self.point.n, count = 0
        if not all_finite(k * k, vectors):
            return False
        dsyev(b"V", b"U", &k, vectors, &k, self.eigenvalues, self.work, &room, &info)
        if info != 0:
            return False
        self.load_slopes()
        for i in range(k):
            slope = dot(k, vectors + i * k, self.slopes)
            curvature = max(fabs(self.eigenvalues[i]), LEAST_EIGENVALUE)
            self.decrease += 0.5 * slope * slope / curvature
            self.add_to(self.step, -slope / curvature, vectors + i * k)
            count += self.eigenvalues[i] < uncertainty
        self.is_negative = self.eigenvalues[0] < -uncertainty
        clear(MOST_FLAT_DIRECTIONS * n, self.flat_directions)
        if self.is_negative:
            self.add_eigenvector(0)
        # A product such as x y z falls along no axis, and a bound may bar each eigenvector.
        for kind in range(N_MIXTURES if count >= 2 else 0):
            self.add_mixture(count, kind)
            self.generic = self.is_negative
        for i in range(self.is_negative, min(count, MOST_FLAT_DIRECTIONS - N_MIXTURES)):
            self.add_eigenvector(i)
        return True

    cdef void add_eigenvector(self, Py_ssize_t i) noexcept:
        self.add_to(self.flat_directions + self.n_flat * self.point.n, 1,
                    self.matrix + i * self.space.dimension)
        self.n_flat += 1

    cdef void add_mixture(self, Py_ssize_t count, int kind) noexcept:
        """The flat part of a direction off all bounds, with either sign of the first variable."""
        cdef Py_ssize_t i, k = self.space.dimension
        cdef double* wanted = self.slopes
        for i in range(k):
            wanted[i] = (1 + 0.3 * i / k) * (
                -1 if self.point.room(self.space.nonbasic[i], 1) <= 0 else 1)
        if kind:
            wanted[0] *= -1
        for i in range(count):
            self.add_to(self.flat_directions + self.n_flat * self.point.n,
                        dot(k, self.matrix + i * k, wanted), self.matrix + i * k)
        self.n_flat += 1

    cdef void add_to(self, double* out, double weight, const double* balanced) noexcept:
        cdef Py_ssize_t i
        for i in range(self.space.dimension):
            self.work[i] = balanced[i] / self.balance[i]
        self.space.add_to(out, weight, self.work)
