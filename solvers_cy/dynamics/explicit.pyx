"""Steppers for systems that are not stiff."""

from libc.math cimport NAN, expf, isfinite, logf, pow, sqrt

from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy, scale
from solvers_cy.dynamics.parts cimport (
    Step,
    Stepper,
    System,
    clamp,
    combine,
    scaled_norm,
    stage_time,
)

cdef enum:
    MOST_ROWS = 9  # of the extrapolation table, for order 18


cdef class RungeKutta(Stepper):
    """An embedded pair, from a `solvers.dynamics.tableaus.ExplicitTableau`."""

    cdef int last, n_stages  # stage `last` is the slope at the new point; later ones are dense
    cdef double* nodes
    cdef double* weights
    cdef double* estimates
    cdef double* dense_weights
    cdef bint has_second_estimate, is_complete
    cdef double memory_exponent, last_log_error
    cdef double* stages
    cdef double* point
    cdef double* work

    def __init__(self, System system, tableau):
        super().__init__(system, tableau.error_order, len(tableau.dense) - 1)
        self.last, self.n_stages = tableau.last, len(tableau.nodes)
        self.nodes = self.memory.copy_of(tableau.nodes, self.n_stages)
        self.weights = self.memory.copy_of(tableau.weights, tableau.weights.size)
        self.estimates = self.memory.copy_of(tableau.estimates, tableau.estimates.size)
        self.dense_weights = self.memory.copy_of(tableau.dense, tableau.dense.size)
        self.has_second_estimate = len(tableau.estimates) == 2
        self.memory_exponent = tableau.memory_exponent
        self.stages = self.memory.doubles(self.n_stages * self.n)
        self.point = self.memory.doubles(self.n)
        self.work = self.memory.doubles(self.n)

    cdef int begin(self, Step* step) except -1:
        self.last_log_error = 0
        return 0

    cdef int attempt(self, Step* step) except -1:
        cdef int k
        cdef double log_error
        copy(self.n, step.slope, self.stages)
        for k in range(1, self.last):
            self.stage(step, k, self.point)
        self.stage(step, self.last, step.y_new)
        step.error = self.error(step)
        if not all_finite(self.n, self.stages + self.last * self.n):
            step.error = NAN
        if step.error <= 1:
            self.seems_stiff = self.damping(step) > 2
            copy(self.n, self.stages + self.last * self.n, step.slope_new)
            self.is_complete = False
        log_error = logf(step.error + 1e-12)
        step.growth = clamp(0.9 * expf(
            self.memory_exponent * (self.last_log_error + 0.75 * log_error)
            - log_error / self.error_order), 0.2, 8)
        if not step.error <= 1:
            return False
        self.last_log_error = log_error
        return True

    cdef inline int stage(self, const Step* step, int k, double* point) except -1:
        combine(self.n, step.y, step.h, k, self.weights + k * self.n_stages, self.stages, point)
        return self.system.rate(stage_time(step, self.nodes[k]), point, self.stages + k * self.n)

    cdef double error(self, Step* step) noexcept:
        cdef int count = self.last + 1
        cdef double fine, coarse
        combine(self.n, NULL, step.h, count, self.estimates, self.stages, self.work)
        fine = scaled_norm(self.system, self.work, step.y, step.y_new)
        if not self.has_second_estimate or fine == 0:
            return fine
        # Estimates of orders 5 and 3 together behave like one of order 7.
        combine(self.n, NULL, step.h, count, self.estimates + count, self.stages, self.work)
        coarse = scaled_norm(self.system, self.work, step.y, step.y_new)
        return fine / sqrt(1 + 0.01 * (coarse / fine) * (coarse / fine))

    cdef double damping(self, Step* step) noexcept:
        """About -h times the dominant eigenvalue, from the two stages at the step's end."""
        cdef double* slope = self.stages + self.last * self.n
        cdef double apart, product = 0, square = 1e-300
        cdef Py_ssize_t i
        for i in range(self.system.order):
            apart = step.y_new[i] - self.point[i]
            product += apart * (slope[i] - slope[i - self.n])
            square += apart * apart
        return -step.h * product / square

    cdef int complete(self, const Step* step) except -1:
        cdef int k
        if self.is_complete:
            return 0
        self.is_complete = True
        for k in range(self.last + 1, self.n_stages):
            self.stage(step, k, self.point)
        for k in range(self.degree + 1):
            combine(self.n, step.y if k == 0 else NULL, step.h, self.n_stages,
                    self.dense_weights + k * self.n_stages, self.stages,
                    self.polynomial + k * self.n)
        if not all_finite(self.n, self.polynomial):  # a stage left the domain: use the chord
            clear((self.degree + 1) * self.n, self.polynomial)
            for k in range(self.n):
                self.polynomial[k] = 0.5 * (step.y[k] + step.y_new[k])
                self.polynomial[self.n + k] = step.y_new[k] - step.y[k]
        return 0


