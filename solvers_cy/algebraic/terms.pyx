"""Splits expressions into terms, and groups the nonlinear terms by their shape."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport isfinite

from solvers_cy.algebraic.graph cimport NO_NODE, Graph, checked
from solvers_cy.algebraic.operators cimport (
    ADD, CONSTANT, DIVIDE, MULTIPLY, NEGATE, SUBTRACT, VARIABLE, arity,
)
from solvers_cy.algebraic.walks cimport IntegerList, Walk, append, position
from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport doubles_of, integers_of

import numpy as np

from solvers_cy.algebraic.block import Block

cdef enum:
    # A larger term is likely to share much with others, which one scalar block computes once.
    MAX_SHAPE_NODES = 400
    MIN_INSTANCES = 8  # with fewer, vector operations gain nothing
    A_CONSTANT = -2  # in a signature; each use of a constant is a datum of its own


cdef class SumWalk(Walk):
    """Goes through sums, differences and constant multiples."""

    cdef double factor(self, int node, int k) noexcept:
        """That of operand k in the node's value; 0 if the node is not linear in it."""
        cdef int op = self.graph.nodes[node].op
        cdef double factor = 0
        if op in (ADD, SUBTRACT, NEGATE):
            return 1 if op == ADD or op == SUBTRACT and k == 0 else -1
        if op == MULTIPLY or op == DIVIDE and k == 0:
            factor = self.graph.number(self.graph.nodes[node].operands[1 - k])
            factor = factor if op == MULTIPLY else 1 / factor
        return factor if isfinite(factor) else 0

    cdef bint follows(self, int node, int k) noexcept:
        return self.factor(node, k) != 0


def split_terms(Graph graph not None, roots):
    """Each root as a constant, a linear part, and multiples of nodes that are no sums.

    Returns the constants, (rows, variables, coefficients), and (rows, nodes, coefficients).
    """
    roots = checked(graph, roots)
    constants = np.zeros(roots.size)
    cdef const int* given = integers_of(roots, 0)
    cdef double* constant = doubles_of(constants, 0)
    cdef Entries linear = Entries(), nonlinear = Entries()
    cdef GrowingBuffer memory = GrowingBuffer("an expression graph")
    cdef SumWalk walk = SumWalk(graph)
    cdef double* coefficients
    cdef Py_ssize_t i
    cdef int row, node, k
    cdef bint is_sum
    for row in range(roots.size):
        walk.begin()
        walk.add(given[row])
        coefficients = <double*>reserved(memory, walk.order.size * sizeof(double))
        for i in range(walk.order.size):
            coefficients[i] = i == walk.order.size - 1
        for i in reversed(range(walk.order.size)):
            node, is_sum = walk.order.items[i], False
            for k in range(arity(graph.nodes[node].op)):
                if walk.follows(node, k):
                    is_sum = True
                    coefficients[position(graph, node, k)] += coefficients[i] * walk.factor(node, k)
            if is_sum:
                coefficients[i] = 0
        for i in range(walk.order.size):
            node = walk.order.items[i]
            if coefficients[i] == 0:
                continue
            if graph.nodes[node].op == CONSTANT:
                constant[row] += coefficients[i] * graph.number(node)
            elif graph.nodes[node].op == VARIABLE:
                add_entry(linear, row, graph.nodes[node].operands[0], coefficients[i])
            else:
                add_entry(nonlinear, row, node, coefficients[i])
    return constants, linear.arrays(), nonlinear.arrays()


