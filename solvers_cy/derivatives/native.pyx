"""A compiled routine as a Function, for its values alone."""

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.derivatives.code cimport Code, execute
from solvers_cy.derivatives.rehearsal cimport Carryover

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


cdef class Machine:
    """`state` is room for a recording's state, within the program's own storage.

    `shadow_offset` leads from a real's address to its shadow; `tape_limit` counts entries.
    """

    def __init__(self, state, Py_ssize_t shadow_offset, Py_ssize_t tape_limit):
        self.state = state
        self.shadow_offset, self.tape_limit = shadow_offset, tape_limit
        self.recording = <Recording*>doubles_of(state, sizeof(Recording) // sizeof(double))
        self.recording.span = 1  # fresh shadows are zero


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
        self.n_inputs, self.n_outputs = len(inputs), len(outputs)
        for k, array in enumerate(inputs):
            self.inputs[k] = Span(doubles_of(array, len(array)), len(array))
        for k, array in enumerate(outputs):
            self.outputs[k] = Span(doubles_of(array, len(array)), len(array))
        self.memory = Workspace()
        self.point = self.memory.doubles(self.n)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.code.count_solve()
        return 0

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        load(self, x, False)
        execute(self.code)
        unload(self, out)
        return keep_point(self, x) if keep else 0
