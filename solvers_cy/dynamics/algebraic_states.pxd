from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.equations cimport Equations


cdef class AlgebraicStates:
    cdef Equations equations
    cdef Py_ssize_t count
    cdef Workspace memory
    cdef int* states
    cdef int* places  # of each state among them, or -1
    cdef double* factors  # of the equations' derivatives by them
    cdef int* pivots
    cdef double* direction
    cdef double* origin
    cdef double* guess
    cdef double* work

    cdef int solve(self, double t, double* y) except -1  # from their values in y; returns an End
    cdef int linearize(self, double t, const double* y) except -1  # false if singular
    # Sets their part of a change of z = (y, x, t), such that the linearized equations still hold.
    cdef void complete(self, double* change) noexcept
    cdef int iterate(self, double t, double* y, bint keeps_signs) except -1
    cdef double newton_step(self, double* out) noexcept
    cdef int line_search(self, double t, double* y, double length, double part) except -1
