"""The current point of a method for constraints: values, derivatives, multipliers and scales."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, isfinite, log, sqrt

from solvers_cy.common.gate cimport MAXIMUM, MAXIMUM_MODULUS, SUM, Model
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, norm
from solvers_cy.optimality.proposal cimport Proposal
from solvers_cy.optimality.thresholds cimport rounding_noise

cdef double STRETCH = 100  # of the steps in a variable that enters linearly


@cython.final
cdef class Iterate:
    def __init__(self, Model model):
        cdef Workspace memory = Workspace()
        cdef Py_ssize_t n = model.n
        self.model, self.memory = model, memory
        self.n, self.m = n, model.n_constraints
        self.is_modulus = model.objective == MAXIMUM_MODULUS
        self.is_maximum = self.is_modulus or model.objective == MAXIMUM
        self.n_pieces = model.n_terms if self.is_maximum else 1
        self.n_rows = self.n_pieces + self.m
        self.gradient_error = 1e-12 if model.function.exact_gradients else 1e-7
        self.optimality = 1  # nothing of the gradient is balanced yet
        self.x = memory.doubles(n)
        self.trial_x = memory.doubles(n)
        self.last_step = memory.doubles(n)
        self.bound_multipliers = memory.doubles(n)
        self.typical = memory.doubles(n)
        self.sizes = memory.doubles(n)
        self.spans = memory.doubles(n)
        self.work = memory.doubles(max(n, self.m))
        self.is_nonlinear = memory.integers(n)
        self.is_active = memory.integers(n + self.m)
        self.values = memory.doubles(self.n_rows)
        self.trial_values = memory.doubles(self.n_rows)
        self.weights = memory.doubles(self.n_rows)
        self.reach = memory.doubles(self.n_rows)
        self.noise = memory.doubles(self.n_rows)
        self.units = memory.doubles(self.m)
        self.jacobian = memory.doubles(self.n_rows * n)
        self.last_jacobian = memory.doubles(self.n_rows * n)
        if self.m and not self.is_maximum and (model.n_terms != 1 or model.objective != SUM):
            self.all_rows = memory.doubles((model.n_terms + self.m) * n)

    cdef int evaluate(self) except -1:
        cdef Model model = self.model
        self.trial_f = model.value(self.trial_x)
        if self.is_maximum:
            copy(self.n_pieces, model.terms, self.trial_values)
        else:
            self.trial_values[0] = self.trial_f
        copy(self.m, model.constraints, self.trial_values + self.n_pieces)
        return self.trial_f < INFINITY

    cdef int try_step(self, const double* step, double length) except -1:
        cdef Model model = self.model
        cdef Py_ssize_t i
        cdef double x, near
        if not self.advanced:
            self.report()
            model.advance()
            self.advanced = True
        for i in range(self.n):
            x = self.x[i] + length * step[i]
            near = 2 * DBL_EPSILON * fabs(step[i] * length)  # a step to a bound ends on it
            self.trial_x[i] = (model.lower[i] if x <= model.lower[i] + near else
                               model.upper[i] if x >= model.upper[i] - near else x)
        return self.evaluate()

    cdef int accept(self) except -1:
        cdef Model model = self.model
        cdef Py_ssize_t i, n = self.n
        cdef double* jacobian = self.last_jacobian
        cdef const double* term_weights
        self.trial_f = model.value(self.trial_x)
        self.violation = model.violation()
        if self.all_rows != NULL:
            term_weights = model.lagrangian_weights(1, NULL)
            if not model.jacobian(self.all_rows):
                return False
            clear(n, jacobian)
            for i in range(model.n_terms):
                axpy(n, term_weights[i], self.all_rows + i * n, jacobian)
            copy(self.m * n, self.all_rows + model.n_terms * n, jacobian + n)
        elif not (model.jacobian(jacobian) if self.m or self.is_maximum
                  else model.gradient(jacobian)):
            return False
        self.jacobian, self.last_jacobian = jacobian, self.jacobian
        for i in range(n):
            self.last_step[i] = self.trial_x[i] - self.x[i]
        copy(n, self.trial_x, self.x)
        self.values, self.trial_values = self.trial_values, self.values
        self.f = self.trial_f
        self.reported = self.advanced = False
        if self.typical[0] == 0:
            self.start_f = self.f
            self.choose_typical_sizes()
        elif self.stretches:
            self.knows_linearity = True
            self.notice_nonlinearity()
        for i in range(n):  # a size falls gently, so that passing zero does not shorten the steps
            self.sizes[i] = max(size_of(self, i), 0.5 * self.sizes[i])
        self.measure()
        return True

    cdef void notice_nonlinearity(self) noexcept:
        cdef Py_ssize_t i, row, n = self.n
        cdef double slope
        for i in range(n):
            for row in range(0 if self.is_nonlinear[i] else self.n_rows):
                slope = self.jacobian[row * n + i]
                self.is_nonlinear[i] |= fabs(slope - self.last_jacobian[row * n + i]) > (
                    10 * self.gradient_error * fabs(slope))

    cdef void choose_typical_sizes(self) noexcept:
        """1, unless the start, the bounds or the derivatives show that a variable is smaller.

        A variable is as large as it must be to matter as much as the others do in its rows.
        """
        cdef Py_ssize_t i, row, count, n = self.n
        cdef double total, slope, typical, width, largest = max_norm(n, self.x)
        for row in range(self.n_rows):
            self.reach[row] = fabs(self.values[row])
            for i in range(n):
                self.reach[row] += fabs(self.jacobian[row * n + i] * self.x[i])
        for i in range(n):
            typical = 1
            if fabs(self.x[i]) < 1:
                total = count = 0
                for row in range(self.n_rows):
                    slope = fabs(self.jacobian[row * n + i])
                    if slope > 0 and self.reach[row] > 0:
                        total += log(self.reach[row] / slope)
                        count += 1
                if count:
                    typical = min(1, max(exp(total / count), 1e-100))
                elif largest > 0:
                    typical = min(1, 100 * largest)
            width = self.model.upper[i] - self.model.lower[i]
            self.typical[i] = min(typical, width) if width > 0 else typical

    cdef int inspect_hessian(self, double* work) except -1:
        """One Hessian of all rows shows which variables enter linearly, and which are small."""
        cdef Model model = self.model
        cdef Py_ssize_t i, row, n = self.n, shift = model.function.m - self.n_rows
        cdef double* weights = self.memory.doubles(model.function.m)
        cdef double weight, magnitude
        self.stretches = True
        if not model.function.exact_hessians:
            return 0
        model.value(self.x)
        for row in range(self.n_rows):
            magnitude = self.noise[row] / rounding_noise(1) + self.reach[row] * 1e-3
            weight = (1 + 0.618034 * row % 1) / self.n_rows / (magnitude or 1)  # none cancel
            weights[shift + row] = weight
        if self.is_maximum:
            self.knows_linearity = model.weighted_hessian(weights, work)
        else:
            self.knows_linearity = model.hessian(weights[shift], weights + shift + 1, work)
        if not self.knows_linearity:
            return 0
        for i in range(n):
            self.is_nonlinear[i] = max_norm(n, work + i * n) > 0
            if work[i * n + i] != 0 and self.n_rows > 1:
                self.typical[i] = min(self.typical[i], 3 / sqrt(fabs(work[i * n + i])))
            self.sizes[i] = size_of(self, i)
        self.variation = 0
        self.measure()
        self.renew_units(True)
        return 0

    cdef bint doubt_linearity(self) noexcept:
        """A power of a variable that is zero looks linear until the variable has moved."""
        cdef Py_ssize_t i
        cdef bint changed = False
        for i in range(self.n):
            if self.spans[i] > self.sizes[i] and self.last_step[i] == self.x[i] == 0 and (
                    fabs(self.trial_x[i]) > self.sizes[i]):
                self.spans[i], changed = self.sizes[i], True
        return changed

    cdef void measure(self) noexcept:
        cdef Py_ssize_t i, row, n = self.n
        cdef double slope, reach, magnitude, value
        cdef double* free_sizes = self.work
        for i in range(n):
            free_sizes[i] = self.sizes[i] if self.model.lower[i] < self.model.upper[i] else 0
            self.spans[i] = self.sizes[i] * (
                STRETCH if self.knows_linearity and not self.is_nonlinear[i] else 1)
        self.f_noise = self.local_variation = 0
        for row in range(self.n_rows):
            reach, magnitude = 0, fabs(self.values[row])
            for i in range(n):
                slope = fabs(self.jacobian[row * n + i])
                magnitude += slope * fabs(self.x[i])
                reach += slope * free_sizes[i]
            self.reach[row], self.noise[row] = reach, rounding_noise(magnitude)
            value = fabs(self.values[row]) if self.is_modulus else self.values[row]
            if row < self.n_pieces and (value >= self.f or self.weights[row] != 0):
                self.f_noise = max(self.f_noise, self.noise[row])
                self.local_variation = max(self.local_variation, reach)
        self.variation = max(self.variation, self.local_variation, fabs(self.f - self.start_f))

    cdef bint renew_units(self, bint always) noexcept:
        cdef Py_ssize_t j, row
        cdef double unit, excess
        cdef bint misleading = always
        for j in range(self.m):
            row, excess = self.n_pieces + j, self.excess(self.values, j)
            unit = self.reach[row] + 1e-3 * excess
            if unit > 0 and (self.weights[row] != 0 or excess > 0):
                # A unit may grow only near the constraint, or it would excuse running away.
                misleading |= unit < 1e-2 * self.units[j] or (
                    unit > 1e2 * self.units[j] and excess < 1e-2 * unit)
        if not misleading:
            return False
        for j in range(self.m):
            row = self.n_pieces + j
            unit = min(fabs(self.values[row] - self.model.constraint_lower[j]),
                       fabs(self.values[row] - self.model.constraint_upper[j]))
            if self.excess(self.values, j) > 0 and self.reach[row] > 0:
                unit *= 1e-3
            unit += self.reach[row]
            self.units[j] = unit if 0 < unit < INFINITY else 1
        return True

    cdef int report(self) except -1:
        if not self.reported:
            self.reported = True
            self.model.report(self.x, self.f, self.optimality, self.violation)
        return 0

    cdef void count_active(self, Py_ssize_t k, bint is_active) noexcept:
        self.model.tally.additions += is_active > self.is_active[k]
        self.model.tally.deletions += is_active < self.is_active[k]
        self.is_active[k] = is_active

    cdef int hessian(self, double* out) except -1:
        cdef Py_ssize_t i
        cdef double curvature = 0, forces = 0
        cdef bint finite
        self.model.value(self.x)
        if self.is_maximum:
            finite = self.model.weighted_hessian(self.weights, out)
        else:
            for i in range(self.m):
                self.work[i] = -self.weights[1 + i]
            finite = self.model.hessian(self.weights[0], self.work, out)
        if not finite:
            for i in range(self.n * self.n):
                if not isfinite(out[i]):
                    out[i] = 0
        # A start at the minimum leaves only the curvature to show how much f varies.
        for i in range(self.n):
            curvature = max(curvature, fabs(out[i * self.n + i]) * self.sizes[i] ** 2)
        for i in range(self.n_pieces, self.n_rows):
            forces += fabs(self.weights[i]) * self.units[i - self.n_pieces]
        if max(self.variation, forces) < 1e-8 * curvature:
            self.variation = curvature
        return 0

    cdef double lagrangian_decrease(self) noexcept:
        cdef Py_ssize_t row
        cdef double total = dot(self.n, self.bound_multipliers, self.last_step)
        for row in range(self.n_rows):
            total += self.weights[row] * (self.trial_values[row] - self.values[row])
        return total

    cdef double objective(self, const double* values) noexcept:
        cdef Py_ssize_t row
        cdef double largest = values[0]
        if self.is_modulus:
            return max_norm(self.n_pieces, values)
        for row in range(1, self.n_pieces):
            largest = max(largest, values[row])
        return largest

    cdef double excess(self, const double* values, Py_ssize_t constraint) noexcept:
        cdef Py_ssize_t row = self.n_pieces + constraint
        return max(0, max(self.model.constraint_lower[constraint] - values[row],
                          values[row] - self.model.constraint_upper[constraint]) - self.noise[row])

    cdef double total_excess(self, const double* values) noexcept:
        cdef Py_ssize_t j
        cdef double total = 0
        for j in range(self.n_linear, self.m):
            total += self.excess(values, j) / self.units[j]
        return total

    cdef double largest_excess(self, const double* values) noexcept:
        cdef Py_ssize_t j
        cdef double largest = 0
        for j in range(self.n_linear, self.m):
            largest = max(largest, self.excess(values, j) / self.units[j])
        return largest

    cdef double excess_norm(self, const double* values) noexcept:
        cdef Py_ssize_t j
        for j in range(self.n_linear, self.m):
            self.work[j] = self.excess(values, j) / self.units[j]
        return norm(self.m - self.n_linear, self.work + self.n_linear)

    cdef double relative_length(self, const double* step) noexcept:
        cdef Py_ssize_t i
        cdef double largest = 0
        for i in range(self.n):
            largest = max(largest, fabs(step[i]) / size_of(self, i))
        return largest

    cdef void use_largest_piece(self) noexcept:
        cdef Py_ssize_t row
        clear(self.n_rows, self.weights)
        clear(self.n, self.bound_multipliers)
        for row in range(self.n_pieces):
            if self.values[row] == self.f or (self.is_modulus and -self.values[row] == self.f):
                self.weights[row] = 1 if self.values[row] == self.f else -1
                return

    def point(self):
        return to_vector(self.x, self.n)

    def adopt_multipliers(self, multipliers, bound_multipliers):
        """Of a warm start. Either may be None."""
        cdef Py_ssize_t j
        self.is_warm = multipliers is not None and not self.is_maximum
        for j in range(self.m * self.is_warm):
            self.weights[self.n_pieces + j] = -doubles_of(multipliers, self.m)[j]
        if self.is_warm and bound_multipliers is not None:
            copy(self.n, doubles_of(bound_multipliers, self.n), self.bound_multipliers)

    def proposal(self, int stop):
        made = Proposal(stop, self.point(), self.f, self.optimality, *self.rates())
        if self.is_maximum:
            made.term_weights = to_vector(self.weights, self.n_pieces)
        return made

    def rates(self):
        """The objective's gradient, the multipliers, and the bounds' multipliers.

        For a maximum the gradient is the mean of its pieces' that the multipliers balance.
        """
        cdef Py_ssize_t row
        clear(self.n, self.work)
        for row in range(self.n_pieces):
            axpy(self.n, self.weights[row], self.jacobian + row * self.n, self.work)
        gradient = to_vector(self.work, self.n)
        for row in range(self.m):
            self.work[row] = 0 - self.weights[self.n_pieces + row]
        return gradient, to_vector(self.work, self.m), to_vector(self.bound_multipliers, self.n)
