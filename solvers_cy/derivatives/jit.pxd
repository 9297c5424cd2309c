ctypedef int (*Routine)() noexcept


cdef class JitCode:
    # Tiered compilation: a routine is recompiled at a higher level once it has run long enough.
    cdef Routine routine
    cdef object compile, raise_fault
    cdef readonly int level
    cdef int wanted_level
    cdef bint is_final
    cdef unsigned long n_calls
    cdef double seconds_left

    cdef int run_timed(self) except -1
    cdef int build(self, int level) except -1
    cdef int handle_status(self, int status) except -1


cdef inline int execute(JitCode code) except -1:
    """Run the routine, and raise its fault if it has one."""
    if not code.is_final:
        return code.run_timed()
    cdef int status = code.routine()
    return code.handle_status(status) if status else 0
