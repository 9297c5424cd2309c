"""Newton's equations with sparse constraints and outer products, and their inertia."""

from libc.math cimport fabs, sin, sqrt
from libc.string cimport memcpy

from solvers_cy.common.gate cimport SUBPROBLEM_STEP
from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace, integers_of
from solvers_cy.core.sorting cimport sort_integers
from solvers_cy.core.vectors cimport all_finite, clear, copy, dot, max_norm, norm, scale
from solvers_cy.sparse.ldl cimport Ldl
from solvers_cy.sparse.pivoting cimport DEFINITE, INDEFINITE, Pivoting

import numpy as np

cdef int LONG_ROW = 32
# Thresholds for pivots: one that delays few, one at which a zero is believed, and the strictest.
cdef double LOOSE = 1e-8, SAFE = 1e-4, STRICTEST = 0.01
# Backward errors: refinement ends; no stricter pivots are tried; the solution is still of use.
cdef double ACCURATE = 1e-10, ACCEPTABLE = 1e-9, USABLE = 1e-5


cdef class KktSystem:
    def __init__(self, int n, SparseMatrix hessian, SparseMatrix terms, SparseMatrix rows,
                 Tally tally):
        self.n, self.tally, self.version = n, tally, -1
        self.hessian = hessian if hessian is not None else SparseMatrix(n, n)
        self.terms = terms if terms is not None else SparseMatrix(0, n)
        self.rows = rows if rows is not None else SparseMatrix(0, n)
        self.m = self.rows.n_rows
        self.memory = Workspace()
        self.weights = self.memory.doubles(self.terms.n_rows)
        self.diagonal = self.memory.doubles(n)
        self.row_diagonal = self.memory.doubles(self.m)
        self.own_diagonal = self.memory.doubles(n)
        self.grades = self.memory.doubles(n)
        self.slots = self.memory.integers(n)

    cdef int index_terms(self) except -1:
        cdef SparseMatrix terms = self.terms
        cdef int row, k, slot
        cdef int* ends = self.pattern_memory.integers(self.n + 2)
        self.column_starts = ends
        self.column_rows = self.pattern_memory.integers(terms.n_entries)
        self.column_entries = self.pattern_memory.integers(terms.n_entries)
        self.long_rows = self.pattern_memory.integers(terms.n_entries // LONG_ROW)
        self.n_long = 0
        for row in range(terms.n_rows):
            if terms.starts[row + 1] - terms.starts[row] > LONG_ROW:
                self.long_rows[self.n_long] = row
                self.n_long += 1
            else:
                for k in range(terms.starts[row], terms.starts[row + 1]):
                    ends[terms.columns[k] + 2] += 1
        for k in range(self.n):
            ends[k + 2] += ends[k + 1]
        for row in range(terms.n_rows):
            if terms.starts[row + 1] - terms.starts[row] <= LONG_ROW:
                for k in range(terms.starts[row], terms.starts[row + 1]):
                    slot = ends[terms.columns[k] + 1]
                    ends[terms.columns[k] + 1] += 1
                    self.column_rows[slot], self.column_entries[slot] = row, k
        return 0

    cdef int top_row(self, int row, int* out) noexcept:
        """The columns of a row of the first block, each once. `slots` marks those seen."""
        cdef int k, entry, column, count = 1
        out[0] = self.slots[row] = row
        for k in range(self.hessian.starts[row], self.hessian.starts[row + 1]):
            column = self.hessian.columns[k]
            if column != row:
                out[count], self.slots[column] = column, row
                count += 1
        for k in range(self.column_starts[row], self.column_starts[row + 1]):
            for entry in range(self.terms.starts[self.column_rows[k]], self.column_entries[k]):
                column = self.terms.columns[entry]
                if self.slots[column] != row:
                    out[count], self.slots[column] = column, row
                    count += 1
        return count

    cdef int lay_out(self) except -1:
        cdef int row, k, source, count, end = 0
        cdef SparseMatrix border
        self.pattern_memory = Workspace()
        self.index_terms()
        cdef int size = self.n + self.m + self.n_long
        cdef Py_ssize_t most = (<Py_ssize_t>size + self.hessian.n_entries + self.rows.n_entries
                                + self.terms.n_entries)
        for row in range(self.terms.n_rows):
            count = self.terms.starts[row + 1] - self.terms.starts[row]
            most += count * (count - 1) // 2 if count <= LONG_ROW else 0
        # The pages that stay untouched cost nothing.
        start_array, column_array = np.zeros(size + 1, np.int32), np.empty(most, np.int32)
        cdef int* starts = integers_of(start_array, size + 1)
        cdef int* columns = integers_of(column_array, most)
        for row in range(size):
            if row < self.n:
                count = self.top_row(row, columns + end)
                sort_integers(columns + end, count)
            else:
                k = row - self.n
                border = self.rows if k < self.m else self.terms
                source = k if k < self.m else self.long_rows[k - self.m]
                count = border.starts[source + 1] - border.starts[source] + 1
                memcpy(columns + end, border.columns + border.starts[source],
                       (count - 1) * sizeof(int))
                columns[end + count - 1] = row
            if count > 2**31 - 1 - end:
                raise MemoryError("Newton's equations have more than 2**31 entries")
            end += count
            starts[row + 1] = end
        if self.matrix is None or self.matrix.n_rows != size:
            self.matrix = SparseMatrix(size, size)
            self.factors = Ldl(self.matrix, self.tally)
            self.factors.n_variables = self.n
        self.extended = self.pattern_memory.doubles(size)
        return self.matrix.adopt(start_array, column_array[:end])

    cdef void add_up_top(self) noexcept:
        cdef SparseMatrix terms = self.terms, hessian = self.hessian
        cdef int row, k, entry, source
        cdef int* starts = self.matrix.starts
        cdef double* values = self.matrix.values
        cdef double factor
        for row in range(self.n):
            for k in range(starts[row], starts[row + 1]):
                self.slots[self.matrix.columns[k]] = k
                values[k] = 0
            for k in range(hessian.starts[row], hessian.starts[row + 1]):
                values[self.slots[hessian.columns[k]]] = hessian.values[k]
            for k in range(self.column_starts[row], self.column_starts[row + 1]):
                source = self.column_rows[k]
                factor = self.weights[source] * terms.values[self.column_entries[k]]
                for entry in range(terms.starts[source], self.column_entries[k] + 1):
                    values[self.slots[terms.columns[entry]]] += factor * terms.values[entry]

    cdef int load(self) except -1:
        cdef SparseMatrix terms = self.terms, hessian = self.hessian
        cdef int row, k, entry, source, count
        cdef int version = hessian.version + terms.version + self.rows.version
        if version != self.version:
            self.lay_out()
            self.version = version
        if self.factors.failed_threshold:  # strict pivots are tried again only on new evidence
            self.factors.threshold, self.factors.failed_threshold = LOOSE, 0
        cdef int* starts = self.matrix.starts
        cdef double* values = self.matrix.values
        if terms.n_entries == 0 and hessian.n_entries == starts[self.n]:
            copy(hessian.n_entries, hessian.values, values)
        else:
            self.add_up_top()
        for row in range(self.n):
            self.own_diagonal[row] = values[starts[row + 1] - 1]
        for row in range(self.m):
            entry = starts[self.n + row] - self.rows.starts[row]
            for k in range(self.rows.starts[row], self.rows.starts[row + 1]):
                values[entry + k] = self.rows.values[k]
        self.n_positive_long = 0
        for k in range(self.n_long):
            source, entry = self.long_rows[k], starts[self.n + self.m + k]
            count = terms.starts[source + 1] - terms.starts[source]
            copy(count, terms.values + terms.starts[source], values + entry)
            scale(count, sqrt(fabs(self.weights[source])), values + entry)
            values[entry + count] = 1 if self.weights[source] < 0 else -1
            self.n_positive_long += self.weights[source] >= 0
        if self.held != NULL:
            self.drop_held()
        return 0

    cdef void drop_held(self) noexcept:
        cdef SparseMatrix matrix = self.matrix
        cdef int row, k
        cdef bint held
        for row in range(matrix.n_rows):
            held = row < self.n and self.held[row]
            for k in range(matrix.starts[row], matrix.starts[row + 1] - 1):
                if held or self.held[matrix.columns[k]]:
                    matrix.values[k] = 0
            if held:
                self.own_diagonal[row] = 1

    cdef void set_diagonal(self, double shift, double row_shift) noexcept:
        cdef int i
        cdef int* ends = self.matrix.starts + 1
        self.shift, self.row_shift = shift, row_shift
        for i in range(self.n):
            self.matrix.values[ends[i] - 1] = self.own_diagonal[i] + self.diagonal[i] + (
                shift * self.grades[i] if self.graded else shift)
        for i in range(self.m):
            self.matrix.values[ends[self.n + i] - 1] = -self.row_diagonal[i] - row_shift

    cdef int factor(self, double shift, double row_shift) except -1:
        cdef int inertia = self.find_inertia(shift, row_shift)
        if self.listener is not None:
            self.listener.detail(SUBPROBLEM_STEP, "subproblem step", {
                "shift": shift, "constraints' shift": row_shift,
                "singular": int(inertia == SINGULAR),
                "negative curvature": int(inertia == NEGATIVE_CURVATURE)})
        return inertia

    cdef int find_inertia(self, double shift, double row_shift) except -1:
        cdef int expected = self.m + self.n_positive_long
        self.set_diagonal(shift, row_shift)
        if self.m + self.n_long == 0:
            return RIGHT if self.factors.factor(DEFINITE) else NEGATIVE_CURVATURE
        if not self.factors.factor(INDEFINITE):
            return SINGULAR
        if self.factors.n_zero and not self.factors.failed_threshold and max(
                self.factors.threshold, self.factors.used_threshold) < SAFE:
            self.factors.threshold = SAFE  # small pivots may be to blame
            return self.find_inertia(shift, row_shift)
        if self.has_negative_curvature() and not (self.factors.n_zero and row_shift == 0):
            return NEGATIVE_CURVATURE
        return SINGULAR if self.factors.n_zero or self.factors.n_negative < expected else RIGHT

    cdef bint has_negative_curvature(self) noexcept:
        return self.factors.n_negative > self.m + self.n_positive_long

    cdef int factor_modified(self, Pivoting rule) except -1:
        if self.n_long:  # the rule cannot tell a pivot that the border will mend
            return self.factor_corrected(0, 0)
        self.set_diagonal(0, 0)
        return self.factors.factor(rule)

    cdef int factor_corrected(self, double least_shift, double row_shift) except -1:
        cdef double shift = least_shift, growth = 8 if self.last_shift > 0 else 100
        cdef double used_row_shift = row_shift if self.n_singular >= 3 else 0
        if self.graded:
            self.grade()
        cdef int inertia = self.factor(shift, used_row_shift)
        if inertia == SINGULAR and used_row_shift == 0 and self.m > 0:
            used_row_shift = row_shift
            inertia = self.factor(shift, used_row_shift)
            self.n_singular += inertia != SINGULAR
        elif self.n_singular < 3:
            self.n_singular = 0
        if inertia == RIGHT:
            return True
        shift = max(self.last_shift / 3, 1e-40) if self.last_shift > 0 else 1e-4
        shift = max(shift, 8 * least_shift)
        while shift < 1e40:
            inertia = self.factor(shift, used_row_shift)
            if inertia == RIGHT:
                self.last_shift = shift
                return True
            if inertia == SINGULAR and self.m > 0:
                used_row_shift = min(max(row_shift, 10 * used_row_shift), 1e-4)
            shift *= growth
        return False

    cdef void grade(self) noexcept:
        """One shift for all would let only the steepest of many negative curvatures act."""
        cdef SparseMatrix hessian = self.hessian
        cdef int row, k
        clear(self.n, self.grades)
        for row in range(self.n):
            for k in range(hessian.starts[row], hessian.starts[row + 1]):
                self.grades[row] += fabs(hessian.values[k])
                if hessian.columns[k] != row:
                    self.grades[hessian.columns[k]] += fabs(hessian.values[k])
        cdef double largest = max_norm(self.n, self.grades)
        for row in range(self.n):
            self.grades[row] = max(self.grades[row] / largest, 1e-6) if largest > 0 else 1

    cdef int solve(self, double* vector) except -1:
        cdef int count = self.n + self.m
        cdef double error
        if self.m + self.n_long == 0 and self.factors.pivoting != INDEFINITE:
            self.factors.solve(vector)
            return all_finite(count, vector)
        while True:
            copy(count, vector, self.extended)
            clear(self.n_long, self.extended + count)
            error = self.factors.solve_refined(self.extended, ACCURATE)
            if error <= ACCEPTABLE or self.factors.threshold >= STRICTEST:
                break
            self.factors.threshold = min(
                100 * max(self.factors.threshold, self.factors.used_threshold), STRICTEST)
            if not self.factors.factor(INDEFINITE):
                return False
        copy(count, self.extended, vector)
        return error <= USABLE and all_finite(count, vector)

    cdef void multiply(self, const double* vector, double* out) noexcept:
        cdef SparseMatrix terms = self.terms
        cdef int row, k
        cdef double total
        self.hessian.multiply_symmetric(vector, out)
        for row in range(terms.n_rows):
            total = 0
            for k in range(terms.starts[row], terms.starts[row + 1]):
                total += terms.values[k] * vector[terms.columns[k]]
            total *= self.weights[row]
            for k in range(terms.starts[row], terms.starts[row + 1]):
                out[terms.columns[k]] += total * terms.values[k]

    cdef void get_diagonal(self, double* out) noexcept:
        cdef SparseMatrix terms = self.terms, hessian = self.hessian
        cdef int row, k
        for row in range(self.n):
            k = hessian.starts[row + 1] - 1
            out[row] = (hessian.values[k] if k >= hessian.starts[row] and hessian.columns[k] == row
                        else 0)
        for row in range(terms.n_rows):
            for k in range(terms.starts[row], terms.starts[row + 1]):
                out[terms.columns[k]] += self.weights[row] * terms.values[k] * terms.values[k]

    cdef double largest_entry(self) noexcept:
        cdef int row, k
        cdef double largest = 0
        for k in range(self.hessian.n_entries):
            largest = max(largest, fabs(self.hessian.values[k]))
        for row in range(self.n):
            largest = max(largest, fabs(self.own_diagonal[row]))
        return largest

    cdef double negative_curvature(self, double* out) except? -1:
        cdef int i
        cdef double shift = self.shift, row_shift = self.row_shift, length, curvature = 0
        cdef double noise = 1e-8 * self.largest_entry()
        cdef double* previous = self.pattern_memory.doubles(self.n)
        if shift <= noise or noise == 0 or self.factor(noise, row_shift) != NEGATIVE_CURVATURE:
            self.factor(shift, row_shift)
            return 0
        # Inverse iteration is quick once the shift is close to the least eigenvalue.
        while shift > 1.5 * noise:
            length = sqrt(shift * noise)
            if self.factor(length, row_shift) == RIGHT:
                shift = length
            else:
                noise = length
        self.factor(shift, row_shift)
        for i in range(self.n):
            out[i] = sin(1.0 + i * (1.0 + 0.618 * i))
        for _ in range(20):
            copy(self.n, out, previous)
            clear(self.m, out + self.n)
            self.solve(out)
            length = norm(self.n, out)
            if not length > 0:
                return 0
            scale(self.n + self.m, 1 / length, out)
            curvature = dot(self.n, out, previous) / length - shift
        return min(curvature, 0)
