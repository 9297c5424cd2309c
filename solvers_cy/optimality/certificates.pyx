"""Evidence, in the model's own values, of unboundedness, infeasibility and wrong derivatives."""

from libc.math cimport INFINITY, fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport clear, copy, max_norm
from solvers_cy.optimality.history cimport History
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.probes cimport Probes
from solvers_cy.optimality.thresholds cimport PRECISION, stationarity_error

cdef const double RAY_END = 1e150  # squares of larger numbers overflow
cdef const double RAY_GROWTH = 1e6  # between the trials on a ray
cdef const double RAY_ERROR = 1e-9  # relative; a ray from differences of iterates is no more exact
# Variables that have settled drop out of a ray, if they are below these shares of the largest.
cdef tuple RAY_SHARES = (0.1, 1e-4, 1e-10)
cdef const double STATIONARY_ERROR = 0.1  # a least violation is mostly found only roughly
cdef const double ROUNDING_MARGIN = 10  # for a contradiction that is within $TOLC
cdef const double DIFFERENCE_STEP = 1e-6  # relative
cdef const double LEAST_FALL = 1e-3  # of |f|, over the last milestone: less is a levelling off
# Milestones are unevenly spaced, so even a logarithm may fall a few times less than before.
cdef const double FALL_RATIO = 0.25
# Of the violation: a trial below it shows a way to feasibility.
cdef const double REFUTING_SHARE = 0.9
cdef const double SLOPE_ERROR = 1e-3  # relative; a smaller one does not make a derivative wrong
cdef const double VALUE_ERROR = 1e-13  # relative; the rounding of a model with many operations


cdef object find_ray(KktPoint point, Probes probes):
    cdef History history = point.history
    cdef double* direction = probes.direction
    cdef Py_ssize_t i, n = point.n
    cdef double largest
    if point.proposal.ray is not None:
        copy(n, doubles_of(point.proposal.ray, n), direction)
        return point.proposal.ray if falls_without_end(point, probes) else None
    if not history.milestone_f[1] < INFINITY:
        return None
    # From the origin, the ray keeps homogeneous constraints; from an iterate, all linear ones.
    for from_iterate in range(1 + (point.model.n_constraints > 0)):
        for share in RAY_SHARES[:2 + from_iterate]:
            for i in range(n):
                direction[i] = point.x[i] - (history.milestone_x[0][i] if from_iterate else 0)
            largest = max_norm(n, direction)
            for i in range(n):
                direction[i] = direction[i] if fabs(direction[i]) > share * largest else 0
            if falls_without_end(point, probes):
                return to_vector(direction, n)
    return None


cdef int falls_without_end(KktPoint point, Probes probes) except -1:
    cdef double size = max_norm(point.n, probes.direction)
    cdef double length = max(point.largest, 1) / size, last = point.f, f, fall = 0
    while length * size < RAY_END:
        probes.place(probes.direction, length)
        f = point.model.value_only(probes.trial)
        if f == INFINITY:
            return last < -RAY_END  # it fell until it overflowed
        if not (last - f > 0.5 * fall and is_feasible_far_out(point, probes)):
            return False  # a fall that fades ends at a finite value
        fall, last, length = last - f, f, length * RAY_GROWTH
    return fall > 0


cdef bint is_feasible_far_out(KktPoint point, Probes probes) noexcept:
    cdef Model model = point.model
    cdef double* magnitudes = probes.deviations
    cdef Py_ssize_t k, row
    if not model.n_constraints:
        return True
    clear(model.function.m, magnitudes)
    for k in range(point.jacobian.size):
        magnitudes[point.jacobian.rows[k]] += fabs(
            point.jacobian.values[k] * probes.trial[point.jacobian.columns[k]])
    for row in range(model.n_terms, model.function.m):
        if point.excess(row) > RAY_ERROR * magnitudes[row] + point.history.tolerances.violation:
            return False
    return True


cdef bint is_still_falling(KktPoint point) noexcept:
    """Whether the fall of f has not faded over the last milestones, and no bound is ahead."""
    cdef History history = point.history
    cdef double earlier = history.milestone_f[0] - history.milestone_f[1]
    cdef double later = history.milestone_f[1] - min(history.milestone_f[2], point.f)
    cdef Py_ssize_t i
    for i in range(point.n):
        if fabs(point.x[i]) == point.largest and point.room(i, point.x[i]) < INFINITY:
            return False
    return (later > LEAST_FALL * fabs(point.f)
            and (earlier == INFINITY or later > FALL_RATIO * earlier)
            and history.first_f - point.f > 10 * history.first_variation)


cdef int meets_linear_constraint(KktPoint point, Probes probes) except -1:
    cdef Model model = point.model
    cdef double* predicted = probes.deviations
    cdef Py_ssize_t i, k, row
    cdef double change
    for i in range(point.n):
        probes.direction[i] = point.x[i] - point.history.milestone_x[0][i]
    for length in (1, RAY_GROWTH) if model.n_constraints else ():
        probes.place(probes.direction, length)
        if model.value_only(probes.trial) == INFINITY or is_feasible_far_out(point, probes):
            continue
        clear(model.function.m, predicted)
        for k in range(point.jacobian.size):
            i = point.jacobian.columns[k]
            predicted[point.jacobian.rows[k]] += point.jacobian.values[k] * (
                probes.trial[i] - point.x[i])
        for row in range(model.n_terms, model.function.m):
            change = model.terms[row] - point.values[row]
            if point.excess(row) > RAY_ERROR * length * point.reach[row] and (
                    fabs(change - predicted[row]) <= PRECISION * fabs(change)):
                return True
    return False


