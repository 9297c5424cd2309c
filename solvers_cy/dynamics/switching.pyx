"""Chooses the mode of a right-hand side with switches, at the start and after each crossing."""

from libc.float cimport DBL_EPSILON
from libc.limits cimport LONG_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, frexp, ldexp

from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, max_norm
from solvers_cy.dynamics.branches cimport KINK, PEAK, Pattern, Switch, margin_at
from solvers_cy.dynamics.equations cimport Equations
from solvers_cy.dynamics.integrator cimport NOTHING, OVERSHOOT, TRANSITION
from solvers_cy.dynamics.interfaces cimport Step, Stepper, clamp, irregular, stage_time
from solvers_cy.dynamics.locator cimport Locator
from solvers_cy.dynamics.sliding cimport Sliding
from solvers_cy.dynamics.switched cimport Mode, Switched
from solvers_cy.dynamics.switching_budget cimport (
    ALL, JUMPS, MANY_SWITCHES, NO_SWITCHES, TIMED, Budget, is_endless, is_exhausted,
)

# Central differences of a margin: about the cube root of epsilon, of a state or of a step.
cdef const double DIFFERENCE_STEP = 2e-5
cdef const double TIME_DIFFERENCE_STEP = 2e-4
cdef const double MIN_TIME_ULPS = 1000

# The distance from a surface that counts as none, relative to the states' peaks.
cdef const double MIN_TOLERANCE = 1e-12
cdef const double MAX_TOLERANCE = 1e-4
cdef const double STEP_SHARE = 1e-3  # of a state's change in a step, as the least of its peaks

# After a crossing, the solution plainly leaves the surface if a short Euler step does so at a
# speed of many tolerances in a step. Only otherwise is it tested for sliding.
cdef const double PROBE_STEP = 1e-3
cdef const double LEAVING_TOLERANCES = 100

cdef const double AT_END = 1e-6  # of a step: its first or last stage has seen a peak so near

cdef enum:
    # A solution may creep up to a surface and never cross it. That is tested after so many steps
    # without a crossing, and then after twice as many each time.
    FIRST_CHECK = 64
    # Several crossings may coincide. After more with no progress, a least step is enforced, which
    # doubles from the tolerance.
    MAX_STUCK = 8
    MAX_DOUBLINGS = 8
    # Freed switches are locked again after so many steps, which take longer than a new trial can.
    FIRST_RELOCK = 1000
    RELOCK_GROWTH = 4
    # In one step on a mesh, whose tails grow too steeply to be resolved.
    MAX_MESH_PIECES = 50


