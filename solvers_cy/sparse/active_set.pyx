"""Sparse linear constraints for the drivers, directions and matrices that know only bounds.

The working set holds the active constraints that the gradient presses against, directions lie in
its null space, and a trial is projected onto the feasible set. So one iteration can add and delete
any number of constraints.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs

from solvers_cy.common.gate cimport ACTIVE_SET, Model
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, norm, scale
from solvers_cy.dense.parts cimport Curvature, Iterate
from solvers_cy.sparse.hessians cimport SparseCurvature
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.polyhedron cimport Polyhedron
from solvers_cy.sparse.working_set cimport EXACT_SOFTNESS, WorkingSet

import numpy as np

cdef const double ACTIVE = 1e-12  # a relative slack that counts as none
cdef const int MOST_FAILURES = 3  # of projections, which are costly when they fail
cdef const int MOST_REDUCTIONS = 30  # of a step that the constraints bend
cdef const double SUFFICIENT = 0.1  # of the decrease that the slope promises for a bent step


cdef class FeasibleIterate(Iterate):
    """With `projects_change`, the gradient's change is that of the reduced gradient."""

    cdef SparseMatrix normals
    cdef Polyhedron cone  # the feasible directions at x
    cdef Polyhedron steps  # the feasible steps from x that keep the working set
    cdef WorkingSet working
    cdef int size, n_failures
    cdef bint projects_change
    cdef double* lengths  # of each constraint's normal
    cdef double* lower  # of the constraints with unit normals
    cdef double* upper
    cdef double* values
    cdef double* magnitudes  # of the terms of each value
    cdef double* forces  # the multipliers of the unit normals
    cdef double* projected
    cdef double* work
    cdef double* image
    cdef int* counted  # the last working set

    def __init__(self, Model model, SparseMatrix rows, bint projects_change):
        cdef int k, row, first, count, n = model.n
        Iterate.__init__(self, model)
        self.held, self.projects_change, self.size = NULL, projects_change, n + rows.n_rows
        self.lengths, self.values = self.memory.doubles(self.size), self.memory.doubles(self.size)
        self.lower, self.upper = self.memory.doubles(self.size), self.memory.doubles(self.size)
        self.magnitudes, self.forces = (
            self.memory.doubles(self.size), self.memory.doubles(self.size))
        self.counted = self.memory.integers(self.size)
        self.projected, self.work = self.memory.doubles(n), self.memory.doubles(n)
        self.image = self.memory.doubles(n)
        self.normals = SparseMatrix(rows.n_rows, n)
        self.normals.adopt(rows.start_array, rows.column_array)
        for k in range(n):
            self.lengths[k], self.lower[k], self.upper[k] = 1, model.lower[k], model.upper[k]
        for row in range(rows.n_rows):
            k, first, count = n + row, rows.starts[row], rows.starts[row + 1] - rows.starts[row]
            self.lengths[k] = norm(count, rows.values + first) or 1
            axpy(count, 1 / self.lengths[k], rows.values + first, self.normals.values + first)
            self.lower[k] = model.constraint_lower[row] / self.lengths[k]
            self.upper[k] = model.constraint_upper[row] / self.lengths[k]
        self.cone, self.steps = Polyhedron(model, self.normals), Polyhedron(model, self.normals)
        self.working = self.cone.active

    def nearest_feasible(self, start):
        """None if there seems to be no feasible point."""
        cdef Polyhedron steps = self.steps
        copy(self.n, doubles_of(start, self.n), self.x)
        for _ in range(2):  # the second pass removes the rounding of a long way
            self.measure()
            clear(self.n, self.work)
            steps.noise = 100 * DBL_EPSILON * max_norm(self.size, self.magnitudes)
            if not (steps.contains(self.work) or steps.project(self.work)):
                return None
            self.place(self.work)
            copy(self.n, self.trial, self.x)
        return self.point()

    def multipliers(self):
        """Of the constraints, and of the bounds."""
        cdef int k
        for k in range(self.size):
            self.values[k] = self.forces[k] / self.lengths[k]
            if self.working.side[k] * self.values[k] < 0 and self.lower[k] < self.upper[k]:
                self.values[k] = 0
        return to_vector(self.values + self.n, self.size - self.n), to_vector(self.values, self.n)

    cdef void renew(self, const double* start, double* extent) noexcept:
        cdef int k
        Iterate.renew(self, start, extent)
        self.measure()
        self.n_failures = 0
        self.steps.noise = 0
        for k in range(self.size):
            self.working.side[k] = self.counted[k] = 0
            self.cone.lower[k], self.cone.upper[k] = -INFINITY, INFINITY
            self.admit_zero(k)

    cdef void measure(self) noexcept:
        """The room of each constraint at x."""
        cdef SparseMatrix normals = self.normals
        cdef int k, entry, n = self.n
        self.working.measure(self.x, self.values)
        for k in range(self.size):
            self.steps.lower[k] = self.lower[k] - self.values[k]
            self.steps.upper[k] = self.upper[k] - self.values[k]
            self.magnitudes[k] = fabs(self.x[k]) if k < n else 0
        for k in range(normals.n_rows):
            for entry in range(normals.starts[k], normals.starts[k + 1]):
                self.magnitudes[n + k] += fabs(
                    normals.values[entry] * self.x[normals.columns[entry]])

    cdef void admit_zero(self, int k) noexcept:
        """A violation by rounding need only not get worse."""
        self.steps.lower[k] = min(self.steps.lower[k], 0)
        self.steps.upper[k] = max(self.steps.upper[k], 0)

    cdef int accept(self, double f) except -1:
        Iterate.accept(self, f)
        if self.projects_change and self.n_steps > 1:
            self.mask(self.change)
        return self.classify()

    cdef int classify(self) except -1:
        """The projection of -gradient on the feasible directions chooses the working set. Its
        multipliers have the right signs even where the active constraints are dependent."""
        cdef Polyhedron cone = self.cone, steps = self.steps
        cdef int* side = self.working.side
        cdef double slack, travelled = max_norm(self.n, self.step)
        cdef double negligible = 10 * DBL_EPSILON * max_norm(self.n, self.gradient)
        cdef bint at_lower, at_upper
        cdef int k
        self.measure()
        for k in range(self.size):
            slack = ACTIVE * (self.magnitudes[k] + travelled)
            at_lower = side[k] > 0 or steps.lower[k] >= -slack or self.lower[k] == self.upper[k]
            at_upper = side[k] < 0 or steps.upper[k] <= slack or self.lower[k] == self.upper[k]
            if not side[k]:  # one that has only now been met is likely to stay
                side[k] = 1 if at_lower and cone.lower[k] < 0 else -(at_upper and cone.upper[k] > 0)
            cone.lower[k] = 0 if at_lower else -INFINITY
            cone.upper[k] = 0 if at_upper else INFINITY
        self.reduced = self.projected
        for k in range(self.n):
            self.reduced[k] = -self.gradient[k]
        if not self.project(cone, self.reduced):  # the method stalls, on all that is active
            self.n_failures = MOST_FAILURES
            for k in range(self.size):
                side[k] = 1 if cone.lower[k] == 0 else -(cone.upper[k] == 0)
            self.working.factor(EXACT_SOFTNESS)
            for k in range(self.n):
                self.reduced[k] = -self.gradient[k]
            self.mask(self.reduced)
        scale(self.n, -1, self.reduced)
        self.optimality = max_norm(self.n, self.reduced)
        copy(self.size, self.working.multipliers, self.forces)
        for k in range(self.size):
            self.admit_zero(k)
            # Holding a constraint with no multiplier would free a chain of them only one by one.
            if fabs(self.forces[k]) <= negligible and self.lower[k] < self.upper[k]:
                side[k] = 0
            if side[k]:
                steps.lower[k] = steps.upper[k] = 0
        self.working.factor(EXACT_SOFTNESS)
        return self.count_changes()

    cdef int count_changes(self) except -1:
        cdef const int* side = self.working.side
        cdef int k, added = 0, deleted = 0
        for k in range(self.size):
            if side[k] != self.counted[k]:
                added += side[k] != 0
                deleted += self.counted[k] != 0
                self.counted[k] = side[k]
        self.model.tally.additions += added
        self.model.tally.deletions += deleted
        if self.model.topics & ACTIVE_SET and added + deleted:
            multipliers, bound_multipliers = self.multipliers()
            self.model.detail(ACTIVE_SET, "active set", {
                "added": added, "deleted": deleted, "constraints": np.flatnonzero(multipliers) + 1,
                "bounds": np.flatnonzero(bound_multipliers) + 1, "multipliers": multipliers})
        return 0

    cdef int project(self, Polyhedron onto, double* vector) except -1:
        if self.n_failures >= MOST_FAILURES:
            return False
        cdef bint found = onto.project(vector)
        self.n_failures += not found
        return found

    cdef void mask(self, double* vector) noexcept:
        self.working.meet(NULL, vector)

    cdef int project_step(self, const double* direction, double length, double* out) except -1:
        """The feasible step that is nearest to length * direction; false if none was found."""
        cdef int k
        for k in range(self.n):
            out[k] = length * direction[k]
        self.clipped = not self.steps.contains(out)
        if not self.clipped:
            return True
        for k in range(self.size):
            self.steps.active.side[k] = self.working.side[k]
        return self.project(self.steps, out)

    cdef void place(self, const double* step) noexcept:
        """trial = x + step, exactly on the bounds that it meets."""
        cdef double near, value
        cdef int i
        for i in range(self.n):
            value, near = self.x[i] + step[i], ACTIVE * fabs(step[i])
            self.trial[i] = (self.lower[i] if value <= self.lower[i] + near else
                             self.upper[i] if value >= self.upper[i] - near else value)

    cdef double try_step(self, const double* direction, double length, bint keep) except? -1:
        if not self.project_step(direction, length, self.work):
            return INFINITY
        self.place(self.work)
        self.away = True
        cdef double f = self.model.value(self.trial) if keep else self.model.value_only(self.trial)
        self.n_undefined += f == INFINITY
        return f

    cdef const double* tangent(self, const double* direction, double* work) noexcept:
        if not self.clipped:
            return direction
        copy(self.n, direction, work)
        self.steps.active.meet(NULL, work)
        return work

    cdef double corner(self, const double* direction) noexcept:
        cdef double room, first = INFINITY
        cdef int k
        self.working.measure(direction, self.values)
        for k in range(self.size):
            if self.values[k] > 0 and self.cone.upper[k] > 0:
                room = self.steps.upper[k]
            elif self.values[k] < 0 and self.cone.lower[k] < 0:
                room = self.steps.lower[k]
            else:
                continue
            if room != 0:
                first = min(first, room / self.values[k])
        return first

    cdef double confine(self, double* step, Curvature curvature) except? -1:
        """Search back along the projected path until the model falls enough."""
        cdef double slope, decrease = 0, length = 1, corner
        if self.steps.contains(step):
            return NAN
        corner = self.corner(step)
        for _ in range(MOST_REDUCTIONS):
            if self.project_step(step, length, self.work):
                curvature.multiply(self, self.work, self.image)
                slope = dot(self.n, self.reduced, self.work)
                decrease = -slope - 0.5 * dot(self.n, self.work, self.image)
                if decrease > max(-SUFFICIENT * slope, 0):
                    copy(self.n, self.work, step)
                    return decrease
            length = max(length / 3, corner) if length > corner else length / 3
        return 0


