"""The user's derivative blocks, laid over a function that gives whatever they do not."""

from libc.string cimport memcpy

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.harvest cimport Harvest, Sweep
from solvers_cy.derivatives.native cimport Machine
from solvers_cy.derivatives.tape cimport times


cdef class Overlay(Function):
    """`sweep` may be replaced at any time, as `on_stray(x)` must do when a harvest has strayed."""

    cdef Function base
    cdef Sweep current, known  # the second is the one that has run at this point
    cdef public object on_stray
    cdef Workspace memory
    cdef double* point
    cdef double* by_row
    cdef double* by_column
    cdef long turn

    def __init__(self, Function base, Sweep sweep):
        super().__init__(base.n, base.m)
        self.base = base
        self.exact_gradients, self.exact_hessians = base.exact_gradients, base.exact_hessians
        self.memory = Workspace()
        self.point, self.by_column = self.memory.doubles(self.n), self.memory.doubles(self.n)
        self.by_row = self.memory.doubles(self.m)
        self.replace_sweep(sweep)

    def replace_sweep(self, Sweep sweep):
        self.current = sweep

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.current.count_solve()
        return self.base.attach(tally, lower, upper)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef Machine machine = self.current.native.machine
        if keep:
            copy(self.n, x, self.point)
            self.known, self.turn = None, machine.turn + 1
        return self.base.evaluate(x, out, keep)

    cdef Sweep harvested(self):
        while True:
            if self.known is not self.current:
                self.current.run(self.point, self.turn == self.current.native.machine.turn)
                self.known = self.current
            if not self.known.has_strayed():
                return self.known
            self.on_stray(to_vector(self.point, self.n))

    cdef double* weights_in(self, const int* gap, const double* weights) noexcept:
        clear(self.m, self.by_row)
        copy(gap[1] - gap[0], weights + gap[0], self.by_row + gap[0])
        return self.by_row


cdef class SuppliedGradients(Overlay):
    """With `is_combined`, blocks give values and derivatives at once, and one pass takes both."""

    cdef bint is_combined

    def __init__(self, Function base, Sweep sweep, bint is_combined=False):
        super().__init__(base, sweep)
        self.is_combined = is_combined

    def replace_sweep(self, Sweep sweep):
        super().replace_sweep(sweep)
        self.exact_gradients = self.base.exact_gradients or sweep.n_gaps == 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef Sweep sweep = self.current
        if not (keep and self.is_combined and sweep.n_gaps == 0):
            return Overlay.evaluate(self, x, out, keep)
        copy(self.n, x, self.point)
        self.known = None
        sweep.evaluate(x, out)
        self.known = sweep
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        cdef Sweep sweep = self.harvested()
        cdef Harvest harvest
        cdef const int* gap
        cdef Py_ssize_t row, k, column
        cdef double weight
        clear(self.n, out)
        for harvest in sweep.harvests:
            for row in range(harvest.n_rows):
                weight = weights[harvest.first_row + row]
                if weight != 0:
                    for k in range(harvest.starts[row], harvest.starts[row + 1]):
                        out[harvest.columns[k]] += weight * harvest.numbers[k]
        for k in range(sweep.n_gaps):
            gap = sweep.gaps + 4 * k
            self.base.gradient(self.weights_in(gap, weights), self.by_column)
            for column in range(gap[2], gap[3]):
                out[column] += self.by_column[column]
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef Sweep sweep = self.harvested()
        cdef Harvest harvest
        cdef const int* gap
        cdef Py_ssize_t row, k
        clear(self.m, out)
        for harvest in sweep.harvests:
            for row in range(harvest.n_rows):
                for k in range(harvest.starts[row], harvest.starts[row + 1]):
                    out[harvest.first_row + row] += times(
                        harvest.numbers[k], direction[harvest.columns[k]])
        for k in range(sweep.n_gaps):
            gap = sweep.gaps + 4 * k
            clear(self.n, self.by_column)
            copy(gap[3] - gap[2], direction + gap[2], self.by_column + gap[2])
            self.base.directional(self.by_column, self.by_row)
            for row in range(gap[0], gap[1]):
                out[row] += self.by_row[row]
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef Sweep sweep = self.harvested()
        cdef Harvest harvest
        cdef const int* gap
        cdef Py_ssize_t row, k, entry, size, first = out.size
        if sweep.n_gaps:
            self.base.jacobian_entries(out)
            size, out.size = out.size, first
            for entry in range(first, size):
                for k in range(sweep.n_gaps):
                    gap = sweep.gaps + 4 * k
                    if gap[0] <= out.rows[entry] < gap[1] and gap[2] <= out.columns[entry] < gap[3]:
                        add_entry(out, out.rows[entry], out.columns[entry], out.values[entry])
        for harvest in sweep.harvests:
            size = harvest.starts[harvest.n_rows]
            out.reserve(size + 1)
            for row in range(harvest.n_rows):
                for k in range(harvest.starts[row], harvest.starts[row + 1]):
                    out.rows[out.size + k] = harvest.first_row + row
            memcpy(out.columns + out.size, harvest.columns, size * sizeof(int))
            copy(size, harvest.numbers, out.values + out.size)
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


cdef class SuppliedHessians(Overlay):
    def __init__(self, Function base, Sweep sweep):
        super().__init__(base, sweep)
        self.exact_hessians |= sweep.n_gaps == 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        return self.base.gradient(weights, out)

    cdef int directional(self, const double* direction, double* out) except -1:
        return self.base.directional(direction, out)

    cdef int jacobian_entries(self, Entries out) except -1:
        return self.base.jacobian_entries(out)

    cdef int jacobian(self, double* out) except -1:
        return self.base.jacobian(out)

    cdef double* weights_left(self, Sweep sweep, const double* weights) noexcept:
        cdef Harvest harvest
        copy(self.m, weights, self.by_row)
        for harvest in sweep.harvests:
            clear(harvest.n_rows, self.by_row + harvest.first_row)
        return self.by_row

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Sweep sweep = self.harvested()
        cdef Harvest harvest
        cdef Py_ssize_t row, k
        for harvest in sweep.harvests:
            for row in range(harvest.n_rows):
                for k in range(harvest.starts[row], harvest.starts[row + 1]):
                    add_entry(out, harvest.columns[k], harvest.others[k],
                              times(weights[harvest.first_row + row], harvest.numbers[k]))
        if sweep.n_gaps:
            self.base.hessian_entries(self.weights_left(sweep, weights), out)
        return 0

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        cdef Sweep sweep = self.harvested()
        cdef Harvest harvest
        cdef Py_ssize_t row, k, i, j
        cdef double value
        if sweep.n_gaps:
            self.base.hessian_product(self.weights_left(sweep, weights), direction, out)
        else:
            clear(self.n, out)
        for harvest in sweep.harvests:
            for row in range(harvest.n_rows):
                for k in range(harvest.starts[row], harvest.starts[row + 1]):
                    value = times(weights[harvest.first_row + row], harvest.numbers[k])
                    i, j = harvest.columns[k], harvest.others[k]
                    out[i] += times(value, direction[j])
                    if i != j:
                        out[j] += times(value, direction[i])
        return 0
