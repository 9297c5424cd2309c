"""Gauss-Newton while it lowers the sum quickly, and a fuller model of the Hessian otherwise."""

from libc.math cimport NAN, fabs

from solvers_cy.common.factorizations cimport symmetric_product
from solvers_cy.common.gate cimport DIRECTION
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, norm, scale
from solvers_cy.dense.broyden_family cimport image_weight
from solvers_cy.dense.parts cimport Curvature, Iterate
from solvers_cy.dense.symmetric cimport SymmetricMatrix
from solvers_cy.dense.updates cimport MetricUpdate, Secant


cdef class Hybrid(Curvature):
    """Passes everything on to `normal`, the Gauss-Newton matrix in any form, or to `fuller`."""

    cdef readonly Curvature normal
    cdef SymmetricMatrix fuller
    cdef Curvature active
    cdef double* unit

    def __init__(self, Curvature normal, SymmetricMatrix fuller):
        Curvature.__init__(self, normal.n)
        self.normal = self.active = normal
        self.fuller = fuller
        self.unit = self.memory.doubles(self.n)

    cdef void renew(self) noexcept:
        Curvature.renew(self)
        self.normal.renew()
        self.fuller.renew()

    cdef int refresh(self, Iterate at) except -1:
        self.active = self.normal
        return self.normal.refresh(at)

    cdef int update(self, Iterate at) except -1:
        cdef double fall = (at.previous_f - at.f) / fabs(at.previous_f)
        cdef int outcome = self.revise(at, fall)
        self.active = self.fuller if outcome else self.normal
        if at.model.topics & DIRECTION:
            at.model.detail(DIRECTION, "fuller model" if outcome else "Gauss-Newton model",
                            {"relative decrease": fall})
        return True

    cdef int revise(self, Iterate at, double fall) except -1:
        """Bring `normal` to the new point, and `fuller` too if it is to be used: then true."""
        raise NotImplementedError

    cdef int copy_normal(self, Iterate at) except -1:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.unit[i] = 1
            self.normal.multiply(at, self.unit, self.fuller.matrix + i * self.n)
            self.unit[i] = 0
        return 0

    cdef int restart(self, Iterate at) except -1:
        cdef bint changes = self.active is self.fuller
        self.active = self.normal
        return changes

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        return self.active.multiply(at, vector, out)

    cdef int diagonal(self, Iterate at, double* out) except -1:
        return self.normal.diagonal(at, out)

    cdef int factor(self, Iterate at, double shift) except -1:
        cdef int definite = self.active.factor(at, shift)
        self.deficit = self.active.deficit
        return definite

    cdef int factor_modified(self, Iterate at) except -1:
        return self.active.factor_modified(at)

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        return self.active.solve(at, vector, out)

    cdef int newton_step(self, Iterate at, double* out) except -1:
        return self.active.newton_step(at, out)


cdef class NewtonHybrid(Hybrid):
    """`fuller` is the Hessian, taken where the neglected term is felt along the last step."""

    cdef double* image

    def __init__(self, Curvature normal, SymmetricMatrix fuller):
        Hybrid.__init__(self, normal, fuller)
        self.image = self.memory.doubles(self.n)

    cdef int revise(self, Iterate at, double fall) except -1:
        self.normal.refresh(at)
        if fall >= 0.2:
            return False
        self.normal.multiply(at, at.step, self.image)
        cdef double kept = dot(self.n, at.step, self.image)
        at.model.weighted_hessian_product(
            at.model.lagrangian_weights(1, NULL), at.step, self.image)
        cdef double neglected = dot(self.n, at.step, self.image)
        if not fabs(neglected) > 0.2 * kept:
            return False
        if not self.fuller.refresh(at):
            return False
        # Far from a minimum negative curvature leads astray more often than it helps.
        return fall < 1e-3 or self.fuller.factor(at, 0)


