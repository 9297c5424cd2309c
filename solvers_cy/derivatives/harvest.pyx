"""Runs the user's derivative blocks, and takes what they leave in their arrays."""

cimport cython

from solvers_cy.core.memory cimport doubles_of, integers_of
from solvers_cy.core.vectors cimport clear
from solvers_cy.derivatives.code cimport Code, execute
from solvers_cy.derivatives.native cimport Native, keep_point, load
from solvers_cy.derivatives.rehearsal cimport Rehearsal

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


cdef class Sweep:
    """One pass through the derivative blocks of `native`'s functions.

    A derivative block may use what its value block left, so that one may have to be repeated, as a
    rehearsal: `repeats` says whether, straight after an evaluation and otherwise. `gaps` are the
    rectangles (rows from, to; columns from, to) that no block gives.
    """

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
