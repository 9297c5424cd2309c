"""The elimination tree and column counts of an order, and the choice of the order by its work."""

from libc.string cimport memcpy

from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace, integers_of, to_indices
from solvers_cy.sparse.ordering cimport minimum_degree
from solvers_cy.sparse.pairing cimport find_partners
from solvers_cy.sparse.team cimport pulse_in

cdef double LITTLE_FILL = 1.3  # an envelope within this multiple of the entries needs no ordering
cdef double LITTLE_GROWTH = 1.2  # of the work, for which a grown pattern is not ordered again
cdef int WORTH_PAIRING = 20_000  # entries of a matrix: in a smaller one, delayed pivots cost little
cdef double SLIGHT_FILL = 3  # of L over the matrix: no other order would repay its own time
cdef double DELAYS = 1.5  # what they usually make of the work, where pivots are not paired
# Nested dissection takes as long as so many products, to start and for each edge. It is tried if
# it would be repaid by a third of the work of ten factorizations.
cdef double DISSECTION_START = 1.5e9, DISSECTION_PER_EDGE = 2e4, EXPECTED_SAVING = 10 / 3.0


cdef class EliminationTree:
    def __init__(self, int n, str ordering):
        self.n, self.ordering, self.memory = n, ordering, Workspace()
        self.order = self.memory.integers(n)
        self.parent = self.memory.integers(n)
        self.counts = self.memory.integers(n + 1)

    cdef int find_parents(self, const int* starts, const int* neighbours) except -1:
        """Liu's algorithm. `shortcuts` lead towards the root of what has been built so far."""
        cdef int row, k, j, up, n = self.n
        cdef Workspace scratch = Workspace()
        cdef int* place = inverse_of(n, self.order, scratch)
        cdef int* shortcuts = scratch.integers(n)
        for row in range(n):
            self.parent[row] = shortcuts[row] = n
            for k in range(starts[self.order[row]], starts[self.order[row] + 1]):
                j = place[neighbours[k]]
                while j < row:
                    up, shortcuts[j] = shortcuts[j], row
                    if up == n:
                        self.parent[j] = row
                    j = up
        return 0

    cdef int count_entries(self, const int* starts, const int* neighbours) except -1:
        """After Gilbert, Ng and Peyton, in a time that depends on the matrix and not on L.

        A row of L is the union of the paths from the matrix's entries up to its pivot. Each path
        adds one where it begins and takes one where it meets the path before it in a postorder.
        """
        cdef int j, k, row, meeting, n = self.n
        cdef Workspace scratch = Workspace()
        cdef int* place = inverse_of(n, self.order, scratch)
        cdef int* latest = scratch.integers(n)  # the beginning of each row's last path
        cdef int* ancestors = scratch.integers(n + 1)  # lead to the first that is not yet visited
        cdef int* postorder = postorder_of(n, self.parent, scratch)
        for j in range(n):
            latest[j] = ancestors[j] = j
        for j in postorder[:n]:
            for k in range(starts[self.order[j]], starts[self.order[j] + 1]):
                row = place[neighbours[k]]
                if row > j:
                    meeting, latest[row] = latest[row], j
                    while ancestors[meeting] != meeting:
                        ancestors[meeting] = ancestors[ancestors[meeting]]
                        meeting = ancestors[meeting]
                    self.counts[j] += 1
                    self.counts[meeting] -= 1
            ancestors[j] = self.parent[j]
        for j in range(n):
            self.counts[self.parent[j]] += self.counts[j]
            self.n_entries += self.counts[j] + 1
            self.work += 0.5 * self.counts[j] * (self.counts[j] + 1.0)
        self.first_work = self.work
        return 0


