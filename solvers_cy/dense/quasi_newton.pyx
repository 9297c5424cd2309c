"""Estimates of a Jacobian from values alone: rank-one updates, and differences."""

from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, isfinite, sqrt

from solvers_cy.common.gate cimport DIRECTION, Model
from solvers_cy.core.memory cimport Workspace, to_matrix
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, norm, scale
from solvers_cy.dense.jacobians cimport DenseJacobian, JacobianEstimate
from solvers_cy.dense.parts cimport Iterate


cdef class BroydenUpdate(JacobianEstimate):
    """A += (y - A s) v' / v's, where `formula`, which is $MET, chooses v."""

    cdef int formula
    cdef bint has_factors, has_stepped
    cdef double* step
    cdef double* earlier_step
    cdef double* weights
    cdef double* work
    cdef double* change
    cdef double* image
    cdef double* mixture
    cdef double* leg
    cdef double* leg_image

    def __init__(self, Py_ssize_t n, Py_ssize_t m, int formula, bint has_factors):
        self.formula, self.has_factors = formula, has_factors
        self.memory = Workspace()
        self.step, self.earlier_step = self.memory.doubles(n), self.memory.doubles(n)
        self.weights, self.work = self.memory.doubles(n), self.memory.doubles(n)
        self.leg, self.leg_image = self.memory.doubles(n), self.memory.doubles(n)
        self.new_residuals, self.change = self.memory.doubles(m), self.memory.doubles(m)
        self.image, self.mixture = self.memory.doubles(m), self.memory.doubles(m)

    cdef void renew(self) noexcept:
        JacobianEstimate.renew(self)
        self.has_stepped = False

    cdef int revise(self, DenseJacobian jacobian, Iterate at) except -1:
        cdef Py_ssize_t i, n = jacobian.n, m = jacobian.m
        cdef double* weights = self.weights
        self.step, self.earlier_step = self.earlier_step, self.step
        for i in range(n):
            self.step[i] = at.trial[i] - at.x[i]
        for i in range(m):
            self.change[i] = self.new_residuals[i] - jacobian.residuals[i]
        jacobian.apply(at, self.step, self.image)
        self.choose_weights(jacobian, at)
        if self.formula in (6, 8) and self.has_stepped:
            self.keep_earlier_secant(n)
        self.has_stepped = True
        if not fabs(dot(n, weights, self.step)) > 1e-4 * norm(n, weights) * norm(n, self.step):
            weights = self.step
        cdef double overlap = dot(n, weights, self.step)
        if overlap == 0:
            return 0
        for i in range(m):
            axpy(n, (self.change[i] - self.image[i]) / overlap, weights, jacobian.matrix + i * n)
        if at.model.topics & DIRECTION:
            at.model.detail(DIRECTION, "update", {"Jacobian": to_matrix(jacobian.matrix, m, n)})
        return 0

    cdef int choose_weights(self, DenseJacobian jacobian, Iterate at) except -1:
        cdef Py_ssize_t n = jacobian.n, m = jacobian.m
        if self.formula == 2:
            jacobian.apply_transposed(at, self.change, self.weights)
        elif self.formula == 3:
            self.fit_change(jacobian, at)
        elif self.formula == 4:
            jacobian.apply_transposed(at, jacobian.residuals, self.weights)
            at.mask(self.weights)
        elif self.formula in (5, 6):
            self.fit_change(jacobian, at)
            bisect(n, self.step, self.weights)
        elif self.formula in (7, 8):
            copy(m, self.change, self.mixture)
            bisect(m, self.image, self.mixture)
            jacobian.apply_transposed(at, self.mixture, self.weights)
        else:
            copy(n, self.step, self.weights)
        return 0

    cdef int fit_change(self, DenseJacobian jacobian, Iterate at) except -1:
        """Set `weights` to the least-squares solution of A v = y, by factors or else by CGLS."""
        cdef Py_ssize_t n = jacobian.n
        cdef double* residual = self.work
        jacobian.apply_transposed(at, self.change, residual)
        at.mask(residual)
        if self.has_factors and jacobian.factor_modified(at):
            return jacobian.solve(at, residual, self.weights)
        cdef double square = dot(n, residual, residual), first = square, previous, length
        clear(n, self.weights)
        copy(n, residual, self.leg)
        for _ in range(2 * n):
            if not square > DBL_EPSILON * first:
                break
            jacobian.apply(at, self.leg, self.mixture)
            length = square / dot(jacobian.m, self.mixture, self.mixture)
            axpy(n, length, self.leg, self.weights)
            jacobian.apply_transposed(at, self.mixture, self.leg_image)
            at.mask(self.leg_image)
            axpy(n, -length, self.leg_image, residual)
            previous, square = square, dot(n, residual, residual)
            scale(n, square / previous, self.leg)
            axpy(n, 1, residual, self.leg)
        return 0

    cdef void keep_earlier_secant(self, Py_ssize_t n) noexcept:
        cdef double* earlier = self.earlier_step
        cdef double square = dot(n, earlier, earlier)
        if dot(n, earlier, self.step) ** 2 < 0.8 * square * dot(n, self.step, self.step):
            axpy(n, -dot(n, earlier, self.weights) / square, earlier, self.weights)


cdef void bisect(Py_ssize_t n, const double* first, double* second) noexcept:
    """Turn `second` into the line that halves the sharper angle between the two."""
    axpy(n, copysign(norm(n, second) / norm(n, first), dot(n, first, second)), first, second)


cdef class ForwardDifferences(JacobianEstimate):
    cdef double* probe

    def __init__(self, Py_ssize_t n, Py_ssize_t m):
        self.memory = Workspace()
        self.new_residuals, self.probe = self.memory.doubles(m), self.memory.doubles(n)
        self.strays = True

    cdef int revise(self, DenseJacobian jacobian, Iterate at) except -1:
        cdef Model model = at.model
        cdef Py_ssize_t i, j, n = jacobian.n
        cdef double step, x
        copy(n, at.trial, self.probe)
        for j in range(n):
            x = at.trial[j]
            step = sqrt(DBL_EPSILON) * (max(fabs(x), 0.01 * min(at.extent[j], 1)) or 1)
            step = copysign(step, (model.upper[j] - x > x - model.lower[j]) - 0.5)
            self.probe[j] = min(max(x + step, model.lower[j]), model.upper[j])
            step = self.probe[j] - x
            if step != 0 and isfinite(model.value_only(self.probe)):  # else the old column stays
                for i in range(jacobian.m):
                    jacobian.matrix[i * n + j] = (model.terms[i] - self.new_residuals[i]) / step
            self.probe[j] = x
        return 0
