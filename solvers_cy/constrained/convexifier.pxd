from solvers_cy.common.factorizations cimport GillMurray
from solvers_cy.constrained.program cimport Program


cdef class Convexifier:
    cdef Program program
    cdef Py_ssize_t n_variables
    cdef GillMurray modification
    cdef double* original

    cdef int make_definite(self, double size) except -1  # `size` is that of the Hessian

    cdef int raise_pivots(self, double size) except -1
    cdef void add_squares(self, double factor) noexcept
