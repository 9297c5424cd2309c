from libc.math cimport isnan
from libc.stdint cimport int64_t

from solvers_cy.core.buffer cimport GrowingBuffer

# A switch is a place where a right-hand side takes one of several branches, by the value of its
# argument, the switching function.
cpdef enum Kind:
    SIGN  # the branch is -1, 0 or 1: a comparison, by the difference of its sides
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
    int kind
    int site  # in compiled code, which tells its switches apart by it


cdef struct Trace:
    # The switches that one evaluation meets, in order.
    int64_t position  # compiled code sets this first field to 0 whenever an evaluation begins
    Py_ssize_t size, capacity
    Switch* switches
    Use use
    bint ignores_kinks  # they are then always free, and take no place in the trace
    bint is_probe  # the evaluation is no stage and no point of the solution, and has no effects


cdef class Branches:
    cdef Trace trace
    cdef GrowingBuffer memory  # of a recording


cdef double decide(int kind, double argument) noexcept nogil
cdef double take_branch(Trace* trace, int kind, double argument) noexcept nogil


cdef inline double margin(const Switch* switch, bint is_upper) noexcept nogil:
    """How far the argument is from the lower or upper end of its branch; negative beyond it."""
    cdef double branch = switch.branch, offset = switch.argument - branch
    if isnan(branch) or isnan(switch.argument):
        return 1 if isnan(branch) and isnan(switch.argument) else -1
    if switch.kind <= KINK:
        return switch.argument * (branch if branch else -1 if is_upper else 1)
    if switch.kind == ROUND:
        return 0.5 - offset if is_upper else 0.5 + offset
    if is_upper:
        return (switch.kind == FLOOR or switch.kind == TRUNC and branch >= 0) - offset
    return (switch.kind == CEIL or switch.kind == TRUNC and branch <= 0) + offset
