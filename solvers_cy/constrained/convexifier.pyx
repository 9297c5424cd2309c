"""A positive definite Hessian for a program whose own is not."""

from libc.math cimport INFINITY, fabs

from solvers_cy.common.factorizations cimport GillMurray
from solvers_cy.constrained.program cimport Program
from solvers_cy.core.vectors cimport axpy, copy


cdef class Convexifier:
    """The program has at most `capacity` columns, of which the first are the variables."""

    def __init__(self, Program program, Py_ssize_t n_variables, Py_ssize_t capacity):
        self.program, self.n_variables = program, n_variables
        self.modification = GillMurray(capacity)
        self.original = program.memory.doubles(capacity * capacity)

    cdef int make_definite(self, double size) except -1:
        """Squares of the active constraints do not change the step while those stay active. Only
        if they do not suffice is the curvature itself modified."""
        cdef Program program = self.program
        cdef Py_ssize_t n = program.n
        cdef double factor
        program.measure_rows()
        copy(n * n, program.hessian, self.original)
        for factor in (1.0, 1e1, 1e3):
            self.add_squares(factor * size)
            if program.factorize():
                return 0
        copy(n * n, self.original, program.hessian)
        self.add_squares(size)
        return self.raise_pivots(size)

    cdef int raise_pivots(self, double size) except -1:
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        cdef double margin = 1e-9 * size
        self.modification.factor(program.hessian, n)
        for i in range(n):
            program.hessian[i * n + i] += self.modification.added[i]
        while margin < INFINITY:
            for i in range(self.n_variables):
                program.hessian[i * n + i] += margin
            if program.factorize():
                break
            margin *= 100
        return 0

    cdef void add_squares(self, double factor) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t i, j, k, n = program.n
        cdef double* row
        cdef double gap
        for j in range(program.n_guessed):
            k = program.guessed[j]
            gap = program.lower[k] if program.guessed_side[j] > 0 else program.upper[k]
            if k >= n + program.m or not fabs(gap) < (1e-6 if k < n else 0.1 * program.norms[k]):
                continue
            if k < n:
                program.hessian[k * n + k] += factor
                continue
            row = program.rows + (k - n) * n
            for i in range(n):
                axpy(n, factor * row[i] / program.norms[k] ** 2, row, program.hessian + i * n)
