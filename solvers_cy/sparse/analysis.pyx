"""From the pattern of a symmetric matrix to a tree of dense fronts."""

from libc.string cimport memcpy

from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.sorting cimport sort_integers
from solvers_cy.sparse.elimination_tree cimport EliminationTree, inverse_of
from solvers_cy.sparse.team cimport pulse_in

cdef int FRONTS_PER_PULSE = 1024
# Measured times in nanoseconds. Only their ratios matter for the shape of the fronts.
cdef double PER_FRONT = 150, PER_UPDATE_ENTRY = 1.5, PER_FACTOR_ENTRY = 1.5, PER_PRODUCT = 0.06
cdef double PER_SOLVED_ENTRY = 3


cdef class Analysis:
    def __init__(self, SparseMatrix lower, EliminationTree tree, Tally tally):
        self.n = tree.n
        self.memory, self.below_memory = Workspace(), GrowingBuffer("a sparse factorization")
        self.order = self.memory.integers(self.n)
        memcpy(self.order, tree.order, self.n * sizeof(int))
        chain_siblings(self.n, tree.parent, tree.counts)
        self.form_fronts(tree.parent, tree.counts)
        self.list_children()
        self.arrange_entries(lower.starts, lower.columns)
        self.find_rows(tally)
        self.locate_rows()

    cdef int form_fronts(self, int* parent, const int* counts) except -1:
        """Merge columns into fronts, and number those children first."""
        cdef int j, up, n = self.n, front = 0
        cdef Workspace scratch = Workspace()
        cdef int* width = scratch.integers(n)
        cdef int* top = scratch.integers(n)
        cdef int* n_columns = scratch.integers(n + 1)  # of a subtree; later, its next free place
        cdef int* n_fronts = scratch.integers(n + 1)
        cdef int* number = scratch.integers(n)
        cdef int* previous = scratch.integers(n)
        find_supernodes(n, parent, counts, top, width)
        amalgamate(n, parent, counts, top, width)
        for j in range(n):
            n_columns[j] += 1
            n_fronts[j] += top[j] == j
            n_columns[parent[j]] += n_columns[j]
            n_fronts[parent[j]] += n_fronts[j]

        self.n_fronts = n_fronts[n]
        self.first_pivot = self.memory.integers(self.n_fronts + 1)
        self.parents = self.memory.integers(self.n_fronts)
        self.first_pivot[self.n_fronts] = n
        # From the roots down, each subtree takes the last free places of its parent's range.
        memcpy(previous, self.order, n * sizeof(int))
        cdef int end, end_front
        for j in range(n - 1, -1, -1):
            if top[j] != j:
                top[j] = top[top[j]]
            else:
                up = top[parent[j]] if parent[j] < n else n
                end, end_front = n_columns[up], n_fronts[up]
                n_columns[up] -= n_columns[j]
                n_fronts[up] -= n_fronts[j]
                n_columns[j], n_fronts[j] = end - width[j], end_front - 1
                number[j] = front = end_front - 1
                self.first_pivot[front] = end - width[j]
                self.parents[front] = number[up] if up < n else self.n_fronts
            width[top[j]] -= 1
            self.order[self.first_pivot[number[top[j]]] + width[top[j]]] = previous[j]
        return 0

    cdef int list_children(self) except -1:
        cdef int front
        cdef int* ends = self.memory.integers(self.n_fronts + 3)
        self.child_starts, self.children = ends, self.memory.integers(self.n_fronts)
        for front in range(self.n_fronts):
            ends[self.parents[front] + 2] += 1
        for front in range(self.n_fronts):
            ends[front + 2] += ends[front + 1]
        for front in range(self.n_fronts):
            self.children[ends[self.parents[front] + 1]] = front
            ends[self.parents[front] + 1] += 1
        return 0

    cdef int arrange_entries(self, const int* starts, const int* columns) except -1:
        cdef int row, k, a, b, slot, n = self.n
        cdef Workspace scratch = Workspace()
        cdef int* place = inverse_of(n, self.order, scratch)
        cdef int* ends = self.memory.integers(n + 2)
        self.entry_starts = ends
        self.entry_rows = self.memory.integers(starts[n])
        self.entry_sources = self.memory.integers(starts[n])
        for row in range(n):
            for k in range(starts[row], starts[row + 1]):
                ends[min(place[row], place[columns[k]]) + 2] += 1
        for row in range(n):
            ends[row + 2] += ends[row + 1]
        for row in range(n):
            for k in range(starts[row], starts[row + 1]):
                a, b = place[row], place[columns[k]]
                slot = ends[min(a, b) + 1]
                ends[min(a, b) + 1] += 1
                self.entry_rows[slot], self.entry_sources[slot] = max(a, b), k
        return 0

    cdef int find_rows(self, Tally tally) except -1:
        cdef int front, child, end, count
        cdef double width
        cdef Workspace scratch = Workspace()
        cdef int* seen = scratch.integers(self.n)
        cdef Py_ssize_t* first = <Py_ssize_t*>self.memory.take(
            self.n_fronts + 1, sizeof(Py_ssize_t))
        cdef int* rows
        self.first_below = first
        for front in range(self.n_fronts):
            self.below = <int*>reserved(self.below_memory, (first[front] + self.n) * sizeof(int))
            rows, end = self.below + first[front], self.first_pivot[front + 1]
            count = 0
            for child in self.children[self.child_starts[front]:self.child_starts[front + 1]]:
                count += collect(
                    self.below, first[child], first[child + 1], end, seen, rows + count)
            count += collect(self.entry_rows, self.entry_starts[self.first_pivot[front]],
                             self.entry_starts[end], end, seen, rows + count)
            if not is_sorted(rows, count):
                sort_integers(rows, count)
            first[front + 1] = first[front] + count
            width = end - self.first_pivot[front]
            self.largest_front = max(self.largest_front, count + <int>width)
            self.n_factor_entries += width * (count + 0.5 * (width + 1))
            if (front + 1) % FRONTS_PER_PULSE == 0:
                pulse_in(tally, "symbolic analysis", <double>front / self.n_fronts)
        return 0

    cdef int locate_rows(self) except -1:
        cdef int front, child, first, end
        cdef Py_ssize_t k
        cdef Workspace scratch = Workspace()
        cdef int* position = scratch.integers(self.n)
        self.entry_positions = self.memory.integers(self.entry_starts[self.n])
        self.parent_positions = self.memory.integers(self.first_below[self.n_fronts])
        for front in range(self.n_fronts):
            first, end = self.first_pivot[front], self.first_pivot[front + 1]
            for k in range(first, end):
                position[k] = k - first
            for k in range(self.first_below[front], self.first_below[front + 1]):
                position[self.below[k]] = end - first + k - self.first_below[front]
            for k in range(self.entry_starts[first], self.entry_starts[end]):
                self.entry_positions[k] = position[self.entry_rows[k]]
            for child in self.children[self.child_starts[front]:self.child_starts[front + 1]]:
                for k in range(self.first_below[child], self.first_below[child + 1]):
                    self.parent_positions[k] = position[self.below[k]]
        return 0


