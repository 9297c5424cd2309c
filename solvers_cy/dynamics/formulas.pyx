"""Nodes of an expression graph as a Function, for one point at a time."""

cimport cython
from libc.string cimport memcpy

from solvers_cy.algebraic.differentiation cimport Differentiator
from solvers_cy.algebraic.graph cimport NO_VARIABLE, Graph
from solvers_cy.algebraic.operators cimport (
    ADD, CHAIN, CONSTANT, DATUM, DIVIDE, MULTIPLY, NEGATE, SQUARE, SUBTRACT, VARIABLE,
    apply_once, arity, prepare,
)
from solvers_cy.algebraic.walks cimport IntegerList, Walk, append
from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport move
from solvers_cy.dynamics.branches cimport Branches, decide, take_branch


@cython.final
cdef class Formulas(Function):
    """VARIABLE(j) is z[j], and DATUM(k) the branch of `switches[k]`.

    A switch is a kind, an argument, and whether that depends on the states.
    Derivatives are by the first `n_varied` of z, and by the last, which is the time.
    """

    def __init__(self, Graph graph not None, roots, Py_ssize_t n, Py_ssize_t n_varied,
                 switches=(), Branches branches=None):
        cdef Differentiator found = Differentiator(graph)
        cdef IntegerList nodes = IntegerList(), places = IntegerList()
        cdef Py_ssize_t k, row
        cdef int column
        super().__init__(n, len(roots))
        self.exact_hessians, self.branches, self.memory = False, branches, Workspace()
        for root in roots:
            append(nodes, graph.check(root))
        for row in range(self.m):
            found.differentiate(nodes.items[row], NO_VARIABLE - 1)
            for k in range(found.variables.size):
                column = found.variables.items[k]
                if column < n_varied or column == n - 1:
                    append(nodes, found.partials.items[k])
                    append(places, row)
                    append(places, column)
        self.n_entries = places.size // 2
        self.rows = self.memory.integers(self.n_entries)
        self.columns = self.memory.integers(self.n_entries)
        for k in range(self.n_entries):
            self.rows[k], self.columns[k] = places.items[2 * k], places.items[2 * k + 1]
        self.compile(graph, nodes, list(switches))

    cdef int compile(self, Graph graph, IntegerList outputs, list switches) except -1:
        cdef Walk walk = Walk(graph)
        cdef Py_ssize_t i, n_constants = 0, end_of_values = 0
        cdef int node, op, k, index
        cdef Instruction* instruction
        cdef list leaves = [graph.datum(k) for k in range(len(switches))]
        walk.begin()
        for i in range(len(switches)):
            walk.add(graph.check(switches[i][1]))
            walk.add(leaves[i])
        for i in range(outputs.size):
            walk.add(outputs.items[i])
            if i < self.m:
                end_of_values = walk.order.size
        for i in range(walk.order.size):
            n_constants += graph.nodes[walk.order.items[i]].op == CONSTANT
        cdef Py_ssize_t first_result = self.n + n_constants
        self.slots = self.memory.doubles(first_result + walk.order.size)
        self.results = self.slots + first_result
        self.instructions = <Instruction*>self.memory.take(walk.order.size, sizeof(Instruction))
        n_constants = 0
        for i in range(walk.order.size):  # each node's link becomes its slot
            node = walk.order.items[i]
            op, index = graph.nodes[node].op, graph.nodes[node].operands[0]
            if op == CONSTANT:
                self.slots[self.n + n_constants] = graph.number(node)
                graph.nodes[node].link = self.n + n_constants
                n_constants += 1
                continue
            if op == VARIABLE:
                if index >= self.n:
                    raise IndexError(f"a formula has variable {index}, for which nothing is given")
                graph.nodes[node].link = index
                continue
            instruction = self.instructions + self.n_instructions
            instruction.op = op
            if op == DATUM:
                instruction.b, instruction.c = switches[index][0], switches[index][2]
                instruction.a = graph.nodes[<int>switches[index][1]].link
            else:
                prepare(op)
                instruction.a = slot_of(graph, node, 0)
                instruction.b, instruction.c = slot_of(graph, node, 1), slot_of(graph, node, 2)
            graph.nodes[node].link = first_result + self.n_instructions
            self.n_instructions += 1
            self.n_for_values += i < end_of_values
        self.outputs = self.memory.integers(outputs.size)
        for i in range(outputs.size):
            self.outputs[i] = graph.nodes[outputs.items[i]].link
        return 0

    cdef int evaluate(self, const double* z, double* out, bint keep) except -1:
        if self.branches is not None:
            self.branches.trace.position = 0
        move(self.n, z, self.slots)
        self.evaluate_slots(out, keep)
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        """Of the last point, which must have been kept."""
        cdef Py_ssize_t k, count = self.n_entries
        if out.size + count > out.capacity:
            out.reserve(count)
        cdef double* values = out.values + out.size
        memcpy(out.rows + out.size, self.rows, count * sizeof(int))
        memcpy(out.columns + out.size, self.columns, count * sizeof(int))
        for k in range(count):
            values[k] = self.slots[self.outputs[self.m + k]]
        out.size += count
        return 0

    cdef void evaluate_slots(self, double* out, bint keep) noexcept:
        cdef const double* slots = self.slots
        cdef double* results = self.results
        cdef const Instruction* instruction = self.instructions
        cdef Py_ssize_t i, count = self.n_instructions if keep else self.n_for_values
        cdef double a, b
        cdef int op
        for i in range(count):
            op, a = instruction[i].op, slots[instruction[i].a]
            if op == MULTIPLY:
                results[i] = a * slots[instruction[i].b]
            elif op == ADD:
                results[i] = a + slots[instruction[i].b]
            elif op == SUBTRACT:
                results[i] = a - slots[instruction[i].b]
            elif op == CHAIN:
                b = slots[instruction[i].b]
                results[i] = a * b if a != 0 and b != 0 else 0
            elif op == NEGATE:
                results[i] = -a
            elif op == DIVIDE:
                results[i] = a / slots[instruction[i].b]
            elif op == SQUARE:
                results[i] = a * a
            elif op == DATUM:
                results[i] = (decide(instruction[i].b, a)
                              if instruction[i].c and self.branches.trace.is_timed_only
                              else take_branch(&self.branches.trace, instruction[i].b, a))
            else:
                results[i] = apply_once(op, a, slots[instruction[i].b], slots[instruction[i].c])
        for i in range(self.m):
            out[i] = slots[self.outputs[i]]


cdef inline int slot_of(Graph graph, int node, int k) noexcept:
    """An unused operand repeats one that is used."""
    return graph.nodes[graph.nodes[node].operands[k % arity(graph.nodes[node].op)]].link
