"""Newton's method for a square system, damped by Deuflhard's natural monotonicity test.

A step is accepted if the next Newton correction, with the same Jacobian, is shorter. Unlike the
sum of squares, that does not depend on how the equations are scaled or combined, so the full step
is taken on discretized differential equations where descent methods creep.
"""

from libc.math cimport INFINITY

from solvers_cy.common.gate cimport STEP
from solvers_cy.core.vectors cimport axpy, copy, max_norm, norm
from solvers_cy.dense.driver cimport Driver
from solvers_cy.dense.parts cimport Direction, Iterate
from solvers_cy.optimality.proposal cimport GOING, STALLED
from solvers_cy.sparse.jacobians cimport SparseJacobian

# A damping factor below this means that a singular Jacobian is near, which a trust region can pass.
cdef double LEAST_DAMPING = 1e-3
cdef double MOST_GROWTH = 4  # of the damping factor from one iteration to the next

cdef enum:
    # The test alone can cycle. So many steps without a new lowest sum of squares end the method.
    MAX_UPHILL_STEPS = 12


cdef class ProjectedIterate(Iterate):
    """Trials are projected onto the bounds, but no variable is held there: a root needs all."""

    cdef int classify(self) except -1:
        self.reduced = self.gradient
        self.optimality = max_norm(self.n, self.gradient)
        return 0


cdef class DampedNewton(Driver):
    """Where it gives up, it first returns to the point with the lowest sum of squares."""

    cdef SparseJacobian jacobian
    cdef double* correction
    cdef double* best_x
    cdef double damping, best_f
    cdef int n_uphill
    cdef bint has_given_up

    def __init__(self, SparseJacobian jacobian):
        cdef Iterate at = ProjectedIterate(jacobian.model)
        Driver.__init__(self, at, Direction(jacobian))
        self.jacobian, self.is_gauss_newton = jacobian, True
        self.spare_steps = MAX_UPHILL_STEPS
        self.correction, self.best_x = self.memory.doubles(at.n), self.memory.doubles(at.n)

    cdef void renew(self) noexcept:
        Driver.renew(self)
        self.damping, self.best_f, self.has_given_up = 1, INFINITY, False

    cdef int iterate(self) except -1:
        cdef Iterate at = self.at
        cdef double f, length, contraction
        cdef int stop
        if self.has_given_up:
            return STALLED
        self.n_uphill += 1
        if at.f < self.best_f:
            self.best_f, self.n_uphill = at.f, 0
            copy(at.n, at.x, self.best_x)
        if self.n_uphill >= MAX_UPHILL_STEPS or not self.jacobian.factor(at, 0):
            return self.give_up()
        self.jacobian.newton_step(at, self.step)
        stop = self.consult(1, at.f)
        if stop != GOING:
            return stop
        length = norm(at.n, self.step)
        self.damping = min(MOST_GROWTH * self.damping, 1, self.longest_step() / length)
        while self.damping >= LEAST_DAMPING and 0 < length < INFINITY:
            self.advance()
            f, contraction = at.try_step(self.step, self.damping, True), INFINITY
            if f < INFINITY:
                self.jacobian.step_for(at, self.model.terms, self.correction)
                contraction = norm(at.n, self.correction) / length
            if self.model.topics & STEP:
                self.model.detail(STEP, "trial", {
                    "damping": self.damping, "objective": f, "contraction": contraction})
            if contraction <= 1 - self.damping / 4 and self.jacobian.gradient(
                    at, at.trial_gradient):
                return self.move(f)
            self.damping = self.shortened(length) if contraction < INFINITY else self.damping / 4
        return self.give_up()

    cdef double shortened(self, double length) noexcept:
        """The damping at which the nonlinearity that the last trial showed would be tolerable."""
        axpy(self.at.n, self.damping - 1, self.step, self.correction)
        cdef double share = 0.5 * self.damping * length / norm(self.at.n, self.correction)
        return self.damping * min(max(share, 0.1), 0.5)

    cdef int give_up(self) except -1:
        cdef Iterate at = self.at
        cdef double f
        self.has_given_up = True
        if not at.f > self.best_f:
            return STALLED
        copy(at.n, self.best_x, self.step)
        axpy(at.n, -1, at.x, self.step)
        self.advance()
        f = at.try_step(self.step, 1, True)
        if f < INFINITY and self.jacobian.gradient(at, at.trial_gradient):
            return self.move(f)
        return STALLED
