"""The loop that both drivers run: start, report, step, and propose a point to the test."""

from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport ACTIVE_SET, DIRECTION, POWERS, SQUARES
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport clear, copy, norm
from solvers_cy.dense.parts cimport Direction, Iterate, JacobianCurvature
from solvers_cy.derivatives.adaptive_differences cimport RENEWED, UNCHANGED
from solvers_cy.optimality.history cimport Estimate, History
from solvers_cy.optimality.proposal cimport (
    AT_START, CANDIDATE, GOING, MOVED, RESTARTED, STALLED, TARGET, UNDEFINED, Proposal)

cdef double EARNED_RESTART = 1e-10  # the relative decrease since the last one
# A relative step from which on Newton's method finishes in one or two more.
cdef const double NEWTON_RANGE = 3e-4
cdef const int MOST_STALLS = 3  # with no progress, after which finer differences will not help


cdef class Driver:
    def __init__(self, Iterate at, Direction direction):
        self.at, self.model = at, at.model
        self.direction, self.curvature = direction, direction.curvature
        self.memory = Workspace()
        self.step = self.memory.doubles(at.n)
        self.trusts_slopes = (
            at.model.function.exact_gradients and not self.curvature.estimates_gradient)

    def run(self, start, History history, bint tests_start, double max_step):
        """The first proposal of a run, which is independent of the last."""
        cdef Iterate at = self.at
        self.history, self.max_step = history, max_step
        self.differences = None
        if history.differences is not None and history.model is self.model and (
                not self.curvature.estimates_gradient):
            self.differences = history.differences
            self.differences.is_guided = True
        at.renew(doubles_of(start, at.n), history.extent)
        self.renew()
        if not begin(self):
            return Proposal(UNDEFINED, start, INFINITY, INFINITY)
        cdef int stop = arrive(self)
        if stop == GOING and tests_start and not self.is_gradient_free and (
                0 < at.optimality <= history.tolerances.gradient * max(fabs(at.f), 1)):
            stop = AT_START
        return proposal(self, stop or proceed(self))

    def resume(self):
        """The next proposal, after the last was rejected; None if the method can do no more."""
        cdef Iterate at = self.at
        at.away = True
        if self.differences is not None:  # the test may have refined them
            reread_gradient(self)
        if self.differences is not None and self.differences.has_kink:
            return None
        if self.stop == STALLED:
            if not at.f < self.restart_f - EARNED_RESTART * fabs(at.f):
                return None
            self.restart_f = at.f
            self.forget()
            self.restart()
        return proposal(self, proceed(self))

    def refresh(self):
        """After the test has overwritten the method's matrix."""
        self.model.value(self.at.x)
        self.curvature.refresh(self.at)

    cdef void renew(self) noexcept:
        clear(self.at.n, self.step)
        self.marked_f = self.restart_f = self.stalled_f = INFINITY
        self.marked_optimality = self.idle_steps = self.reported_held = 0
        self.steady_since, self.next_check_iteration, self.estimate.step = -1, 0, NULL
        self.adopted_at = -1
        self.curvature.renew()
        self.direction.renew()
        self.forget()

    cdef int iterate(self) except -1:
        raise NotImplementedError

    cdef void forget(self) noexcept:
        pass

    cdef int consult(self, double length, double decrease) except -1:
        cdef Iterate at = self.at
        if not decrease <= self.history.tolerances.decrease * fabs(at.f):
            self.steady_since = -1
        elif self.steady_since < 0:
            self.steady_since = at.n_steps
        self.estimate = Estimate(at.x, self.step, length, decrease, at.f, at.optimality, at.largest,
                                 0 <= self.steady_since <= at.n_steps - 2)
        if at.n_steps < self.next_check_iteration and at.optimality > 0.1 * self.checked_optimality:
            return GOING
        cdef bint is_met = self.history.criterion(&self.estimate)
        if self.differences is not None and (
                is_met and self.differences.is_noisy if self.is_gauss_newton else
                is_met or self.curvature.sized and at.n_steps and self.history.is_within(
                    &self.estimate, NEWTON_RANGE, True)) and self.refine(False):
            return RESTARTED
        if not is_met:
            return GOING
        if self.curvature.estimates_gradient and not self.is_gradient_free and self.restart():
            return RESTARTED
        # The test is costly, so the next one waits for more steps or a much smaller gradient.
        self.checked_optimality = at.optimality
        self.next_check_iteration = at.n_steps + 3 + at.n_steps // 4
        return CANDIDATE

    cdef int advance(self) except -1:
        if not self.has_advanced:
            self.has_advanced = True
            self.model.advance()
        return 0

    cdef int move(self, double f) except -1:
        self.at.accept(f)
        return MOVED if self.curvature.update(self.at) else STALLED

    cdef int restart(self) except -1:
        self.at.revisit()
        if not self.curvature.restart(self.at):
            return False
        self.model.tally.restarts += 1
        self.model.detail(DIRECTION, "restart", {"objective": self.at.f})
        return True

    cdef int refine(self, bint has_stalled) except -1:
        cdef Iterate at = self.at
        at.revisit()
        cdef int refinement = self.differences.refine(has_stalled)
        if self.differences.has_kink:
            return False
        cdef bint adopts = not self.is_gauss_newton and self.differences.hessian_cost() > 0 and (
            self.history.affords_hessian())
        if refinement == UNCHANGED and not (adopts and self.adopted_at != at.n_steps):
            return False
        reread_gradient(self)
        if refinement == RENEWED:
            self.curvature.refresh(at)
        self.adopted_at = at.n_steps
        cdef long n_sweeps = self.differences.n_sweeps
        adopts = adopts and self.curvature.adopt_hessian(at, self.differences)
        if self.differences.n_sweeps == n_sweeps:
            return adopts or refinement != UNCHANGED
        reread_gradient(self)  # the Hessian's differences have given a better one
        return True

    cdef int verify_differences(self) except -1:
        if self.differences is None or self.differences.is_checked:
            return False
        self.at.revisit()
        if not self.differences.verify():
            return False
        reread_gradient(self)
        self.forget()
        return True

    cdef int stand_still(self) except -1:
        cdef Iterate at = self.at
        self.idle_steps = 0
        if self.differences is not None:
            if at.f < self.stalled_f - EARNED_RESTART * fabs(at.f) - self.history.noise:
                self.stalled_f, self.n_stalls = at.f, 0
            self.n_stalls += 1
            if self.n_stalls <= MOST_STALLS and self.refine(at.optimality > 0):
                self.forget()
                return RESTARTED
        if self.curvature.estimates_gradient and self.restart():
            if at.f < self.restart_f - EARNED_RESTART * fabs(at.f):
                self.restart_f = at.f
                self.forget()
                return RESTARTED
        return STALLED

    cdef double longest_step(self) noexcept:
        if self.max_step < INFINITY:
            return self.max_step
        return 1000 * max(self.at.largest, 1) * sqrt(self.at.n)

    cdef double noise(self, double step_size) noexcept:
        """A change of f that the slopes judge better than the values do."""
        if not self.trusts_slopes:
            return 0
        if self.at.n_steps > 1 and is_single(self.at.f) and is_single(self.at.previous_f):
            return 4 * FLT_EPSILON * fabs(self.at.f)
        return fabs(self.at.f) * (1e-8 if step_size <= 1e-4 * self.at.largest else 50 * DBL_EPSILON)


