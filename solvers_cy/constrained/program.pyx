"""A dense linear or quadratic program, and the factorization of its working set."""

cimport cython
from libc.math cimport copysign, fabs, hypot, sqrt

from solvers_cy.common.factorizations cimport cholesky
from solvers_cy.common.gate cimport SUBPROBLEM_STEP
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.rows cimport accumulate_rows, multiply_rows, reflect_rows
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, norm, scale

cdef double DEPENDENCE = 1e-13  # sine of the angle at which a normal counts as spanned
cdef int WIDE = 16  # columns from which it pays to pass over single rows


cdef class Observer:
    cdef int moved(self) except -1:
        return 0


@cython.final
cdef class Program:
    def __init__(self, Py_ssize_t n, Py_ssize_t m, Workspace memory):
        self.memory = memory
        self.n, self.m = n, m
        self.row_error = 1e-12
        self.hessian = memory.doubles(n * n)
        self.gradient = memory.doubles(n)
        self.rows = memory.doubles(m * n)
        self.lower = memory.doubles(n + m)
        self.upper = memory.doubles(n + m)
        self.noise = memory.doubles(n + m)
        self.x = memory.doubles(n)
        self.direction = memory.doubles(n)
        self.multipliers = memory.doubles(n + m)
        self.active = memory.integers(n)
        self.side = memory.integers(n + m)
        self.basis = memory.doubles(n * n)
        self.triangle = memory.doubles(n * n)
        self.factor = memory.doubles(n * n)
        self.norms = memory.doubles(n + m)
        self.image = memory.doubles(n)
        self.activities = memory.doubles(n + m)
        self.work = memory.doubles(n)
        self.guessed = memory.integers(n)
        self.guessed_side = memory.integers(n)

    cdef void measure_rows(self) noexcept:
        cdef Py_ssize_t k, n = self.n
        for k in range(n):
            self.norms[k] = 1
        for k in range(self.m):
            self.norms[n + k] = norm(n, self.rows + k * n)

    cdef double activity(self, int k, const double* vector) noexcept:
        cdef Py_ssize_t n = self.n
        return vector[k] if k < n else dot(n, self.rows + (k - n) * n, vector)

    cdef void measure_activities(self, const double* vector, double* out) noexcept:
        """Those of the working set may be left out."""
        cdef Py_ssize_t k, n = self.n
        copy(n, vector, out)
        if n < WIDE:
            multiply_rows(n, self.m, self.rows, vector, out + n)
            return
        for k in range(n, n + self.m):
            if not self.side[k]:
                out[k] = dot(n, self.rows + (k - n) * n, vector)

    cdef double uncertainty(self, int k, const double* vector, double size) noexcept:
        """The error of `activity`, for a vector whose largest component has this size."""
        cdef Py_ssize_t i, n = self.n
        cdef double total = 0
        if k >= n:
            for i in range(n):
                total += fabs(self.rows[(k - n) * n + i] * vector[i])
        return self.row_error * total + DEPENDENCE * self.norms[k] * size

    cdef double value(self) noexcept:
        cdef double total = dot(self.n, self.gradient, self.x)
        if self.linear:
            return total
        multiply_rows(self.n, self.n, self.hessian, self.x, self.work)
        return total + 0.5 * dot(self.n, self.work, self.x)

    cdef bint is_out_of_reach(self) noexcept:
        cdef Py_ssize_t i, k, n = self.n
        cdef double gap, sign, rate, reach
        for k in range(n, n + self.m):
            gap = max(self.lower[k], -self.upper[k]) - self.noise[k]
            if gap <= 0:
                continue
            sign, reach = 1 if self.lower[k] > 0 else -1, 0
            for i in range(n):
                rate = sign * self.rows[(k - n) * n + i]
                if rate != 0:
                    reach += max(rate * (self.upper[i] if rate > 0 else self.lower[i]), 0)
            if gap > 1.01 * reach:  # a close call is for the dual method, which knows of rounding
                return True
        return False

    cdef double factorize(self) noexcept:
        cdef Py_ssize_t i, n = self.n
        cdef double least = 1
        if self.linear:
            return 0
        if self.known_pivot:
            return self.known_pivot
        for i in range(n):
            if not self.hessian[i * n + i] > 0:
                return 0
        copy(n * n, self.hessian, self.factor)
        if is_diagonal(n, self.hessian):
            for i in range(n):
                self.factor[i * n + i] = sqrt(self.hessian[i * n + i])
        elif not cholesky(self.factor, n):
            return 0
        for i in range(n):
            least = min(least, self.factor[i * n + i] ** 2 / self.hessian[i * n + i])
        return least if least > 1e-13 else 0

    cdef void reset(self, bint in_metric) noexcept:
        cdef Py_ssize_t i, j, n = self.n
        cdef double* row
        cdef double inverse
        self.n_active, self.in_metric = 0, in_metric
        for i in range(n + self.m):
            self.side[i] = 0
        clear(n * n, self.basis)
        for i in range(n):
            row = self.basis + i * n
            row[i] = 1
            if in_metric:  # the inverse of the factor
                row[i] = inverse = 1 / self.factor[i * n + i]
                for j in range(i):
                    if self.factor[i * n + j] != 0:
                        axpy(j + 1, -inverse * self.factor[i * n + j], self.basis + j * n, row)

    cdef void transform(self, const double* vector) noexcept:
        multiply_rows(self.n, self.n, self.basis, vector, self.image)

    cdef bint transform_normal(self, int k) noexcept:
        cdef Py_ssize_t i, n = self.n, held = self.n_active
        cdef double spanned = 0
        if k < n:
            for i in range(n):
                self.image[i] = self.basis[i * n + k]
        else:
            self.transform(self.rows + (k - n) * n)
        self.free_norm = norm(n - held, self.image + held)
        for i in range(held):
            spanned += (DEPENDENCE * self.image[i] / self.free_norm) ** 2
        return self.free_norm > 0 and spanned < 1

    cdef void add(self, int k, int side) noexcept:
        """One reflection. The pivot keeps it exact where the normal is that of a bound."""
        cdef Py_ssize_t i, n = self.n, held = self.n_active, pivot = held, nonzero = 0
        cdef double* image = self.image
        cdef double* basis = self.basis
        cdef double diagonal, head, largest = 0
        for i in range(held, n):
            nonzero += fabs(image[i]) > 0
            if fabs(image[i]) > largest:
                pivot, largest = i, fabs(image[i])
        if pivot != held:
            image[held], image[pivot] = image[pivot], image[held]
            for i in range(n):
                basis[held * n + i], basis[pivot * n + i] = (
                    basis[pivot * n + i], basis[held * n + i])
        if nonzero > 1:
            diagonal = -copysign(self.free_norm, image[held])
            head = image[held] - diagonal
            scale(n - held - 1, 1 / head, image + held + 1)
            image[held] = 1
            reflect_rows(n, n - held, basis + held * n, image + held, head / diagonal, self.work)
            image[held] = diagonal
        copy(held + 1, image, self.triangle + held * n)
        self.active[held] = k
        self.side[k] = side
        self.n_active += 1

    cdef void drop(self, int position) noexcept:
        cdef Py_ssize_t i, j, n = self.n
        cdef double* triangle = self.triangle
        cdef double* upper
        cdef double cosine, sine, length, first, second
        self.side[self.active[position]] = 0
        self.n_active -= 1
        for j in range(position, self.n_active):
            self.active[j] = self.active[j + 1]
            copy(j + 2, triangle + (j + 1) * n, triangle + j * n)
        for j in range(position, self.n_active):
            length = hypot(triangle[j * n + j], triangle[j * n + j + 1])
            cosine, sine = triangle[j * n + j] / length, triangle[j * n + j + 1] / length
            for i in range(j, self.n_active):
                first, second = triangle[i * n + j], triangle[i * n + j + 1]
                triangle[i * n + j] = cosine * first + sine * second
                triangle[i * n + j + 1] = cosine * second - sine * first
            upper = self.basis + j * n
            for i in range(n):
                first, second = upper[i], upper[n + i]
                upper[i] = cosine * first + sine * second
                upper[n + i] = cosine * second - sine * first

    cdef void combination(self, double* out) noexcept:
        cdef Py_ssize_t j, n = self.n
        copy(self.n_active, self.image, out)
        for j in range(self.n_active - 1, -1, -1):
            out[j] /= self.triangle[j * n + j]
            axpy(j, -out[j], self.triangle + j * n, out)

    cdef void restore(self, double* vector, bint onto_bounds) noexcept:
        """The least change that puts a point on the working set, or a direction along it."""
        cdef Py_ssize_t j, n = self.n
        cdef int k
        cdef double target, error, move, size = max_norm(n, vector)
        cdef Py_ssize_t first = self.n_active  # of the constraints that the vector misses
        for j in range(self.n_active):
            k = self.active[j]
            target = 0 if not onto_bounds else self.lower[k] if self.side[k] > 0 else self.upper[k]
            error = target - self.activity(k, vector)
            if first < j:
                error -= dot(j - first, self.triangle + j * n + first, self.work + first)
            move = error / self.triangle[j * n + j]
            # Nearly dependent normals would turn mere rounding into a long move.
            if (self.in_metric or fabs(move) > 1e-3 * size) and (
                    0 < fabs(error) <= DEPENDENCE * self.norms[k] * size + self.noise[k]
                    and fabs(move) * max_norm(n, self.basis + j * n) > 1e-3 * size > 0):
                move = 0
            self.work[j] = move
            if move != 0:
                first = min(first, j)
        accumulate_rows(n, self.n_active - first, self.basis + first * n, self.work + first, vector)
        for j in range(self.n_active):
            k = self.active[j]
            if k < n:
                vector[k] = (0 if not onto_bounds else
                             self.lower[k] if self.side[k] > 0 else self.upper[k])

    cdef bint remember(self) noexcept:
        cdef Py_ssize_t j
        cdef bint was_right = self.n_guessed == self.n_active
        for j in range(self.n_guessed):
            was_right &= self.guessed[j] < self.n + self.m and (
                self.side[self.guessed[j]] == self.guessed_side[j])
        self.n_guessed = self.n_active
        for j in range(self.n_active):
            self.guessed[j] = self.active[j]
            self.guessed_side[j] = self.side[self.active[j]]
        return was_right

    cdef int count_step(self, int entered, int left, bint moved) except -1:
        self.steps += 1
        if moved and self.observer is not None:
            self.observer.moved()
        if self.model is None:
            return 0
        if self.steps % 8 == 0:
            self.model.tally.pulse()
        if self.model.topics & SUBPROBLEM_STEP:
            values = {"objective": self.value(), "active": self.n_active}
            for role, k in (("added", entered), ("dropped", left)):
                if k >= self.n:
                    values[f"{role} row"] = k - self.n + 1
                elif k >= 0:
                    values[f"{role} bound"] = k + 1
            values["point"] = to_vector(self.x, self.n)
            self.model.detail(SUBPROBLEM_STEP, "subproblem step", values)
        return 0


cdef bint is_diagonal(Py_ssize_t n, const double* symmetric) noexcept:
    cdef Py_ssize_t i, j
    for i in range(n):
        for j in range(i):
            if symmetric[i * n + j] != 0:
                return False
    return True
