"""Primal active-set methods, in the range space and in the null space of the working set."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from solvers_cy.common.factorizations cimport solve_lower, solve_upper
from solvers_cy.common.gate cimport SUBPROBLEM
from solvers_cy.constrained.dual cimport find_nearest_point, solve_dual
from solvers_cy.constrained.null_space cimport BENT, NEWTON, RAY, STATIONARY, NullSpace
from solvers_cy.constrained.program cimport (
    CYCLING,
    DUAL,
    ENDLESS,
    INCONSISTENT,
    NOT_CONVEX,
    NULL_SPACE,
    SOLVED,
    Program,
)
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.rows cimport accumulate_with_moduli, multiply_rows
from solvers_cy.core.vectors cimport all_finite, axpy, clear, dot, max_norm, scale

cdef double WEAK = 1e-6  # share of the slope below which a multiplier may hide a saddle
cdef double ROUNDING = 1e-14  # share of the slope that counts as none
cdef double SOUND = 1e4  # the most that an answer of the dual method may magnify rounding
cdef int CROWDED = 20  # rows for each variable


@cython.final
cdef class ActiveSet:
    def __init__(self, Program program, int solver):
        cdef Workspace memory = program.memory
        cdef Py_ssize_t n = program.n, total = program.n + program.m
        self.program = program
        self.solver = solver
        self.epigraph = -1
        self.level = 1
        self.null_space = NullSpace(program)
        self.slope = memory.doubles(n)
        self.slope_terms = memory.doubles(n)
        self.spare = memory.doubles(n)
        self.rates = memory.doubles(total)
        self.candidates = memory.integers(total)
        self.marks = memory.integers(total)

    cdef int solve(self) except -1:
        cdef Program program = self.program
        cdef int answer = SOLVED, z = self.epigraph
        cdef long first_step = program.steps
        cdef double curvature, reached
        program.measure_rows()
        program.bent, self.negligible = False, ROUNDING
        self.null_space.forget_hessian()
        if program.is_out_of_reach():
            program.n_active, answer = 0, INCONSISTENT
            clear(program.n, program.x)
        elif z < 0 or self.solver == NULL_SPACE or program.linear:
            answer = self.solve_once()
        else:
            # With curvature c the solution is exact for the Hessian over 1 + c z.
            for _ in range(12):
                curvature = 1e-3 * program.gradient[z] / self.level
                program.hessian[z * program.n + z] += curvature
                answer = self.solve_once()
                program.hessian[z * program.n + z] -= curvature
                reached = fabs(program.x[z])
                if answer != SOLVED or reached <= 30 * self.level:
                    break
                self.level = 10 * reached
            if answer == SOLVED:
                self.level = max(reached, 1e-3 * self.level, 1e-9 * max_norm(z, program.x), 1e-14)
        if answer == SOLVED and not all_finite(program.n, program.x):
            answer = CYCLING
        if answer == SOLVED:
            self.settled = program.remember()
        if program.model is not None:
            program.model.tally.decompositions += 1
            if program.model.topics & SUBPROBLEM:
                program.model.detail(SUBPROBLEM, "subproblem", {
                    "steps": program.steps - first_step, "active": program.n_active,
                    "objective": program.value(), "solved": int(answer == SOLVED),
                    "point": to_vector(program.x, program.n)})
        return answer

    cdef int solve_once(self) except -1:
        cdef Program program = self.program
        cdef int answer
        cdef double doubt
        if self.solver == DUAL:
            return solve_dual(program, &doubt)
        if self.solver == NULL_SPACE and (self.settled or not self.stays_primal):
            answer = self.solve_by_shortcuts()
            if answer >= 0:
                return answer
        answer = find_nearest_point(program)
        if answer != SOLVED:
            return answer
        if self.solver != NULL_SPACE and not program.linear:
            if not program.factorize():
                return NOT_CONVEX
            program.remember()
            self.adopt_guess(True)
        return self.descend(False)

    cdef int solve_by_shortcuts(self) except -2:
        """An Answer of the null-space solver without its search for a feasible point, or -1.

        While the working set is changing, the dual method finds it sooner than a guess does.
        """
        cdef Program program = self.program
        cdef int start = self.start_from_guess() if self.settled else -1
        cdef double doubt
        if start < 0 and not self.stays_primal and solve_dual(program, &doubt) == SOLVED:
            if doubt <= SOUND:
                return SOLVED
            program.remember()
            start = self.start_from_guess()
        elif not self.settled:
            start = self.start_from_guess()
        if start >= 0:
            return self.descend(start <= NEWTON)
        if program.m > CROWDED * program.n and self.start_regularized():
            return self.descend(False)
        return -1

    cdef int start_regularized(self) except -1:
        """Among many similar rows, as in a Chebyshev fit, a primal method would visit each in turn,
        while the dual one goes straight to the worst. It needs a little curvature for that."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        cdef int answer
        cdef double doubt
        if program.linear:
            return False
        for i in range(n):
            self.spare[i] = program.hessian[i * n + i]
            program.hessian[i * n + i] += 1e-7 * max_norm(n, program.gradient)
        answer = solve_dual(program, &doubt)
        for i in range(n):
            program.hessian[i * n + i] = self.spare[i]
        if answer != SOLVED:
            return False
        program.remember()
        self.adopt_guess(False)
        return True

    cdef bint adopt_guess(self, bint in_metric) noexcept:
        cdef Program program = self.program
        cdef int j, k, side, of_rows
        program.reset(in_metric)
        for of_rows in range(2):  # bounds that come first cost no reflection
            for j in range(program.n_guessed):
                k, side = program.guessed[j], program.guessed_side[j]
                if ((k >= program.n) == of_rows and k < program.n + program.m
                        and program.n_active < program.n and not program.side[k]
                        and isfinite(program.lower[k] if side > 0 else program.upper[k])
                        and program.transform_normal(k)
                        and (in_metric
                             or program.free_norm > 0.1 * program.row_error * program.norms[k])):
                    program.add(k, side)
        return program.n_active > 0

    cdef int start_from_guess(self) noexcept:
        """Go to the minimum on the guessed working set. Its Direction, or -1 if of no use."""
        cdef Program program = self.program
        cdef int k, kind
        cdef double value, excess, size
        cdef bint origin_feasible = True
        if program.n_guessed == 0 or not self.adopt_guess(False):
            return -1
        clear(program.n, program.x)
        program.restore(program.x, True)
        self.update_slope()
        kind = self.null_space_direction()
        if kind == NEWTON:
            axpy(program.n, 1, program.direction, program.x)
        size = max_norm(program.n, program.x)
        program.measure_activities(program.x, program.activities)
        for k in range(program.n + program.m):
            origin_feasible &= max(program.lower[k], -program.upper[k]) <= program.noise[k]
            if not program.side[k]:
                value = program.activities[k]
                excess = max(program.lower[k] - value, value - program.upper[k]) - program.noise[k]
                if not excess <= 0 and not excess <= program.uncertainty(k, program.x, size):
                    return -1
        # A program that is not convex may have a local minimum above the origin's value. A point
        # that only rounding tells from the origin is no such one.
        if origin_feasible and size > 1e-12 and program.value() > 0:
            return -1
        return kind

    cdef int descend(self, bint stationary) except -1:
        """From a feasible point and its working set to a local minimum."""
        cdef Program program = self.program
        cdef int k, kind, blocking, position, released = -1, idle = 0
        cdef int n = program.n, total = program.n + program.m
        cdef bint by_index, moved
        cdef double step, value, lowest = INFINITY
        for _ in range(300 + 40 * total):
            self.update_slope()
            value = 0.5 * (dot(n, program.gradient, program.x) + dot(n, self.slope, program.x))
            idle += 1
            if value < lowest - ROUNDING * self.slope_size * max_norm(n, program.x):
                lowest, idle = value, 0
                self.epoch += 1  # the marks are for one point
            # Bland's rule ends a cycle at a degenerate vertex; one that rounding drives ends as
            # ever larger multipliers count as zero.
            by_index = idle > 3 * n + 10
            self.negligible = ROUNDING
            if idle >= 2 * n + 10:
                self.negligible = min(ROUNDING * 10.0 ** (idle // (2 * n + 10)), 1e-6)
            kind = (STATIONARY if stationary else self.null_space_direction()
                    if self.solver == NULL_SPACE else self.range_space_direction())
            if kind == STATIONARY:
                position = self.choose_release(by_index)
                if position < 0:
                    program.restore(program.x, True)
                    return SOLVED
                released, stationary = program.active[position], False
                program.drop(position)
                program.count_step(-1, released, False)
                continue
            self.longest = 1 if kind == NEWTON else INFINITY
            program.measure_activities(program.x, program.activities)
            program.measure_activities(program.direction, self.rates)
            step = self.room(1, by_index, &blocking)
            if kind == BENT:
                program.bent = True
                if self.is_better_reversed(step, self.room(-1, by_index, &k)):
                    scale(n, -1, program.direction)
                    scale(total, -1, self.rates)
                    step = self.room(1, by_index, &blocking)
            if blocking < 0 and not isfinite(step):
                return ENDLESS
            axpy(n, step, program.direction, program.x)
            moved = step * max_norm(n, program.direction) > 1e-13 * max_norm(n, program.x)
            stationary = blocking < 0 and kind == NEWTON
            if blocking >= 0:
                if blocking == released and not moved:  # the multiplier's sign was rounding
                    self.marks[blocking] = -self.epoch
                if program.transform_normal(blocking):
                    program.add(blocking, 1 if self.rates[blocking] < 0 else -1)
                else:
                    program.noise[blocking] = INFINITY
            released = -1
            program.count_step(blocking, -1, moved)
        return CYCLING

    cdef bint is_better_reversed(self, double forward, double backward) noexcept:
        """Along negative curvature, a longer way may outweigh a slight rise at its start."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        cdef double slope = dot(n, self.slope, program.direction), curvature = 0
        if backward <= forward or fabs(slope) > WEAK * self.slope_size * max_norm(
                n, program.direction):
            return False
        for i in range(n):
            curvature += program.direction[i] * dot(n, program.hessian + i * n, program.direction)
        return backward * (0.5 * curvature * backward - slope) < forward * (
            0.5 * curvature * forward + slope)

    cdef void update_slope(self) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        for i in range(n):
            self.slope[i] = program.gradient[i]
            self.slope_terms[i] = fabs(program.gradient[i])
        if not program.linear:
            accumulate_with_moduli(n, n, program.hessian, program.x, self.slope, self.slope_terms)
        self.slope_size = max_norm(n, self.slope_terms)

    cdef int null_space_direction(self) noexcept:
        return self.null_space.find_direction(
            self.slope, self.slope_terms, self.negligible * self.slope_size)

    cdef int range_space_direction(self) noexcept:
        """The free Newton step, or steepest descent, projected onto the working set."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        cdef double* direction = program.direction
        if program.n_active == n:
            return STATIONARY
        for i in range(n):
            direction[i] = -self.slope[i]
        if not program.linear:
            solve_lower(program.factor, n, direction)
            solve_upper(program.factor, n, direction)
        for _ in range(2):  # the second projection removes the rounding of the first
            program.restore(direction, False)
        if program.linear:
            return RAY if max_norm(n, direction) > 1e-13 * max_norm(n, self.slope) else STATIONARY
        return NEWTON if dot(n, self.slope, direction) < 0 else STATIONARY

    cdef double room(self, double sign, bint by_index, int* blocking) noexcept:
        """Harris's ratio test: of the constraints that block at nearly the same step, the one
        that is met most squarely."""
        cdef Program program = self.program
        cdef Py_ssize_t j, k, count = 0
        cdef double rate, gap, squareness, best = 0, limit = self.longest, step = self.longest
        cdef double size = max_norm(program.n, program.direction)
        cdef double reach = 1e-14 * max_norm(program.n, program.x)
        for k in range(program.n + program.m):
            rate = sign * self.rates[k]
            gap = gap_ahead(program, k, rate)
            rate = fabs(rate)
            if (gap > limit * rate or program.side[k] or rate == 0 or gap == INFINITY
                    or program.noise[k] == INFINITY
                    or rate <= program.uncertainty(k, program.direction, size)):
                continue
            limit = min(limit, max(gap + program.noise[k] + reach * program.norms[k], 0)
                        / rate * (1 + 1e-15))
            self.candidates[count] = k
            count += 1
        blocking[0] = -1
        for j in range(count):
            k = self.candidates[j]
            gap, rate = gap_ahead(program, k, sign * self.rates[k]), fabs(self.rates[k])
            squareness = rate / program.norms[k]
            if gap <= limit * rate and squareness > (1e3 * best if by_index else best):
                best, step = squareness, max(gap, 0) / rate
                blocking[0] = k
        return step

    cdef int choose_release(self, bint by_index) noexcept:
        """Find the multipliers; the place of a constraint to drop, or -1 at a minimum."""
        cdef Program program = self.program
        cdef int j, k, chosen = -1, weak = -1
        cdef double pull, least = 0
        cdef double noise = self.negligible * self.slope_size, weakness = WEAK * self.slope_size
        multiply_rows(program.n, program.n_active, program.basis, self.slope, program.image)
        program.combination(self.spare)
        clear(program.n + program.m, program.multipliers)
        for j in range(program.n_active):
            k = program.active[j]
            program.multipliers[k] = self.spare[j]
            if program.lower[k] == program.upper[k]:
                continue
            pull = program.side[k] * self.spare[j] * program.norms[k]
            if pull < 0:
                program.multipliers[k] = 0
            if self.marks[k] == -self.epoch:
                continue
            if pull < -noise:
                if chosen < 0 or (k < program.active[chosen] if by_index else pull < least):
                    chosen, least = j, pull
            elif pull <= weakness and self.marks[k] != self.epoch:
                weak = j
        if chosen >= 0 or weak < 0 or self.solver != NULL_SPACE or program.linear:
            return chosen
        self.marks[program.active[weak]] = self.epoch  # it may hide negative curvature: look once
        return weak


cdef inline double gap_ahead(Program program, Py_ssize_t k, double rate) noexcept:
    return (program.upper[k] - program.activities[k] if rate > 0
            else program.activities[k] - program.lower[k])
