"""A compiled routine as a Function with exact derivatives: what is recorded, and when."""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.derivatives.code cimport Code, execute
from solvers_cy.derivatives.dense cimport DenseSweeps
from solvers_cy.derivatives.hessian cimport Curvature
from solvers_cy.derivatives.jacobian cimport SparseJacobian
from solvers_cy.derivatives.native cimport (
    MOST_SPANS,
    Machine,
    Native,
    Recording,
    Span,
    keep_point,
    load,
    unload,
)
from solvers_cy.derivatives.rehearsal cimport Carryover, Rehearsal
from solvers_cy.derivatives.tape cimport CONSTANT, Tape, tangent

cdef enum:
    # An order of derivatives is still recorded so many points after it was last asked for.
    PATIENCE = 4


@cython.final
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
    cdef SparseJacobian sparse
    cdef Curvature curvature
    cdef DenseSweeps dense
    cdef long first_point, n_curved  # of this solve: how many points had Hessians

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
        if 2 * self.n_curved < self.n_kept - self.first_point:  # they served only its last steps
            self.wanted_until[2] = 0
        self.tally, self.first_point, self.n_curved = tally, self.n_kept, 0
        self.first_order.count_solve()
        self.second_order.count_solve()
        return Native.attach(self, tally, lower, upper)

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
            unload(self, out)
        if order:
            self.recorded_point = self.n_kept + 1
        return keep_point(self, x) if keep else 0

    cdef int rehearse(self, const double* x, int order, double* out) except -1:
        self.rehearsal.save()
        try:
            self.rehearsal.mute(True)
            self.run(x, order)
            if out != NULL:
                unload(self, out)
        finally:
            self.rehearsal.restore()
        return 0

    cdef inline int run(self, const double* x, int order) except -1:
        load(self, x, order > 0)
        return self.record(order) if order else execute(self.code)

    cdef int record(self, int order) except -1:
        cdef Recording* recording = self.machine.recording
        if self.tape is None:
            self.tape = Tape(self.n, self.m, self.machine.tape_limit)
            self.sparse, self.dense = SparseJacobian(self.tape), DenseSweeps(self.tape)
        self.recorded_order = 0
        cdef int64_t stamp = self.begin_recording()
        execute(self.first_order if order == 1 else self.second_order)
        self.tape.n_nodes, self.tape.n_entries = recording.last_node + 1, recording.n_entries
        self.tape.n_curves = recording.n_curves
        self.find_outputs(stamp)
        if max(recording.n_entries, recording.n_curves) >= self.tape.limit:
            raise MemoryError(
                f"one evaluation of the model makes over {self.tape.limit:,} operations on its "
                "variables, too many for exact derivatives to fit in memory: write the "
                "derivative blocks, or set $DERIVATIVES='NUMERIC'")
        recording.span = self.tape.n_nodes
        if self.tape.n_nodes >= self.tape.prepared_nodes:
            self.tape.prepare_sweeps()
        if self.curvature is not None:
            self.curvature.is_weighed = False
        self.recorded_order = order
        return 0

    cdef inline int64_t begin_recording(self) noexcept:
        cdef Recording* recording = self.machine.recording
        cdef int64_t* shadows
        cdef int64_t stamp = recording.stamp + recording.span, first = 0
        cdef Py_ssize_t k, i
        recording.stamp, recording.span = stamp, INT_MAX  # beyond any node, should this one fail
        recording.ends, recording.sources = self.tape.ends, self.tape.sources
        recording.partials, recording.curves = self.tape.partials, self.tape.curves
        recording.n_entries = recording.n_curves = 0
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
        cdef int64_t strays = self.tape.n_nodes - self.n - self.m, first = self.n
        cdef Py_ssize_t k, i, count
        for k in range(0 if strays else self.n_outputs):
            shadows, count = self.shadows_of(self.outputs[k]), self.outputs[k].count
            for i in range(count):
                strays |= shadows[i] ^ (stamp + first + i)
            first += count
        if strays == 0 and self.tape.nodes_are_outputs:
            return  # they stand where they stood
        self.tape.nodes_are_outputs = strays == 0
        for k in range(self.n_outputs):
            shadows, count = self.shadows_of(self.outputs[k]), self.outputs[k].count
            for i in range(count):
                nodes[i] = max(shadows[i] - stamp, <int64_t>CONSTANT)
            nodes += count

    cdef inline int64_t* shadows_of(self, Span span) noexcept:
        return <int64_t*>(<char*>span.values + self.machine.shadow_offset)

    cdef inline int require(self, int order) except -1:
        self.wanted_until[order] = self.n_kept + PATIENCE
        if self.recorded_order < order or self.recorded_point != self.n_kept:
            self.rehearse(self.point, order, NULL)
            self.recorded_point = self.n_kept
        return 0

    cdef Curvature weighed(self, const double* weights):
        self.n_curved += self.wanted_until[2] != self.n_kept + PATIENCE
        self.require(2)
        if self.curvature is None:
            self.curvature = Curvature(self.tape)
        self.curvature.weigh(weights)
        return self.curvature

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
        cdef const double* strengths = self.weighed(weights).strengths
        if self.dense.hessian(strengths, out):
            return 0
        return Function.hessian(self, weights, out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return self.weighed(weights).append_to(out, self.tally)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        self.weighed(weights).multiply(direction, out)
        return 0
