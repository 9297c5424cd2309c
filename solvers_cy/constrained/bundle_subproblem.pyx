"""The quadratic program that gives a bundle method its direction."""

from libc.math cimport INFINITY, fabs

from solvers_cy.common.factorizations cimport GillMurray
from solvers_cy.common.gate cimport DIRECTION, Model
from solvers_cy.constrained.cuts cimport Cuts
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.primal cimport ActiveSet
from solvers_cy.constrained.program cimport SOLVED, Program
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport axpy, clear, dot, max_norm, scale


cdef class BundleSubproblem:
    def __init__(self, Cuts cuts, int solver):
        cdef Iterate iterate = cuts.iterate
        cdef Py_ssize_t n = iterate.n
        self.iterate, self.cuts = iterate, cuts
        self.program = Program(n + 1, iterate.n_linear + 2 * cuts.capacity, iterate.memory)
        self.program.model = iterate.model
        self.method = ActiveSet(self.program, solver)
        self.method.epigraph = n
        self.modification = GillMurray(n + 1) if cuts.second_order else None
        self.curvature = iterate.memory.doubles(n * n * cuts.second_order)
        self.step = iterate.memory.doubles(n)

    cdef void mix_curvature(self) noexcept:
        """The Hessians, with the last subproblem's weights. Near the tip of a cone they grow
        without bound and would stop the method there, so each is capped."""
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t k, n = cuts.n
        cdef double weight, cap = 1e3 * self.iterate.variation
        if not cuts.second_order:
            return
        clear(n * n, self.curvature)
        for k in range(cuts.count):
            weight = 1 if cuts.count == 1 else cuts.weights[2 * k] + cuts.weights[2 * k + 1]
            if weight > 0 and cuts.hessian_sizes[k] > 0:
                axpy(n * n, weight * min(1, cap / cuts.hessian_sizes[k]), cuts.hessians + k * n * n,
                     self.curvature)

    cdef int solve(self, double proximity, double share, double tolerance,
                   double objective_scale) except -1:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t i, n = iterate.n
        cdef int answer
        cdef double unit = self.build_rows(tolerance, objective_scale), quadratic = 0
        self.build_hessian(proximity, share)
        answer = self.method.solve()
        if answer != SOLVED:
            return answer
        for i in range(n):
            self.step[i] = program.x[i] * iterate.spans[i]
        self.linear_decrease = -unit * program.x[n]
        if self.cuts.curved:
            for i in range(n):
                quadratic += share * self.step[i] * dot(n, self.curvature + i * n, self.step)
        self.decrease = self.linear_decrease - 0.5 * min(max(quadratic, 0), self.linear_decrease)
        self.step_curvature = quadratic / (dot(n, program.x, program.x) or 1)
        self.store_multipliers()
        if iterate.model.topics & DIRECTION:
            iterate.model.detail(DIRECTION, "direction", {
                "predicted decrease": self.decrease, "direction": to_vector(self.step, n)})
        return SOLVED

    cdef double build_rows(self, double tolerance, double objective_scale) noexcept:
        """The last column is the level of the planes, in the unit that is returned."""
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Cuts cuts = self.cuts
        cdef Model model = iterate.model
        cdef Py_ssize_t i, k, row, n = iterate.n, first = iterate.n_linear
        cdef double* source
        cdef double value, unit = 0
        program.m = first + 2 * cuts.count
        clear(n + 1 + program.m, program.noise)
        for i in range(n):
            program.lower[i] = (model.lower[i] - iterate.x[i]) / iterate.spans[i]
            program.upper[i] = (model.upper[i] - iterate.x[i]) / iterate.spans[i]
        program.lower[n], program.upper[n] = -INFINITY, INFINITY
        for row in range(program.m):
            k = n + 1 + row
            if row < first:
                source = iterate.jacobian + (iterate.n_pieces + row) * n
                value = iterate.values[iterate.n_pieces + row]
                program.lower[k] = model.constraint_lower[row] - value
                program.upper[k] = model.constraint_upper[row] - value
                program.noise[k] = iterate.noise[iterate.n_pieces + row]
            else:
                source = cuts.slopes + (row - first) * n
                program.lower[k], program.upper[k] = -INFINITY, cuts.shift(row - first, tolerance)
                program.noise[k] = 1e-3 * tolerance
            for i in range(n):
                program.rows[row * (n + 1) + i] = source[i] * iterate.spans[i]
            if row == first + 2 * cuts.central:
                unit = max_norm(n, program.rows + row * (n + 1))
        unit = max(unit, 1e-3 * objective_scale, 1e-150)
        for row in range(first, program.m):
            program.rows[row * (n + 1) + n] = -unit
        program.gradient[n] = unit
        return unit

    cdef int build_hessian(self, double proximity, double share) except -1:
        """This share of the curvature, made positive definite, and the proximity."""
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = self.iterate.n, order = n + 1
        cdef double* spans = self.iterate.spans
        cdef double* hessian = program.hessian
        clear(order * order, hessian)
        for i in range(n):
            for j in range(n if self.cuts.curved else 0):
                hessian[i * order + j] = self.curvature[i * n + j] * spans[i] * spans[j]
            hessian[i * order + i] += 0.5 * proximity / share
        hessian[n * order + n] = 1
        if self.cuts.curved and not program.factorize():
            self.stiffen_across_kinks()
            self.modification.factor(hessian, order)
            for i in range(n):
                hessian[i * order + i] += self.modification.added[i] + 1e-9 * fabs(
                    hessian[i * order + i])
        scale(order * order, share, hessian)
        for i in range(n):
            hessian[i * order + i] += 0.5 * proximity
        hessian[n * order + n] = 0
        return 0

    cdef void stiffen_across_kinks(self) noexcept:
        """HessianModel need be positive only along the kinks, and more across them does no harm."""
        cdef Cuts cuts = self.cuts
        cdef Program program = self.program
        cdef Py_ssize_t i, k, n = cuts.n, top = 0
        cdef double* across = program.work
        cdef double squares, size = max_norm(n * (n + 1), program.hessian)
        for k in range(2 * cuts.count):
            if cuts.weights[k] > cuts.weights[top]:
                top = k
        for k in range(2 * cuts.count):
            if cuts.weights[k] <= 0:
                continue
            for i in range(n):
                across[i] = (cuts.slopes[k * n + i] - cuts.slopes[top * n + i]) * (
                    self.iterate.spans[i])
            squares = dot(n, across, across)
            if squares > 1e-4 * program.gradient[n] ** 2:
                for i in range(n):
                    axpy(n, size * across[i] / squares, across, program.hessian + i * (n + 1))

    cdef void store_multipliers(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t i, k, n = iterate.n, first = n + 1 + iterate.n_linear
        cdef double total = 0
        for k in range(2 * cuts.count):
            total -= program.multipliers[first + k]
        total = total or 1
        for k in range(2 * cuts.count):
            cuts.weights[k] = -program.multipliers[first + k] / total
        for i in range(n):
            iterate.bound_multipliers[i] = program.multipliers[i] / (total * iterate.spans[i])
        for k in range(iterate.n_linear):
            iterate.weights[iterate.n_pieces + k] = -program.multipliers[n + 1 + k] / total
