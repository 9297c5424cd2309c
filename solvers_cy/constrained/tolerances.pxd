# The parts of the test of optimality that dense and sparse methods share. All are ratios, so that
# the units of the objective, of a constraint and of a variable cancel.

from libc.float cimport DBL_EPSILON, DBL_MIN
from libc.math cimport fabs


cdef inline double objective_scale(double f, double variation) noexcept nogil:
    # What a change of f is compared with. `variation` is the most that f was seen to vary.
    return max(min(variation, max(fabs(f), 1.0)), DBL_MIN)


cdef inline double stationarity_error(
    double residual, double terms, double size, double scale
) noexcept nogil:
    # One component of the Lagrangian's gradient, against the sum of the moduli that made it, or
    # against the objective's scale over the variable's size.
    return fabs(residual) / max(terms, scale / size)


cdef inline double allowed_violation(double tolerance, double reach, double noise) noexcept nogil:
    # `reach` is how much the constraint changes when the variables change by their sizes.
    return max(tolerance * min(1.0, reach), noise)


cdef inline double rounding_noise(double magnitude) noexcept nogil:
    # Of a function with |value| + sum |gradient * x| = magnitude.
    return 4 * DBL_EPSILON * magnitude
