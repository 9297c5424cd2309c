"""A compiled routine as a Function that gives values but no derivatives."""

from solvers_cy.core.function cimport Function
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.derivatives.checkpoint cimport CarriedState
from solvers_cy.derivatives.jit cimport JitCode, execute

RECORDING_BYTES = sizeof(Recording)


def recording_fields():
    """The byte offset of each field of a Recording, for the code generator."""
    cdef Recording fields
    addresses = {
        "ends": <size_t>&fields.ends,
        "sources": <size_t>&fields.sources,
        "partials": <size_t>&fields.partials,
        "second_partials": <size_t>&fields.second_partials,
        "n_entries": <size_t>&fields.n_entries,
        "n_second_partials": <size_t>&fields.n_second_partials,
        "last_node": <size_t>&fields.last_node,
        "open_node": <size_t>&fields.open_node,
        "limit": <size_t>&fields.limit,
        "node_limit": <size_t>&fields.node_limit,
        "stamp": <size_t>&fields.stamp,
        **{f"first{k}": <size_t>&fields.firsts[k] for k in range(MAX_SPANS)},
        **{f"count{k}": <size_t>&fields.counts[k] for k in range(MAX_SPANS)},
    }
    return {name: address - <size_t>&fields for name, address in addresses.items()}


cdef class ProgramState:
    """`state` is space for a Recording, within the program's own storage.

    Each real variable has a shadow that holds its node on the tape, `shadow_offset` bytes after it.
    `tape_limit` is the largest number of entries on a tape.
    """

    def __init__(self, state, Py_ssize_t shadow_offset, Py_ssize_t tape_limit):
        self.state = state
        self.shadow_offset, self.tape_limit = shadow_offset, tape_limit
        self.recording = <Recording*>doubles_of(state, sizeof(Recording) // sizeof(double))
        self.recording.span = 1  # fresh shadows are zero


cdef class CompiledFunction(Function):
    """A routine that reads its point from `inputs` and leaves its values in `outputs`.

    `on_point`, if set, is called with the first, second, fourth, eighth... point that is kept.
    """

    def __init__(self, ProgramState program, JitCode code, inputs, outputs,
                 CarriedState carried_state):
        super().__init__(sum(map(len, inputs)), sum(map(len, outputs)))
        if max(len(inputs), len(outputs)) > MAX_SPANS:
            raise ValueError(f"a routine has at most {MAX_SPANS} inputs and outputs")
        self.exact_gradients = self.exact_hessians = False
        self.carried_state = carried_state
        self.program, self.code, self.arrays = program, code, (inputs, outputs)
        self.n_inputs, self.n_outputs = len(inputs), len(outputs)
        for k, array in enumerate(inputs):
            self.inputs[k] = Span(doubles_of(array, len(array)), len(array))
        for k, array in enumerate(outputs):
            self.outputs[k] = Span(doubles_of(array, len(array)), len(array))
        self.memory = Workspace()
        self.point = self.memory.doubles(self.n)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        load_inputs(self, x, False)
        execute(self.code)
        copy_outputs(self, out)
        return keep_point(self, x) if keep else 0
