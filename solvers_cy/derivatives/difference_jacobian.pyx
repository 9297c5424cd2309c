"""Gradients and Jacobians by forward and central finite differences, with adaptive steps."""

from libc.float cimport DBL_EPSILON
from libc.math cimport cbrt, copysign, fabs, isfinite, sqrt
from libc.string cimport memcmp, memset

from solvers_cy.common.gate cimport DIFFERENCES
from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.colouring cimport ColumnGroups
from solvers_cy.derivatives.differencing cimport Differencing, step_within

cdef enum:
    MAX_COLUMN_ATTEMPTS = 6  # for a column whose perturbed point is undefined, or changes no value
    MAX_FULL_JACOBIAN = 1_000_000  # a larger Jacobian with no pattern stores only nonzero entries
    FEW_VARIABLES = 20  # with more, a product J v takes a difference of its own

cdef double ROOT_EPSILON = sqrt(DBL_EPSILON)

# When central differences take over from forward ones. Both are relative.
cdef const double SHORT_STEP = 1e-3  # iterates so close together are near a solution
cdef const double TOLERABLE_ERROR = 1e-3  # of the gradient; more would spoil a search direction

# Limits of the relative forward step, which guard against a poor estimate of the curvature. If
# other functions share the evaluations, the step stays near ROOT_EPSILON, which suits them all.
cdef const double MIN_STEP = 1e-11
cdef const double MAX_STEP = 1e-4
cdef const double MIN_SHARED_STEP = 3e-9
cdef const double MAX_SHARED_STEP = 1e-7
cdef const double MIN_CENTRAL_STEP = 1e-6  # near the optimum, which is the cube root of epsilon

# Changes of a value, in units of its rounding error.
cdef const double DETECTED_CHANGE = 10  # a smaller one may be noise alone
cdef const double RESOLVED_CHANGE = 1e7  # gives a derivative with seven digits
cdef const double SIZE_GROWTH = 100  # of a variable whose step was too short to resolve a change

# A change has crossed a discontinuity if it exceeds so many times the expected change, plus a part
# of the value that allows for an expected change of zero.
cdef const double JUMP_RATIO = 1e4
cdef const double JUMP_FLOOR = 1e-4
cdef const double DOMAIN_SHRINKAGE = 0.01  # of the way to an undefined point, the part still used

# A variable with a distant origin, such as a time in seconds since 1970, is far larger than the
# range over which the model changes. Its second differences then rival its first ones.
cdef const double TOLERABLE_BEND = 0.03  # their ratio; central differences err by its square
cdef const double SIZE_SHRINKAGE = 0.03
cdef const double LEAST_SIZE_SHARE = 1e-6  # a forward step still has some 50 units of rounding
cdef const double DISTANT = 100  # no smaller size is shrunk