cdef inline bint is_single(double value) noexcept:
    """Whether it looks like a result in single precision."""
    return <double><float>value == value


cdef int begin(Driver driver) except -1:
    """Evaluate the start. One that is undefined only just there gives way to a point beside it."""
    cdef Iterate at = driver.at
    cdef Py_ssize_t i
    cdef double f = at.try_step(driver.step, 0, True), distance = 1e-8
    cdef bint has_value = f < INFINITY, movable = has_value
    while not (f < INFINITY and driver.curvature.gradient(at, at.trial_gradient)):
        scatter(at.n, 0, driver.step)
        for i in range(at.n):
            driver.step[i] = fabs(driver.step[i]) * (fabs(at.x[i]) or 1)
            if at.x[i] >= at.model.upper[i]:
                driver.step[i] *= -1
            elif at.x[i] > at.model.lower[i] and not has_value:
                driver.step[i] = 0
            movable |= driver.step[i] != 0
        if not movable or distance > 1e-3:
            return False
        f = at.try_step(driver.step, distance, True)
        distance *= 1e4
    at.accept(f)
    at.n_steps = at.n_undefined = 0
    clear(at.n, at.step)
    clear(at.n, at.change)
    return driver.curvature.refresh(at)


cdef int reread_gradient(Driver driver) except -1:
    """At the same point, from differences that have become more accurate."""
    cdef Iterate at = driver.at
    at.revisit()
    if at.model.gradient(at.trial_gradient):
        copy(at.n, at.trial_gradient, at.gradient)
        at.classify()
        if driver.is_gauss_newton:
            driver.curvature.refresh(at)
    driver.history.read_noise()
    return 0


