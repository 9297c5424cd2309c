from libc.stdint cimport int64_t

from solvers_cy.core.function cimport Function
from solvers_cy.core.memory cimport Workspace
from solvers_cy.derivatives.tape cimport Curve

ctypedef int (*Routine)() noexcept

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
    int64_t firsts[MOST_SPANS]  # the node of each input's first element
    int64_t counts[MOST_SPANS]


cdef class Code:
    # A routine, compiled quickly at first, and optimized once it has run long enough to repay it.
    cdef Routine routine
    cdef object compile
    cdef readonly bint is_optimized
    cdef unsigned long n_calls
    cdef double seconds_left

    cpdef int prepare(self) except -1
    cdef int run_timed(self) except -1


cdef inline int faults(Code code) except -1:
    """Run the routine. If true, the machine has a fault to raise."""
    return code.routine() != 0 if code.is_optimized else code.run_timed()


cdef class Machine:
    # What the functions of one compiled program have in common.
    cdef object raise_fault, state
    cdef Py_ssize_t shadow_offset, tape_limit
    cdef Recording* recording
    cdef long turn  # rises whenever a point is put into the program's variables

    cdef int fail(self) except -1


cdef class Rehearsal:
    # Around code that runs again uncounted: it prints nothing, and its variables are put back.
    cdef object files, arrays, copies
    cdef bint prints, was_muted

    cdef int mute(self, bint muted) except -1
    cdef int save(self) except -1
    cdef int restore(self) except -1


cdef class Carryover:
    # What a model keeps from one evaluation to the next, as it stood before the present point.
    cdef object arrays
    cdef Py_ssize_t n, n_spans
    cdef Workspace workspace
    cdef Span* spans
    cdef double* point
    cdef double* copies

    cdef void arrive(self, const double* x, bint forgets) noexcept


cdef class Native(Function):
    cdef Machine machine
    cdef Code code
    cdef Carryover carryover
    cdef Span inputs[MOST_SPANS]
    cdef Span outputs[MOST_SPANS]
    cdef object arrays
    cdef Workspace memory
    cdef double* point  # the last that was kept
    cdef long n_kept
    cdef public object on_point

    cdef void load(self, const double* x, bint is_recorded) noexcept
    cdef void unload(self, double* out) noexcept
    cdef int keep_point(self, const double* x) except -1  # once its values are known