cdef class FactoredOnFace(Curvature):
    """A sparse matrix whose factors are those of its KKT system with the working set."""

    cdef SparseCurvature matrix
    cdef WorkingSet working
    cdef KktSystem system
    cdef double* solution
    cdef bint is_loaded

    def __init__(self, FeasibleIterate at, SparseCurvature matrix):
        Curvature.__init__(self, at.n)
        self.matrix, self.working = matrix, at.working
        self.system = KktSystem(at.n, matrix.hessian, matrix.terms, at.working.rows, at.model.tally)
        self.system.weights, self.system.held = matrix.system.weights, at.working.held
        self.solution = self.memory.doubles(at.size)

    cdef void renew(self) noexcept:
        self.matrix.renew()

    cdef int refresh(self, Iterate at) except -1:
        return self.changed(self.matrix.refresh(at))

    cdef int update(self, Iterate at) except -1:
        return self.changed(self.matrix.update(at))

    cdef int restart(self, Iterate at) except -1:
        return self.changed(self.matrix.restart(at))

    cdef int changed(self, int answer) noexcept:
        self.sized, self.is_loaded = self.matrix.sized, False
        return answer

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        return self.matrix.multiply(at, vector, out)

    cdef int diagonal(self, Iterate at, double* out) except -1:
        return self.matrix.diagonal(at, out)

    cdef int factor(self, Iterate at, double shift) except -1:
        cdef KktSystem system = self.system
        cdef int k
        if not self.is_loaded:
            system.load()
            self.is_loaded = True
        cdef double softness = EXACT_SOFTNESS / (system.largest_entry() + shift or 1)
        for k in range(system.m):
            system.row_diagonal[k] = softness if self.working.held[self.n + k] else 1
        at.model.tally.pulse()
        return system.factor(shift, 0) == RIGHT

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        copy(self.n, vector, self.solution)
        clear(self.system.m, self.solution + self.n)
        self.system.solve(self.solution)
        copy(self.n, self.solution, out)
        at.mask(out)
        return 0