cdef int arrive(Driver driver) except -1:
    """Report a new point, and enter it in the history."""
    cdef Iterate at = driver.at
    if at.model.topics & ACTIVE_SET and at.held_version != driver.reported_held:
        driver.reported_held = at.held_version
        at.model.detail(ACTIVE_SET, "bounds", {
            "variables held": at.n_held, "reduced gradient": to_vector(at.reduced, at.n)})
    at.model.report(at.x if at.away else at.model.x, at.f, at.optimality, 0)
    driver.has_advanced = False
    if driver.differences is not None:
        driver.history.read_noise()
    cdef int stop = driver.history.record(at.x, at.f, at.largest, True)
    if at.f == 0 and at.model.objective in (SQUARES, POWERS) and (
            norm(at.model.n_terms, at.model.terms) == 0):
        return TARGET
    return stop


cdef int proceed(Driver driver) except -1:
    cdef int stop = RESTARTED
    while True:
        while stop == RESTARTED:
            stop = driver.iterate() if driver.at.optimality > 0 else driver.stand_still()
        if stop != MOVED:
            return stop
        stop = arrive(driver) or (driver.stand_still() if is_idle(driver) else RESTARTED)


cdef bint is_idle(Driver driver) noexcept:
    """Whether neither f nor the gradient has fallen for some steps."""
    cdef Iterate at = driver.at
    if at.f < driver.marked_f - 16 * DBL_EPSILON * fabs(at.f):
        driver.marked_f = at.f
    elif not at.optimality < 0.9 * driver.marked_optimality:
        driver.idle_steps += 1
        return driver.idle_steps > driver.spare_steps + 2 + at.n_steps // 10
    driver.marked_optimality = at.optimality
    driver.idle_steps = 0
    return False


cdef Proposal proposal(Driver driver, int stop):
    cdef Iterate at = driver.at
    cdef Proposal made = Proposal.__new__(Proposal)
    cdef Py_ssize_t i
    driver.stop = made.stop = stop
    made.x, made.f, made.optimality = to_vector(at.x, at.n), at.f, at.optimality
    made.is_gauss_newton = driver.is_gauss_newton
    made.meets_undefined = at.n_undefined > max(10, at.n_steps // 2)
    if stop == CANDIDATE:
        for i in range(at.n):
            at.trial[i] = driver.estimate.length * driver.step[i]
        made.step, made.decrease = to_vector(at.trial, at.n), driver.estimate.decrease
        made.is_steady = driver.estimate.is_steady
    if not driver.is_gradient_free:
        made.gradient, made.bound_multipliers = at.slopes()
    elif stop == STALLED:
        made.resolution = rounding_of_squares(driver)
    return made


cdef double rounding_of_squares(Driver driver) except? -1:
    """What is left of f at a root when x is off by a hundred roundings."""
    cdef Iterate at = driver.at
    cdef Py_ssize_t i
    scatter(at.n, 0, at.trial)
    for i in range(at.n):
        at.trial[i] *= 100 * DBL_EPSILON * at.x[i]
    (<JacobianCurvature?>driver.curvature).apply(at, at.trial, at.trial_gradient)
    return 0.5 * norm(at.n, at.trial_gradient) ** 2
