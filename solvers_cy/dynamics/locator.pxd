from solvers_cy.core.buffer cimport GrowingBuffer
from solvers_cy.dynamics.equations cimport Equations
from solvers_cy.dynamics.interfaces cimport Step, Stepper
from solvers_cy.dynamics.switched cimport Switched

cdef enum:
    N_NODES = 5


cdef class Locator:
    cdef Equations equations
    cdef Switched function
    cdef double piece  # a length of time over which the margins are resolved; 0 at the start
    cdef long max_pieces  # in a step; what is left of it then is one piece, resolved or not
    cdef Py_ssize_t crossed  # the first margin that is negative at the crossing
    cdef bint has_start  # the first row holds the margins at the start of the next step
    cdef Py_ssize_t count
    cdef GrowingBuffer memory
    cdef double* rows[N_NODES + 1]  # the margins at the nodes of a piece, and at a trial point
    cdef double* failures  # for each margin, how often no piece was short enough
    cdef const Step* step
    cdef Stepper stepper

    cdef int begin(self) except -1  # in a new mode
    # The fraction of an accepted step just beyond its first crossing, or 0 if it has none.
    cdef double first_crossing(self, const Step* step, Stepper stepper) except -1
    cdef int sample(self, double fraction, double* out) except -1  # whether any is negative
    cdef bint is_resolved(self, bint is_shortest) noexcept
    cdef double refine(self, double low, double high, double* before, double* beyond) except -1
