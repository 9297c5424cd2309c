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
    """From a row's first entry up to its diagonal."""
    if lower.starts[row] == lower.starts[row + 1]:
        return 0
    return row - lower.columns[lower.starts[row]]


cdef class Envelope:
    def __init__(self, SparseMatrix matrix):
        self.matrix, self.version = matrix, -1

    cdef int is_thin(self) except -1:
        cdef SparseMatrix matrix = self.matrix
        cdef int row, n = matrix.n_rows
        cdef Py_ssize_t size = 0
        if self.version != matrix.version:
            self.version, self.memory, self.rows = matrix.version, Workspace(), NULL
            for row in range(n):
                size += width_of(matrix, row)
            if size <= min(7.0 * n, 2e9):
                self.starts, self.inverses = self.memory.integers(n + 1), self.memory.doubles(n)
                self.rows = self.memory.doubles(size)
                for row in range(n):
                    self.starts[row + 1] = self.starts[row] + width_of(matrix, row)
        return self.rows != NULL

    cdef bint factor(self, double shift, const double* scale) noexcept:
        cdef const int* starts = self.starts
        cdef const int* ends = self.matrix.starts + 1
        cdef const int* columns = self.matrix.columns
        cdef const double* values = self.matrix.values
        cdef double* inverses = self.inverses
        cdef Py_ssize_t row, j, k, first, entry = 0
        cdef double* own  # these two are indexed by column
        cdef double* other
        cdef double total, pivot, multiplier
        for row in range(self.matrix.n_rows):
            first = row - (starts[row + 1] - starts[row])
            own = self.rows + starts[row] - first
            for j in range(first, row):
                total = 0
                if entry < ends[row] and columns[entry] == j:
                    total = values[entry]
                    entry += 1
                if j > first:
                    other = self.rows + starts[j + 1] - j
                    for k in range(max(first, j - (starts[j + 1] - starts[j])), j):
                        total -= own[k] * other[k]
                own[j] = flushed(total)
            pivot = shift if scale == NULL else shift * scale[row] * scale[row]
            if entry < ends[row]:
                pivot += values[entry]
                entry += 1
            j = first
            while j < row:
                multiplier = own[j] * inverses[j]
                pivot -= multiplier * own[j]
                own[j] = multiplier
                j += 1
            if not pivot > 0:
                return False
            inverses[row] = 1 / pivot
        return True

    cdef void solve(self, double factor, const double* side, double* x) noexcept:
        # The neighbouring unknown stays in a register: all the rows wait for it in turn.
        cdef const int* starts = self.starts
        cdef const double* rows = self.rows
        cdef const double* inverses = self.inverses
        cdef Py_ssize_t row, k, first, end = 0, n = self.matrix.n_rows, n_unscaled = n
        cdef double total, value = 0, carried = 0
        for row in range(n):
            total, first, end = factor * side[row], end, starts[row + 1]
            if first < end:
                if first + 1 < end:
                    for k in range(first, end - 1):
                        total -= rows[k] * x[row - end + k]
                total -= rows[end - 1] * value
            x[row] = value = flushed(total)
        for row in range(n - 1, -1, -1):
            first = starts[row]
            while n_unscaled > row - (end - first):  # D^-1 is applied just in time, to save a pass
                n_unscaled -= 1
                x[n_unscaled] *= inverses[n_unscaled]
            x[row] = value = flushed(x[row] - carried)
            carried = 0
            if first < end:
                carried = rows[end - 1] * value
                if first + 1 < end:
                    for k in range(first, end - 1):
                        x[row - end + k] -= rows[k] * value
            end = first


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