cdef class Switching:
    def __init__(self, Equations equations, find_sliding, bint may_unlock):
        self.equations, self.function = equations, equations.function
        self.locator = Locator(equations, self.function)
        self.find_sliding, self.may_unlock, self.memory = find_sliding, may_unlock, Workspace()
        self.peaks = self.memory.doubles(equations.n_states)
        self.steps = self.memory.doubles(self.function.n)
        self.tolerances = self.memory.doubles(self.function.n)
        self.point = self.memory.doubles(self.function.n)
        self.timed_only_time = self.unlocked_time = NAN

    cdef int begin(self, const Step* step, double end) except -1:
        self.function.earliest, self.function.latest = min(step.t, end), max(step.t, end)
        self.start, self.span, self.n_steps, self.next_check = step.t, end - step.t, 0, FIRST_CHECK
        self.n_stuck, self.n_free_steps, self.next_relock = 0, 0, FIRST_RELOCK
        self.relative = clamp(self.equations.relative[0], MIN_TOLERANCE, MAX_TOLERANCE)
        self.locking, self.budget = ALL, Budget(0, 0, 0, 0)
        self.timed_only_time = self.unlocked_time = NAN
        self.function.branches.trace.is_timed_only = False
        self.has_crossed = self.may_slide = self.function.is_probing = False
        self.pattern, self.locator.piece = None, 0
        clear(self.equations.n_states, self.peaks)
        return 0

    cdef int inspect(self, Step* step, Stepper stepper) except -1:
        cdef Mode mode = self.function.mode
        cdef Py_ssize_t i
        cdef double fraction
        self.has_crossed, self.pattern, self.length = False, None, fabs(step.h)
        self.work_before = self.equations.tally.values
        self.n_free_steps += self.locking == TIMED
        if mode is None:
            return self.relocks()
        self.may_slide = mode.n_surfaces > 0
        for i in range(self.equations.n_states):
            self.peaks[i] = max(self.peaks[i], fabs(step.y[i]))
        cdef bint is_mesh = self.function.n_switches >= MANY_SWITCHES and self.locking < TIMED
        self.locator.max_pieces = MAX_MESH_PIECES if is_mesh else LONG_MAX
        fraction = self.locator.first_crossing(step, stepper) if mode.n_margins else 0
        if not fraction:
            # Even watching the kinks of a mesh makes a step take several times as long.
            if self.frees_more(step.t, is_mesh * (self.equations.tally.values - self.work_before),
                               not is_mesh or self.locking > ALL):
                self.has_crossed = True
                return TRANSITION
            self.n_steps, self.n_stuck = self.n_steps + 1, 0
            if self.n_steps < self.next_check or self.may_slide:
                return self.relocks()
            self.next_check *= 2
            self.has_crossed = self.may_slide = self.is_near_surface(step)
            return TRANSITION if self.has_crossed else NOTHING
        self.n_steps, self.next_check = 0, FIRST_CHECK
        self.index = self.locator.crossed
        self.pattern = mode.pattern_of(&self.index)
        if (self.pattern is not None and self.pattern.switches[self.index // 2].kind == PEAK
                and AT_END < fraction < 1 - AT_END
                and step.t != stage_time(step, fraction) != step.t_new):
            step.t_new, self.locator.has_start = stage_time(step, fraction), False
            return OVERSHOOT
        self.has_crossed = True
        stepper.truncate(step, self.with_progress(fraction))
        return TRANSITION

    cdef double with_progress(self, double fraction) noexcept:
        """Where surfaces meet within the tolerance, they cannot be told apart: move on a little."""
        cdef double least = ldexp(self.relative, min(self.n_stuck - MAX_STUCK, MAX_DOUBLINGS))
        self.n_stuck = self.n_stuck + 1 if fraction < ldexp(self.relative, MAX_DOUBLINGS) else 0
        return fraction if self.n_stuck <= MAX_STUCK else min(max(fraction, least), 1)

    cdef int relocks(self) noexcept:
        """A burst of crossings may be over, and a later rest needs its switches."""
        if self.n_free_steps < self.next_relock:
            return NOTHING
        self.next_relock *= RELOCK_GROWTH
        self.locking, self.function.branches.trace.is_timed_only = ALL, False
        self.has_crossed = True
        return TRANSITION

    cdef double* load(self, const Step* step) noexcept:
        copy(self.equations.n_states, step.y, self.equations.z)
        self.equations.x[self.equations.n_variables] = step.t
        return self.equations.z

    cdef void set_scales(self, const Step* step) noexcept:
        cdef Equations equations = self.equations
        cdef Py_ssize_t i, n = equations.n_states, last = self.function.n - 1
        cdef double size, unit = min(max_norm(n, self.peaks) or 1, 1)
        for i in range(n):
            size = max(self.peaks[i], fabs(step.y[i]),
                       STEP_SHARE * self.length * fabs(step.slope[i]) * equations.mass[i]) or unit
            self.steps[i] = power_of_two(DIFFERENCE_STEP * size)
            self.tolerances[i] = self.relative * size * equations.mass[i]
        for i in range(n, last):
            self.steps[i] = power_of_two(DIFFERENCE_STEP * (fabs(equations.z[i]) or 1))
        self.steps[last] = max(TIME_DIFFERENCE_STEP * min(self.length, self.locator.piece),
                               MIN_TIME_ULPS * DBL_EPSILON * fabs(step.t))

    cdef double shifted_margin(
        self, const Step* step, const double* shifts, double factor
    ) except? -1:
        """The crossed margin, with all but the time shifted by irregular parts of these."""
        cdef Py_ssize_t i
        copy(self.function.n, self.load(step), self.point)
        for i in range(self.function.n - 1):
            self.point[i] += factor * irregular(i) * shifts[i]
        self.function.update_arguments(self.pattern, self.point)
        return margin_at(self.pattern, self.index)

    cdef int find_normal(self, const Step* step, double* out) except -1:
        cdef int index = self.index
        if self.pattern is None or self.pattern.switches[index // 2].kind in (PEAK, KINK):
            return False
        if self.shifted_margin(step, self.steps, 1) == self.shifted_margin(step, self.steps, 0):
            return False
        self.function.differentiate_margins(
            self.pattern, 1, &index, self.load(step), self.steps, out)
        return True

    cdef int lock(self, const Step* step) except -1:
        """Take the branches of this point."""
        self.function.release()
        if self.locking == NO_SWITCHES:
            return 0
        cdef Pattern pattern = self.function.record(self.load(step), False)
        if self.locking > ALL and not self.release_kinks(step, pattern):
            self.function.release()
            return 0
        self.function.mode = Mode(pattern)
        return self.locator.begin()

    cdef int release_kinks(self, const Step* step, Pattern pattern) except -1:
        """Returns how many switches stay locked. Kinks in time do, since they may shape a pulse."""
        cdef Py_ssize_t i, n_locked = pattern.size
        cdef Switch* switch
        cdef Workspace memory = Workspace()
        cdef double* arguments = memory.doubles(pattern.size)
        for i in range(pattern.size):
            arguments[i] = pattern.switches[i].argument
        copy(self.function.n, self.load(step), self.point)
        for i in range(self.equations.n_states):
            self.point[i] += irregular(i) * self.steps[i]
        self.function.update_arguments(pattern, self.point)
        for i in range(pattern.size):
            switch = pattern.switches + i
            if switch.kind == KINK and switch.argument != arguments[i]:
                switch.is_free, switch.is_watched = True, False
                n_locked -= 1
        return n_locked

    cdef int is_near_surface(self, const Step* step) except -1:
        cdef Pattern pattern = self.function.mode.pattern
        cdef const double* margins = self.locator.rows[0]  # at the step's end
        cdef Py_ssize_t i
        self.set_scales(step)
        copy(self.function.n, self.load(step), self.point)
        for i in range(self.equations.n_states):
            self.point[i] = step.y_new[i] + irregular(i) * self.tolerances[i]
        self.point[self.function.n - 1] = step.t_new
        self.function.update_arguments(pattern, self.point)
        for i in range(2 * pattern.size):
            if margins[i] < fabs(margin_at(pattern, i) - margins[i]):
                return True
        return False

    cdef double fall_in_step(self, const Step* step) except? -1:
        """How far the crossed margin would fall in a step, at the present slope."""
        cdef Py_ssize_t i
        cdef double h = copysign(PROBE_STEP * self.length, self.span)
        cdef double start = self.shifted_margin(step, self.tolerances, 0)
        for i in range(self.equations.n_states):
            self.point[i] += h * step.slope[i] * self.equations.mass[i]
        self.point[self.function.n - 1] = clamp(
            step.t + h, self.function.earliest, self.function.latest)
        self.function.update_arguments(self.pattern, self.point)
        return (start - margin_at(self.pattern, self.index)) / PROBE_STEP

    cdef double resolution(self, const Step* step) except -1:
        """The time within which rounding errors blur the crossing, with a wide margin."""
        cdef double steps = 0
        if self.reach:
            steps = self.reach / self.relative / fabs(self.fall_in_step(step))
        return MIN_TIME_ULPS * DBL_EPSILON * (
            fabs(step.t) + self.length * (1 + (steps if steps < INFINITY else 0)))

    cdef int leads_on(self, const Step* step) except -1:
        """Whether the new mode, whose slope the step has, plainly leaves the crossed surface."""
        if self.may_slide:
            return False
        return (self.pattern is None or self.reach == 0
                or self.fall_in_step(step) > LEAVING_TOLERANCES * self.reach)

    cdef int slide(self, Step* step) except -1:
        """Enter a sliding mode if there is one, and put the state on its surfaces."""
        cdef Switched function = self.function
        cdef Py_ssize_t k, n = function.n
        cdef Sliding mode
        if function.mode is None:
            return False
        cdef Pattern pattern = function.record(self.load(step), True)
        found = self.find_sliding(
            function, pattern, to_vector(self.equations.z, n), to_vector(self.tolerances, n),
            to_vector(self.steps, n), copysign(1, self.span))
        if found is None:
            return False
        mode, distances = found
        function.mode = mode
        self.equations.evaluate(step.t, step.y, False)
        mode.find_directions(function)
        for k in range(mode.n_surfaces):
            axpy(self.equations.n_states, -distances[k], mode.directions + k * function.m, step.y)
        self.locator.begin()
        return True

    cdef int measure_reach(self, const Step* step) except -1:
        self.reach = 0 if self.pattern is None else fabs(
            self.shifted_margin(step, self.tolerances, 1)
            - self.shifted_margin(step, self.tolerances, 0))
        self.is_timed = self.pattern is not None and self.reach == 0 and (
            self.pattern.switches[self.index // 2].site >= 0)
        return 0

    cdef bint frees_more(self, double t, double wasted, double progress) noexcept:
        if self.locking >= <int>(TIMED if self.may_unlock else JUMPS) or not is_exhausted(
                &self.budget, wasted, progress, self.function.n_switches):
            return False
        self.locking += 1
        if self.locking == TIMED:
            self.function.branches.trace.is_timed_only = True
            if self.timed_only_time != self.timed_only_time:
                self.timed_only_time = t
        return True

    cdef int account(self, const Step* step, bint is_jump) except -1:
        cdef Mode mode = self.function.mode
        cdef long work = self.equations.tally.values - self.work_before
        cdef bint is_wasted = not (is_jump or self.is_timed or mode is None or mode.n_surfaces)
        cdef bint frees = self.frees_more(step.t, work * is_wasted, fabs(step.h) / self.length)
        if is_endless(&self.budget, work, (step.t - self.start) / self.span,
                      self.function.n_switches):
            if not self.may_unlock:
                return False
            self.locking, self.unlocked_time, frees = NO_SWITCHES, step.t, True
        if frees and (mode is None or not mode.n_surfaces or self.locking > JUMPS):
            self.lock(step)
        return True


cdef inline double power_of_two(double size) noexcept:
    """A step that is exact in sums, so that a flat surface gets its exact normal."""
    cdef int exponent
    frexp(size, &exponent)
    return ldexp(0.5, exponent)
