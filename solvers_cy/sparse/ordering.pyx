"""Approximate minimum degree, after Amestoy, Davis and Duff, with dense rows put last.

An eliminated node becomes an element: the clique of its neighbours, stored as one list. The list
of a node holds its elements and then its plain neighbours, and never grows.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t

from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.function cimport Tally
from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.team cimport pulse_in

cdef int PIVOTS_PER_PULSE = 1024


cdef struct Node:
    int length, n_elements
    int weight  # of the nodes that it stands for: 0 once gone, negated while in the new element
    int degree  # of an element, the weight of its members
    int before, after  # in the list of its degree; within a step, its hash and the hash's chain
    int next_twin, last_twin
    int seen
    int64_t first  # of an element's members in the pool
    int64_t outside  # an element's weight outside the new one, plus the stamp; 0 if absorbed


cdef class QuotientGraph:
    cdef Workspace memory
    cdef GrowingBuffer pool
    cdef Node* nodes
    cdef const int* starts
    cdef int* lists
    cdef int* by_degree
    cdef int* by_hash
    cdef int n, least_degree, remaining, comparison
    cdef int64_t stamp, pool_size

    cdef inline void enlist(self, int i) noexcept:
        cdef Node* node = self.nodes + i
        node.before, node.after = -1, self.by_degree[node.degree]
        if node.after >= 0:
            self.nodes[node.after].before = i
        self.by_degree[node.degree] = i
        self.least_degree = min(self.least_degree, node.degree)

    cdef inline void delist(self, int i) noexcept:
        cdef Node* node = self.nodes + i
        if node.after >= 0:
            self.nodes[node.after].before = node.before
        if node.before >= 0:
            self.nodes[node.before].after = node.after
        else:
            self.by_degree[node.degree] = node.after

    cdef inline void join(self, int leader, int twin) noexcept:
        """Let `twin` be eliminated right after `leader`."""
        self.nodes[self.nodes[leader].last_twin].next_twin = twin
        self.nodes[leader].last_twin = self.nodes[twin].last_twin
        self.nodes[twin].weight = 0

    cdef inline int gather(self, const int* candidates, int count, int* members) noexcept:
        cdef int k, i, taken = 0
        for k in range(count):
            i = candidates[k]
            if self.nodes[i].weight > 0:
                self.nodes[i].weight = -self.nodes[i].weight
                self.delist(i)
                members[taken] = i
                taken += 1
        return taken

    cdef int eliminate(self, int pivot) except -1:
        cdef Node* node = self.nodes + pivot
        cdef Node* element
        cdef int* own = self.lists + self.starts[pivot]
        cdef int* pool = <int*>reserved(self.pool, (self.pool_size + self.n) * sizeof(int))
        cdef int* members = pool + self.pool_size
        cdef int k, count = 0
        self.delist(pivot)
        self.remaining -= node.weight
        node.weight = 0
        for k in range(node.n_elements):
            element = self.nodes + own[k]
            if element.outside != 0:
                count += self.gather(pool + element.first, element.length, members + count)
                element.outside = 0
        count += self.gather(own + node.n_elements, node.length - node.n_elements, members + count)
        self.measure_elements(members, count)
        for k in range(count):
            self.prune(members[k], pivot)
        for k in range(count):
            if self.nodes[members[k]].weight != 0:
                self.merge_twins(self.nodes[members[k]].before)
        self.close_element(node, members, count)
        return 0

    cdef void measure_elements(self, const int* members, int count) noexcept:
        cdef int k, position
        cdef Node* member
        cdef Node* element
        cdef int* own
        self.stamp += self.n + 1
        for k in range(count):
            member, own = self.nodes + members[k], self.lists + self.starts[members[k]]
            for position in range(member.n_elements):
                element = self.nodes + own[position]
                if element.outside >= self.stamp:
                    element.outside += member.weight
                elif element.outside != 0:
                    element.outside = self.stamp + element.degree + member.weight

    cdef void prune(self, int i, int pivot) noexcept:
        """Drop from a member's list what the new element covers, and bound its other degree."""
        cdef Node* node = self.nodes + i
        cdef Node* other
        cdef int* own = self.lists + self.starts[i]
        cdef int k, n_elements, kept = 0
        cdef int64_t degree = 0
        cdef unsigned int signature = 0
        for k in range(node.n_elements):
            other = self.nodes + own[k]
            if other.outside > self.stamp:
                degree += other.outside - self.stamp
                signature += own[k]
                own[kept] = own[k]
                kept += 1
            else:
                other.outside = 0
        n_elements = kept
        for k in range(node.n_elements, node.length):
            if self.nodes[own[k]].weight > 0:
                degree += self.nodes[own[k]].weight
                signature += own[k]
                own[kept] = own[k]
                kept += 1
        if degree == 0:
            self.remaining += node.weight
            self.join(pivot, i)
            return
        own[kept] = own[n_elements]  # there is room: the pivot or one of its elements has gone
        own[n_elements] = pivot
        node.n_elements, node.length = n_elements + 1, kept + 1
        node.degree = <int>min(degree, node.degree)
        node.before = signature % <unsigned int>self.n
        node.after = self.by_hash[node.before]
        self.by_hash[node.before] = i

    cdef void merge_twins(self, int signature) noexcept:
        """Among the members of one hash, join those whose lists are the same."""
        cdef int k, twin, leader = self.by_hash[signature]
        cdef Node* nodes = self.nodes
        cdef int* own
        self.by_hash[signature] = -1
        while leader >= 0 and nodes[leader].after >= 0:
            twin = nodes[leader].after if nodes[leader].weight != 0 else -1
            self.comparison += 1
            for k in range(nodes[leader].length):
                nodes[self.lists[self.starts[leader] + k]].seen = self.comparison
            while twin >= 0:
                if nodes[twin].weight != 0 and nodes[twin].length == nodes[leader].length:
                    own, k = self.lists + self.starts[twin], 0
                    while k < nodes[twin].length and nodes[own[k]].seen == self.comparison:
                        k += 1
                    if k == nodes[twin].length:
                        nodes[leader].weight += nodes[twin].weight
                        self.join(leader, twin)
                twin = nodes[twin].after
            leader = nodes[leader].after

    cdef void close_element(self, Node* element, int* members, int count) noexcept:
        cdef int k, weight = 0, kept = 0
        cdef Node* member
        for k in range(count):
            weight -= self.nodes[members[k]].weight
        for k in range(count):
            member = self.nodes + members[k]
            if member.weight != 0:
                member.weight = -member.weight
                member.degree = min(member.degree + weight, self.remaining) - member.weight
                self.enlist(members[k])
                members[kept] = members[k]
                kept += 1
        element.first, element.length = self.pool_size, kept
        element.degree, element.outside = weight, 1
        self.pool_size += kept


