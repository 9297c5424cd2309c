"""Factorizations of narrow bands, which need no order and no analysis."""

from libc.math cimport fabs

from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport all_finite


cdef inline double flushed(double value) noexcept:
    """What decays along a band would end among the subnormal numbers, which are very slow."""
    return 0 if fabs(value) < 1e-290 else value


cdef inline void load_row(SparseMatrix matrix, int row, int first_column, int width,
                          double* out) noexcept:
    cdef int j, k = matrix.starts[row], end = matrix.starts[row + 1]
    for j in range(width):
        if k < end and matrix.columns[k] == first_column + j:
            out[j] = matrix.values[k]
            k += 1
        else:
            out[j] = 0


cdef inline int width_of(SparseMatrix lower, int row) noexcept:
    if lower.starts[row] == lower.starts[row + 1]:
        return 1
    return row + 1 - lower.columns[lower.starts[row]]


cdef bint is_thin(SparseMatrix lower) noexcept:
    cdef int row
    cdef double size = 0
    for row in range(lower.n_rows):
        size += width_of(lower, row)
    return size <= min(8.0 * lower.n_rows, 2e9)


cdef class Envelope:
    def __init__(self, SparseMatrix matrix):
        cdef int row
        self.matrix, self.memory = matrix, Workspace()
        self.starts = self.memory.integers(matrix.n_rows + 1)
        for row in range(matrix.n_rows):
            self.starts[row + 1] = self.starts[row] + width_of(matrix, row)
        self.rows = self.memory.doubles(self.starts[matrix.n_rows])

    cdef bint factor(self) noexcept:
        cdef int* starts = self.starts
        cdef int row, j, k, first
        cdef double* own  # these two are indexed by column
        cdef double* other
        cdef double total, entry
        for row in range(self.matrix.n_rows):
            first = row + 1 - (starts[row + 1] - starts[row])
            own = self.rows + starts[row] - first
            load_row(self.matrix, row, first, row + 1 - first, own + first)
            for j in range(first + 1, row):
                other, total = self.rows + starts[j + 1] - 1 - j, own[j]
                for k in range(max(first, j + 1 - (starts[j + 1] - starts[j])), j):
                    total -= own[k] * other[k]
                own[j] = flushed(total)
            total = own[row]
            for j in range(first, row):
                entry = own[j] * self.rows[starts[j + 1] - 1]
                total -= entry * own[j]
                own[j] = entry
            if not total > 0:
                return False
            own[row] = 1 / total
        return True

    cdef void solve(self, double* x) noexcept:
        cdef int* starts = self.starts
        cdef double* rows = self.rows
        cdef int row, k, last
        cdef double value
        for row in range(self.matrix.n_rows):
            value, last = x[row], starts[row + 1] - 1
            for k in range(starts[row], last):
                value -= rows[k] * x[row - last + k]
            x[row] = flushed(value)
        for row in range(self.matrix.n_rows):
            x[row] *= rows[starts[row + 1] - 1]
        for row in range(self.matrix.n_rows - 1, 0, -1):
            value, last = flushed(x[row]), starts[row + 1] - 1
            for k in range(starts[row], last):
                x[row - last + k] -= rows[k] * value


cdef class Band:
    def __init__(self, SparseMatrix matrix):
        self.matrix = matrix

    cdef int is_narrow(self) except -1:
        cdef SparseMatrix matrix = self.matrix
        cdef int row
        cdef Py_ssize_t width
        if self.version != matrix.version:
            self.version, self.memory, self.upper = matrix.version, Workspace(), NULL
            for row in range(matrix.n_rows):
                if matrix.starts[row] < matrix.starts[row + 1]:
                    self.below = max(self.below, row - matrix.columns[matrix.starts[row]])
                    self.above = max(self.above, matrix.columns[matrix.starts[row + 1] - 1] - row)
            width = self.below + self.above + 1
            if width * matrix.n_rows <= 10 * <Py_ssize_t>matrix.n_entries:
                self.upper = self.memory.doubles(width * matrix.n_rows)
                self.window = self.memory.doubles(width * (self.below + 1))
        return self.upper != NULL

    cdef bint solve(self, double* x) noexcept:
        cdef int i, j, k, best, count, n = self.matrix.n_rows
        cdef Py_ssize_t width = self.below + self.above + 1
        cdef double* window = self.window
        cdef double* pivot_row
        cdef double* source
        cdef double factor
        for i in range(min(self.below, n)):
            load_row(self.matrix, i, 0, width, window + i * width)
        for k in range(n):
            count, best = min(self.below + 1, n - k), 0
            if k + self.below < n:
                load_row(self.matrix, k + self.below, k, width, window + self.below * width)
            for i in range(1, count):
                if fabs(window[i * width]) > fabs(window[best * width]):
                    best = i
            if window[best * width] == 0:
                return False
            pivot_row = self.upper + k * width
            for j in range(width):
                pivot_row[j] = window[best * width + j]
                window[best * width + j] = window[j]
            pivot_row[0] = 1 / pivot_row[0]
            x[k], x[k + best] = x[k + best], x[k]
            for i in range(1, count):  # each row moves up and left as it is reduced
                source = window + i * width
                factor = source[0] * pivot_row[0]
                for j in range(1, width):
                    source[j - 1 - width] = source[j] - factor * pivot_row[j]
                window[i * width - 1] = 0
                x[k + i] = flushed(x[k + i] - factor * x[k])
        for k in range(n - 1, -1, -1):
            pivot_row, factor = self.upper + k * width, x[k]
            for j in range(min(width, n - k) - 1, 0, -1):
                factor -= pivot_row[j] * x[k + j]
            x[k] = flushed(factor * pivot_row[0])
        return all_finite(n, x)
