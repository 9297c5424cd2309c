"""A compiled routine as a Function with automatic differentiation: what is taped, and when."""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.derivatives.checkpoint cimport CarriedState, Checkpoint
from solvers_cy.derivatives.compiled_function cimport (
    MAX_SPANS,
    CompiledFunction,
    ProgramState,
    Recording,
    Span,
    copy_outputs,
    keep_point,
    load_inputs,
)
from solvers_cy.derivatives.dense cimport DenseSweeps
from solvers_cy.derivatives.hessian cimport TapeHessian
from solvers_cy.derivatives.jacobian cimport SparseJacobian
from solvers_cy.derivatives.jit cimport JitCode, execute
from solvers_cy.derivatives.tape cimport CONSTANT, Tape, tangent

cdef enum:
    # An order of derivatives is still recorded for so many points after its last use, because
    # recording it in vain costs less than a replay.
    RETENTION_POINTS = 4


@cython.final
cdef class TapedFunction(CompiledFunction):
    """A routine with exact derivatives.

    `codes` are its variants that record derivatives up to order 0, 1 and 2. `seeded` says for each
    input whether they read its shadows. An evaluation records `min_order`, or a higher order that
    was used recently. If that proves too low, the point is replayed. With `is_replay`, every
    evaluation is a replay, and so has no side effects.
    """

    cdef JitCode first_order, second_order
    cdef bint seeded[MAX_SPANS]
    cdef Checkpoint checkpoint
    cdef bint is_replay
    cdef int min_order, recorded_order
    cdef long recorded_point
    cdef long wanted_until[3]
    cdef Tally tally
    cdef Tape tape
    cdef SparseJacobian sparse
    cdef TapeHessian tape_hessian
    cdef DenseSweeps dense
    cdef long first_point, n_hessian_points  # of this solve: how many points had Hessians

    def __init__(self, ProgramState program, codes, inputs, outputs, CarriedState carried_state,
                 seeded, Checkpoint checkpoint, int min_order, bint is_replay=False):
        super().__init__(program, codes[0], inputs, outputs, carried_state)
        self.exact_gradients = self.exact_hessians = True
        self.first_order, self.second_order, self.checkpoint = codes[1], codes[2], checkpoint
        self.min_order, self.is_replay = min_order, is_replay
        self.tally = Tally()
        for k, is_seeded in enumerate(seeded):
            self.seeded[k] = is_seeded

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        if 2 * self.n_hessian_points < self.n_kept - self.first_point:  # they were rarely used
            self.wanted_until[2] = 0
        self.tally, self.first_point, self.n_hessian_points = tally, self.n_kept, 0
        return 0

    def expect(self, int order):
        """Record this order at the next points, as if it had just been used."""
        self.wanted_until[order] = self.n_kept + RETENTION_POINTS

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef int order = 2 * keep
        while order > self.min_order and self.wanted_until[order] <= self.n_kept:
            order -= 1
        if self.is_replay:
            self.replay(x, order, out)
        else:
            self.run(x, order)
            copy_outputs(self, out)
        if order:
            self.recorded_point = self.n_kept + 1
        return keep_point(self, x) if keep else 0

    cdef int replay(self, const double* x, int order, double* out) except -1:
        self.checkpoint.save()
        try:
            self.checkpoint.mute(True)
            self.run(x, order)
            if out != NULL:
                copy_outputs(self, out)
        finally:
            self.checkpoint.restore()
        return 0

    cdef inline int run(self, const double* x, int order) except -1:
        load_inputs(self, x, order > 0)
        return self.record(order) if order else execute(self.code)

    cdef int record(self, int order) except -1:
        cdef Recording* recording = self.program.recording
        if self.tape is None:
            self.tape = Tape(self.n, self.m, self.program.tape_limit)
            self.sparse, self.dense = SparseJacobian(self.tape), DenseSweeps(self.tape)
        self.recorded_order = 0
        cdef int64_t stamp = self.begin_recording()
        execute(self.first_order if order == 1 else self.second_order)
        self.tape.n_nodes, self.tape.n_entries = recording.last_node + 1, recording.n_entries
        self.tape.n_second_partials = recording.n_second_partials
        self.find_outputs(stamp)
        if max(recording.n_entries, recording.n_second_partials) >= self.tape.limit:
            raise MemoryError(
                f"one evaluation of the model makes over {self.tape.limit:,} operations on its "
                "variables, too many for exact derivatives to fit in memory: write the "
                "derivative blocks, or set $DERIVATIVES='NUMERIC'")
        recording.span = self.tape.n_nodes
        if self.tape.n_nodes >= self.tape.prepared_nodes:
            self.tape.prepare_sweeps()
        if self.tape_hessian is not None:
            self.tape_hessian.has_weights = False
        self.recorded_order = order
        return 0

    cdef inline int64_t begin_recording(self) noexcept:
        cdef Recording* recording = self.program.recording
        cdef int64_t* shadows
        cdef int64_t stamp = recording.stamp + recording.span, first = 0
        cdef Py_ssize_t k, i
        recording.stamp, recording.span = stamp, INT_MAX  # beyond any node, should this one fail
        recording.ends, recording.sources = self.tape.ends, self.tape.sources
        recording.partials = self.tape.partials
        recording.second_partials = self.tape.second_partials
        recording.n_entries = recording.n_second_partials = 0
        recording.last_node, recording.open_node = self.n - 1, CONSTANT - 1
        recording.limit, recording.node_limit = self.tape.limit, self.tape.limit + self.n
        for k in range(self.n_inputs):
            recording.firsts[k], recording.counts[k] = first, self.inputs[k].count
            if self.seeded[k]:
                shadows = self.shadows_of(self.inputs[k])
                for i in range(self.inputs[k].count):
                    shadows[i] = stamp + first + i
            first += self.inputs[k].count
        return stamp

    cdef inline void find_outputs(self, int64_t stamp) noexcept:
        cdef int* nodes = self.tape.outputs
        cdef int64_t* shadows
        cdef int64_t mismatch = self.tape.n_nodes - self.n - self.m, first = self.n
        cdef Py_ssize_t k, i, count
        for k in range(0 if mismatch else self.n_outputs):
            shadows, count = self.shadows_of(self.outputs[k]), self.outputs[k].count
            for i in range(count):
                mismatch |= shadows[i] ^ (stamp + first + i)
            first += count
        if mismatch == 0 and self.tape.nodes_are_outputs:
            return  # `outputs` is unchanged
        self.tape.nodes_are_outputs = mismatch == 0
        for k in range(self.n_outputs):
            shadows, count = self.shadows_of(self.outputs[k]), self.outputs[k].count
            for i in range(count):
                nodes[i] = max(shadows[i] - stamp, <int64_t>CONSTANT)
            nodes += count

    cdef inline int64_t* shadows_of(self, Span span) noexcept:
        return <int64_t*>(<char*>span.values + self.program.shadow_offset)

    cdef inline int require(self, int order) except -1:
        self.wanted_until[order] = self.n_kept + RETENTION_POINTS
        if self.recorded_order < order or self.recorded_point != self.n_kept:
            self.replay(self.point, order, NULL)
            self.recorded_point = self.n_kept
        return 0

    cdef TapeHessian weighted_hessian(self, const double* weights):
        self.n_hessian_points += self.wanted_until[2] != self.n_kept + RETENTION_POINTS
        self.require(2)
        if self.tape_hessian is None:
            self.tape_hessian = TapeHessian(self.tape)
        self.tape_hessian.set_weights(weights)
        return self.tape_hessian

    cdef int gradient(self, const double* weights, double* out) except -1:
        self.require(1)
        self.tape.reverse(weights, out, False)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef Py_ssize_t row
        self.require(1)
        self.tape.forward(direction)
        for row in range(self.m):
            out[row] = tangent(self.tape.outputs[row], self.n, direction, self.tape.tangents)
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef double one = 1
        if self.m == 1:
            return self.gradient(&one, out)
        self.require(1)
        return 0 if self.dense.jacobian(out) else Function.jacobian(self, out)

    cdef int jacobian_entries(self, Entries out) except -1:
        self.require(1)
        return self.sparse.append_to(out)

    cdef int hessian(self, const double* weights, double* out) except -1:
        cdef const double* coefficients = self.weighted_hessian(weights).coefficients
        if self.dense.hessian(coefficients, out):
            return 0
        return Function.hessian(self, weights, out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return self.weighted_hessian(weights).append_to(out, self.tally)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        self.weighted_hessian(weights).multiply(direction, out)
        return 0