cdef int minimum_degree(int n, const int* starts, int* neighbours, int* order,
                        Tally tally) except -1:
    cdef QuotientGraph graph = QuotientGraph()
    cdef int i, placed = 0, last = n
    cdef double dense = max(16.0, min(10 * sqrt(n), 50 + 40.0 * starts[n] / max(n, 1)))
    graph.memory, graph.pool = Workspace(), GrowingBuffer("a sparse factorization")
    graph.n, graph.starts, graph.lists = n, starts, neighbours
    graph.nodes = <Node*>graph.memory.take(n, sizeof(Node))
    graph.by_degree = graph.memory.integers(n)
    graph.by_hash = graph.memory.integers(n)
    cdef Node* nodes = graph.nodes
    for i in range(n):
        graph.by_degree[i] = graph.by_hash[i] = -1
    for i in range(n - 1, -1, -1):
        nodes[i].length = nodes[i].degree = starts[i + 1] - starts[i]
        nodes[i].next_twin, nodes[i].last_twin = -1, i
        if nodes[i].degree > dense:  # it would be touched by nearly every step
            last -= 1
            order[last] = i
        else:
            nodes[i].weight = 1
            graph.enlist(i)
    graph.remaining = last
    while placed < last:
        while graph.by_degree[graph.least_degree] < 0:
            graph.least_degree += 1
        i = graph.by_degree[graph.least_degree]
        graph.eliminate(i)
        while i >= 0:
            order[placed] = i
            placed += 1
            i = nodes[i].next_twin
            if placed % PIVOTS_PER_PULSE == 0:
                pulse_in(tally, "minimum degree ordering", <double>placed / last)
    return 0
