from solvers_cy.common.factorizations cimport Factorization
from solvers_cy.dense.parts cimport Curvature, Iterate


cdef class SymmetricMatrix(Curvature):
    # B as its lower triangle. With `absorbs`, B itself becomes what its factorization makes of it.
    cdef double* matrix
    cdef Factorization factorization
    cdef bint absorbs
    cdef double* compact  # the rows and columns of the free variables
    cdef double* packed
    cdef int* free
    cdef Py_ssize_t n_free

    cdef void gather(self, Iterate at, double shift) noexcept
    cdef int settle(self, Iterate at) except -1  # after the matrix is set; 0 if it is not finite


cdef class Hessian(SymmetricMatrix):
    pass


cdef class HessianProducts(Curvature):
    pass


# L L' vector, for a lower triangle by rows.
cdef void factored_product(
    const double* triangle, Py_ssize_t n, const double* vector, double* work, double* out
) noexcept
