"""Orthogonal projection onto sparse linear equations, which may be dependent."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, max_norm
from solvers_cy.sparse.kkt cimport KktSystem

cdef const int MOST_REFINING_STEPS = 10


@cython.final
cdef class WorkingSet:
    def __init__(self, SparseMatrix normals, Tally tally):
        self.n, self.m = normals.n_columns, normals.n_rows
        self.size = self.n + self.m
        self.normals, self.tally, self.memory = normals, tally, Workspace()
        self.rows = SparseMatrix(self.m, self.n)
        self.rows.adopt(normals.start_array, normals.column_array)
        self.system = KktSystem(self.n, None, None, self.rows, tally)
        self.side = self.memory.integers(self.size)
        self.held = <unsigned char*>self.memory.take(self.size, 1)
        self.multipliers = self.memory.doubles(self.size)
        self.errors, self.work = self.memory.doubles(self.size), self.memory.doubles(self.size)

    cdef int factor(self, double softness) except -1:
        cdef int i, k, row
        cdef bint changed = softness != self.softness
        for k in range(self.size):
            changed |= self.held[k] != (self.side[k] != 0)
            self.held[k] = self.side[k] != 0
        if not changed:
            return 0
        self.softness = 0  # so that factors which a stop interrupts are not used
        self.n_held, self.has_rows = 0, False
        for i in range(self.n):
            self.system.diagonal[i] = 1 + self.held[i] / softness
            self.n_held += self.held[i]
        for row in range(self.m):
            self.system.row_diagonal[row] = softness if self.held[self.n + row] else 1
            self.n_held += self.held[self.n + row]
            self.has_rows |= self.held[self.n + row]
            for k in range(self.rows.starts[row], self.rows.starts[row + 1]):
                self.rows.values[k] = self.normals.values[k] * self.held[self.n + row]
        self.tally.pulse()
        if self.has_rows:
            self.system.load()
            self.system.factor(0, 0)
        self.softness = softness
        return 0

    cdef void measure(self, const double* vector, double* out) noexcept:
        copy(self.n, vector, out)
        self.normals.multiply(vector, out + self.n)

    cdef double meet(self, const double* targets, double* vector) noexcept:
        cdef double first = max_norm(self.n, vector), previous = INFINITY
        cdef double error = self.measure_errors(targets, vector)
        cdef int k
        clear(self.size, self.multipliers)
        if self.softness > EXACT_SOFTNESS:
            self.correct(vector)
            return self.measure_errors(targets, vector)
        for _ in range(MOST_REFINING_STEPS):
            if error <= 4 * DBL_EPSILON * max_norm(self.n, vector) or not error < 0.5 * previous:
                break
            self.correct(vector)
            if max_norm(self.n, vector) <= 4 * DBL_EPSILON * first:  # only rounding is left
                clear(self.n, vector)
            previous, error = error, self.measure_errors(targets, vector)
        for k in range(self.n):
            if self.held[k]:
                vector[k] = 0 if targets == NULL else targets[k]
        return error

    cdef double measure_errors(self, const double* targets, const double* vector) noexcept:
        cdef double largest = 0
        cdef int k
        self.measure(vector, self.errors)
        for k in range(self.size):
            self.errors[k] = (
                (0 if targets == NULL else targets[k]) - self.errors[k] if self.held[k] else 0)
            largest = max(largest, fabs(self.errors[k]))
        return largest

    cdef void correct(self, double* vector) noexcept:
        """The least change that removes `errors`, as far as the softness lets it."""
        cdef double* change = self.work
        cdef int k, n = self.n
        copy(self.size, self.errors, change)
        for k in range(n):
            change[k] /= self.softness if self.has_rows else 1 + self.softness
        if self.has_rows:
            self.system.factors.solve_refined(change, 1e-13)
        axpy(n, 1, change, vector)
        axpy(self.m, -1, change + n, self.multipliers + n)
        self.rows.multiply_transposed(change + n, self.errors)
        for k in range(n):
            if self.held[k]:
                self.multipliers[k] += change[k] + self.errors[k]
