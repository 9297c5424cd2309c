"""Tiered just-in-time compilation: when a routine is compiled, and at which optimization level."""

from solvers_cy.core.clock cimport now

cpdef enum Level:
    UNCOMPILED
    QUICK
    OPTIMIZED
    # For the sizes that the program has at compilation. With other sizes the code does nothing and
    # returns a positive status. A negative status is a run-time error.
    SPECIALIZED

cdef enum:
    TIMED_CALLS = 16  # reading the clock costs as much as a small model, so later calls are sampled

# A level takes about five times as long to compile as the one before. Code that has already run for
# that long is likely to run long enough to repay it.
cdef const double COMPILATIONS_TO_WAIT = 4


cdef class JitCode:
    """A routine that is compiled on demand. `compile(level)` returns its address."""

    def __init__(self, compile, raise_fault):
        self.compile, self.raise_fault = compile, raise_fault

    def optimize(self, int level=SPECIALIZED):
        """Compile at this level on the next run, when the sizes are known."""
        self.wanted_level = level

    cdef int run_timed(self) except -1:
        cdef double before, began
        cdef int status
        if self.seconds_left <= 0 or self.level < self.wanted_level:
            self.build(max(self.level + 1, self.wanted_level))
        self.n_calls += 1
        if self.n_calls > TIMED_CALLS and self.n_calls % TIMED_CALLS:
            status = self.routine()
        else:
            before, began = now(), now()  # to take off the time of reading the clock
            status = self.routine()
            self.seconds_left -= ((now() - began) - (began - before)) * (
                TIMED_CALLS if self.n_calls > TIMED_CALLS else 1)
        return self.handle_status(status) if status else 0

    cdef int build(self, int level) except -1:
        cdef double began = now()
        self.routine = <Routine><size_t>self.compile(Level(level))
        self.seconds_left = COMPILATIONS_TO_WAIT * (now() - began)
        self.level, self.is_final = level, level == SPECIALIZED
        return 0

    cdef int handle_status(self, int status) except -1:
        if status < 0:
            self.raise_fault()
            raise RuntimeError("compiled code failed without a fault")
        self.build(OPTIMIZED)
        self.is_final = True  # sizes that have changed once will change again
        return execute(self)
