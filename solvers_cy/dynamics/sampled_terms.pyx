"""The terms of a fit, computed from the solution of differential equations at given times."""

cimport cython
from libc.math cimport NAN

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, integers_of
from solvers_cy.core.vectors cimport copy
from solvers_cy.derivatives.checkpoint cimport Checkpoint
from solvers_cy.derivatives.tape cimport times
from solvers_cy.dynamics.nearby cimport is_nearby
from solvers_cy.dynamics.sampler cimport Sampler

import numpy as np


@cython.final
cdef class FixedState(Function):
    """An initial state that depends on none of the `n` parameters."""

    cdef Workspace memory
    cdef double* state

    def __init__(self, Py_ssize_t n, state):
        super().__init__(n, len(state))
        self.memory = Workspace()
        self.state = self.memory.copy_of(state, self.m)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        copy(self.m, self.state, out)
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        return 0


@cython.final
cdef class SampledTerms(Function):
    """A term for each of `instants`, in any order, as functions of the sampler's parameters.

    `term` is a function of the states, the parameters and the time, and finds its own number, from
    1, in `index`. A term whose time the integration does not reach is NaN. `checkpoint` undoes
    what a run leaves in the code of the rates, so that no run depends on an earlier one.
    """

    cdef Sampler sampler
    cdef Function term
    cdef Checkpoint checkpoint
    cdef object arrays
    cdef int* index
    cdef int* slots  # of each term, among the distinct times
    cdef double start
    cdef Py_ssize_t n_states, n_times
    cdef bint has_point
    cdef Workspace memory
    cdef double* distinct_times
    cdef double* samples
    cdef double* z
    cdef double* by_z
    cdef double* point
    cdef double* matrix  # the Jacobian at the point

    def __init__(self, Sampler sampler, Function term, index, double start, instants,
                 Checkpoint checkpoint, bint with_derivatives):
        super().__init__(sampler.n_parameters, len(instants))
        self.exact_gradients, self.exact_hessians = with_derivatives, False
        self.sampler, self.term, self.start, self.checkpoint = sampler, term, start, checkpoint
        distinct, slots = np.unique(instants, return_inverse=True)
        self.arrays = index, slots.astype(np.int32)
        self.index, self.slots = integers_of(index, 1), integers_of(self.arrays[1], self.m)
        self.n_states, self.n_times = sampler.n_states, len(distinct)
        self.memory = Workspace()
        self.distinct_times = self.memory.copy_of(distinct, self.n_times)
        self.samples = self.memory.doubles(
            self.n_times * self.n_states * (1 + self.n * with_derivatives))
        self.z, self.by_z = self.memory.doubles(term.n), self.memory.doubles(term.n)
        self.point = self.memory.doubles(self.n)
        self.matrix = self.memory.doubles(self.m * self.n * with_derivatives)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.sampler.stop_tally = tally
        return 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        # A value that may be compared with the kept one to the last digits needs the same steps.
        cdef bint is_forward = self.exact_gradients and (
            keep or self.has_point and is_nearby(self.n, x, self.point))
        cdef Py_ssize_t k, n_reached = self.sample(x, is_forward)
        keep &= self.exact_gradients
        if is_forward and n_reached < self.n_times:  # only the sensitivities may have failed
            is_forward, n_reached = False, self.sample(x, False)
        if keep:
            copy(self.n, x, self.point)
            self.has_point = True
            for k in range(self.m * self.n):
                self.matrix[k] = NAN
        copy(self.n, x, self.z + self.n_states)
        for k in range(self.m):
            out[k] = NAN
            if self.slots[k] < n_reached:
                self.evaluate_term(k, out + k, is_forward, keep and is_forward)
        return 0

    cdef Py_ssize_t sample(self, const double* x, bint is_forward) except -1:
        self.checkpoint.save()
        try:
            return self.sampler.run(
                x, self.start, self.distinct_times, self.n_times, is_forward, self.samples)
        finally:
            self.checkpoint.restore()

    cdef int evaluate_term(self, Py_ssize_t k, double* out, bint is_forward, bint keep) except -1:
        cdef Py_ssize_t i, j, n_states = self.n_states
        cdef const double* row = self.samples + self.slots[k] * n_states * (1 + self.n * is_forward)
        cdef double* gradient = self.matrix + k * self.n
        cdef double one = 1
        copy(n_states, row, self.z)
        self.z[n_states + self.n], self.index[0] = self.distinct_times[self.slots[k]], k + 1
        self.term.evaluate(self.z, out, keep)
        if not keep:
            return 0
        self.term.gradient(&one, self.by_z)
        copy(self.n, self.by_z + n_states, gradient)
        for i in range(n_states):
            if self.by_z[i] != 0:
                for j in range(self.n):
                    gradient[j] += times(self.by_z[i], row[(j + 1) * n_states + i])
        return 0

    cdef int jacobian(self, double* out) except -1:
        copy(self.m * self.n, self.matrix, out)
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Py_ssize_t k, j
        for k in range(self.m):
            for j in range(self.n):
                add_entry(out, k, j, self.matrix[k * self.n + j])
        return 0
