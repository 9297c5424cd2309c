"""Hessians of a Lagrangian that need no second derivatives."""

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix, add_entry
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, scale
from solvers_cy.sparse.updates cimport UNWEIGHTED, Elements, Projection, add_diagonal

import numpy as np


cdef class SecantHessian:
    cdef int observe(self, Entries jacobian) except -1:
        return 0

    cdef int remember(self) except -1:
        return 0

    cdef int update(self, const double* step, const double* change) except -1:
        raise NotImplementedError

    cdef int add_entries(self, const double* weights, Entries out) except -1:
        raise NotImplementedError

    cdef void reset(self) noexcept:
        pass


cdef class LimitedMemory(SecantHessian):
    """BFGS from a multiple of the identity, with two dense rows for each step remembered."""

    cdef Workspace memory
    cdef int n, capacity, count, oldest
    cdef double diagonal
    cdef double* steps
    cdef double* changes
    cdef double* product

    def __init__(self, int n, int n_columns, int capacity):
        self.n, self.capacity = n, capacity
        self.rows = SparseMatrix(2 * self.capacity, n_columns)
        self.rows.adopt(np.arange(2 * self.capacity + 1, dtype=np.int32) * np.int32(n),
                        np.tile(np.arange(n, dtype=np.int32), 2 * self.capacity))
        self.memory = Workspace()
        self.row_weights = self.memory.doubles(2 * self.capacity)
        self.steps = self.memory.doubles(self.capacity * n)
        self.changes = self.memory.doubles(self.capacity * n)
        self.product = self.memory.doubles(n)
        self.reset()

    cdef void reset(self) noexcept:
        self.count = self.oldest = 0
        self.diagonal = 1
        clear(2 * self.capacity, self.row_weights)

    cdef void multiply(self, int n_rows, const double* vector, double* out) noexcept:
        cdef int k
        cdef double* row
        copy(self.n, vector, out)
        scale(self.n, self.diagonal, out)
        for k in range(n_rows):
            row = self.rows.values + k * self.n
            axpy(self.n, self.row_weights[k] * dot(self.n, row, vector), row, out)

    cdef int update(self, const double* step, const double* change) except -1:
        cdef int k, slot, n = self.n
        cdef double* stored
        cdef double* row
        self.multiply(2 * self.count, step, self.product)
        cdef double expected = dot(n, step, self.product), found = dot(n, step, change), share = 1
        if not expected > 0:
            return 0
        if found <= 0:  # damping such a change again and again would blow the matrix up
            share = 0
        elif found < 0.2 * expected and self.count > 0:  # Powell's damping
            share = 0.8 * expected / (expected - found)
        slot = (self.oldest + self.count) % self.capacity
        if self.count == self.capacity:
            self.oldest = (self.oldest + 1) % self.capacity
        else:
            self.count += 1
        stored = self.changes + slot * n
        copy(n, step, self.steps + slot * n)
        for k in range(n):
            stored[k] = share * change[k] + (1 - share if share else 0.2) * self.product[k]
        self.diagonal = dot(n, step, stored) / dot(n, step, step)
        for k in range(self.count):
            slot = (self.oldest + k) % self.capacity
            step, row = self.steps + slot * n, self.rows.values + 2 * k * n
            self.multiply(2 * k, step, row)
            copy(n, self.changes + slot * n, row + n)
            expected = dot(n, step, row)
            self.row_weights[2 * k] = -1 / expected if expected > 0 else 0
            self.row_weights[2 * k + 1] = 1 / dot(n, step, row + n)
        return 0

    cdef int add_entries(self, const double* weights, Entries out) except -1:
        return add_diagonal(out, self.n, self.diagonal)


cdef class Marwill(SecantHessian):
    """Marwill's projection on a pattern that has all of its diagonal."""

    cdef Projection projection
    cdef bint fresh

    def __init__(self, SparseMatrix pattern):
        self.rows = SparseMatrix(0, pattern.n_rows)
        self.projection = Projection(pattern, False, 0)
        self.reset()

    cdef void reset(self) noexcept:
        self.projection.set_identity(1)
        self.fresh = True

    cdef int update(self, const double* step, const double* change) except -1:
        cdef int n = self.rows.n_columns
        if self.fresh and dot(n, step, change) > 0:
            self.projection.set_identity(dot(n, step, change) / dot(n, step, step))
        self.fresh = False
        self.projection.size(step, change)
        self.projection.update(step, change)
        return 0

    cdef int add_entries(self, const double* weights, Entries out) except -1:
        cdef SparseMatrix matrix = self.projection.matrix
        cdef int row, k
        for row in range(matrix.n_rows):
            for k in range(matrix.starts[row], matrix.starts[row + 1]):
                add_entry(out, row, matrix.columns[k], matrix.values[k])
        return 0


cdef class Partitioned(SecantHessian):
    """An approximate Hessian for each of the model's functions."""

    cdef Elements elements
    cdef bint fresh

    def __init__(self, Model model, int formula):
        self.elements = Elements(SparseMatrix(model.function.m, model.n), formula)
        self.fresh = True

    cdef int observe(self, Entries jacobian) except -1:
        return self.elements.jacobian.assemble(jacobian)

    cdef int remember(self) except -1:
        return self.elements.remember()

    cdef int update(self, const double* step, const double* change) except -1:
        self.fresh = False
        return self.elements.update(UNWEIGHTED, step, NULL, NULL, NULL, False)

    cdef int add_entries(self, const double* weights, Entries out) except -1:
        add_diagonal(out, self.elements.jacobian.n_columns, self.fresh)
        return self.elements.add_to(out, weights)
