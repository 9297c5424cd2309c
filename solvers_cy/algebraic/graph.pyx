"""The expression graph, in which equal expressions are one node."""

from libc.math cimport NAN, isfinite, isnan
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from solvers_cy.algebraic.operators cimport (
    ADD, AND, BESSEL_J, BESSEL_K, CHAIN, CONSTANT, DATUM, DIVIDE, IF_ELSE, MAX, MIN, MULTIPLY,
    NEGATE, OR, POWER, SQUARE, SUBTRACT, VARIABLE, apply_once, arity, prepare,
)
from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.memory cimport doubles_of, integers_of

import numpy as np

from solvers_cy.algebraic.operators import Op

cdef enum:
    NODE_LIMIT = 100_000_000  # with their hash table, so many take about 4 GB
    FIRST_TABLE_SIZE = 256

MAX_NODES = NODE_LIMIT
OPERATORS = tuple(Op)
EMPTY_REDUCTIONS = {ADD: 0.0, MULTIPLY: 1.0, MIN: np.inf, MAX: -np.inf, AND: 1.0, OR: 0.0}


cdef inline size_t hash_of(int op, int a, int b, int c) noexcept nogil:
    cdef uint64_t mixed = (<uint64_t><unsigned int>a << 32 | <unsigned int>b) + op
    mixed = (mixed ^ mixed >> 29) * 0x9E3779B97F4A7C15ULL + <unsigned int>c
    mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL
    return mixed >> 32


cdef inline bint is_same(const Node* node, int op, int a, int b, int c) noexcept nogil:
    return (node.op == op and node.operands[0] == a and node.operands[1] == b
            and node.operands[2] == c)


cdef int degree_of(int op, int a, int b, int c) noexcept nogil:
    """From the degrees of the operands."""
    if op in (ADD, SUBTRACT, NEGATE) or op == DIVIDE and b == 0 or op == IF_ELSE and a == 0:
        return max(a, b, c)
    if op in (MULTIPLY, CHAIN, SQUARE):
        return min(2 * a if op == SQUARE else a + b, <int>NONLINEAR)
    return NONLINEAR if a or b or c else 0


