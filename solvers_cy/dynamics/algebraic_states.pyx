"""Makes algebraic states of index 1 consistent with the others."""

from libc.math cimport fabs, isfinite

from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport clear, max_norm, norm
from solvers_cy.dynamics.equations cimport Equations
from solvers_cy.dynamics.fixed_sizes cimport Other
from solvers_cy.dynamics.interfaces cimport INCONSISTENT, REACHED, SINGULAR, irregular
from solvers_cy.dynamics.small_lu cimport eliminate, substitute

cdef enum:
    MAX_ITERATIONS = 200  # far from the root of an exponential or a power, Newton's method is slow
    SIGN_CUTS = 12  # of steps that would change a sign; each brings a state 100 times closer to 0
    MAX_HALVINGS = 40
    MAX_GUESSES = 4  # a guess of 0 often makes the derivatives singular by accident

cdef const double CONVERGED = 1e-13  # a step, relative to its state
cdef const double ROUNDING = 1e-10  # a step that fails is rounding error below this part of all
cdef const double TOWARDS_ZERO = 0.99
cdef const double GUESS_SHIFT = 0.1


cdef class AlgebraicStates:
    def __init__(self, Equations equations):
        cdef Py_ssize_t i, n = equations.n_states
        self.equations, self.memory = equations, Workspace()
        self.states, self.places = self.memory.integers(n), self.memory.integers(n)
        for i in range(n):
            self.places[i] = -1 if equations.mass[i] else self.count
            if not equations.mass[i]:
                self.states[self.count] = i
                self.count += 1
        self.factors = self.memory.doubles(self.count * self.count)
        self.pivots, self.work = self.memory.integers(self.count), self.memory.doubles(self.count)
        self.direction = self.memory.doubles(self.count)
        self.origin, self.guess = self.memory.doubles(self.count), self.memory.doubles(self.count)

    cdef int solve(self, double t, double* y) except -1:
        """A root with the signs of the guess comes first, since a concentration has no other."""
        cdef Py_ssize_t k
        for k in range(self.count):
            self.guess[k] = y[self.states[k]]
        if self.iterate(t, y, True) == REACHED:
            return REACHED
        for k in range(self.count):
            y[self.states[k]] = self.guess[k]
        return self.iterate(t, y, False)

    cdef int iterate(self, double t, double* y, bint keeps_signs) except -1:
        cdef Py_ssize_t k
        cdef int n_guesses = 1, n_cuts = 0
        cdef double length, part, value
        cdef bint is_converged
        for _ in range(MAX_ITERATIONS):
            self.equations.tally.pulse()
            if not (self.linearize(t, y) and isfinite(length := self.newton_step(self.direction))):
                if n_guesses == MAX_GUESSES:
                    return SINGULAR if isfinite(self.equations.values[self.states[0]]) else (
                        INCONSISTENT)
                n_guesses += 1
                for k in range(self.count):
                    value = fabs(y[self.states[k]]) or 1
                    y[self.states[k]] += GUESS_SHIFT * fabs(irregular(k + n_guesses)) * value
                continue
            is_converged, part = True, 1
            for k in range(self.count):
                value = y[self.states[k]]
                is_converged &= fabs(self.direction[k]) <= CONVERGED * fabs(value)
                if keeps_signs and value * (value + self.direction[k]) < 0:
                    part = min(part, -TOWARDS_ZERO * value / self.direction[k])
            n_cuts += part < 1
            if n_cuts > SIGN_CUTS:
                return INCONSISTENT
            if is_converged:
                return REACHED
            if not self.line_search(t, y, length, part):
                if part < 1:
                    return INCONSISTENT
                break
        else:
            length = self.newton_step(self.direction)
        if length <= ROUNDING * max_norm(self.equations.n_states, y):
            return REACHED
        return INCONSISTENT

    cdef int line_search(self, double t, double* y, double length, double part) except -1:
        """Deuflhard's natural monotonicity test, which no scaling of the equations affects."""
        cdef Py_ssize_t k
        for k in range(self.count):
            self.origin[k] = y[self.states[k]]
        for _ in range(MAX_HALVINGS):
            for k in range(self.count):
                y[self.states[k]] = self.origin[k] + part * self.direction[k]
            self.equations.evaluate(t, y, False)
            if self.newton_step(self.work) < (1 - 0.25 * part) * length:
                return True
            part *= 0.5
        for k in range(self.count):
            y[self.states[k]] = self.origin[k]
        return False

    cdef double newton_step(self, double* out) noexcept:
        """For the residuals last evaluated. Returns its length."""
        cdef Py_ssize_t k
        for k in range(self.count):
            out[k] = -self.equations.values[self.states[k]]
        substitute(self.count, self.factors, self.pivots, out)
        return norm(self.count, out)

    cdef int linearize(self, double t, const double* y) except -1:
        cdef Entries entries = self.equations.entries
        cdef Py_ssize_t k, n = self.equations.n_states
        cdef int row, column
        self.equations.evaluate(t, y, True)
        self.equations.differentiate()
        clear(self.count * self.count, self.factors)
        for k in range(entries.size):
            row, column = entries.rows[k], entries.columns[k]
            if row < n and column < n and self.places[row] >= 0 and self.places[column] >= 0:
                if not isfinite(entries.values[k]):
                    return False
                self.factors[self.places[column] * self.count + self.places[row]] += (
                    entries.values[k])
        return eliminate(<Other*>NULL, self.count, self.factors, self.pivots)

    cdef void complete(self, double* change) noexcept:
        cdef Entries entries = self.equations.entries
        cdef Py_ssize_t k
        cdef int row
        for k in range(self.count):
            change[self.states[k]] = self.work[k] = 0
        for k in range(entries.size):
            row = entries.rows[k]
            if row < self.equations.n_states and self.places[row] >= 0:
                if change[entries.columns[k]] != 0:
                    self.work[self.places[row]] -= entries.values[k] * change[entries.columns[k]]
        substitute(self.count, self.factors, self.pivots, self.work)
        for k in range(self.count):
            change[self.states[k]] = self.work[k]
