"""The primal-dual interior-point iteration."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from solvers_cy.common.gate cimport DIRECTION, STEP, SUBPROBLEM, SUBPROBLEM_STEP
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, max_norm, scale
from solvers_cy.optimality.history cimport History
from solvers_cy.optimality.proposal cimport (
    AT_START, GOING, LEAST_VIOLATION, STALLED, TOLERANCE, UNDEFINED, Proposal)
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.barrier_rule cimport BarrierRule
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.restoration cimport restore
from solvers_cy.sparse.standard_form cimport Bound, StandardForm
from solvers_cy.sparse.stopping cimport StoppingRule

cdef int PATIENCE = 12  # steps that change nothing, or are tiny, before something else is tried
cdef int MOST_RETURNS = 3  # to the best feasible point
cdef double RETURN_SHARE = 0.1  # of the infeasibility at which it was stuck: the new limit
# How far a start is pushed off its bounds. Where the model is undefined, the next is tried.
cdef tuple COLD_PUSHES = (1e-2, 1e-5, 1e-10), WARM_PUSHES = (1e-5, 1e-10)
cdef double COLD_MU = 0.1, WARM_MU = 1e-6
# Of a sum of squares at the start: the most that the first complementarity gap may be.
cdef double FIRST_GAP_SHARE = 0.01


cdef double lighten_barrier(Interior self) except -1:
    """A sum of squares can fall by no more than its value. The barrier of thousands of bounds may
    far outweigh that, and would drive the point out of its basin. Gives the factor of the change.
    """
    cdef Barrier barrier = self.barrier
    cdef int n_bounds = self.form.n_bounds
    cdef double gap = n_bounds * barrier.mean_complementarity()
    cdef double factor, most = FIRST_GAP_SHARE * barrier.point.f
    if not (self.form.has_outer_products and 0 < most < gap):
        return 1
    factor = max(most / gap, WARM_MU / COLD_MU)
    scale(n_bounds, factor, barrier.z)
    barrier.estimate_multipliers()
    return factor


cdef class Interior:
    def __init__(self, StandardForm form, History history, double max_step, bint adaptive):
        self.form, self.model, self.max_step = form, form.model, max_step
        self.barrier = Barrier(self.form)
        self.stopping = StoppingRule(self.barrier, history)
        self.search = FilterSearch(self.barrier)
        self.rule = BarrierRule(self.stopping, self.search, adaptive)
        self.best_x, self.best_f = self.barrier.memory.doubles(self.model.n), INFINITY

    def propose_start(self, start, multipliers):
        """The start as it is, with the multipliers that fit it; None if it is infeasible."""
        cdef const double* x = doubles_of(start, self.model.n)
        if not (self.model.value(x) < INFINITY
                and self.model.violation() <= self.stopping.tolerances.violation
                and self.begin(x, (0,))):
            return None
        self.barrier.mu = 0
        self.start_warm(multipliers)
        self.stopping.examine()
        self.stopping.record()
        self.stopping.begun = False
        return self.proposal(AT_START)

    def run(self, start, bint is_warm, multipliers):
        """The first proposal. A warm start may come with the constraints' multipliers."""
        cdef int n_terms = max(self.form.m - self.model.n_constraints, 1)
        if not self.begin(doubles_of(start, self.model.n), WARM_PUSHES if is_warm else COLD_PUSHES):
            return Proposal(UNDEFINED, start, INFINITY, INFINITY)
        if is_warm:
            self.barrier.mu = WARM_MU / n_terms
            self.start_warm(multipliers)
        else:
            self.start_cold()
        self.rule.begin((1 if is_warm else lighten_barrier(self)) * COLD_MU / n_terms)
        if is_warm:
            self.barrier.mu = WARM_MU / n_terms
        self.search.begin()
        return self.proceed(self.arrive())

    def resume(self):
        """The next proposal, after the last was rejected; None if the method can do no more."""
        if self.n_idle > PATIENCE:
            return None
        if self.is_on_bounds:
            self.leave_bounds()
        self.barrier.return_to_point()
        self.form.system.held, self.factored = NULL, False
        self.form.differentiate()
        return self.proceed(self.make_step() or self.arrive())

    cdef object proceed(self, int stop):
        while stop == GOING:
            stop = self.make_step() or self.arrive()
            if stop in (STALLED, LEAST_VIOLATION) and self.has_strayed() or (
                    stop == LEAST_VIOLATION and self.best_f < INFINITY
                    and not self.has_linear_rows):
                stop = self.return_to_best()
        if stop in (TOLERANCE, STALLED) and self.stopping.feasible and self.stopping.complementary:
            self.meet_bounds()
        return self.proposal(stop)

    cdef int make_step(self) except -1:
        cdef int stop = self.rescue() if self.is_stuck() else self.iterate()
        if stop != GOING:
            self.n_idle = PATIENCE + 1
        return stop

    cdef int arrive(self) except -1:
        cdef StoppingRule stopping = self.stopping
        stopping.examine()
        if stopping.has_stale_scale:
            self.renew_scales()
        self.keep_scale()
        stopping.report()
        if stopping.feasible and stopping.objective < self.best_f and self.form.m:
            self.best_f = stopping.objective
            copy(self.model.n, self.barrier.point.v, self.best_x)
        cdef int stop = stopping.record()
        if stop != GOING:
            return stop
        if stopping.feasible and stopping.complementary:
            if stopping.stationary and (
                    not self.factored or self.form.system.shift > 0 or stopping.little_to_gain()):
                return TOLERANCE if self.n_idle < 3 else STALLED
            if self.n_idle >= 3:
                return STALLED
        return STALLED if self.n_idle > PATIENCE else GOING

    cdef object proposal(self, int stop):
        cdef StandardForm form = self.form
        cdef Barrier barrier = self.barrier
        cdef int k, n = self.model.n
        clear(form.size, barrier.dv)
        for k in range(form.n_bounds):
            if barrier.z[k] > barrier.point.gaps[k] * barrier.mu:
                barrier.dv[form.bounds[k].index] += form.bounds[k].sign * barrier.z[k]
        cdef Proposal made = Proposal(
            stop, self.model.within_bounds(to_vector(barrier.point.v, n)), self.stopping.objective,
            self.stopping.optimality, to_vector(form.gradient, n) / form.objective_scale,
            form.multipliers(barrier.y) if self.model.n_constraints else None,
            to_vector(barrier.dv, n) / form.objective_scale)
        if form.minimax:
            made.term_weights = form.term_weights(barrier.y)
        elif form.secant is None:
            made.system = form.system
        return made

    cdef int begin(self, const double* start, tuple pushes) except -1:
        cdef Barrier barrier = self.barrier
        self.form.system.held = NULL
        for push in pushes:
            copy(self.model.n, start, barrier.point.v)
            if self.form.begin(barrier.point.v, push):
                barrier.measure(&barrier.point)
                self.form.differentiate()
                return True
        return False

    cdef int start_cold(self) except -1:
        cdef StandardForm form = self.form
        cdef Barrier barrier = self.barrier
        cdef int k, n_rows = form.m - self.model.n_constraints
        for k in range(form.n_bounds):
            barrier.z[k] = min(1, 1e3 / barrier.point.gaps[k])
        if not form.minimax:
            return barrier.estimate_multipliers()
        clear(form.m, barrier.y)
        for k in range(form.n_bounds):  # the terms' multipliers add up to 1
            barrier.z[k] /= n_rows
            if form.bounds[k].index >= form.n and form.source_of(
                    form.slack_rows[form.bounds[k].index - form.n]) < self.model.n_terms:
                barrier.y[form.slack_rows[form.bounds[k].index - form.n]] = barrier.z[k]
        barrier.refresh_residual()
        return 0

    cdef int start_warm(self, multipliers) except -1:
        cdef StandardForm form = self.form
        cdef int row
        if multipliers is None or form.minimax:
            return self.barrier.estimate_active_multipliers()
        cdef const double* given = doubles_of(multipliers, form.m)
        for row in range(form.m):
            self.barrier.y[row] = (-given[row] * form.objective_scale / form.row_scales[row]
                                   if form.row_scales[row] else 0)
        self.barrier.fit_bound_multipliers()
        return 0

    cdef bint has_strayed(self) noexcept:
        """Whether the iteration is stuck at a point clearly worse than one that it had."""
        cdef double margin = max(fabs(self.best_f), 1) if self.stopping.nearly_feasible else 0
        return self.n_returns < MOST_RETURNS and self.stopping.objective > self.best_f + margin

    cdef int return_to_best(self) except -1:
        if self.model.topics & STEP:
            self.model.detail(STEP, "return to the best feasible point", {
                "objective": self.stopping.objective, "best": self.best_f})
        cdef double limit = INFINITY
        # With no tighter limit, the same path would lead to the same local minimum again.
        if not (self.stopping.nearly_feasible or self.has_linear_rows):
            limit = RETURN_SHARE * self.barrier.point.infeasibility
        self.n_returns += 1
        self.n_idle = self.n_short = self.n_stuck = self.n_rescues = 0
        self.least_shift = self.form.system.last_shift = 0
        self.model.advance()
        self.restart_at(self.best_x, True)
        self.search.large_infeasibility = min(self.search.large_infeasibility, max(
            limit, self.barrier.point.infeasibility / RETURN_SHARE))
        if self.n_returns > MOST_RETURNS:  # it ends here, and not with a verdict of infeasibility
            self.n_idle = PATIENCE + 1
        return self.arrive()

    cdef int renew_scales(self) except -1:
        """Start again from the point, or else the filter would overlook that row's violation."""
        copy(self.model.n, self.barrier.point.v, self.barrier.trial.v)
        return self.restart_at(self.barrier.trial.v, False)

    cdef int restart_at(self, const double* x, bint is_warm) except -1:
        self.begin(x, WARM_PUSHES + (0,))
        if is_warm:
            self.barrier.mu = self.rule.first_mu * WARM_MU / COLD_MU
            self.start_warm(None)
        else:
            self.start_cold()
            lighten_barrier(self)
        cdef double mu = self.barrier.mu
        self.rule.begin(self.rule.first_mu)
        if is_warm:
            self.barrier.mu = mu
        self.rule.forget()
        self.search.begin()
        self.model.tally.restarts += 1
        if self.form.secant is not None:
            self.form.secant.reset()
        self.factored = False
        self.stopping.examine()
        return 0

    cdef void keep_scale(self) noexcept:
        """The start's slope may have been no guide to the objective's size."""
        cdef double slope = max_norm(self.form.n, self.form.gradient)
        if self.form.objective_scale > 1 and slope > 1e4:
            slope = max(100 / slope, 1 / self.form.objective_scale)
            self.stopping.rescale(slope)
            self.rule.forget()
            self.factored = False

    cdef int factor(self) except -1:
        self.form.load_curvature(1, self.barrier.y)
        self.form.system.listener = self.model if self.model.topics & SUBPROBLEM_STEP else None
        self.factored = self.barrier.factor(self.least_shift)
        self.form.system.listener = None  # the test of optimality factors it too
        return self.factored

    cdef double boundary_fraction(self) noexcept:
        """How much of its way to a bound a step may go: nearly all only near the solution."""
        return 1 - min(max(self.barrier.mu, self.stopping.error, 1e-12), 0.01)

    cdef bint is_stuck(self) noexcept:
        """Whether the steps, though they are accepted, bring the constraints no nearer."""
        cdef double infeasibility = self.barrier.point.infeasibility
        if self.stopping.feasible or not 0.95 <= infeasibility / self.stuck_at <= 1.05:
            self.stuck_at, self.n_stuck = infeasibility, 0
        self.n_stuck += 1
        return self.n_stuck > PATIENCE or (self.n_short > PATIENCE and not self.stopping.feasible)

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
            tiny = self.stopping.primal_error < 1e-4 and barrier.step_is_tiny(10 * DBL_EPSILON)
            if tiny:
                self.search.length = barrier.primal_length(fraction)
                moved = barrier.try_step(self.search.length) and barrier.accept()
            else:
                moved = self.search.search(fraction, self.max_step, True)
            dual_length = barrier.dual_length(fraction)
        if self.model.topics & SUBPROBLEM:
            self.model.detail(SUBPROBLEM, "subproblem", {
                "barrier": barrier.mu / form.objective_scale, "shift": form.system.shift,
                "largest component": max_norm(self.model.n, barrier.dv),
                "point": to_vector(barrier.dv, self.model.n)})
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
        return GOING

    cdef int learn(self, double previous_f, bint tiny, double dual_length) except -1:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = self.form
        cdef double length = self.search.length
        cdef bint idle = tiny or (
            fabs(barrier.point.f - previous_f) <= self.stopping.allowed_gap * 1e-4
            + 100 * DBL_EPSILON * fabs(previous_f)
            and barrier.step_is_tiny(self.stopping.tolerances.step / length))
        self.rule.exhausted = idle
        if barrier.mu <= 2 * self.stopping.least_mu or form.n_bounds == 0:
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
        self.model.tally.restarts += 1
        if self.form.secant is not None:
            self.form.secant.reset()
        if self.rule.free and self.form.n_bounds:
            self.rule.hold(max(barrier.mean_complementarity(), barrier.mu))
        if self.stopping.primal_error > 1e-9 and not (
                self.stopping.feasible and self.stopping.primal_error < 1e-6):
            self.n_rescues += self.stopping.feasible
            return restore(self.search, self.stopping) if self.n_rescues < 20 else STALLED
        self.search.forget()
        self.rule.exhausted = True
        if barrier.mu <= 2 * self.stopping.least_mu or self.form.n_bounds == 0:
            self.n_idle += 3
            self.least_shift = max(1e3 * self.form.system.shift, 1e-4)
        self.n_rescues += 1
        barrier.move_bound_multipliers(1)
        return GOING if self.n_rescues < 40 else STALLED

    cdef int meet_bounds(self) except -1:
        """Put the variables that press on a bound onto it, if the point stays a solution."""
        cdef Barrier barrier = self.barrier
        cdef StoppingRule stopping = self.stopping
        cdef Bound* bound
        cdef int k, count = 0
        cdef double violation = stopping.violation
        cdef bint stationary = stopping.stationary
        copy(self.form.size, barrier.point.v, barrier.trial.v)
        for k in range(self.form.n_bounds):
            bound = self.form.bounds + k
            if bound.index < self.model.n and barrier.point.gaps[k] < min(
                    1e-3 * barrier.z[k], 1e-7 * max(fabs(bound.value), 1)):
                barrier.trial.v[bound.index] = bound.value
                count += 1
        self.is_on_bounds = False
        if count == 0 or not barrier.measure(&barrier.trial) or not barrier.accept():
            return 0
        barrier.refresh_residual()
        stopping.examine()
        self.is_on_bounds = True
        if not (stopping.feasible and stopping.complementary and stopping.stationary >= stationary
                and stopping.violation <= max(violation, 1e-3 * stopping.tolerances.violation)
                and barrier.point.f <= barrier.trial.f + stopping.allowed_gap):
            self.leave_bounds()
        return 0

    cdef int leave_bounds(self) except -1:
        self.is_on_bounds = False
        self.model.value(self.barrier.trial.v)
        self.barrier.accept()
        self.barrier.refresh_residual()
        self.stopping.examine()
        return 0
