"""Runs the user's derivative blocks, and collects the derivatives from their arrays."""

cimport cython

from solvers_cy.core.memory cimport doubles_of, integers_of
from solvers_cy.core.vectors cimport clear
from solvers_cy.derivatives.checkpoint cimport Checkpoint
from solvers_cy.derivatives.compiled_function cimport CompiledFunction, keep_point, load_inputs
from solvers_cy.derivatives.jit cimport JitCode, execute

import numpy as np

cdef enum:
    MAX_BLOCKS = 4  # the value block and three derivative blocks


@cython.final
cdef class BlockOutput:
    """The derivatives that a block writes into one array, collected after each function.

    Those of function k are `values[starts[k]:starts[k + 1]]`, copied from these `places` of
    `source`. They are taken with respect to `columns`, and second derivatives also to `others`.
    A sparse source is kept zero, so that an entry outside the pattern sets `violates_pattern`.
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

    cdef void clear_source(self) noexcept:
        if self.is_sparse:
            clear(self.source_size, self.source)

    cdef void check_row(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t k
        if self.is_sparse:
            for k in range(self.starts[row], self.starts[row + 1]):
                self.violates_pattern |= self.source[self.places[k]] != 0

    cdef void collect_row(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t k
        for k in range(self.starts[row], self.starts[row + 1]):
            self.numbers[k] = self.source[self.places[k]]
            if self.is_sparse:
                self.source[self.places[k]] = 0

    cdef void check_rest(self) noexcept:
        cdef Py_ssize_t k
        if self.is_sparse:
            for k in range(self.source_size):
                self.violates_pattern |= self.source[k] != 0


@cython.final
cdef class BlockGroup:
    """The blocks of `count` functions of one kind, such as the constraints.

    `index`, if any, counts up from `first_index`. Each step is a block's code, and whether it has
    already run at this point. The first step leaves the function's value in `value`.
    """

    cdef object arrays
    cdef list codes, outputs
    cdef int* index
    cdef const double* value
    cdef Py_ssize_t first_index, count, n_steps
    cdef bint is_repeat[MAX_BLOCKS]

    def __init__(self, index, Py_ssize_t first_index, Py_ssize_t count, value, steps, outputs):
        if len(steps) > MAX_BLOCKS:
            raise ValueError(f"a group has at most {MAX_BLOCKS} blocks")
        self.arrays, self.outputs = (index, value), list(outputs)
        self.index = NULL if index is None else integers_of(index, 1)
        self.value = doubles_of(value, 1)
        self.first_index, self.count, self.n_steps = first_index, count, len(steps)
        self.codes = [<JitCode?>code for code, _ in steps]
        for k, (_, is_repeat) in enumerate(steps):
            self.is_repeat[k] = is_repeat

    cdef int run(self, bint repeats, Checkpoint checkpoint, double* out) except -1:
        cdef Py_ssize_t row, k
        cdef BlockOutput output
        for output in self.outputs:
            output.clear_source()
        for row in range(self.count):
            for output in self.outputs:
                output.check_row(row)
            for k in range(self.n_steps):
                if self.is_repeat[k] and not repeats:
                    continue
                if self.index != NULL:
                    self.index[0] = self.first_index + row
                if checkpoint is not None:
                    checkpoint.mute(self.is_repeat[k])
                execute(<JitCode>self.codes[k])
                if k == 0 and out != NULL:
                    out[row] = self.value[0]
            for output in self.outputs:
                output.collect_row(row)
        for output in self.outputs:
            output.check_rest()
        return 0


cdef class BlockPass:
    """One pass through all derivative blocks of `function`.

    A derivative block may use variables that its value block set, so the value block may need a
    replay. `repeats` says whether it does directly after an evaluation, and at any other time.
    `gaps` are the parts of the matrix that no block gives, as ranges of rows and of columns.
    """

    def __init__(self, CompiledFunction function, groups, Checkpoint checkpoint, repeats, gaps):
        cdef BlockGroup group
        self.function, self.groups, self.checkpoint = function, list(groups), checkpoint
        self.outputs = []
        for group in self.groups:
            self.outputs += group.outputs
        self.repeats_if_fresh, self.repeats_if_stale = repeats
        self.gap_array, self.n_gaps = np.array(gaps, np.int32), len(gaps)
        self.gaps = integers_of(self.gap_array, 4 * self.n_gaps)

    cdef int evaluate(self, const double* x, double* out) except -1:
        """Compute values and derivatives together, in one counted evaluation."""
        cdef BlockGroup group
        load_inputs(self.function, x, False)
        for group in self.groups:
            group.run(True, None, out)
            out += group.count
        return keep_point(self.function, x)

    cdef int run(self, const double* x, bint is_fresh) except -1:
        cdef bint repeats = self.repeats_if_fresh if is_fresh else self.repeats_if_stale
        cdef Checkpoint checkpoint = self.checkpoint if repeats else None
        cdef BlockGroup group
        if not self.outputs:
            return 0
        if repeats or not is_fresh:
            load_inputs(self.function, x, False)
        if repeats:
            checkpoint.save()
        try:
            for group in self.groups:
                group.run(repeats, checkpoint, NULL)
        finally:
            if repeats:
                checkpoint.restore()
        return 0

    def run_at(self, x):
        self.run(doubles_of(x, self.function.n), False)

    cdef bint violates_pattern(self) noexcept:
        cdef BlockOutput output
        for output in self.outputs:
            if output.violates_pattern:
                return True
        return False