cdef class Graph:
    """An operand that is no node of the graph raises IndexError."""

    def __cinit__(self):
        self.node_memory = GrowingBuffer("an expression graph")
        self.grow_table()

    def __dealloc__(self):
        free(self.table)

    cdef int grow_table(self) except -1:
        cdef int i, a, b, c
        cdef size_t slot, size = max(<size_t>FIRST_TABLE_SIZE, 4 * (self.table_mask + 1))
        cdef Node* node
        cdef int* table = <int*>malloc(size * sizeof(int))
        if table == NULL:
            raise MemoryError("no memory for an expression graph")
        memset(table, 0xFF, size * sizeof(int))  # NO_NODE
        for i in range(self.size):
            node = self.nodes + i
            a, b, c = node.operands[0], node.operands[1], node.operands[2]
            if not arity(node.op) or self.nodes[max(a, b, c)].first_user != i:
                slot = hash_of(node.op, a, b, c)
                while table[slot & (size - 1)] != NO_NODE:
                    slot += 1
                table[slot & (size - 1)] = i
        free(self.table)
        self.table, self.table_mask = table, size - 1
        return 0

    cdef int node_for(self, int op, int a, int b, int c) except -1:
        """Most nodes are found at their highest operand, which is recent and so in the cache."""
        cdef int found, highest = max(a, b, c)
        cdef size_t slot
        if arity(op):
            found = self.nodes[highest].first_user
            if found == NO_NODE:
                found = self.new_node(op, a, b, c)
                self.nodes[highest].first_user = found
                return found
            if is_same(self.nodes + found, op, a, b, c):
                return found
        if 2 * self.n_hashed >= self.table_mask:
            self.grow_table()
        slot = hash_of(op, a, b, c) & self.table_mask
        while self.table[slot] != NO_NODE:
            if is_same(self.nodes + self.table[slot], op, a, b, c):
                return self.table[slot]
            slot = (slot + 1) & self.table_mask
        self.table[slot] = self.new_node(op, a, b, c)
        self.n_hashed += 1
        return self.table[slot]

    cdef int new_node(self, int op, int a, int b, int c) except -1:
        cdef Node* node
        cdef int k
        cdef int degrees[3]
        if self.size >= NODE_LIMIT:
            raise MemoryError(
                f"the model and its derivatives have more than {MAX_NODES:,} operations")
        self.nodes = <Node*>reserved(self.node_memory, (<size_t>self.size + 1) * sizeof(Node))
        node = self.nodes + self.size
        node.op, node.visit, node.first_user = op, 0, NO_NODE
        node.operands[0], node.operands[1], node.operands[2] = a, b, c
        node.lowest_variable = a if op == VARIABLE else NO_VARIABLE
        degrees[0] = degrees[1] = degrees[2] = 0
        for k in range(arity(op)):
            degrees[k] = self.nodes[node.operands[k]].degree
            node.lowest_variable = min(
                node.lowest_variable, self.nodes[node.operands[k]].lowest_variable)
        node.degree = 1 if op == VARIABLE else degree_of(op, degrees[0], degrees[1], degrees[2])
        self.size += 1
        return self.size - 1

    cpdef int constant(self, double value) except -1:
        cdef int halves[2]
        memcpy(halves, &value, sizeof(double))
        return self.node_for(CONSTANT, halves[0], halves[1], NO_NODE)

    cpdef int variable(self, int index) except -1:
        return self.leaf(VARIABLE, index)

    cpdef int datum(self, int index) except -1:
        return self.leaf(DATUM, index)

    cdef int leaf(self, int op, int index) except -1:
        if not 0 <= index < NO_VARIABLE:
            raise IndexError(f"a leaf cannot have the index {index}")
        return self.node_for(op, index, NO_NODE, NO_NODE)

    cdef double number(self, int node) noexcept nogil:
        cdef double value = NAN
        if self.nodes[node].op == CONSTANT:
            memcpy(&value, self.nodes[node].operands, sizeof(double))
        return value

    cdef int unary(self, int op, int a) except -1:
        cdef double x = self.number(a)
        if not isnan(x):
            prepare(op)
            if is_foldable(apply_once(op, x, 0, 0), x, 0):
                return self.constant(apply_once(op, x, 0, 0))
        if op == NEGATE and self.nodes[a].op == NEGATE:
            return self.nodes[a].operands[0]
        return self.node_for(op, a, NO_NODE, NO_NODE)

    cdef int binary(self, int op, int a, int b) except -1:
        cdef double x = self.number(a), y = self.number(b)
        if not (isnan(x) or isnan(y)):
            prepare(op)
            if is_foldable(apply_once(op, x, y, 0), x, y):
                return self.constant(apply_once(op, x, y, 0))
        elif op in (ADD, SUBTRACT):
            if y == 0:
                return a
            if x == 0:
                return b if op == ADD else self.unary(NEGATE, b)
            if self.nodes[b].op == NEGATE:
                return self.binary(SUBTRACT if op == ADD else ADD, a, self.nodes[b].operands[0])
        elif op in (MULTIPLY, CHAIN):
            return product(self, op, a, b)
        elif op in (DIVIDE, POWER) and y == 1:
            return a
        elif op == POWER and y == 2:
            return self.unary(SQUARE, a)
        elif op == POWER and y == 0:
            return self.constant(1)
        elif BESSEL_J <= op <= BESSEL_K and self.nodes[a].degree:
            raise ValueError("the order of a Bessel function cannot depend on a variable")
        return self.node_for(op, a, b, NO_NODE)

    cdef int choice(self, int condition, int if_true, int if_false) except -1:
        cdef double known = self.number(condition)
        if not isnan(known) or if_true == if_false:
            return if_true if known != 0 else if_false
        return self.node_for(IF_ELSE, condition, if_true, if_false)

    cdef int operation(self, int op, int a, int b, int c) except -1:
        if op == IF_ELSE:
            return self.choice(a, b, c)
        return self.unary(op, a) if arity(op) == 1 else self.binary(op, a, b)

    cdef int check(self, int node) except -1:
        if not 0 <= node < self.size:
            raise IndexError(f"the graph has no node {node}")
        return node

    # Building from Python.

    def apply(self, int op, *operands):
        cdef int nodes[3]
        cdef int k
        check_arity(op, len(operands))
        nodes[1] = nodes[2] = NO_NODE
        for k in range(len(operands)):
            nodes[k] = self.check(operands[k])
        return self.operation(op, nodes[0], nodes[1], nodes[2])

    def constants(self, values):
        values = np.asarray(values, np.float64, order="C")
        made = np.empty(values.shape, np.int32)
        cdef const double* given = doubles_of(values, 0)
        cdef int* out = integers_of(made, 0)
        cdef Py_ssize_t i
        for i in range(made.size):
            out[i] = self.constant(given[i])
        return made

    def variables(self, indices):
        made = np.array(indices, np.int32, order="C")
        cdef int* out = integers_of(made, 0)
        cdef Py_ssize_t i
        for i in range(made.size):
            out[i] = self.leaf(VARIABLE, out[i])
        return made

    def apply_each(self, int op, *operands):
        """The operands are arrays of nodes, and are broadcast against each other."""
        check_arity(op, len(operands))
        arrays = [checked(self, each) for each in np.broadcast_arrays(*operands)]
        made = np.empty_like(arrays[0])
        cdef int* out = integers_of(made, 0)
        cdef const int* a = integers_of(arrays[0], 0)
        cdef const int* b = integers_of(arrays[1 % len(arrays)], 0)
        cdef const int* c = integers_of(arrays[2 % len(arrays)], 0)
        cdef Py_ssize_t i
        for i in range(made.size):
            out[i] = self.operation(op, a[i], b[i], c[i])
        return made

    def reduce(self, int op, nodes):
        """The sum, product, minimum, maximum, conjunction or disjunction of the nodes."""
        empty = EMPTY_REDUCTIONS[op]
        nodes = checked(self, nodes)
        if not nodes.size:
            return self.constant(empty)
        cdef const int* given = integers_of(nodes, 0)
        cdef int total = given[0]
        cdef Py_ssize_t i
        if nodes.size == 1 and op in (AND, OR):  # the result is 0 or 1
            return self.binary(op, total, total)
        for i in range(1, nodes.size):
            total = self.binary(op, total, given[i])
        return total

    def reduce_by(self, int op, nodes, segments, Py_ssize_t count):
        """As `reduce`, for each of `count` segments. Node i belongs to `segments[i]`."""
        nodes, segments = checked(self, nodes), np.asarray(segments, np.int32, order="C")
        cdef int empty = self.constant(EMPTY_REDUCTIONS[op])
        made = np.full(count, empty, np.int32)
        cdef const int* given = integers_of(nodes, 0)
        cdef const int* segment = integers_of(segments, nodes.size)
        cdef int* out = integers_of(made, 0)
        cdef Py_ssize_t i
        for i in range(nodes.size):
            if not 0 <= segment[i] < count:
                raise IndexError(f"there is no segment {segment[i]}")
            if out[segment[i]] == empty and op not in (AND, OR):  # those give 0 or 1
                out[segment[i]] = given[i]
            else:
                out[segment[i]] = self.binary(op, out[segment[i]], given[i])
        return made

    # Reading from Python.

    def operator(self, int node):
        return OPERATORS[self.nodes[self.check(node)].op]

    def operands(self, int node):
        cdef Node* found = self.nodes + self.check(node)
        return tuple([found.operands[k] for k in range(arity(found.op))])

    def value(self, int node):
        """Of a constant; NaN for any other node."""
        return self.number(self.check(node))

    def index(self, int node):
        """Of a variable or a datum."""
        if self.nodes[self.check(node)].op not in (VARIABLE, DATUM):
            raise ValueError(f"node {node} is neither a variable nor a datum")
        return self.nodes[node].operands[0]

    def degree(self, int node):
        """0, 1 or 2 for a polynomial in the variables of that degree, and 3 for anything else."""
        return self.nodes[self.check(node)].degree

    def operators(self, nodes):
        found = checked(self, nodes).copy()
        cdef int* out = integers_of(found, 0)
        cdef Py_ssize_t i
        for i in range(found.size):
            out[i] = self.nodes[out[i]].op
        return found

    def degrees(self, nodes):
        found = checked(self, nodes).copy()
        cdef int* out = integers_of(found, 0)
        cdef Py_ssize_t i
        for i in range(found.size):
            out[i] = self.nodes[out[i]].degree
        return found

    def values(self, nodes):
        nodes = checked(self, nodes)
        found = np.empty(nodes.shape)
        cdef const int* given = integers_of(nodes, 0)
        cdef double* out = doubles_of(found, 0)
        cdef Py_ssize_t i
        for i in range(found.size):
            out[i] = self.number(given[i])
        return found

    def operand_table(self, nodes):
        """Three operands for each node, and -1 where unused. A variable or datum has its index."""
        nodes = checked(self, nodes)
        found = np.full((*nodes.shape, 3), NO_NODE, np.int32)
        cdef const int* given = integers_of(nodes, 0)
        cdef int* out = integers_of(found, 0)
        cdef Py_ssize_t i
        for i in range(nodes.size):
            if self.nodes[given[i]].op != CONSTANT:
                memcpy(out + 3 * i, self.nodes[given[i]].operands, 3 * sizeof(int))
        return found


