"""Curvature that the model computes: the Hessian, its products, and the normal equations."""

from libc.math cimport isfinite

from solvers_cy.common.factorizations cimport Factorization, symmetric_product
from solvers_cy.core.vectors cimport axpy, clear, copy, dot
from solvers_cy.dense.parts cimport Curvature, Iterate


cdef class SymmetricMatrix(Curvature):
    def __init__(self, Py_ssize_t n, Factorization factorization, bint absorbs=False):
        Curvature.__init__(self, n)
        self.factorization, self.absorbs = factorization, absorbs
        self.matrix = self.memory.doubles(n * n)
        self.compact = self.memory.doubles(n * n)
        self.packed = self.memory.doubles(n)
        self.free = self.memory.integers(n)

    cdef void gather(self, Iterate at, double shift) noexcept:
        cdef Py_ssize_t i, j, k = 0, n = self.n
        cdef double* row
        for i in range(n):
            if at.n_held == 0 or not at.held[i]:
                self.free[k] = i
                k += 1
        self.n_free = k
        for i in range(k):
            row = self.matrix + self.free[i] * n
            if k == n:
                copy(i + 1, row, self.compact + i * k)
            else:
                for j in range(i + 1):
                    self.compact[i * k + j] = row[self.free[j]]
            self.compact[i * k + i] += shift * metric_of(at, self.free[i])

    cdef int settle(self, Iterate at) except -1:
        cdef Py_ssize_t i
        if self.absorbs:
            self.factor_modified(at)
            for i in range(self.n_free):
                self.matrix[self.free[i] * (self.n + 1)] += self.factorization.added[i]
        return True

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        symmetric_product(self.matrix, self.n, vector, out)
        return 0

    cdef int diagonal(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        for i in range(self.n):
            out[i] = self.matrix[i * (self.n + 1)]
        return True

    cdef int factor(self, Iterate at, double shift) except -1:
        cdef Py_ssize_t i
        self.gather(at, shift)
        at.model.tally.decompositions += 1
        at.model.tally.pulse()
        self.deficit = 0
        if shift > 0:
            return self.factorization.factor_definite(self.compact, self.n_free)
        if self.factorization.factor(self.compact, self.n_free):
            return True
        for i in range(self.n_free):
            self.deficit = max(
                self.deficit, self.factorization.added[i] / metric_of(at, self.free[i]))
        return False

    cdef int factor_modified(self, Iterate at) except -1:
        self.gather(at, 0)
        at.model.tally.decompositions += 1
        self.factorization.factor(self.compact, self.n_free)
        return True

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        for i in range(self.n_free):
            self.packed[i] = vector[self.free[i]]
        self.factorization.solve(self.packed)
        clear(self.n, out)
        for i in range(self.n_free):
            out[self.free[i]] = self.packed[i]
        return 0


cdef inline double metric_of(Iterate at, Py_ssize_t i) noexcept:
    return 1 if at.scale == NULL else at.scale[i] * at.scale[i]


cdef class Hessian(SymmetricMatrix):
    cdef int refresh(self, Iterate at) except -1:
        cdef Py_ssize_t i
        if not at.model.hessian(1, NULL, self.matrix):
            # A pole of the curvature, as |x|**1.5 has at 0, says nothing of a step away from it.
            for i in range(self.n * self.n):
                if not isfinite(self.matrix[i]):
                    self.matrix[i] = 0
        return self.settle(at)


cdef class NormalEquations(SymmetricMatrix):
    cdef int refresh(self, Iterate at) except -1:
        return at.model.normal_matrix(self.matrix) and self.settle(at)


cdef class HessianProducts(Curvature):
    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        at.revisit()
        if not at.model.hessian_product(1, NULL, vector, out):
            for i in range(self.n):
                if not isfinite(out[i]):
                    out[i] = 0
        return 0


cdef void factored_product(
    const double* triangle, Py_ssize_t n, const double* vector, double* work, double* out
) noexcept:
    cdef Py_ssize_t i
    clear(n, work)
    for i in range(n):
        axpy(i + 1, vector[i], triangle + i * n, work)
    for i in range(n):
        out[i] = dot(i + 1, triangle + i * n, work)
