"""Second-order conditions with no Hessian matrix: from a method's own step, or from products."""

from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite

from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, norm, scale
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.thresholds cimport PRECISION

cdef const int DIAGONAL_SAMPLES = 3  # random products from which the diagonal is estimated
cdef const int LEAST_PRODUCTS = 8  # fewer say less than a method's own step
cdef const double STEP_RESIDUAL = 1e-2  # relative; Newton's step is needed only as an estimate
cdef const double CURVATURE_RESIDUAL = 1e-6  # relative; negative curvature may show only late
cdef const double VALUES_ERROR = 1e-4  # of a Hessian from values, which keeps a third of the digits
cdef const double GRADIENTS_ERROR = 1e-7  # of one from differences of gradients, which keeps half
cdef const double EXACT_ERROR = 1e-13  # of an exact one, from rounding alone


cdef class SecondOrder:
    def __init__(self, KktPoint point, int most_flat=1):
        self.point, self.memory = point, Workspace()
        self.step, self.diagonal = self.memory.doubles(point.n), self.memory.doubles(point.n)
        self.flat_directions = self.memory.doubles(point.n * most_flat)

    cdef void reset(self) noexcept:
        clear(self.point.n, self.step)
        clear(self.point.n, self.diagonal)
        self.decrease = self.n_flat = self.is_negative = self.is_line = self.is_confirmed = 0
        self.is_complete, self.generic = True, -1

    cdef int examine(self, double budget) except -1:
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        self.reset()
        self.decrease, self.is_complete = NAN, False
        if point.proposal.step is not None:
            copy(point.n, doubles_of(point.proposal.step, point.n), self.step)
            self.decrease = point.proposal.decrease
        elif point.optimality == 0:
            self.decrease = 0
        if point.n_active == 0 and point.n_held < point.n:  # any direction may be flat
            scatter(point.n, 0, self.flat_directions)
            for i in range(point.n):
                self.flat_directions[i] *= point.size(i)
            point.mask(self.flat_directions)
            self.n_flat = 1
        return 0

    cdef int correct(self, const double* deviation, double* x) except -1:
        return False

    cdef int refit_multipliers(self) except -1:
        return False

    cdef int product(self, const double* vector, double* out) except -1:
        cdef KktPoint point = self.point
        if point.is_minimax:
            point.model.weighted_hessian_product(point.weights, vector, out)
        else:
            point.model.hessian_product(1, point.multipliers(), vector, out)
        point.mask(out)
        return 0

    cdef double uncertainty(self) noexcept:
        if self.point.history.differences is not None:
            return max(VALUES_ERROR, self.point.history.differences.hessian_error())
        if not self.point.model.function.exact_gradients:
            return VALUES_ERROR
        if self.point.n_active:
            return PRECISION  # the multipliers are known no better
        return EXACT_ERROR if self.point.model.function.exact_hessians else GRADIENTS_ERROR


cdef class KrylovSecondOrder(SecondOrder):
    """Conjugate gradients, whose products are a small share of the run. It takes no active row."""

    cdef double* residual
    cdef double* image

    def __init__(self, KktPoint point):
        SecondOrder.__init__(self, point)
        self.residual, self.image = self.memory.doubles(point.n), self.memory.doubles(point.n)

    cdef int examine(self, double budget) except -1:
        cdef KktPoint point = self.point
        cdef Py_ssize_t i, n = point.n
        cdef long n_steps = point.history.n_steps
        # A start that is stationary is more likely a saddle than the end of a descent is.
        cdef long for_step = 20 + n_steps // 8, for_curvature = 50 if n_steps < 3 else 8
        cdef double share = (budget / 2 - DIAGONAL_SAMPLES) / (for_step + for_curvature)
        if point.n_active or budget / 2 < LEAST_PRODUCTS:  # a product takes two gradients
            return SecondOrder.examine(self, budget)
        self.reset()
        if share < 1:
            for_step, for_curvature = <long>(share * for_step), <long>(share * for_curvature)
            self.is_complete = False
        point.model.value(point.x)
        self.estimate_diagonal()
        copy(n, point.residual, self.residual)
        self.is_negative = self.descend(self.step, for_step, STEP_RESIDUAL)
        # Conjugate gradients overlook variables in small units; each is tested on its own row.
        for i in range(n):
            if self.residual[i] != 0:
                self.step[i] -= (0.1 * self.residual[i] / self.diagonal[i] if self.diagonal[i]
                                 else copysign(point.size(i), self.residual[i]))
        self.decrease = 0.5 * fabs(dot(n, point.residual, self.step))
        if not self.is_negative:
            scatter(n, 0, self.residual)
            point.mask(self.residual)
            self.is_negative = self.descend(NULL, for_curvature, CURVATURE_RESIDUAL)
        self.n_flat = self.is_negative
        return 0

    cdef int estimate_diagonal(self) except -1:
        cdef Py_ssize_t i, n = self.point.n
        cdef double* probe = self.residual
        cdef int seed
        for seed in range(1, 1 + DIAGONAL_SAMPLES):
            scatter(n, seed, probe)
            for i in range(n):
                probe[i] *= self.point.size(i)
            self.point.mask(probe)
            self.product(probe, self.image)
            for i in range(n):
                if probe[i] != 0:
                    self.diagonal[i] = max(self.diagonal[i], fabs(self.image[i] / probe[i]))
        return 0

    cdef int descend(self, double* out, long most_steps, double precision) except -1:
        """Conjugate gradients on `residual`. True if they meet curvature that is not positive."""
        cdef Py_ssize_t i, n = self.point.n
        cdef double* direction = self.flat_directions
        cdef double size = norm(n, self.residual), square = 1, curvature, previous
        cdef bint is_negative = False
        if not 1e-300 < size < INFINITY:
            return False
        for i in range(n):
            self.residual[i] /= size
            direction[i] = -self.residual[i]
        for _ in range(most_steps):
            self.product(direction, self.image)
            curvature = dot(n, direction, self.image)
            is_negative = not (curvature > 0 and isfinite(square / curvature))
            if is_negative:
                break
            if out != NULL:
                axpy(n, size * square / curvature, direction, out)
            axpy(n, square / curvature, self.image, self.residual)
            previous, square = square, dot(n, self.residual, self.residual)
            if square <= precision * precision:
                break
            for i in range(n):
                direction[i] = square / previous * direction[i] - self.residual[i]
        scale(n, size, self.residual)
        return is_negative
