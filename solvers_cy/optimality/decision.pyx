"""The one place that decides how a solve ends, from a method's proposal."""

cimport cython
from libc.math cimport INFINITY, fabs

from solvers_cy.common.gate cimport POWERS, SQUARES, Model
from solvers_cy.core.memory cimport doubles_of
from solvers_cy.core.vectors cimport max_norm
from solvers_cy.optimality.certificates cimport (
    CERTIFIED, REFUTED, STATIONARY, examine_infeasibility, find_ray, find_wrong_row,
    is_still_falling, meets_linear_constraint)
from solvers_cy.optimality.convergence cimport ConvergenceTest, decision_by
from solvers_cy.optimality.history cimport Estimate, History
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.probes cimport Probes
from solvers_cy.optimality.proposal cimport (
    CANDIDATE, DIVERGING, DRIFTING, LEAST_VIOLATION, PENALTY_LIMIT, STALLED, TARGET, TOLERANCE,
    UNDEFINED, Proposal, Tolerances)
from solvers_cy.optimality.second_order cimport SecondOrder
from solvers_cy.optimality.thresholds cimport MINUS_INFINITY, NEARBY, PRECISION, RUNAWAY
from solvers_cy.optimality.verdict cimport Verdict

# Steps beyond RUNAWAY, in which a distant minimum would be reached.
cdef const long SLOW_RUNAWAY = 100
cdef double SURE_RUNAWAY = 1e8 * RUNAWAY  # a growth that needs no ray, if f is still falling


