"""The branches that a right-hand side takes, which an integrator locks during a step."""

from libc.math cimport ceil, floor, round, trunc
from libc.string cimport memset

from solvers_cy.core.buffer cimport GrowingBuffer, reserved


cdef class Pattern:
    def __init__(self, Py_ssize_t size):
        self.size, self.memory = size, GrowingBuffer("the switches of the right-hand side")
        self.switches = <Switch*>reserved(self.memory, (size + 1) * sizeof(Switch))
        memset(self.switches, 0, size * sizeof(Switch))

    def allow(self, Py_ssize_t k, double slack):
        """Let switch k pass its branch by so much; by any amount if that is NaN."""
        self.switches[k].is_watched = slack == slack
        self.switches[k].slack = slack if slack == slack else 0


cdef class Branches:
    """Shared by a function and its integrator. Until that locks it, every switch is free."""

    cdef void use(self, Pattern pattern, Use use, bint is_probe) noexcept:
        self.pattern, self.trace.use, self.trace.is_probe = pattern, use, is_probe
        self.trace.switches, self.trace.position = pattern.switches, 0
        self.trace.size = pattern.size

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
    if trace.use == FREE:
        return decide(kind, argument)
    trace.position += 1
    if trace.use == RECORDING:
        if trace.position > trace.size:
            return decide(kind, argument)
        switch.kind, switch.branch = kind, decide(kind, argument)
        switch.is_free, switch.is_watched = False, True
    elif trace.position > trace.size or switch.kind != kind or switch.is_free:
        return decide(kind, argument)
    switch.argument = argument
    return switch.branch
