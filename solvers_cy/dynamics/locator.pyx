"""Finds the first time in a step at which a switch changes, even if it changes back."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_SQRT1_2, fabs

from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.vectors cimport clear
from solvers_cy.dynamics.equations cimport Equations
from solvers_cy.dynamics.interfaces cimport Step, Stepper, clamp, stage_time
from solvers_cy.dynamics.switched cimport Switched

# Chebyshev and Lobatto's nodes, for a quartic through each margin.
cdef double[N_NODES] NODES = [0, 0.5 - 0.5 * M_SQRT1_2, 0.5, 0.5 + 0.5 * M_SQRT1_2, 1]

# A piece grows slowly, as a step does, so that it never comes to alias an oscillation.
cdef const double FIRST_PIECE = 0.01  # of the first step
cdef const double PIECE_GROWTH = 3
cdef const double PIECE_CUT = 0.3
cdef const double SHORTEST_PIECE = 1e-12  # of the step
cdef const double SHORTEST_ULPS = 64  # of the time
cdef const double MAX_TAIL = 0.1  # the two highest terms, beside the rest of a resolved margin
cdef const double MARGIN_ROUNDING = 1e-14  # of a margin's largest sample
cdef const double MAX_FAILURES = 8  # a margin that is unresolved so often is mere rounding error

cdef const double RESOLUTION = 1e-15  # of a crossing, as a fraction of the step
cdef const double NUDGE_GROWTH = 8  # of the move from a point where the margin rounds to zero
cdef enum:
    SECANT_STEPS = 4  # if so many do not halve the bracket, bisection does


cdef class Locator:
    def __init__(self, Equations equations, Switched function):
        self.equations, self.function = equations, function
        self.memory = GrowingBuffer("the switches of the right-hand side")

    cdef int begin(self) except -1:
        cdef Py_ssize_t k, count = self.function.mode.n_margins
        cdef double* block = <double*>reserved(
            self.memory, ((N_NODES + 2) * count + 1) * sizeof(double))
        for k in range(N_NODES + 1):
            self.rows[k] = block + k * count
        self.failures, self.count, self.has_start = block + (N_NODES + 1) * count, count, False
        clear(count, self.failures)
        return 0

    cdef double first_crossing(self, const Step* step, Stepper stepper) except -1:
        cdef double length = fabs(step.h), start = 0, end, width
        cdef double shortest = SHORTEST_PIECE + SHORTEST_ULPS * DBL_EPSILON * fabs(step.t) / length
        cdef double[N_NODES] fractions
        cdef Py_ssize_t i, k, first_negative
        cdef long n_pieces = 0
        self.step, self.stepper = step, stepper
        self.piece = self.piece or FIRST_PIECE * length
        stepper.complete(step)
        if not self.has_start:
            self.sample(0, self.rows[0])
            for i in range(self.count):  # a projection may have moved it across by rounding
                self.rows[0][i] = max(self.rows[0][i], 0)
            self.has_start = True
        while start < 1:
            self.equations.tally.pulse()
            n_pieces += 1
            shortest = shortest if n_pieces < self.max_pieces else 1
            width = max(self.piece / length, shortest)
            end = min(start + width, 1)
            fractions[0], first_negative = start, 0
            for k in range(1, N_NODES):
                fractions[k] = end if k == N_NODES - 1 else start + NODES[k] * (end - start)
                if self.sample(fractions[k], self.rows[k]) and not first_negative:
                    first_negative = k
            if not self.is_resolved(width == shortest) and width > shortest:
                self.piece = PIECE_CUT * (end - start) * length
            elif first_negative:
                k = first_negative
                return self.refine(fractions[k - 1], fractions[k], self.rows[k - 1], self.rows[k])
            else:
                self.piece = max(self.piece, PIECE_GROWTH * (end - start) * length)
                self.rows[0], self.rows[N_NODES - 1] = self.rows[N_NODES - 1], self.rows[0]
                start = end
        return 0

    cdef int sample(self, double fraction, double* out) except -1:
        cdef Equations equations = self.equations
        cdef Py_ssize_t i
        self.stepper.point_at(self.step, fraction, equations.n_states, equations.z)
        equations.x[equations.n_variables] = stage_time(self.step, fraction)
        self.function.mode.margins(self.function, equations.z, out)
        for i in range(self.count):
            if out[i] < 0:
                return True
        return False

    cdef bint is_resolved(self, bint is_shortest) noexcept:
        cdef double[N_NODES] values
        cdef Py_ssize_t i, k
        for i in range(self.count):
            for k in range(N_NODES):
                values[k] = self.rows[k][i]
            if self.failures[i] < MAX_FAILURES and may_hide_crossing(values):
                if not is_shortest:
                    return False
                self.failures[i] += 1
        return True

    cdef double refine(self, double low, double high, double* before, double* beyond) except -1:
        """The Illinois method, on whichever margin seems to cross first."""
        cdef double* trial = self.rows[N_NODES]
        cdef double fraction, part, weight = 1, nudge = RESOLUTION / 2, last_width = INFINITY
        cdef Py_ssize_t i
        cdef int side, last_side = 0, n_trials = 0
        while high - low > RESOLUTION:
            part = 1
            for i in range(self.count):
                if beyond[i] < 0:
                    part = min(part, weight * before[i] / (weight * before[i] - beyond[i]))
            n_trials += 1
            if n_trials % SECANT_STEPS == 0:
                part = 0.5 if high - low > 0.5 * last_width else part
                last_width = high - low
            nudge = min(nudge, 0.5 * (high - low))
            fraction = clamp(low + part * (high - low), low + nudge, high - nudge)
            if fraction == low + nudge or fraction == high - nudge:
                nudge *= NUDGE_GROWTH
            side = 1 if self.sample(fraction, trial) else -1
            if side > 0:
                high, beyond, trial = fraction, trial, beyond
            else:
                low, before, trial = fraction, trial, before
            weight = 1 if side != last_side else weight * (0.5 if side > 0 else 2)
            last_side = side
        self.crossed = 0
        while not beyond[self.crossed] < 0:
            self.crossed += 1
        return high


cdef inline bint may_hide_crossing(const double* v) noexcept:
    """Whether samples at the nodes may miss a dip below zero."""
    cdef double ends = 0.5 * (v[4] + v[0]), inner = 0.5 * (v[3] + v[1])
    cdef double rise = 0.25 * (v[4] - v[0]), inner_rise = 0.5 * M_SQRT1_2 * (v[3] - v[1])
    # The quartic's coefficients in Chebyshev's basis.
    cdef double c1 = rise + inner_rise, c2 = 0.5 * (ends - v[2]), c3 = rise - inner_rise
    cdef double c4 = 0.25 * (ends + v[2]) - 0.5 * inner, c0 = c4 + inner
    cdef double tail = fabs(c3) + fabs(c4), body = fabs(c1) + fabs(c2)
    cdef double lowest = c0 - body - tail, noise = MARGIN_ROUNDING * (fabs(c0) + body)
    if not tail > MAX_TAIL * lowest:  # far from zero, or infinite
        return False
    if tail > MAX_TAIL * body + noise:
        return True
    # In Bernstein's basis, the quartic has no more dips than its coefficients, and none deeper.
    cdef double[N_NODES] b = [
        v[0], c0 - 0.5 * c1 - c2 + 3.5 * c3 - 7 * c4, c0 - 5 * c2 / 3 + 35 * c4 / 3,
        c0 + 0.5 * c1 - c2 - 3.5 * c3 - 7 * c4, v[4]]
    cdef int k
    for k in range(1, N_NODES - 1):
        if b[k] < tail - noise and b[k] < b[k - 1] - noise and b[k] <= b[k + 1]:
            return v[k] >= 0
    return False
