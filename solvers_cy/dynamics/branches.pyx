"""The branches that a right-hand side takes, which an integrator locks during a step."""

from libc.math cimport ceil, floor, round, trunc

from solvers_cy.core.buffer cimport GrowingBuffer

TAKE_BRANCH_ADDRESS = <size_t>&take_branch


cdef class Branches:
    """Shared by a function and its integrator. Until that locks it, every switch is free."""

    def __init__(self):
        self.memory = GrowingBuffer("the switches of the right-hand side")

    @property
    def address(self):
        return <size_t>&self.trace


cdef double decide(int kind, double argument) noexcept nogil:
    if kind <= KINK:
        return 1 if argument > 0 else -1 if argument < 0 else argument
    if kind == FLOOR:
        return floor(argument)
    if kind == CEIL:
        return ceil(argument)
    return trunc(argument) if kind == TRUNC else round(argument)


cdef double take_branch(Trace* trace, int kind, double argument) noexcept nogil:
    """The branch for the next switch. One beyond the trace's room is free, but is counted."""
    cdef Switch* switch = trace.switches + trace.position
    if trace.use == FREE or kind == KINK and trace.ignores_kinks:
        return decide(kind, argument)
    trace.position += 1
    if trace.use == RECORDING:
        if trace.position > trace.capacity:
            return decide(kind, argument)
        switch.kind, switch.branch = kind, decide(kind, argument)
    elif trace.position > trace.size or switch.kind != kind:
        return decide(kind, argument)
    switch.argument = argument
    return switch.branch
