"""The choice of the barrier parameter.

It follows Mehrotra's predictor while the error of the optimality conditions keeps falling. When it
does not, the parameter is held until its barrier problem is solved, as Nocedal, Wächter and Waltz
propose.
"""

from libc.math cimport INFINITY, fabs, pow, sqrt

from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.standard_form cimport Bound
from solvers_cy.sparse.stopping cimport StoppingRule


cdef class BarrierRule:
    def __init__(self, StoppingRule stopping, FilterSearch search, bint adaptive):
        self.barrier, self.stopping, self.search = stopping.barrier, stopping, search
        self.adaptive = adaptive

    cdef void begin(self, double mu) noexcept:
        self.barrier.mu = self.first_mu = mu
        self.largest_mu = max(10 * self.barrier.mean_complementarity(), mu)
        self.free = self.adaptive

    cdef void forget(self) noexcept:
        self.n_errors = 0
        self.search.forget()

    cdef void hold(self, double mu) noexcept:
        self.free, self.barrier.mu = False, min(mu, self.largest_mu)
        self.search.forget()

    cdef bint is_solved(self) noexcept:
        cdef Barrier barrier = self.barrier
        cdef int k, count = barrier.form.n_bounds
        cdef double total = 0, error = 0
        for k in range(count):
            total += barrier.z[k]
            error = max(error, fabs(barrier.z[k] * barrier.point.gaps[k] - barrier.mu))
        for k in range(barrier.form.m):
            total += fabs(barrier.y[k])
        total /= max(count + barrier.form.m, 1)
        error = max(error, self.stopping.dual_error) / max(0.01 * total, 1)
        return self.exhausted or max(error, self.stopping.primal_error) <= 10 * barrier.mu

    cdef double objective_size(self) noexcept:
        cdef double first = self.barrier.form.objective_scale * self.stopping.first_f
        return max(fabs(self.barrier.point.f), fabs(first)) or INFINITY

    cdef void choose_mode(self) noexcept:
        cdef Barrier barrier = self.barrier
        cdef bint progress = self.n_errors < REFERENCES
        cdef int k
        cdef double wanted
        for k in range(min(self.n_errors, REFERENCES)):
            progress |= self.stopping.error <= 0.99 * self.errors[k]
        if self.free and not progress:
            self.hold(max(0.8 * barrier.mean_complementarity(), self.stopping.least_mu))
        elif not self.free and self.is_solved():
            self.free, self.n_held = self.adaptive and progress, 0
            while barrier.mu > self.stopping.least_mu and self.is_solved():
                barrier.mu = max(
                    min(0.2 * barrier.mu, pow(barrier.mu, 1.5)), self.stopping.least_mu)
                self.exhausted = False
                self.search.forget()
        elif not self.free:
            self.n_held += 1
            # A long way along curved constraints is slow when the point hugs them.
            wanted = min(0.1 * sqrt(self.stopping.error), self.first_mu)
            if barrier.form.system.shift > 0 and self.search.length < 0.1:
                wanted = min(100 * barrier.mu, 10 * self.first_mu)  # a high barrier is convex
            # A barrier that outweighs the objective drives the variables off their bounds for ever.
            wanted = min(wanted, self.objective_size() / barrier.form.n_bounds)
            if self.n_held > 20 and wanted > 10 * barrier.mu and self.n_raises < 5:
                barrier.mu, self.n_held = wanted, 0
                self.n_raises += 1
                self.search.forget()
        self.exhausted = False
        if self.free:
            self.errors[self.n_errors % REFERENCES] = self.stopping.error
            self.n_errors += 1

    cdef int predict(self) except -1:
        """Choose mu by how far a step with none would get, and correct for its curvature."""
        cdef Barrier barrier = self.barrier
        cdef Bound* bounds = barrier.form.bounds
        cdef int k, count = barrier.form.n_bounds
        cdef double primal, dual, least, reached = 0, mean = barrier.mean_complementarity()
        barrier.aim_at(0)
        barrier.direction(barrier.point.c)
        primal, dual = barrier.primal_length(1), barrier.dual_length(1)
        for k in range(count):
            reached += (barrier.z[k] + dual * barrier.dz[k]) * (
                barrier.point.gaps[k] + primal * bounds[k].sign * barrier.dv[bounds[k].index])
        # With a shift the step is not Newton's, and how far it gets says little.
        least = 0.8 if barrier.form.system.shift > 0 else 0.01
        barrier.mu = mean * pow(min(max(reached / count / mean, least), 1), 3)
        # A barrier that vanishes long before the residuals traps the point at its bounds.
        barrier.mu = max(barrier.mu, min(0.1 * mean, 0.01 * self.stopping.error))
        barrier.mu = min(max(barrier.mu, self.stopping.least_mu), self.largest_mu)
        barrier.aim_at(barrier.mu)
        for k in range(count):
            barrier.targets[k] -= barrier.dz[k] * bounds[k].sign * barrier.dv[bounds[k].index]
        barrier.direction(barrier.point.c)
        self.search.forget()
        return min(barrier.primal_length(1), barrier.dual_length(1)) >= 0.9 * min(primal, dual)
