"""The direction of the null-space solver, from the Hessian on the working set."""

cimport cython
from libc.math cimport copysign, fabs, sqrt
from scipy.linalg.cython_blas cimport dgemm

from solvers_cy.common.factorizations cimport swap_symmetric
from solvers_cy.constrained.program cimport Program
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.rows cimport accumulate_rows, multiply_rows
from solvers_cy.core.vectors cimport axpy, clear, dot, max_norm, scale

cdef int LARGE = 14  # the order from which BLAS pays


@cython.final
cdef class NullSpace:
    def __init__(self, Program program):
        cdef Workspace memory = program.memory
        cdef Py_ssize_t n = program.n
        self.program = program
        self.reduced = memory.doubles(n)
        self.products = memory.doubles(n * n)
        self.row_sizes = memory.doubles(n)
        self.floors = memory.doubles(n)
        self.order = memory.integers(n)

    cdef void forget_hessian(self) noexcept:
        self.hessian_size = -1

    cdef int find_direction(self, const double* slope, const double* slope_terms,
                            double negligible) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = program.n, free = n - program.n_active
        cdef double* basis = program.basis + program.n_active * n
        cdef double* factor = program.factor
        cdef double* reduced = self.reduced
        cdef double noise
        cdef int kind = NEWTON
        if free == 0:
            return STATIONARY
        for i in range(free):
            self.order[i] = i
        self.rank = 0
        if self.is_curved():
            self.reduce_hessian()
            self.factorize_reduced()
            if self.choose_negative_curvature():
                self.expand_direction()
                if dot(n, slope, program.direction) > 0:
                    scale(n, -1, program.direction)
                return BENT
        # Eliminate the curved part; what is left of the slope is along flat directions.
        multiply_rows(n, free, basis, slope, self.products)
        for i in range(free):
            reduced[i] = (-self.products[self.order[i]]
                          - dot(min(i, self.rank), factor + i * free, reduced))
            if i < self.rank:
                reduced[i] /= factor[i * free + i]
                continue
            noise = negligible
            for j in range(n):
                noise += program.row_error * fabs(basis[self.order[i] * n + j] * slope_terms[j])
            if fabs(reduced[i]) > noise:
                kind = RAY
            else:
                reduced[i] = 0
        if kind == RAY:
            clear(self.rank, reduced)
        elif max_norm(self.rank, reduced) == 0:
            return STATIONARY
        self.expand_direction()
        return kind

    cdef bint is_curved(self) noexcept:
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n
        if program.linear:
            return False
        if self.hessian_size < 0:
            for i in range(n):
                self.row_sizes[i] = max_norm(n, program.hessian + i * n)
            self.hessian_size = max_norm(n, self.row_sizes)
        return self.hessian_size > 0

    cdef void reduce_hessian(self) noexcept:
        """Z' H Z into the factor, and the curvature that is rounding along each row of Z."""
        cdef Program program = self.program
        cdef int n = program.n, free = n - program.n_active
        cdef Py_ssize_t i
        cdef double* basis = program.basis + program.n_active * n
        cdef double* products = self.products
        cdef double one = 1, zero = 0
        if n >= LARGE:
            dgemm(b"N", b"N", &n, &free, &n, &one, program.hessian, &n, basis, &n,
                  &zero, products, &n)
            dgemm(b"T", b"N", &free, &free, &n, &one, basis, &n, products, &n,
                  &zero, program.factor, &free)
        else:
            clear(free * n, products)
            for i in range(free):
                accumulate_rows(n, n, program.hessian, basis + i * n, products + i * n)
                multiply_rows(n, i + 1, basis, products + i * n, program.factor + i * free)
        for i in range(<Py_ssize_t>free * n):
            products[i] = basis[i] * basis[i]
        multiply_rows(n, free, products, self.row_sizes, self.floors)
        for i in range(free):
            self.floors[i] = 1e-14 * self.floors[i] + 1e-28 * self.hessian_size

    cdef void factorize_reduced(self) noexcept:
        """Cholesky's with pivots, on the lower half, as far as the pivots are positive."""
        cdef Py_ssize_t i, k, pivot, free = self.program.n - self.program.n_active
        cdef double* factor = self.program.factor
        cdef double* column = self.reduced
        cdef double best
        for k in range(free):
            pivot, best = -1, 0
            for i in range(k, free):
                if factor[i * free + i] > max(best, self.floors[i]):
                    pivot, best = i, factor[i * free + i]
            if pivot < 0:
                return
            if pivot != k:
                swap_symmetric(free, factor, k, pivot)
                self.order[k], self.order[pivot] = self.order[pivot], self.order[k]
                self.floors[k], self.floors[pivot] = self.floors[pivot], self.floors[k]
            factor[k * free + k] = sqrt(best)
            for i in range(k + 1, free):
                factor[i * free + k] /= factor[k * free + k]
                column[i] = factor[i * free + k]
                axpy(i - k, -column[i], column + k + 1, factor + i * free + k + 1)
                self.floors[i] += column[i] ** 2 / best * self.floors[k]
            self.rank = k + 1

    cdef bint choose_negative_curvature(self) noexcept:
        """One or two coordinates of what the factorization left over."""
        cdef Py_ssize_t i, j, first = -1, second = -1
        cdef Py_ssize_t free = self.program.n - self.program.n_active
        cdef double* rest = self.program.factor
        cdef double curvature, least = 0
        for i in range(self.rank, free):
            for j in range(self.rank, i + 1):
                curvature = rest[i * free + i]
                if j != i:
                    curvature = 0.5 * (curvature + rest[j * free + j]) - fabs(rest[i * free + j])
                if curvature < min(least, -10 * (self.floors[i] + self.floors[j])):
                    first, second, least = i, j, curvature
        if first < 0:
            return False
        clear(free, self.reduced)
        self.reduced[second] = -copysign(1, rest[first * free + second])
        self.reduced[first] = 1
        return True

    cdef void expand_direction(self) noexcept:
        """Solve back with the factor, and leave the null space's coordinates."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = program.n, free = n - program.n_active
        cdef double* reduced = self.reduced
        for i in range(free - 1, -1, -1):
            if i < self.rank:
                reduced[i] /= program.factor[i * free + i]
            if reduced[i] != 0:
                axpy(min(i, self.rank), -reduced[i], program.factor + i * free, reduced)
            self.products[self.order[i]] = reduced[i]
        clear(n, program.direction)
        accumulate_rows(n, free, program.basis + program.n_active * n, self.products,
                        program.direction)