@cython.final
cdef class OptimalityTest:
    """`floor` says that f has a known lower bound, from which $TOLB is a distance. The first
    `n_linear` constraints are linear. `checks_derivatives` is for those that the user wrote.
    `noise` is a known error of f, such as that of an integration."""

    cdef readonly History history
    cdef Model model
    cdef bint has_floor, checks_derivatives
    cdef Py_ssize_t n_linear
    cdef KktPoint point
    cdef Probes probes
    cdef ConvergenceTest convergence
    cdef Verdict verdict

    def __init__(self, Model model, Tolerances tolerances, bint floor, Py_ssize_t n_linear,
                 bint checks_derivatives, double noise=0):
        self.model, self.history = model, History(model, tolerances)
        self.has_floor, self.checks_derivatives, self.n_linear = floor, checks_derivatives, n_linear
        self.convergence = ConvergenceTest(self.history)
        self.point, self.probes = self.convergence.point, self.convergence.probes
        self.probes.known_noise = noise

    def decide(self, Proposal proposal, int form):
        cdef long before = self.model.tally.values
        cdef Verdict verdict = Verdict.__new__(Verdict)
        self.verdict = self.convergence.verdict = verdict
        self.convergence.form, verdict.is_feasible, verdict.wrong_row = form, True, -1
        try:
            verdict.decision = self.decision(proposal)
        finally:
            self.history.test_values += self.model.tally.values - before
        return verdict

    cdef int decision(self, Proposal proposal) except -1:
        cdef KktPoint point = self.point
        cdef int decision, stop = proposal.stop, form = self.convergence.form
        if stop == UNDEFINED:
            self.verdict.is_feasible, self.verdict.violation = False, INFINITY
            return UNDEFINED_START
        if not point.has_rows:
            if stop == TARGET:
                return TARGET_REACHED if self.has_floor else TARGET_WITHOUT_OPTIMUM
            decision = self.at_root(proposal)
            if decision != NO_PROGRESS or form == EQUATIONS:
                return decision
        cdef bint is_finite = point.load(proposal, stop == LEAST_VIOLATION)
        self.verdict.is_feasible, self.verdict.violation = point.feasible, point.violation
        if stop == PENALTY_LIMIT:
            return PENALTY_CHANGES
        if stop == LEAST_VIOLATION and is_finite:
            decision = self.infeasibility()
        elif stop == TARGET and point.feasible:
            return TARGET_REACHED if self.has_floor else TARGET_WITHOUT_OPTIMUM
        elif stop == DRIFTING and point.feasible:
            return self.convergence.runaway(ASYMPTOTE, None)
        elif stop == DIVERGING:
            return self.divergence(False)
        elif stop in (STALLED, TOLERANCE) and self.history.n_far_steps and (
                self.divergence(True) == UNBOUNDED):
            return UNBOUNDED
        elif not point.feasible:
            decision = NOT_FEASIBLE
        elif not (is_finite or form == NONSMOOTH) or stop in (TARGET, LEAST_VIOLATION):
            decision = NO_PROGRESS
        else:
            decision = self.convergence.optimality()
        if stop == STALLED and decision == NO_PROGRESS and proposal.meets_undefined:
            decision = DOMAIN_EDGE
        if self.checks_derivatives and decision != LOWER_POINT and (
                decision <= DECREASE_SMALL or stop in (STALLED, LEAST_VIOLATION)):
            self.verdict.wrong_row = find_wrong_row(point, self.probes, decision <= DECREASE_SMALL)
            if self.verdict.wrong_row >= 0:
                return WRONG_JACOBIAN if point.has_rows else WRONG_GRADIENT
        return decision

    cdef int at_root(self, Proposal proposal) except -1:
        """Nothing is lower than a root, so there the method's own step is evidence enough."""
        cdef Estimate estimate
        cdef int form = self.convergence.form
        if self.model.objective not in (SQUARES, POWERS):
            return NO_PROGRESS
        if form == EQUATIONS and proposal.f <= proposal.resolution:
            return DECREASE_SMALL
        if proposal.stop != CANDIDATE or not proposal.is_gauss_newton or (
                not proposal.decrease >= 0.5 * proposal.f):
            return NO_PROGRESS
        estimate.x = doubles_of(proposal.x, self.model.n)
        estimate.step, estimate.length = doubles_of(proposal.step, self.model.n), 1
        estimate.decrease, estimate.f = proposal.decrease, proposal.f
        estimate.optimality, estimate.is_steady = proposal.optimality, proposal.is_steady
        estimate.largest = max_norm(self.model.n, estimate.x)
        # A root that is only approached has long steps, and one by wrong derivatives a large f.
        if form != EQUATIONS and (
                not self.history.is_within(&estimate, NEARBY, True)
                or self.checks_derivatives and proposal.f > PRECISION ** 3 * self.history.first_f):
            return NO_PROGRESS
        return decision_by(self.history.criterion(&estimate))

    cdef int infeasibility(self) except -1:
        cdef KktPoint point = self.point
        cdef int found = examine_infeasibility(point, self.probes)
        cdef Py_ssize_t first = self.model.n_terms, m = self.model.n_constraints
        if point.feasible and found != CERTIFIED:
            return NO_PROGRESS
        if found == REFUTED:
            return self.convergence.lower_point()
        cdef double nonlinear = max_norm(m - self.n_linear, point.weights + first + self.n_linear)
        if nonlinear <= PRECISION * max_norm(m, point.weights + first):
            return INFEASIBLE if found == CERTIFIED else NOT_FEASIBLE
        if point.feasible:
            return NO_PROGRESS
        return LOCALLY_INFEASIBLE if found in (CERTIFIED, STATIONARY) else NOT_FEASIBLE

    cdef int divergence(self, bint has_stopped) except -1:
        cdef KktPoint point = self.point
        cdef History history = self.history
        cdef double growth = point.largest / history.first_size
        if not point.nearly_feasible:
            return NOT_FEASIBLE
        if point.f <= MINUS_INFINITY and point.f < RUNAWAY * -fabs(history.first_f):
            return self.convergence.runaway(UNBOUNDED if growth > 2 else POLE, None)
        ray = find_ray(point, self.probes)
        if ray is not None:
            return self.convergence.runaway(UNBOUNDED, ray)
        if growth < RUNAWAY or not is_still_falling(point) or meets_linear_constraint(
                point, self.probes):
            return NO_PROGRESS
        if growth >= SURE_RUNAWAY and not has_stopped:
            return self.convergence.runaway(UNBOUNDED, None)
        # A curved way has no ray. Then Newton's step must show that no minimum is near.
        cdef SecondOrder second = self.convergence.examine(INFINITY)
        if second.decrease < NEARBY * (history.first_f - point.f) and point.error < 0.5:
            return NO_PROGRESS
        cdef bint is_valley = second.is_complete and second.n_flat and not second.is_negative
        if has_stopped or history.n_far_steps >= SLOW_RUNAWAY or is_valley and not point.has_rows:
            return self.convergence.runaway(UNBOUNDED, None)
        return NO_PROGRESS
