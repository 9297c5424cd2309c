"""The linear or quadratic program that models the problem at an iterate."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, sqrt

from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.convexifier cimport Convexifier
from solvers_cy.constrained.dual cimport find_nearest_point
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.primal cimport ActiveSet
from solvers_cy.constrained.program cimport (
    DUAL,
    INCONSISTENT,
    NULL_SPACE,
    RANGE_SPACE,
    SOLVED,
    Program,
)
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.rows cimport multiply_rows
from solvers_cy.core.vectors cimport axpy, clear, dot, max_norm, scale


@cython.final
cdef class Subproblem:
    def __init__(self, Iterate iterate, int solver, double max_step):
        cdef Py_ssize_t n = iterate.n, columns = n + 2
        cdef Py_ssize_t rows = 2 * iterate.m + iterate.n_pieces * (1 + iterate.is_modulus)
        cdef Workspace memory = iterate.memory
        self.iterate = iterate
        self.program = Program(columns, rows, memory)
        self.program.model = iterate.model
        self.program.row_error = iterate.gradient_error
        self.method = ActiveSet(self.program, solver)
        self.max_step = max_step / sqrt(n)  # the box lies within the ball
        self.step = memory.doubles(n)
        self.sources = memory.integers(rows)
        self.signs = memory.doubles(rows)
        self.shifted = memory.doubles(iterate.n_rows)
        self.square_weights = memory.doubles(iterate.m)
        self.spare_multipliers = memory.doubles(columns + rows)

    cdef void aim(self, Goal goal) noexcept:
        if goal != self.goal:
            self.program.n_guessed = 0
        self.goal = goal

    cdef int solve(self, double radius) except -1:
        return self.solve_for(radius, self.iterate.values)

    cdef int correct(self, double radius, const double* taken, double share) except -1:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, row, n = iterate.n
        cdef double change = 0, length = self.length
        if self.goal == OPTIMUM and not self.lenient and self.needs_longer_correction(
                share * length):
            return False
        multiply_rows(n, iterate.n_rows, iterate.jacobian, taken, self.shifted)
        for row in range(iterate.n_rows):
            self.shifted[row] = iterate.trial_values[row] - self.shifted[row]
        if self.solve_for(radius, self.shifted) != SOLVED:
            return False
        for i in range(n):
            change = max(change, fabs(self.step[i] - taken[i]) / iterate.spans[i])
        return 1e-6 * length < change < share * length

    cdef bint needs_longer_correction(self, double length) noexcept:
        """Whether some constraint alone is too far from the trial for a change of this length."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, j, n = iterate.n
        cdef double excess, reach
        for j in range(iterate.n_linear, iterate.m):
            excess, reach = iterate.excess(iterate.trial_values, j), 0
            for i in range(n if excess > 0 else 0):
                reach += fabs(iterate.jacobian[(iterate.n_pieces + j) * n + i]) * iterate.spans[i]
            if excess > length * reach:
                return True
        return False

    cdef bint is_out_of_reach(self, double radius) noexcept:
        cdef Goal goal = self.goal
        self.goal = NEARNESS
        self.build(radius, self.iterate.values)
        self.goal = goal
        return self.program.is_out_of_reach()

    cdef int project(self, double radius) except -1:
        cdef Goal goal = self.goal
        cdef int answer, n_guessed = self.program.n_guessed
        if self.is_out_of_reach(radius):
            return INCONSISTENT
        self.goal, self.program.n_guessed = NEARNESS, 0
        self.program.measure_rows()
        answer = find_nearest_point(self.program)
        self.read_step(radius)
        self.goal, self.program.n_guessed = goal, n_guessed
        return answer

    cdef int solve_for(self, double radius, const double* values) except -1:
        cdef int answer, solver = self.method.solver
        self.build(radius, values)
        self.modified = False
        if self.goal in (FEASIBILITY, SQUARES):  # the violation's curvature is seldom positive
            self.method.solver = NULL_SPACE
        elif self.program.linear:
            self.method.solver = RANGE_SPACE if solver == DUAL else solver
        elif solver != NULL_SPACE:
            self.convexify()
        answer = self.method.solve()
        self.program.known_pivot = 0
        if answer != SOLVED and self.method.solver != NULL_SPACE and not self.program.linear:
            self.method.solver = NULL_SPACE  # an ill-conditioned metric may have misled it
            answer = self.method.solve()
        self.method.solver = solver
        if answer == SOLVED:
            self.read_step(radius)
        return answer

    cdef void build(self, double radius, const double* values) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Model model = iterate.model
        cdef Py_ssize_t i, j, row, n = iterate.n, columns = n
        cdef double* spans = iterate.spans
        cdef double limit, lower, upper, allowed, unit
        cdef bint minimizes = self.goal in (OPTIMUM, PENALIZED)
        cdef bint elastic = self.goal in (PENALIZED, FEASIBILITY)
        self.level_column = self.violation_column = -1
        if iterate.is_maximum and minimizes:
            self.level_column = columns
            columns += 1
        if elastic:
            self.violation_column = columns
            columns += 1
        program.n, program.m = columns, 0
        self.method.epigraph = self.level_column
        clear(columns, program.gradient)
        clear(columns, program.noise)
        for i in range(n):
            limit = min(radius, self.max_step / spans[i])
            program.lower[i] = max((model.lower[i] - iterate.x[i]) / spans[i], -limit)
            program.upper[i] = min((model.upper[i] - iterate.x[i]) / spans[i], limit)
        for i in range(n, columns):
            program.lower[i], program.upper[i] = -INFINITY, INFINITY

        self.start_violation = iterate.largest_excess(values) if elastic else 0
        for j in range(iterate.m):
            row = iterate.n_pieces + j
            lower = model.constraint_lower[j] - values[row]
            upper = model.constraint_upper[j] - values[row]
            if elastic and j >= iterate.n_linear:
                unit = iterate.units[j]
                allowed = unit * self.start_violation
                if isfinite(lower):
                    self.add_row(row, 1, lower - allowed, INFINITY, self.violation_column, unit)
                if isfinite(upper):
                    self.add_row(row, 1, -INFINITY, upper + allowed, self.violation_column, -unit)
                continue
            if j >= iterate.n_linear and self.goal == SQUARES and iterate.excess(values, j) > 0:
                lower, upper = -INFINITY, INFINITY
            if (self.lenient and minimizes) or (self.goal != OPTIMUM and j < iterate.n_linear):
                lower, upper = min(lower, 0), max(upper, 0)
            self.add_row(row, 1, lower, upper, -1, 0)
        if elastic:
            program.lower[self.violation_column] = -self.start_violation
            program.gradient[self.violation_column] = self.penalty if self.goal == PENALIZED else 1

        if self.level_column >= 0:
            limit, unit = iterate.objective(values), 0
            for row in range(iterate.n_pieces):
                if iterate.weights[row] != 0 or fabs(values[row]) == fabs(limit):
                    unit = max(unit, iterate.reach[row])
            unit = max(unit, 1e-6 * min(iterate.variation, fabs(iterate.f))) or 1
            program.gradient[self.level_column] = unit
            for row in range(iterate.n_pieces):
                self.add_row(row, 1, -INFINITY, limit - values[row], self.level_column, -unit)
                if iterate.is_modulus:
                    self.add_row(row, -1, -INFINITY, limit + values[row], self.level_column, -unit)
        elif minimizes:
            for i in range(n):
                program.gradient[i] = iterate.jacobian[i] * spans[i]

        program.linear = self.goal == NEARNESS or (
            self.curvature == NULL and self.damping == 0 and self.goal != SQUARES)
        if not program.linear:
            self.build_hessian()
        if self.goal == SQUARES:
            self.add_violations(values)

    cdef void build_hessian(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = iterate.n, columns = program.n
        cdef double* spans = iterate.spans
        cdef double* free_spans = program.work  # a fixed variable's curvature may be anything
        cdef double span
        clear(columns * columns, program.hessian)
        for i in range(n):
            free_spans[i] = spans[i] if iterate.model.lower[i] < iterate.model.upper[i] else 0
        for i in range(n):
            span = free_spans[i]
            for j in range(n if self.curvature != NULL else 0):
                program.hessian[i * columns + j] = self.curvature[i * n + j] * span * free_spans[j]
            program.hessian[i * columns + i] += self.damping
            if self.target != NULL:
                program.gradient[i] -= self.damping * self.target[i] / spans[i]

    cdef void add_violations(self, const double* values) noexcept:
        """Gauss and Newton's model of half the squared norm, divided by the present norm."""
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = iterate.n
        cdef double* row
        cdef double excess, norm = iterate.excess_norm(iterate.values)
        self.start_violation = iterate.excess_norm(values)
        for j in range(iterate.n_linear, iterate.m):
            excess = iterate.excess(values, j) / iterate.units[j]
            if values[iterate.n_pieces + j] < iterate.model.constraint_lower[j]:
                excess = -excess
            self.square_weights[j] = excess / (norm * iterate.units[j])
            if excess != 0:
                row = program.rows + j * n
                axpy(n, self.square_weights[j], row, program.gradient)
                for i in range(n):
                    if row[i] != 0:
                        axpy(n, row[i] / (norm * iterate.units[j] ** 2), row,
                             program.hessian + i * n)

    cdef void add_row(self, Py_ssize_t source, double sign, double lower, double upper,
                      int column, double coefficient) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t i, n = iterate.n, place = program.m
        cdef double* row = program.rows + place * program.n
        for i in range(n):
            row[i] = sign * iterate.jacobian[source * n + i] * iterate.spans[i]
        for i in range(n, program.n):
            row[i] = coefficient if i == column else 0
        program.lower[program.n + place], program.upper[program.n + place] = lower, upper
        program.noise[program.n + place] = iterate.noise[source]
        self.sources[place], self.signs[place] = source, sign
        program.m += 1

    cdef int convexify(self) except -1:
        """Make the Hessian positive definite for a range-space method."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n, z = self.level_column, v = self.violation_column
        cdef double size = max_norm(n * n, program.hessian)
        cdef double least_pivot, lent = 0
        size = max(size, 1e-8 * max_norm(n, program.gradient)) or 1
        for i in range(self.iterate.n):
            if program.lower[i] == program.upper[i]:
                program.hessian[i * n + i] = size
        if v >= 0:  # this only varies the penalty, by a thousandth over the whole range
            program.hessian[v * n + v] = 1e-3 * self.penalty / max(self.start_violation, 1e-3)
        if z >= 0:
            lent = 1e-3 * program.gradient[z] / self.method.level
            program.hessian[z * n + z] = lent
        least_pivot = program.factorize()
        self.modified = not least_pivot
        if self.modified:
            if self.convexifier is None:
                self.convexifier = Convexifier(program, self.iterate.n, self.iterate.n + 2)
            self.convexifier.make_definite(size)
        if z >= 0:
            program.hessian[z * n + z] -= lent
        else:
            program.known_pivot = least_pivot
        return 0

    cdef void read_step(self, double radius) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t i, n = iterate.n, v = self.violation_column
        cdef double limit, x
        self.at_edge, self.length = False, 0
        for i in range(n):
            x = min(max(program.x[i], program.lower[i]), program.upper[i])
            limit = min(radius, self.max_step / iterate.spans[i])
            self.at_edge |= fabs(x) >= 0.999 * limit
            self.step[i] = x * iterate.spans[i]
            self.length = max(self.length, fabs(x))
        self.slope = -dot(program.n, program.gradient, program.x)
        self.decrease = -program.value()
        if not program.linear:
            self.decrease += 0.5 * self.damping * dot(n, program.x, program.x)
            if self.target != NULL:
                for i in range(n):
                    self.decrease -= self.damping * self.target[i] / iterate.spans[i] * program.x[i]
        self.violation_left = 0 if v < 0 else max(self.start_violation + program.x[v], 0)
        if self.goal == SQUARES:
            limit = iterate.excess_norm(iterate.values)
            self.violation_left = sqrt(
                max(self.start_violation ** 2 - 2 * limit * self.decrease, 0))
            self.decrease = limit - self.violation_left
        if self.goal == PENALIZED:
            self.decrease += self.penalty * program.x[v]

    cdef int guess_working_set(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t k, n = iterate.n
        cdef double multiplier
        program.n_guessed = 0
        for k in range(0 if iterate.is_maximum else n + iterate.m):
            multiplier = iterate.bound_multipliers[k] if k < n else -iterate.weights[1 + k - n]
            if multiplier != 0 and program.n_guessed < n:
                program.guessed[program.n_guessed] = k
                program.guessed_side[program.n_guessed] = 1 if multiplier > 0 else -1
                program.n_guessed += 1
        return 0

    cdef void store_multipliers(self) noexcept:
        self.store(self.program.multipliers)

    cdef void store_first_order_multipliers(self) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t j, k
        program.transform(program.gradient)
        program.combination(program.work)
        clear(program.n + program.m, self.spare_multipliers)
        for j in range(program.n_active):
            k = program.active[j]
            if program.side[k] * program.work[j] > 0 or program.lower[k] == program.upper[k]:
                self.spare_multipliers[k] = program.work[j]
        self.store(self.spare_multipliers)

    cdef void store(self, const double* multipliers) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Model model = iterate.model
        cdef Py_ssize_t i, k, n = iterate.n
        cdef double multiplier, bound, total = 0
        clear(iterate.n_rows, iterate.weights)
        for k in range(program.m):
            multiplier = multipliers[program.n + k]
            iterate.weights[self.sources[k]] -= self.signs[k] * multiplier
            if self.sources[k] < iterate.n_pieces:
                total -= multiplier
        for i in range(n):
            multiplier = multipliers[i]
            bound = model.lower[i] if multiplier > 0 else model.upper[i]
            iterate.bound_multipliers[i] = 0
            if multiplier != 0 and (bound - iterate.x[i]) / iterate.spans[i] == (
                    program.lower[i] if multiplier > 0 else program.upper[i]):
                iterate.bound_multipliers[i] = multiplier / iterate.spans[i]
        if total > 0:
            scale(iterate.n_rows, 1 / total, iterate.weights)
            scale(n, 1 / total, iterate.bound_multipliers)
        elif self.goal == SQUARES:
            for k in range(iterate.n_linear, iterate.m):
                iterate.weights[iterate.n_pieces + k] += self.square_weights[k]
        elif self.goal != FEASIBILITY and not iterate.is_maximum:
            if iterate.variation == 0:  # with no objective they would only feed on each other
                clear(iterate.n_rows, iterate.weights)
                clear(n, iterate.bound_multipliers)
            iterate.weights[0] = 1
