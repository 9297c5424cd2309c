from libc.math cimport isnan
from libc.stdint cimport int64_t

from solvers_cy.core.buffer cimport GrowingBuffer

# A switch is a place where a right-hand side takes one of several branches, by the value of its
# argument, the switching function.
cpdef enum Kind:
    SIGN  # the branch is -1, 0 or 1: a comparison, by the difference of its sides
    PEAK  # the same, for the base of a square of the time, where a smooth pulse would peak
    KINK  # the same, where the result is continuous: abs, min and max
    FLOOR  # in these four the branch is the whole number that the function gives
    CEIL
    TRUNC
    ROUND


cdef enum Use:
    FREE  # each switch follows its argument
    RECORDING  # the same, and the branches are written down
    LOCKED  # the written branches are taken, so the function is smooth


cdef struct Switch:
    double branch, argument  # the branch is NaN if its argument was
    double slack  # is added to its margins
    int kind
    int site  # its number in compiled code, which is negative if it depends on the states
    bint is_free  # a kink that is not locked
    bint is_watched


cdef struct Trace:
    # The switches that one evaluation meets, in order.
    int64_t position  # compiled code sets this first field to 0 whenever an evaluation begins
    Py_ssize_t size
    Switch* switches
    Use use
    bint is_probe  # the evaluation is no stage and no point of the solution, and has no effects
    bint is_timed_only  # compiled code then leaves out the switches that depend on the states


cdef class Pattern:
    # The branches at one point.
    cdef Switch* switches
    cdef readonly Py_ssize_t size
    cdef GrowingBuffer memory


cdef class Branches:
    cdef Trace trace
    cdef Pattern pattern  # in which the trace lies

    cdef void use(self, Pattern pattern, Use use, bint is_probe) noexcept


cdef double decide(int kind, double argument) noexcept nogil
cdef double take_branch(Trace* trace, int kind, double argument) noexcept nogil


cdef inline double margin(const Switch* switch, bint is_upper) noexcept nogil:
    """How far the argument is from the lower or upper end of its branch; negative beyond it."""
    cdef double branch = switch.branch, offset = switch.argument - branch
    if not switch.is_watched:
        return 1
    if isnan(branch) or isnan(switch.argument):
        return 1 if isnan(branch) and isnan(switch.argument) else -1
    if switch.kind <= KINK:
        if is_upper:
            return 1 if branch else -switch.argument
        return -switch.argument if branch < 0 else switch.argument
    if switch.kind == ROUND:
        return 0.5 - offset if is_upper else 0.5 + offset
    if is_upper:
        return (switch.kind == FLOOR or switch.kind == TRUNC and branch >= 0) - offset
    return (switch.kind == CEIL or switch.kind == TRUNC and branch <= 0) + offset


cdef inline double margin_at(Pattern pattern, Py_ssize_t index) noexcept:
    """A pattern has two margins for each switch."""
    return margin(pattern.switches + index // 2, index & 1)


cdef inline void copy_margins(Pattern pattern, double* out) noexcept:
    cdef Py_ssize_t k
    for k in range(pattern.size):
        out[2 * k] = margin(pattern.switches + k, False) + pattern.switches[k].slack
        out[2 * k + 1] = margin(pattern.switches + k, True) + pattern.switches[k].slack
