"""Goldfarb and Idnani's dual method: from the free minimum, add violated constraints in turn."""

from libc.math cimport INFINITY, NAN, fabs

from solvers_cy.constrained.program cimport CYCLING, INCONSISTENT, NOT_CONVEX, SOLVED, Program
from solvers_cy.core.rows cimport accumulate_rows
from solvers_cy.core.vectors cimport clear, max_norm, scale


cdef int solve_dual(Program program, double* doubt) except -1:
    cdef Py_ssize_t n = program.n
    cdef double farthest, least_pivot = program.factorize()
    cdef int answer
    if not least_pivot:
        return NOT_CONVEX
    program.reset(True)
    program.transform(program.gradient)
    clear(n, program.x)
    scale(n, -1, program.image)
    accumulate_rows(n, n, program.basis, program.image, program.x)
    farthest = max_norm(n, program.x)
    answer = add_violated(program)
    doubt[0] = max(farthest / max_norm(n, program.x), 1) / least_pivot if farthest else INFINITY
    return answer


cdef int find_nearest_point(Program program) except -1:
    program.reset(False)
    clear(program.n, program.x)
    return add_violated(program)


cdef int add_violated(Program program) except -1:
    cdef int j, k, answer, total = program.n + program.m
    cdef bint refined = False
    clear(total, program.multipliers)
    for j in range(program.n_guessed):
        k = program.guessed[j]
        if k < total and not program.side[k] and is_violated(
                program, k, excess_of(program, k, program.activity(k, program.x))):
            answer = enforce(program, k)
            if answer != SOLVED:
                return answer
    for _ in range(100 + 20 * total):
        k = most_violated(program)
        if k >= 0:
            answer = enforce(program, k)
            if answer != SOLVED:
                return answer
            refined = False
        elif refined or program.n_active == 0:
            return SOLVED
        else:  # a distant free minimum leaves its rounding errors in x
            program.restore(program.x, True)
            refined = True
    return CYCLING


cdef inline double excess_of(Program program, Py_ssize_t k, double activity) noexcept:
    return max(program.lower[k] - activity, activity - program.upper[k])


cdef inline bint is_violated(Program program, int k, double excess) noexcept:
    return excess > program.noise[k] and excess > program.noise[k] + program.uncertainty(
        k, program.x, max_norm(program.n, program.x))


cdef int most_violated(Program program) noexcept:
    """By distance, with equalities first: they are never dropped again."""
    cdef Py_ssize_t k, worst
    cdef double* activities = program.activities
    cdef double excess, distance, largest
    program.measure_activities(program.x, activities)
    while True:
        worst, largest = -1, 0
        for k in range(program.n + program.m):
            excess = excess_of(program, k, activities[k])
            if excess > program.noise[k] and not program.side[k]:
                distance = excess / program.norms[k]
                if program.lower[k] == program.upper[k]:
                    distance *= 1e6
                if distance > largest:
                    worst, largest = k, distance
        if worst < 0 or is_violated(program, worst, excess_of(program, worst, activities[worst])):
            return worst
        activities[worst] = NAN  # rounding explains it


cdef int enforce(Program program, int k) except -1:
    """Raise the multiplier of k until it holds, dropping those whose multipliers reach zero."""
    cdef Py_ssize_t j, n = program.n, held
    cdef int other, leaving
    cdef int side = 1 if program.activity(k, program.x) < program.lower[k] else -1
    cdef double bound = program.lower[k] if side > 0 else program.upper[k]
    cdef double* rates = program.direction
    cdef double* multipliers = program.multipliers
    cdef double excess, full, partial, rate, step, least_rate
    cdef bint independent
    while True:
        held = program.n_active
        independent = program.transform_normal(k)
        program.combination(rates)
        if not independent:
            if multipliers[k] == 0 and is_implied(program, k, side, rates):
                return SOLVED
        excess = max(side * (bound - program.activity(k, program.x)), 0)
        full = INFINITY
        if independent:
            full = excess / program.free_norm ** 2
        partial, leaving = INFINITY, -1
        least_rate = 0 if independent else 1e-13 * program.norms[k]
        for j in range(held):
            other = program.active[j]
            rate = side * program.side[other] * rates[j]
            if (rate * program.norms[other] > least_rate
                    and program.lower[other] != program.upper[other]):
                step = max(program.side[other] * multipliers[other], 0) / rate
                if step < partial:
                    partial, leaving = step, j
        step = min(full, partial)
        if not step < INFINITY:
            clear(n + program.m, multipliers)
            multipliers[k] = side
            for j in range(held):
                multipliers[program.active[j]] = -side * rates[j]
            return INCONSISTENT
        for j in range(held):
            multipliers[program.active[j]] -= side * step * rates[j]
        multipliers[k] += side * step
        if independent:
            for j in range(held, n):
                program.work[j] = side * step * program.image[j]
            accumulate_rows(n, n - held, program.basis + held * n, program.work + held, program.x)
        if full <= partial:
            program.add(k, side)
            program.count_step(k, -1, True)
            return SOLVED
        other = program.active[leaving]
        multipliers[other] = 0
        program.drop(leaving)
        program.count_step(-1, other, False)


cdef bint is_implied(Program program, int k, int side, const double* rates) noexcept:
    """Whether the working set makes k hold, but for rounding. If so, k is allowed that much."""
    cdef Py_ssize_t j
    cdef double size, own, allowance, excess
    program.restore(program.x, True)
    size = max_norm(program.n, program.x)
    own = allowance = program.noise[k] + program.uncertainty(k, program.x, size)
    for j in range(program.n_active):
        allowance += fabs(rates[j]) * (program.noise[program.active[j]]
                                       + program.uncertainty(program.active[j], program.x, size))
    excess = side * ((program.lower[k] if side > 0 else program.upper[k])
                     - program.activity(k, program.x))
    if excess > min(allowance, 1e4 * own):
        return False
    program.noise[k] = max(program.noise[k], 2 * excess)
    return True
