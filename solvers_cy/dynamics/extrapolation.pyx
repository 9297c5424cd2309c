"""Gragg-Bulirsch-Stoer extrapolation of the midpoint rule, for very smooth systems."""

cimport cython
from libc.math cimport NAN, isfinite, pow, sqrt

from solvers_cy.core.vectors cimport all_finite, axpy, move
from solvers_cy.dynamics.fixed_sizes cimport Four, Other, Size, Three, Two, count_of
from solvers_cy.dynamics.interfaces cimport Step, Stepper, System, clamp, scaled_norm
from solvers_cy.dynamics.step_control cimport MAX_STEP_FACTOR, MIN_STEP_FACTOR, SAFETY

cdef enum:
    MAX_ROWS = 9  # of the extrapolation table, for order 18
    MAX_DERIVATIVES = 2 * MAX_ROWS - 2

# Each row proposes its own step. It aims below the tolerance, because a rejection is expensive, and
# it may grow less than in other methods, because the order can rise as well.
cdef const double TARGET_ERROR = 0.5
cdef const double MIN_ROW_FACTOR = 0.1
cdef const double MAX_ROW_FACTOR = 4

# The work per unit step of the next lower order, relative to that of the present one. The gap
# between the two thresholds keeps the order from oscillating.
cdef const double LOWER_ORDER_BELOW = 0.8
cdef const double RAISE_ORDER_FROM = 1.1

# The error of the dense output does not propagate to later steps, so it may exceed the tolerance.
cdef const double TARGET_DENSE_ERROR = 3
cdef const double MAX_DENSE_ERROR = 10


cdef inline int substeps(int row) noexcept:
    # 2, 6, 10...: the middle is an odd point of every row, so that it can be extrapolated too.
    return 4 * row + 2


cdef inline int work_up_to(int row) noexcept:
    # Also where the slopes of the next row begin, counting one for the start of each.
    return (row + 1) * (2 * row + 3)


cdef double neville[MAX_ROWS][MAX_ROWS]  # by the new row, and the row that it improves
cdef double binomials[MAX_DERIVATIVES][MAX_DERIVATIVES]  # with alternating signs
cdef double taylor[MAX_ROWS][MAX_DERIVATIVES]  # from a row's differences to coefficients


cdef void tabulate() noexcept:
    cdef int row, k
    for row in range(MAX_ROWS):
        for k in range(row):
            neville[row][k] = 1 / ((substeps(row) / <double>substeps(k)) ** 2 - 1)
        taylor[row][1] = 1
        for k in range(2, MAX_DERIVATIVES):
            taylor[row][k] = taylor[row][k - 1] * 0.5 * substeps(row) / k
    for row in range(MAX_DERIVATIVES):
        binomials[row][0] = 1
        for k in range(row):
            binomials[row][k + 1] = -binomials[row][k] * (row - k) / (k + 1)


tabulate()


