from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.pairs cimport Pair, pair, pair_at

cpdef enum End:
    REACHED
    UNDEFINED  # the rates are not finite, however short the step
    STALLED  # the tolerance needs a step below the resolution of the time
    STEP_LIMIT
    VALUE_LIMIT
    STOP_EVENT
    PILE_UP  # events follow each other ever faster
    BAD_EVENT  # its times or its new values are not finite
    SINGULAR  # the algebraic equations do not determine their states
    INCONSISTENT  # they have no solution near the states


cdef class System:
    # mass * y' = rate(t, y). The unknowns come in blocks of `width` that share one Jacobian. In a
    # block the first `n_states` unknowns affect the rates, and the others are quadratures.
    cdef readonly Py_ssize_t size, width, n_states
    # `jacobian` is exact for so many leading unknowns. The others may depend on those, and on
    # time, in ways that it omits.
    cdef Py_ssize_t n_exact
    cdef readonly Tally tally
    cdef Workspace memory
    cdef double* relative  # tolerances, for each unknown
    cdef double* absolute
    cdef double* mass  # 1, or 0 for an algebraic state, whose rate is a residual

    cdef int rate(self, double t, const double* y, double* out) except -1
    # Appends one block's Jacobian, and adds the derivative by time to the n_exact of `by_time`.
    cdef int jacobian(self, double t, const double* y, Entries out, double* by_time) except -1


cdef struct Step:
    double t, h, t_new  # t_new is t + h, rounded; in the last step it is exactly the end
    double* y
    double* slope
    double* y_new
    double* slope_new
    bint is_retry  # the last attempt failed, or there was none
    bint is_dense  # dense output may be asked for
    bint is_sampled  # and will be, for a result
    double error  # in tolerances; NaN or infinite where the rates were not finite
    double step_factor  # the next length over this one


cdef class Stepper:
    cdef System system
    cdef Py_ssize_t n
    cdef Workspace memory
    cdef double error_order  # the error estimate is of this order in h
    cdef bint seems_stiff  # stability, not accuracy, limited the last step
    # The dense output of the last accepted step: rows of coefficients of (fraction - 1/2)**k.
    cdef double* polynomial
    cdef int degree

    cdef int begin(self, Step* step) except -1  # forget all steps; only t, y and slope are set
    # Sets error and step_factor. If it accepts the step, y_new and slope_new are finite.
    cdef int attempt(self, Step* step) except -1
    cdef int complete(self, const Step* step) except -1  # call before reading the polynomial
    # The first `count` unknowns in a completed step, with a small relative error in their change.
    cdef void point_at(
        self, const Step* step, double fraction, Py_ssize_t count, double* out) noexcept
    cdef int truncate(self, Step* step, double fraction) except -1  # a completed step


cdef class Observer:
    cdef int begin(self, double t, const double* y) except -1
    cdef bint samples(self, const Step* step) noexcept  # whether it would read inside this step
    cdef int advance(self, const Step* step, Stepper stepper) except -1
    cdef int jump(self, double t, const double* y, int line) except -1  # after that line's event


cdef inline void interpolate(
    const double* polynomial, int degree, Py_ssize_t stride, double fraction, Py_ssize_t count,
    double* out
) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef double total, s = fraction - 0.5
    cdef Pair totals
    for i in range(0, count - 1, 2):
        totals = pair_at(polynomial + degree * stride + i)[0]
        for k in range(degree - 1, -1, -1):
            totals = totals * s + pair_at(polynomial + k * stride + i)[0]
        pair_at(out + i)[0] = totals
    if count & 1:
        total = polynomial[degree * stride + count - 1]
        for k in range(degree - 1, -1, -1):
            total = total * s + polynomial[k * stride + count - 1]
        out[count - 1] = total


cdef inline void combine(
    Py_ssize_t n, const double* base, double factor, Py_ssize_t count, const double* weights,
    const double* rows, double* out
) noexcept nogil:
    # out = base + factor * weights . rows; a null base is zero. Up to eight sums share one pass.
    cdef Py_ssize_t k, i = 0
    cdef Pair first, second, third, fourth
    cdef double last = 0
    while n - i >= 8:
        first = second = third = fourth = pair(0, 0)
        for k in range(count):
            first += weights[k] * pair_at(rows + k * n + i)[0]
            second += weights[k] * pair_at(rows + k * n + i)[1]
            third += weights[k] * pair_at(rows + k * n + i)[2]
            fourth += weights[k] * pair_at(rows + k * n + i)[3]
        put_pair(base, factor * first, i, out)
        put_pair(base, factor * second, i + 2, out)
        put_pair(base, factor * third, i + 4, out)
        put_pair(base, factor * fourth, i + 6, out)
        i += 8
    if n - i >= 4:
        first = second = pair(0, 0)
        for k in range(count):
            first += weights[k] * pair_at(rows + k * n + i)[0]
            second += weights[k] * pair_at(rows + k * n + i)[1]
        put_pair(base, factor * first, i, out)
        put_pair(base, factor * second, i + 2, out)
        i += 4
    first = pair(0, 0)
    if n - i == 3:
        for k in range(count):
            first += weights[k] * pair_at(rows + k * n + i)[0]
            last += weights[k] * rows[k * n + i + 2]
    elif n - i == 2:
        for k in range(count):
            first += weights[k] * pair_at(rows + k * n + i)[0]
    elif n - i == 1:
        for k in range(count):
            last += weights[k] * rows[k * n + i]
    if n & 2:
        put_pair(base, factor * first, i, out)
    if n & 1:
        out[n - 1] = factor * last if base == NULL else factor * last + base[n - 1]


cdef inline void put_pair(const double* base, Pair sums, Py_ssize_t i, double* out) noexcept nogil:
    pair_at(out + i)[0] = sums if base == NULL else sums + pair_at(base + i)[0]


cdef inline double scaled_norm(
    System system, const double* error, const double* y, const double* y_new
) noexcept:
    # The weighted root mean square norm: 1 is an error that just meets the tolerances.
    cdef Py_ssize_t i
    cdef double size, total = 0, share = 1.0 / system.size
    for i in range(system.size):
        size = system.absolute[i] + system.relative[i] * max(fabs(y[i]), fabs(y_new[i]))
        if size == INFINITY:
            return INFINITY
        total += (error[i] / size) * (error[i] / size)
    return sqrt(total * share)


cdef inline double stage_time(const Step* step, double node) noexcept nogil:
    return step.t_new if node == 1 else step.t + node * step.h


cdef inline bint is_same_time(double one, double other, double origin) noexcept nogil:
    # But for the rounding of origin + k * period.
    return fabs(one - other) <= 8 * DBL_EPSILON * max(fabs(one), fabs(origin))


cdef inline double irregular(Py_ssize_t i) noexcept nogil:
    # Between 1/2 and 1 in size, with a sign and digits that no model's coefficients cancel.
    cdef double golden = (i + 1) * 0.6180339887498949
    golden -= <Py_ssize_t>golden
    return golden if golden >= 0.5 else golden - 1


cdef inline double clamp(double value, double low, double high) noexcept nogil:
    # NaN gives `low`.
    return high if value > high else value if value > low else low
