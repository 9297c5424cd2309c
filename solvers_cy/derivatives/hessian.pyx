"""Hessians and their products from a tape with curves.

The Hessian is the sum of the curves, each times the adjoint of its node. Its entries come from
edge pushing, after Gower and Mello: a curve is an edge between two nodes, and a node hands its
edges down to its sources until only edges between variables are left. A node that is used only
linearly, such as a running sum, never gets an edge.
"""

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memcmp, memset

from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.tape cimport Curve, Tape, tangent, times

import numpy as np

cdef enum:
    NONE = 0  # the end of a list of edges
    SMALL = 200  # up to so many variables, a Hessian found by products keeps its zeros
    EDGES_ALLOWED = 20_000_000  # and some more for each entry of the tape

cdef str TOO_DENSE = "the Hessian has too many entries to be stored"


cdef class Curvature:
    def __init__(self, Tape tape):
        self.tape = tape
        self.memory = Workspace()
        self.weights = self.memory.doubles(tape.m)
        self.work = self.memory.doubles(2 * tape.n)

    cdef int weigh(self, const double* weights) except -1:
        cdef Tape tape = self.tape
        cdef Py_ssize_t k
        if self.is_weighed and memcmp(weights, self.weights, tape.m * sizeof(double)) == 0:
            return 0
        if tape.n_curves > self.strength_room:
            self.strength_room = tape.n_curves + tape.n_curves // 4
            self.strength_array = np.empty(self.strength_room)
            self.strengths = doubles_of(self.strength_array, self.strength_room)
        copy(tape.m, weights, self.weights)
        tape.reverse(weights, self.work, True)
        for k in range(tape.n_curves):
            self.strengths[k] = times(tape.adjoints[tape.curves[k].node], tape.curves[k].weight)
        clear(tape.n_nodes - tape.n, tape.adjoints + tape.n)
        self.is_weighed = True
        return 0

    cdef void multiply(self, const double* direction, double* out) noexcept:
        cdef Tape tape = self.tape
        cdef Py_ssize_t k, n = tape.n
        cdef const Curve* curve
        tape.forward(direction)
        for k in range(tape.n_curves):
            curve = tape.curves + k
            tape.adjoints[curve.a] += times(
                self.strengths[k], tangent(curve.b, n, direction, tape.tangents))
            tape.adjoints[curve.b] += times(
                self.strengths[k], tangent(curve.a, n, direction, tape.tangents))
        tape.reverse(NULL, out, False)

    cdef int append_to(self, Entries out, Tally tally) except -1:
        if self.edges is None:
            self.edges = Edges(self.tape)
        if self.prefers_products or not (<Edges>self.edges).push_all(self.strengths, out, tally):
            self.prefers_products, self.edges = True, None
            self.append_products(out, tally)
        return 0

    cdef int append_products(self, Entries out, Tally tally) except -1:
        """Column by column: better where many nodes interact but depend on few variables."""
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
                if n <= SMALL or product[row] != 0:
                    add_entry(out, row, column, product[row])
        return 0


cdef struct Edge:
    # In the list of a node a: weight * (a b' + b a'), where b is `other` and no later than a.
    int other, next
    double weight


cdef inline bint are_few_and_distinct(Py_ssize_t count, const int* nodes) noexcept:
    """Whether a node's sources need no merging; if there are many, that is not looked into."""
    if count == 1:
        return nodes[0] >= 0
    return count == 2 and nodes[0] != nodes[1] and nodes[0] >= 0 and nodes[1] >= 0