cdef void find_supernodes(int n, const int* parent, const int* counts, int* top,
                          int* width) noexcept:
    """Join chains of columns that have the same rows. `top` is the last column of each chain."""
    cdef int j
    for j in range(n - 1, -1, -1):
        top[j] = j
        if parent[j] < n and counts[j] == counts[top[parent[j]]] + width[top[parent[j]]]:
            top[j] = top[parent[j]]
        width[top[j]] += 1


cdef int amalgamate(int n, const int* parent, const int* counts, int* top, int* width) except -1:
    """Merge a front into its parent's if the zeros that this adds cost less than the front.

    The zeros that it already has count too, or else a chain would grow far beyond its best width.
    """
    cdef int j, up
    cdef Workspace scratch = Workspace()
    cdef double* zeros = scratch.doubles(n)
    for j in range(n):
        if top[j] == j and parent[j] < n:
            up = top[parent[j]]
            if cost(width[j] + width[up], counts[up]) + PER_SOLVED_ENTRY * zeros[j] <= (
                    cost(width[j], counts[j]) + cost(width[up], counts[up])):
                zeros[up] += zeros[j] + <double>width[j] * max(
                    width[up] + counts[up] - counts[j], 0)
                top[j] = up
                width[up] += width[j]
    return 0


cdef inline double cost(double width, double height) noexcept:
    """Of a front in one factorization and the few solves that go with it."""
    return front_time(width, height) + PER_SOLVED_ENTRY * width * (height + 0.5 * width)


cdef double front_time(double width, double height) noexcept nogil:
    cdef double size = width + height
    return (PER_FRONT + PER_UPDATE_ENTRY * 0.5 * height * height
            + PER_FACTOR_ENTRY * width * (height + 0.5 * width)
            + PER_PRODUCT * (size * size * size - height * height * height) / 6)


cdef inline bint is_sorted(const int* rows, int count) noexcept:
    cdef int k
    for k in range(1, count):
        if rows[k] < rows[k - 1]:
            return False
    return True


cdef inline int collect(const int* rows, Py_ssize_t first, Py_ssize_t last, int end, int* seen,
                        int* out) noexcept:
    """Copy the rows from `end` on that the front which ends there does not have yet."""
    cdef int count = 0
    cdef Py_ssize_t k
    for k in range(first, last):
        if rows[k] >= end and seen[rows[k]] != end:
            seen[rows[k]] = end
            out[count] = rows[k]
            count += 1
    return count


cdef int chain_siblings(int n, int* parent, const int* counts) except -1:
    """Let many children that fill the same rows hand their updates along.

    Under a few dense rows every column is a child of the root, and the updates would otherwise
    all wait in memory at once.
    """
    cdef int j, up
    cdef Workspace scratch = Workspace()
    cdef int* n_children = scratch.integers(n + 1)
    cdef int* latest = scratch.integers(n + 1)  # counted from 1
    for j in range(n):
        n_children[parent[j]] += 1
    for j in range(n):
        up = parent[j]
        if up < n and n_children[up] > 16 and counts[j] >= 3 and 2 * counts[j] > counts[up]:
            if latest[up]:
                parent[latest[up] - 1] = j
            latest[up] = j + 1
    return 0
