"""Sequential programming in a trust region, with a filter for the nonlinear constraints."""

cimport cython
from libc.math cimport fabs

from solvers_cy.constrained.hessians cimport HessianModel
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.method cimport Method
from solvers_cy.constrained.program cimport SOLVED
from solvers_cy.constrained.restoration cimport restore
from solvers_cy.constrained.stopping cimport Limits
from solvers_cy.constrained.subproblem cimport Subproblem
from solvers_cy.core.vectors cimport copy, max_norm
from solvers_cy.optimality.proposal cimport GOING, STALLED

cdef enum:
    FILTER_SIZE = 64

# A modest first step keeps the method in the basin of its start; the region soon grows.
cdef double FIRST_RADIUS = 0.25


@cython.final
cdef class TrustRegion(Method):
    """A first radius of zero is chosen by the method."""

    cdef bint corrects
    cdef int n_restorations  # after a stall
    # Pairs of violation and objective that a trial must improve on, in one or the other.
    cdef double filter_violations[FILTER_SIZE]
    cdef double filter_values[FILTER_SIZE]
    cdef int filter_size
    cdef double ceiling  # of the violation
    cdef double violation  # of the iterate, in units

    def __init__(self, Iterate iterate, Limits limits, HessianModel curvature, int solver,
                 bint corrects, double first_radius):
        Method.__init__(self, iterate, limits, curvature, solver)
        self.corrects = corrects
        self.radius = first_radius / max_norm(iterate.n, iterate.sizes) or FIRST_RADIUS

    cdef int prepare(self) except -1:
        cdef Iterate iterate = self.iterate
        iterate.inspect_hessian(self.hessian)
        self.clear_filter()
        self.violation = iterate.total_excess(iterate.values)
        if self.violation > 0 and not self.stopping.is_feasible() and (
                self.subproblem.is_out_of_reach(self.radius)):
            return self.leave_to_restoration()
        self.estimate_multipliers()
        self.curvature.restart()
        return GOING

    cdef int make_step(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        cdef int stop
        cdef double predicted, length, quality
        cdef bint rejected = False, accepted, at_edge
        # Damping by the error of the optimality conditions keeps weak negative curvature, as
        # near a solution that is not isolated, from sending every step to the region's edge.
        cdef double error = self.stopping.measure_residual()
        self.violation = iterate.total_excess(iterate.values)
        while True:
            if self.find_step() != SOLVED:
                return self.leave_to_restoration()
            if subproblem.at_edge and subproblem.program.bent and error > 0:
                subproblem.damping = 0.3 * error / self.radius
                stop = self.find_step()
                subproblem.damping = 0
                if stop != SOLVED:
                    return self.leave_to_restoration()
            stop = self.test()
            if stop != GOING:
                return stop
            predicted, length, at_edge = subproblem.decrease, subproblem.length, subproblem.at_edge
            if not rejected and at_edge and self.violation == 0 and self.radius < 1e12 and (
                    0 < predicted < 1e2 * iterate.f_noise) and length >= 0.999 * self.radius:
                self.radius *= 10  # too short a step for its effect to be seen
                continue
            if (not rejected and self.violation == 0 and length > 1e-3
                    and predicted > 10 * (iterate.f - self.limits.lowest_value) > 0):
                self.radius, rejected = 0.5 * length, True
                continue
            if length < (1e-13 if rejected else 1e-300):
                return self.end_stall()
            copy(iterate.n, subproblem.step, self.taken)
            accepted = iterate.try_step(self.taken, 1)
            if accepted:
                accepted = self.is_acceptable(predicted)
                if not accepted and self.corrects:
                    self.tell_trial("trial", length, False)
                    accepted = self.try_correction(predicted)
            quality = self.quality(predicted, length) if accepted else 0
            if accepted and self.violation > 0 and (
                    predicted <= 0 or iterate.f - iterate.trial_f < 0.1 * predicted):
                self.add_to_filter()
            accepted = accepted and iterate.accept()
            self.tell_trial("trial", length, accepted)
            if accepted:
                break
            if not iterate.doubt_linearity():
                self.radius, rejected = (0.2 if rejected else 0.4) * length, True
        if quality > 0.5 and not rejected:
            self.radius = max(self.radius, (4 if quality > 0.95 else 2) * length)
        elif quality < 0.1:
            self.radius = max(0.5 * self.radius, 0.5 * length) if not at_edge else 0.7 * length
        self.curvature.update()
        stop = self.stopping.count_step()
        return self.end_stall() if stop == STALLED else stop

    cdef int end_stall(self) except -1:
        if not self.stopping.is_feasible():
            self.n_restorations += 1
            return self.leave_to_restoration() if self.n_restorations < 10 else STALLED
        return self.stall()

    cdef int leave_to_restoration(self) except -1:
        cdef int stop
        if self.stopping.is_feasible():
            return self.stall()
        self.add_to_filter()
        stop = restore(self, False)
        if stop != GOING:
            return stop
        if not self.tolerates():
            self.clear_filter()
        self.stopping.steady_count = 0
        self.estimate_multipliers()
        self.model.tally.restarts += 1
        self.curvature.restart()
        return GOING

    cdef int try_correction(self, double predicted) except -1:
        """Fletcher's second-order correction, evaluated only if it is small and promising."""
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        if not iterate.is_maximum and iterate.total_excess(iterate.trial_values) == 0:
            return False
        return (subproblem.correct(self.radius, self.taken, 0.7)
                and iterate.try_step(subproblem.step, 1) and self.is_acceptable(predicted))

    cdef bint is_acceptable(self, double predicted) noexcept:
        cdef Iterate iterate = self.iterate
        cdef double violation = iterate.total_excess(iterate.trial_values)
        cdef double f = iterate.trial_f - iterate.f_noise
        if not self.passes(violation, f):
            return False
        if f - iterate.f > 1e2 * max(fabs(predicted), iterate.variation) > 0:
            return False  # no gain in feasibility is worth a step onto a wall of the objective
        if predicted > 0 and self.violation <= 1e-4 and (
                predicted >= self.violation * self.stopping.scale()):
            return iterate.f - f >= 1e-2 * predicted
        if self.violation == 0:
            return f <= iterate.f
        return self.improves(violation, f, self.violation, iterate.f)

    cdef double quality(self, double predicted, double length) noexcept:
        """1 where the models of the objective and of the constraints both foretold the trial."""
        cdef Iterate iterate = self.iterate
        cdef double violation = iterate.total_excess(iterate.trial_values)
        cdef double of_objective = 1, of_constraints = 1
        if predicted > iterate.f_noise:
            of_objective = (iterate.f - iterate.trial_f) / predicted
        if violation > 0:
            of_constraints = 1 - violation / max(self.violation, 0.5 * min(length, 1))
        if self.violation > 1e-4 and violation < self.violation:
            return of_constraints
        return min(of_objective, of_constraints)

    cdef bint improves(self, double violation, double f, double old_violation,
                       double old_f) noexcept:
        return (violation <= 0.99 * old_violation
                or f < old_f - 1e-4 * violation * self.stopping.scale())

    cdef bint passes(self, double violation, double f) noexcept:
        cdef int k
        for k in range(self.filter_size):
            if not self.improves(violation, f, self.filter_violations[k], self.filter_values[k]):
                return False
        return violation <= self.ceiling

    cdef bint renew_units(self) noexcept:
        if not self.iterate.renew_units(False):
            return False
        self.clear_filter()
        return True

    cdef bint tolerates(self) noexcept:
        return self.passes(self.iterate.total_excess(self.iterate.values), self.iterate.f)

    cdef void clear_filter(self) noexcept:
        self.filter_size = 0
        self.ceiling = max(1, 1.25 * self.iterate.total_excess(self.iterate.values))

    cdef void add_to_filter(self) noexcept:
        cdef int k, kept = 0, worst = 0
        cdef double violation = self.violation, f = self.iterate.f
        for k in range(self.filter_size):
            if self.filter_violations[k] < violation or self.filter_values[k] < f:
                self.filter_violations[kept] = self.filter_violations[k]
                self.filter_values[kept] = self.filter_values[k]
                if self.filter_violations[kept] > self.filter_violations[worst]:
                    worst = kept
                kept += 1
        if kept == FILTER_SIZE:  # the ceiling stands in for the pair that gives way
            self.ceiling, kept = self.filter_violations[worst], worst
        else:
            self.filter_size = kept + 1
        self.filter_violations[kept], self.filter_values[kept] = violation, f
