from solvers_cy.dynamics.parts cimport Step, Stepper
from solvers_cy.dynamics.shifted cimport Shifted

cdef enum:
    UNSOLVED = 1_000_000_000  # the error of a step whose equations could not be solved


cdef class Implicit(Stepper):
    cdef Shifted matrix
    cdef bint has_fresh_jacobian  # it is that of the step's start
    cdef double last_h  # of the last accepted step; 0 if there is none
    cdef double last_excess  # that length over the one that would just meet the tolerance
    cdef double* stages
    cdef double* dense_weights  # four for each stage
    cdef int n_stages
    cdef double* by_time
    cdef double* point
    cdef double* work

    cdef int renew_jacobian(self, Step* step) except -1
    cdef int conclude(self, Step* step, double safety) except -1
    cdef int solve(self, Step* step, double* vector) except -1
