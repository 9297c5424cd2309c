"""The loop over the steps."""

from libc.float cimport DBL_EPSILON
from libc.limits cimport LONG_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, isnan, pow

from solvers_cy.core.clock cimport now
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy, move
from solvers_cy.dynamics.parts cimport Observer, Step, Stepper, clamp, scaled_norm

cdef enum:
    FEWEST_STEPS = 10  # so that a system at rest does not leap over all that drives it
    STIFF_STEPS = 20  # in a row, or nearly, before a system counts as stiff
    STEPS_WORTH_A_CHANGE = 500
    N_REPORTS = 50

cdef double REPORT_SECONDS = 0.04


cdef class Integrator:
    def __init__(self, Stepper stepper, make_stiff_stepper=None):
        cdef Py_ssize_t n = stepper.n
        self.system, self.watch = stepper.system, stepper.system.tally
        self.first_stepper, self.make_stiff_stepper = stepper, make_stiff_stepper
        self.max_steps = self.max_values = LONG_MAX
        self.memory = Workspace()
        self.y = self.step.y = self.memory.doubles(n)
        self.step.slope = self.memory.doubles(n)
        self.step.y_new = self.memory.doubles(n)
        self.step.slope_new = self.memory.doubles(n)
        self.probe = self.memory.doubles(3 * n)

    cdef int run(self, double start, double end, Observer observer) except -1:
        self.stepper, self.stiffness = self.first_stepper, 0
        self.stiff_time, self.has_changed = NAN, False
        self.step.t, self.step.h, self.step.error = start, 0, 0
        self.step.is_retry, self.step.is_dense = True, observer is not None
        self.next_report_time = start
        if observer is not None:
            observer.begin(start, self.y)
        self.system.rate(start, self.y, self.step.slope)
        self.report(end - start, True)
        self.end = self.march(start, end, observer)
        return self.end

    cdef int march(self, double start, double end, Observer observer) except -1:
        cdef Step* step = &self.step
        cdef Py_ssize_t n = self.system.size
        cdef long n_steps = 0
        cdef double length, shortest, span = end - start
        if not (all_finite(n, step.y) and all_finite(n, step.slope)):
            return UNDEFINED
        if span == 0:
            return REACHED
        self.stepper.begin(step)
        length = self.first_length(span)
        self.goal = self.beyond_goal = end
        while step.t != end:
            if n_steps >= self.max_steps:
                return STEP_LIMIT
            if self.system.tally.values >= self.max_values:
                return VALUE_LIMIT
            self.watch.pulse()
            if step.t == self.goal:
                n_steps += 1
                self.pass_jump(end)
                continue
            shortest = 8 * DBL_EPSILON * fabs(step.t) + 1e-150
            length = max(min(length, fabs(span) / FEWEST_STEPS), shortest)
            step.t_new = (self.goal if 1.01 * length >= fabs(self.goal - step.t)
                          else step.t + copysign(length, span))
            step.h = step.t_new - step.t
            if not self.stepper.attempt(step):
                if length <= shortest:
                    return STALLED if isfinite(step.error) else UNDEFINED
                step.is_retry = True
                if not (fabs(step.h) > 1000 * shortest and self.find_jump()):
                    length = min(length, fabs(step.h)) * min(step.growth, 0.9)
                continue
            if step.t_new != self.goal:
                length = fabs(step.h) * (min(step.growth, 1) if step.is_retry else step.growth)
            elif self.beyond_goal == end:
                step.t_new = end
            if observer is not None:
                observer.advance(step, self.stepper)
            n_steps += 1
            self.system.tally.iterations += 1
            step.t, step.is_retry = step.t_new, False
            step.slope, step.slope_new = step.slope_new, step.slope
            move(n, step.y_new, step.y)
            self.watch_stiffness(end)
            self.report(span, step.t == end)
        return REACHED

    cdef int find_jump(self) except -1:
        """Whether a rejected step spans a switch in time, such as a control that is set in pieces.

        Short steps would cross it with an error that varies wildly with the data. Bisection finds
        it for less: in a half of the interval a jump keeps its size, while a slope loses half.
        """
        cdef Step* step = &self.step
        cdef Py_ssize_t n = self.system.size
        cdef double* early = self.probe  # changes of the rates, from the start of the step
        cdef double* middle = early + n
        cdef double* late = middle + n
        cdef double before = step.t, after = step.t_new
        cdef double t, first, second, size, whole
        clear(n, early)
        self.system.rate(after, step.y, late)
        axpy(n, -1, step.slope, late)
        size = whole = scaled_norm(self.system, late, step.y, step.y)
        if not 0 < whole < INFINITY:
            return False
        while fabs(after - before) > 2 * DBL_EPSILON * max(fabs(step.t), fabs(step.t_new)):
            t = 0.5 * (before + after)
            self.system.rate(t, step.y, middle)
            axpy(n, -1, step.slope, middle)
            first, second = self.distance(early, middle), self.distance(middle, late)
            if not 0.7 * size < max(first, second) < 4 * whole:  # a pole would grow
                return False
            if first > second:
                after, size, late, middle = t, first, middle, late
            else:
                before, size, early, middle = t, second, middle, early
        self.goal, self.beyond_goal = before, after
        return True

    cdef double distance(self, const double* one, const double* other) noexcept:
        copy(self.system.size, one, self.step.y_new)
        axpy(self.system.size, -1, other, self.step.y_new)
        return scaled_norm(self.system, self.step.y_new, self.y, self.y)

    cdef int pass_jump(self, double end) except -1:
        self.step.t, self.step.is_retry = self.beyond_goal, True
        self.goal = self.beyond_goal = end
        self.system.rate(self.step.t, self.y, self.step.slope)
        return self.stepper.begin(&self.step)

    cdef double first_length(self, double span) except -1:
        """From the sizes of the first two derivatives, as Hairer, Nørsett and Wanner advise."""
        cdef Step* step = &self.step
        cdef Py_ssize_t n = self.system.size
        cdef double size = scaled_norm(self.system, step.y, step.y, step.y)
        cdef double speed = scaled_norm(self.system, step.slope, step.y, step.y)
        cdef double change, probe = 1e-6 * fabs(span)
        if size > 1e-5 and 1e-5 < speed < 1e100:
            probe = min(0.01 * size / speed, 0.01 * fabs(span))
        move(n, step.y, step.y_new)
        axpy(n, copysign(probe, span), step.slope, step.y_new)
        self.system.rate(step.t + copysign(probe, span), step.y_new, step.slope_new)
        axpy(n, -1, step.slope, step.slope_new)
        change = max(speed, scaled_norm(self.system, step.slope_new, step.y, step.y) / probe)
        return clamp(pow(0.01 / change, 1 / self.stepper.error_order), 1e-3 * probe, 100 * probe)

    cdef int watch_stiffness(self, double end) except -1:
        self.stiffness = self.stiffness + 1 if self.stepper.seems_stiff else self.stiffness * 3 // 4
        if (self.stiffness < STIFF_STEPS or not isnan(self.stiff_time)
                or (end - self.step.t) / self.step.h < STEPS_WORTH_A_CHANGE + self.system.order):
            return 0
        self.stiff_time = self.step.t
        if self.make_stiff_stepper is None:
            return 0
        try:
            if self.stiff_stepper is None:
                self.stiff_stepper = self.make_stiff_stepper()
            self.stiff_stepper.begin(&self.step)
        except MemoryError:  # short explicit steps are the only way left
            return 0
        self.stepper, self.has_changed = self.stiff_stepper, True
        return 0

    cdef int report(self, double span, bint at_once) except -1:
        """A call for each step would cost more than the steps. After a pause the next is due."""
        if self.on_progress is None:
            return 0
        cdef double clock = now()
        if at_once or self.reports_every_step or (self.step.t - self.next_report_time) * span >= 0:
            self.next_report_time = self.step.t + span / N_REPORTS
        elif clock < self.last_report_clock + REPORT_SECONDS:
            return 0
        self.last_report_clock = clock
        self.on_progress()
        return 0

    def integrate(self, double start, double end, state, Observer observer=None):
        """Unknowns beyond those in `state` start from zero."""
        cdef Py_ssize_t i, count = min(len(state), self.system.size)
        copy(count, doubles_of(state, count), self.y)
        for i in range(count, self.system.size):
            self.y[i] = 0
        return self.run(start, end, observer)

    @property
    def time(self):
        return self.step.t

    @property
    def state(self):
        return to_vector(self.y, self.system.order)

    @property
    def slope(self):
        return to_vector(self.step.slope, self.system.order)

    @property
    def last_step(self):
        """Its length, and its error in tolerances."""
        return self.step.h, self.step.error
