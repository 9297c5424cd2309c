"""Evaluates one shape of expression over all its instances."""

cimport cython

from solvers_cy.algebraic.graph cimport Graph
from solvers_cy.algebraic.operators cimport (
    ADD, CHAIN, CONSTANT, DATUM, DIRECTION, MULTIPLY, POWER, SUBTRACT, VARIABLE, WEIGHT,
    apply_once, apply_over, arity, power_over, prepare,
)
from solvers_cy.algebraic.vector_loops cimport gather
from solvers_cy.algebraic.walks cimport IntegerList, Walk, append, position
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of

import numpy as np

cdef enum:
    CACHE_BYTES = 32768  # the registers of a chunk should fit the first-level cache
    MIN_CHUNK = 32  # instances in a chunk; with fewer, dispatch costs more than arithmetic
    MAX_CHUNK = 256
    CONSTANT_POWER = -1  # an operator: POWER with an exponent that is a constant
    KEPT = 0x7FFFFFFF  # the last use of a register that is never given up


cdef class Instances:
    """A row of `rows` or `variables` has an index for each instance, or one for all."""

    def __init__(self, Py_ssize_t count, rows, variables, data):
        cdef Py_ssize_t j
        self.count, self.memory = count, Workspace()
        rows = np.ascontiguousarray(rows, np.int32)
        variables = np.ascontiguousarray(variables, np.int32)
        self.arrays = [np.ascontiguousarray(each, np.float64) for each in data]
        self.n_rows, self.n_variables, self.n_data = len(rows), len(variables), len(self.arrays)
        self.data = <const double**>self.memory.take(self.n_data, sizeof(double*))
        for j in range(self.n_data):
            self.data[j] = doubles_of(self.arrays[j], count)
        self.rows = indices_in(self, rows, &self.highest_row)
        self.variables = indices_in(self, variables, &self.highest_variable)
        self.arrays += [rows, variables]


cdef Indices* indices_in(Instances instances, object table, int* highest) except NULL:
    cdef Py_ssize_t i, j, size = len(table), length = table.shape[1] if size else 1
    cdef Indices* found = <Indices*>instances.memory.take(size, sizeof(Indices))
    cdef const int* first = integers_of(table, size * length)
    cdef const int* at
    cdef int low, high
    if length not in (1, instances.count):
        raise ValueError(f"expected indices for {instances.count} instances, not {length}")
    highest[0] = -1
    for j in range(size if length else 0):
        at = first + j * length
        low = high = at[0]
        for i in range(length):
            low, high = min(low, at[i]), max(high, at[i])
        if low < 0:
            raise IndexError(f"a block has the negative index {low}")
        found[j] = Indices(at, low != high)
        highest[0] = max(highest[0], high)
    return found


cdef int leaf_varies(Instances instances, int op, int index) except -1:
    if index >= (instances.n_data if op == DATUM
                 else instances.n_rows if op == WEIGHT else instances.n_variables):
        raise IndexError(f"a block's expression has leaf {index}, for which nothing is given")
    if op == DATUM:
        return instances.count != 1
    return indices_of(instances, op, index).step


cdef inline Indices indices_of(Instances instances, int op, int index) noexcept nogil:
    return instances.rows[index] if op == WEIGHT else instances.variables[index]