@cython.final
cdef class Edges:
    cdef Tape tape
    cdef Edge* pool
    cdef int capacity, n_taken, n_used, first_free
    cdef Py_ssize_t budget, most, node_room
    cdef object arrays
    cdef int* heads
    cdef int* places  # by node, while a list or a node's entries are merged; otherwise zero
    cdef char* is_used
    cdef bint is_tidy  # the last pass ran to its end, and left heads and places zero
    cdef Entries sources  # of the node in hand, each once

    def __init__(self, Tape tape):
        self.tape = tape
        self.sources = Entries()

    def __dealloc__(self):
        free(self.pool)

    cdef int reset(self) except -1:
        cdef Tape tape = self.tape
        cdef Py_ssize_t size = tape.n_entries + tape.n_curves + tape.n
        if tape.n_nodes >= self.node_room:
            self.node_room = tape.prepared_nodes + 1
            self.arrays = np.empty(3 * self.node_room, np.int32)
            self.heads = integers_of(self.arrays, 3 * self.node_room)
            self.places = self.heads + self.node_room
            self.is_used = <char*>(self.places + self.node_room) + 1
            self.is_tidy = False
        if not self.is_tidy:
            memset(self.heads, 0, 2 * self.node_room * sizeof(int))
        self.is_tidy = False
        self.n_taken, self.n_used, self.first_free = 1, 0, NONE
        # What a product for each column would cost: an edge takes as long as eight entries.
        self.budget = size * (4 + tape.n // 8) + 1000
        self.most = min(EDGES_ALLOWED + 8 * size, 1 << 29)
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

    cdef int grow(self) except -1:
        cdef int capacity = self.capacity + self.capacity // 2 + 256
        cdef Edge* pool = <Edge*>realloc(self.pool, capacity * sizeof(Edge))
        if pool == NULL:
            raise MemoryError(TOO_DENSE)
        self.pool, self.capacity = pool, capacity
        return 0

    cdef inline int add(self, int a, int b, double weight) except -1:
        cdef int edge = self.first_free
        if a < b:
            a, b = b, a
        cdef int head = self.heads[a]
        if head != NONE and self.pool[head].other == b:  # twins mostly follow each other
            self.pool[head].weight += weight
            return 0
        if edge != NONE:
            self.first_free = self.pool[edge].next
        else:
            if self.n_taken >= self.capacity:
                self.grow()
            edge = self.n_taken
            self.n_taken += 1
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
        cdef int edge, twin
        if link[0] == NONE or pool[link[0]].next == NONE:
            return
        while link[0] != NONE:
            edge = link[0]
            twin = self.places[pool[edge].other]
            if twin != NONE:
                pool[twin].weight += pool[edge].weight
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
        """Hand a node's edges down. False if products would be cheaper."""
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
            if self.budget < 0 or self.n_used + work > 2 * self.most:
                return self.give_up()
            for i in range(count):
                weight = times(edge.weight, partials[i])
                if edge.other != node:
                    self.add(sources[i], edge.other, weight)
                    continue
                self.add(sources[i], sources[i], times(weight, partials[i]))
                for j in range(i):
                    self.add(sources[i], sources[j], times(2 * weight, partials[j]))
        return True

    cdef int give_up(self) except -1:
        if self.tape.n * (self.tape.n + 1) // 2 > self.most:
            raise MemoryError(TOO_DENSE)
        return False

    cdef int push_all(self, const double* strengths, Entries out, Tally tally) except -1:
        cdef Tape tape = self.tape
        cdef Py_ssize_t k = tape.n_curves - 1, crowded = 4 * tape.n_nodes + 100_000
        cdef int node, other
        cdef bint is_marked = False
        cdef const Curve* curve
        self.reset()
        for node in range(tape.n_nodes - 1, tape.n - 1, -1):
            while k >= 0 and tape.curves[k].node == node:
                curve = tape.curves + k
                if strengths[k] == 0 and not is_marked:
                    self.mark_used()
                    is_marked = True
                if (strengths[k] != 0 or self.is_used[node]) and curve.a >= 0 and curve.b >= 0:
                    self.add(curve.a, curve.b, strengths[k])
                k -= 1
            if self.heads[node] != NONE and not self.push(node):
                return False
            if self.n_used > crowded:
                tally.pulse()
                for other in range(node):
                    self.merge(other)
                if self.n_used > self.most:
                    return self.give_up()
                crowded = max(crowded, min(2 * self.n_used, 3 * self.most // 2))
        self.unload(out)
        self.is_tidy = True
        return True

    cdef int unload(self, Entries out) except -1:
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
                while edge != NONE:  # two at most, and neighbours in a list are no twins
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
