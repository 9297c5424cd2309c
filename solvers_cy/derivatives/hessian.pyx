"""Sparse Hessians and Hessian-vector products from a second-order tape.

The Hessian is the sum of the second partials, each times the adjoint of its node. Its entries come
from Gower and Mello's edge pushing: a second partial is an edge between two nodes, and a node
pushes its edges down to its sources until only edges between variables are left. A node that is
used only linearly, such as a running sum, never gets an edge.
"""

cimport cython
from libc.string cimport memcmp, memset

from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.tape cimport SecondPartial, Tape, tangent, times

import numpy as np

cdef enum:
    NONE = 0  # the end of a list of edges
    MAX_FULL_PATTERN = 200  # up to so many variables, a Hessian from products keeps its zeros
    EDGES_ALLOWED = 20_000_000  # 320 MB; a long tape is allowed more, in proportion to its length
    EDGES_PER_ENTRY = 8
    EDGE_LIMIT = 1 << 29  # twice as many edges must still have an int as their index
    EDGE_COST = 8  # pushing an edge takes as long as sweeping so many entries
    FREE_EDGES = 1000  # so little work is always allowed, however short the tape
    MIN_EDGES_TO_MERGE = 100_000  # fewer duplicates take too little memory to be worth a pass


cdef class TapeHessian:
    def __init__(self, Tape tape):
        self.tape = tape
        self.memory = Workspace()
        self.weights = self.memory.doubles(tape.m)
        self.work = self.memory.doubles(2 * tape.n)

    cdef int set_weights(self, const double* weights) except -1:
        cdef Tape tape = self.tape
        cdef Py_ssize_t k
        if self.has_weights and memcmp(weights, self.weights, tape.m * sizeof(double)) == 0:
            return 0
        if tape.n_second_partials > self.coefficient_capacity:
            self.coefficient_capacity = tape.n_second_partials + tape.n_second_partials // 4
            self.coefficient_array = np.empty(self.coefficient_capacity)
            self.coefficients = doubles_of(self.coefficient_array, self.coefficient_capacity)
        copy(tape.m, weights, self.weights)
        tape.reverse(weights, self.work, True)
        for k in range(tape.n_second_partials):
            self.coefficients[k] = times(
                tape.adjoints[tape.second_partials[k].node], tape.second_partials[k].weight)
        clear(tape.n_nodes - tape.n, tape.adjoints + tape.n)
        self.has_weights = True
        return 0

    cdef void multiply(self, const double* direction, double* out) noexcept:
        cdef Tape tape = self.tape
        cdef Py_ssize_t k, n = tape.n
        cdef const SecondPartial* term
        tape.forward(direction)
        for k in range(tape.n_second_partials):
            term = tape.second_partials + k
            tape.adjoints[term.a] += times(
                self.coefficients[k], tangent(term.b, n, direction, tape.tangents))
            tape.adjoints[term.b] += times(
                self.coefficients[k], tangent(term.a, n, direction, tape.tangents))
        tape.reverse(NULL, out, False)

    cdef int append_to(self, Entries out, Tally tally) except -1:
        if self.edges is None:
            self.edges = EdgePushing(self.tape)
        if self.prefers_products or not (<EdgePushing>self.edges).push_all(
                self.coefficients, out, tally):
            self.prefers_products, self.edges = True, None
            self.append_products(out, tally)
        return 0

    cdef int append_products(self, Entries out, Tally tally) except -1:
        """One product for each column, which is faster if many nodes depend on few variables."""
        cdef int row, column, n = self.tape.n
        cdef double* unit = self.work
        cdef double* product = self.work + n
        clear(n, unit)
        for column in range(n):
            tally.pulse()
            unit[column] = 1
            self.multiply(unit, product)
            unit[column] = 0
            for row in range(column, n):
                if n <= MAX_FULL_PATTERN or product[row] != 0:
                    add_entry(out, row, column, product[row])
        return 0


cdef struct Edge:
    # In the list of a node a: weight * (a b' + b a'), where b is `other` and no later than a.
    int other, next
    double weight


cdef inline bint are_few_and_distinct(Py_ssize_t count, const int* nodes) noexcept:
    """Whether a node's sources are sure to need no merging. More than two are not examined."""
    if count == 1:
        return nodes[0] >= 0
    return count == 2 and nodes[0] != nodes[1] and nodes[0] >= 0 and nodes[1] >= 0