cdef inline int substeps(int row) noexcept:
    # 2, 6, 10...: the middle is an odd point of every row, so that it can be extrapolated too.
    return 4 * row + 2


cdef inline int work_up_to(int row) noexcept:
    # Also where the slopes of the next row begin, counting one for the start of each.
    return (row + 1) * (2 * row + 3)


cdef class Extrapolation(Stepper):
    """The midpoint rule of Gragg, Bulirsch and Stoer, with control of the order.

    The polynomial is Hairer and Ostermann's: it has extrapolated derivatives at the middle of the
    step, and the values and slopes at the ends.
    """

    cdef int target  # the row in which convergence is expected
    cdef double growths[MOST_ROWS]
    cdef double* table  # its last diagonal, most extrapolated first
    cdef double* middles
    cdef double* slopes
    cdef double* before
    cdef double* point

    def __init__(self, System system):
        super().__init__(system, 7, 2 * MOST_ROWS + 1)
        self.table = self.memory.doubles(MOST_ROWS * self.n)
        self.middles = self.memory.doubles(MOST_ROWS * self.n)
        self.slopes = self.memory.doubles(work_up_to(MOST_ROWS - 1) * self.n)
        self.before = self.memory.doubles(self.n)
        self.point = self.memory.doubles(self.n)

    cdef int begin(self, Step* step) except -1:
        self.target = 3
        return 0

    cdef int attempt(self, Step* step) except -1:
        cdef int row = 0
        self.midpoint_rule(step, 0)
        while row <= self.target:
            row += 1
            self.add_row(step, row)
            if not isfinite(step.error):
                step.growth = 0.2
                return False
            if row >= self.target - 1 and (step.error <= 1 or self.is_hopeless(step, row)):
                break
        self.plan(step, row)
        if step.error > 1:
            return False
        self.system.rate(step.t_new, step.y_new, step.slope_new)
        if not all_finite(self.n, step.slope_new):
            step.error, step.growth = NAN, 0.2
            return False
        return self.fit(step, row) if step.is_dense else True

    cdef int midpoint_rule(self, Step* step, int row) except -1:
        """Works with increments to y, which keeps the rounding errors of extrapolation small."""
        cdef Py_ssize_t i, n = self.n
        cdef int k, count = substeps(row)
        cdef double following, h = step.h / count
        cdef double* slope = self.slopes + work_up_to(row - 1) * n
        cdef double* now = self.table + row * n
        copy(n, step.slope, slope)
        clear(n, self.before)
        for i in range(n):
            now[i] = h * slope[i]
        for k in range(1, count + 1):
            slope += n
            for i in range(n):
                self.point[i] = step.y[i] + now[i]
            self.system.rate(stage_time(step, k / <double>count), self.point, slope)
            if 2 * k == count:
                copy(n, now, self.middles + row * n)
            for i in range(n):
                following = self.before[i] + 2 * h * slope[i]
                if k == count:  # Gragg's smoothing
                    following = 0.25 * (self.before[i] + 2 * now[i] + following)
                self.before[i], now[i] = now[i], following
        return 0

    cdef int add_row(self, Step* step, int row) except -1:
        cdef Py_ssize_t i
        self.midpoint_rule(step, row)
        self.extrapolate(self.table, 0, row)
        for i in range(self.n):
            step.y_new[i] = step.y[i] + self.table[i]
            self.point[i] = self.table[i] - self.table[self.n + i]
        step.error = scaled_norm(self.system, self.point, step.y, step.y_new)
        self.growths[row] = clamp(0.9 * pow(step.error / 0.5, -1.0 / (2 * row + 1)), 0.1, 4)
        return 0

    cdef void extrapolate(self, double* table, int first, int row) noexcept:
        """Neville's scheme takes in `row`, and leaves the best value in row `first`."""
        cdef Py_ssize_t i, n = self.n
        cdef int k
        cdef double ratio, factor
        for k in range(row, first, -1):
            ratio = substeps(row) / <double>substeps(k - 1)
            factor = 1 / (ratio * ratio - 1)
            for i in range(k * n, (k + 1) * n):
                table[i - n] = table[i] + factor * (table[i] - table[i - n])

    cdef bint is_hopeless(self, Step* step, int row) noexcept:
        cdef double gain = 1
        cdef int later
        for later in range(row + 1, self.target + 2):
            gain *= substeps(later) / <double>substeps(0)
        return step.error > gain * gain

    cdef void plan(self, Step* step, int row) noexcept:
        """The next order and length, for the least work in a unit of time."""
        cdef double cost = work_up_to(row) / self.growths[row]
        cdef double lower_cost = work_up_to(row - 1) / self.growths[row - 1] if row > 1 else NAN
        cdef int best = row
        if lower_cost < 0.8 * cost:
            best = row - 1
        elif step.error <= 1 and not step.is_retry and not lower_cost < 1.1 * cost:
            best = row + 1
        self.target = max(2, min(best, MOST_ROWS - 2))
        if step.error > 1:
            step.growth = min(self.growths[min(self.target, row)], 0.9)
        elif self.target > row:
            step.growth = self.growths[row] * work_up_to(row + 1) / work_up_to(row)
        else:
            step.growth = self.growths[self.target]

    cdef bint fit(self, Step* step, int last_row) noexcept:
        """False if the polynomial is less accurate than the step, which is then rejected."""
        cdef int row, k, top = 2 * last_row - 1
        cdef double error, peak = 0.5 * sqrt(top / (top + 4.0))
        for row in range(1, last_row + 1):
            self.extrapolate(self.middles, 0, row)
        copy(self.n, self.middles, self.polynomial)
        for k in range(1, top + 1):
            self.derivative(step, k, last_row)
        self.degree = top + 4
        self.match_ends(step, top)
        axpy(self.n, 1, step.y, self.polynomial)
        # Without its last condition the polynomial would differ by a multiple of this shape.
        error = pow(peak, top) * pow(0.25 - peak * peak, 2) * scaled_norm(
            self.system, self.polynomial + self.degree * self.n, step.y, step.y_new)
        step.growth = min(step.growth, clamp(0.9 * pow(error / 3, -1.0 / self.degree), 0.2, 8))
        return error <= 10

    cdef void derivative(self, Step* step, int k, int last_row) noexcept:
        """Taylor's coefficient k at the middle, from central differences of the slopes."""
        cdef Py_ssize_t n = self.n
        cdef int row, j, middle, first = (k - 1) // 2
        cdef double binomial, factor
        cdef double* estimate
        for row in range(first, last_row + 1):
            estimate = self.middles + row * n
            middle = work_up_to(row - 1) + substeps(row) // 2
            clear(n, estimate)
            binomial, factor = 1, step.h
            for j in range(k):
                axpy(n, binomial, self.slopes + (middle + k - 1 - 2 * j) * n, estimate)
                binomial *= -(k - 1.0 - j) / (j + 1)
                factor *= (0.5 * substeps(row) if j else 1) / (j + 1)
            scale(n, factor, estimate)
            self.extrapolate(self.middles, first, row)
        copy(n, self.middles + first * n, self.polynomial + k * n)

    cdef void match_ends(self, Step* step, int top) noexcept:
        """Two more even and two more odd powers; `top` is odd."""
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
