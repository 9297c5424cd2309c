"""What happens between two steps of a hybrid system, and in which order."""

from libc.math cimport INFINITY, NAN, fabs, isfinite

from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport all_finite, clear, copy, dot
from solvers_cy.dynamics.algebraic_states cimport AlgebraicStates
from solvers_cy.dynamics.branches cimport SIGN, Pattern, margin_at
from solvers_cy.dynamics.equations cimport Sensitivities
from solvers_cy.dynamics.events cimport Event, Events
from solvers_cy.dynamics.integrator cimport NOTHING, TRANSITION, Transitions
from solvers_cy.dynamics.interfaces cimport (
    BAD_EVENT, PILE_UP, REACHED, STOP_EVENT, Observer, Step, Stepper, System, is_same_time,
)
from solvers_cy.dynamics.sensitivity_jumps cimport SensitivityJumps
from solvers_cy.dynamics.sliding cimport Sliding
from solvers_cy.dynamics.switched cimport Mode, Switched
from solvers_cy.dynamics.switching cimport Switching

cdef const double HARMLESS_RESIDUAL = 0.1  # in tolerances; it leaves room for the next step's error
cdef const double REBOUND_PIECE = 0.1  # of the time since an event last fired; it may soon again


cdef class Segment:
    pass


cdef class Hybrid(Transitions):
    def __init__(
        self, System system, Switching switching, Events events, AlgebraicStates algebraic
    ):
        self.algebraic = algebraic
        self.system, self.switching, self.events = system, switching, events
        if isinstance(system, Sensitivities):
            self.jumps = SensitivityJumps(system)
        self.equations = system if self.jumps is None else self.jumps.equations
        cdef Py_ssize_t n = self.equations.function.n + 1
        self.memory = Workspace()
        self.slope, self.normal = self.memory.doubles(n), self.memory.doubles(n)
        self.values, self.old_slope = self.memory.doubles(n), self.memory.doubles(n)

    cdef int begin(self, Step* step, double end, Observer observer) except -1:
        cdef int outcome = REACHED
        self.next_time = INFINITY
        self.speed = self.last_firing = self.repaired_time = NAN
        if self.segments is not None:
            self.segments = []
        if self.jumps is not None:
            self.jumps.is_delayed = False
        if self.switching is not None:
            self.switching.begin(step, end)
        if self.events is not None:
            outcome = self.events.begin(self.load(step), end)
        if outcome == REACHED and all_finite(self.system.n_states, step.y):
            outcome = self.settle(step, False)
        if observer is not None:
            observer.begin(step.t, step.y)
        self.resume(step, True)
        return self.fire_timed(step, observer) if outcome == REACHED else outcome

    cdef int inspect(self, Step* step, Stepper stepper) except -1:
        cdef int finding = NOTHING
        if self.switching is not None:
            finding = self.switching.inspect(step, stepper)
        return TRANSITION if finding == NOTHING and step.t_new == self.next_time else finding

    cdef int carry_out(self, Step* step, Observer observer) except -1:
        cdef int outcome = REACHED
        if self.switching is not None:
            self.switching.set_scales(step)
            if self.switching.has_crossed:
                outcome = self.cross(step, observer)
        return self.fire_timed(step, observer) if outcome == REACHED else outcome

    cdef int repair(self, Step* step) except -1:
        """No shorter step could mend the residual that the last one left in algebraic states."""
        cdef Py_ssize_t i
        if self.algebraic is None or step.t == self.repaired_time:
            return False
        self.repaired_time = step.t
        copy(self.system.n_states, step.y, self.values)
        if self.algebraic.solve(step.t, self.values) != REACHED:
            return False
        for i in range(self.system.n_states):
            if fabs(self.values[i] - step.y[i]) > HARMLESS_RESIDUAL * (
                    self.system.absolute[i] + self.system.relative[i] * fabs(step.y[i])):
                break
        else:
            return False
        copy(self.system.n_states, self.values, step.y)
        if self.jumps is not None:
            self.jumps.make_consistent(step.y, self.algebraic)
        self.system.rate(step.t, step.y, step.slope)
        return True

    cdef void finish(self) noexcept:
        if self.switching is not None:
            self.switching.function.release()

    cdef int cross(self, Step* step, Observer observer) except -1:
        cdef Switching switching = self.switching
        cdef Py_ssize_t n = self.equations.function.n
        cdef int outcome
        if self.events is not None:
            self.events.last = None
        switching.measure_reach(step)
        if (self.jumps is not None or self.segments is not None) and switching.find_normal(
                step, self.normal):
            self.keep_slope(step)
            self.speed = dot(self.system.n_states, self.normal, self.slope) + self.normal[n - 1]
            if self.jumps is not None:
                self.jumps.delay_by_surface(step.y, self.normal, self.speed)
                self.jumps.shift(step.y, 1, self.slope)
        if self.events is not None and self.events.conditions.m:
            self.events.resolution = switching.resolution(step)
            # A rebound from just beyond the surface is no second arrival.
            if not (switching.may_slide
                    or fabs(step.t - self.last_firing) <= self.events.resolution):
                self.check_on_surface(step)
        if (outcome := self.settle(step, True)) != REACHED:
            return outcome
        if self.events is not None and (outcome := self.fire_pending(step, observer)) != REACHED:
            return outcome
        cdef bint has_jumped = self.events is not None and self.events.last is not None
        copy(self.system.width, step.slope, self.old_slope)
        self.resume(step, has_jumped)
        if has_jumped:
            return REACHED
        cdef Mode mode = switching.function.mode
        if not switching.account(step, self.has_slope_jumped(step)):
            return PILE_UP
        if switching.function.mode is not mode:
            self.resume(step, True)
        return REACHED

    cdef bint has_slope_jumped(self, const Step* step) noexcept:
        """By more than the tolerance, over a step."""
        cdef System system = self.system
        cdef Py_ssize_t i
        for i in range(system.width):
            if self.switching.length * fabs(step.slope[i] - self.old_slope[i]) > (
                    system.absolute[i] + system.relative[i] * fabs(step.y[i])):
                return True
        return False

    cdef int check_on_surface(self, const Step* step) except -1:
        """An equality holds only at the very moment of the crossing."""
        cdef Switched function = self.switching.function
        cdef Pattern pattern = function.mode.pattern
        cdef Py_ssize_t k
        function.update_arguments(pattern, self.load(step))
        for k in range(pattern.size):
            if pattern.switches[k].kind == SIGN and margin_at(pattern, 2 * k) < 0:
                pattern.switches[k].branch = 0
        return self.events.check_conditions(self.equations.z, True)

    cdef int fire_timed(self, Step* step, Observer observer) except -1:
        cdef Events events = self.events
        cdef Event event
        cdef int outcome
        while events is not None:
            event = events.next_timed()
            self.next_time = INFINITY if event is None else event.watch.next_time
            if event is None or not (
                    (self.next_time - step.t) * events.direction <= 0
                    or is_same_time(step.t, self.next_time, events.start)):
                break
            if self.jumps is not None:
                self.jumps.delay_by_schedule(events, event)
                if self.jumps.is_delayed:
                    self.keep_slope(step)
                    self.jumps.shift(step.y, 1, self.slope)
            event.watch.number += events.direction
            events.schedule(event)
            outcome = self.fire(event, step, observer)
            if outcome != REACHED or (outcome := self.fire_pending(step, observer)) != REACHED:
                return outcome
            self.resume(step, True)
        return REACHED

    cdef int keep_slope(self, const Step* step) except -1:
        cdef Py_ssize_t n = self.equations.function.n
        if self.algebraic is None:
            copy(self.system.width, step.slope, self.slope)
            return 0
        clear(n, self.slope)
        copy(self.system.n_states, step.slope, self.slope)
        self.slope[n - 1] = 1
        self.algebraic.linearize(step.t, step.y)
        self.algebraic.complete(self.slope)
        return 0

    cdef int fire_pending(self, Step* step, Observer observer) except -1:
        cdef Event event
        cdef int outcome = REACHED
        while outcome == REACHED and (event := self.events.next_pending()) is not None:
            if self.events.piles_up(event, step.t):
                self.events.last = event
                return PILE_UP
            self.last_firing, self.switching.n_stuck = step.t, 0
            if event.watch.last_gap > 0:
                self.switching.locator.piece = min(
                    self.switching.locator.piece, REBOUND_PIECE * event.watch.last_gap)
            outcome = self.fire(event, step, observer)
        return outcome

    cdef int fire(self, Event event, Step* step, Observer observer) except -1:
        cdef Py_ssize_t k
        cdef int outcome = REACHED
        self.events.last = event
        if event.jump is not None:
            event.jump.evaluate(self.load(step), self.values, self.jumps is not None)
            if not all_finite(event.jump.m, self.values):
                return BAD_EVENT
            if self.jumps is not None:
                self.jumps.apply_jump(step.y, event)
            for k in range(event.jump.m):
                step.y[event.targets[k]] = self.values[k]
            outcome = self.settle(step, True)
        if observer is not None:
            observer.jump(step.t, step.y, event.line)
        return STOP_EVENT if event.stops and outcome == REACHED else outcome

    cdef int settle(self, Step* step, bint may_fire) except -1:
        """Find the algebraic states, the branches and the conditions that belong to the state."""
        cdef int outcome
        if self.switching is not None:
            self.switching.function.release()
        if self.algebraic is not None:
            if (outcome := self.algebraic.solve(step.t, step.y)) != REACHED:
                return outcome
            if self.jumps is not None:
                self.jumps.make_consistent(step.y, self.algebraic)
        if self.switching is not None:
            self.switching.lock(step)
        if self.events is not None:
            self.events.check_conditions(self.load(step), may_fire)
        return REACHED

    cdef int resume(self, Step* step, bint has_jumped) except -1:
        """Choose the mode, and finish the slope and the sensitivities."""
        cdef Switching switching = self.switching
        cdef Py_ssize_t i, k, n = self.equations.function.n, width = self.system.width
        cdef Sliding sliding = None
        cdef Segment segment
        cdef list corrections = []
        self.equations.rate(step.t, step.y, step.slope)
        if switching is not None:
            if (switching.may_slide or not (has_jumped or switching.leads_on(step))) and (
                    switching.slide(step)):
                sliding = switching.function.mode
                self.equations.rate(step.t, step.y, step.slope)
                sliding.find_directions(switching.function)
            switching.has_crossed, switching.pattern = False, None
            switching.may_slide = sliding is not None
        self.is_locked = switching is not None and switching.function.mode is not None
        if self.jumps is not None:
            self.jumps.shift(step.y, -1, step.slope)
            self.jumps.is_delayed = False
        if self.segments is not None and isfinite(1 / self.speed):
            for i in range(width):
                self.values[i] = (self.slope[i] - step.slope[i]) / self.speed
            corrections.append((to_vector(self.values, width), to_vector(self.normal, n)))
        for k in range(0 if sliding is None else sliding.n_surfaces):
            direction = sliding.directions + k * self.equations.function.m
            corrections.append((to_vector(direction, width), to_vector(sliding.normals + k * n, n)))
            if self.jumps is not None:
                self.jumps.project(step.y, sliding.normals + k * n, direction)
        self.speed = NAN
        if self.segments is not None:
            segment = Segment()
            segment.start, segment.corrections = step.t, corrections
            segment.mode = switching.function.mode
            self.segments.append(segment)
        if self.jumps is not None:
            if self.algebraic is not None and self.algebraic.linearize(step.t, step.y):
                self.jumps.make_consistent(step.y, self.algebraic)
            self.system.rate(step.t, step.y, step.slope)
        return 0

    cdef double* load(self, const Step* step) noexcept:
        copy(self.system.n_states, step.y, self.equations.z)
        self.equations.x[self.equations.n_variables] = step.t
        return self.equations.z
