"""Functions made from other functions."""

from libc.string cimport memcpy

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of
from solvers_cy.core.vectors cimport axpy, clear, copy, scale


cdef class Wrapper(Function):
    cdef Function inner
    cdef Workspace memory

    def __init__(self, Function inner):
        super().__init__(inner.n, inner.m)
        self.inner = inner
        self.memory = Workspace()
        self.exact_gradients = inner.exact_gradients
        self.exact_hessians = inner.exact_hessians
        self.has_normal_matrix = inner.has_normal_matrix

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        return self.inner.attach(tally, lower, upper)


cdef class Weighted(Wrapper):
    """weight * (function - observation) for the first functions; the rest are unchanged."""

    cdef Py_ssize_t count
    cdef bint only_shifts  # all weights are 1
    cdef double* factors
    cdef double* observations
    cdef double* combined

    def __init__(self, Function inner, weights, observations):
        cdef Py_ssize_t i
        super().__init__(inner)
        self.count = len(weights)
        self.has_normal_matrix = False
        self.factors = self.memory.doubles(self.m)
        copy(self.count, doubles_of(weights, self.count), self.factors)
        for i in range(self.count, self.m):
            self.factors[i] = 1
        self.only_shifts = True
        for i in range(self.count):
            self.only_shifts &= self.factors[i] == 1
        self.observations = self.memory.copy_of(observations, self.count)
        self.combined = self.memory.doubles(self.m)

    cdef const double* times_factors(self, const double* weights) noexcept:
        cdef Py_ssize_t i
        if self.only_shifts:
            return weights
        for i in range(self.m):
            self.combined[i] = weights[i] * self.factors[i]
        return self.combined

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef Py_ssize_t i
        self.inner.evaluate(x, out, keep)
        if self.only_shifts:
            axpy(self.count, -1, self.observations, out)
            return 0
        for i in range(self.count):
            out[i] = weigh(self.factors[i], out[i] - self.observations[i])
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Py_ssize_t k, first = out.size
        self.inner.jacobian_entries(out)
        for k in range(first, out.size):
            out.values[k] = weigh(self.factors[out.rows[k]], out.values[k])
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef Py_ssize_t i
        self.inner.jacobian(out)
        for i in range(0 if self.only_shifts else self.count):
            if self.factors[i] == 0:
                clear(self.n, out + i * self.n)
            elif self.factors[i] != 1:
                scale(self.n, self.factors[i], out + i * self.n)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef Py_ssize_t i
        self.inner.directional(direction, out)
        for i in range(self.count):
            out[i] = weigh(self.factors[i], out[i])
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        return self.inner.gradient(self.times_factors(weights), out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return self.inner.hessian_entries(self.times_factors(weights), out)

    cdef int hessian(self, const double* weights, double* out) except -1:
        return self.inner.hessian(self.times_factors(weights), out)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        return self.inner.hessian_product(self.times_factors(weights), direction, out)


cdef inline double weigh(double weight, double value) noexcept:
    """A zero weight drops a value, even an undefined one."""
    return weight * value if weight != 0 else 0


cdef class Scaled(Wrapper):
    """The function of x / scale. Rounding never takes x outside its own bounds."""

    cdef object lower_array, upper_array
    cdef double* factors
    cdef double* lower
    cdef double* upper
    cdef double* work

    def __init__(self, Function inner, factors, lower, upper):
        super().__init__(inner)
        self.lower_array, self.upper_array = lower, upper
        self.lower, self.upper = doubles_of(lower, self.n), doubles_of(upper, self.n)
        self.factors = self.memory.copy_of(factors, self.n)
        self.work = self.memory.doubles(self.n)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        return self.inner.attach(tally, self.lower_array, self.upper_array)

    cdef double* scaled(self, const double* vector, double* out) noexcept:
        cdef Py_ssize_t i
        for i in range(self.n):
            out[i] = vector[i] * self.factors[i]
        return out

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.work[i] = min(max(x[i] * self.factors[i], self.lower[i]), self.upper[i])
        return self.inner.evaluate(self.work, out, keep)

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Py_ssize_t k, first = out.size
        self.inner.jacobian_entries(out)
        for k in range(first, out.size):
            out.values[k] *= self.factors[out.columns[k]]
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Py_ssize_t k, first = out.size
        self.inner.hessian_entries(weights, out)
        for k in range(first, out.size):
            out.values[k] *= self.factors[out.rows[k]] * self.factors[out.columns[k]]
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef Py_ssize_t i
        self.inner.jacobian(out)
        for i in range(self.m):
            self.scaled(out + i * self.n, out + i * self.n)
        return 0

    cdef int hessian(self, const double* weights, double* out) except -1:
        self.inner.hessian(weights, out)
        return self.scale_both_sides(out)

    cdef int gradient(self, const double* weights, double* out) except -1:
        self.inner.gradient(weights, out)
        self.scaled(out, out)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        return self.inner.directional(self.scaled(direction, self.work), out)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        self.inner.hessian_product(weights, self.scaled(direction, self.work), out)
        self.scaled(out, out)
        return 0

    cdef int normal_matrix(self, double* out) except -1:
        self.inner.normal_matrix(out)
        return self.scale_both_sides(out)

    cdef int scale_both_sides(self, double* matrix) noexcept:
        cdef Py_ssize_t i
        for i in range(self.n):
            scale(self.n, self.factors[i], self.scaled(matrix + i * self.n, matrix + i * self.n))
        return 0


cdef class Rows(Wrapper):
    """m functions, zero but at `places`, which the first inner functions fill."""

    cdef Py_ssize_t count
    cdef int* places
    cdef double* work

    def __init__(self, Function inner, Py_ssize_t m, places):
        super().__init__(inner)
        self.m = m
        self.count = len(places)
        self.places = self.memory.integers(self.count)
        memcpy(self.places, integers_of(places, self.count), self.count * sizeof(int))
        self.work = self.memory.doubles(inner.m)

    cdef int spread(self, double* out) noexcept:
        cdef Py_ssize_t i
        clear(self.m, out)
        for i in range(self.count):
            out[self.places[i]] = self.work[i]
        return 0

    cdef double* gathered(self, const double* weights) noexcept:
        cdef Py_ssize_t i
        for i in range(self.inner.m):
            self.work[i] = weights[self.places[i]] if i < self.count else 0
        return self.work

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        self.inner.evaluate(x, self.work, keep)
        return self.spread(out)

    cdef int directional(self, const double* direction, double* out) except -1:
        self.inner.directional(direction, self.work)
        return self.spread(out)

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Py_ssize_t k, kept = out.size, first = out.size
        self.inner.jacobian_entries(out)
        for k in range(first, out.size):
            if out.rows[k] < self.count:
                out.rows[kept] = self.places[out.rows[k]]
                out.columns[kept], out.values[kept] = out.columns[k], out.values[k]
                kept += 1
        out.size = kept
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        return self.inner.gradient(self.gathered(weights), out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return self.inner.hessian_entries(self.gathered(weights), out)

    cdef int hessian(self, const double* weights, double* out) except -1:
        return self.inner.hessian(self.gathered(weights), out)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        return self.inner.hessian_product(self.gathered(weights), direction, out)


cdef class Sum(Function):
    """m functions to which each part adds its own, from its first row on."""

    cdef list parts
    cdef bint overlaps  # some row belongs to two parts
    cdef Workspace memory
    cdef int* first_rows
    cdef double* work

    def __init__(self, Py_ssize_t n, Py_ssize_t m, parts):
        cdef Function part
        super().__init__(n, m)
        self.parts = [part for _, part in parts]
        self.memory = Workspace()
        self.first_rows = self.memory.integers(len(parts))
        self.work = self.memory.doubles(max(n, m))
        for k, (first_row, part) in enumerate(parts):
            if part.n != n or not 0 <= first_row <= m - part.m:
                raise ValueError("a part does not fit into the sum")
            self.first_rows[k] = first_row
            self.exact_gradients &= part.exact_gradients
            self.exact_hessians &= part.exact_hessians
            self.has_normal_matrix |= part.has_normal_matrix
        spans = sorted([(first_row, first_row + part.m) for first_row, part in parts])
        for k in range(1, len(spans)):
            self.overlaps |= spans[k][0] < spans[k - 1][1]

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        cdef Function part
        for part in self.parts:
            part.attach(tally, lower, upper)
        return 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef Function part
        cdef Py_ssize_t k
        clear(self.m, out)
        for k, part in enumerate(self.parts):
            part.evaluate(x, self.work, keep)
            axpy(part.m, 1, self.work, out + self.first_rows[k])
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Function part
        cdef Py_ssize_t k, entry, first
        for k, part in enumerate(self.parts):
            first = out.size
            part.jacobian_entries(out)
            for entry in range(first, out.size):
                out.rows[entry] += self.first_rows[k]
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef Function part
        cdef Py_ssize_t k
        if self.overlaps:
            return Function.jacobian(self, out)
        clear(self.m * self.n, out)
        for k, part in enumerate(self.parts):
            part.jacobian(out + self.first_rows[k] * self.n)
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Function part
        cdef Py_ssize_t k
        for k, part in enumerate(self.parts):
            part.hessian_entries(weights + self.first_rows[k], out)
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        cdef Function part
        cdef Py_ssize_t k
        clear(self.n, out)
        for k, part in enumerate(self.parts):
            part.gradient(weights + self.first_rows[k], self.work)
            axpy(self.n, 1, self.work, out)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef Function part
        cdef Py_ssize_t k
        clear(self.m, out)
        for k, part in enumerate(self.parts):
            part.directional(direction, self.work)
            axpy(part.m, 1, self.work, out + self.first_rows[k])
        return 0

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        cdef Function part
        cdef Py_ssize_t k
        clear(self.n, out)
        for k, part in enumerate(self.parts):
            part.hessian_product(weights + self.first_rows[k], direction, self.work)
            axpy(self.n, 1, self.work, out)
        return 0

    cdef int normal_matrix(self, double* out) except -1:
        cdef Function part
        for part in self.parts:
            if part.has_normal_matrix:
                part.normal_matrix(out)
        return 0
