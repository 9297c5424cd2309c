"""When the interior-point method proposes its point to the optimality test."""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport copy, dot, max_norm
from solvers_cy.optimality.history cimport History
from solvers_cy.optimality.thresholds cimport (
    allowed_violation, objective_scale, rounding_noise, stationarity_error)
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.standard_form cimport Bound, StandardForm

cdef double FAINT_SLOPE = 1e-4  # of a scaled row, which had one of 100 when it was scaled


cdef class StoppingRule:
    def __init__(self, Barrier barrier, History history):
        self.barrier, self.history, self.tolerances = barrier, history, history.tolerances
        self.memory = Workspace()
        self.dual = self.memory.doubles(barrier.form.size)
        self.magnitudes = self.memory.doubles(barrier.form.size)

    cdef double examine_rows(self) noexcept:
        """Test feasibility. Returns what the residuals are worth in the objective."""
        cdef StandardForm form = self.barrier.form
        cdef SparseMatrix jacobian = form.jacobian
        cdef double* v = self.barrier.point.v
        cdef double* y = self.barrier.y
        cdef int row, k, column
        cdef double size, reach, noise, value, excess, scale, worth = 0
        cdef bint is_faint
        self.feasible = self.nearly_feasible = True
        self.has_stale_scale = False
        for row in range(form.m):
            scale = fabs(form.row_scales[row])
            if scale == 0:
                continue
            value = form.model.terms[form.source_of(row)]
            reach, noise = 0, scale * fabs(value)
            for k in range(jacobian.starts[row], jacobian.starts[row + 1]):
                size, column = fabs(jacobian.values[k]), jacobian.columns[k]
                reach += size
                noise += size * fabs(v[column])
                self.magnitudes[column] += size * fabs(y[row])
            is_faint = reach < FAINT_SLOPE and scale < FAINT_SLOPE
            reach = (reach + noise) / scale
            noise *= sqrt(1 + jacobian.starts[row + 1] - jacobian.starts[row])
            noise = rounding_noise(noise)
            worth += fabs(y[row]) * max(fabs(self.barrier.point.c[row]) - noise, 0)
            if form.source_of(row) >= form.model.n_terms:
                excess = max(form.lower[row] - value, value - form.upper[row])
                self.nearly_feasible &= excess <= max(
                    1e3 * noise / scale, self.tolerances.violation)
                # Rounding is an excuse in large data, but not for a point that has run away.
                noise = min(noise / scale, 1e3 * self.tolerances.violation
                            + 1e-13 * (fabs(value) + self.first_size))
                if excess > allowed_violation(
                        self.tolerances.violation, max(reach, min(1, 1 / scale)), noise):
                    self.feasible = False
                    self.has_stale_scale |= is_faint
        return worth

    cdef void examine(self) noexcept:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = barrier.form
        cdef Model model = form.model
        cdef Bound* bound
        cdef double* v = barrier.point.v
        cdef int i, k
        cdef double product, unit, size, ceiling, worst = 0, largest = 0, squares = 0, slope = 0
        self.objective, self.violation = model.current.f, model.violation()
        if not self.begun:
            self.begun, self.first_f, self.first_size = True, self.objective, max_norm(model.n, v)
        size = min(self.first_size, 1) if self.first_size > 0 else 1
        ceiling = form.objective_scale * max(fabs(self.first_f), fabs(self.objective)) or INFINITY
        for i in range(form.n):
            self.magnitudes[i] = fabs(form.gradient[i])
            # A variable that would change f by more than all of f is smaller than the others.
            slope = max(slope, self.magnitudes[i] * fabs(v[i]),
                        min(self.magnitudes[i] * size, ceiling))
        self.variation = max(
            self.variation, slope / form.objective_scale, fabs(self.objective - self.first_f))
        unit = form.objective_scale * (
            objective_scale(self.objective, self.variation) if self.variation > 0 else 1)
        # A constant in the objective must not widen the gap: hence the bound by its variation.
        self.allowed_gap = max(self.tolerances.gradient / 100, min(self.tolerances.gradient, 1e-8))
        self.allowed_gap *= max(min(fabs(barrier.point.f), form.n * unit), 1e-4 * unit)
        self.least_mu = max(0.1 * self.allowed_gap / max(form.n_bounds, 1), 1e-100)

        self.gap = self.examine_rows()
        copy(form.size, barrier.residual, self.dual)
        for k in range(form.n_bounds):
            bound = form.bounds + k
            self.dual[bound.index] -= bound.sign * barrier.z[k]
            product = barrier.z[k] * barrier.point.gaps[k]
            largest, squares = max(largest, product), squares + product * product
            self.gap += max(product - barrier.z[k] * rounding_noise(fabs(bound.value)), 0)
        self.complementary = self.gap <= self.allowed_gap
        for i in range(form.size):
            # Large multipliers that cancel each other are no evidence.
            size = (fabs(form.gradient[i]) + 1e-4 * self.magnitudes[i] if i < form.n
                    else fabs(barrier.residual[i]))
            worst = max(worst, stationarity_error(self.dual[i], size, max(fabs(v[i]), 1), unit))
        self.stationary = worst <= self.tolerances.gradient
        self.dual_error = max_norm(form.size, self.dual)
        self.primal_error = max_norm(form.m, barrier.point.c)
        self.optimality = max(self.dual_error, largest) / form.objective_scale
        self.error = (dot(form.size, self.dual, self.dual) / form.size
                      + dot(form.m, barrier.point.c, barrier.point.c) / max(form.m, 1)
                      + squares / max(form.n_bounds, 1))

    cdef int report(self) except -1:
        return self.barrier.form.model.report(
            self.barrier.point.v, self.objective, self.optimality, self.violation)

    cdef int record(self) noexcept:
        cdef History history = self.history
        cdef const double* x = self.barrier.point.v
        history.variation = max(history.variation, self.variation)
        return history.record(x, self.objective, history.extend(x), self.nearly_feasible)

    cdef int little_to_gain(self) except -1:
        cdef Barrier barrier = self.barrier
        barrier.aim_nowhere()
        barrier.direction(NULL)
        return (fabs(dot(barrier.form.size, self.dual, barrier.dv))
                <= self.allowed_gap + rounding_noise(fabs(barrier.point.f))
                or barrier.step_is_tiny(1e-14))

    cdef void rescale(self, double factor) noexcept:
        cdef Barrier barrier = self.barrier
        cdef int k
        barrier.form.rescale_objective(factor)
        barrier.point.f *= factor
        barrier.mu *= factor
        for k in range(barrier.form.m):
            barrier.y[k] *= factor
        for k in range(barrier.form.n_bounds):
            barrier.z[k] *= factor
        barrier.refresh_residual()
        self.examine()
