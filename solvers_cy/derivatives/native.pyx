"""Compiled routines as Functions: for their values alone, or with a tape."""

from libc.stdint cimport int64_t
from libc.string cimport memcmp
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.derivatives.hessian cimport Curvature
from solvers_cy.derivatives.jacobian cimport Rows
from solvers_cy.derivatives.tape cimport CONSTANT, Tape, slot

cdef enum:
    # An order of derivatives is still recorded so many points after it was last asked for.
    PATIENCE = 4
    TIMED_CALLS = 16  # after so many, one call in so many is timed

# Optimizing takes about eight quick compilations. Code that has run for a while tends to go on.
cdef double COMPILATIONS_TO_WAIT = 4


RECORDING_BYTES = sizeof(Recording)


def recording_fields():
    """Where recording code finds each field, in bytes from the start of the state."""
    cdef Recording fields
    addresses = {
        "ends": <size_t>&fields.ends,
        "sources": <size_t>&fields.sources,
        "partials": <size_t>&fields.partials,
        "curves": <size_t>&fields.curves,
        "n_entries": <size_t>&fields.n_entries,
        "n_curves": <size_t>&fields.n_curves,
        "last_node": <size_t>&fields.last_node,
        "open_node": <size_t>&fields.open_node,
        "limit": <size_t>&fields.limit,
        "node_limit": <size_t>&fields.node_limit,
        "stamp": <size_t>&fields.stamp,
        **{f"first{k}": <size_t>&fields.firsts[k] for k in range(MOST_SPANS)},
        **{f"count{k}": <size_t>&fields.counts[k] for k in range(MOST_SPANS)},
    }
    return {name: address - <size_t>&fields for name, address in addresses.items()}


cdef double now() noexcept:
    cdef timespec clock
    clock_gettime(CLOCK_MONOTONIC, &clock)
    return clock.tv_sec + 1e-9 * clock.tv_nsec


cdef class Code:
    """`compile(optimize)` gives the routine's address."""

    def __init__(self, compile):
        self.compile = compile

    cpdef int prepare(self) except -1:
        cdef double began = now()
        if self.routine == NULL:
            self.routine = <Routine><size_t>self.compile(False)
            self.seconds_left = COMPILATIONS_TO_WAIT * (now() - began)
        return 0

    def optimize(self):
        self.routine = <Routine><size_t>self.compile(True)
        self.is_optimized = True

    cdef int run_timed(self) except -1:
        self.n_calls += 1
        if self.n_calls > TIMED_CALLS and self.n_calls % TIMED_CALLS and self.routine != NULL:
            return self.routine() != 0
        self.prepare()
        if self.seconds_left < 0:
            self.optimize()
        cdef double began = now()
        cdef int status = self.routine()
        self.seconds_left -= (now() - began) * (TIMED_CALLS if self.n_calls > TIMED_CALLS else 1)
        return status != 0