cdef int examine_infeasibility(KktPoint point, Probes probes) except -1:
    """The point was loaded with the multipliers of the violation."""
    cdef Model model = point.model
    cdef Py_ssize_t i
    cdef double violation, residual, length, error = 0, slope = 0, recoverable = 0
    cdef double noise = 0
    for i in range(model.n_terms, model.function.m):
        noise += fabs(point.weights[i]) * point.row_noise[i]
    model.value_only(point.x)
    violation = weighted_violation(point)
    if not violation > ROUNDING_MARGIN * noise * point.feasible:
        return UNPROVEN
    for i in range(point.n):
        residual = point.residual[i]
        if fabs(residual) <= PRECISION * point.magnitudes[i]:  # the rows cancel each other
            residual = 0
        probes.direction[i] = -residual * point.size(i) ** 2
        if residual != 0:
            slope += (residual * point.size(i)) ** 2
            recoverable += fabs(residual) * point.room(i, -residual)
            error = max(error, stationarity_error(residual, point.magnitudes[i], min(
                point.size(i), point.room(i, -residual)), violation))
    if recoverable < 0.5 * violation:
        return CERTIFIED
    length = violation / slope  # to where the linearized rows hold
    for _ in range(4):
        probes.place(probes.direction, length)
        if model.value_only(probes.trial) < INFINITY and model.violation() < point.violation and (
                weighted_violation(point) < REFUTING_SHARE * violation):
            return REFUTED
        length /= 4
    return STATIONARY if error <= STATIONARY_ERROR else UNPROVEN


cdef double weighted_violation(KktPoint point) noexcept:
    cdef Py_ssize_t row
    cdef double total = 0
    for row in range(point.model.n_terms, point.model.function.m):
        total += fabs(point.weights[row]) * point.excess(row)
    return total


cdef Py_ssize_t find_wrong_row(KktPoint point, Probes probes, bint at_optimum) except -2:
    """A wrong slope errs in opposite ways along opposite directions; a kink or noise does not.

    At an optimum only an error that shifts it counts.
    """
    cdef Model model = point.model
    cdef Py_ssize_t row, m = model.function.m
    cdef Workspace memory = Workspace()
    cdef double* ahead = memory.doubles(m)
    cdef double* behind = memory.doubles(m)
    cdef double* weights = memory.doubles(m)
    cdef double least = 10 * PRECISION * DIFFERENCE_STEP * point.scale
    cdef bint is_reversed = False, is_known = False
    if model.value(point.x) == INFINITY:
        return -1
    copy(m, point.lagrangian_weights(), weights)
    measure_slope_errors(point, probes, 1, ahead)
    for row in range(m):
        if ahead[row] == 0 or at_optimum and fabs(weights[row] * ahead[row]) <= least:
            continue
        if not is_known:
            is_reversed, is_known = measure_slope_errors(point, probes, -1, behind), True
        if behind[row] * ahead[row] < 0 or behind[row] != 0 and not is_reversed:
            return row
    return -1


cdef int measure_slope_errors(KktPoint point, Probes probes, double sign, double* out) except -1:
    """Of each row along a generic direction, or 0 where the differences are not that exact.

    False if a bound kept a variable from taking that sign.
    """
    cdef Model model = point.model
    cdef Py_ssize_t i, k, m = model.function.m
    cdef Workspace memory = Workspace()
    cdef Entries jacobian = Entries()
    cdef double* step = probes.direction
    cdef double* values = memory.doubles(3 * m)
    cdef double* doubt = memory.doubles(m)
    cdef double term
    cdef bint is_free = True
    scatter(point.n, 7, step)
    for i in range(point.n):
        step[i] *= sign * DIFFERENCE_STEP * point.size(i)
        if point.room(i, step[i]) < 2 * fabs(step[i]):
            is_free = False
            step[i] = -step[i] if point.room(i, -step[i]) >= 2 * fabs(step[i]) else 0
    model.value(point.x)
    model.jacobian_entries(jacobian)
    clear(m, out)
    for k in range(jacobian.size):
        i = jacobian.columns[k]
        term = jacobian.values[k] * step[i] if step[i] != 0 else 0
        out[jacobian.rows[k]] -= term
        doubt[jacobian.rows[k]] += SLOPE_ERROR * fabs(term) + VALUE_ERROR * fabs(
            jacobian.values[k] * point.x[i])
    for k in range(3):
        probes.place(step, k)
        model.value_only(probes.trial)
        copy(m, model.terms, values + k * m)
    for k in range(m):
        out[k] += 2 * values[m + k] - 1.5 * values[k] - 0.5 * values[2 * m + k]
        doubt[k] += VALUE_ERROR * fabs(values[k]) + 3 * fabs(
            values[2 * m + k] - 2 * values[m + k] + values[k])
        out[k] = out[k] if fabs(out[k]) > doubt[k] else 0
    return is_free
