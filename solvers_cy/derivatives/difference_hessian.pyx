"""The Hessian from values alone. It shares the points of the central differences."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, cbrt, fabs, isfinite, sqrt

from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.vectors cimport copy, max_norm
from solvers_cy.derivatives.adaptive_steps cimport AdaptiveSteps

import numpy as np


cdef class DifferenceHessian(AdaptiveSteps):
    def __init__(self, Function inner, Py_ssize_t n_terms, pattern_at, steps, prefetch):
        super().__init__(inner, n_terms, pattern_at, steps, prefetch)
        self.hessian_weights = self.memory.doubles(self.m)

    cdef bint is_refined(self) noexcept:
        return self.has_curvatures and self.distance(self.curvature_point) <= VALID_DISTANCE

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
                change > VALID_DISTANCE * max_norm(self.m, weights)):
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
