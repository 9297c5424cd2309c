"""When a routine is compiled, and how well."""

from solvers_cy.core.clock cimport now

cpdef enum Level:
    UNCOMPILED
    QUICK
    OPTIMIZED
    # For the sizes that the program has when the code is made. With others the code does nothing,
    # and returns a positive status; a negative one is a fault.
    SPECIALIZED

cdef enum:
    TIMED_CALLS = 16  # after so many, one call in so many is timed
    MANY_SOLVES = 50  # a model that is solved so often is in use for the whole time of its solves

# A level takes some five times as long to compile as the one before. Code that has run for as long
# as that tends to go on.
cdef double COMPILATIONS_TO_WAIT = 4
cdef double LONGEST_SOLVE = 0.005  # seconds; more may be the caller's own


cdef class Code:
    """`compile(level)` gives the routine's address."""

    def __init__(self, compile, raise_fault):
        self.compile, self.raise_fault = compile, raise_fault

    def optimize(self, int level=SPECIALIZED):
        """At the next run, which shows the sizes."""
        self.wanted_level = level

    cdef void count_solve(self) noexcept:
        if self.is_final or self.n_calls == self.calls_before_solve:
            return
        cdef double time = now()
        self.n_solves, self.calls_before_solve = self.n_solves + 1, self.n_calls
        if self.n_solves > MANY_SOLVES:
            self.seconds_left -= min(time - self.solve_began, LONGEST_SOLVE)
        self.solve_began = time

    cdef int run_timed(self) except -1:
        cdef double began
        cdef int status
        if self.seconds_left <= 0 or self.level < self.wanted_level:
            self.build(max(self.level + 1, self.wanted_level))
        self.n_calls += 1
        if self.n_calls > TIMED_CALLS and self.n_calls % TIMED_CALLS:
            status = self.routine()
        else:
            began = now()
            status = self.routine()
            self.seconds_left -= (now() - began) * (
                TIMED_CALLS if self.n_calls > TIMED_CALLS else 1)
        return self.recover(status) if status else 0

    cdef int build(self, int level) except -1:
        cdef double began = now()
        self.routine = <Routine><size_t>self.compile(Level(level))
        self.seconds_left = COMPILATIONS_TO_WAIT * (now() - began)
        self.level, self.is_final = level, level == SPECIALIZED
        return 0

    cdef int recover(self, int status) except -1:
        if status < 0:
            self.raise_fault()
            raise RuntimeError("compiled code failed without a fault")
        self.build(OPTIMIZED)
        self.is_final = True  # sizes that have changed once will change again
        return execute(self)
