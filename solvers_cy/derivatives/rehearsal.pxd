from solvers_cy.core.memory cimport Workspace


cdef struct Stretch:
    char* start
    size_t size


cdef class Storage:
    # Stretches of a program's variables, which are copied out and back as one.
    cdef object arrays
    cdef Workspace memory
    cdef Stretch* stretches
    cdef Py_ssize_t n_stretches
    cdef size_t size

    cdef void copy_to(self, void* copies) noexcept
    cdef void copy_from(self, const void* copies) noexcept


cdef class Rehearsal:
    # Around code that runs again uncounted: it prints nothing, and its variables are put back.
    cdef object files
    cdef Storage storage
    cdef void* copies
    cdef bint prints, was_muted

    cdef int mute(self, bint muted) except -1
    cdef int save(self) except -1
    cdef int restore(self) except -1


cdef class Carryover:
    # What a model keeps from one evaluation to the next, as it stood before the present point.
    cdef Storage storage
    cdef readonly object store
    cdef Py_ssize_t n
    cdef double* point  # the copies follow it

    cdef void arrive(self, const double* x, bint forgets) noexcept