cdef object checked(Graph graph, object nodes):
    nodes = np.asarray(nodes, np.int32, order="C")
    cdef const int* given = integers_of(nodes, 0)
    cdef Py_ssize_t i
    for i in range(nodes.size):
        graph.check(given[i])
    return nodes


cdef int check_arity(int op, int count) except -1:
    if not (NEGATE <= op <= IF_ELSE and count == arity(op)):
        raise ValueError(f"operator {op} does not take {count} operand(s)")
    return 0


cdef inline bint is_foldable(double value, double x, double y) noexcept nogil:
    """An undefined operation stays in the graph, so that a message can name it."""
    return isfinite(value) or not (isnan(value) or isfinite(x) and isfinite(y))


cdef int product(Graph graph, int op, int a, int b) except -1:
    cdef double x = graph.number(a), y = graph.number(b)
    if x == 0 or y == 1:
        return a
    if y == 0 or x == 1:
        return b
    if x == -1 or y == -1:
        return graph.unary(NEGATE, b if x == -1 else a)
    if a == b:
        return graph.unary(SQUARE, a)
    if op == CHAIN:  # a normal form lets more derivatives share their products
        if graph.nodes[a].op == NEGATE:
            return graph.unary(NEGATE, product(graph, op, graph.nodes[a].operands[0], b))
        if graph.nodes[b].op == NEGATE:
            return graph.unary(NEGATE, product(graph, op, a, graph.nodes[b].operands[0]))
        if isfinite(x) or isfinite(y):
            op = MULTIPLY
        a, b = min(a, b), max(a, b)
    return graph.node_for(op, a, b, NO_NODE)
