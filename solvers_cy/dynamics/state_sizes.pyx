"""The default absolute tolerance, which follows the size of each state."""

from libc.math cimport NAN, expf, fabs

from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, max_norm
from solvers_cy.dynamics.algebraic_states cimport AlgebraicStates
from solvers_cy.dynamics.interfaces cimport Step, Stepper, System, irregular, stage_time

# A size is forgotten by this many powers of e over the interval. That follows a decay to 1e-12,
# but not every fast transient down to nothing, nor an oscillation through its zeros.
cdef const double FADING = 30

# The least size, as a part of the largest state, or of 1 if that is less.
cdef const double LEAST_SIZE = 1e-12
cdef enum:
    MIN_FIELD = 50  # so many states mostly lie on a mesh, and all have the size of the largest

# A concentration may fall along a straight line and bend only just above zero, as by Michaelis and
# Menten with a small constant. So a state comes to its first change of sign in a few short steps.
cdef const double APPROACH = 1e-4  # of its value, which is left after such a step
cdef enum:
    MAX_CUTS = 4
    N_BISECTIONS = 20

# A state that is zero but for rounding errors has no size to follow. Its tolerance must leave room
# for the errors of far longer steps than the present one, and for Newton's method to converge.
cdef enum:
    STEPS_BETWEEN_CHECKS = 16
cdef const double NOISE_STEPS = 1e5
cdef const double ROUND_OFF = 1e-15
cdef const double ALGEBRAIC_ROUNDING = 2e-11  # epsilon, with the same room
cdef const double SMALL_SIZE = 1e-4  # of the largest state; a larger one is never noise
cdef const double MIN_ABSOLUTE = 1e-150


