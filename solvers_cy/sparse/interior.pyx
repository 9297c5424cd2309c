"""The primal-dual interior-point iteration."""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from solvers_cy.core.gate cimport DIRECTION, STEP
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, max_norm
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.barrier_rule cimport BarrierRule
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.judge cimport (
    GO_ON, NO_MINIMUM, OPTIMAL, SETTLED, STALLED, UNDEFINED_START, Judge)
from solvers_cy.sparse.kkt cimport KktSystem
from solvers_cy.sparse.lookout cimport Lookout
from solvers_cy.sparse.restoration cimport restore
from solvers_cy.sparse.standard_form cimport Bound, StandardForm

cdef int PATIENCE = 12  # steps that change nothing, or are tiny, before something else is tried


cdef class Interior:
    def __init__(self, StandardForm form, tolerances, double max_step, bint adaptive):
        self.form, self.model, self.max_step = form, form.model, max_step
        self.barrier = Barrier(self.form)
        self.judge = Judge(self.barrier, *tolerances)
        self.search = FilterSearch(self.barrier)
        self.rule = BarrierRule(self.judge, self.search, adaptive)
        self.lookout = Lookout(self.judge)

    def run(self, start):
        cdef int verdict
        if not self.begin(doubles_of(start, self.model.n)):
            return UNDEFINED_START
        while True:
            self.judge.examine()
            self.keep_scale()
            self.judge.report()
            verdict = self.judge.beyond_limits() or self.conclude()
            if verdict == GO_ON and self.n_idle > PATIENCE:
                verdict = STALLED
            elif verdict == GO_ON:
                verdict = self.rescue() if self.is_stuck() else self.iterate()
            if verdict == OPTIMAL or verdict == SETTLED:
                self.meet_bounds()
            if verdict != GO_ON:
                return verdict

    def solution(self):
        """The point, the optimality, the gradient, and the two kinds of multipliers."""
        cdef StandardForm form = self.form
        cdef Barrier barrier = self.barrier
        cdef int k, n = self.model.n
        clear(form.size, barrier.dv)
        for k in range(form.n_bounds):
            if barrier.z[k] > barrier.point.gaps[k] * barrier.mu or barrier.restoring:
                barrier.dv[form.bounds[k].index] += form.bounds[k].sign * barrier.z[k]
        return (to_vector(barrier.point.v, n), self.judge.optimality,
                to_vector(form.gradient, n) / form.objective_scale, form.multipliers(barrier.y),
                to_vector(barrier.dv, n) / form.objective_scale)

    def objectives(self):
        """At the start, and here."""
        return self.judge.first_f, self.judge.objective

    def faded_variables(self):
        """Some that have no effect near the solution, counted from zero."""
        return self.lookout.faded

    def is_degenerate(self):
        """Whether the constraints' forces, which cancel each other, dwarf the objective's."""
        cdef double size, pull = 0, push = 0
        cdef int i
        for i in range(self.form.n):
            size = max(fabs(self.barrier.point.v[i]), min(self.judge.first_size, 1) or 1)
            pull += fabs(self.form.gradient[i]) * size
            push += self.judge.magnitudes[i] * size
        return push > 1e5 * pull > 1e5 * self.judge.allowed_gap

    cdef int begin(self, const double* start) except -1:
        cdef StandardForm form = self.form
        cdef Barrier barrier = self.barrier
        cdef int k, n_rows = form.m - self.model.n_constraints
        for push in (1e-2, 1e-5, 1e-10):
            copy(self.model.n, start, barrier.point.v)
            if form.begin(barrier.point.v, push):
                break
        else:
            return False
        barrier.measure(&barrier.point)
        form.differentiate()
        for k in range(form.n_bounds):
            barrier.z[k] = min(1, 1e3 / barrier.point.gaps[k])
        if form.minimax:  # the terms' multipliers add up to 1
            for k in range(form.n_bounds):
                barrier.z[k] /= n_rows
                if form.bounds[k].index >= form.n and form.source_of(
                        form.slack_rows[form.bounds[k].index - form.n]) < self.model.n_terms:
                    barrier.y[form.slack_rows[form.bounds[k].index - form.n]] = barrier.z[k]
            barrier.refresh_residual()
        else:
            barrier.estimate_multipliers()
        self.rule.begin(0.1 / max(n_rows, 1))
        self.search.begin()
        return True

    cdef void keep_scale(self) noexcept:
        """The start's slope may have been no guide to the objective's size."""
        cdef double slope = max_norm(self.form.n, self.form.gradient)
        if self.form.objective_scale > 1 and slope > 1e4:
            slope = max(100 / slope, 1 / self.form.objective_scale)
            self.judge.rescale(slope)
            self.rule.forget()
            self.factored = False

    cdef int factor(self) except -1:
        self.form.load_curvature(1, self.barrier.y)
        self.factored = self.barrier.factor(self.least_shift)
        return self.factored

    cdef int conclude(self) except -1:
        cdef Judge judge = self.judge
        cdef int verdict
        cdef bint idle = self.n_idle >= 3
        if not (judge.feasible and judge.complementary and (judge.stationary or idle)):
            return GO_ON
        if self.form.spare is None:
            return self.test_second_order()
        self.form.exchange_curvatures()  # what a secant has learnt is no evidence
        self.factored = False
        verdict = self.test_second_order()
        self.barrier.return_to_point()
        self.form.exchange_curvatures()
        return verdict

    cdef int test_second_order(self) except -1:
        cdef Judge judge = self.judge
        if (not self.factored or self.form.system.shift > 0 or not judge.stationary
                or self.form.has_outer_products and self.form.falling_fast):
            self.form.falling_fast = self.form.system.graded = False
            self.least_shift = 0
            self.form.system.last_shift = 1e-12 * self.form.system.largest_entry()
            if not self.factor():
                return STALLED
        if not judge.little_to_gain():
            return GO_ON
        cdef int verdict = self.look_around()
        if verdict != OPTIMAL or judge.stationary:
            return verdict
        return GO_ON if self.is_step_damped() else SETTLED

    cdef bint is_step_damped(self) noexcept:
        """A shift shortens Newton's step, which then cannot speak for the gradient."""
        cdef KktSystem system = self.form.system
        cdef double size = max_norm(self.form.n, self.barrier.point.v)
        # The largest entry alone would not do: it may be that of one tiny variable.
        return (system.shift * size * size > 1e6 * self.judge.allowed_gap
                or system.shift > 1e-9 * system.largest_entry())

    cdef int look_around(self) except -1:
        cdef Lookout lookout = self.lookout
        cdef int verdict = NO_MINIMUM if lookout.runs_off() else lookout.look_ahead()
        if verdict == OPTIMAL and (
                self.form.system.shift > 0 and lookout.leave_saddle() or lookout.leave_plateau()):
            verdict = GO_ON
        if verdict == GO_ON:
            self.rule.forget()
            self.n_idle = 0
            self.judge.examine()
            self.judge.report()
        elif verdict == OPTIMAL and not self.judge.stationary:  # the iteration may go on
            self.barrier.return_to_point()
        return verdict

    cdef double boundary_fraction(self) noexcept:
        """How much of its way to a bound a step may go: nearly all only near the solution."""
        return 1 - min(max(self.barrier.mu, self.judge.error, 1e-12), 0.01)

    cdef bint is_stuck(self) noexcept:
        """Whether the steps, though they are accepted, bring the constraints no nearer."""
        cdef double infeasibility = self.barrier.point.infeasibility
        if self.judge.feasible or not 0.95 <= infeasibility / self.stuck_at <= 1.05:
            self.stuck_at, self.n_stuck = infeasibility, 0
        self.n_stuck += 1
        return self.n_stuck > PATIENCE or (self.n_short > PATIENCE and not self.judge.feasible)

    cdef int iterate(self) except -1:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = self.form
        cdef double fraction, dual_length = 0, f = barrier.point.f
        cdef bint moved = False, tiny = False
        if form.n_bounds:
            self.rule.choose_mode()
        if not self.factor():
            return self.rescue()
        self.model.advance()
        form.remember_slopes()
        if self.rule.free and form.n_bounds and self.rule.predict():
            fraction = self.boundary_fraction()
            dual_length = barrier.dual_length(fraction)
            moved = self.search.search(fraction, self.max_step, False)
        if not moved:
            fraction = self.boundary_fraction()
            barrier.aim_at(barrier.mu)
            if not barrier.direction(barrier.point.c):
                return self.rescue()
            tiny = self.judge.primal_error < 1e-4 and barrier.step_is_tiny(10 * DBL_EPSILON)
            if tiny:
                self.search.length = barrier.primal_length(fraction)
                moved = barrier.try_step(self.search.length) and barrier.accept()
            else:
                moved = self.search.search(fraction, self.max_step, True)
            dual_length = barrier.dual_length(fraction)
        if not moved:
            return self.rescue()
        if dual_length < 0.1 * self.search.length:  # one multiplier must not hold back the rest
            dual_length = self.search.length
        axpy(form.m, self.search.length, barrier.dy, barrier.y)
        barrier.move_bound_multipliers(dual_length)
        barrier.refresh_residual()
        form.update_secant(barrier.trial.v, barrier.point.v, barrier.y)
        self.learn(f, tiny, dual_length)
        self.n_shifted = self.n_shifted + 1 if form.system.shift > 0 else 0
        form.system.graded = self.n_shifted >= 3
        return GO_ON

    cdef int learn(self, double previous_f, bint tiny, double dual_length) except -1:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = self.form
        cdef double length = self.search.length
        cdef bint idle = tiny or (
            fabs(barrier.point.f - previous_f) <= self.judge.allowed_gap * 1e-4
            + 100 * DBL_EPSILON * fabs(previous_f)
            and barrier.step_is_tiny(self.judge.step_tolerance / length))
        self.rule.exhausted = idle
        if barrier.mu <= 2 * self.judge.least_mu or form.n_bounds == 0:
            self.n_idle = self.n_idle + 1 if idle else 0
        self.n_short = self.n_short + 1 if length < 1e-3 else 0
        form.falling_fast = barrier.point.f < 0.8 * previous_f
        self.least_shift = 0.01 * self.least_shift if self.least_shift > 1e-10 else 0
        if self.search.n_trials > 1:  # a shift that is barely enough gives steps that are too long
            form.system.last_shift *= 3 * self.search.n_trials
        if self.model.topics & DIRECTION:
            self.model.detail(DIRECTION, "Newton's step", {
                "barrier": barrier.mu / form.objective_scale, "shift": form.system.shift,
                "constraints' shift": form.system.row_shift, "adaptive barrier": self.rule.free})
        if self.model.topics & STEP:
            self.model.detail(STEP, "filter search", {
                "length": length, "dual length": dual_length, "trials": self.search.n_trials})
        return 0

    cdef int rescue(self) except -1:
        """No step was found: restore feasibility, or else damp the steps."""
        cdef Barrier barrier = self.barrier
        barrier.return_to_point()
        self.n_short, self.n_stuck, self.factored = 0, 0, False
        self.form.system.graded = False
        if self.form.secant is not None:
            self.form.secant.reset()
        if self.rule.free and self.form.n_bounds:
            self.rule.hold(max(barrier.mean_complementarity(), barrier.mu))
        if self.judge.primal_error > 1e-9 and not (
                self.judge.feasible and self.judge.primal_error < 1e-6):
            self.n_rescues += self.judge.feasible
            return restore(self.search, self.judge) if self.n_rescues < 20 else STALLED
        self.search.forget()
        self.rule.exhausted = True
        if barrier.mu <= 2 * self.judge.least_mu or self.form.n_bounds == 0:
            self.n_idle += 3
            self.least_shift = max(1e3 * self.form.system.shift, 1e-4)
        self.n_rescues += 1
        barrier.move_bound_multipliers(1)
        return GO_ON if self.n_rescues < 40 else STALLED

    cdef int meet_bounds(self) except -1:
        """Put the variables that press on a bound onto it, if the point stays a solution."""
        cdef Barrier barrier = self.barrier
        cdef Judge judge = self.judge
        cdef Bound* bound
        cdef int k, count = 0
        cdef double violation = judge.violation
        cdef bint stationary = judge.stationary
        copy(self.form.size, barrier.point.v, barrier.trial.v)
        for k in range(self.form.n_bounds):
            bound = self.form.bounds + k
            if bound.index < self.model.n and barrier.point.gaps[k] < min(
                    1e-3 * barrier.z[k], 1e-7 * max(fabs(bound.value), 1)):
                barrier.trial.v[bound.index] = bound.value
                count += 1
        if count == 0 or not barrier.measure(&barrier.trial) or not barrier.accept():
            return 0
        barrier.refresh_residual()
        judge.examine()
        if not (judge.feasible and judge.complementary and judge.stationary >= stationary
                and judge.violation <= max(violation, 1e-3 * judge.violation_tolerance)
                and barrier.point.f <= barrier.trial.f + judge.allowed_gap):
            self.model.value(barrier.trial.v)
            barrier.accept()
            barrier.refresh_residual()
            judge.examine()
        return 0
