"""Newton's steps on the primal-dual equations of a barrier problem."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, log, pow

from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport clear, copy, dot, max_norm
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.standard_form cimport Bound, StandardForm

cdef double DAMPING = 1e-5  # a slope that keeps a lonely bound from pushing its variable away
cdef double CENTRALITY = 1e10  # how far z may stray from mu / gap
cdef double KEPT_GAP = 0.2  # the share of each gap that a projected step leaves
cdef double ON_BOUND = 1e-4  # a relative gap that a warm start takes for none
cdef double STIFF = 1e12  # the weight that keeps a variable on its bound in an estimate of y


cdef class Barrier:
    def __init__(self, StandardForm form):
        self.form, self.memory = form, Workspace()
        self.allocate(&self.point)
        self.allocate(&self.trial)
        self.y, self.dy = self.memory.doubles(form.m), self.memory.doubles(form.m)
        self.z, self.dz = self.memory.doubles(2 * form.size), self.memory.doubles(2 * form.size)
        self.targets = self.memory.doubles(2 * form.size)
        self.residual, self.dv = self.memory.doubles(form.size), self.memory.doubles(form.size)
        self.sigma = self.memory.doubles(form.size)
        self.solution = self.memory.doubles(form.n + form.m)

    cdef void allocate(self, PrimalDual* iterate) except *:
        iterate.v = self.memory.doubles(self.form.size)
        iterate.c = self.memory.doubles(self.form.m)
        iterate.gaps = self.memory.doubles(2 * self.form.size)

    cdef void follow_rows(self, PrimalDual* iterate, double kept) noexcept:
        cdef StandardForm form = self.form
        cdef Bound* bound = form.bounds + form.n_bounds - 1
        cdef int i, row
        cdef bint has_room
        for i in range(form.size - 1, form.n - 1, -1):
            row, has_room = form.slack_rows[i - form.n], True
            for _ in range(1 if bound.lonely else 2):
                has_room &= bound.sign * (
                    iterate.c[row] + (1 - kept) * (iterate.v[i] - bound.value)) > 0
                bound -= 1
            if has_room:
                iterate.v[i] += iterate.c[row]
                iterate.c[row] = 0

    cdef int measure(self, PrimalDual* iterate) except -1:
        cdef StandardForm form = self.form
        cdef Bound* bound
        cdef int k
        cdef double gap, product = 1, total = 0, damped = 0
        iterate.f = form.evaluate(iterate.v, iterate.c)
        if iterate.f == INFINITY:
            return False
        # The curvature of a constraint that holds with room to spare must not count as a violation.
        self.follow_rows(iterate, 0.5)
        for k in range(form.n_bounds):
            bound = form.bounds + k
            gap = max(bound.sign * (iterate.v[bound.index] - bound.value),
                      0.25 * DBL_EPSILON * fabs(bound.value), 1e-150)
            iterate.gaps[k] = gap
            damped += bound.lonely * gap
            product *= gap  # one logarithm serves many gaps
            if not 1e-100 < product < 1e100:
                total += log(product)
                product = 1
        iterate.logarithms = DAMPING * damped - total - log(product)
        total = 0
        for k in range(form.m):
            total += fabs(iterate.c[k])
        iterate.infeasibility = total
        return True

    cdef int try_step(self, double length) except -1:
        cdef int i
        for i in range(self.form.size):
            self.trial.v[i] = self.point.v[i] + length * self.dv[i]
        return self.measure(&self.trial)

    cdef int try_projected_step(self, double length) except -1:
        cdef Bound* bound
        cdef double* v = self.trial.v
        cdef double least
        cdef int k
        for k in range(self.form.size):
            v[k] = self.point.v[k] + length * self.dv[k]
        for k in range(self.form.n_bounds):
            bound, least = self.form.bounds + k, KEPT_GAP * self.point.gaps[k]
            if bound.sign * (v[bound.index] - bound.value) < least:
                v[bound.index] = bound.value + bound.sign * least
        return self.measure(&self.trial)

    cdef int accept(self) except -1:
        if not self.form.differentiate():
            self.return_to_point()
            self.form.differentiate()
            return False
        self.point, self.trial = self.trial, self.point
        return True

    cdef int return_to_point(self) except -1:
        self.form.model.value(self.point.v)
        return 0

    cdef void refresh_residual(self) noexcept:
        self.form.dual_residual(not self.restoring, self.y, self.residual)

    cdef void load_diagonals(self) noexcept:
        cdef StandardForm form = self.form
        cdef KktSystem system = form.system
        cdef int i
        copy(form.n, self.sigma, system.diagonal)
        if form.has_fixed:
            for i in range(form.model.n):
                if form.model.lower[i] == form.model.upper[i]:
                    system.diagonal[i] = 1
        for i in range(form.m):
            system.row_diagonal[i] = self.restoring or form.row_scales[i] == 0
        for i in range(form.n, form.size):
            system.row_diagonal[form.slack_rows[i - form.n]] += 1 / self.sigma[i]

    cdef int factor(self, double least_shift) except -1:
        cdef StandardForm form = self.form
        cdef int k
        clear(form.size, self.sigma)
        for k in range(form.n_bounds):
            self.sigma[form.bounds[k].index] += self.z[k] / self.point.gaps[k]
        self.load_diagonals()
        return form.system.factor_corrected(least_shift, 1e-8 * pow(max(self.mu, 1e-12), 0.25))

    cdef void aim_at(self, double mu) noexcept:
        cdef int k
        for k in range(self.form.n_bounds):
            self.targets[k] = mu
        self.damping = DAMPING * mu

    cdef void aim_nowhere(self) noexcept:
        cdef int k
        for k in range(self.form.n_bounds):
            self.targets[k] = self.z[k] * self.point.gaps[k]
        self.damping = 0

    cdef int direction(self, const double* c) except -1:
        cdef StandardForm form = self.form
        cdef int i, k, row, n = form.n
        cdef double* dv = self.dv
        cdef double* gaps = self.point.gaps
        cdef Bound* bounds = form.bounds
        for i in range(form.size):
            dv[i] = -self.residual[i]
        for k in range(form.n_bounds):
            dv[bounds[k].index] += bounds[k].sign * (
                self.targets[k] / gaps[k] - self.damping * bounds[k].lonely)
        copy(n, dv, self.solution)
        for i in range(form.m):
            self.solution[n + i] = -c[i] if c != NULL else 0
        for i in range(n, form.size):
            self.solution[n + form.slack_rows[i - n]] += dv[i] / self.sigma[i]
        cdef bint accurate = form.system.solve(self.solution)
        copy(n, self.solution, dv)
        copy(form.m, self.solution + n, self.dy)
        for i in range(n, form.size):
            row = form.slack_rows[i - n]
            dv[i] = (dv[i] + self.dy[row]) / self.sigma[i]
        for k in range(form.n_bounds):
            self.dz[k] = (self.targets[k] - self.z[k] * bounds[k].sign * dv[bounds[k].index]
                          ) / gaps[k] - self.z[k]
        return accurate

    cdef double primal_length(self, double fraction) noexcept:
        cdef Bound* bounds = self.form.bounds
        cdef double approach, length = 1 / fraction
        cdef int k
        for k in range(self.form.n_bounds):
            approach = -bounds[k].sign * self.dv[bounds[k].index]
            if length * approach > self.point.gaps[k]:
                length = self.point.gaps[k] / approach
        return fraction * length if length < 1 / fraction else 1

    cdef double dual_length(self, double fraction) noexcept:
        cdef double length = 1 / fraction
        cdef int k
        for k in range(self.form.n_bounds):
            if -length * self.dz[k] > self.z[k]:
                length = -self.z[k] / self.dz[k]
        return fraction * length if length < 1 / fraction else 1

    cdef double barrier_slope(self) noexcept:
        cdef Bound* bounds = self.form.bounds
        cdef double total = 0
        cdef int k
        for k in range(self.form.n_bounds):
            total += bounds[k].sign * self.dv[bounds[k].index] * (
                DAMPING * bounds[k].lonely - 1 / self.point.gaps[k])
        return self.mu * total

    cdef void move_bound_multipliers(self, double length) noexcept:
        cdef int k
        cdef double central, moved
        for k in range(self.form.n_bounds):
            central = self.mu / self.point.gaps[k]
            moved = self.z[k] + length * self.dz[k]
            if moved <= 0:
                moved = min(0.1 * self.z[k], central)
            self.z[k] = min(max(moved, central * (1 / CENTRALITY)), central * CENTRALITY)

    cdef double mean_complementarity(self) noexcept:
        return dot(self.form.n_bounds, self.z, self.point.gaps) / max(self.form.n_bounds, 1)

    cdef int estimate_multipliers(self) except -1:
        """y by least squares, or zero where that is absurd."""
        cdef StandardForm form = self.form
        cdef int i
        clear(form.m, self.y)
        self.refresh_residual()
        if form.m == 0:
            return 0
        for i in range(form.size):
            self.sigma[i] = 1
        form.load_no_curvature()
        self.load_diagonals()
        self.aim_nowhere()
        if form.system.factor(0, 1e-10) == RIGHT and self.direction(NULL) and (
                max_norm(form.m, self.dy) <= 1e3):
            copy(form.m, self.dy, self.y)
            self.refresh_residual()
        return 0

    cdef bint is_on_bound(self, int k) noexcept:
        return self.point.gaps[k] <= ON_BOUND * max(fabs(self.form.bounds[k].value), 1)

    cdef int estimate_active_multipliers(self) except -1:
        cdef StandardForm form = self.form
        cdef int i, k
        clear(form.m, self.y)
        clear(form.n_bounds, self.z)
        self.refresh_residual()
        if form.m:
            for i in range(form.size):
                self.sigma[i] = 1 if i < form.n else 1 / STIFF
            for k in range(form.n_bounds):
                if self.is_on_bound(k):
                    self.sigma[form.bounds[k].index] = STIFF
            form.load_no_curvature()
            self.load_diagonals()
            self.aim_nowhere()
            if form.system.factor(0, 1 / STIFF) == RIGHT and self.direction(NULL):
                copy(form.m, self.dy, self.y)
        self.fit_bound_multipliers()
        return 0

    cdef void fit_bound_multipliers(self) noexcept:
        cdef Bound* bounds = self.form.bounds
        cdef int k
        self.refresh_residual()
        for k in range(self.form.n_bounds):
            self.z[k] = max(self.is_on_bound(k) * bounds[k].sign * self.residual[bounds[k].index],
                            self.mu / self.point.gaps[k])

    cdef bint step_is_tiny(self, double tolerance) noexcept:
        cdef int i
        cdef double floor = 1e-6 * min(max_norm(self.form.n, self.point.v), 1)
        for i in range(self.form.size):
            if fabs(self.dv[i]) > tolerance * (
                    fabs(self.point.v[i]) + (floor if i < self.form.n else 1)):
                return False
        return True

    cdef double curve_down(self) except? -1:
        cdef StandardForm form = self.form
        cdef int i
        cdef double curvature = form.system.negative_curvature(self.solution)
        if curvature < 0:
            copy(form.n, self.solution, self.dv)
            for i in range(form.n, form.size):
                self.dv[i] = self.solution[form.n + form.slack_rows[i - form.n]] / self.sigma[i]
        return curvature