cdef class StateSizes:
    def __init__(self, System system, double cap, AlgebraicStates algebraic):
        cdef Py_ssize_t n = system.n_states
        self.system, self.cap, self.memory = system, cap, Workspace()
        self.algebraic, self.n_cuts = algebraic, self.memory.integers(n)
        self.sizes, self.initial = self.memory.doubles(n), self.memory.doubles(n)
        self.peaks = self.memory.doubles(n)
        self.ages, self.noise = self.memory.doubles(n), self.memory.doubles(n)
        self.work = self.memory.doubles(
            2 * system.size + (0 if algebraic is None else algebraic.equations.function.n))

    cdef int begin(self, const Step* step, double span) except -1:
        cdef System system = self.system
        cdef Py_ssize_t i
        self.start, self.span, self.n_steps = step.t, fabs(span), 0
        self.scale = max_norm(system.n_states, step.y)
        for i in range(system.size):
            system.absolute[i] = min(self.cap, system.relative[i] * (self.scale or 1))
        for i in range(system.n_states):
            self.sizes[i] = self.peaks[i] = self.initial[i] = fabs(step.y[i])
            self.ages[i], self.noise[i] = NAN if step.y[i] else 0, 0
            self.n_cuts[i] = 0
        return self.allow_for_algebraic_rounding(step)

    cdef void set_tolerances(self) noexcept:
        cdef System system = self.system
        cdef Py_ssize_t i, j, n = system.n_states
        cdef double least, size, unit = min(self.scale or LEAST_SIZE, 1)
        for i in range(n):
            least = unit if n >= MIN_FIELD else unit * LEAST_SIZE
            if 0 < self.initial[i] < least and n < MIN_FIELD:
                least = self.initial[i]
            size = self.sizes[i]
            if self.ages[i] > 0:  # its first digits matter little beside those still to come
                size = max(size, min(size * (self.horizon or self.span) / self.ages[i], unit))
            system.absolute[i] = max(
                min(system.relative[i] * max(size, least), self.cap), self.noise[i], MIN_ABSOLUTE)
        for j in range(system.width, system.size, system.width):  # the sensitivities
            for i in range(n):
                system.absolute[j + i] = max(system.relative[j + i] * max(
                    self.peaks[i], unit if self.scale else 1), MIN_ABSOLUTE)

    cdef int overshoots_zero(self, Step* step, Stepper stepper) except -1:
        cdef Py_ssize_t i, n = self.system.n_states
        cdef double low = 0, high = 1
        for i in range(n if n < MIN_FIELD and step.is_dense else 0):
            if (step.y[i] < 0 < step.y_new[i] or step.y_new[i] < 0 < step.y[i]) and (
                    self.n_cuts[i] < MAX_CUTS and fabs(step.y[i]) > self.system.absolute[i]):
                break
        else:
            return False
        self.n_cuts[i] += 1
        stepper.complete(step)
        for _ in range(N_BISECTIONS):
            stepper.point_at(step, 0.5 * (low + high), i + 1, self.work)
            if self.work[i] / step.y[i] > APPROACH:
                low = 0.5 * (low + high)
            else:
                high = 0.5 * (low + high)
        step.t_new = stage_time(step, low or APPROACH * high)
        self.sizes[i] = 0
        return True

    cdef int advance(self, const Step* step) except -1:
        cdef Py_ssize_t i
        cdef double value, least = self.scale, fading = expf(-FADING * fabs(step.h) / self.span)
        for i in range(self.system.n_states):
            value = fabs(step.y[i])
            if value < self.sizes[i] and self.ages[i] == self.ages[i]:
                self.ages[i] = NAN
            elif value:
                self.ages[i] += fabs(step.h)
            self.sizes[i] = max(value, fading * self.sizes[i])
            self.peaks[i] = max(self.peaks[i], value)
            self.noise[i] *= fading
            self.scale, least = max(self.scale, value), min(least, self.sizes[i])
        self.n_steps += 1
        if least < SMALL_SIZE * self.scale:
            if self.n_steps % STEPS_BETWEEN_CHECKS == 0:
                self.allow_for_rounding(step)
            elif self.n_steps < STEPS_BETWEEN_CHECKS:
                self.allow_for_algebraic_rounding(step)
        self.set_tolerances()
        return 0

    cdef int allow_for_algebraic_rounding(self, const Step* step) except -1:
        """An algebraic state has the rounding errors of those from which it follows."""
        cdef Py_ssize_t i, turn, n = self.system.n_states
        cdef double* change = self.work
        cdef bint is_raised = False
        if self.algebraic is None or not self.algebraic.linearize(step.t, step.y):
            return False
        for turn in range(2):  # one set of errors might happen to cancel
            clear(self.algebraic.equations.function.n, change)
            for i in range(n):
                change[i] = ALGEBRAIC_ROUNDING * irregular(i + turn * n) * step.y[i]
            self.algebraic.complete(change)
            for i in range(n):
                if not self.system.mass[i] and fabs(change[i]) > self.noise[i]:
                    is_raised |= fabs(change[i]) > self.system.absolute[i]
                    self.noise[i] = fabs(change[i])
        return is_raised

    cdef int allow_for_rounding(self, const Step* step) except -1:
        cdef System system = self.system
        cdef Py_ssize_t i
        cdef bint is_raised = self.allow_for_algebraic_rounding(step)
        copy(system.size, step.y, self.work)
        for i in range(system.n_states):
            self.work[i] *= 1 + ROUND_OFF * irregular(i + self.n_steps)
        system.rate(step.t - ROUND_OFF * (step.t - self.start), self.work, self.work + system.size)
        return is_raised | self.allow_for_change(step, NOISE_STEPS * fabs(step.h), max(
            min(self.cap, system.relative[0] * self.scale), ROUND_OFF * self.scale))

    cdef int allow_for_jump(self, const Step* step) except -1:
        """A jump of the rates that is no known switch cannot be met more closely than that."""
        cdef bint is_raised = self.allow_for_rounding(step)
        copy(self.system.size, step.y, self.work)
        axpy(self.system.n_states, step.h, step.slope, self.work)
        self.system.rate(step.t_new, self.work, self.work + self.system.size)
        is_raised |= self.allow_for_change(step, NOISE_STEPS * fabs(step.h), self.cap)
        self.set_tolerances()
        return is_raised

    cdef bint allow_for_change(self, const Step* step, double time, double most) noexcept:
        """For the difference of the rates in `work` from the step's, over that time."""
        cdef const double* slope = self.work + self.system.size
        cdef Py_ssize_t i
        cdef double error
        cdef bint is_raised = False
        for i in range(self.system.n_states):
            error = time * fabs(slope[i] - step.slope[i])
            if error > 0 and min(error, most) > self.noise[i] and self.system.mass[i]:
                self.noise[i] = min(error, most)
                is_raised |= self.noise[i] > self.system.absolute[i]
        return is_raised
