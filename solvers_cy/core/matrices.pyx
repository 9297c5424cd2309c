"""Sparse matrices whose pattern is learnt from the entries that turn up."""

from libc.string cimport memcpy

from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.memory cimport doubles_of, integers_of, to_indices, to_vector
from solvers_cy.core.sorting cimport sort_integers
from solvers_cy.core.vectors cimport clear

import numpy as np


cdef class Entries:
    cdef int reserve(self, Py_ssize_t more) except -1:
        if self.size + more <= self.capacity:
            return 0
        if self.value_memory is None:
            self.row_memory = GrowingBuffer("a sparse matrix")
            self.column_memory = GrowingBuffer("a sparse matrix")
            self.value_memory = GrowingBuffer("a sparse matrix")
        self.values = <double*>reserved(self.value_memory, (self.size + more) * sizeof(double))
        cdef Py_ssize_t capacity = (self.value_memory.capacity - 1) // sizeof(double)
        self.rows = <int*>reserved(self.row_memory, capacity * sizeof(int))
        self.columns = <int*>reserved(self.column_memory, capacity * sizeof(int))
        self.capacity = capacity
        return 0

    def extend(self, rows, columns, values):
        """Append entries. Indices count from zero."""
        cdef Py_ssize_t count = len(values)
        if count == 0:
            return
        rows = np.ascontiguousarray(rows, np.int32)
        columns = np.ascontiguousarray(columns, np.int32)
        values = np.ascontiguousarray(values, np.float64)
        self.reserve(count)
        memcpy(self.rows + self.size, integers_of(rows, count), count * sizeof(int))
        memcpy(self.columns + self.size, integers_of(columns, count), count * sizeof(int))
        memcpy(self.values + self.size, doubles_of(values, count), count * sizeof(double))
        self.size += count

    def arrays(self):
        return (to_indices(self.rows, self.size), to_indices(self.columns, self.size),
                to_vector(self.values, self.size))