cdef class UpdatedHybrid(Hybrid):
    """A variable metric update while f falls by less than `threshold` of itself in a step.

    A cumulative one goes on from the last matrix, a simple one from the Gauss-Newton matrix.
    With `wary`, a singular Gauss-Newton matrix calls for it from a larger decrease on.
    """

    cdef MetricUpdate rule
    cdef bint cumulative, wary
    cdef double threshold

    def __init__(self, Curvature normal, SymmetricMatrix fuller, MetricUpdate rule,
                 bint cumulative, double threshold, bint wary):
        Hybrid.__init__(self, normal, fuller)
        self.rule, self.cumulative, self.threshold, self.wary = rule, cumulative, threshold, wary

    cdef int revise(self, Iterate at, double fall) except -1:
        cdef Secant secant = Secant(at.step, at.change, at.gradient, NAN, 0)
        self.normal.refresh(at)
        if fall >= self.threshold and not (
                self.wary and fall < 0.2 and not self.normal.factor(at, 0)):
            return False
        if not self.cumulative or self.active is self.normal:
            self.copy_normal(at)
        return self.rule.update_direct(self.fuller.matrix, self.n, &secant)


cdef class StructuredHybrid(Hybrid):
    """Dennis's way: only the neglected term is learnt, from what of y the normal matrix leaves."""

    cdef int formula
    cdef double* neglected
    cdef double* error
    cdef double* weights
    cdef double* image

    def __init__(self, Curvature normal, SymmetricMatrix fuller, int formula):
        Hybrid.__init__(self, normal, fuller)
        self.formula = formula
        self.neglected = self.memory.doubles(self.n * self.n)
        self.error, self.weights = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.image = self.memory.doubles(self.n)

    cdef int refresh(self, Iterate at) except -1:
        clear(self.n * self.n, self.neglected)
        return Hybrid.refresh(self, at)

    cdef int revise(self, Iterate at, double fall) except -1:
        cdef Py_ssize_t i, n = self.n
        self.normal.refresh(at)
        if fall >= 0.01:
            scale(n * n, max(1 - fall, 0), self.neglected)  # the term shrinks with the residuals
            return False
        self.normal.multiply(at, at.step, self.error)
        symmetric_product(self.neglected, n, at.step, self.image)
        cdef double seen = dot(n, at.step, at.change) - dot(n, at.step, self.error)
        cdef double size = fabs(seen / dot(n, at.step, self.image))
        if size < 1:  # Dennis, Gay and Welsch's sizing
            scale(n * n, size, self.neglected)
            scale(n, size, self.image)
        for i in range(n):
            self.image[i] += self.error[i]
            self.error[i] = at.change[i] - self.image[i]
        self.learn(at)
        self.copy_normal(at)
        axpy(n * n, 1, self.neglected, self.fuller.matrix)
        return True

    cdef void learn(self, Iterate at) noexcept:
        """The symmetric rank-two update that removes `error`; its weights name the formula."""
        cdef Py_ssize_t i, n = self.n
        cdef double b = dot(n, at.step, at.change), c = dot(n, at.step, self.image)
        copy(n, self.error if self.formula == 4 else at.change, self.weights)
        if self.formula != 4 and not (b > 0 and c > 0):
            clear(n * n, self.neglected)
            return
        if self.formula in (1, 3):
            axpy(n, image_weight(self.formula, b / c), self.image, self.weights)
        cdef double overlap = dot(n, self.weights, at.step)
        if not fabs(overlap) > 1e-8 * min(norm(n, self.weights) * norm(n, at.step), fabs(b)):
            return
        scale(n, 1 / overlap, self.weights)
        axpy(n, -0.5 * dot(n, self.error, at.step), self.weights, self.error)
        for i in range(n):
            axpy(i + 1, self.error[i], self.weights, self.neglected + i * n)
            axpy(i + 1, self.weights[i], self.error, self.neglected + i * n)
