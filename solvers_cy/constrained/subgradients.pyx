"""Subgradients for a bundle method: exact ones, or differences that straddle no kink."""

from libc.math cimport INFINITY, fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.iterate cimport Iterate, size_of
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport copy

cdef double JITTER = 2e-6  # relative; well above the step of a forward difference
cdef double SHORT = 1e-8  # that step


cdef class Subgradients:
    def __init__(self, Iterate iterate):
        self.iterate, self.model = iterate, iterate.model
        self.penalties = iterate.memory.doubles(iterate.m)
        self.multipliers = iterate.memory.doubles(iterate.m)
        self.point = iterate.memory.doubles(iterate.n)
        self.slope = iterate.memory.doubles(iterate.n)
        self.steepest = iterate.memory.doubles(iterate.n)
        self.probe = iterate.memory.doubles(iterate.n)

    cdef void set_price(self, double price) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j
        for j in range(iterate.n_linear, iterate.m):
            self.penalties[j] = price * (iterate.variation or 1) / iterate.units[j]

    cdef double penalized(self, double f) noexcept:
        cdef Model model = self.model
        cdef Py_ssize_t j
        cdef double below, above
        for j in range(self.iterate.n_linear, self.iterate.m):
            below = model.constraint_lower[j] - model.constraints[j]
            above = model.constraints[j] - model.constraint_upper[j]
            self.multipliers[j] = self.penalties[j] * ((below > 0) - (above > 0))
            f += self.penalties[j] * max(below, above, 0)
        return f

    cdef double find(self, double value) except? -1:
        cdef Py_ssize_t j
        if not self.model.function.exact_gradients:
            value = self.sample()
        elif self.differentiate(value):
            copy(self.iterate.n, self.model.x, self.point)
        else:
            return INFINITY
        for j in range(self.iterate.n if value < INFINITY else 0):
            self.steepest[j] = max(self.steepest[j], fabs(self.slope[j]))
        return value

    cdef double jitter_effect(self) noexcept:
        return 0 if self.model.function.exact_gradients else JITTER * self.iterate.local_variation

    cdef int differentiate(self, double value) except -1:
        return value < INFINITY and self.model.weighted_gradient(
            self.model.lagrangian_weights(1, self.multipliers), self.slope)

    cdef double sample(self) except? -1:
        """The value and a subgradient beside the trial, or +inf.

        Trials lie on kinks, and a difference across one is no subgradient. Once the model's own
        differences have proved too wide, short ones are tried first.
        """
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j, attempt
        cdef double value
        cdef bint short_ones
        for attempt in range(not self.kinked, 5):
            short_ones = attempt < 4 and (self.kinked or attempt > 1)
            self.seed += 1
            scatter(iterate.n, self.seed, self.point)
            for j in range(iterate.n):
                self.point[j] = iterate.trial_x[j] + JITTER * self.point[j] * self.size_at(j)
            value = self.penalized(self.model.value(self.point))
            copy(iterate.n, self.model.x, self.point)
            if short_ones and value < INFINITY:
                self.take_short_differences(value)
            elif not self.differentiate(value):
                return INFINITY
            if attempt == 4 or self.is_tangent(value):
                self.kinked |= short_ones
                break
        return value

    cdef double size_at(self, Py_ssize_t j) noexcept:
        return max(size_of(self.iterate, j), fabs(self.iterate.trial_x[j]))

    cdef int take_short_differences(self, double value) except -1:
        cdef double* probe = self.probe
        cdef double step, rise
        cdef Py_ssize_t j
        copy(self.iterate.n, self.point, probe)
        for j in range(self.iterate.n):
            step = SHORT * self.size_at(j)
            probe[j] += step if probe[j] + step <= self.model.upper[j] else -step
            rise = self.penalized(self.model.value_only(probe)) - value
            step, probe[j] = self.model.x[j] - self.point[j], self.point[j]
            self.slope[j] = rise / step if step != 0 else 0
        return 0

    cdef int is_tangent(self, double value) except -1:
        """Whether the plane foretells a short step that was not among the differences."""
        cdef double* probe = self.probe
        cdef double* slopes = self.slope
        cdef double miss, step, allowed = 4 * self.iterate.f_noise
        cdef Py_ssize_t j
        scatter(self.iterate.n, ~self.seed, probe)
        for j in range(self.iterate.n):
            probe[j] = self.point[j] + SHORT * probe[j] * self.size_at(j)
        miss = self.penalized(self.model.value_only(probe)) - value
        for j in range(self.iterate.n):
            step = self.model.x[j] - self.point[j]
            miss -= slopes[j] * step
            allowed += 1e-5 * max(self.steepest[j], fabs(slopes[j])) * fabs(step)
        return fabs(miss) <= allowed < INFINITY