@cython.final
cdef class EdgePushing:
    cdef Tape tape
    cdef GrowingBuffer pool_memory
    cdef Edge* pool
    cdef int n_taken, n_used, first_free
    cdef Py_ssize_t budget, max_edges, node_capacity
    cdef object arrays
    cdef int* heads
    cdef int* places  # by node, while a list or a node's entries are merged; otherwise zero
    cdef char* is_used
    cdef bint is_cleared  # the last pass ran to its end, and left heads and places zero
    cdef Entries sources  # of the current node, without duplicates

    def __init__(self, Tape tape):
        self.tape = tape
        self.sources, self.pool_memory = Entries(), GrowingBuffer("a sparse Hessian")

    cdef int reset(self) except -1:
        cdef Tape tape = self.tape
        cdef Py_ssize_t size = tape.n_entries + tape.n_second_partials + tape.n
        if tape.n_nodes >= self.node_capacity:
            self.node_capacity = tape.prepared_nodes + 1
            self.arrays = np.empty(3 * self.node_capacity, np.int32)
            self.heads = integers_of(self.arrays, 3 * self.node_capacity)
            self.places = self.heads + self.node_capacity
            self.is_used = <char*>(self.places + self.node_capacity) + 1
            self.is_cleared = False
        if not self.is_cleared:
            memset(self.heads, 0, 2 * self.node_capacity * sizeof(int))
        self.is_cleared = False
        self.n_taken, self.n_used, self.first_free = 1, 0, NONE
        # The cost of the alternative, which is a Hessian-vector product for each column.
        self.budget = size * (4 + tape.n // EDGE_COST) + FREE_EDGES
        self.max_edges = min(EDGES_ALLOWED + EDGES_PER_ENTRY * size, EDGE_LIMIT)
        return 0

    cdef void mark_used(self) noexcept:
        """A value that no function uses must not leave its pattern in the Hessian."""
        cdef Tape tape = self.tape
        cdef Py_ssize_t node, k
        memset(self.is_used, 0, tape.n_nodes)
        for k in range(tape.m):
            self.is_used[tape.outputs[k]] = True
        for node in range(tape.n_nodes - 1, tape.n - 1, -1):
            if self.is_used[node]:
                for k in range(tape.ends[node - 1], tape.ends[node]):
                    self.is_used[tape.sources[k]] = True

    cdef inline int add(self, int a, int b, double weight) except -1:
        cdef int edge = self.first_free
        if a < b:
            a, b = b, a
        cdef int head = self.heads[a]
        if head != NONE and self.pool[head].other == b:  # duplicates are mostly consecutive
            self.pool[head].weight += weight
            return 0
        if edge != NONE:
            self.first_free = self.pool[edge].next
        else:
            edge = self.n_taken
            self.n_taken += 1
            self.pool = <Edge*>reserved(self.pool_memory, self.n_taken * sizeof(Edge))
        self.pool[edge] = Edge(b, head, weight)
        self.heads[a] = edge
        self.n_used += 1
        return 0

    cdef inline void release(self, int edge) noexcept:
        self.pool[edge].next = self.first_free
        self.first_free = edge
        self.n_used -= 1

    cdef inline void merge(self, int node) noexcept:
        """Add up a node's edges to the same other node."""
        cdef Edge* pool = self.pool
        cdef int* link = self.heads + node
        cdef int edge, duplicate
        if link[0] == NONE or pool[link[0]].next == NONE:
            return
        while link[0] != NONE:
            edge = link[0]
            duplicate = self.places[pool[edge].other]
            if duplicate != NONE:
                pool[duplicate].weight += pool[edge].weight
                link[0] = pool[edge].next
                self.release(edge)
            else:
                self.places[pool[edge].other] = edge
                link = &pool[edge].next
        edge = self.heads[node]
        while edge != NONE:
            self.places[pool[edge].other] = NONE
            edge = pool[edge].next

    cdef inline int collect_sources(self, int node) except -1:
        cdef Tape tape = self.tape
        cdef Entries sources = self.sources
        cdef Py_ssize_t k
        cdef int source
        sources.size = 0
        for k in range(tape.ends[node - 1], tape.ends[node]):
            source = tape.sources[k]
            if source < 0:
                continue
            if self.places[source]:
                sources.values[self.places[source] - 1] += tape.partials[k]
            else:
                add_entry(sources, node, source, tape.partials[k])
                self.places[source] = sources.size
        for k in range(sources.size):
            self.places[sources.columns[k]] = 0
        return 0

    cdef int push(self, int node) except -1:
        """Push a node's edges to its sources. False if products would be cheaper."""
        cdef Py_ssize_t i, j, count, work
        cdef Edge edge
        cdef int place
        cdef double weight
        cdef const int* sources = self.tape.sources + self.tape.ends[node - 1]
        cdef const double* partials = self.tape.partials + self.tape.ends[node - 1]
        count = self.tape.ends[node] - self.tape.ends[node - 1]
        self.merge(node)
        if not are_few_and_distinct(count, sources):
            self.collect_sources(node)
            sources, partials, count = self.sources.columns, self.sources.values, self.sources.size
        while self.heads[node] != NONE:
            place = self.heads[node]
            edge = self.pool[place]
            self.heads[node] = edge.next
            self.release(place)
            work = count * (count + 1) // 2 if edge.other == node else count
            self.budget -= work
            if self.budget < 0 or self.n_used + work > 2 * self.max_edges:
                return self.use_products()
            for i in range(count):
                weight = times(edge.weight, partials[i])
                if edge.other != node:
                    self.add(sources[i], edge.other, weight)
                    continue
                self.add(sources[i], sources[i], times(weight, partials[i]))
                for j in range(i):
                    self.add(sources[i], sources[j], times(2 * weight, partials[j]))
        return True

    cdef int use_products(self) except -1:
        if self.tape.n * (self.tape.n + 1) // 2 > self.max_edges:
            raise MemoryError("the Hessian has too many entries to be stored")
        return False

    cdef int push_all(self, const double* coefficients, Entries out, Tally tally) except -1:
        cdef Tape tape = self.tape
        cdef Py_ssize_t k = tape.n_second_partials - 1
        cdef Py_ssize_t merge_at = 4 * tape.n_nodes + MIN_EDGES_TO_MERGE
        cdef int node, other
        cdef bint is_marked = False
        cdef const SecondPartial* term
        self.reset()
        for node in range(tape.n_nodes - 1, tape.n - 1, -1):
            while k >= 0 and tape.second_partials[k].node == node:
                term = tape.second_partials + k
                if coefficients[k] == 0 and not is_marked:
                    self.mark_used()
                    is_marked = True
                if (coefficients[k] != 0 or self.is_used[node]) and term.a >= 0 and term.b >= 0:
                    self.add(term.a, term.b, coefficients[k])
                k -= 1
            if self.heads[node] != NONE and not self.push(node):
                return False
            if self.n_used > merge_at:
                tally.pulse()
                for other in range(node):
                    self.merge(other)
                if self.n_used > self.max_edges:
                    return self.use_products()
                merge_at = max(merge_at, min(2 * self.n_used, 3 * self.max_edges // 2))
        self.append_edges(out)
        self.is_cleared = True
        return True

    cdef int append_edges(self, Entries out) except -1:
        """The edges between variables, as one entry for each pair."""
        out.reserve(self.n_used)
        cdef const Edge* pool = self.pool
        cdef int* places = self.places
        cdef int* rows = out.rows
        cdef int* columns = out.columns
        cdef double* values = out.values
        cdef Py_ssize_t k, first, size = out.size
        cdef int row, column, edge
        for row in range(self.tape.n):
            first, edge = size, self.heads[row]
            self.heads[row] = NONE
            if edge != NONE and (pool[edge].next == NONE or pool[pool[edge].next].next == NONE):
                while edge != NONE:  # at most two, and neighbours are never duplicates
                    column = pool[edge].other
                    rows[size], columns[size] = row, column
                    values[size] = pool[edge].weight * (1 + (column == row))
                    size, edge = size + 1, pool[edge].next
                continue
            while edge != NONE:
                column = pool[edge].other
                if places[column] == 0:
                    rows[size], columns[size], values[size] = row, column, 0
                    size += 1
                    places[column] = size - first
                values[first + places[column] - 1] += pool[edge].weight * (1 + (column == row))
                edge = pool[edge].next
            for k in range(first, size):
                places[columns[k]] = 0
        out.size = size
        return 0
