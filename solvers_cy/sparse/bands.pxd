from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace


cdef class Envelope:
    # LDL' factors of a lower triangle in its own order, each row from its first entry on.
    cdef SparseMatrix matrix
    cdef Workspace memory
    cdef int version
    cdef int* starts
    cdef double* rows  # of L, without its diagonal
    cdef double* inverses  # of D

    # Whether the matrix is so thin a band or arrow that fronts would only add overhead.
    cdef int is_thin(self) except -1
    # Of the matrix + shift diag(scale)**2; scale may be NULL. False if that is not definite.
    cdef bint factor(self, double shift, const double* scale) noexcept
    cdef void solve(self, double factor, const double* side, double* x) noexcept  # x may be side


cdef class Band:
    # Gaussian elimination with row exchanges, for a square matrix that is a narrow band.
    cdef SparseMatrix matrix
    cdef Workspace memory
    cdef int version, below, above
    cdef double* upper  # the rows of U, each from its diagonal on
    cdef double* window  # the rows that a step works on, from its pivot's column on

    cdef int is_narrow(self) except -1
    cdef bint solve(self, double* vector) noexcept  # false if the matrix is singular
