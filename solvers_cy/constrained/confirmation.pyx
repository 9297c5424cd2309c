"""The last tests of a point: the true Hessian may show a way down, or excuse a stall."""

from libc.math cimport INFINITY, fabs

from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.judge cimport GOING, GRADIENT_SMALL, STALLED, STEP_SMALL, VALUE_STEADY
from solvers_cy.constrained.method cimport Method
from solvers_cy.constrained.program cimport NULL_SPACE, SOLVED, Program
from solvers_cy.constrained.subproblem cimport OPTIMUM, Goal, Subproblem
from solvers_cy.core.gate cimport SUM, Model
from solvers_cy.core.rows cimport multiply_rows
from solvers_cy.core.vectors cimport clear, copy, dot
from solvers_cy.dense.factorizations cimport cholesky, solve_lower

cdef int MOST_ESCAPES = 30
cdef double FIRM = 1e-3  # share of the objective's slope from which a multiplier surely holds


cdef int confirm(Method method, int ending) except -1:
    """An ending that holds to first order stands unless the true Hessian shows a way down."""
    if not (ending in (GRADIENT_SMALL, STEP_SMALL, VALUE_STEADY) and method.can_afford_hessian()):
        return ending
    if take_second_order_step(method) or pass_degeneracy(method):
        method.escapes += 1
        method.judge.near_count = method.judge.steady_count = 0
        method.radius = max(method.radius, method.iterate.relative_length(method.iterate.last_step))
        method.curvature.restart()
        return GOING if method.escapes <= MOST_ESCAPES else STALLED
    return ending


cdef int take_second_order_step(Method method) except -1:
    if method.curvature.is_exact:
        copy(method.iterate.n * method.iterate.n, method.curvature.matrix, method.hessian)
    elif is_minimum_on_face(method):
        return False
    else:
        method.iterate.hessian(method.hessian)
    return (method.suspect and escape(method)) or leave_flat(method)


cdef int is_minimum_on_face(Method method) except -1:
    """Whether the curvature is positive along the constraints that hold the point firmly, and
    Newton's step there gains nothing. By differences this costs less than the whole Hessian."""
    cdef Iterate iterate = method.iterate
    cdef Model model = method.model
    cdef Program program = method.subproblem.program
    cdef Py_ssize_t i, j, free, n = iterate.n
    cdef double* basis
    cdef double* product = method.hessian
    if model.function.exact_hessians or model.objective != SUM or not span_face(method):
        return False
    free, basis = n - program.n_active, program.basis + program.n_active * n
    model.value(iterate.x)
    for j in range(iterate.m):
        iterate.work[j] = -iterate.weights[1 + j]
    for j in range(free):
        for i in range(n):
            method.target[i] = basis[j * n + i] * iterate.spans[i]
        if not model.hessian_product(1, iterate.work, method.target, product):
            return False
        for i in range(n):
            product[i] *= iterate.spans[i]
        multiply_rows(n, j + 1, basis, product, program.factor + j * free)
    if not cholesky(program.factor, free):
        return False
    for i in range(n):
        product[i] = iterate.jacobian[i] * iterate.spans[i]
    multiply_rows(n, free, basis, product, program.work)
    solve_lower(program.factor, free, program.work)
    return 0.5 * dot(free, program.work, program.work) <= worthwhile(method)


cdef bint span_face(Method method) noexcept:
    """Make the firm constraints the working set. False if there are none, or a variable is flat."""
    cdef Iterate iterate = method.iterate
    cdef Program program = method.subproblem.program
    cdef Py_ssize_t k, n = iterate.n
    cdef double force, least = FIRM * max(iterate.reach[0], method.judge.scale())
    if method.subproblem.goal != OPTIMUM:
        return False
    program.reset(False)
    for k in range(n + iterate.m):
        force = iterate.bound_multipliers[k] * iterate.spans[k] if k < n else (
            iterate.weights[1 + k - n] * program.norms[k])
        if fabs(force) > least or program.lower[k] == program.upper[k]:
            if not program.transform_normal(k) or program.free_norm < 1e-4 * program.norms[k]:
                return False  # dependent normals say too little of the face
            program.add(k, 1)
        elif k < n and method.judge.terms[k] == 0:
            return False
    return program.n_active > 0


cdef int conclude_stall(Method method) except -1:
    cdef Subproblem subproblem = method.subproblem
    cdef const double* hessian = method.curvature.matrix if method.curvature.is_exact else NULL
    cdef int ending = STALLED
    method.suspect = True
    method.radius = 1e-3
    if not method.judge.is_feasible():
        return STALLED
    if method.find_step() == SOLVED:
        method.assess()
        ending = method.judge.last_verdict(subproblem.decrease, hessian)
    if ending == STALLED and method.can_afford_hessian() and (
            hessian == NULL or subproblem.method.solver != NULL_SPACE):
        method.iterate.hessian(method.hessian)
        if solve_with_hessian(method, 1e-3) == SOLVED:
            method.assess()
            ending = method.judge.last_verdict(subproblem.decrease, method.hessian)
    return confirm(method, ending)