cdef class DifferenceJacobian(Differencing):
    """Forward differences, or central ones at the start and where forward ones are inaccurate.

    `rule` chooses the steps for the first function. Central differences renew the curvatures that
    the rules need. `pattern_at(x)` gives Entries that cover the Jacobian at x.
    """

    def __init__(self, Function inner, int rule=FIXED, pattern_at=None, on_detail=None,
                 bint always_central=False):
        super().__init__(inner, pattern_at, on_detail)
        self.exact_gradients = self.exact_hessians = self.has_normal_matrix = False
        self.rule, self.always_central = <Rule>rule, always_central
        self.found, self.max_attempts = Entries(), MAX_COLUMN_ATTEMPTS
        self.columns = <Column*>self.memory.take(self.n, sizeof(Column))
        self.pending = self.memory.integers(self.n)
        self.values = self.memory.doubles(self.m)
        self.near_values, self.far_values = self.memory.doubles(self.m), self.memory.doubles(self.m)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        self.inner.evaluate(x, out, keep)
        if keep:
            if not self.has_point:
                self.has_history = False
                memset(self.columns, 0, self.n * sizeof(Column))
                clear(self.n, self.most_sizes)
            self.keep_point(x, 0)
            copy(self.m, out, self.values)
            self.is_known = False
        return 0

    cdef double forward_step(self, Py_ssize_t j) noexcept:
        cdef double size = self.size_of(j), f = fabs(self.values[0]), noise, step, change
        cdef double slope = self.columns[j].slope, curvature = self.columns[j].curvature
        if self.rule == FIXED or curvature == 0 or not isfinite(curvature + slope):
            return ROOT_EPSILON * size
        if self.rule == GILL_MURRAY:  # truncation and rounding errors are equal
            step = 2 * sqrt(DBL_EPSILON * (1 + f) / fabs(curvature))
        else:  # Stewart's: the same balance for relative errors, with the rounding of x
            noise = DBL_EPSILON * max(f, fabs(slope * self.point[j]))
            if slope * slope >= fabs(curvature) * noise:
                step = 2 * sqrt(noise / fabs(curvature))
                change = fabs(curvature) * step
                step *= 1 - change / (3 * change + 4 * fabs(slope))
            else:
                step = 2 * cbrt(noise * fabs(slope) / (curvature * curvature))
                step *= 1 - 2 * fabs(slope) / (3 * fabs(curvature) * step + 4 * fabs(slope))
            if not step > 0:
                step = ROOT_EPSILON * size
        if self.m == 1:
            step = min(max(step, MIN_STEP * size), MAX_STEP * size)
        else:  # the other functions are differenced in the same evaluations
            step = min(max(step, MIN_SHARED_STEP * size), MAX_SHARED_STEP * size)
        return copysign(step, slope * curvature) if self.rule == STEWART else step

    cdef double central_step(self, Py_ssize_t j) noexcept:
        cdef double size = self.size_of(j)
        return size * max(cbrt(self.forward_step(j) / size) ** 2, MIN_CENTRAL_STEP)

    cdef void begin_column(self, Py_ssize_t j) noexcept:
        self.columns[j].low, self.columns[j].high = self.lower[j], self.upper[j]

    cdef bint retries_centrally(self) noexcept:
        return False

    cdef bint keeps_zeros(self) noexcept:
        return self.groups.by_column is not None or self.m * self.n <= MAX_FULL_JACOBIAN

    cdef void choose_points(self, Py_ssize_t j) noexcept:
        cdef Column* column = self.columns + j
        cdef double x = self.point[j]
        cdef double step = self.central_step(j) if self.is_central else self.forward_step(j)
        cdef double above = column.high - x, below = x - column.low
        if not self.is_central:
            column.near = step_within(x, step, column.low, column.high)
            return
        if column.low <= x - step and x + step <= column.high:
            column.near, column.far = x + step, x - step
        else:  # three points on one side are as accurate
            step = min(2 * step, above) if above > below else -min(2 * step, below)
            column.far = min(max(x + step, column.low), column.high)
            column.near = x + 0.5 * (column.far - x)

    cdef bint has_no_room(self, Py_ssize_t j) noexcept:
        cdef Column* column = self.columns + j
        return column.near == self.point[j] or (self.is_central and column.near == column.far)

    cdef bint needs_retry(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept:
        """If it does, the column's domain or typical size is changed for the next attempt."""
        cdef bint is_resolved = False, is_detected = False
        cdef double value, change, size
        cdef Py_ssize_t k
        if self.leaves_domain(j, rows, count):
            return True
        if self.is_too_bent(j, rows, count):
            self.most_sizes[j] = max(
                SIZE_SHRINKAGE * self.size_of(j), LEAST_SIZE_SHARE * fabs(self.point[j]))
            return True
        if self.crosses_jump(j, rows, count):
            return True
        for k in range(0 if self.has_history else count):
            value = self.values[rows[k]]
            change = fabs(self.near_values[rows[k]] - value)
            is_detected |= change > DETECTED_CHANGE * DBL_EPSILON * fabs(value)
            is_resolved |= change > RESOLVED_CHANGE * DBL_EPSILON * fabs(value)
        if not (self.has_history or is_resolved) and count > 0 and self.size_of(j) < 1:
            size = self.size_of(j)
            self.typical[j] = min(max(SIZE_GROWTH * size, 0.0 if is_detected else sqrt(size)), 1.0)
            return True
        return False

    cdef bint is_too_bent(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept:
        """A single function is not tested, since at its minimum only second differences remain."""
        cdef Column* column = self.columns + j
        cdef double ahead, behind, first = 0, second = 0, noise = 0, x = self.point[j]
        cdef double all_ahead = 0, all_behind = 0
        cdef Py_ssize_t k
        if not (self.is_central and count > 1 and column.far < x < column.near
                and self.size_of(j) > max(DISTANT, LEAST_SIZE_SHARE * fabs(x))):
            return False
        for k in range(count):
            ahead = self.near_values[rows[k]] - self.values[rows[k]]
            behind = self.values[rows[k]] - self.far_values[rows[k]]
            first += fabs(ahead + behind)
            second += fabs(ahead - behind)
            all_ahead, all_behind = all_ahead + fabs(ahead), all_behind + fabs(behind)
            noise += RESOLVED_CHANGE * DBL_EPSILON * fabs(self.values[rows[k]])
        if min(all_ahead, all_behind) < TOLERABLE_BEND * max(all_ahead, all_behind):
            return False  # a jump on one side
        return second > TOLERABLE_BEND * first + noise

    cdef bint leaves_domain(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept:
        cdef bint near_fails = False, far_fails = False
        cdef Py_ssize_t k
        for k in range(count):
            if isfinite(self.values[rows[k]]):
                near_fails |= not isfinite(self.near_values[rows[k]] - self.values[rows[k]])
                far_fails |= self.is_central and not isfinite(self.far_values[rows[k]])
        if far_fails:
            self.shrink_domain(j, self.columns[j].far)
        if near_fails:
            self.shrink_domain(j, self.columns[j].near)
        return near_fails or far_fails

    cdef bint crosses_jump(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept:
        cdef Column* column = self.columns + j
        cdef double reach = 2 * fabs(column.near - self.point[j])
        if not (column.low < self.point[j] - reach and self.point[j] + reach < column.high):
            return False
        if self.is_discontinuous(j, rows, count, self.near_values, self.far_values):
            self.shrink_domain(j, column.near)
        elif self.is_central and self.is_discontinuous(
                j, rows, count, self.far_values, self.near_values):
            self.shrink_domain(j, column.far)
        else:
            return False
        return True

    cdef bint is_discontinuous(self, Py_ssize_t j, const int* rows, Py_ssize_t count,
                               const double* perturbed, const double* opposite) noexcept:
        """A false alarm only costs a difference on the other side."""
        cdef Column* column = self.columns + j
        cdef double value, expected = column.max_slope * fabs(column.near - self.point[j])
        cdef Py_ssize_t k
        for k in range(count if self.is_central or expected > 0 else 0):
            value = self.values[rows[k]]
            if self.is_central:
                expected = fabs(opposite[rows[k]] - value)
            if fabs(perturbed[rows[k]] - value) > JUMP_RATIO * expected + JUMP_FLOOR * fabs(value):
                return True
        return False

    cdef void shrink_domain(self, Py_ssize_t j, double undefined) noexcept:
        cdef double limit = self.point[j] + DOMAIN_SHRINKAGE * (undefined - self.point[j])
        if undefined > self.point[j]:
            self.columns[j].high = limit
        else:
            self.columns[j].low = limit

    cdef int accept(self, Py_ssize_t j, const int* rows, Py_ssize_t count) except -1:
        cdef Column* column = self.columns + j
        cdef double near = column.near - self.point[j], far = column.far - self.point[j]
        cdef double slope = 0, quadratic = 0, total = 0, max_slope = 0
        cdef bint has_no_room = self.has_no_room(j), is_flat = True
        cdef bint keeps_zeros = self.keeps_zeros()
        cdef Py_ssize_t k, row
        for k in range(count):
            row = rows[k]
            if not has_no_room:
                slope = (self.near_values[row] - self.values[row]) / near
                if self.is_central:
                    quadratic = (
                        (self.far_values[row] - self.values[row]) / far - slope) / (far - near)
                    slope -= near * quadratic
                    total += 2 * fabs(quadratic)
            if slope != 0 or keeps_zeros:
                add_entry(self.found, row, j, slope)
            max_slope = max(max_slope, fabs(slope))
            is_flat &= slope == 0 and quadratic == 0
            if row == 0:
                column.slope = slope
                if self.is_central:
                    column.curvature = 2 * quadratic
        if is_flat and not self.has_history and self.point[j] != 0:  # longer steps did not help
            self.typical[j] = min(fabs(self.point[j]), 1.0)
        if self.is_central:
            column.total_curvature = total
        column.max_slope = max_slope
        column.step, column.last_x = 0 if has_no_room else near, self.point[j]
        return 0

    cdef int evaluate_pending(self, Py_ssize_t n_pending) except -1:
        cdef Py_ssize_t k, j
        cdef bint moves = False
        for k in range(n_pending):
            j = self.pending[k]
            self.choose_points(j)
            moves |= not self.has_no_room(j)
            self.perturbed[j] = self.columns[j].near
        if moves:
            self.evaluate_counted(self.perturbed, self.near_values, False)
        if moves and self.is_central:
            for k in range(n_pending):
                self.perturbed[self.pending[k]] = self.columns[self.pending[k]].far
            self.evaluate_counted(self.perturbed, self.far_values, False)
        for k in range(n_pending):
            self.perturbed[self.pending[k]] = self.point[self.pending[k]]
        return 0

    cdef int differentiate(self, bint central) except -1:
        cdef ColumnGroups groups = self.current_groups(self.m, False)
        cdef Py_ssize_t group, attempt, k, j, n_pending, n_left, count
        cdef const int* rows
        self.is_known, self.found.size = False, 0
        copy(self.n, self.point, self.perturbed)
        for group in range(groups.n_groups):
            n_pending = groups.starts[group + 1] - groups.starts[group]
            for k in range(n_pending):
                self.pending[k] = groups.members[groups.starts[group] + k]
                self.begin_column(self.pending[k])
            for attempt in range(1, self.max_attempts + 1):
                self.is_central = central or attempt > 1 and self.retries_centrally()
                self.evaluate_pending(n_pending)
                n_left = 0
                for k in range(n_pending):
                    j = self.pending[k]
                    rows = groups.rows_of(j, &count)
                    if (attempt < self.max_attempts and not self.has_no_room(j)
                            and self.needs_retry(j, rows, count)):
                        self.pending[n_left] = j
                        n_left += 1
                    else:
                        self.accept(j, rows, count)
                n_pending = n_left
                if n_pending == 0:
                    break
        self.is_known = self.has_history = True
        self.is_central = central
        if self.on_detail is not None:
            for j in range(self.n):
                self.perturbed[j] = self.columns[j].step
            self.on_detail(DIFFERENCES, "central differences" if central else "forward differences",
                           {"groups": groups.n_groups, "steps": to_vector(self.perturbed, self.n)})
        return 0

    cdef int require(self) except -1:
        cdef Py_ssize_t j
        if self.is_known:
            return 0
        if self.has_history and not self.always_central:
            for j in range(self.n):
                if fabs(self.point[j] - self.columns[j].last_x) > SHORT_STEP * self.size_of(j):
                    return self.differentiate(False)
        return self.differentiate(True)

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Py_ssize_t k
        self.require()
        for k in range(self.found.size):
            add_entry(out, self.found.rows[k], self.found.columns[k], self.found.values[k])
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef double one = 1
        return self.gradient(&one, out) if self.m == 1 else Function.jacobian(self, out)

    cdef int gradient(self, const double* weights, double* out) except -1:
        Function.gradient(self, weights, out)
        if not self.is_central and self.is_inaccurate(weights, out):
            self.differentiate(True)
            Function.gradient(self, weights, out)
        return 0

    cdef bint is_inaccurate(self, const double* weights, const double* gradient) noexcept:
        """Whether the estimated error of forward differences is too large for this gradient."""
        cdef double max_weight = 0, max_value = 0, error = 0, largest = 0, step, curvature, noise
        cdef Py_ssize_t i
        for i in range(self.m):
            if weights[i] != 0:
                max_weight = max(max_weight, fabs(weights[i]))
                max_value = max(max_value, fabs(weights[i] * self.values[i]))
        for i in range(self.n):
            step = fabs(self.columns[i].step)
            if step > 0:
                largest = max(largest, fabs(gradient[i]) * self.size_of(i))
                curvature = max_weight * self.columns[i].total_curvature
                # A small sum of squares is as noisy as its residuals, which cancel, make it.
                noise = DBL_EPSILON * (max_value + sqrt(max_value * curvature) * self.size_of(i))
                error = max(error, self.size_of(i) * (0.5 * step * curvature + 2 * noise / step))
        return error > TOLERABLE_ERROR * largest

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef const double* behind = self.values
        cdef Py_ssize_t row
        if self.is_known or self.n <= FEW_VARIABLES or self.always_central:
            return Function.directional(self, direction, out)
        cdef double step = self.perturb_along(direction, ROOT_EPSILON)
        if step == 0:
            clear(self.m, out)
            return 0
        self.evaluate_counted(self.perturbed, self.near_values, False)
        if memcmp(self.opposite, self.point, self.n * sizeof(double)):
            self.evaluate_counted(self.opposite, self.far_values, False)
            behind = self.far_values
        for row in range(self.m):
            out[row] = (self.near_values[row] - behind[row]) / step
        return 0
