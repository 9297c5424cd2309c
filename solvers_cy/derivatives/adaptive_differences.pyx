"""Derivatives of functions that give only values, in few calls and at any level of noise.

Forward differences are the rule. One more call at the start checks them, and if it fails the noise
is measured. Central differences are taken once near the solution, where they serve the Hessian too,
and their curvatures then correct the forward ones.
"""

from libc.float cimport DBL_EPSILON
from libc.limits cimport LONG_MAX
from libc.math cimport INFINITY, cbrt, fabs, isfinite, sqrt
from libc.string cimport memcmp

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport doubles_of, to_indices, to_vector
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport clear, copy, max_norm
from solvers_cy.derivatives.adaptive_steps cimport AdaptiveSteps
from solvers_cy.derivatives.difference_jacobian cimport Column, DifferenceJacobian
from solvers_cy.derivatives.differencing cimport step_within

import numpy as np

from solvers_cy.core.gate import LimitReached

# Distances, relative to the variables' sizes.
cdef const double SHORT_STEP = 1e-4  # iterates so close together are near a solution
cdef const double NEARBY = 3e-3  # within it, second derivatives and noise are taken to hold
cdef const double DISTINCT = 1e-3  # if each variable has moved so far, a column would show it
cdef const double NOISE_SPACING = 1e-6
cdef const double WIDE_SPACING = 1e-3  # shows the jumps that an adaptive simulation makes

cdef const double CHECK_LENGTH = 30  # in forward steps
cdef const double CHECK_TOLERANCE = 1e-3  # of the change that the Jacobian predicts
cdef const double ROUNDING = 100  # times the estimated rounding error: no more than that
cdef const double LEVEL_CHANGE = 10  # of the noise or of the values: it calls for new steps
cdef const long CENTRAL_SPELL = 4  # Jacobians
cdef const double KINK_STRETCH = 8  # from one step across a suspected kink to the next
cdef const double LONGEST_KINK_STEP = 0.1
cdef const double DISTANT = 100  # a larger variable may have a distant origin


