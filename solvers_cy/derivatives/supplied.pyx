"""The user's derivative blocks, laid over a function that gives whatever they do not."""

cimport cython
from libc.string cimport memcpy

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of, to_vector
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.code cimport Code, execute
from solvers_cy.derivatives.native cimport Machine, Native, keep_point, load
from solvers_cy.derivatives.rehearsal cimport Rehearsal
from solvers_cy.derivatives.tape cimport times

import numpy as np

cdef enum:
    MOST_STEPS = 4  # the value block and three derivative blocks


@cython.final
cdef class Harvest:
    """What is taken from one of the user's arrays after each function of a family.

    The k-th function's numbers are `values[starts[k]:starts[k + 1]]`, found at those `places` of
    `source`. They are derivatives by `columns`; second derivatives are by `others` too. A sparse
    source is kept zero, so that a number outside the pattern shows: it sets `has_strayed`.
    """

    cdef readonly object values
    cdef readonly bint has_strayed
    cdef object arrays
    cdef Py_ssize_t first_row, n_rows, source_size
    cdef bint is_sparse
    cdef double* source
    cdef double* numbers
    cdef const int* starts
    cdef const int* places
    cdef const int* columns
    cdef const int* others

    def __init__(self, source, Py_ssize_t first_row, starts, places, columns, others=None,
                 bint is_sparse=False):
        cdef Py_ssize_t size = len(places)
        self.arrays, self.values = (source, starts, places, columns, others), np.zeros(size)
        self.first_row, self.n_rows, self.is_sparse = first_row, len(starts) - 1, is_sparse
        self.source_size = len(source)
        self.source, self.numbers = doubles_of(source, len(source)), doubles_of(self.values, size)
        self.starts, self.places = integers_of(starts, len(starts)), integers_of(places, size)
        self.columns = integers_of(columns, size)
        if others is not None:
            self.others = integers_of(others, size)

    cdef void begin(self) noexcept:
        if self.is_sparse:
            clear(self.source_size, self.source)

    cdef void watch(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t k
        if self.is_sparse:
            for k in range(self.starts[row], self.starts[row + 1]):
                self.has_strayed |= self.source[self.places[k]] != 0

    cdef void take(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t k
        for k in range(self.starts[row], self.starts[row + 1]):
            self.numbers[k] = self.source[self.places[k]]
            if self.is_sparse:
                self.source[self.places[k]] = 0

    cdef void end(self) noexcept:
        cdef Py_ssize_t k
        if self.is_sparse:
            for k in range(self.source_size):
                self.has_strayed |= self.source[k] != 0


@cython.final
cdef class Family:
    """The blocks of `count` functions. `index`, if any, is set to `first_index` and upwards.

    A step is a block's Code, and whether it has already run for this point. The first step
    leaves the function's value in `value`.
    """

    cdef object arrays
    cdef list codes, harvests
    cdef int* index
    cdef const double* value
    cdef Py_ssize_t first_index, count, n_steps
    cdef bint is_repeat[MOST_STEPS]

    def __init__(self, index, Py_ssize_t first_index, Py_ssize_t count, value, steps, harvests):
        if len(steps) > MOST_STEPS:
            raise ValueError(f"a family has at most {MOST_STEPS} blocks")
        self.arrays, self.harvests = (index, value), list(harvests)
        self.index = NULL if index is None else integers_of(index, 1)
        self.value = doubles_of(value, 1)
        self.first_index, self.count, self.n_steps = first_index, count, len(steps)
        self.codes = [<Code?>code for code, _ in steps]
        for k, (_, is_repeat) in enumerate(steps):
            self.is_repeat[k] = is_repeat

    cdef int run(self, bint repeats, Rehearsal rehearsal, double* out) except -1:
        cdef Py_ssize_t row, k
        cdef Harvest harvest
        for harvest in self.harvests:
            harvest.begin()
        for row in range(self.count):
            for harvest in self.harvests:
                harvest.watch(row)
            for k in range(self.n_steps):
                if self.is_repeat[k] and not repeats:
                    continue
                if self.index != NULL:
                    self.index[0] = self.first_index + row
                if rehearsal is not None:
                    rehearsal.mute(self.is_repeat[k])
                execute(<Code>self.codes[k])
                if k == 0 and out != NULL:
                    out[row] = self.value[0]
            for harvest in self.harvests:
                harvest.take(row)
        for harvest in self.harvests:
            harvest.end()
        return 0


@cython.final
cdef class Sweep:
    """One pass through the derivative blocks of `native`'s functions.

    A derivative block may use what its value block left, so that one may have to be repeated, as a
    rehearsal: `repeats` says whether, straight after an evaluation and otherwise. `gaps` are the
    rectangles (rows from, to; columns from, to) that no block gives.
    """

    cdef Native native
    cdef Rehearsal rehearsal
    cdef list families, harvests
    cdef bint repeats_if_fresh, repeats_if_stale
    cdef object gap_array
    cdef const int* gaps
    cdef Py_ssize_t n_gaps

    def __init__(self, Native native, families, Rehearsal rehearsal, repeats, gaps):
        cdef Family family
        self.native, self.families, self.rehearsal = native, list(families), rehearsal
        self.harvests = []
        for family in self.families:
            self.harvests += family.harvests
        self.repeats_if_fresh, self.repeats_if_stale = repeats
        self.gap_array, self.n_gaps = np.array(gaps, np.int32), len(gaps)
        self.gaps = integers_of(self.gap_array, 4 * self.n_gaps)

    cdef int evaluate(self, const double* x, double* out) except -1:
        """Values and derivatives together, as the counted evaluation."""
        cdef Family family
        load(self.native, x, False)
        for family in self.families:
            family.run(True, None, out)
            out += family.count
        return keep_point(self.native, x)

    cdef int run(self, const double* x, bint is_fresh) except -1:
        cdef bint repeats = self.repeats_if_fresh if is_fresh else self.repeats_if_stale
        cdef Rehearsal rehearsal = self.rehearsal if repeats else None
        cdef Family family
        if not self.harvests:
            return 0
        if repeats or not is_fresh:
            load(self.native, x, False)
        if repeats:
            rehearsal.save()
        try:
            for family in self.families:
                family.run(repeats, rehearsal, NULL)
        finally:
            if repeats:
                rehearsal.restore()
        return 0

    cdef void count_solve(self) noexcept:
        cdef Family family
        cdef Code code
        for family in self.families:
            for code in family.codes:
                code.count_solve()

    def run_at(self, x):
        self.run(doubles_of(x, self.native.n), False)

    cdef bint has_strayed(self) noexcept:
        cdef Harvest harvest
        for harvest in self.harvests:
            if harvest.has_strayed:
                return True
        return False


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