@cython.final
cdef class Extrapolation(Stepper):
    """The midpoint rule of Gragg, Bulirsch and Stoer, with control of the order.

    The dense output is Hairer and Ostermann's: it has extrapolated derivatives at the middle of the
    step, and the values and slopes at the ends.
    """

    cdef int target  # the row in which convergence is expected
    cdef double step_factors[MAX_ROWS]
    cdef double* table  # its last diagonal, most extrapolated first
    cdef double* middles
    cdef double* slopes
    cdef double* before
    cdef double* point

    def __init__(self, System system):
        super().__init__(system, 7, 2 * MAX_ROWS + 1)
        self.table = self.memory.doubles(MAX_ROWS * self.n)
        self.middles = self.memory.doubles(MAX_ROWS * self.n)
        self.slopes = self.memory.doubles(work_up_to(MAX_ROWS - 1) * self.n)
        self.before = self.memory.doubles(self.n)
        self.point = self.memory.doubles(self.n)

    cdef int begin(self, Step* step) except -1:
        self.target = 3
        return 0

    cdef int attempt(self, Step* step) except -1:
        if self.n == 2:
            return self.attempt_at(<Two*>NULL, step)
        if self.n == 3:
            return self.attempt_at(<Three*>NULL, step)
        if self.n == 4:
            return self.attempt_at(<Four*>NULL, step)
        return self.attempt_at(<Other*>NULL, step)

    cdef int attempt_at(self, Size* size, Step* step) except -1:
        cdef int row = 0
        self.midpoint_rule(size, step, 0)
        while row <= self.target:
            row += 1
            self.add_row(size, step, row)
            if not isfinite(step.error):
                step.step_factor = MIN_STEP_FACTOR
                return False
            if row >= self.target - 1 and (step.error <= 1 or self.cannot_converge(step, row)):
                break
        self.choose_order(step, row)
        if step.error > 1:
            return False
        self.system.rate(step.t_new, step.y_new, step.slope_new)
        if not all_finite(self.n, step.slope_new):
            step.error, step.step_factor = NAN, MIN_STEP_FACTOR
            return False
        return self.fit_dense_output(size, step, row) if step.is_dense else True

    cdef int midpoint_rule(self, Size* size, Step* step, int row) except -1:
        """Works with increments to y, which keeps the rounding errors of extrapolation small."""
        cdef Py_ssize_t i, n = count_of(size, self.n)
        cdef int k, count = substeps(row)
        cdef double following, h = step.h / count
        cdef double* slope = self.slopes + work_up_to(row - 1) * n
        cdef double* now = self.table + row * n
        cdef double* before = self.before
        cdef double* point = self.point
        cdef const double* y = step.y
        for i in range(n):
            slope[i], before[i], now[i] = step.slope[i], 0, h * step.slope[i]
            point[i] = y[i] + now[i]
        for k in range(1, count):
            slope += n
            self.system.rate(step.t + k * h, point, slope)
            if 2 * k == count:
                move(n, now, self.middles + row * n)
            for i in range(n):
                following = before[i] + 2 * h * slope[i]
                before[i], now[i], point[i] = now[i], following, y[i] + following
        slope += n
        self.system.rate(step.t_new, point, slope)
        for i in range(n):  # Gragg's smoothing
            now[i] = 0.5 * (before[i] + now[i] + h * slope[i])
        return 0

    cdef int add_row(self, Size* size, Step* step, int row) except -1:
        cdef Py_ssize_t i, n = count_of(size, self.n)
        self.midpoint_rule(size, step, row)
        self.extrapolate(size, self.table, 0, row)
        for i in range(n):
            step.y_new[i] = step.y[i] + self.table[i]
            self.point[i] = self.table[i] - self.table[n + i]
        step.error = scaled_norm(self.system, self.point, step.y, step.y_new)
        if row >= self.target - 2:  # `choose_order` looks no further back
            self.step_factors[row] = clamp(
                SAFETY * pow(step.error / TARGET_ERROR, -1.0 / (2 * row + 1)),
                MIN_ROW_FACTOR, MAX_ROW_FACTOR)
        return 0

    cdef inline void extrapolate(self, Size* size, double* table, int first, int row) noexcept:
        """Neville's scheme takes in `row`, and leaves the best value in row `first`."""
        cdef Py_ssize_t i, k, n = count_of(size, self.n)
        cdef double factor
        cdef double* older
        for k in range(row - 1, first - 1, -1):
            factor, older = neville[row][k], table + k * n
            for i in range(n):
                older[i] = older[n + i] + factor * (older[n + i] - older[i])

    cdef bint cannot_converge(self, Step* step, int row) noexcept:
        cdef double gain = 1
        cdef int later
        for later in range(row + 1, self.target + 2):
            gain *= substeps(later) / <double>substeps(0)
        return step.error > gain * gain

    cdef void choose_order(self, Step* step, int row) noexcept:
        """Choose the next order and step size that minimize the work per unit step."""
        cdef double cost = work_up_to(row) / self.step_factors[row]
        cdef double lower_cost = (
            work_up_to(row - 1) / self.step_factors[row - 1] if row > 1 else NAN)
        cdef int best = row
        if lower_cost < LOWER_ORDER_BELOW * cost:
            best = row - 1
        elif step.error <= 1 and not step.is_retry and not lower_cost < RAISE_ORDER_FROM * cost:
            best = row + 1
        self.target = max(2, min(best, MAX_ROWS - 2))
        if step.error > 1:
            step.step_factor = min(self.step_factors[min(self.target, row)], SAFETY)
        elif self.target > row:
            step.step_factor = self.step_factors[row] * work_up_to(row + 1) / work_up_to(row)
        else:
            step.step_factor = self.step_factors[self.target]

    cdef bint fit_dense_output(self, Size* size, Step* step, int last_row) noexcept:
        """False if the polynomial is less accurate than the step, which is then rejected."""
        cdef int row, k, top = 2 * last_row - 1
        cdef double error, peak = 0.5 * sqrt(top / (top + 4.0))
        for row in range(1, last_row + 1):
            self.extrapolate(size, self.middles, 0, row)
        move(self.n, self.middles, self.polynomial)
        for k in range(1, top + 1):
            self.derivative(size, step, k, last_row)
        self.degree = top + 4
        self.match_ends(step, top)
        axpy(self.n, 1, step.y, self.polynomial)
        # Without its last condition the polynomial would differ by a multiple of this shape.
        error = pow(peak, top) * pow(0.25 - peak * peak, 2) * scaled_norm(
            self.system, self.polynomial + self.degree * self.n, step.y, step.y_new)
        step.step_factor = min(step.step_factor, clamp(
            SAFETY * pow(error / TARGET_DENSE_ERROR, -1.0 / self.degree),
            MIN_STEP_FACTOR, MAX_STEP_FACTOR))
        return error <= MAX_DENSE_ERROR

    cdef void derivative(self, Size* size, Step* step, int k, int last_row) noexcept:
        """Taylor's coefficient k at the middle, from central differences of the slopes."""
        cdef Py_ssize_t i, j, n = count_of(size, self.n)
        cdef int row, first = (k - 1) // 2
        cdef double total
        cdef const double* latest
        for row in range(first, last_row + 1):
            latest = self.slopes + (work_up_to(row - 1) + substeps(row) // 2 + k - 1) * n
            for i in range(n):
                total = 0
                for j in range(k):
                    total += binomials[k - 1][j] * latest[i - 2 * j * n]
                self.middles[row * n + i] = step.h * taylor[row][k] * total
            self.extrapolate(size, self.middles, first, row)
        move(n, self.middles + first * n, self.polynomial + k * n)

    cdef void match_ends(self, Step* step, int top) noexcept:
        """Add four powers beyond the odd `top`, to match the values and slopes at both ends."""
        cdef Py_ssize_t i, n = self.n
        cdef int k, parity
        cdef double value, slope, power, upper
        for i in range(n):
            for parity in range(2):
                value = 0.5 * self.table[i]
                slope = 0.25 * step.h * (step.slope_new[i] + (2 * parity - 1) * step.slope[i])
                k, power = parity, 0.5 if parity else 1
                while k <= top:  # `slope` is in units of half a step
                    value -= power * self.polynomial[k * n + i]
                    slope -= k * power * self.polynomial[k * n + i]
                    k, power = k + 2, 0.25 * power
                upper = 0.5 * (slope - k * value)
                self.polynomial[k * n + i] = (value - upper) / power
                self.polynomial[(k + 2) * n + i] = 4 * upper / power