cdef class Adjacency:
    """The graph of a symmetric matrix: i has the neighbours[starts[i]:starts[i + 1]]."""

    cdef int n
    cdef int* starts
    cdef int* neighbours
    cdef Workspace memory

    def __init__(self, SparseMatrix lower):
        cdef int row, column, n = lower.n_rows
        if lower.n_entries >= 2**30:
            raise MemoryError("a symmetric matrix has more than 2**31 entries")
        self.n, self.memory = n, Workspace()
        cdef int* ends = self.memory.integers(n + 2)
        cdef int* neighbours = self.memory.integers(2 * lower.n_entries)
        for row in range(n):
            for column in lower.columns[lower.starts[row]:lower.starts[row + 1]]:
                if column != row:
                    ends[row + 2] += 1
                    ends[column + 2] += 1
        for row in range(n):
            ends[row + 2] += ends[row + 1]
        for row in range(n):
            for column in lower.columns[lower.starts[row]:lower.starts[row + 1]]:
                if column != row:
                    neighbours[ends[row + 1]], neighbours[ends[column + 1]] = column, row
                    ends[row + 1] += 1
                    ends[column + 1] += 1
        self.starts, self.neighbours = ends, neighbours

    cdef Adjacency merged(self, const int* partners, int* leaders):
        """The graph with one node for each pair. `leaders` gets the lower index of each node."""
        cdef Adjacency graph = Adjacency.__new__(Adjacency)
        cdef Workspace scratch = Workspace()
        cdef int* nodes = scratch.integers(self.n)
        cdef int* seen = scratch.integers(self.n)  # by which node, counted from 1
        cdef int i, node, member, end = 0
        for i in range(self.n):
            if partners[i] >= i:
                nodes[i] = nodes[partners[i]] = graph.n
                leaders[graph.n] = i
                graph.n += 1
        graph.memory = Workspace()
        graph.starts = graph.memory.integers(graph.n + 1)
        graph.neighbours = graph.memory.integers(self.starts[self.n])
        for node in range(graph.n):
            seen[node], member = node + 1, leaders[node]
            for _ in range(2):
                for i in self.neighbours[self.starts[member]:self.starts[member + 1]]:
                    if seen[nodes[i]] != node + 1:
                        seen[nodes[i]], graph.neighbours[end] = node + 1, nodes[i]
                        end += 1
                member = partners[member]
            graph.starts[node + 1] = end
        return graph

    cdef EliminationTree by_least_work(self, double width, Tally tally):
        """Each node stands for `width` columns."""
        cdef EliminationTree rival, tree = self.by_minimum_degree(tally)
        if EXPECTED_SAVING * tree.work * width**3 < (
                DISSECTION_START + DISSECTION_PER_EDGE * 0.5 * self.starts[self.n]):
            return tree
        rival = self.by_dissection(tally)
        return rival if rival is not None and rival.work < tree.work else tree

    cdef EliminationTree completed(self, EliminationTree tree):
        tree.find_parents(self.starts, self.neighbours)
        tree.count_entries(self.starts, self.neighbours)
        return tree

    cdef EliminationTree in_order(self, const int* order, str ordering):
        cdef EliminationTree tree = EliminationTree(self.n, ordering)
        cdef int k
        for k in range(self.n):
            tree.order[k] = k if order == NULL else order[k]
        return self.completed(tree)

    cdef EliminationTree by_minimum_degree(self, Tally tally):
        cdef EliminationTree tree = EliminationTree(self.n, "minimum degree")
        cdef Workspace scratch = Workspace()
        cdef int* lists = scratch.integers(self.starts[self.n])
        memcpy(lists, self.neighbours, self.starts[self.n] * sizeof(int))
        minimum_degree(self.n, self.starts, lists, tree.order, tally)
        return self.completed(tree)

    cdef EliminationTree by_dissection(self, Tally tally):
        """None if METIS fails."""
        from solvers_cy.sparse.dissection import nested_dissection

        order = nested_dissection(
            to_indices(self.starts, self.n + 1), to_indices(self.neighbours, self.starts[self.n]),
            lambda: pulse_in(tally, "nested dissection", -1))
        if order is None:
            return None
        return self.in_order(integers_of(order, self.n), "nested dissection")

    cdef EliminationTree by_pairs(self, SparseMatrix kkt, int n_variables, Tally tally):
        """An order by the pattern alone puts more constraints than variables into some subtrees,
        and those can only be eliminated in the separators above."""
        cdef Workspace scratch = Workspace()
        cdef int* partners = scratch.integers(self.n)
        cdef int* leaders = scratch.integers(self.n)
        cdef int* order = scratch.integers(self.n)
        cdef int node, placed = 0
        if not (0 < n_variables < self.n and find_partners(kkt, n_variables, partners)):
            return None
        cdef EliminationTree tree = self.merged(partners, leaders).by_least_work(2, tally)
        for node in tree.order[:tree.n]:
            order[placed] = leaders[node]
            placed += partners[leaders[node]] != leaders[node]
            order[placed] = partners[leaders[node]]
            placed += 1
        tree = self.in_order(order, f"{tree.ordering} of pairs")
        tree.is_paired = True
        return tree


cdef EliminationTree choose_tree(SparseMatrix lower, int n_variables, EliminationTree previous,
                                 Tally tally):
    cdef Adjacency graph = Adjacency(lower)
    cdef EliminationTree tree, paired = None
    if envelope_of(lower) <= LITTLE_FILL * lower.n_entries:  # a band or an arrow
        return graph.in_order(NULL, "natural")
    if previous is not None:
        tree = graph.in_order(previous.order, previous.ordering)
        if tree.work <= LITTLE_GROWTH * previous.first_work:
            tree.first_work, tree.is_paired = previous.first_work, previous.is_paired
            return tree
    if lower.n_entries > WORTH_PAIRING:
        paired = graph.by_pairs(lower, n_variables, tally)
        if paired is not None and paired.n_entries <= SLIGHT_FILL * lower.n_entries:
            return paired
    tree = graph.by_least_work(1, tally)
    return paired if paired is not None and paired.work <= DELAYS * tree.work else tree


cdef EliminationTree paired_tree(SparseMatrix lower, int n_variables, Tally tally):
    return Adjacency(lower).by_pairs(lower, n_variables, tally)


def predicted_work(SparseMatrix lower, Tally tally):
    """The products of one factorization, in the order of minimum degree."""
    return Adjacency(lower).by_minimum_degree(tally).work


cdef double envelope_of(SparseMatrix lower) noexcept:
    cdef int row
    cdef double total = 0
    for row in range(lower.n_rows):
        if lower.starts[row] < lower.starts[row + 1]:
            total += row + 1 - lower.columns[lower.starts[row]]
    return total


cdef int* postorder_of(int n, const int* parent, Workspace memory) except NULL:
    cdef int j, size
    cdef int* postorder = memory.integers(n)
    cdef int* ends = memory.integers(n + 1)  # a subtree's size, and then the end of its free places
    for j in range(n):
        ends[j] += 1
        ends[parent[j]] += ends[j]
    for j in range(n - 1, -1, -1):
        size, ends[j] = ends[j], ends[parent[j]] - 1
        postorder[ends[j]] = j
        ends[parent[j]] -= size
    return postorder


cdef int* inverse_of(int n, const int* order, Workspace memory) except NULL:
    cdef int k
    cdef int* place = memory.integers(n)
    for k in range(n):
        place[order[k]] = k
    return place
