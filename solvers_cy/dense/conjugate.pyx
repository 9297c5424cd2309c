"""Nonlinear conjugate gradients: each direction from the gradient and the last step alone."""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport DIRECTION
from solvers_cy.core.vectors cimport dot
from solvers_cy.dense.parts cimport Curvature, Iterate


cdef class ConjugateGradients(Curvature):
    """The direction is -gradient_weight g + step_weight s, in the terms of $MET, $MET1, $MET2."""

    cdef int formula, restart_rule
    cdef bint scaled
    cdef long cycle
    cdef double gradient_weight, step_weight
    # Inner products over the free variables of g, the last gradient h, s and y.
    cdef double gg, hh, gy, sy, sg, yy

    def __init__(self, Py_ssize_t n, int formula, int restart_rule, bint scaled):
        Curvature.__init__(self, n)
        self.formula, self.restart_rule, self.scaled = formula, restart_rule, scaled

    cdef int refresh(self, Iterate at) except -1:
        self.gradient_weight, self.step_weight, self.cycle = 1, 0, 0
        self.gg = dot(self.n, at.reduced, at.reduced)
        self.sized = False
        return True

    cdef int restart(self, Iterate at) except -1:
        return (self.step_weight != 0 or self.sized) and self.refresh(at)

    cdef int update(self, Iterate at) except -1:
        cdef double gg = 0, gy = 0, sy = 0, sg = 0, yy = 0, s, y, g
        cdef double last_weight = self.gradient_weight
        cdef Py_ssize_t i
        at.mask(at.step)
        at.mask(at.change)
        for i in range(self.n):
            s, y, g = at.step[i], at.change[i], at.reduced[i]
            gg += g * g
            gy += g * y
            sy += s * y
            sg += s * g
            yy += y * y
        self.hh, self.gg, self.gy, self.sy, self.sg, self.yy = self.gg, gg, gy, sy, sg, yy
        self.cycle += 1
        self.gradient_weight, self.step_weight = 1, 0
        if sy > 0 and at.previous_slope < 0:
            self.combine(at, at.step_length * last_weight or -at.previous_slope / self.hh)
        if not (fabs(self.step_weight) < INFINITY and 0 < self.gradient_weight < INFINITY):
            self.gradient_weight, self.step_weight = 1, 0
        if self.step_weight == 0:
            self.cycle = 0
            at.model.tally.restarts += self.formula != 0  # steepest descent has nothing to forget
        if at.model.topics & DIRECTION:
            at.model.detail(DIRECTION, "update", {
                "weight of the gradient": self.gradient_weight,
                "weight of the last step": self.step_weight})
        return True

    cdef int combine(self, Iterate at, double length) except -1:
        """`length` is the last step over the last unscaled direction."""
        cdef double beta = 0
        if self.formula == 1:
            beta = self.gg / self.hh
        elif self.formula == 2:
            beta = self.gy / self.hh
        elif self.formula == 3:
            beta = self.gy * length / self.sy
        self.step_weight = self.safeguarded(beta, self.gg / self.hh, length) / length
        self.sized = self.scaled
        if self.scaled:  # so that the full step would be exact if the curvature stayed as it was
            self.gradient_weight = self.sy / self.yy
            self.step_weight *= self.gradient_weight
        return 0

    cdef double safeguarded(self, double beta, double plain, double length) noexcept:
        """beta, or 0 for a restart. `plain` is Fletcher and Reeves's."""
        cdef int rule = self.restart_rule
        cdef double overlap = fabs(self.gg - self.gy)  # of successive gradients
        if beta <= 0 or rule == 1 and self.cycle > self.n:
            return 0
        if rule == 2:
            return min(beta, 1.34 * plain)
        if rule == 3:
            return beta if 0.74 * plain <= beta <= 1.34 * plain else 0
        if rule == 4 and overlap > 0.2 * self.gg:
            return 0
        if rule == 5 and fabs(beta / length * self.sy - self.gy) > 0.1 * sqrt(self.yy * self.gg):
            return 0  # the new direction is far from conjugate to the last
        if rule == 6 and overlap > 0.5 * sqrt(self.gg * self.hh):
            return 0
        return beta if self.cycle <= 12 * self.n else 0

    cdef int factor_modified(self, Iterate at) except -1:
        return True

    cdef int newton_step(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        for i in range(self.n):
            out[i] = self.step_weight * at.step[i] - self.gradient_weight * at.reduced[i]
        return 0


cdef class GeneralizedGradients(ConjugateGradients):
    """After Liu and Storey: Newton's step in the plane of the gradient and the last step."""

    cdef double* image

    def __init__(self, Py_ssize_t n, int restart_rule):
        ConjugateGradients.__init__(self, n, 3, restart_rule, True)
        self.image = self.memory.doubles(n)

    cdef int combine(self, Iterate at, double length) except -1:
        at.model.hessian_product(1, NULL, at.reduced, self.image)
        cdef double curvature = dot(self.n, at.reduced, self.image)
        cdef double determinant = curvature * self.sy - self.gy * self.gy
        self.sized = 0 < curvature < INFINITY
        if not self.sized:
            return 0
        self.gradient_weight = self.gg / curvature
        if not determinant > 1e-10 * curvature * self.sy:
            return 0
        cdef double by_gradient = (self.gg * self.sy - self.gy * self.sg) / determinant
        cdef double by_step = (self.gg * self.gy - curvature * self.sg) / determinant
        cdef double beta = self.safeguarded(
            by_step / by_gradient * length, self.gg / self.hh, length)
        if by_gradient > 0 and beta > 0:
            self.gradient_weight, self.step_weight = by_gradient, beta * by_gradient / length
        return 0
