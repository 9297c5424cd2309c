from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace


cdef class Envelope:
    # Cholesky's factors in the matrix's own order, each row from its first entry on.
    cdef SparseMatrix matrix
    cdef Workspace memory
    cdef int* starts
    cdef double* rows  # each ends with the inverse of its pivot

    cdef bint factor(self) noexcept  # false if the matrix is not positive definite
    cdef void solve(self, double* vector) noexcept


cdef class Band:
    # Gaussian elimination with row exchanges, for a square matrix that is a narrow band.
    cdef SparseMatrix matrix
    cdef Workspace memory
    cdef int version, below, above
    cdef double* upper  # the rows of U, each from its diagonal on
    cdef double* window  # the rows that a step works on, from its pivot's column on

    cdef int is_narrow(self) except -1
    cdef bint solve(self, double* vector) noexcept  # false if the matrix is singular


# Whether a lower triangle is so thin a band or arrow that fronts would only add overhead.
cdef bint is_thin(SparseMatrix lower) noexcept
