"""The scaled KKT residuals of a point, and its active set."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, copysign, fabs, isfinite, isnan, sqrt
from libc.string cimport memset

from solvers_cy.common.gate cimport MAXIMUM, MAXIMUM_MODULUS, Model
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.optimality.history cimport History, size_of
from solvers_cy.optimality.proposal cimport CANDIDATE, LEAST_VIOLATION, Proposal
from solvers_cy.optimality.thresholds cimport (
    NEARBY, PRECISION, allowed_violation, local_scale, rounding_noise, stationarity_error)

# An interior point is never on its bounds: a relative distance up to this may count as none.
cdef const double NEAR_BOUND = 1e-3
cdef const double FAR_OUT_ERROR = 1e3  # times rounding: how well long steps keep a constraint
# Of the largest variable: a smaller one shows no unit of its own.
cdef const double ZERO_SHARE = 1e-8


@cython.final
cdef class KktPoint:
    def __init__(self, History history):
        cdef Py_ssize_t n = history.model.n, n_rows = history.model.function.m
        cdef Workspace memory = Workspace()
        self.history, self.model, self.memory, self.n = history, history.model, memory, n
        self.is_minimax = self.model.objective in (MAXIMUM, MAXIMUM_MODULUS)
        self.has_rows = self.is_minimax or self.model.n_constraints > 0
        self.residual, self.magnitudes = memory.doubles(n), memory.doubles(n)
        self.held = <unsigned char*>memory.take(n, 1)
        self.coupled = <unsigned char*>memory.take(n, 1)
        if self.has_rows:
            self.jacobian = Entries()
            self.values, self.weights = memory.doubles(n_rows), memory.doubles(n_rows)
            self.reach, self.row_noise = memory.doubles(n_rows), memory.doubles(n_rows)
            self.active, self.place = memory.integers(n_rows), memory.integers(n_rows)
            self.row_work = memory.doubles(n_rows)

    cdef int load(self, Proposal proposal, bint of_violation=False) except -1:
        """With `of_violation` the objective has no weight in the Lagrangian."""
        cdef Model model = self.model
        cdef History history = self.history
        cdef Py_ssize_t i
        cdef double local = 0
        self.proposal, self.x, self.f = proposal, doubles_of(proposal.x, self.n), proposal.f
        self.largest = history.extend(self.x)
        self.feasible = self.nearly_feasible = True
        self.violation = self.gap = self.n_active = 0
        if self.has_rows:
            if not self.load_rows(of_violation):
                return False
            local = self.variation
        else:
            if proposal.gradient is not None:
                copy(self.n, doubles_of(proposal.gradient, self.n), self.residual)
            elif model.value(self.x) == INFINITY or not model.gradient(self.residual):
                return False
            for i in range(self.n):
                self.magnitudes[i] = fabs(self.residual[i])
                if self.room(i, -self.residual[i]) > 0:
                    local += self.magnitudes[i] * size_of(history, self.x, self.largest, i)
        self.variation = max(history.variation, local)
        if isfinite(history.first_f):
            self.variation = max(self.variation, fabs(history.first_f - self.f))
        self.scale = local_scale(self.f, self.variation, local)
        self.choose_held_variables()
        if self.has_rows:
            self.choose_active_rows()
        self.error = self.measure_error(NULL, NULL)
        return self.optimality < INFINITY

    cdef int load_rows(self, bint of_violation) except -1:
        cdef Model model = self.model
        cdef History history = self.history
        cdef Entries jacobian = self.jacobian
        cdef Proposal proposal = self.proposal
        cdef Py_ssize_t k, i, row, n_terms = model.n_terms, n_rows = model.function.m
        cdef double slope, excess
        cdef double* counts = self.row_work
        cdef const double* multipliers = NULL
        self.f = model.value(self.x)
        if self.f == INFINITY:
            return False
        self.violation = model.violation()
        copy(n_rows, model.terms, self.values)
        if proposal.multipliers is not None and model.n_constraints:
            multipliers = doubles_of(proposal.multipliers, model.n_constraints)
        copy(n_rows, model.lagrangian_weights(not of_violation, multipliers), self.weights)
        if proposal.term_weights is not None and not of_violation:
            copy(n_terms, doubles_of(proposal.term_weights, n_terms), self.weights)
        for row in range(n_terms, n_rows):
            if self.slack(row) == INFINITY:  # the multiplier has the wrong sign
                self.weights[row] = 0
        model.jacobian_entries(jacobian)
        clear(self.n, self.residual)
        clear(self.n, self.magnitudes)
        self.variation = 0
        for row in range(n_rows):
            self.reach[row], self.row_noise[row], counts[row] = 0, fabs(self.values[row]), 1
        for k in range(jacobian.size):
            row, i, slope = jacobian.rows[k], jacobian.columns[k], jacobian.values[k]
            if not isfinite(slope):  # as of sqrt(x) at a bound, which it may press against
                if self.weights[row] != 0 and model.lower[i] < model.upper[i]:
                    self.residual[i] += self.weights[row] * slope
                jacobian.values[k] = 0
                continue
            self.residual[i] += self.weights[row] * slope
            self.magnitudes[i] += fabs(self.weights[row] * slope)
            self.row_noise[row] += fabs(slope * self.x[i])
            counts[row] += 1
            if model.lower[i] < model.upper[i]:
                self.reach[row] += fabs(slope) * self.size(i)
                if row < n_terms:
                    self.variation += fabs(self.weights[row] * slope) * size_of(
                        self.history, self.x, self.largest, i)
        self.objective_force = self.constraint_force = 0
        # Rounding excuses a violation in large data, but far enough out it would excuse any.
        cdef double excusable = PRECISION * history.first_violation
        if history.was_feasible or self.largest <= history.first_size / PRECISION:
            excusable = INFINITY
        for row in range(n_rows):
            self.row_noise[row] = 2 * rounding_noise(self.row_noise[row] * sqrt(counts[row]))
            if row < n_terms:
                self.objective_force += fabs(self.weights[row]) * self.reach[row]
                continue
            self.constraint_force += fabs(self.weights[row]) * self.reach[row]
            excess = self.excess(row)
            self.feasible &= excess <= allowed_violation(
                history.tolerances.violation,
                max(self.reach[row] + fabs(self.values[row]), self.change_of(row)),
                min(self.row_noise[row], excusable))
            self.nearly_feasible &= excess <= max(
                history.tolerances.violation, min(FAR_OUT_ERROR * self.row_noise[row], excusable))
        return True

    cdef double change_of(self, Py_ssize_t row) noexcept:
        """From the start: the only scale of a row with no slope, as x**2 = 0 at its solution."""
        return fabs(self.values[row] - self.history.first_constraints[row - self.model.n_terms])

    cdef double slack(self, Py_ssize_t row) noexcept:
        """The distance of a row from the bound that its weight presses against."""
        cdef Model model = self.model
        cdef Py_ssize_t j = row - model.n_terms
        if j < 0:
            return self.f - copysign(1, self.weights[row]) * self.values[row]
        return fabs(self.values[row] - (
            model.constraint_lower[j] if self.weights[row] < 0 else model.constraint_upper[j]))

    cdef void choose_active_rows(self) noexcept:
        """A row is active if its force, relative to the objective, exceeds its relative slack."""
        cdef Model model = self.model
        cdef Py_ssize_t k, row, n_terms = model.n_terms
        cdef double slack, force
        cdef bint is_active
        self.reference = 0
        for row in range(n_terms if self.is_minimax else 0):
            if fabs(self.weights[row]) > fabs(self.weights[self.reference]):
                self.reference = row
        for row in range(model.function.m):
            self.place[row] = -1
            if row < n_terms and not self.is_minimax:
                continue
            slack = max(self.slack(row) - self.row_noise[row], 0) if self.weights[row] else 0
            self.gap += fabs(self.weights[row]) * slack
            force = fabs(self.weights[row]) * self.reach[row] / self.scale
            if row < n_terms:
                is_active = fabs(self.weights[row]) > max(
                    PRECISION * fabs(self.weights[self.reference]), slack / self.scale)
            else:
                is_active = force > max(PRECISION, slack / self.reach[row]) or (
                    model.constraint_lower[row - n_terms] == model.constraint_upper[row - n_terms])
            if is_active and not (row < n_terms and row == self.reference):
                self.activate(row)
        memset(self.coupled, 0, self.n)
        for k in range(self.jacobian.size if self.n_active else 0):
            row = self.jacobian.rows[k]
            if self.jacobian.values[k] != 0 and (
                    self.place[row] >= 0 or self.is_minimax and row == self.reference):
                self.coupled[self.jacobian.columns[k]] = True

    cdef bint has_multipliers(self) noexcept:
        return self.n_active and not (self.is_minimax or self.proposal.multipliers is None
                                      or self.proposal.bound_multipliers is None)

    cdef int lower_weights(self, const double* amounts) except -1:
        cdef Proposal proposal = self.proposal
        cdef Py_ssize_t k, row, i
        cdef double* rates = doubles_of(proposal.multipliers, self.model.n_constraints)
        for k in range(self.n_active):
            rates[self.active[k] - self.model.n_terms] += amounts[k]
        rates = doubles_of(proposal.bound_multipliers, self.n)
        for k in range(self.jacobian.size):
            row, i = self.jacobian.rows[k], self.jacobian.columns[k]
            if self.place[row] >= 0 and self.held[i]:
                rates[i] -= amounts[self.place[row]] * self.jacobian.values[k]
        return self.load(proposal)

    cdef void activate(self, Py_ssize_t row) noexcept:
        self.place[row], self.active[self.n_active] = self.n_active, row
        self.n_active += 1

    cdef bint is_on_constraint(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t j = row - self.model.n_terms
        return NEAR_BOUND * self.reach[row] >= min(
            self.values[row] - self.model.constraint_lower[j],
            self.model.constraint_upper[j] - self.values[row])

    cdef void choose_held_variables(self) noexcept:
        cdef Model model = self.model
        cdef Py_ssize_t i
        cdef double size, residual, room = 0
        cdef double near = 0 if self.proposal.stop in (CANDIDATE, LEAST_VIOLATION) else NEAR_BOUND
        self.n_held, self.optimality = 0, 0
        for i in range(self.n):
            residual, self.held[i] = self.residual[i], False
            if model.bounded:
                room, size = self.room(i, -residual), self.size(i)
                self.held[i] = model.lower[i] == model.upper[i] or not isnan(residual) and (
                    room <= size * min(near, fabs(residual) * size / self.scale) and residual != 0)
            if self.held[i]:
                self.gap += fabs(residual) * room if room > 0 else 0
                self.residual[i] = 0
                self.n_held += 1
            else:
                self.optimality = max(self.optimality, fabs(residual) if isfinite(residual)
                                      else INFINITY)

    cdef double measure_error(self, const double* diagonal, const double* step) noexcept:
        """With the Hessian's diagonal and Newton's step, what is removed by rounding x, or by a
        step within $TOLX, is excused."""
        cdef Py_ssize_t i
        cdef double residual, size, terms, largest = 0, excuse = 0
        for i in range(self.n if diagonal != NULL else 0):
            size = size_of(self.history, self.x, self.largest, i)
            excuse += sqrt(diagonal[i]) * (100 * DBL_EPSILON * fabs(self.x[i]) + min(
                fabs(step[i]), self.history.tolerances.step * size))
        for i in range(self.n):
            residual = fabs(self.residual[i]) - (excuse * sqrt(diagonal[i]) if excuse else 0)
            if residual > 0:
                size, terms = self.size(i), self.magnitudes[i] * self.has_rows
                # Huge multipliers that cancel each other are no evidence.
                terms = min(terms, max(self.objective_force / (NEARBY * size), PRECISION * terms))
                largest = max(largest, stationarity_error(
                    residual, terms, min(size, self.room(i, -self.residual[i])), self.scale))
        return largest

    cdef double size(self, Py_ssize_t i) noexcept:
        """As `size_of`, but 1 for a variable that has always been zero beside the others."""
        if self.history.extent[i] > ZERO_SHARE * min(self.largest, 1):
            return size_of(self.history, self.x, self.largest, i)
        return 1

    cdef double room(self, Py_ssize_t i, double direction) noexcept:
        return self.model.upper[i] - self.x[i] if direction > 0 else self.x[i] - self.model.lower[i]

    cdef void mask(self, double* vector) noexcept:
        cdef Py_ssize_t i
        for i in range(self.n if self.n_held else 0):
            vector[i] = 0 if self.held[i] else vector[i]

    cdef const double* lagrangian_weights(self) noexcept:
        if self.has_rows:
            return self.weights
        return self.model.lagrangian_weights(1, NULL)

    cdef const double* multipliers(self) noexcept:
        cdef Py_ssize_t j
        for j in range(self.model.n_constraints):
            self.row_work[j] = -self.weights[self.model.n_terms + j]
        return self.row_work

    cdef int active_normals(self, Entries out) except -1:
        cdef Entries jacobian = self.jacobian
        cdef Py_ssize_t k, j, row
        cdef double slope
        out.size = 0
        for k in range(jacobian.size if self.n_active else 0):
            row, slope = jacobian.rows[k], jacobian.values[k]
            if row < self.model.n_terms:
                slope *= copysign(1, self.weights[row])
            if self.place[row] >= 0:
                add_entry(out, self.place[row], jacobian.columns[k], slope)
            elif self.is_minimax and row == self.reference:
                for j in range(self.n_active):
                    if self.active[j] < self.model.n_terms:
                        add_entry(out, j, jacobian.columns[k], -slope)
        return 0

    cdef double excess(self, Py_ssize_t row) noexcept:
        cdef Model model = self.model
        cdef Py_ssize_t j = row - model.n_terms
        return max(model.constraint_lower[j] - model.constraints[j],
                   model.constraints[j] - model.constraint_upper[j], 0)

    cdef double deviation(self, double* out) noexcept:
        cdef const double* now = self.model.terms
        cdef Py_ssize_t k, row, first = self.reference
        cdef double reach, largest = 0
        for k in range(self.n_active):
            row = self.active[k]
            out[k], reach = now[row] - self.values[row], self.reach[row]
            if row < self.model.n_terms:
                reach += self.reach[first]
                out[k] = (copysign(1, self.weights[row]) * out[k]
                          - copysign(1, self.weights[first]) * (now[first] - self.values[first]))
            if fabs(out[k]) > 10 * self.row_noise[row]:
                largest = max(largest, fabs(out[k]) / reach)
        return largest

    cdef double weighted_change(self, Py_ssize_t first_row, Py_ssize_t end) noexcept:
        """Of the active rows among these, and of a maximum's reference term."""
        cdef Py_ssize_t row
        cdef double total = 0
        for row in range(first_row, end):
            if self.place[row] >= 0 or self.is_minimax and row == self.reference:
                total += self.weights[row] * (self.model.terms[row] - self.values[row])
        return total