cdef int solve_with_hessian(Method method, double radius) except -1:
    cdef Subproblem subproblem = method.subproblem
    cdef Goal goal = subproblem.goal
    cdef int answer, solver = subproblem.method.solver
    subproblem.aim(OPTIMUM)
    subproblem.curvature, subproblem.lenient = method.hessian, True
    subproblem.method.solver = NULL_SPACE
    answer = subproblem.solve(radius)
    subproblem.method.solver = solver
    subproblem.aim(goal)
    return answer


cdef double worthwhile(Method method) noexcept:
    return max(0.1 * method.limits.gradient_tolerance * method.judge.scale(),
               1e3 * method.iterate.f_noise)


cdef int escape(Method method) except -1:
    """Try the steps of the true second-order model; true if one of them was taken."""
    cdef Subproblem subproblem = method.subproblem
    cdef double radius = 0.25
    while (radius > 1e-10 and solve_with_hessian(method, radius) == SOLVED
           and subproblem.decrease > worthwhile(method)):
        radius = 0.15 * subproblem.length
        if try_escape(method, 0.1 * subproblem.decrease, True):
            return True
    return False


cdef int leave_flat(Method method) except -1:
    """Move the variables of which neither derivative says anything, as at 0 in x y z."""
    cdef Iterate iterate = method.iterate
    cdef Model model = method.model
    cdef Py_ssize_t i, pattern, n = iterate.n
    cdef int answer, count
    cdef bint inside = False
    cdef double sign
    for pattern in range(3):
        count = 0
        for i in range(n):
            method.target[i] = 0
            if (method.judge.terms[i] == 0 and method.hessian[i * n + i] == 0
                    and model.lower[i] < model.upper[i]):
                sign = -1 if pattern == 1 or (pattern == 2 and count == 0) else 1
                if iterate.x[i] == model.lower[i] or iterate.x[i] == model.upper[i]:
                    sign = 1 if iterate.x[i] == model.lower[i] else -1
                else:
                    inside = True
                method.target[i] = 0.25 * sign * iterate.sizes[i]
                count += 1
        if count == 0 or (pattern > 0 and not inside) or (pattern == 2 and count == 1):
            return False
        method.subproblem.target, method.subproblem.damping = method.target, method.judge.scale()
        if iterate.variation == 0:
            method.subproblem.damping = 1
        answer = solve_with_hessian(method, 1)
        method.subproblem.target, method.subproblem.damping = NULL, 0
        if answer == SOLVED and method.subproblem.length > 1e-3 and try_escape(
                method, worthwhile(method), True):
            return True
    return False


cdef int pass_degeneracy(Method method) except -1:
    """Huge multipliers mean that the linearized constraints may close a way that is open."""
    cdef Iterate iterate = method.iterate
    cdef Subproblem subproblem = method.subproblem
    cdef Py_ssize_t row
    cdef double pull = 0, push = 0
    cdef int answer
    for row in range(iterate.n_pieces):
        pull += fabs(iterate.weights[row]) * iterate.reach[row]
    for row in range(iterate.n_pieces + iterate.n_linear, iterate.n_rows):
        push += fabs(iterate.weights[row]) * iterate.units[row - iterate.n_pieces]
    if not push > 1e3 * pull > 0:
        return False
    clear(iterate.n * iterate.n, method.hessian)
    subproblem.relaxation, subproblem.damping = 1e-4, pull
    answer = solve_with_hessian(method, 0.05)
    subproblem.relaxation = subproblem.damping = 0
    return (answer == SOLVED and subproblem.length > 1e-2
            and try_escape(method, max(0.1 * subproblem.decrease, worthwhile(method)), False))


cdef int try_escape(Method method, double needed, bint tightly) except -1:
    """The subproblem's step and Newton's way back to the constraints, if f falls so much."""
    cdef Iterate iterate = method.iterate
    cdef Subproblem subproblem = method.subproblem
    cdef double length = subproblem.length, violation, earlier = INFINITY
    cdef bint accepted = False
    for _ in range(6):
        copy(iterate.n, subproblem.step, method.taken)
        if not iterate.try_step(method.taken, 1):
            break
        violation = iterate.largest_excess(iterate.trial_values)
        accepted = violation <= 1e-9 and iterate.trial_f < iterate.f - needed - (
            weighted_excess(method, iterate.trial_values) if tightly else 0)
        if accepted or violation > 0.2 * earlier + 1e-9 or (
                iterate.trial_f >= iterate.f - needed and earlier < INFINITY) or (
                iterate.n_rows == iterate.n_linear + 1):
            break
        earlier = violation
        if subproblem.follow(method.taken, tightly) != SOLVED:
            break
    accepted = accepted and iterate.accept()
    method.tell_trial("second-order step", length, accepted)
    return accepted


cdef double weighted_excess(Method method, const double* values) noexcept:
    cdef Iterate iterate = method.iterate
    cdef Py_ssize_t j
    cdef double total = 0
    for j in range(iterate.m):
        total += 2 * fabs(iterate.weights[iterate.n_pieces + j]) * iterate.excess(values, j)
    return total
