"""The tests that end a run, written so that no choice of units can pass them."""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.constrained.iterate cimport Iterate, size_of
from solvers_cy.constrained.tolerances cimport (
    allowed_violation,
    objective_scale,
    stationarity_error,
)
from solvers_cy.core.gate cimport Model
from solvers_cy.core.rows cimport accumulate_with_moduli

cdef int PATIENCE = 12  # iterations without progress
cdef double RUNAWAY = 1e15  # growth of a variable beyond which nothing of the start is left in it


cdef class Limits:
    pass


@cython.final
cdef class Judge:
    def __init__(self, Iterate iterate, Limits limits):
        self.iterate, self.limits = iterate, limits
        self.residual = iterate.memory.doubles(iterate.n)
        self.terms = iterate.memory.doubles(iterate.n)
        self.first_sizes = iterate.memory.doubles(iterate.n)
        self.last_f = INFINITY

    cdef bint is_feasible(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j, row
        cdef double value
        for j in range(iterate.m):
            row = iterate.n_pieces + j
            value = iterate.values[row]
            if (max(iterate.model.constraint_lower[j] - value,
                    value - iterate.model.constraint_upper[j])
                    > allowed_violation(self.limits.violation_tolerance,
                                        iterate.reach[row] + fabs(value), 2 * iterate.noise[row])):
                return False
        return True

    cdef double scale(self) noexcept:
        cdef Iterate iterate = self.iterate
        # A distant start must not make a small objective look flat.
        return objective_scale(iterate.f, min(iterate.variation, max(
            fabs(iterate.f), iterate.local_variation, 1e-4 * iterate.variation)))

    cdef double measure_residual(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Model model = iterate.model
        cdef Py_ssize_t i, row, n = iterate.n
        cdef double weight, slack, largest = 0
        self.complementarity = 0
        for i in range(n):
            weight = iterate.bound_multipliers[i]
            self.residual[i], self.terms[i] = -weight, 0
            if weight != 0:
                self.complementarity += fabs(
                    weight * (iterate.x[i] - (model.lower[i] if weight > 0 else model.upper[i])))
        accumulate_with_moduli(
            n, iterate.n_rows, iterate.jacobian, iterate.weights, self.residual, self.terms)
        for row in range(iterate.n_rows):
            weight = iterate.weights[row]
            if weight == 0:
                continue
            if row < iterate.n_pieces:
                slack = iterate.f - (fabs(iterate.values[row]) if iterate.is_modulus
                                     else iterate.values[row])
            elif weight < 0:
                slack = iterate.values[row] - model.constraint_lower[row - iterate.n_pieces]
            else:
                slack = iterate.values[row] - model.constraint_upper[row - iterate.n_pieces]
            if fabs(slack) < INFINITY:
                self.complementarity += fabs(weight) * max(fabs(slack) - iterate.noise[row], 0)
        for i in range(n):
            if model.lower[i] == model.upper[i]:
                iterate.bound_multipliers[i] += self.residual[i]
                self.residual[i] = 0
            largest = max(largest, fabs(self.residual[i]) * iterate.sizes[i])
        return largest

    cdef double error(self, double scale, const double* hessian) noexcept:
        """With a Hessian, what a negligible change of the variables would explain is excused."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, j, n = iterate.n
        cdef double residual, largest = 0
        for i in range(n):
            residual = fabs(self.residual[i])
            if hessian != NULL:
                for j in range(n):
                    residual -= max(self.limits.step_tolerance, 1e-14) * fabs(
                        hessian[i * n + j] * iterate.x[j])
            if residual > 0:
                largest = max(largest, stationarity_error(
                    residual, self.terms[i], size_of(iterate, i), scale))
        return largest

    cdef double measure(self) noexcept:
        self.measure_residual()
        self.iterate.optimality = max(self.error(self.scale(), NULL),
                                      self.complementarity / self.scale())
        return self.iterate.optimality

    cdef double gain(self, double decrease) noexcept:
        """How far f may still be from its optimum."""
        return max(fabs(decrease), self.complementarity)

    cdef Ending verdict(self, const double* step, double decrease, bint trusted,
                        const double* hessian) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Limits limits = self.limits
        cdef double tolerance = limits.gradient_tolerance, precision = 100 * tolerance * tolerance
        cdef double scale, gain, length
        if not self.is_feasible():
            self.near_count = 0
            return GOING
        scale, gain, length = self.scale(), self.gain(decrease), iterate.relative_length(step)
        if iterate.f <= limits.target_value:
            return LOW_ENOUGH
        if not iterate.optimality <= tolerance:
            self.near_count = 0
        elif trusted:
            if gain <= max(precision * precision * scale, iterate.f_noise):
                return GRADIENT_SMALL
            if length <= sqrt(tolerance):
                if gain <= precision * min(max(fabs(iterate.f), 1e-3 * scale), iterate.variation):
                    return GRADIENT_SMALL
                # Where a constraint qualification fails, the convergence is only linear.
                if self.near_count >= 2 and gain <= 0.5 * tolerance * scale:
                    return GRADIENT_SMALL
        if (trusted and length <= limits.step_tolerance and self.error(scale, hessian) <= tolerance
                and self.complementarity <= tolerance * max(scale, fabs(iterate.f))
                and gain <= max(tolerance * 1e-3 * scale, 1e2 * iterate.f_noise)):
            return STEP_SMALL
        return GOING

    cdef Ending last_verdict(self, double decrease, const double* hessian) noexcept:
        """No step helps any more: is that because only rounding is left to gain?"""
        cdef Limits limits = self.limits
        cdef double scale = self.scale()
        cdef double tolerance = max(limits.gradient_tolerance, 1e-8,
                                    sqrt(limits.decrease_tolerance))
        cdef double error = self.error(scale, hessian), gain = self.gain(decrease)
        if not self.is_feasible():
            return STALLED
        if error <= tolerance and self.complementarity <= 10 * tolerance * scale and (
                gain <= 1e2 * tolerance * scale):
            return VALUE_STEADY
        if error <= sqrt(tolerance) and gain <= max(1e-2 * tolerance * scale,
                                                    1e2 * self.iterate.f_noise):
            return VALUE_STEADY
        return STALLED

    cdef Ending count_step(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i
        cdef double length, change = self.last_f - iterate.f, growth = 0
        cdef bint may_level_off
        for i in range(iterate.n):
            if self.first_sizes[i] == 0:
                self.first_sizes[i] = max(fabs(iterate.x[i] - iterate.last_step[i]), 1)
            if fabs(iterate.model.upper[i] if iterate.x[i] > 0
                    else iterate.model.lower[i]) == INFINITY:
                growth = max(growth, fabs(iterate.x[i]) / self.first_sizes[i])
        self.near_count += 1
        self.last_f = iterate.f
        # An f that is above the start's, or on its way down from a huge value, may yet level off.
        may_level_off = iterate.f >= 0 and (iterate.f > iterate.start_f or change > 0.1 * iterate.f)
        if (change > 0 and (growth > RUNAWAY or iterate.f < -1e100) and not may_level_off
                and self.is_feasible()):
            return UNBOUNDED
        if growth > RUNAWAY * RUNAWAY:
            return STALLED
        length = iterate.relative_length(iterate.last_step)
        if length <= 1e-6 * self.limits.step_tolerance or (
                fabs(change) <= iterate.f_noise + self.limits.decrease_tolerance * fabs(iterate.f)
                and (length < 1e-10 or self.is_feasible())):
            self.steady_count += 1
        else:
            self.steady_count = 0
        return STALLED if self.steady_count >= PATIENCE else GOING