cdef class Machine:
    """`state` is room for a recording's state, within the program's own storage.

    `shadow_offset` leads from a real's address to its shadow; `tape_limit` counts entries.
    """

    def __init__(self, raise_fault, state, Py_ssize_t shadow_offset, Py_ssize_t tape_limit):
        self.raise_fault, self.state = raise_fault, state
        self.shadow_offset, self.tape_limit = shadow_offset, tape_limit
        self.recording = <Recording*>doubles_of(state, sizeof(Recording) // sizeof(double))
        self.recording.stamp = 1  # fresh shadows are zero

    cdef int fail(self) except -1:
        self.raise_fault()
        raise RuntimeError("compiled code failed without a fault")


cdef class Rehearsal:
    def __init__(self, files, arrays, bint prints):
        self.files, self.arrays, self.prints = files, arrays, prints

    cdef int mute(self, bint muted) except -1:
        if self.prints:
            self.files.muted = muted or self.was_muted
        return 0

    cdef int save(self) except -1:
        self.was_muted = self.prints and self.files.muted
        self.copies = [bytes(array) for array in self.arrays]
        return 0

    cdef int restore(self) except -1:
        self.mute(False)
        for array, saved in zip(self.arrays, self.copies):
            array[:] = saved
        self.copies = None
        return 0


cdef class Carryover:
    """A model that skips its work at the point it has just seen would leave an empty tape.

    So before a point is recorded again, `arrays` are put back as they were before that point.
    `store` has room for a point and for all of them, and begins as NaN.
    """

    def __init__(self, Py_ssize_t n, arrays, store):
        self.arrays, self.n, self.n_spans = (arrays, store), n, len(arrays)
        self.workspace = Workspace()
        self.spans = <Span*>self.workspace.take(self.n_spans, sizeof(Span))
        for k, array in enumerate(arrays):
            self.spans[k] = Span(doubles_of(array, len(array)), len(array))
        self.point = doubles_of(store, n + sum(map(len, arrays)))
        self.copies = self.point + n

    cdef void arrive(self, const double* x, bint forgets) noexcept:
        cdef bint is_new = memcmp(x, self.point, self.n * sizeof(double)) != 0
        cdef double* copies = self.copies
        cdef Py_ssize_t k
        if is_new:
            move(self.n, x, self.point)
        for k in range(self.n_spans):
            if is_new:
                move(self.spans[k].count, self.spans[k].values, copies)
            elif forgets:
                move(self.spans[k].count, copies, self.spans[k].values)
            copies += self.spans[k].count


cdef class Native(Function):
    """A routine that reads its point from `inputs` and leaves its values in `outputs`.

    `on_point`, if set, is shown the first, second, fourth, eighth... point that is kept.
    """

    def __init__(self, Machine machine, Code code, inputs, outputs, Carryover carryover):
        super().__init__(sum(map(len, inputs)), sum(map(len, outputs)))
        if max(len(inputs), len(outputs)) > MOST_SPANS:
            raise ValueError(f"a routine has at most {MOST_SPANS} inputs and outputs")
        self.exact_gradients = self.exact_hessians = False
        self.carryover = carryover
        self.machine, self.code, self.arrays = machine, code, (inputs, outputs)
        for k, array in enumerate(inputs):
            self.inputs[k] = Span(doubles_of(array, len(array)), len(array))
        for k, array in enumerate(outputs):
            self.outputs[k] = Span(doubles_of(array, len(array)), len(array))
        self.memory = Workspace()
        self.point = self.memory.doubles(self.n)

    cdef void load(self, const double* x, bint is_recorded) noexcept:
        cdef int k
        if self.carryover is not None:
            self.carryover.arrive(x, is_recorded)
        self.machine.turn += 1
        for k in range(MOST_SPANS):
            move(self.inputs[k].count, x, self.inputs[k].values)
            x += self.inputs[k].count

    cdef void unload(self, double* out) noexcept:
        cdef int k
        for k in range(MOST_SPANS):
            move(self.outputs[k].count, self.outputs[k].values, out)
            out += self.outputs[k].count

    cdef int keep_point(self, const double* x) except -1:
        move(self.n, x, self.point)
        self.n_kept += 1
        if self.on_point is not None and self.n_kept & (self.n_kept - 1) == 0:
            self.on_point(to_vector(x, self.n))
        return 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        self.load(x, False)
        if faults(self.code):
            self.machine.fail()
        self.unload(out)
        return self.keep_point(x) if keep else 0


cdef inline void move(Py_ssize_t count, const double* source, double* target) noexcept:
    """A copy that makes no call for the few numbers of a small system of equations."""
    if count > 2:
        copy(count, source, target)
    elif count > 0:
        target[0] = source[0]
        target[count - 1] = source[count - 1]


cdef class Taped(Native):
    """A routine with exact derivatives.

    `codes` are its variants that record derivatives up to order 0, 1 and 2. `seeded` tells for each
    input whether they read its shadows. An evaluation records `least_order`, or more if more has
    been asked for lately; if that proves too little, the point is rehearsed. With `is_hidden`,
    every evaluation is a rehearsal.
    """

    cdef Code first_order, second_order
    cdef bint seeded[MOST_SPANS]
    cdef Rehearsal rehearsal
    cdef bint is_hidden
    cdef int least_order, recorded_order
    cdef long recorded_point
    cdef long wanted_until[3]
    cdef Tally tally
    cdef Tape tape
    cdef Rows rows
    cdef Curvature curvature

    def __init__(self, Machine machine, codes, inputs, outputs, Carryover carryover, seeded,
                 Rehearsal rehearsal, int least_order, bint is_hidden=False):
        super().__init__(machine, codes[0], inputs, outputs, carryover)
        self.exact_gradients = self.exact_hessians = True
        self.first_order, self.second_order, self.rehearsal = codes[1], codes[2], rehearsal
        self.least_order, self.is_hidden = least_order, is_hidden
        self.tally = Tally()
        for k, is_seeded in enumerate(seeded):
            self.seeded[k] = is_seeded

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.tally = tally
        return 0

    def expect(self, int order):
        """Record so much at the next points, as if it had been asked for."""
        self.wanted_until[order] = self.n_kept + PATIENCE

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef int order = 2 * keep
        while order > self.least_order and self.wanted_until[order] <= self.n_kept:
            order -= 1
        if self.is_hidden:
            self.rehearse(x, order, out)
        else:
            self.run(x, order)
            self.unload(out)
        if order:
            self.recorded_point = self.n_kept + 1
        return self.keep_point(x) if keep else 0

    cdef int rehearse(self, const double* x, int order, double* out) except -1:
        self.rehearsal.save()
        try:
            self.rehearsal.mute(True)
            self.run(x, order)
            if out != NULL:
                self.unload(out)
        finally:
            self.rehearsal.restore()
        return 0

    cdef int run(self, const double* x, int order) except -1:
        self.load(x, order > 0)
        if order:
            return self.record(order)
        return self.machine.fail() if faults(self.code) else 0

    cdef int record(self, int order) except -1:
        cdef Recording* recording = self.machine.recording
        if self.tape is None:
            self.tape = Tape(self.n, self.m, self.machine.tape_limit)
            self.rows = Rows(self.tape)
        cdef Tape tape = self.tape
        self.recorded_order = 0
        self.begin_recording()
        if faults(self.first_order if order == 1 else self.second_order):
            recording.stamp += recording.node_limit + 1
            self.machine.fail()
        self.find_outputs()
        tape.n_nodes, tape.n_entries = recording.last_node + 1, recording.n_entries
        tape.n_curves = recording.n_curves
        recording.stamp += tape.n_nodes
        if max(tape.n_entries, tape.n_curves) >= tape.limit:
            raise MemoryError(
                f"one evaluation of the model makes over {tape.limit:,} operations on its "
                "variables, too many for exact derivatives to fit in memory: write the "
                "derivative blocks, or set $DERIVATIVES='NUMERIC'")
        tape.prepare_sweeps()
        if self.curvature is not None:
            self.curvature.is_weighed = False
        self.recorded_order = order
        return 0

    cdef void begin_recording(self) noexcept:
        cdef Recording* recording = self.machine.recording
        cdef int64_t* shadows
        cdef int64_t stamp = recording.stamp, first = 0
        cdef Py_ssize_t k, i
        recording.ends, recording.sources = self.tape.ends, self.tape.sources
        recording.partials, recording.curves = self.tape.partials, self.tape.curves
        recording.n_entries = recording.n_curves = 0
        recording.last_node, recording.open_node = self.n - 1, CONSTANT - 1
        recording.limit, recording.node_limit = self.tape.limit, self.tape.limit + self.n
        for k in range(MOST_SPANS):
            recording.firsts[k], recording.counts[k] = first, self.inputs[k].count
            if self.seeded[k]:
                shadows = self.shadows_of(self.inputs[k])
                for i in range(self.inputs[k].count):
                    shadows[i] = stamp + first + i
            first += self.inputs[k].count

    cdef void find_outputs(self) noexcept:
        cdef int* nodes = self.tape.outputs
        cdef int64_t* shadows
        cdef int64_t stamp = self.machine.recording.stamp
        cdef Py_ssize_t k, i
        for k in range(MOST_SPANS):
            shadows = self.shadows_of(self.outputs[k])
            for i in range(self.outputs[k].count):
                nodes[i] = max(shadows[i] - stamp, <int64_t>CONSTANT)
            nodes += self.outputs[k].count

    cdef inline int64_t* shadows_of(self, Span span) noexcept:
        return <int64_t*>(<char*>span.values + self.machine.shadow_offset)

    cdef int require(self, int order) except -1:
        self.wanted_until[order] = self.n_kept + PATIENCE
        if self.recorded_order < order or self.recorded_point != self.n_kept:
            self.rehearse(self.point, order, NULL)
            self.recorded_point = self.n_kept
        return 0

    cdef Curvature weighed(self, const double* weights):
        self.require(2)
        if self.curvature is None:
            self.curvature = Curvature(self.tape)
        self.curvature.weigh(weights)
        return self.curvature

    cdef int gradient(self, const double* weights, double* out) except -1:
        self.require(1)
        clear(self.n, out)
        self.tape.reverse(weights, out, False)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef Py_ssize_t row
        self.require(1)
        self.tape.forward(direction)
        for row in range(self.m):
            out[row] = slot(self.tape.outputs[row], self.n, direction, self.tape.tangents)[0]
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef double one = 1
        return self.gradient(&one, out) if self.m == 1 else Function.jacobian(self, out)

    cdef int jacobian_entries(self, Entries out) except -1:
        self.require(1)
        return self.rows.append_to(out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return self.weighed(weights).append_to(out, self.tally)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        self.weighed(weights).multiply(direction, out)
        return 0
