"""The adaptive integration loop, with the detection of discontinuities and of stiffness."""

from libc.float cimport DBL_EPSILON
from libc.limits cimport LONG_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, isnan, pow

from solvers_cy.core.clock cimport now
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy, move
from solvers_cy.dynamics.interfaces cimport (
    REACHED, STALLED, STEP_LIMIT, UNDEFINED, VALUE_LIMIT, Observer, Step, Stepper, clamp,
    scaled_norm,
)
from solvers_cy.dynamics.rest cimport come_to_rest
from solvers_cy.dynamics.step_control cimport SAFETY

cdef enum:
    STIFF_STEPS = 20  # in a row, or nearly, before a system counts as stiff
    MIN_STEPS_TO_SWITCH = 500  # fewer explicit steps cost less than setting up an implicit method
    N_REPORTS = 50

cdef const double REPORT_SECONDS = 0.04  # often enough for a smooth display

cdef const double MIN_STEP_ULPS = 8  # a shorter step could not tell the times of its stages apart
cdef const double MIN_STEP = 1e-150  # at time zero; its square is still a normal number
cdef const double STRETCH = 1.01  # a step may grow so much to avoid a tiny last one
cdef const double ROUNDED_UP = 1.000000001  # and the longest step by the rounding of the time

# Bisection for a discontinuity. In half of the interval a smooth change halves, a jump keeps its
# size, and a pole grows.
cdef const double MIN_BISECTED_STEP = 1000  # in shortest steps; below that little is left to locate
cdef const double JUMP_PERSISTENCE = 0.7
cdef const double POLE_GROWTH = 4

# The initial step, after Hairer, Nørsett and Wanner. An Euler step that changes the state by a
# small fraction estimates the second derivative. Norms outside the usable range cannot size it.
cdef const double EULER_FRACTION = 0.01
cdef const double MIN_USABLE_NORM = 1e-5
cdef const double MAX_USABLE_NORM = 1e100
cdef const double DEFAULT_EULER_STEP = 1e-6  # of the interval
cdef const double INITIAL_ERROR = 0.01  # of the tolerance, since the estimate is rough
cdef const double MIN_INITIAL_RATIO = 1e-3  # of the initial step to the Euler step
cdef const double MAX_INITIAL_RATIO = 100


cdef inline double shortest_step(double t) noexcept:
    return MIN_STEP_ULPS * DBL_EPSILON * fabs(t) + MIN_STEP


cdef class Transitions:
    cdef int begin(self, Step* step, double end, Observer observer) except -1:
        raise NotImplementedError

    cdef int inspect(self, Step* step, Stepper stepper) except -1:
        raise NotImplementedError

    cdef int carry_out(self, Step* step, Observer observer) except -1:
        raise NotImplementedError

    cdef int repair(self, Step* step) except -1:
        raise NotImplementedError

    cdef void finish(self) noexcept:
        pass


