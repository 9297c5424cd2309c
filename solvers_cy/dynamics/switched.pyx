"""A right-hand side whose switches are locked, so that it is smooth within a step."""

from libc.math cimport INFINITY

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of, to_vector
from solvers_cy.core.vectors cimport all_finite, clear, copy
from solvers_cy.dynamics.branches cimport (
    FREE, LOCKED, RECORDING, Branches, Pattern, copy_margins, margin_at,
)

import numpy as np


cdef class Mode:
    def __init__(self, Pattern pattern):
        self.pattern, self.n_margins = pattern, 2 * pattern.size

    cdef int evaluate(self, Switched owner, const double* z, double* out, bint keep) except -1:
        return owner.follow(self.pattern, z, out, keep, owner.is_probing)

    cdef int jacobian_entries(self, Switched owner, Entries out) except -1:
        return owner.function.jacobian_entries(out)

    cdef int margins(self, Switched owner, const double* z, double* out) except -1:
        owner.update_arguments(self.pattern, z)
        copy_margins(self.pattern, out)
        return 0

    cdef Pattern pattern_of(self, Py_ssize_t* index):
        return self.pattern


cdef class Switched(Function):
    def __init__(self, Function function, Branches branches, Py_ssize_t n_states):
        super().__init__(function.n, function.m)
        self.exact_gradients, self.exact_hessians = function.exact_gradients, False
        self.function, self.branches, self.n_states = function, branches, n_states
        self.earliest, self.latest = -INFINITY, INFINITY
        self.tally, self.memory = Tally(), Workspace()
        self.values, self.point = self.memory.doubles(self.m), self.memory.doubles(self.n)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        return self.function.attach(tally, lower, upper)

    cdef int evaluate(self, const double* z, double* out, bint keep) except -1:
        if self.mode is None:
            self.release()
            return self.function.evaluate(z, out, keep)
        return self.mode.evaluate(self, z, out, keep)

    cdef int jacobian_entries(self, Entries out) except -1:
        if self.mode is None:
            return self.function.jacobian_entries(out)
        return self.mode.jacobian_entries(self, out)

    cdef int gradient(self, const double* weights, double* out) except -1:
        if self.mode is None or not self.mode.n_surfaces:
            return self.function.gradient(weights, out)
        return Function.gradient(self, weights, out)

    cdef void release(self) noexcept:
        self.mode, self.branches.trace.use, self.branches.trace.is_probe = None, FREE, False

    cdef Pattern record(self, const double* z, bint is_probe):
        cdef Pattern pattern = None
        while pattern is None or pattern.size < self.n_switches:
            pattern = Pattern(self.n_switches)
            self.branches.use(pattern, RECORDING, is_probe)
            self.tally.values += 1
            self.function.evaluate(z, self.values, False)
            self.n_switches = self.branches.trace.position
        pattern.size, self.branches.trace.use = self.n_switches, FREE
        return pattern

    cdef int follow(
        self, Pattern pattern, const double* z, double* out, bint keep, bint is_probe
    ) except -1:
        self.branches.use(pattern, LOCKED, is_probe)
        self.function.evaluate(z, out, keep)
        if all_finite(self.m, out):
            return 0
        self.branches.trace.use, self.branches.trace.is_probe = FREE, True
        self.tally.values += 1
        return self.function.evaluate(z, out, keep)

    cdef int update_arguments(self, Pattern pattern, const double* z) except -1:
        self.branches.use(pattern, LOCKED, True)
        self.tally.values += 1
        return self.function.evaluate(z, self.values, False)

    cdef int differentiate_margins(
        self, Pattern pattern, Py_ssize_t count, const int* indices, const double* z,
        const double* steps, double* out
    ) except -1:
        cdef Py_ssize_t j, k, n = self.n
        cdef double above, below
        cdef bint is_time
        clear(count * n, out)
        copy(n, z, self.point)
        for j in range(n):
            is_time = j == n - 1
            above = min(z[j] + steps[j], self.latest if is_time else INFINITY)
            below = max(z[j] - steps[j], self.earliest if is_time else -INFINITY)
            if not above > below:
                continue
            self.tally.pulse()
            self.point[j] = above
            self.update_arguments(pattern, self.point)
            for k in range(count):
                out[k * n + j] = margin_at(pattern, indices[k])
            self.point[j] = below
            self.update_arguments(pattern, self.point)
            for k in range(count):
                out[k * n + j] = (out[k * n + j] - margin_at(pattern, indices[k])) / (above - below)
            self.point[j] = z[j]
        return 0

    # The same from Python, on float64 arrays.

    def pattern_at(self, z):
        return self.record(doubles_of(z, self.n), True)

    def rates_at(self, Pattern pattern, z):
        """With the locked branches alone, so they may be NaN."""
        self.update_arguments(pattern, doubles_of(z, self.n))
        return to_vector(self.values, self.n_states)

    def margins_at(self, Pattern pattern, z):
        out = np.empty(2 * pattern.size)
        self.update_arguments(pattern, doubles_of(z, self.n))
        copy_margins(pattern, doubles_of(out, 0))
        return out

    def normals_at(self, Pattern pattern, indices, z, steps):
        indices, out = np.array(indices, np.int32), np.empty((len(indices), self.n))
        self.differentiate_margins(
            pattern, len(indices), integers_of(indices, 0), doubles_of(z, self.n),
            doubles_of(steps, self.n), doubles_of(out, 0))
        return out
