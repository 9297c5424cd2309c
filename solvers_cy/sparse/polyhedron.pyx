"""The nearest point of a polyhedron, by methods that change many constraints in one step.

The primal-dual active-set method takes a few steps from a good guess, but it can cycle. A
quadratic penalty method with exact line searches cannot, and then gives it a better guess.
"""

cimport cython
from libc.math cimport INFINITY

from solvers_cy.common.gate cimport SUBPROBLEM, SUBPROBLEM_STEP, Model
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport axpy, copy, max_norm
from solvers_cy.sparse.working_set cimport EXACT_SOFTNESS, WorkingSet

cdef const double ROUND_OFF = 1e-13  # relative; a smaller violation or multiplier counts as none
cdef const double INCONSISTENT = 1e-10  # a relative error that held constraints must not keep
cdef const int MOST_IDLE_EXCHANGES = 8  # exchanges that are no smaller than an earlier one
cdef const int MOST_NEWTON_STEPS = 40  # for one penalty
cdef const int BISECTIONS = 50
cdef tuple SOFTNESSES = (1.0, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10)


@cython.final
cdef class Polyhedron:
    def __init__(self, Model model, SparseMatrix normals):
        self.model, self.memory = model, Workspace()
        self.active = WorkingSet(normals, model.tally)
        self.n, self.size = self.active.n, self.active.size
        self.lower, self.upper = self.memory.doubles(self.size), self.memory.doubles(self.size)
        self.origin, self.point = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.targets, self.values = self.memory.doubles(self.size), self.memory.doubles(self.size)
        self.rates = self.memory.doubles(self.size)

    cdef bint contains(self, const double* vector) noexcept:
        cdef double allowed = self.noise + ROUND_OFF * max_norm(self.n, vector)
        cdef int k
        self.active.measure(vector, self.values)
        for k in range(self.size):
            if not self.lower[k] - allowed <= self.values[k] <= self.upper[k] + allowed:
                return False
        return True

    cdef int project(self, double* vector) except -1:
        cdef int* side = self.active.side
        cdef int k
        copy(self.n, vector, self.origin)
        self.n_steps = 0
        for k in range(self.size):
            if self.lower[k] == self.upper[k]:
                side[k] = side[k] or 1
            elif (self.upper[k] if side[k] < 0 else -self.lower[k]) == INFINITY:
                side[k] = 0
        cdef bint solved = self.exchange(vector)
        if not solved:
            self.follow_penalties(vector)
            solved = self.exchange(vector)
        if self.model.topics & SUBPROBLEM:
            self.model.detail(SUBPROBLEM, "subproblem", {
                "steps": self.n_steps, "active": self.active.n_held, "solved": int(solved),
                "point": to_vector(vector, self.n)})
        return solved

    cdef int solve(self, double softness, double* out) except -1:
        """The nearest point on the working set. False if its equations contradict each other."""
        cdef WorkingSet active = self.active
        cdef int k
        for k in range(self.size):
            self.targets[k] = self.lower[k] if active.side[k] > 0 else self.upper[k]
        active.factor(softness)
        copy(self.n, self.origin, out)
        cdef double error = active.meet(self.targets, out)
        self.n_steps += 1
        if self.model.topics & SUBPROBLEM_STEP:
            self.model.detail(SUBPROBLEM_STEP, "subproblem step", {
                "active": active.n_held, "error": error, "point": to_vector(out, self.n)})
        return error <= self.noise + INCONSISTENT * max_norm(self.n, out) + 0.01 * ROUND_OFF * (
            max_norm(self.n, self.origin))

    cdef int exchange(self, double* out) except -1:
        """Add all violated constraints, and drop all whose multipliers have the wrong sign."""
        cdef int* side = self.active.side
        cdef const double* multipliers = self.active.multipliers
        cdef int k, n_changes, fewest = self.size + 1, n_idle = 0
        cdef double allowed, negligible = ROUND_OFF * max_norm(self.n, self.origin)
        cdef bint is_consistent
        while n_idle < MOST_IDLE_EXCHANGES:
            is_consistent = self.solve(EXACT_SOFTNESS, out)
            self.active.measure(out, self.values)
            allowed = self.noise + ROUND_OFF * max_norm(self.n, out)
            n_changes = 0
            for k in range(self.size):
                if not side[k]:
                    side[k] = (self.values[k] < self.lower[k] - allowed) - (
                        self.values[k] > self.upper[k] + allowed)
                    n_changes += side[k] != 0
                elif side[k] * multipliers[k] < -negligible and self.lower[k] < self.upper[k]:
                    side[k] = 0
                    n_changes += 1
            if n_changes == 0:
                return is_consistent
            n_idle = 0 if n_changes < fewest else n_idle + 1
            fewest = min(fewest, n_changes)
        return False

    cdef int follow_penalties(self, double* step) except -1:
        """Newton's method on the distance plus ever stiffer penalties. It leaves a working set."""
        cdef double softness, slope, curvature, short, far, length
        cdef int i
        copy(self.n, self.origin, self.point)
        self.hold_violated()
        for softness in SOFTNESSES:
            for _ in range(MOST_NEWTON_STEPS):
                self.solve(softness, step)
                axpy(self.n, -1, self.point, step)
                self.active.measure(step, self.rates)
                slope = curvature = 0
                for i in range(self.n):
                    slope += (self.point[i] - self.origin[i]) * step[i]
                    curvature += step[i] * step[i]
                short, far = 0, 1
                for _ in range(BISECTIONS):
                    length = 0.5 * (short + far)
                    if slope + length * curvature + self.penalty_slope(length, softness) > 0:
                        far = length
                    else:
                        short = length
                axpy(self.n, far, step, self.point)
                if self.hold_violated() == 0:
                    break
        return 0

    cdef int hold_violated(self) noexcept:
        """Make those at `point` the working set, and count the changes."""
        cdef int k, side, n_changes = 0
        self.active.measure(self.point, self.values)
        for k in range(self.size):
            side = 1 if self.lower[k] == self.upper[k] else (
                (self.values[k] < self.lower[k]) - (self.values[k] > self.upper[k]))
            n_changes += side != self.active.side[k]
            self.active.side[k] = side
        return n_changes

    cdef double penalty_slope(self, double length, double softness) noexcept:
        cdef double value, total = 0
        cdef int k
        for k in range(self.size):
            value = self.values[k] + length * self.rates[k]
            total += (value - min(max(value, self.lower[k]), self.upper[k])) * self.rates[k]
        return total / softness