@cython.final
cdef class Kernel:
    cdef int compile(self, Graph graph, IntegerList outputs, Instances instances) except -1:
        cdef Walk walk = Walk(graph)
        cdef Instruction step
        cdef Py_ssize_t i
        cdef int node, k
        walk.begin()
        for i in range(outputs.size):
            walk.add(outputs.items[i])
        cdef Py_ssize_t size = walk.order.size
        self.instances, self.memory, self.n_outputs = instances, Workspace(), outputs.size
        self.outputs = self.memory.integers(outputs.size)
        for i in range(outputs.size):
            self.outputs[i] = graph.nodes[outputs.items[i]].link
        self.scalars = self.memory.doubles(size)
        self.uniform = <Instruction*>self.memory.take(size, sizeof(Instruction))
        self.varying = <Instruction*>self.memory.take(
            size if instances.count != 1 else 0, sizeof(Instruction))
        cdef char* varies = <char*>self.memory.take(size, 1)
        for i in range(size):
            node = walk.order.items[i]
            step.op, step.out = graph.nodes[node].op, i
            if step.op == CONSTANT:
                self.scalars[i] = graph.number(node)
                continue
            if step.op <= DIRECTION:
                step.operands[0] = graph.nodes[node].operands[0]
                varies[i] = leaf_varies(instances, step.op, step.operands[0])
            else:
                prepare(step.op)
                for k in range(3):  # an unused operand repeats one that is used
                    step.operands[k] = position(graph, node, k % arity(step.op))
                    varies[i] |= varies[step.operands[k]]
            if not varies[i]:
                self.uniform[self.n_uniform] = step
                self.n_uniform += 1
                continue
            if step.op == POWER and graph.nodes[graph.nodes[node].operands[1]].op == CONSTANT:
                step.op = CONSTANT_POWER
            self.varying[self.n_varying] = step
            self.n_varying += 1
        self.width = 1
        return 0 if instances.count == 1 else self.allocate_registers(size, varies)

    cdef int allocate_registers(self, Py_ssize_t size, const char* varies) except -1:
        """By linear scan. A datum needs none, since it is read where it lies."""
        cdef Workspace scratch = Workspace()
        cdef IntegerList free = IntegerList()
        cdef int* last_use = scratch.integers(size)  # by position; instructions count from 1
        cdef int* number = scratch.integers(size)  # of the register, from 1
        cdef int k, operand, count = 0
        cdef Instruction* step
        cdef Py_ssize_t i
        for i in range(self.n_varying):
            for k in range(3 if has_operands(self.varying[i].op) else 0):
                last_use[self.varying[i].operands[k]] = i + 1
        for i in range(self.n_outputs):
            last_use[self.outputs[i]] = KEPT
        self.broadcast = self.memory.integers(size)
        for i in range(size):
            if last_use[i] and not varies[i]:
                count += 1
                number[i], last_use[i] = count, KEPT
                self.broadcast[self.n_broadcast] = i
                self.n_broadcast += 1
        for i in range(self.n_varying):
            step = self.varying + i
            if step.op == DATUM:
                continue
            if free.size:
                free.size -= 1
                number[step.out] = free.items[free.size]
            else:
                count += 1
                number[step.out] = count
            for k in range(3 if has_operands(step.op) else 0):
                operand = step.operands[k]
                if last_use[operand] == i + 1 and number[operand]:
                    last_use[operand] = 0
                    append(free, number[operand])
        self.width = CACHE_BYTES // (sizeof(double) * max(count, 1)) // MIN_CHUNK * MIN_CHUNK
        self.width = min(max(self.width, <Py_ssize_t>MIN_CHUNK), <Py_ssize_t>MAX_CHUNK)
        self.width = min(self.width, max(self.instances.count, 1))
        cdef double* block = self.memory.doubles(count * self.width)
        self.registers = <double**>self.memory.take(size, sizeof(double*))
        for i in range(size):
            if number[i]:
                self.registers[i] = block + (number[i] - 1) * self.width
        return 0

    cdef void begin(
        self, const double* x, const double* weights, const double* direction
    ) noexcept nogil:
        cdef double* values = self.scalars
        cdef Instruction* step
        cdef Py_ssize_t i, j
        cdef double a, b
        self.sources[<int>VARIABLE], self.sources[<int>WEIGHT] = x, weights
        self.sources[<int>DIRECTION] = direction
        for i in range(self.n_uniform):
            step = self.uniform + i
            if step.op == DATUM:
                values[step.out] = self.instances.data[step.operands[0]][0]
            elif step.op <= DIRECTION:
                values[step.out] = self.sources[step.op][
                    indices_of(self.instances, step.op, step.operands[0]).at[0]]
            else:
                a, b = values[step.operands[0]], values[step.operands[1]]
                values[step.out] = (
                    a + b if step.op == ADD
                    else a - b if step.op == SUBTRACT
                    else a * b if step.op == MULTIPLY or step.op == CHAIN and a * b == a * b
                    else apply_once(step.op, a, b, values[step.operands[2]]))
        for i in range(self.n_broadcast):
            a, values = self.scalars[self.broadcast[i]], self.registers[self.broadcast[i]]
            for j in range(self.width):
                values[j] = a

    cdef Py_ssize_t run(self, Py_ssize_t first) noexcept nogil:
        cdef Py_ssize_t i, count = min(self.width, self.instances.count - first)
        cdef double** registers = self.registers
        cdef const int* at
        cdef Instruction* step
        cdef double* out
        for i in range(self.n_varying):
            step = self.varying + i
            out = registers[step.out]
            if step.op == DATUM:
                registers[step.out] = <double*>self.instances.data[step.operands[0]] + first
            elif step.op == CONSTANT_POWER:
                power_over(count, registers[step.operands[0]], registers[step.operands[1]], out)
            elif step.op <= DIRECTION:
                at = indices_of(self.instances, step.op, step.operands[0]).at + first
                gather(count, self.sources[step.op], at, out)
            else:
                apply_over(step.op, count, registers[step.operands[0]],
                           registers[step.operands[1]], registers[step.operands[2]], out)
        return count


cdef inline bint has_operands(int op) noexcept nogil:
    return op > DIRECTION or op == CONSTANT_POWER
