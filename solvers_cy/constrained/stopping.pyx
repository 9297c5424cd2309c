"""The KKT residuals by a method's own multipliers, which tell it when to stop."""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.iterate cimport Iterate, size_of
from solvers_cy.core.rows cimport accumulate_with_moduli
from solvers_cy.core.vectors cimport max_norm
from solvers_cy.optimality.history cimport History
from solvers_cy.optimality.proposal cimport GOING, STALLED
from solvers_cy.optimality.thresholds cimport (
    RUNAWAY, allowed_violation, local_scale, stationarity_error)

cdef int PATIENCE = 12  # iterations without progress


cdef class Limits:
    def __init__(self, History history, double lowest_value, double max_step, bint tests_start):
        self.history, self.tolerances = history, history.tolerances
        self.lowest_value, self.max_step, self.tests_start = lowest_value, max_step, tests_start


@cython.final
cdef class StoppingRule:
    def __init__(self, Iterate iterate, Limits limits):
        self.iterate, self.limits = iterate, limits
        self.residual = iterate.memory.doubles(iterate.n)
        self.terms = iterate.memory.doubles(iterate.n)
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
                    > allowed_violation(self.limits.tolerances.violation,
                                        iterate.reach[row] + fabs(value), 2 * iterate.noise[row])):
                return False
        return True

    cdef double scale(self) noexcept:
        return local_scale(self.iterate.f, self.iterate.variation, self.iterate.local_variation)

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
                    residual -= max(self.limits.tolerances.step, 1e-14) * fabs(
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

    cdef bint is_met(self, const double* step, double decrease, bint trusted,
                     const double* hessian) noexcept:
        cdef Iterate iterate = self.iterate
        cdef double tolerance = self.limits.tolerances.gradient
        cdef double precision = 100 * tolerance * tolerance, scale = self.scale()
        cdef double gain = max(fabs(decrease), self.complementarity)
        cdef bint is_feasible = self.is_feasible()
        if not (is_feasible and iterate.optimality <= tolerance):
            self.near_count = 0
        if self.is_rejected or not (is_feasible and trusted):
            return False
        cdef double length = iterate.relative_length(step)
        if iterate.optimality <= tolerance:
            if gain <= max(precision * precision * scale, iterate.f_noise):
                return True
            if length <= sqrt(tolerance):
                if gain <= precision * min(max(fabs(iterate.f), 1e-3 * scale), iterate.variation):
                    return True
                # Where a constraint qualification fails, the convergence is only linear.
                if self.near_count >= 2 and gain <= 0.5 * tolerance * scale:
                    return True
        return (length <= self.limits.tolerances.step and self.error(scale, hessian) <= tolerance
                and self.complementarity <= tolerance * max(scale, fabs(iterate.f))
                and gain <= max(tolerance * 1e-3 * scale, 1e2 * iterate.f_noise))

    cdef int record(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef History history = self.limits.history
        history.variation = max(history.variation, iterate.variation)
        return history.record(iterate.x, iterate.f, history.extend(iterate.x), self.is_feasible())

    cdef int count_step(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef double length = iterate.relative_length(iterate.last_step)
        cdef double change = fabs(self.last_f - iterate.f)
        cdef int stop = self.record()
        self.near_count += 1
        self.last_f, self.is_rejected = iterate.f, False
        if length <= 1e-6 * self.limits.tolerances.step or (
                change <= iterate.f_noise + self.limits.tolerances.decrease * fabs(iterate.f)
                and (length < 1e-10 or self.is_feasible())):
            self.steady_count += 1
        else:
            self.steady_count = 0
        if stop == GOING and (self.steady_count >= PATIENCE or max_norm(iterate.n, iterate.x) > (
                RUNAWAY ** 3 * self.limits.history.first_size)):
            return STALLED
        return stop
