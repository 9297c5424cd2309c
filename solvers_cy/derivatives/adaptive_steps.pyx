"""Finite-difference steps from each variable's scale and the functions' noise.

Let the precision be the noise over what the functions vary by when a variable changes by its size.
Truncation and noise then balance at a relative step that is the square root of the precision for a
forward difference, and its cube root for a central one.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, cbrt, fabs, isfinite, sqrt
from libc.string cimport memset

from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport clear, copy, max_norm
from solvers_cy.derivatives.colouring cimport ColumnGroups
from solvers_cy.derivatives.difference_jacobian cimport FIXED, Column, DifferenceJacobian

cdef const int MAX_ATTEMPTS = 10  # a size may have to shrink from 1e9 to 1

# Relative steps.
cdef const double MAX_FORWARD_STEP = 1e-3
cdef const double MAX_CENTRAL_STEP = 1e-2
cdef const double MAX_NOISY_STEP = 0.2
cdef const double PROBE_STEP = 1e-3  # resolves a function in single precision
cdef double MIN_ADAPTED_STEP = 16 * DBL_EPSILON  # of the variable itself

# The curvature at an earlier point corrects forward differences within this relative distance.
cdef const double MAX_DRIFT = 0.03
cdef const double MIN_DRIFT = 1e-4  # the curvature is known no better

# Changes of the values, in units of their noise.
cdef const double DETECTED = 10
cdef const double RESOLVED = 1e4

cdef const double WEAK_EFFECT = 1e-3  # of the values: a small variable may only have a small start
cdef const double STRONG_EFFECT = 1e-3  # of the values: more than a forward step should change
cdef const double STEEP_EFFECT = 1e-6  # likewise: enough to suggest a distant origin
cdef const double SCALE_GROWTH = 100
cdef const double STEP_GROWTH = 5  # a step that should be so much longer is taken again
# A variable such as a time since 1970 is far larger than the range over which the model changes.
cdef const double BENT_SLOPES = 300  # the change of the slopes over its size, in their own unit
cdef const double BENT_VALUES = 1e5  # the curvature over its size, in units of the largest value
cdef const double SCALE_SHRINKAGE = 0.01
cdef const double SAME_COLUMN = 1e-7  # relative; a little above the error of forward differences
cdef const double GOLDEN_RATIO = 1.618033988749895
cdef const double AGREEMENT = 0.01  # of the derivatives by two steps, if both are short enough


cdef class AdaptiveSteps(DifferenceJacobian):
    def __init__(self, Function inner, Py_ssize_t n_terms, pattern_at, steps, prefetch):
        cdef Py_ssize_t j
        super().__init__(inner, FIXED, pattern_at)
        self.n_terms, self.prefetch, self.max_attempts = n_terms, prefetch, MAX_ATTEMPTS
        self.scales = <Scale*>self.memory.take(self.n, sizeof(Scale))
        self.levels, self.magnitudes = self.memory.doubles(self.m), self.memory.doubles(self.m)
        self.work, self.curvature_point = self.memory.doubles(self.m), self.memory.doubles(self.n)
        self.curvatures, self.constants = Entries(), Entries()
        for j in range(self.n if steps is not None else 0):
            self.scales[j].given_step = steps[j]

    cdef void forget(self) noexcept:
        """All that was learnt of the variables."""
        cdef Py_ssize_t j
        for j in range(self.n):
            self.scales[j].variation, self.scales[j].is_resolved = 0, False
            self.scales[j].is_probed = self.scales[j].is_verified = False
        memset(self.columns, 0, self.n * sizeof(Column))
        clear(self.n, self.most_sizes)
        clear(self.m, self.magnitudes)
        self.has_curvatures = self.is_suspect = self.is_steep = False
        self.forget_constants()

    cdef void forget_constants(self) noexcept:
        cdef Py_ssize_t j
        self.constants.size = 0
        for j in range(self.n):
            self.scales[j].n_constants = 0

    cdef double row_noise(self, Py_ssize_t row) noexcept:
        return max(self.levels[row], DBL_EPSILON * (fabs(self.values[row]) + self.magnitudes[row]))

    cdef double distance(self, const double* other) noexcept:
        cdef double largest = 0
        cdef Py_ssize_t j
        for j in range(self.n):
            largest = max(largest, fabs(self.point[j] - other[j]) / self.size_of(j))
        return largest

    cdef void weigh_noise(self) noexcept:
        """The terms share one unit, and each constraint has its own."""
        cdef Py_ssize_t row
        cdef double reach, total = 0
        self.constraint_precision = 0
        for row in range(self.n_terms):
            total += self.row_noise(row) ** 2
        self.term_noise = sqrt(total)
        for row in range(self.n_terms, self.m if self.is_noisy else 0):
            reach = fabs(self.values[row]) + self.magnitudes[row]
            if reach > 0:
                self.constraint_precision = max(self.constraint_precision, self.levels[row] / reach)

    cdef double precision(self, Py_ssize_t j) noexcept:
        cdef double variation = self.scales[j].variation
        if variation == 0 and self.is_noisy:
            variation = max(self.largest_value, RESOLVED * self.term_noise)
        return max(self.term_noise / variation if variation > 0 else 0, self.constraint_precision)

    cdef double forward_step(self, Py_ssize_t j) noexcept:
        cdef double given = self.scales[j].given_step, precision = self.precision(j)
        if given != 0:
            return given * self.size_of(j) if given > 0 else -given
        if self.drift < MAX_DRIFT:  # only the change of the curvature is left as truncation error
            precision /= max(self.drift, MIN_DRIFT)
        return max(self.size_of(j) * min(sqrt(max(precision, DBL_EPSILON)), MAX_FORWARD_STEP),
                   MIN_ADAPTED_STEP * fabs(self.point[j]))

    cdef double central_step(self, Py_ssize_t j) noexcept:
        cdef Scale* scale = self.scales + j
        cdef double step = min(cbrt(max(3 * self.precision(j), DBL_EPSILON)),
                               MAX_NOISY_STEP if self.is_noisy else MAX_CENTRAL_STEP)
        if scale.is_probed and scale.variation == 0 and not scale.is_resolved:
            step = max(step, PROBE_STEP)
        step = max(step * self.size_of(j), MIN_ADAPTED_STEP * fabs(self.point[j]))
        return max(step, self.forward_step(j)) if scale.given_step != 0 else step

    cdef void begin_column(self, Py_ssize_t j) noexcept:
        DifferenceJacobian.begin_column(self, j)
        self.scales[j].n_attempts, self.scales[j].tried_step = 0, 0

    cdef void choose_points(self, Py_ssize_t j) noexcept:
        """A long step keeps the sign of its variable, on which the model's domain may depend."""
        cdef Column* column = self.columns + j
        cdef double x = self.point[j], step = self.central_step(j) if self.is_central else 0
        if self.scales[j].n_constants:  # which leaves it no room, and so takes no evaluation
            column.near = x
            return
        if step >= fabs(x) > 0 and step >= PROBE_STEP * self.size_of(j):
            if x > 0 and x + 2 * step <= column.high:
                column.low = max(column.low, x)
            elif x < 0 and x - 2 * step >= column.low:
                column.high = min(column.high, x)
        DifferenceJacobian.choose_points(self, j)

    cdef bint retries_centrally(self) noexcept:
        return True

    cdef double parabola(self, Py_ssize_t j, Py_ssize_t row, double* curvature) noexcept:
        """The slope at the point. A forward difference shows no curvature."""
        cdef double near = self.columns[j].near - self.point[j]
        cdef double far = self.columns[j].far - self.point[j]
        cdef double slope = (self.near_values[row] - self.values[row]) / near
        curvature[0] = 0
        if self.is_central:
            curvature[0] = 2 * (
                (self.far_values[row] - self.values[row]) / far - slope) / (far - near)
        return slope - 0.5 * near * curvature[0]

    cdef Signal signal(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept:
        cdef Signal seen = Signal(fabs(self.columns[j].near - self.point[j]), 0, 0, 0, 0)
        cdef double curvature, slope
        cdef Py_ssize_t k, row
        for k in range(count):
            row = rows[k]
            if row < self.n_terms or self.n_terms == 0:
                slope = self.parabola(j, row, &curvature)
                if isfinite(slope):
                    seen.slope += slope * slope
                    seen.curvature += curvature * curvature
                    seen.noise += self.row_noise(row) ** 2
                    seen.value += self.values[row] ** 2
        return Signal(seen.step, sqrt(seen.slope), sqrt(seen.curvature), sqrt(seen.noise),
                      sqrt(seen.value))

    cdef bint needs_retry(self, Py_ssize_t j, const int* rows, Py_ssize_t count) noexcept:
        cdef Scale* scale = self.scales + j
        cdef Py_ssize_t k
        cdef bint changes = False
        if self.leaves_domain(j, rows, count) or not (
                self.is_noisy or scale.tried_step) and self.crosses_jump(j, rows, count):
            return True
        cdef Signal seen = self.signal(j, rows, count)
        if self.is_central:
            scale.n_attempts += 1
            return self.shortens(j, &seen) or not scale.tried_step and self.lengthens(j, &seen)
        if self.point[j] == 0 and not (self.has_history or scale.given_step) and (
                seen.slope * seen.step > STRONG_EFFECT * seen.value > 0):
            self.typical[j] = seen.value / seen.slope  # its size of 1 was only a guess
            return True
        if not self.has_history:
            self.is_steep |= seen.slope * seen.step > STEEP_EFFECT * seen.value
        scale.is_resolved |= seen.slope * seen.step > RESOLVED * seen.noise
        if scale.variation > 0 or scale.is_probed or scale.is_resolved or count == 0:
            return False
        for k in range(count):
            changes |= rows[k] >= self.n_terms and self.near_values[rows[k]] != self.values[rows[k]]
        if changes and seen.slope == 0:  # it belongs to the constraints alone
            return False
        scale.is_probed, scale.tried_slope = True, seen.slope * seen.step + seen.noise
        scale.tried_curvature = seen.step
        return True

    cdef bint shortens(self, Py_ssize_t j, const Signal* seen) noexcept:
        """Where the curvature is suspiciously strong, until two steps agree."""
        cdef Scale* scale = self.scales + j
        cdef double size = self.size_of(j), step = seen.step
        cdef double first = seen.slope * step, second = seen.curvature * step * step
        cdef bint is_last = step * SCALE_SHRINKAGE < MIN_ADAPTED_STEP * fabs(self.point[j]) or (
            scale.n_attempts >= MAX_ATTEMPTS - 3)
        if scale.is_verified or scale.given_step != 0:
            return False
        if scale.tried_step:
            scale.is_verified = max(first, second) > DETECTED * seen.noise and max(
                fabs(seen.slope - scale.tried_slope) * step,
                fabs(seen.curvature - scale.tried_curvature) * step * step
            ) <= AGREEMENT * max(first, second) + DETECTED * seen.noise
            if scale.is_verified:
                scale.variation = max(seen.slope * size, seen.curvature * size * size)
                return False
            if is_last or max(first, second) <= DETECTED * seen.noise:  # noise made them disagree
                self.most_sizes[j], scale.variation, scale.is_verified = scale.earlier_size, 0, True
                self.is_rough = True
                return True
        elif is_last or second < RESOLVED * seen.noise or (
                seen.curvature * size * size < BENT_VALUES * self.largest_value
                and (self.n_terms < 2 or seen.curvature * size < BENT_SLOPES * seen.slope)):
            return False
        else:
            scale.earlier_size = self.most_sizes[j]
        scale.tried_step, scale.tried_slope = step, seen.slope
        scale.tried_curvature = seen.curvature
        size *= SCALE_SHRINKAGE
        self.most_sizes[j] = size
        scale.variation = max(seen.slope * size, seen.curvature * size * size, self.largest_value)
        return True

    cdef bint lengthens(self, Py_ssize_t j, const Signal* seen) noexcept:
        """Where the noise asks for a longer step, or the variable for a larger size."""
        cdef Scale* scale = self.scales + j
        cdef double size = self.size_of(j), step = seen.step, least = DETECTED * seen.noise
        cdef double first = seen.slope * step, second = seen.curvature * step * step
        if scale.given_step != 0:
            return False
        if scale.n_attempts == 1 and scale.is_probed and not self.is_second_order and (
                first > AGREEMENT * second):
            # The forward step that changed nothing should have, by this slope.
            self.is_suspect |= seen.slope * scale.tried_curvature > 100 * scale.tried_slope
        if first == 0 and second == 0 and not self.is_noisy:
            if not scale.is_probed:
                scale.is_probed, scale.is_resolved, scale.variation = True, False, 0
                return True
            scale.variation = 0
        else:
            scale.variation = size * max(
                max(first, seen.noise) / step, size * second / step / step if second > least else 0)
        cdef bint is_curved = second > least and 10 * seen.curvature * size > seen.slope
        if size < 1 and not (is_curved or self.most_sizes[j]) and (
                scale.variation < max(WEAK_EFFECT * seen.value, RESOLVED * seen.noise)):
            self.typical[j] = min(
                max(SCALE_GROWTH * size, sqrt(size) if first <= least else 0), 1.0)
            scale.variation *= self.size_of(j) / size
            return True
        return self.central_step(j) > STEP_GROWTH * step and scale.n_attempts < 4

    cdef int accept(self, Py_ssize_t j, const int* rows, Py_ssize_t count) except -1:
        cdef Column* column = self.columns + j
        cdef Scale* scale = self.scales + j
        cdef Entries known = self.curvatures
        cdef double slope = 0, curvature = 0, max_slope = 0, total = 0, square = 0
        cdef double step = 0 if self.has_no_room(j) else column.near - self.point[j]
        cdef bint corrects = not self.is_central and self.drift < MAX_DRIFT
        cdef bint keeps_zeros = self.keeps_zeros()
        cdef Py_ssize_t k, row, first = scale.first_curvature, n_found = self.found.size
        if scale.n_constants:
            for k in range(scale.first_constant, scale.first_constant + scale.n_constants):
                add_entry(self.found, self.constants.rows[k], j, self.constants.values[k])
            return 0
        if step == 0 and self.lower[j] < self.upper[j] and (
                column.low > self.lower[j] or column.high < self.upper[j]):
            slope = NAN  # the model is undefined on both sides
        for k in range(first, first + scale.n_curvatures if corrects else 0):
            self.work[known.rows[k]] = known.values[k]
        if self.is_second_order:
            scale.first_curvature = known.size
        for k in range(count):
            row = rows[k]
            if step != 0:
                slope = self.parabola(j, row, &curvature) - 0.5 * step * self.work[row]
            self.work[row] = 0
            if slope != 0 or keeps_zeros:
                add_entry(self.found, row, j, slope)
            if curvature != 0 and self.is_second_order:
                add_entry(known, row, j, curvature)
            max_slope, total = max(max_slope, fabs(slope)), total + fabs(curvature)
            square += slope * slope if row < self.n_terms else 0
        if self.is_second_order:
            scale.n_curvatures, column.total_curvature = known.size - scale.first_curvature, total
        if max_slope == 0 and total == 0 and not self.has_history and self.point[j] != 0:
            self.typical[j] = min(fabs(self.point[j]), 1.0)  # longer steps did not help
        if scale.variation > 0 and isfinite(square):
            scale.variation = max(scale.variation, sqrt(square) * self.size_of(j))
        column.max_slope, column.step, column.last_x = max_slope, step, self.point[j]
        return self.keep_if_constant(j, n_found) if self.n_terms > 1 else 0

    cdef int keep_if_constant(self, Py_ssize_t j, Py_ssize_t first) except -1:
        """The column's entries are the last of `found`, from `first` on."""
        cdef Scale* scale = self.scales + j
        cdef Entries found = self.found
        cdef double fingerprint = 0, total = 0
        cdef Py_ssize_t k
        for k in range(first, found.size):
            fingerprint += (1 + found.rows[k] * GOLDEN_RATIO % 1) * found.values[k]
            total += fabs(found.values[k])
        if self.compares_columns and fabs(fingerprint - scale.fingerprint) < SAME_COLUMN * total:
            scale.first_constant, scale.n_constants = self.constants.size, found.size - first
            for k in range(first, found.size):
                add_entry(self.constants, found.rows[k], j, found.values[k])
        scale.fingerprint = fingerprint
        return 0

    cdef int differentiate(self, bint central) except -1:
        cdef Py_ssize_t k, j
        self.largest_value = max(self.largest_value, max_norm(self.n_terms, self.values))
        self.drift = self.distance(self.curvature_point) if self.has_curvatures else INFINITY
        self.is_central = self.is_second_order = central
        self.weigh_noise()
        if central:
            self.curvatures.size, self.has_curvatures = 0, False
            self.forget_constants()
        if self.prefetch is not None:
            self.announce_points()
        DifferenceJacobian.differentiate(self, central)
        if central:
            copy(self.n, self.point, self.curvature_point)
            self.has_curvatures, self.drift = True, 0
        clear(self.m, self.magnitudes)
        for k in range(self.found.size):
            j = self.found.columns[k]
            if isfinite(self.found.values[k]):
                self.magnitudes[self.found.rows[k]] += fabs(self.found.values[k]) * min(
                    fabs(self.point[j]), self.size_of(j))
        return 0

    cdef int announce_points(self) except -1:
        """Those of each column's first attempt, which can then be evaluated side by side."""
        cdef ColumnGroups groups = self.current_groups(self.m, False)
        cdef Py_ssize_t group, k, j
        points = []
        for group in range(groups.n_groups):
            near, far = to_vector(self.point, self.n), to_vector(self.point, self.n)
            moves = False
            for k in range(groups.starts[group], groups.starts[group + 1]):
                j = groups.members[k]
                self.begin_column(j)
                self.choose_points(j)
                near[j], far[j] = self.columns[j].near, self.columns[j].far
                moves |= not self.has_no_room(j)
            if moves:
                points += [near, far] if self.is_central else [near]
        self.prefetch(points)
        return 0