cdef class Integrator:
    def __init__(self, Stepper stepper, make_stiff_stepper=None):
        cdef Py_ssize_t n = stepper.n
        self.system, self.stop_tally = stepper.system, stepper.system.tally
        self.first_stepper, self.make_stiff_stepper = stepper, make_stiff_stepper
        self.max_steps = self.max_values = LONG_MAX
        self.memory = Workspace()
        self.y = self.step.y = self.memory.doubles(n)
        self.step.slope = self.memory.doubles(n)
        self.step.y_new = self.memory.doubles(n)
        self.step.slope_new = self.memory.doubles(n)
        self.probe = self.memory.doubles(3 * n)

    cdef int run(self, double start, double end, Observer observer) except -1:
        cdef Step* step = &self.step
        if not self.resumes:
            self.stepper, self.stiffness = self.first_stepper, 0
            self.stiff_time, self.has_switched = NAN, False
        step.t, step.h, step.error, step.is_dense = start, 0, 0, observer is not None
        self.origin = self.next_report_time = start
        self.elapsed, self.n_steps, self.n_undefined, self.end = 0, 0, 0, REACHED
        try:
            if self.transitions is None:
                if observer is not None:
                    observer.begin(start, self.y)
                self.system.rate(start, self.y, step.slope)
            else:
                self.end = self.transitions.begin(step, end, observer)
                step.is_dense |= self.transitions.is_locked
            self.report(end - start, True)
            if self.end == REACHED:
                self.end = self.take_steps(start, end, observer)
        finally:
            if self.transitions is not None:
                self.transitions.finish()
        return self.end

    cdef int take_steps(self, double start, double end, Observer observer) except -1:
        cdef Step* step = &self.step
        cdef Py_ssize_t n = self.system.size
        cdef double remaining, span = end - start
        cdef double longest = self.longest_step or fabs(span) / MIN_STEPS
        cdef int outcome, finding
        if not (all_finite(n, step.y) and all_finite(n, step.slope) and isfinite(span)):
            return UNDEFINED
        if span == 0:
            return REACHED
        if self.sizes is not None:
            self.sizes.begin(step, span)
        if not self.resumes:
            self.length = self.initial_step(span)
        if self.sizes is not None:
            self.sizes.set_tolerances()
        self.restart(end)
        while step.t != end:
            if self.n_steps >= self.max_steps:
                return STEP_LIMIT
            if self.system.tally.values >= self.max_values:
                return VALUE_LIMIT
            self.stop_tally.pulse()
            if step.t == self.stop_time:  # short of a discontinuity, a peak or a zero
                self.n_steps += 1
                step.t = self.origin = self.resume_time
                self.elapsed = 0
                self.system.rate(step.t, self.y, step.slope)
                self.restart(end)
                continue
            self.length = max(min(self.length, longest), shortest_step(self.elapsed))
            remaining = (self.stop_time - self.origin) - self.elapsed
            if min(STRETCH * self.length, ROUNDED_UP * longest) >= fabs(remaining):
                step.t_new, step.h = self.stop_time, remaining
            else:
                step.h = (self.elapsed + copysign(self.length, span)) - self.elapsed
                step.t_new = clamp(self.origin + (self.elapsed + step.h),
                                   min(step.t, self.stop_time), max(step.t, self.stop_time))
            step.is_sampled = observer is not None and observer.samples(step)
            if not self.stepper.attempt(step):
                if self.reject_step(end):
                    continue
                return STALLED if isfinite(step.error) else UNDEFINED
            if step.t_new != self.stop_time:
                self.length = fabs(step.h) * (
                    min(step.step_factor, 1) if step.is_retry else step.step_factor)
            elif self.resume_time == end:
                step.t_new = end
            finding = (NOTHING if self.transitions is None
                       else self.transitions.inspect(step, self.stepper))
            if finding == OVERSHOOT or finding == NOTHING and self.sizes is not None and (
                    self.sizes.overshoots_zero(step, self.stepper)):
                self.stop_time = self.resume_time = step.t_new
                step.is_retry = True
                self.stepper.begin(step)
                continue
            if observer is not None:
                observer.advance(step, self.stepper)
            self.n_steps += 1
            self.system.tally.iterations += 1
            self.elapsed += step.h
            step.t, step.is_retry = step.t_new, False
            step.slope, step.slope_new = step.slope_new, step.slope
            move(n, step.y_new, step.y)
            if finding == NOTHING:
                self.detect_stiffness(end)
            elif (outcome := self.transitions.carry_out(step, observer)) != REACHED:
                self.report(span, True)
                return outcome
            if self.sizes is not None:
                self.sizes.advance(step)
            if finding == TRANSITION:
                self.restart(end)
            self.report(span, step.t == end)
        return REACHED

    cdef int restart(self, double end) except -1:
        """Go on from a point where the solution is not smooth, and count the time from it."""
        cdef Step* step = &self.step
        self.elapsed += self.origin - step.t
        self.origin, step.is_retry = step.t, True
        if self.transitions is not None and fabs(self.transitions.next_time) < INFINITY:
            end = self.transitions.next_time
        self.stop_time = self.resume_time = end
        return self.stepper.begin(step)

    cdef int reject_step(self, double end) except -1:
        """Choose what to try next, and return whether anything is left."""
        cdef Step* step = &self.step
        cdef double resolution = shortest_step(step.t)
        cdef bint is_smooth = self.transitions is not None and (
            self.transitions.is_locked or fabs(self.transitions.next_time) < INFINITY)
        cdef bint is_stalled = self.length <= shortest_step(self.elapsed) or (
            self.length <= resolution and self.is_time_too_coarse(copysign(resolution, step.h)))
        if self.transitions is not None and self.transitions.repair(step):
            self.stepper.begin(step)
        step.is_retry = True
        self.n_undefined += not isfinite(step.error)
        if not isfinite(step.error) and come_to_rest(
                self.system, step, self.probe, is_stalled, self.n_undefined):
            self.restart(end)
        elif is_stalled:
            return self.sizes is not None and self.sizes.allow_for_jump(step)
        elif is_smooth or not (
                fabs(step.h) > MIN_BISECTED_STEP * resolution and self.find_discontinuity()):
            self.length = min(self.length, fabs(step.h)) * min(step.step_factor, SAFETY)
        return True

    cdef int is_time_too_coarse(self, double resolution) except -1:
        """Whether the rates change too much from one representable time to the next few."""
        cdef Step* step = &self.step
        cdef double later = clamp(
            step.t + resolution, min(step.t, self.stop_time), max(step.t, self.stop_time))
        self.system.rate(later, step.y, self.probe)
        return not self.distance(self.probe, step.slope) * fabs(resolution) <= 1

    cdef int find_discontinuity(self) except -1:
        """Whether a rejected step spans a discontinuity in time, as of a piecewise control.

        Short steps would cross it with an error that varies erratically with the data. Bisection
        locates it with fewer evaluations.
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
            if not JUMP_PERSISTENCE * size < max(first, second) < POLE_GROWTH * whole:
                return False
            if first > second:
                after, size, late, middle = t, first, middle, late
            else:
                before, size, early, middle = t, second, middle, early
        self.stop_time, self.resume_time = before, after
        return True

    cdef double distance(self, const double* one, const double* other) noexcept:
        copy(self.system.size, one, self.step.y_new)
        axpy(self.system.size, -1, other, self.step.y_new)
        return scaled_norm(self.system, self.step.y_new, self.y, self.y)

    cdef double initial_step(self, double span) except -1:
        """Estimate it from the norms of the first two derivatives."""
        cdef Step* step = &self.step
        cdef Py_ssize_t n = self.system.size
        cdef double size = scaled_norm(self.system, step.y, step.y, step.y)
        cdef double speed = scaled_norm(self.system, step.slope, step.y, step.y)
        cdef double change, probe = DEFAULT_EULER_STEP * fabs(span)
        if size > MIN_USABLE_NORM and MIN_USABLE_NORM < speed < MAX_USABLE_NORM:
            probe = min(EULER_FRACTION * size / speed, EULER_FRACTION * fabs(span))
        move(n, step.y, step.y_new)
        axpy(n, copysign(probe, span), step.slope, step.y_new)
        self.system.rate(step.t + copysign(probe, span), step.y_new, step.slope_new)
        axpy(n, -1, step.slope, step.slope_new)
        change = max(speed, scaled_norm(self.system, step.slope_new, step.y, step.y) / probe)
        return clamp(pow(INITIAL_ERROR / change, 1 / self.stepper.error_order),
                     MIN_INITIAL_RATIO * probe, MAX_INITIAL_RATIO * probe)

    cdef int detect_stiffness(self, double end) except -1:
        self.stiffness = self.stiffness + 1 if self.stepper.seems_stiff else self.stiffness * 3 // 4
        if (self.stiffness < STIFF_STEPS or not isnan(self.stiff_time)
                or (end - self.step.t) / self.step.h < MIN_STEPS_TO_SWITCH + self.system.n_states):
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
        self.stepper, self.has_switched = self.stiff_stepper, True
        return 0

    cdef int report(self, double span, bint at_once) except -1:
        """Report progress now and then, since a call at each step would cost more than the step."""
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
        return to_vector(self.y, self.system.n_states)

    @property
    def slope(self):
        return to_vector(self.step.slope, self.system.n_states)

    @property
    def last_step(self):
        """The size of the last step, and its error in units of the tolerance."""
        return self.step.h, self.step.error
