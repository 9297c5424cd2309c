"""Whether a function is as smooth as its differences assume, or has noise or a kink."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcmp

from solvers_cy.core.function cimport Function
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport copy, max_norm
from solvers_cy.derivatives.difference_hessian cimport DifferenceHessian
from solvers_cy.derivatives.difference_jacobian cimport Column
from solvers_cy.derivatives.differencing cimport step_within

import numpy as np

cdef const double CHECK_LENGTH = 30  # in forward steps
cdef const double CHECK_TOLERANCE = 1e-3  # of the change that the Jacobian predicts
cdef const double ROUNDING = 100  # times the estimated rounding error: no more than that
cdef const double KINK_STRETCH = 8  # from one step across a suspected kink to the next
cdef const double LONGEST_KINK_STEP = 0.1
cdef const double DISTANT_ORIGIN = 100  # a larger variable may have a distant origin


cdef class DifferenceChecks(DifferenceHessian):
    def __init__(self, Function inner, Py_ssize_t n_terms, pattern_at, steps, prefetch):
        super().__init__(inner, n_terms, pattern_at, steps, prefetch)
        self.noise_point = self.memory.doubles(self.n)

    cdef int verify(self) except -1:
        cdef bint fails = self.is_suspect or not (self.is_checked or self.check())
        self.rounds_variables |= self.is_suspect
        if fails:
            self.remeasure(NOISE_SPACING, True)
            self.differentiate(True)
        self.is_checked, self.is_suspect = True, False
        return fails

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
                size = min(size, max(DISTANT_ORIGIN, NOISE_SPACING * size))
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

    cdef double noise(self, const double* weights) noexcept:
        cdef double total = 0
        cdef Py_ssize_t row
        for row in range(self.m):
            if weights[row] != 0:
                total += (weights[row] * self.row_noise(row)) ** 2
        return sqrt(total)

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
