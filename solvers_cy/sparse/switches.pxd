# When a hybrid method adds second-order information to Gauss-Newton's matrix.

from libc.math cimport fabs

from solvers_cy.core.vectors cimport norm
from solvers_cy.dense.parts cimport Iterate

cdef enum Rule:  # as $MOT2
    SLOW_FALL  # Fletcher and Xu's
    VERY_SLOW_FALL
    BETTER_PREDICTION  # Dennis and Welsch's
    SLOW_CONTRACTION  # Ramsin and Wedin's


cdef struct Switch:
    Rule rule
    double last_length


# `plain` is the last step's curvature by Gauss-Newton's matrix, and `added` by the correction.
cdef inline bint wants_correction(Switch* switch, Iterate at, double plain, double added) noexcept:
    cdef double fall = at.previous_f - at.f, previous = switch.last_length
    cdef double miss = fall + at.previous_slope + 0.5 * plain
    if switch.rule == BETTER_PREDICTION:
        return fabs(miss + 0.5 * added) < fabs(miss)
    if switch.rule == SLOW_CONTRACTION:
        switch.last_length = norm(at.n, at.step)
        return previous > 0 and switch.last_length > 0.5 * previous and fall < 0.5 * at.previous_f
    return fall < (0.2 if switch.rule == SLOW_FALL else 0.0005) * at.previous_f
