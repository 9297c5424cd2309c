from libc.stdint cimport int64_t

from solvers_cy.core.function cimport Function
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport move
from solvers_cy.derivatives.code cimport Code
from solvers_cy.derivatives.rehearsal cimport Carryover
from solvers_cy.derivatives.tape cimport Curve

cdef enum:
    MOST_SPANS = 3


cdef struct Span:
    double* values
    Py_ssize_t count


cdef struct Recording:
    # What recording code reads and updates. All fields have eight bytes.
    int* ends
    int* sources
    double* partials
    Curve* curves
    int64_t n_entries, n_curves, last_node
    int64_t open_node  # the last node, stamped, while it has one holder and so may be extended
    int64_t limit, node_limit
    int64_t stamp  # a real's shadow holds stamp + node; an older stamp marks a constant
    int64_t span  # how far the next stamp must lie beyond this one
    int64_t firsts[MOST_SPANS]  # the node of each input's first element
    int64_t counts[MOST_SPANS]


cdef class Machine:
    # What the functions of one compiled program have in common.
    cdef object state
    cdef Py_ssize_t shadow_offset, tape_limit
    cdef Recording* recording
    cdef long turn  # rises whenever a point is put into the program's variables


cdef class Native(Function):
    cdef Machine machine
    cdef Code code
    cdef Carryover carryover
    cdef Span inputs[MOST_SPANS]
    cdef Span outputs[MOST_SPANS]
    cdef int n_inputs, n_outputs
    cdef object arrays
    cdef Workspace memory
    cdef double* point  # the last that was kept
    cdef long n_kept
    cdef public object on_point


cdef inline void load(Native native, const double* x, bint is_recorded) noexcept:
    cdef int k
    if native.carryover is not None:
        native.carryover.arrive(x, is_recorded)
    native.machine.turn += 1
    for k in range(native.n_inputs):
        move(native.inputs[k].count, x, native.inputs[k].values)
        x += native.inputs[k].count


cdef inline void unload(Native native, double* out) noexcept:
    cdef int k
    for k in range(native.n_outputs):
        move(native.outputs[k].count, native.outputs[k].values, out)
        out += native.outputs[k].count


cdef inline int keep_point(Native native, const double* x) except -1:
    """Once its values are known."""
    move(native.n, x, native.point)
    native.n_kept += 1
    if native.on_point is not None and native.n_kept & (native.n_kept - 1) == 0:
        native.on_point(to_vector(x, native.n))
    return 0
