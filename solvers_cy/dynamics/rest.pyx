"""Rest at the edge of the rates' domain, as of a tank that empties by a square root."""

from libc.math cimport copysign, fabs

from solvers_cy.core.vectors cimport all_finite, copy
from solvers_cy.dynamics.interfaces cimport Step, System

cdef const double STALLED_REACH = 1000  # steps; a stalled integration can come no closer
cdef const double REST_RATIO = 0.01  # of the rate at the edge to the present one
cdef enum:
    # An edge other than zero costs a search, so it is sought ever more seldom.
    FIRST_SEARCH = 16  # undefined attempts
    MAX_BISECTIONS = 60


cdef int come_to_rest(
    System system, Step* step, double* work, bint is_stalled, long n_undefined
) except -1:
    cdef Py_ssize_t i, j
    cdef double reach
    cdef bint is_found = False
    copy(system.size, step.y, work)
    for i in range(system.n_states):
        reach = system.absolute[i] + is_stalled * STALLED_REACH * fabs(step.h * step.slope[i])
        if step.y[i] * step.slope[i] * step.h < 0 and fabs(step.y[i]) <= reach:
            is_found = True
            for j in range(system.size // system.width):
                work[j * system.width + i] = 0
    if is_found and rests_at(system, step, work):
        return True
    if not (is_stalled or n_undefined >= FIRST_SEARCH and n_undefined & (n_undefined - 1) == 0):
        return False
    for i in range(system.n_states):
        system.tally.pulse()
        if step.slope[i] and find_edge(system, step, i, work) and rests_at(system, step, work):
            return True
    return False


cdef int find_edge(System system, const Step* step, Py_ssize_t i, double* point) except -1:
    """The last value of state i, on its way and within its tolerance, that has finite rates."""
    cdef double* slope = point + system.size
    cdef double inside = step.y[i], outside = inside + copysign(
        system.absolute[i] + system.relative[i] * fabs(inside), step.slope[i] * step.h)
    copy(system.size, step.y, point)
    point[i] = outside
    for _ in range(MAX_BISECTIONS):
        system.rate(step.t, point, slope)
        if all_finite(system.width, slope):
            inside = point[i]
        else:
            outside = point[i]
        point[i] = 0.5 * (inside + outside)
        if point[i] == inside or point[i] == outside:
            break
    point[i] = inside
    return inside != outside and inside != step.y[i]


cdef int rests_at(System system, Step* step, double* point) except -1:
    cdef double* slope = point + system.size
    cdef Py_ssize_t i, j, moved = 0
    cdef double delay
    system.rate(step.t, point, slope)
    for i in range(system.n_states):
        if point[i] != step.y[i]:
            moved = i
            if not fabs(slope[i]) < REST_RATIO * fabs(step.slope[i]):
                return False
    if not all_finite(system.size, slope):
        return False
    for j in range(system.width, system.size, system.width):  # the time of rest has derivatives
        delay = (point[j + moved] - step.y[j + moved]) / step.slope[moved]
        for i in range(system.width):
            if point[i] == step.y[i]:
                point[j + i] += delay * (step.slope[i] - slope[i])
    copy(system.size, point, step.y)
    system.rate(step.t, step.y, step.slope)
    return True
