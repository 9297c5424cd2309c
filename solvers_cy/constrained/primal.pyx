"""Primal active-set methods, in the range space and in the null space of the working set."""

from libc.math cimport INFINITY, copysign, fabs, isfinite, sqrt
from scipy.linalg.cython_blas cimport dgemm

from solvers_cy.constrained.dual cimport find_nearest_point, solve_dual
from solvers_cy.constrained.program cimport (
    CYCLING,
    DUAL,
    ENDLESS,
    NOT_CONVEX,
    NULL_SPACE,
    SOLVED,
    Program,
)
from solvers_cy.core.gate cimport SUBPROBLEM
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport all_finite, axpy, clear, dot, max_norm, norm, scale
from solvers_cy.dense.factorizations cimport solve_lower, solve_upper

cdef enum Direction:
    STATIONARY
    NEWTON  # to the minimum on the working set
    RAY  # falling, with no curvature
    BENT  # with negative curvature

cdef double WEAK = 1e-6  # share of the slope below which a multiplier may hide a saddle
cdef int SMALL = 4  # beyond this order a start by the dual method pays
cdef int CROWDED = 20  # rows for each variable
cdef int LARGE = 14  # the order from which BLAS pays


cdef class ActiveSet:
    def __init__(self, Program program, int solver):
        cdef Workspace memory = program.memory
        cdef Py_ssize_t n = program.n, total = program.n + program.m
        self.program = program
        self.solver = solver
        self.epigraph = -1
        self.level = 1
        self.slope = memory.doubles(n)
        self.slope_terms = memory.doubles(n)
        self.reduced = memory.doubles(n)
        self.products = memory.doubles(n * n)
        self.row_sizes = memory.doubles(n)
        self.floors = memory.doubles(n)
        self.values = memory.doubles(total)
        self.rates = memory.doubles(total)
        self.order = memory.integers(n)
        self.marks = memory.integers(total)

    cdef int solve(self) except -1:
        cdef Program program = self.program
        cdef int answer = SOLVED, z = self.epigraph
        cdef Py_ssize_t i
        cdef long first_step = program.steps
        cdef double curvature, reached
        program.measure_rows()
        program.bent, self.negligible = False, 1e-14
        for i in range(program.n if self.solver == NULL_SPACE and not program.linear else 0):
            self.row_sizes[i] = max_norm(program.n, program.hessian + i * program.n)
        if z < 0 or self.solver == NULL_SPACE or program.linear:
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
            program.remember()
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
        cdef int answer, start
        if self.solver == DUAL:
            return solve_dual(program)
        if self.solver == NULL_SPACE:
            start = self.start_from_guess()
            if start >= 0:
                return self.descend(start <= NEWTON)
            if program.n > SMALL and solve_dual(program) == SOLVED:
                program.remember()
                start = self.start_from_guess()
                if start >= 0:
                    return self.descend(start <= NEWTON)
            if program.m > CROWDED * program.n and self.start_regularized():
                return self.descend(False)
        answer = find_nearest_point(program)
        if answer != SOLVED:
            return answer
        if self.solver != NULL_SPACE and not program.linear:
            if not program.factorize():
                return NOT_CONVEX
            program.remember()
            self.adopt_guess(True)
        return self.descend(False)

    cdef int start_regularized(self) except -1:
        """Among many similar rows, as in a Chebyshev fit, a primal method would visit each in turn,
        while the dual one goes straight to the worst. It needs a little curvature for that."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        cdef int answer
        if program.linear:
            return False
        for i in range(n):
            self.floors[i] = program.hessian[i * n + i]
            program.hessian[i * n + i] += 1e-7 * max_norm(n, program.gradient)
        answer = solve_dual(program)
        for i in range(n):
            program.hessian[i * n + i] = self.floors[i]
        if answer != SOLVED:
            return False
        program.remember()
        self.adopt_guess(False)
        return True

    cdef bint adopt_guess(self, bint in_metric) noexcept:
        cdef Program program = self.program
        cdef int j, k, side, held
        program.reset(in_metric)
        for j in range(program.n_guessed):
            k, side, held = program.guessed[j], program.guessed_side[j], program.n_active
            if (k < program.n + program.m and held < program.n and not program.side[k]
                    and isfinite(program.lower[k] if side > 0 else program.upper[k])
                    and program.transform_normal(k)
                    and (in_metric or norm(program.n - held, program.image + held)
                         > 0.1 * program.row_error * program.norms[k])):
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
        for k in range(program.n + program.m):
            origin_feasible &= max(program.lower[k], -program.upper[k]) <= program.noise[k]
            if not program.side[k]:
                value = program.activity(k, program.x)
                excess = max(program.lower[k] - value, value - program.upper[k]) - program.noise[k]
                if not excess <= 0 and not excess <= program.uncertainty(k, program.x, size):
                    return -1
        # A program that is not convex may have a local minimum above the origin's value.
        if origin_feasible and program.value() > 0:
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
            if value < lowest - 1e-14 * max_norm(n, self.slope_terms) * max_norm(n, program.x):
                lowest, idle = value, 0
                self.epoch += 1  # the marks are for one point
            # Bland's rule ends a cycle at a degenerate vertex; one that rounding drives ends as
            # ever larger multipliers count as zero.
            by_index = idle > 3 * n + 10
            self.negligible = min(1e-14 * 10.0 ** (idle // (2 * n + 10)), 1e-6)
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
            for k in range(total):
                self.rates[k] = 0
                if not program.side[k] and (
                        program.lower[k] > -INFINITY or program.upper[k] < INFINITY):
                    self.values[k] = program.activity(k, program.x)
                    self.rates[k] = program.activity(k, program.direction)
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
        if backward <= forward or fabs(slope) > WEAK * max_norm(n, self.slope_terms) * max_norm(
                n, program.direction):
            return False
        for i in range(n):
            curvature += program.direction[i] * dot(n, program.hessian + i * n, program.direction)
        return backward * (0.5 * curvature * backward - slope) < forward * (
            0.5 * curvature * forward + slope)

    cdef void update_slope(self) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = program.n
        cdef double term
        for i in range(n):
            self.slope[i] = program.gradient[i]
            self.slope_terms[i] = fabs(program.gradient[i])
        if program.linear:
            return
        for j in range(n):
            if program.x[j] != 0:
                for i in range(n):
                    term = program.hessian[j * n + i] * program.x[j]
                    self.slope[i] += term
                    self.slope_terms[i] += fabs(term)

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
            self.longest = INFINITY
            return RAY if max_norm(n, direction) > 1e-13 * max_norm(n, self.slope) else STATIONARY
        self.longest = 1
        return NEWTON if dot(n, self.slope, direction) < 0 else STATIONARY

    cdef int null_space_direction(self) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = program.n, free = n - program.n_active, rank
        cdef double* basis = program.basis + program.n_active * n
        cdef double* factor = program.factor
        cdef double* reduced = self.reduced
        cdef double noise, largest = max_norm(n, self.slope_terms)
        cdef int kind = NEWTON
        if free == 0:
            return STATIONARY
        for i in range(free):
            self.order[i] = i
        self.rank = 0
        if not program.linear:
            self.reduce_hessian()
            self.factorize_reduced()
        rank = self.rank
        self.longest = INFINITY
        if not program.linear and self.choose_negative_curvature():
            self.expand_direction()
            if dot(n, self.slope, program.direction) > 0:
                scale(n, -1, program.direction)
            return BENT
        # Eliminate the curved part; what is left of the slope is along flat directions.
        for i in range(free):
            reduced[i] = (-dot(n, basis + self.order[i] * n, self.slope)
                          - dot(min(i, rank), factor + i * free, reduced))
            if i < rank:
                reduced[i] /= factor[i * free + i]
                continue
            noise = self.negligible * largest
            for j in range(n):
                noise += program.row_error * fabs(
                    basis[self.order[i] * n + j] * self.slope_terms[j])
            if fabs(reduced[i]) > noise:
                kind = RAY
            else:
                reduced[i] = 0
        if kind == RAY:
            clear(rank, reduced)
        elif max_norm(rank, reduced) == 0:
            return STATIONARY
        self.expand_direction()
        if kind == NEWTON:
            self.longest = 1
        return kind

    cdef void reduce_hessian(self) noexcept:
        """Z' H Z into the factor, and the curvature that is rounding along each row of Z."""
        cdef Program program = self.program
        cdef int n = program.n, free = n - program.n_active
        cdef Py_ssize_t i, j
        cdef double* basis = program.basis + <Py_ssize_t>program.n_active * n
        cdef double* row_sizes = self.row_sizes
        cdef double one = 1, zero = 0, largest
        if n >= LARGE:
            dgemm(b"N", b"N", &n, &free, &n, &one, program.hessian, &n, basis, &n,
                  &zero, self.products, &n)
            dgemm(b"T", b"N", &free, &free, &n, &one, basis, &n, self.products, &n,
                  &zero, program.factor, &free)
        else:
            for i in range(free):
                clear(n, self.products)
                for j in range(n):
                    if basis[i * n + j] != 0:
                        axpy(n, basis[i * n + j], program.hessian + j * n, self.products)
                for j in range(i + 1):
                    program.factor[i * free + j] = dot(n, basis + j * n, self.products)
        largest = max_norm(n, row_sizes)
        for i in range(free):
            self.floors[i] = 1e-28 * largest
            for j in range(n):
                self.floors[i] += 1e-14 * row_sizes[j] * basis[i * n + j] ** 2

    cdef void factorize_reduced(self) noexcept:
        """Cholesky's with pivots, on the lower half, as far as the pivots are positive."""
        cdef Py_ssize_t i, k, pivot, free = self.program.n - self.program.n_active
        cdef double* factor = self.program.factor
        cdef double* column = self.reduced
        cdef double best
        for k in range(free):
            pivot, best = -1, 0
            for i in range(k, free):
                if factor[i * free + i] > max(best, self.floors[i]):
                    pivot, best = i, factor[i * free + i]
            if pivot < 0:
                return
            if pivot != k:
                swap_symmetric(free, factor, k, pivot)
                self.order[k], self.order[pivot] = self.order[pivot], self.order[k]
                self.floors[k], self.floors[pivot] = self.floors[pivot], self.floors[k]
            factor[k * free + k] = sqrt(best)
            for i in range(k + 1, free):
                factor[i * free + k] /= factor[k * free + k]
                column[i] = factor[i * free + k]
                axpy(i - k, -column[i], column + k + 1, factor + i * free + k + 1)
                self.floors[i] += column[i] ** 2 / best * self.floors[k]
            self.rank = k + 1

    cdef bint choose_negative_curvature(self) noexcept:
        """One or two coordinates of what the factorization left over."""
        cdef Py_ssize_t i, j, first = -1, second = -1
        cdef Py_ssize_t free = self.program.n - self.program.n_active
        cdef double* rest = self.program.factor
        cdef double curvature, least = 0
        for i in range(self.rank, free):
            for j in range(self.rank, i + 1):
                curvature = rest[i * free + i]
                if j != i:
                    curvature = 0.5 * (curvature + rest[j * free + j]) - fabs(rest[i * free + j])
                if curvature < min(least, -10 * (self.floors[i] + self.floors[j])):
                    first, second, least = i, j, curvature
        if first < 0:
            return False
        clear(free, self.reduced)
        self.reduced[second] = -copysign(1, rest[first * free + second])
        self.reduced[first] = 1
        return True

    cdef void expand_direction(self) noexcept:
        """Solve back with the factor, and leave the null space's coordinates."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n, free = n - program.n_active
        cdef double* reduced = self.reduced
        clear(n, program.direction)
        for i in range(free - 1, -1, -1):
            if i < self.rank:
                reduced[i] /= program.factor[i * free + i]
            if reduced[i] != 0:
                axpy(min(i, self.rank), -reduced[i], program.factor + i * free, reduced)
                axpy(n, reduced[i], program.basis + (program.n_active + self.order[i]) * n,
                     program.direction)

    cdef double room(self, double sign, bint by_index, int* blocking) noexcept:
        """Harris's ratio test: of the constraints that block at nearly the same step, the one
        that is met most squarely."""
        cdef Program program = self.program
        cdef int k, sweep
        cdef double rate, gap, squareness, best = 0, limit = self.longest, step = self.longest
        cdef double size = max_norm(program.n, program.direction)
        cdef double reach = 1e-14 * max_norm(program.n, program.x)
        blocking[0] = -1
        for sweep in range(2):
            for k in range(program.n + program.m):
                rate = sign * self.rates[k]
                if program.side[k] or rate == 0 or program.noise[k] == INFINITY:
                    continue
                gap = (program.upper[k] - self.values[k] if rate > 0
                       else self.values[k] - program.lower[k])
                rate = fabs(rate)
                if (gap > limit * rate or gap == INFINITY
                        or rate <= program.uncertainty(k, program.direction, size)):
                    continue
                if sweep == 0:
                    limit = min(limit, max(gap + program.noise[k] + reach * program.norms[k], 0)
                                / rate * (1 + 1e-15))
                    continue
                squareness = rate / program.norms[k]
                if squareness > (1e3 * best if by_index else best):
                    best, step = squareness, max(gap, 0) / rate
                    blocking[0] = k
        return step

    cdef int choose_release(self, bint by_index) noexcept:
        """Find the multipliers; the place of a constraint to drop, or -1 at a minimum."""
        cdef Program program = self.program
        cdef int j, k, chosen = -1, weak = -1
        cdef double pull, least = 0
        cdef double noise = self.negligible * max_norm(program.n, self.slope_terms)
        cdef double weakness = WEAK * max_norm(program.n, self.slope_terms)
        program.transform(self.slope)
        program.combination(self.reduced)
        clear(program.n + program.m, program.multipliers)
        for j in range(program.n_active):
            k = program.active[j]
            program.multipliers[k] = self.reduced[j]
            if program.lower[k] == program.upper[k]:
                continue
            pull = program.side[k] * self.reduced[j] * program.norms[k]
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


cdef void swap_symmetric(Py_ssize_t n, double* half, Py_ssize_t a, Py_ssize_t b) noexcept:
    """Exchange rows and columns a < b of a matrix of which the lower half is stored."""
    cdef Py_ssize_t i
    half[a * n + a], half[b * n + b] = half[b * n + b], half[a * n + a]
    for i in range(a):
        half[a * n + i], half[b * n + i] = half[b * n + i], half[a * n + i]
    for i in range(a + 1, b):
        half[i * n + a], half[b * n + i] = half[b * n + i], half[i * n + a]
    for i in range(b + 1, n):
        half[i * n + a], half[i * n + b] = half[i * n + b], half[i * n + a]
