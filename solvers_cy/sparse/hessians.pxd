from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.dense.parts cimport Curvature, Iterate
from solvers_cy.sparse.bands cimport Envelope
from solvers_cy.sparse.kkt cimport KktSystem
from solvers_cy.sparse.pivoting cimport Pivoting


cdef class SparseCurvature(Curvature):
    # SparseCurvature(model, outer_products, definite): a lower triangle, and for sums of squares
    # and powers the terms' outer products. With `definite` the matrix is the one that Gill and
    # Murray's factors belong to.
    cdef Model model
    cdef Entries entries
    cdef SparseMatrix hessian, terms
    cdef KktSystem system
    cdef Envelope envelope  # factors a thin `hessian` where it lies, if nothing is added to it
    cdef double* modification
    cdef Pivoting modifying_rule
    cdef long loaded_for  # the version of the held variables, or -1
    cdef bint was_modified, by_envelope

    # These three return 0 if the matrix is not finite. `curvatures` may be NULL.
    cdef int read_terms(self, SparseMatrix jacobian, double* curvatures) except -1
    cdef int read_hessian(self) except -1
    cdef int changed(self, Iterate at) except -1  # after `hessian` or `terms` has changed
    cdef int load(self, Iterate at, double shift) except -1  # into `system`
