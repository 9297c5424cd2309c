"""Visits the nodes below some roots: to list them, to rebuild them, or for their values."""

from cpython.pyport cimport PY_SSIZE_T_MAX

from solvers_cy.algebraic.graph cimport NO_NODE, Graph, Node, checked
from solvers_cy.algebraic.operators cimport CONSTANT, DATUM, VARIABLE, apply_once, arity, prepare
from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.memory cimport doubles_of, integers_of, to_indices

import numpy as np


cdef class IntegerList:
    def __cinit__(self):
        self.memory = GrowingBuffer("an expression graph")

    cdef int reserve(self, Py_ssize_t size) except -1:
        self.items = <int*>reserved(self.memory, size * sizeof(int))
        self.capacity = self.memory.capacity // sizeof(int)
        return 0

    cdef object to_array(self):
        return to_indices(self.items, self.size)


cdef class Walk:
    def __init__(self, Graph graph not None):
        self.graph = graph
        self.order, self.stack = IntegerList(), IntegerList()
        self.limit = PY_SSIZE_T_MAX

    cdef void begin(self) noexcept:
        cdef int i
        self.order.size = 0
        self.graph.last_visit += 1
        if self.graph.last_visit == 0:  # the count has wrapped around
            for i in range(self.graph.size):
                self.graph.nodes[i].visit = 0
            self.graph.last_visit = 1

    cdef bint follows(self, int node, int k) noexcept:
        return True

    cdef int add(self, int root) except -1:
        cdef Node* nodes = self.graph.nodes
        cdef unsigned int visit = self.graph.last_visit
        cdef IntegerList stack = self.stack
        cdef int node, k, operand
        if nodes[root].visit == visit:
            return 0
        nodes[root].visit, nodes[root].link = visit, 0
        stack.size = 0
        append(stack, root)
        while stack.size:
            node = stack.items[stack.size - 1]
            k = nodes[node].link  # on the stack, it is the next operand to visit
            if k == arity(nodes[node].op):
                stack.size -= 1
                nodes[node].link = self.order.size
                append(self.order, node)
                continue
            nodes[node].link += 1
            operand = nodes[node].operands[k]
            if nodes[operand].visit != visit and self.follows(node, k):
                if self.order.size + stack.size >= self.limit:
                    return 1
                nodes[operand].visit, nodes[operand].link = visit, 0
                append(stack, operand)
        return 0


cdef Walk walked(Graph graph, object roots):
    cdef Walk walk = Walk(graph)
    cdef const int* given = integers_of(roots, 0)
    cdef Py_ssize_t i
    walk.begin()
    for i in range(roots.size):
        walk.add(given[i])
    return walk


cdef object positions(Graph graph, object nodes):
    """In the last walk, or -1."""
    found = nodes.copy()
    cdef int* out = integers_of(found, 0)
    cdef Py_ssize_t i
    for i in range(found.size):
        out[i] = graph.nodes[out[i]].link if graph.nodes[out[i]].visit == graph.last_visit else -1
    return found


def reachable(Graph graph not None, roots):
    """The roots and all that they depend on, each once and after its operands."""
    return walked(graph, checked(graph, roots)).order.to_array()


def leaves(Graph graph not None, roots, int kind):
    """The indices of the variables, or of the data, on which the roots depend, in order."""
    cdef IntegerList order = walked(graph, checked(graph, roots)).order
    cdef Py_ssize_t i
    cdef list found = []
    for i in range(order.size):
        if graph.nodes[order.items[i]].op == kind:
            found.append(graph.nodes[order.items[i]].operands[0])
    found.sort()
    return found


def operators_in(Graph graph not None, roots):
    """Those of the roots, and of all that they depend on."""
    cdef IntegerList order = walked(graph, checked(graph, roots)).order
    cdef Py_ssize_t i
    return {graph.nodes[order.items[i]].op for i in range(order.size)}


def substitute(Graph graph not None, roots, old, new):
    """The roots, with each node of `old` replaced by that of `new`."""
    roots, old, new = checked(graph, roots).copy(), checked(graph, old), checked(graph, new)
    cdef IntegerList order = walked(graph, roots).order, copies = IntegerList()
    cdef const int* replaced = integers_of(old, 0)
    cdef const int* replacements = integers_of(new, old.size)
    cdef int* out = integers_of(roots, 0)
    cdef Py_ssize_t i
    for _ in range(order.size):
        append(copies, NO_NODE)
    cdef int* made = copies.items
    for i in range(old.size):
        if graph.nodes[replaced[i]].visit == graph.last_visit:
            made[graph.nodes[replaced[i]].link] = replacements[i]
    cdef int operands[3]
    cdef int node, k, op
    operands[0] = operands[1] = operands[2] = NO_NODE
    for i in range(order.size):
        if made[i] != NO_NODE:
            continue
        made[i] = node = order.items[i]
        op = graph.nodes[node].op
        for k in range(arity(op)):
            operands[k] = made[position(graph, node, k)]
        for k in range(arity(op)):
            if operands[k] != graph.nodes[node].operands[k]:
                made[i] = graph.operation(op, operands[0], operands[1], operands[2])
                break
    for i in range(roots.size):
        out[i] = made[graph.nodes[out[i]].link]
    return roots


def values_at(Graph graph not None, nodes, x, data=()):
    """The values of the nodes, with these variables and data."""
    nodes = checked(graph, nodes)
    x, data = np.ascontiguousarray(x, np.float64), np.ascontiguousarray(data, np.float64)
    cdef IntegerList order = walked(graph, nodes).order
    found = np.empty(order.size)
    cdef double* values = doubles_of(found, 0)
    cdef double operands[3]
    cdef int node, k, op, index
    cdef Py_ssize_t i
    operands[0] = operands[1] = operands[2] = 0
    for i in range(order.size):
        node = order.items[i]
        op, index = graph.nodes[node].op, graph.nodes[node].operands[0]
        if op == CONSTANT:
            values[i] = graph.number(node)
        elif op in (VARIABLE, DATUM):
            values[i] = doubles_of(x if op == VARIABLE else data, index + 1)[index]
        else:
            prepare(op)
            for k in range(arity(op)):
                operands[k] = values[position(graph, node, k)]
            values[i] = apply_once(op, operands[0], operands[1], operands[2])
    return found[positions(graph, nodes)]
