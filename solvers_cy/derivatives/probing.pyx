"""What differences of values and of gradients share: where to probe, and graph colouring."""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, SparseMatrix, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport copy


cdef class Groups:
    """Greedy colouring, after Curtis, Powell and Reid: no two columns of a group share a row.

    A full row would give every column a colour. In a symmetric matrix it need not: such a row is
    read from its column, which is probed alone.
    """

    def __init__(self, Py_ssize_t n_rows, Py_ssize_t n_columns, bint is_symmetric=False):
        cdef Py_ssize_t i
        self.n_rows, self.n_columns, self.is_symmetric = n_rows, n_columns, is_symmetric
        self.memory = Workspace()
        self.starts = self.memory.integers(n_columns + 2)
        self.members = self.memory.integers(n_columns)
        self.is_crowded = <char*>self.memory.take(max(n_rows, n_columns), 1)
        self.every_row = self.memory.integers(n_rows)
        for i in range(n_rows):
            self.every_row[i] = i
        for i in range(n_columns):
            self.members[i], self.starts[i + 1] = i, i + 1
        self.n_groups = n_columns

    cdef const int* rows_of(self, Py_ssize_t column, Py_ssize_t* count) noexcept:
        if self.by_column is None:
            count[0] = self.n_rows
            return self.every_row
        count[0] = self.by_column.starts[column + 1] - self.by_column.starts[column]
        return self.by_column.columns + self.by_column.starts[column]

    cpdef int cover(self, Entries entries) except -1:
        cdef Entries transposed = Entries()
        cdef Py_ssize_t k
        cdef int version = 0 if self.by_column is None else self.by_column.version
        if self.by_column is None:
            self.by_column = SparseMatrix(self.n_columns, self.n_rows)
            self.by_row = (self.by_column if self.is_symmetric
                           else SparseMatrix(self.n_rows, self.n_columns))
        for k in range(entries.size):
            add_entry(transposed, entries.columns[k], entries.rows[k], 0)
            if self.is_symmetric:
                add_entry(transposed, entries.rows[k], entries.columns[k], 0)
        self.by_column.assemble(transposed)
        if self.by_column.version == version:
            return 0
        if not self.is_symmetric:
            self.by_row.assemble(entries)
        return self.colour()

    cdef int colour(self) except -1:
        cdef Workspace scratch = Workspace()
        cdef int* colours = scratch.integers(self.n_columns)
        cdef int* barred_for = scratch.integers(self.n_columns + 1)
        cdef const int* starts = self.by_row.starts
        cdef int row, column, k, other, colour, n_alone = 0, longest = 0
        for row in range(self.n_rows):
            k = starts[row + 1] - starts[row]
            self.is_crowded[row] = self.is_symmetric and k > 10 + 2 * sqrt(self.n_columns)
            if self.is_crowded[row]:
                colours[row] = n_alone
                n_alone += 1
            else:
                longest = max(longest, k)
        self.n_groups = n_alone
        for column in range(self.n_columns):
            if self.is_crowded[column]:
                continue
            if longest == self.n_columns:  # spare the quadratic search for a foregone result
                colour = self.n_groups
            else:
                for k in range(self.by_column.starts[column], self.by_column.starts[column + 1]):
                    row = self.by_column.columns[k]
                    if self.is_crowded[row]:
                        continue
                    for other in range(starts[row], starts[row + 1]):
                        if self.by_row.columns[other] >= column:
                            break
                        barred_for[colours[self.by_row.columns[other]]] = column + 1
                colour = n_alone
                while barred_for[colour] == column + 1:
                    colour += 1
            colours[column] = colour
            self.n_groups = max(self.n_groups, colour + 1)

        for k in range(self.n_groups + 2):
            self.starts[k] = 0
        for column in range(self.n_columns):
            self.starts[colours[column] + 2] += 1
        for colour in range(self.n_groups):
            self.starts[colour + 2] += self.starts[colour + 1]
        for column in range(self.n_columns):
            self.members[self.starts[colours[column] + 1]] = column
            self.starts[colours[column] + 1] += 1
        return 0


cdef class Probing(Function):
    def __init__(self, Function inner, pattern_at, on_detail):
        cdef Py_ssize_t i
        super().__init__(inner.n, inner.m)
        self.inner, self.pattern_at, self.on_detail = inner, pattern_at, on_detail
        self.exact_gradients, self.exact_hessians = inner.exact_gradients, inner.exact_hessians
        self.has_normal_matrix = inner.has_normal_matrix
        self.tally = Tally()
        self.memory = Workspace()
        self.lower, self.upper = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.point, self.typical = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.probe, self.other_probe = self.memory.doubles(self.n), self.memory.doubles(self.n)
        for i in range(self.n):
            self.lower[i], self.upper[i] = -INFINITY, INFINITY

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        if tally is not self.tally:  # another solve, which owes nothing to the last
            self.tally, self.has_point = tally, False
        copy(self.n, doubles_of(lower, self.n), self.lower)
        copy(self.n, doubles_of(upper, self.n), self.upper)
        return self.inner.attach(tally, lower, upper)

    cdef int keep_point(self, const double* x, double least_typical) except -1:
        cdef Py_ssize_t i
        copy(self.n, x, self.point)
        if not self.has_point:  # a small start is the user's word that the variable is small
            for i in range(self.n):
                self.typical[i] = min(max(fabs(x[i]), least_typical), 1.0) if x[i] != 0 else 1
        self.has_point = True
        return 0

    cdef double size_of(self, Py_ssize_t variable) noexcept:
        return max(fabs(self.point[variable]), self.typical[variable])

    cdef int spend(self, const double* x, double* out, bint keep) except -1:
        self.tally.pulse()
        self.tally.values += 1
        return self.inner.evaluate(x, out, keep)

    cdef Groups current_groups(self, Py_ssize_t n_rows, bint is_symmetric):
        if self.groups is None:
            self.groups = Groups(n_rows, self.n, is_symmetric)
        if self.pattern_at is not None:  # asked at every point: a branch may show new entries
            entries = self.pattern_at(to_vector(self.point, self.n))
            if entries is not None:
                self.groups.cover(entries)
        return self.groups

    cdef double straddle(self, const double* direction, double relative_step) noexcept:
        cdef Py_ssize_t i
        cdef double x, room, ahead, step = INFINITY
        for i in range(self.n):
            room = max(self.upper[i] - self.point[i], self.point[i] - self.lower[i])
            if direction[i] != 0 and room > 0:
                step = min(step, min(relative_step * self.size_of(i), room) / fabs(direction[i]))
        if step == INFINITY:
            step = 0
        for i in range(self.n):
            x = self.probe[i] = self.other_probe[i] = self.point[i]
            ahead = x + step * direction[i]
            if self.lower[i] <= ahead <= self.upper[i]:
                self.probe[i] = ahead
            else:
                self.other_probe[i] = min(max(x - step * direction[i], self.lower[i]),
                                          self.upper[i])
        return step
