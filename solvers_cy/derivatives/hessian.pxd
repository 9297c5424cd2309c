from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.derivatives.tape cimport Tape


cdef class Curvature:
    # Second derivatives of a weighted sum of a tape's functions. `weigh` comes first.
    cdef Tape tape
    cdef Workspace memory
    cdef bint is_weighed  # to be cleared when the tape changes
    cdef double* weights
    cdef double* work
    cdef double* strengths  # of the curves: each one's weight times the adjoint of its node
    cdef Py_ssize_t strength_room
    cdef object strength_array, edges
    cdef bint prefers_products

    cdef int weigh(self, const double* weights) except -1
    cdef void multiply(self, const double* direction, double* out) noexcept
    cdef int append_to(self, Entries out, Tally tally) except -1
    cdef int append_products(self, Entries out, Tally tally) except -1
