"""The loop that both drivers run: start, report, watch for the end, step."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, sqrt

from solvers_cy.core.gate cimport ACTIVE_SET, DIRECTION
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport clear
from solvers_cy.dense.judge cimport (
    GO_ON, MOVED, RESTARTED, SLOW, STALLED, UNDEFINED_START, Judge)
from solvers_cy.dense.parts cimport Direction, Iterate, scatter


cdef class Driver:
    def __init__(self, Iterate at, Direction direction, Judge judge, double max_step):
        self.at, self.model = at, at.model
        self.direction, self.curvature = direction, direction.curvature
        self.judge = judge
        self.max_step = max_step
        self.memory = Workspace()
        self.step = self.memory.doubles(at.n)
        self.trusts_slopes = (
            at.model.function.exact_gradients and not self.curvature.estimates_gradient)

    def run(self, start, long patience=0, double first_f=NAN, Judge earlier=None):
        """Each run is independent of the last. It ends as SLOW after `patience` steps, unless 0.

        To go on from another method, give the objective where that began, and its judge.
        """
        cdef Iterate at = self.at
        cdef int verdict
        at.renew(doubles_of(start, at.n))
        self.judge.renew(earlier)
        self.renew()
        if not begin(self):
            return UNDEFINED_START
        at.first_f = first_f if first_f > at.f else at.f
        while True:
            report(self)
            verdict = self.judge.watch_bounds(at)
            if verdict != GO_ON:
                return verdict
            if 0 < patience <= at.n_steps:
                return SLOW
            self.has_advanced = False
            verdict = self.stand_still() if is_idle(self) else RESTARTED
            while verdict == RESTARTED:
                verdict = self.iterate() if at.optimality > 0 else self.stand_still()
            if verdict != MOVED:
                return verdict

    @property
    def first_f(self):
        return self.at.first_f

    cdef void renew(self) noexcept:
        clear(self.at.n, self.step)
        self.marked_f = self.restart_f = INFINITY
        self.marked_optimality = self.idle_steps = self.reported_held = 0
        self.curvature.renew()
        self.direction.renew()
        self.forget()

    cdef int iterate(self) except -1:
        raise NotImplementedError

    cdef void forget(self) noexcept:
        pass

    cdef int consult(self, double length, double decrease) except -1:
        if not self.judge.is_near(self.at, self.step, length, decrease):
            return GO_ON
        if self.curvature.estimates_gradient and self.judge.survey is not None and self.restart():
            return RESTARTED
        return follow(self, self.judge.confirm(self.at, self.step, length, decrease))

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
        self.model.detail(DIRECTION, "restart", {"objective": self.at.f})
        return True

    cdef int stand_still(self) except -1:
        cdef Iterate at = self.at
        self.idle_steps = 0
        if self.curvature.estimates_gradient and self.restart():
            if at.f < self.restart_f - 1e-10 * fabs(at.f):
                self.restart_f = at.f
                self.forget()
                return RESTARTED
        cdef int verdict = follow(self, self.judge.at_standstill(at))
        if verdict != STALLED or not at.f < self.restart_f - 1e-10 * fabs(at.f):
            return verdict
        self.restart_f = at.f  # a second restart must be earned by progress
        self.forget()
        self.restart()
        return RESTARTED

    cdef double longest_step(self) noexcept:
        return self.max_step or 1000 * max(self.at.largest, 1) * sqrt(self.at.n)

    cdef double noise(self, double step_size) noexcept:
        """A change of f that the slopes judge better than the values do."""
        if not self.trusts_slopes:
            return 0
        return fabs(self.at.f) * (1e-8 if step_size <= 1e-4 * self.at.largest else 50 * DBL_EPSILON)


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


cdef int report(Driver driver) except -1:
    cdef Iterate at = driver.at
    if at.model.topics & ACTIVE_SET and at.held_version != driver.reported_held:
        driver.reported_held = at.held_version
        at.model.detail(ACTIVE_SET, "bounds", {
            "variables held": at.n_held, "reduced gradient": to_vector(at.reduced, at.n)})
    return at.model.report(at.x if at.away else at.model.x, at.f, at.optimality, 0)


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


cdef int follow(Driver driver, int verdict) except -1:
    """Go to a lower point that the judge has found, and begin anew there."""
    cdef Iterate at = driver.at
    if verdict != MOVED:
        return verdict
    if not driver.curvature.gradient(at, at.trial_gradient):
        return STALLED
    driver.advance()
    at.model.detail(DIRECTION, "leaves a stationary point that is no minimum",
                    {"objective": driver.judge.lower_f})
    at.accept(driver.judge.lower_f)
    driver.forget()
    if not driver.curvature.estimates_gradient:
        return MOVED if driver.curvature.refresh(at) else STALLED
    driver.curvature.update(at)
    driver.restart()
    return MOVED