cdef class SparseMatrix:
    def __init__(self, int n_rows, int n_columns):
        self.n_rows = n_rows
        self.n_columns = n_columns
        self.slot_array = np.zeros(0, np.int32)
        self.adopt(np.zeros(n_rows + 1, np.int32), np.zeros(0, np.int32))

    @staticmethod
    def from_entries(int n_rows, int n_columns, rows, columns, values):
        cdef Entries entries = Entries()
        cdef SparseMatrix matrix = SparseMatrix(n_rows, n_columns)
        entries.extend(rows, columns, values)
        matrix.assemble(entries)
        return matrix

    def row_indices(self):
        """The row of each entry."""
        found = np.empty(self.starts[self.n_rows], np.int32)
        cdef int* rows = integers_of(found, 0)
        cdef Py_ssize_t row, k
        for row in range(self.n_rows):
            for k in range(self.starts[row], self.starts[row + 1]):
                rows[k] = row
        return found

    def to_dense(self):
        dense = np.zeros((self.n_rows, self.n_columns))
        dense[self.row_indices(), self.column_array] = self.value_array
        return dense

    cdef int adopt(self, object starts, object columns) except -1:
        self.n_entries = len(columns)
        self.start_array, self.column_array = starts, columns
        self.value_array = np.zeros(self.n_entries)
        self.starts = integers_of(starts, self.n_rows + 1)
        self.columns = integers_of(columns, self.n_entries)
        self.values = doubles_of(self.value_array, self.n_entries)
        self.version += 1
        return 0

    cpdef int assemble(self, Entries entries, int first_row=0) except -1:
        if len(self.slot_array) < entries.size:
            self.slot_array = np.zeros(entries.size, np.int32)
        cdef int* slots = integers_of(self.slot_array, entries.size)
        if not self.scatter(entries, first_row, slots):
            self.grow(entries, first_row)
            self.scatter(entries, first_row, slots)
        return 0

    cdef bint scatter(self, Entries entries, int first_row, int* slots) noexcept:
        """Add up the entries; false if one lies outside the pattern."""
        cdef Py_ssize_t k
        cdef int row, column, slot, end, middle
        clear(self.n_entries, self.values)
        for k in range(entries.size):
            row = entries.rows[k] - first_row
            if row < 0 or row >= self.n_rows:
                continue
            column = entries.columns[k]
            slot = slots[k]  # entries mostly come in the same order as the last time
            end = self.starts[row + 1]
            if not (self.starts[row] <= slot < end and self.columns[slot] == column):
                slot = self.starts[row]
                while slot < end:
                    middle = slot + (end - slot) // 2
                    if self.columns[middle] < column:
                        slot = middle + 1
                    else:
                        end = middle
                if slot == self.starts[row + 1] or self.columns[slot] != column:
                    return False
                slots[k] = slot
            self.values[slot] += entries.values[k]
        return True

    cdef int grow(self, Entries entries, int first_row) except -1:
        """Make the pattern the union of itself and the entries."""
        cdef Py_ssize_t k, total = self.n_entries + entries.size
        cdef int row, first, kept = 0
        if total >= 2**31:
            raise MemoryError("a sparse matrix has more than 2**31 entries")
        start_array = np.zeros(self.n_rows + 2, np.int32)
        column_array = np.empty(total, np.int32)
        seen_array = np.full(self.n_columns, -1, np.int32)
        cdef int* starts = integers_of(start_array, self.n_rows + 2)
        cdef int* columns = integers_of(column_array, total)
        cdef int* seen_in_row = integers_of(seen_array, self.n_columns)

        for k in range(entries.size):
            row = entries.rows[k] - first_row
            if 0 <= row < self.n_rows:
                if not 0 <= entries.columns[k] < self.n_columns:
                    raise IndexError(f"column {entries.columns[k]} of {self.n_columns}")
                starts[row + 2] += 1
        for row in range(self.n_rows):
            starts[row + 2] += starts[row + 1] + self.starts[row + 1] - self.starts[row]
        # starts[row + 1] now moves from the row's beginning to its end.
        for row in range(self.n_rows):
            for k in range(self.starts[row], self.starts[row + 1]):
                columns[starts[row + 1]] = self.columns[k]
                starts[row + 1] += 1
        for k in range(entries.size):
            row = entries.rows[k] - first_row
            if 0 <= row < self.n_rows:
                columns[starts[row + 1]] = entries.columns[k]
                starts[row + 1] += 1

        for row in range(self.n_rows):
            first = kept
            for k in range(starts[row], starts[row + 1]):
                if seen_in_row[columns[k]] != row:
                    seen_in_row[columns[k]] = row
                    columns[kept] = columns[k]
                    kept += 1
            sort_integers(columns + first, kept - first)
            starts[row] = first
        starts[self.n_rows] = kept
        return self.adopt(start_array[:self.n_rows + 1], column_array[:kept].copy())

    cdef void multiply(self, const double* vector, double* out) noexcept nogil:
        cdef int row, k
        cdef double total
        for row in range(self.n_rows):
            total = 0
            for k in range(self.starts[row], self.starts[row + 1]):
                total += self.values[k] * vector[self.columns[k]]
            out[row] = total

    cdef void multiply_transposed(self, const double* vector, double* out) noexcept nogil:
        cdef int row, k
        cdef double factor
        clear(self.n_columns, out)
        for row in range(self.n_rows):
            factor = vector[row]
            for k in range(self.starts[row], self.starts[row + 1]):
                out[self.columns[k]] += self.values[k] * factor

    cdef void multiply_symmetric(self, const double* vector, double* out) noexcept nogil:
        """The product with the symmetric matrix of which this holds the lower triangle."""
        cdef int row, k, column, end
        cdef double factor, total
        for row in range(self.n_rows):
            factor, total, end = vector[row], 0, self.starts[row + 1]
            if end > self.starts[row] and self.columns[end - 1] == row:
                end -= 1
                total = self.values[end] * factor
            for k in range(self.starts[row], end):
                column = self.columns[k]
                total += self.values[k] * vector[column]
                out[column] += self.values[k] * factor
            out[row] = total
