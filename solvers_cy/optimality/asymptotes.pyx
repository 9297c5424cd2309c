"""Signs that a point which passes the KKT test lies far out on an asymptote, and is no minimum."""

from libc.math cimport fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.vectors cimport dot, norm
from solvers_cy.optimality.history cimport BY_DECREASE, Criterion, History
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.probes cimport Probes
from solvers_cy.optimality.second_order cimport SecondOrder
from solvers_cy.optimality.thresholds cimport NEARBY, PRECISION, RUN_OFF, RUNAWAY

cdef const double ASYMPTOTE_GROWTH = 1e6  # of the variables, by which rounding may hide the slope
cdef const double LAST_GAIN = 1e-4  # of the whole gain: over two milestones, f has levelled off
cdef const double RADIAL_COSINE = 0.9  # a flat direction so near to x leads on outwards
cdef const double FADED = 10  # times its violation: the most that a row changes on an asymptote


cdef bint follows_asymptote(KktPoint point, SecondOrder second, Criterion criterion) noexcept:
    """Far enough out along one, rounding hides the slope: only the path shows what it is."""
    cdef History history = point.history
    cdef const double* flat
    cdef int k
    if second.n_flat and criterion == BY_DECREASE and history.levels_off(point.f):
        return True
    if point.largest < ASYMPTOTE_GROWTH * history.first_size or not (
            fabs(history.milestone_f[0] - point.f) <= LAST_GAIN * (history.first_f - point.f)):
        return False
    for k in range(second.n_flat):
        flat = second.flat_directions + k * point.n
        if fabs(dot(point.n, flat, point.x)) > RADIAL_COSINE * norm(point.n, flat) * norm(
                point.n, point.x):
            return True
    return False


cdef bint has_run_off(Probes probes, SecondOrder second) noexcept:
    """Whether, far out, Newton's step is still long or the last milestone gained little."""
    cdef KktPoint point = probes.point
    cdef double gain = fabs(point.history.milestone_f[1] - point.f)
    if point.largest < RUN_OFF * point.history.first_size:
        return False
    return probes.unit_length(second.step, 0) < 10 or (
        gain <= NEARBY * point.variation
        and (second.n_flat or gain <= 100 * probes.tolerance()))


cdef object lost_variables(KktPoint point, SecondOrder second):
    """The values of those that have run so far that no function feels them, and else zeros.

    A constraint such as 1/x = 0 then holds within the tolerance, though it has no solution. It
    shows by a value as large as its own change over the variables' sizes, until that underflows.
    """
    cdef Model model = point.model
    cdef Py_ssize_t i, j, k, row
    cdef double excess, first_size = point.history.first_size
    values, signs = to_vector(point.x, point.n), 0 * to_vector(point.x, point.n)
    cdef double* x = doubles_of(values, point.n)
    cdef double* is_lost = doubles_of(signs, point.n)
    for i in range(point.n):
        is_lost[i] = fabs(x[i]) > RUNAWAY * first_size
        if point.held[i] or fabs(x[i]) <= RUN_OFF * first_size or (
                second.diagonal[i] * x[i] * x[i] > PRECISION * point.scale):
            x[i] = 0
    for k in range(point.jacobian.size):
        row, i = point.jacobian.rows[k], point.jacobian.columns[k]
        if fabs(point.jacobian.values[k] * x[i]) > FADED * point.history.tolerances.violation:
            x[i] = 0
        if (j := row - model.n_terms) >= 0 and point.jacobian.values[k] != 0:
            excess = max(model.constraint_lower[j] - point.values[row],
                         point.values[row] - model.constraint_upper[j])
            is_lost[i] += FADED * excess > point.reach[row]
    return values * (signs > 0)
