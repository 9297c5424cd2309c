"""Linear constraints for the methods that know none: a face of the feasible set as a function."""

from libc.math cimport INFINITY, NAN, fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.hessians cimport HessianModel
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.method cimport Method
from solvers_cy.constrained.program cimport DUAL, SOLVED, Program
from solvers_cy.constrained.stopping cimport Limits
from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of, to_matrix, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm
from solvers_cy.optimality.proposal cimport GOING, STALLED, TOLERANCE

import numpy as np


class Blocked(Exception):
    """A step met a constraint. The arguments are the point, and its place in `held`."""


cdef class Projection(Method):
    """Projected gradient steps, which choose the faces."""

    # For each bound and then each constraint: whether the face holds it.
    cdef readonly object held
    cdef int* holds  # the same

    def __init__(self, Iterate iterate, Limits limits):
        super().__init__(iterate, limits, HessianModel(iterate), DUAL)
        self.held = np.zeros(iterate.n + iterate.m, np.int32)
        self.holds = integers_of(self.held, iterate.n + iterate.m)
        self.radius = 1e3
        self.stopping.record()

    def normals(self):
        return to_matrix(self.iterate.jacobian + self.iterate.n, self.iterate.m, self.iterate.n)

    def move_to(self, x):
        copy(self.iterate.n, doubles_of(x, self.iterate.n), self.iterate.trial_x)
        if not (self.iterate.evaluate() and self.iterate.accept()):
            return STALLED
        self.iterate.reported = True
        return self.stopping.record()

    def choose_face(self, bint at_minimum):
        """Make a step, unless the point is `at_minimum` of its face and no constraint should go."""
        cdef Iterate iterate = self.iterate
        cdef Program program = self.subproblem.program
        cdef int* held = self.holds
        cdef int k, stop
        cdef bint leaves = False
        cdef double fraction = 1
        self.subproblem.damping = 3 * iterate.variation or 1
        stop = self.find_step()
        self.subproblem.damping = 0
        if stop != SOLVED:
            return STALLED
        self.test()
        for k in range(iterate.n + iterate.m):
            leaves |= held[k] and not program.side[k] and fabs(program.activity(k, program.x)) > (
                1e-6 * program.norms[k] * self.subproblem.length + program.noise[k])
        if at_minimum and (not leaves or iterate.optimality <= self.limits.tolerances.gradient):
            stop = TOLERANCE
        else:
            stop = GOING
            while fraction * self.subproblem.length > 1e-15:
                if iterate.try_step(self.subproblem.step, fraction) and (
                        iterate.f - iterate.trial_f >= 1e-4 * fraction * self.subproblem.slope
                        and iterate.accept()):
                    iterate.report()
                    break
                fraction *= 0.3
            else:
                if at_minimum:
                    stop = self.conclude()
        for k in range(iterate.n + iterate.m):
            held[k] = self.is_fixed(k) or (program.side[k] != 0 and self.is_at_bound(k))
        self.count_active_set()
        return stop

    def hold(self, int k):
        self.held[k] = True
        self.iterate.count_active(k, True)

    cdef void count_active_set(self) noexcept:
        cdef Py_ssize_t k
        for k in range(self.iterate.n + self.iterate.m):
            self.iterate.count_active(k, self.holds[k])

    def conclude(self):
        self.stall()
        self.radius = 1e3
        return STALLED

    cdef bint is_fixed(self, int k) noexcept:
        cdef Model model = self.model
        if k < model.n:
            return model.lower[k] == model.upper[k]
        return model.constraint_lower[k - model.n] == model.constraint_upper[k - model.n]

    cdef bint is_at_bound(self, int k) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Model model = self.model
        cdef double value
        if k < model.n:
            return iterate.x[k] == model.lower[k] or iterate.x[k] == model.upper[k]
        k -= model.n
        value = iterate.values[1 + k]
        return min(value - model.constraint_lower[k], model.constraint_upper[k] - value) <= (
            1e2 * iterate.noise[1 + k] + 1e-14 * iterate.reach[1 + k])


