"""Functions whose derivatives come from the user's blocks, and otherwise from a base function."""

from libc.string cimport memcpy

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.compiled_function cimport ProgramState
from solvers_cy.derivatives.derivative_blocks cimport BlockOutput, BlockPass
from solvers_cy.derivatives.tape cimport times


cdef class SuppliedDerivatives(Function):
    """The pass may be replaced at any time. `on_pattern_violation(x)` must replace it."""

    cdef Function base
    cdef BlockPass current, known  # `known` is the pass that has run at this point
    cdef public object on_pattern_violation
    cdef Workspace memory
    cdef double* point
    cdef double* by_row
    cdef double* by_column
    cdef long n_loads

    def __init__(self, Function base, BlockPass block_pass):
        super().__init__(base.n, base.m)
        self.base = base
        self.exact_gradients, self.exact_hessians = base.exact_gradients, base.exact_hessians
        self.memory = Workspace()
        self.point, self.by_column = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.by_row = self.memory.doubles(self.m)
        self.replace_pass(block_pass)

    def replace_pass(self, BlockPass block_pass):
        self.current = block_pass

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        return self.base.attach(tally, lower, upper)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef ProgramState program = self.current.function.program
        if keep:
            copy(self.n, x, self.point)
            self.known, self.n_loads = None, program.n_loads + 1
        return self.base.evaluate(x, out, keep)

    cdef BlockPass current_pass(self):
        while True:
            if self.known is not self.current:
                self.current.run(self.point, self.n_loads == self.current.function.program.n_loads)
                self.known = self.current
            if not self.known.violates_pattern():
                return self.known
            self.on_pattern_violation(to_vector(self.point, self.n))

    cdef double* weights_in(self, const int* gap, const double* weights) noexcept:
        clear(self.m, self.by_row)
        copy(gap[1] - gap[0], weights + gap[0], self.by_row + gap[0])
        return self.by_row


cdef class SuppliedGradients(SuppliedDerivatives):
    """With `is_combined`, blocks such as FGMODELA give values and derivatives in one pass."""

    cdef bint is_combined

    def __init__(self, Function base, BlockPass block_pass, bint is_combined=False):
        super().__init__(base, block_pass)
        self.is_combined = is_combined

    def replace_pass(self, BlockPass block_pass):
        super().replace_pass(block_pass)
        self.exact_gradients = self.base.exact_gradients or block_pass.n_gaps == 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef BlockPass block_pass = self.current
        if not (keep and self.is_combined and block_pass.n_gaps == 0):
            return SuppliedDerivatives.evaluate(self, x, out, keep)
        copy(self.n, x, self.point)
        self.known = None
        block_pass.evaluate(x, out)
        self.known = block_pass
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        cdef BlockPass block_pass = self.current_pass()
        cdef BlockOutput output
        cdef const int* gap
        cdef Py_ssize_t row, k, column
        cdef double weight
        clear(self.n, out)
        for output in block_pass.outputs:
            for row in range(output.n_rows):
                weight = weights[output.first_row + row]
                if weight != 0:
                    for k in range(output.starts[row], output.starts[row + 1]):
                        out[output.columns[k]] += weight * output.numbers[k]
        for k in range(block_pass.n_gaps):
            gap = block_pass.gaps + 4 * k
            self.base.gradient(self.weights_in(gap, weights), self.by_column)
            for column in range(gap[2], gap[3]):
                out[column] += self.by_column[column]
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef BlockPass block_pass = self.current_pass()
        cdef BlockOutput output
        cdef const int* gap
        cdef Py_ssize_t row, k
        clear(self.m, out)
        for output in block_pass.outputs:
            for row in range(output.n_rows):
                for k in range(output.starts[row], output.starts[row + 1]):
                    out[output.first_row + row] += times(
                        output.numbers[k], direction[output.columns[k]])
        for k in range(block_pass.n_gaps):
            gap = block_pass.gaps + 4 * k
            clear(self.n, self.by_column)
            copy(gap[3] - gap[2], direction + gap[2], self.by_column + gap[2])
            self.base.directional(self.by_column, self.by_row)
            for row in range(gap[0], gap[1]):
                out[row] += self.by_row[row]
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef BlockPass block_pass = self.current_pass()
        cdef BlockOutput output
        cdef const int* gap
        cdef Py_ssize_t row, k, entry, size, first = out.size
        if block_pass.n_gaps:
            self.base.jacobian_entries(out)
            size, out.size = out.size, first
            for entry in range(first, size):
                for k in range(block_pass.n_gaps):
                    gap = block_pass.gaps + 4 * k
                    if gap[0] <= out.rows[entry] < gap[1] and gap[2] <= out.columns[entry] < gap[3]:
                        add_entry(out, out.rows[entry], out.columns[entry], out.values[entry])
        for output in block_pass.outputs:
            size = output.starts[output.n_rows]
            out.reserve(size + 1)
            for row in range(output.n_rows):
                for k in range(output.starts[row], output.starts[row + 1]):
                    out.rows[out.size + k] = output.first_row + row
            memcpy(out.columns + out.size, output.columns, size * sizeof(int))
            copy(size, output.numbers, out.values + out.size)
            out.size += size
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return self.base.hessian_entries(weights, out)

    cdef int hessian(self, const double* weights, double* out) except -1:
        return self.base.hessian(weights, out)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        return self.base.hessian_product(weights, direction, out)


cdef class SuppliedHessians(SuppliedDerivatives):
    def __init__(self, Function base, BlockPass block_pass):
        super().__init__(base, block_pass)
        self.exact_hessians |= block_pass.n_gaps == 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        return self.base.gradient(weights, out)

    cdef int directional(self, const double* direction, double* out) except -1:
        return self.base.directional(direction, out)

    cdef int jacobian_entries(self, Entries out) except -1:
        return self.base.jacobian_entries(out)

    cdef int jacobian(self, double* out) except -1:
        return self.base.jacobian(out)

    cdef double* weights_left(self, BlockPass block_pass, const double* weights) noexcept:
        cdef BlockOutput output
        copy(self.m, weights, self.by_row)
        for output in block_pass.outputs:
            clear(output.n_rows, self.by_row + output.first_row)
        return self.by_row

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef BlockPass block_pass = self.current_pass()
        cdef BlockOutput output
        cdef Py_ssize_t row, k
        for output in block_pass.outputs:
            for row in range(output.n_rows):
                for k in range(output.starts[row], output.starts[row + 1]):
                    add_entry(out, output.columns[k], output.others[k],
                              times(weights[output.first_row + row], output.numbers[k]))
        if block_pass.n_gaps:
            self.base.hessian_entries(self.weights_left(block_pass, weights), out)
        return 0

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        cdef BlockPass block_pass = self.current_pass()
        cdef BlockOutput output
        cdef Py_ssize_t row, k, i, j
        cdef double value
        if block_pass.n_gaps:
            self.base.hessian_product(self.weights_left(block_pass, weights), direction, out)
        else:
            clear(self.n, out)
        for output in block_pass.outputs:
            for row in range(output.n_rows):
                for k in range(output.starts[row], output.starts[row + 1]):
                    value = times(weights[output.first_row + row], output.numbers[k])
                    i, j = output.columns[k], output.others[k]
                    out[i] += times(value, direction[j])
                    if i != j:
                        out[j] += times(value, direction[i])
        return 0
