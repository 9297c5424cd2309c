"""The filter line search, with second-order corrections."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, pow

from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport copy, dot, max_norm, norm
from solvers_cy.sparse.barrier cimport Barrier, PrimalDual

cdef double INFEASIBILITY_MARGIN = 1e-5, VALUE_MARGIN = 1e-8, ARMIJO = 1e-8
cdef int MOST_CORRECTIONS = 4


cdef class FilterSearch:
    def __init__(self, Barrier barrier):
        self.barrier, self.memory = barrier, Workspace()
        self.corrected = self.memory.doubles(barrier.form.m)

    cdef void begin(self) noexcept:
        cdef double size = max(self.barrier.point.infeasibility, 1)
        self.small_infeasibility = 1e-4 * size
        self.large_infeasibility = max(10 * size, self.barrier.form.m)
        self.least_worst = INFINITY
        self.forget()

    cdef void forget(self) noexcept:
        self.count = 0

    cdef double merit(self, PrimalDual* iterate) noexcept:
        return iterate.f + self.barrier.mu * iterate.logarithms

    cdef void remember(self) noexcept:
        cdef double infeasibility = self.barrier.point.infeasibility
        cdef int slot = self.count % FILTER_SIZE
        self.infeasibilities[slot] = (1 - INFEASIBILITY_MARGIN) * infeasibility
        self.values[slot] = self.merit(&self.barrier.point) - VALUE_MARGIN * infeasibility
        self.count += 1

    cdef bint passes(self, PrimalDual* iterate) noexcept:
        cdef int k
        cdef double value = self.merit(iterate)
        value -= 10 * DBL_EPSILON * fabs(value)
        for k in range(min(self.count, FILTER_SIZE)):
            if iterate.infeasibility > self.infeasibilities[k] and value > self.values[k]:
                return False
        return iterate.infeasibility <= self.large_infeasibility

    cdef bint halves_worst(self) noexcept:
        """Whether the trial's largest violation is half of the least that a point has had.

        A step that spreads one large violation thinly over the rows of a fine mesh raises their
        sum, the more the finer the mesh is. Records that halve cannot cycle.
        """
        cdef Barrier barrier = self.barrier
        return (barrier.point.infeasibility > self.small_infeasibility
                and barrier.trial.infeasibility <= self.large_infeasibility
                and max_norm(barrier.form.m, barrier.trial.c) < 0.5 * self.least_worst)

    cdef int take(self, double length) except -1:
        """Accept the trial point if it is good enough for a step of this length."""
        cdef Barrier barrier = self.barrier
        cdef double before = barrier.point.infeasibility, value = self.merit(&barrier.point)
        cdef double change = self.merit(&barrier.trial) - value - 10 * DBL_EPSILON * fabs(value)
        cdef bint descends = self.slope < 0 and length * pow(-self.slope, 2.3) > pow(before, 1.1)
        cdef bint armijo = change <= ARMIJO * length * self.slope
        if change > 1e5 * max(fabs(value), 10):
            return False
        if self.halves_worst():
            if not self.passes(&barrier.trial):
                self.forget()
            return barrier.accept()
        if not self.passes(&barrier.trial):
            return False
        if descends and before <= self.small_infeasibility:
            if not armijo:
                return False
        elif not (barrier.trial.infeasibility < (1 - INFEASIBILITY_MARGIN) * before
                  or change <= -VALUE_MARGIN * before):
            return False
        if not (descends and armijo):
            self.remember()
        return barrier.accept()

    cdef int take_projected(self) except -1:
        """With much negative curvature some variable always hits a bound: let the others go on."""
        cdef Barrier barrier = self.barrier
        if not (barrier.try_projected_step(1)
                and self.merit(&barrier.trial) < self.merit(&barrier.point) and self.take(1)):
            return False
        self.length = self.n_trials = 1
        return True

    cdef int correct(self, double fraction) except -1:
        """Bend a rejected first trial back to the constraints."""
        cdef Barrier barrier = self.barrier
        cdef double length = self.length, infeasibility = INFINITY
        cdef int i
        copy(barrier.form.m, barrier.point.c, self.corrected)
        for _ in range(MOST_CORRECTIONS):
            if barrier.trial.infeasibility > 0.99 * infeasibility:
                break
            infeasibility = barrier.trial.infeasibility
            for i in range(barrier.form.m):
                self.corrected[i] = length * self.corrected[i] + barrier.trial.c[i]
            barrier.direction(self.corrected)
            length = barrier.primal_length(fraction)
            if not barrier.try_step(length):
                break
            if self.take(self.length):
                self.length = length
                return True
        barrier.direction(barrier.point.c)
        return False

    cdef int search(self, double fraction, double max_step, bint persist) except -1:
        cdef Barrier barrier = self.barrier
        cdef double before = barrier.point.infeasibility, least = INFEASIBILITY_MARGIN
        cdef bint defined
        self.least_worst = min(self.least_worst, max_norm(barrier.form.m, barrier.point.c))
        self.slope = dot(barrier.form.n, barrier.form.gradient, barrier.dv)
        self.slope += barrier.barrier_slope()
        if self.slope < 0:
            least = min(least, VALUE_MARGIN * before / -self.slope)
            if before <= self.small_infeasibility:
                least = min(least, pow(before, 1.1) / pow(-self.slope, 2.3))
        self.length = barrier.primal_length(fraction)
        if max_step < INFINITY:
            self.length = min(self.length, max_step / norm(barrier.form.model.n, barrier.dv))
        elif barrier.form.system.graded and self.length < 1 and self.take_projected():
            return True
        for self.n_trials in range(1, 100):
            defined = barrier.try_step(self.length)
            if defined and self.take(self.length):
                return True
            if not persist:
                break
            if (self.n_trials == 1 and defined and max_step == INFINITY
                    and barrier.trial.infeasibility > max(before, 1e-12)
                    and self.correct(fraction)):
                return True
            self.length *= 0.5 if self.n_trials < 8 else 0.2
            if self.length < 0.05 * least or barrier.step_is_tiny(DBL_EPSILON / self.length):
                break
        return False