cdef class AdaptiveDifferences(AdaptiveSteps):
    """The first `n_terms` functions make the objective, and the others are constraints.

    `steps` fixes the forward steps: relative ones are positive and absolute ones negative.
    `prefetch(points)` hears of points that are about to be evaluated.
    """

    def __init__(self, Function inner, Py_ssize_t n_terms, pattern_at=None, steps=None,
                 prefetch=None, bint always_central=False):
        super().__init__(inner, n_terms, pattern_at, steps, prefetch)
        self.always_central, self.counts_calls = always_central, n_terms > 0
        self.max_points = LONG_MAX
        self.recent_points = self.memory.doubles(N_RECENT * self.n)
        self.recent_values = self.memory.doubles(N_RECENT * self.m)
        self.known_point = self.memory.doubles(self.n)
        self.known_values = self.memory.doubles(self.m)
        self.noise_point = self.memory.doubles(self.n)
        self.hessian_weights = self.memory.doubles(self.m)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.has_known = self.is_known = self.has_curvatures = False  # the bounds may be others
        self.forget_constants()
        self.axes = None
        return AdaptiveSteps.attach(self, tally, lower, upper)

    cdef const double* recalled(self, const double* x) noexcept:
        cdef size_t size = self.n * sizeof(double)
        cdef Py_ssize_t k
        if self.has_known and memcmp(x, self.known_point, size) == 0:
            return self.known_values
        for k in range(min(self.n_recent, N_RECENT)):
            if memcmp(x, self.recent_points + k * self.n, size) == 0:
                return self.recent_values + k * self.m
        return NULL

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        if not self.has_point:
            self.forget()
            clear(self.m, self.levels)
            self.has_history = self.is_checked = self.is_noisy = self.rounds_variables = False
            self.axes = None
            self.is_rough = self.has_kink = False
            self.n_recent = self.n_spacings = self.n_central = self.n_stalls = 0
            self.largest_value = 0
        cdef const double* recalled = self.recalled(x)
        if recalled != NULL:
            copy(self.m, recalled, out)
            self.tally.values -= self.counts_calls
        elif self.n_points >= self.max_points:
            self.tally.values -= self.counts_calls
            raise LimitReached("MFV")
        else:
            self.n_points += 1
            self.inner.evaluate(x, out, keep)
            copy(self.n, x, self.recent_points + self.n_recent % N_RECENT * self.n)
            copy(self.m, out, self.recent_values + self.n_recent % N_RECENT * self.m)
            self.n_recent += 1
        if keep:
            self.keep_point(x, 0)
            copy(self.m, out, self.values)
            self.is_known = recalled == self.known_values
        return 0

    cdef int differentiate(self, bint central) except -1:
        self.compares_columns = self.defers_check and self.has_known and not central and (
            self.least_move(self.known_point) > DISTINCT)
        self.has_known = False
        self.n_sweeps += 1
        if central:
            self.known_hessian = None
        AdaptiveSteps.differentiate(self, central)
        if self.axes is not None and self.is_noisy:
            self.differentiate_along_axes(False)
        copy(self.n, self.point, self.known_point)
        copy(self.m, self.values, self.known_values)
        self.has_known = True
        return 0

    cdef double least_move(self, const double* other) noexcept:
        cdef double least = INFINITY
        cdef Py_ssize_t j
        for j in range(self.n):
            if self.lower[j] < self.upper[j]:
                least = min(least, fabs(self.point[j] - other[j]) / self.size_of(j))
        return least

    cdef int require(self) except -1:
        if self.is_known:
            return 0
        self.n_jacobians += 1
        if self.has_kink:  # the shorter the steps, the fewer cross one
            return self.differentiate(False)
        cdef bint is_near = self.has_known and not self.is_guided and not self.is_refined() and (
            self.distance(self.known_point) < SHORT_STEP)
        if self.is_noisy and LEVEL_CHANGE * max_norm(self.n_terms, self.values) < self.noise_value:
            self.remeasure(NOISE_SPACING, True)  # the noise may be in proportion to the values
        self.differentiate(is_near or self.always_central or self.is_noisy or self.n_central > 0)
        self.n_central -= self.n_central > 0
        if self.is_suspect or self.is_steep or not self.defers_check:
            self.verify()
        return 0

    cdef int verify(self) except -1:
        cdef bint fails = self.is_suspect or not (self.is_checked or self.check())
        self.rounds_variables |= self.is_suspect
        if fails:
            self.remeasure(NOISE_SPACING, True)
            self.differentiate(True)
        self.is_checked, self.is_suspect = True, False
        return fails

    def final_jacobian(self, x):
        """Its rows, columns and entries, after the solve and free of its limits."""
        cdef long n_points = self.n_points
        self.tally, self.max_points = Tally(), LONG_MAX
        self.values_at(x)
        self.require()
        self.n_points = n_points
        cdef Entries found = self.found
        return (to_indices(found.rows, found.size), to_indices(found.columns, found.size),
                to_vector(found.values, found.size))

    cdef bint is_inaccurate(self, const double* weights, const double* gradient) noexcept:
        return not (self.is_guided or self.is_refined()) and self.has_curvatures and (
            DifferenceJacobian.is_inaccurate(self, weights, gradient))

    cdef int check(self) except -1:
        """Whether the Jacobian predicts the values at one more point."""
        cdef Py_ssize_t k, j, row
        cdef double change, error = 0, allowed = 0
        cdef double* predicted = self.far_values
        cdef Column* column
        cdef bint moves = False
        scatter(self.n, 7, self.perturbed)
        for j in range(self.n):
            column = self.columns + j
            change = -CHECK_LENGTH * fabs(self.perturbed[j]) * self.forward_step(j)
            self.perturbed[j] = step_within(self.point[j], change, column.low, column.high)
            moves |= self.perturbed[j] != self.point[j]
        if not moves or self.scales[0].given_step != 0:
            return True
        self.evaluate_counted(self.perturbed, self.near_values, False)
        copy(self.m, self.values, predicted)
        for k in range(self.found.size):
            row, j = self.found.rows[k], self.found.columns[k]
            change = self.found.values[k] * (self.perturbed[j] - self.point[j])
            predicted[row] += change
            self.work[row] += fabs(change)
        cdef bint agrees = True
        for row in range(self.m):
            error += fabs(self.near_values[row] - predicted[row])
            allowed += CHECK_TOLERANCE * self.work[row] + (
                CHECK_LENGTH * ROUNDING * self.row_noise(row))
            self.work[row] = 0
            if row >= self.n_terms - 1:  # the terms are taken together
                agrees &= not error > allowed
                error = allowed = 0
        return agrees and (self.n_terms == 0 or max_norm(self.found.size, self.found.values) > 0)

    def sample(self, double spacing):
        """The values along a line that stays within the bounds; None if some are undefined."""
        from solvers_cy.derivatives.noise import OFFSETS

        cdef Py_ssize_t j
        cdef double size, length = OFFSETS[len(OFFSETS) - 1]
        cdef double* end = self.opposite
        scatter(self.n, 5, end)
        for j in range(self.n):
            size = self.size_of(j)
            if not self.rounds_variables:
                size = min(size, max(DISTANT, NOISE_SPACING * size))
            end[j] = step_within(
                self.point[j], length * spacing * size * end[j], self.lower[j], self.upper[j])
        if memcmp(end, self.point, self.n * sizeof(double)) == 0:
            return None
        start, last = to_vector(self.point, self.n), to_vector(end, self.n)
        points = np.clip(start + np.outer(OFFSETS / length, last - start),
                         np.minimum(start, last), np.maximum(start, last))
        table = np.empty((len(points), self.m))
        table[0] = to_vector(self.values, self.m)
        for j in range(1, len(points)):
            self.evaluate_counted(
                doubles_of(points[j], self.n), doubles_of(table[j], self.m), False)
            if not np.isfinite(table[j]).all():
                return None
        return table

    cdef int remeasure(self, double spacing, bint adapts) except -1:
        """Whether the noise is far from that which the steps were chosen for."""
        from solvers_cy.derivatives.noise import noise_levels

        cdef Py_ssize_t row
        cdef double level, rounding, before = 0, after = 0, floor = 0
        cdef bint changes = False, is_noisy = False, was_noisy = self.is_noisy
        if self.is_noisy and adapts:
            spacing = max(spacing, self.noise_spacing)
        roundings = np.abs(to_vector(self.values, self.m)) + to_vector(self.magnitudes, self.m)
        measured = noise_levels(self.sample, ROUNDING * DBL_EPSILON * roundings, spacing, adapts)
        cdef const double* levels = doubles_of(measured, self.m)
        for row in range(self.m):
            rounding = DBL_EPSILON * (fabs(self.values[row]) + self.magnitudes[row])
            before += self.row_noise(row) ** 2
            self.levels[row] = levels[row] if adapts else max(levels[row], self.levels[row])
            after += self.row_noise(row) ** 2
            floor += (ROUNDING * rounding) ** 2
            if row >= self.n_terms - 1:  # the terms are taken together
                level = sqrt(after / before) if before > 0 else 1 if after == 0 else INFINITY
                is_noisy |= after > floor
                changes |= not 1 / LEVEL_CHANGE < level < LEVEL_CHANGE
                before = after = floor = 0
        self.is_noisy = is_noisy
        self.noise_spacing = spacing if is_noisy else 0
        if is_noisy and not was_noisy:
            self.forget()
        if not is_noisy:
            self.axes = None
        copy(self.n, self.point, self.noise_point)
        self.noise_value = max_norm(self.n_terms, self.values)
        self.n_spacings = 1 if adapts else 2
        return changes or is_noisy != was_noisy

    cdef int refine(self, bint has_stalled) except -1:
        self.require()
        self.is_rough |= has_stalled
        if self.has_kink:
            return UNCHANGED
        if not (self.is_second_order or self.is_refined() and not has_stalled):
            if has_stalled:  # forward differences fail here, and ever longer if that recurs
                self.n_stalls += 1
                self.n_central = CENTRAL_SPELL << min(self.n_stalls, 20)
            self.differentiate(True)
            return SHARPER
        cdef bint was_noisy = self.is_noisy, changes = False
        if self.n_spacings and self.distance(self.noise_point) > NEARBY * max(
                1, self.resolution() / NOISE_SPACING):
            self.n_spacings = 0
        if self.n_spacings == 0 and (has_stalled or was_noisy):
            changes = self.remeasure(NOISE_SPACING, True)
        if has_stalled and not changes and self.finds_kink():
            return UNCHANGED
        if self.n_spacings == 1 and has_stalled and not changes:
            changes = self.remeasure(WIDE_SPACING, False)
        if not changes:
            return UNCHANGED
        self.differentiate(True)
        return RENEWED if self.is_noisy and not was_noisy else SHARPER

    cdef int finds_kink(self) except -1:
        """Across one, second differences grow with the step, and not with its square."""
        cdef Py_ssize_t j, k = 0
        cdef double step, rise, following, largest = 0
        if self.has_kink or not (self.m == self.n_terms == 1 and (self.is_rough or self.is_noisy)):
            return self.has_kink
        if not (self.is_known and self.is_second_order):
            self.differentiate(True)
        for j in range(self.n):
            rise = self.columns[j].total_curvature * self.columns[j].step ** 2
            if rise > largest and self.columns[j].far < self.point[j] < self.columns[j].near:
                largest, k = rise, j
        rise, step = largest, self.columns[k].step
        if not rise > ROUNDING * self.row_noise(0):
            return False
        copy(self.n, self.point, self.perturbed)
        for _ in range(2):
            step, following = KINK_STRETCH * step, 0
            if step > min(LONGEST_KINK_STEP * self.size_of(k), self.upper[k] - self.point[k],
                          self.point[k] - self.lower[k]):
                return False
            for sign in (1, -1):
                self.perturbed[k] = self.point[k] + sign * step
                self.evaluate_counted(self.perturbed, self.near_values, False)
                following += self.near_values[0] - self.values[0]
            if not KINK_STRETCH / 2 < following / rise < KINK_STRETCH ** 2 / 2:
                return False
            rise = following
        self.has_kink, self.is_noisy, self.axes, self.levels[0] = True, False, None, 0
        self.forget()
        return True

    cdef bint is_refined(self) noexcept:
        return self.has_curvatures and self.distance(self.curvature_point) <= NEARBY

    cdef double noise(self, const double* weights) noexcept:
        cdef double total = 0
        cdef Py_ssize_t row
        for row in range(self.m):
            if weights[row] != 0:
                total += (weights[row] * self.row_noise(row)) ** 2
        return sqrt(total)

    cdef double resolution(self) noexcept:
        cdef double least = INFINITY
        cdef Py_ssize_t j
        for j in range(self.n):
            least = min(least, self.precision(j))
        return sqrt(max(least, DBL_EPSILON))

    cdef double hessian_cost(self) noexcept:
        cdef Py_ssize_t j, k = 0
        if self.known_hessian is not None and self.is_refined():
            return 0
        for j in range(self.n):
            k += self.lower[j] < self.upper[j]
        return k * (k - 1) / (1.0 if self.is_noisy else 2.0) + (
            0 if self.is_known and self.is_second_order else 2 * k)

    cdef double hessian_error(self) noexcept:
        if self.axes is not None:  # its error is small along every direction, however flat
            return 0
        cdef double drift = self.distance(self.curvature_point) if self.has_curvatures else 0
        return max(drift if self.known_hessian is not None else 0, cbrt(self.resolution() ** 2))

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        """One that was found nearby serves again, unless its weights were far from these."""
        cdef Py_ssize_t i, j
        cdef double change = 0
        for i in range(self.m):
            change = max(change, fabs(weights[i] - self.hessian_weights[i]))
        if self.known_hessian is None or not self.is_refined() or (
                change > NEARBY * max_norm(self.m, weights)):
            self.mixed_differences(weights)
            if self.is_noisy and self.m == 1 and weights[0] == 1:
                self.n_sweeps += self.differentiate_along_axes(True)
        cdef const double* hessian = doubles_of(self.known_hessian, self.n * self.n)
        for i in range(self.n):
            for j in range(i + 1):
                add_entry(out, i, j, hessian[i * self.n + j])
        return 0

    def change_at(self, x):
        self.evaluate_counted(doubles_of(x, self.n), self.near_values, False)
        return self.near_values[0] - self.values[0]

    cdef int differentiate_along_axes(self, bint with_hessian) except -1:
        """Improves on the differences by single variables. True if it could."""
        from solvers_cy.derivatives.conjugate_axes import ConjugateAxes

        cdef Py_ssize_t j, k
        x, noise = to_vector(self.point, self.n), self.row_noise(0)
        room = np.minimum(to_vector(self.upper, self.n) - x, x - to_vector(self.lower, self.n))
        if with_hessian:
            self.axes = None
            steps = np.array([fabs(self.columns[j].step) for j in range(self.n)])
            free = np.flatnonzero((room > steps) & (steps > 0))
            if len(free) < 2 or not np.isfinite(self.known_hessian).all():
                return False
            sizes = np.array([self.size_of(j) for j in range(self.n)])
            self.axes = ConjugateAxes(free, self.known_hessian, sizes, noise)
        free, found = self.axes.free, None
        if room[free].all() and self.found.size == self.n:
            differentiate = self.axes.derivatives if with_hessian else self.axes.gradient
            found = differentiate(self.change_at, x, (1 - 1e-9) * room, noise)
        if found is None:
            self.axes = None
            return False
        if with_hessian:
            found, self.known_hessian[np.ix_(free, free)] = found
        for k, j in enumerate(free):
            self.found.values[j] = found[k]
        return True

    cdef int mixed_differences(self, const double* weights) except -1:
        """Central differences give the diagonal, and one more point each entry beside it."""
        cdef Py_ssize_t i, j, k, n = self.n
        if not (self.is_known and self.is_second_order):
            self.differentiate(True)
        matrix, gradient, curvatures = np.zeros((n, n)), np.zeros(n), np.zeros(n)
        cdef double* hessian = doubles_of(matrix, n * n)
        cdef double* slopes = doubles_of(gradient, n)
        cdef double* diagonal = doubles_of(curvatures, n)
        cdef double entry, opposite
        Function.gradient(self, weights, slopes)
        for k in range(self.curvatures.size):
            if weights[self.curvatures.rows[k]] != 0:
                diagonal[self.curvatures.columns[k]] += (
                    weights[self.curvatures.rows[k]] * self.curvatures.values[k])
        copy(n, self.point, self.perturbed)
        for i in range(n):
            hessian[i * n + i] = diagonal[i]
            for j in range(i if self.columns[i].step != 0 else 0):
                if self.columns[j].step == 0:
                    continue
                entry = self.excess_at(weights, i, j, 1, slopes, diagonal)
                if self.is_noisy or not isfinite(entry):  # over long steps, third derivatives count
                    opposite = self.excess_at(weights, i, j, -1, slopes, diagonal)
                    entry = 0.5 * (entry + opposite) if isfinite(entry) else opposite
                hessian[i * n + j] = hessian[j * n + i] = entry
        self.known_hessian = matrix
        copy(self.m, weights, self.hessian_weights)
        return 0

    cdef double excess_at(self, const double* weights, Py_ssize_t i, Py_ssize_t j,
                          double sign, const double* slopes, const double* diagonal) except? -1:
        """The mixed derivative, from the near points of two variables or from their far ones."""
        cdef Py_ssize_t row
        cdef double change = 0
        self.perturbed[i] = self.columns[i].near if sign > 0 else self.columns[i].far
        self.perturbed[j] = self.columns[j].near if sign > 0 else self.columns[j].far
        cdef double a = self.perturbed[i] - self.point[i], b = self.perturbed[j] - self.point[j]
        self.evaluate_counted(self.perturbed, self.near_values, False)
        self.perturbed[i], self.perturbed[j] = self.point[i], self.point[j]
        for row in range(self.m):
            if weights[row] != 0:
                change += weights[row] * (self.near_values[row] - self.values[row])
        change -= a * (slopes[i] + 0.5 * a * diagonal[i]) + b * (slopes[j] + 0.5 * b * diagonal[j])
        return change / a / b