cdef class Shape:
    """The terms that differ only in their variables and constants."""

    cdef bytes signature  # an operator and three operands for each node but the constants
    cdef IntegerList terms, variables, constants  # the last two by term; constants as nodes

    def __init__(self, bytes signature):
        self.signature = signature
        self.terms, self.variables, self.constants = IntegerList(), IntegerList(), IntegerList()

    cdef object block(self, Graph model, Graph graph, columns, rows, coefficients):
        """Its expression is built in `graph`. A constant that all terms share stays one."""
        terms = self.terms.to_array()
        variables = columns[self.variables.to_array().reshape(len(terms), -1).T]
        values = model.values(self.constants.to_array().reshape(len(terms), -1).T)
        data, leaves = [], []
        for column in (*values, coefficients[terms]):
            if (column == column[0]).all():
                leaves.append(graph.constant(column[0]))
            else:
                leaves.append(graph.datum(len(data)))
                data.append(column)
        cdef const int* code = <const int*><const char*>self.signature
        cdef IntegerList made = IntegerList()
        cdef int operands[3]
        cdef int k, n_variables = 0, n_constants = 0
        for _ in range(len(self.signature) // (4 * sizeof(int))):
            for k in range(3):
                if code[k + 1] == A_CONSTANT:
                    operands[k] = leaves[n_constants]
                    n_constants += 1
                else:
                    operands[k] = NO_NODE if code[k + 1] == NO_NODE else made.items[code[k + 1]]
            if code[0] == VARIABLE:
                append(made, graph.variable(n_variables))
                n_variables += 1
            else:
                append(made, graph.operation(code[0], operands[0], operands[1], operands[2]))
            code += 4
        output = graph.binary(MULTIPLY, leaves[n_constants], made.items[made.size - 1])
        return Block(graph, [output], rows[terms][None], variables, data)


cdef class Grouping(Walk):
    cdef dict shapes
    cdef IntegerList signature

    def __init__(self, Graph graph):
        super().__init__(graph)
        self.limit, self.shapes, self.signature = MAX_SHAPE_NODES, {}, IntegerList()

    cdef bint follows(self, int node, int k) noexcept:
        return self.graph.nodes[self.graph.nodes[node].operands[k]].op != CONSTANT

    cdef int enter(self, int term, int root) except -1:
        """Add the term to its shape, unless it is too large."""
        cdef Graph graph = self.graph
        cdef IntegerList signature = self.signature
        cdef Py_ssize_t i
        cdef int node, k, op
        self.begin()
        if graph.nodes[root].op == CONSTANT or self.add(root):
            return 0
        signature.size = 0
        for i in range(self.order.size):
            node = self.order.items[i]
            op = graph.nodes[node].op
            if not (arity(op) or op == VARIABLE):
                raise ValueError("an expression with data must be made a Block directly")
            append(signature, op)
            for k in range(3):
                append(signature, NO_NODE if k >= arity(op)
                       else position(graph, node, k) if self.follows(node, k) else A_CONSTANT)
        key = PyBytes_FromStringAndSize(<char*>signature.items, signature.size * sizeof(int))
        cdef Shape shape = self.shapes.get(key)
        if shape is None:
            shape = self.shapes[key] = Shape(key)
        append(shape.terms, term)
        for i in range(self.order.size):
            node = self.order.items[i]
            if graph.nodes[node].op == VARIABLE:
                append(shape.variables, graph.nodes[node].operands[0])
            for k in range(arity(graph.nodes[node].op)):
                if not self.follows(node, k):
                    append(shape.constants, graph.nodes[node].operands[k])
        return 0


def blocks_by_shape(Graph graph not None, columns, rows, nodes, coefficients):
    """Blocks that add each coefficient times its node to its row.

    The graph's variable j is x[columns[j]].
    """
    nodes, rows = checked(graph, nodes), np.ascontiguousarray(rows, np.int32)
    coefficients = np.ascontiguousarray(coefficients, np.float64)
    columns = np.ascontiguousarray(columns, np.int32)
    cdef const int* roots = integers_of(nodes, 0)
    cdef Grouping grouping = Grouping(graph)
    cdef Graph templates = Graph()
    cdef Shape shape
    cdef int term
    for term in range(nodes.size if nodes.size >= MIN_INSTANCES else 0):
        grouping.enter(term, roots[term])
    blocks, is_left = [], np.ones(nodes.size, bool)
    for shape in grouping.shapes.values():
        if shape.terms.size >= MIN_INSTANCES:
            blocks.append(shape.block(graph, templates, columns, rows, coefficients))
            is_left[shape.terms.to_array()] = False
    if is_left.any():
        blocks.append(
            scalar_block(graph, columns, rows[is_left], nodes[is_left], coefficients[is_left]))
    return blocks


cdef object scalar_block(Graph graph, columns, rows, nodes, coefficients):
    """A single instance, with an output for each run of terms that have the same row."""
    terms = graph.apply_each(MULTIPLY, graph.constants(coefficients), nodes)
    cdef const int* term = integers_of(terms, 0)
    cdef const int* row = integers_of(rows, terms.size)
    cdef IntegerList outputs = IntegerList(), targets = IntegerList()
    cdef Py_ssize_t i
    for i in range(terms.size):
        if i and row[i] == row[i - 1]:
            outputs.items[outputs.size - 1] = graph.binary(
                ADD, outputs.items[outputs.size - 1], term[i])
        else:
            append(outputs, term[i])
            append(targets, row[i])
    return Block(graph, outputs.to_array(), targets.to_array()[:, None], columns[:, None])