cdef class Face(Function):
    """The terms at x = origin + basis' (y - start), for a basis with orthonormal rows.

    A point beyond a constraint is never evaluated: if the way to it descends as far as the
    constraint, Blocked is raised, and otherwise the point counts as undefined.
    """

    cdef Model model
    cdef Workspace memory
    cdef object basis_array
    cdef const double* normals
    cdef double* basis
    cdef int* held
    cdef double* origin
    cdef double* start
    cdef double* anchor  # the last iterate
    cdef double anchor_f
    cdef double* x
    cdef double* full
    cdef double* other
    cdef double* weights
    cdef double* matrix
    cdef Projection projection

    def __init__(self, Projection projection, basis, start):
        cdef Model model = projection.model
        cdef Py_ssize_t size = model.n
        super().__init__(len(basis), model.n_terms)
        self.model, self.projection, self.basis_array = model, projection, basis
        self.exact_gradients = model.function.exact_gradients
        self.exact_hessians = model.function.exact_hessians
        self.has_normal_matrix = model.function.has_normal_matrix
        self.memory = Workspace()
        self.normals = projection.iterate.jacobian + size
        self.held = projection.holds
        self.basis = doubles_of(basis, self.n * size)
        self.start = self.memory.copy_of(start, self.n)
        self.origin = self.memory.copy_of(projection.iterate.point(), size)
        self.anchor = self.memory.copy_of(projection.iterate.point(), size)
        self.anchor_f = projection.iterate.f
        self.x = self.memory.doubles(size)
        self.full = self.memory.doubles(size)
        self.other = self.memory.doubles(max(size, model.function.m))
        self.weights = self.memory.doubles(model.function.m)
        self.matrix = self.memory.doubles(size * max(size, model.function.m))

    def follow(self, y, double f, double optimality):
        """The method on the face has reached y: make it an iteration of the whole."""
        self.place(doubles_of(y, self.n))
        if not all_equal(self.model.n, self.x, self.anchor):
            copy(self.model.n, self.x, self.anchor)
            self.anchor_f = f
            self.model.advance()
            self.model.report(self.x, f, optimality, self.projection.iterate.violation)

    def point(self, y):
        self.place(doubles_of(y, self.n))
        return to_vector(self.x, self.model.n)

    cdef void place(self, const double* y) noexcept:
        cdef Py_ssize_t i, size = self.model.n
        copy(size, self.origin, self.x)
        for i in range(self.n):
            axpy(size, y[i] - self.start[i], self.basis + i * size, self.x)

    cdef int blocking(self, double* fraction) noexcept:
        """The first constraint on the way from the anchor to x, or -1."""
        cdef Model model = self.model
        cdef Py_ssize_t i, k, size = model.n
        cdef int first = -1
        cdef double here, change, lower, upper, room, scale, least = 1
        for i in range(size):
            self.full[i] = self.x[i] - self.anchor[i]
        for k in range(size + model.n_constraints):
            if self.held[k]:
                continue
            if k < size:
                here, change, scale = self.anchor[k], self.full[k], 1
                lower, upper = model.lower[k], model.upper[k]
            else:
                here = dot(size, self.normals + (k - size) * size, self.anchor)
                change = dot(size, self.normals + (k - size) * size, self.full)
                lower, upper = model.constraint_lower[k - size], model.constraint_upper[k - size]
                scale = max_norm(size, self.normals + (k - size) * size)
            room = max(upper - here if change > 0 else here - lower, 0)
            if fabs(change) > 1e-13 * scale * max_norm(size, self.full) and (
                    room < least * fabs(change) * (1 - 1e-14)):
                first, least = k, room / fabs(change)
        if first >= 0:
            fraction[0] = least
        return first

    cdef int evaluate(self, const double* y, double* out, bint keep) except -1:
        cdef Model model = self.model
        cdef Py_ssize_t i
        cdef double fraction = 1
        cdef int blocking
        self.place(y)
        blocking = self.blocking(&fraction)
        if blocking < 0 and model.evaluate(self.x, keep) < INFINITY:
            copy(self.m, model.terms, out)
            return 0
        if blocking >= 0:
            copy(model.n, self.anchor, self.x)
            axpy(model.n, fraction, self.full, self.x)
            if blocking < model.n:
                self.x[blocking] = (model.upper[blocking] if self.full[blocking] > 0
                                    else model.lower[blocking])
            if (model.value(self.x) <= self.anchor_f + self.projection.iterate.f_noise
                    and model.gradient(self.full)):
                raise Blocked(to_vector(model.x, model.n), blocking)
        for i in range(self.m):
            out[i] = NAN
        return 0

    cdef double* widened(self, const double* weights) noexcept:
        copy(self.m, weights, self.weights)
        return self.weights

    cdef double* expanded(self, const double* direction) noexcept:
        cdef Py_ssize_t i, size = self.model.n
        clear(size, self.full)
        for i in range(self.n):
            axpy(size, direction[i], self.basis + i * size, self.full)
        return self.full

    cdef int reduce(self, const double* vector, double* out) noexcept:
        cdef Py_ssize_t i, size = self.model.n
        for i in range(self.n):
            out[i] = dot(size, self.basis + i * size, vector)
        return 0

    cdef int reduce_matrix(self, double* out) noexcept:
        cdef Py_ssize_t i, j, size = self.model.n
        for i in range(self.n):
            for j in range(size):
                self.full[j] = dot(size, self.matrix + j * size, self.basis + i * size)
            self.reduce(self.full, out + i * self.n)
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        self.model.weighted_gradient(self.widened(weights), self.full)
        return self.reduce(self.full, out)

    cdef int directional(self, const double* direction, double* out) except -1:
        self.model.directional(self.expanded(direction), self.other)
        copy(self.m, self.other, out)
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef Py_ssize_t row
        self.model.jacobian(self.matrix)
        for row in range(self.m):
            self.reduce(self.matrix + row * self.model.n, out + row * self.n)
        return 0

    cdef int hessian(self, const double* weights, double* out) except -1:
        self.model.weighted_hessian(self.widened(weights), self.matrix)
        return self.reduce_matrix(out)

    cdef int normal_matrix(self, double* out) except -1:
        self.model.normal_matrix(self.matrix)
        return self.reduce_matrix(out)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        self.model.weighted_hessian_product(
            self.widened(weights), self.expanded(direction), self.other)
        return self.reduce(self.other, out)

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Py_ssize_t row, column
        self.model.jacobian(self.matrix)
        for row in range(self.m):
            self.reduce(self.matrix + row * self.model.n, self.other)
            for column in range(self.n):
                add_entry(out, row, column, self.other[column])
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Py_ssize_t row, column
        reduced = np.empty(self.n * self.n)
        cdef double* values = doubles_of(reduced, self.n * self.n)
        self.hessian(weights, values)
        for row in range(self.n):
            for column in range(row + 1):
                add_entry(out, row, column, values[row * self.n + column])
        return 0


cdef bint all_equal(Py_ssize_t n, const double* first, const double* second) noexcept:
    cdef Py_ssize_t i
    for i in range(n):
        if first[i] != second[i]:
            return False
    return True
