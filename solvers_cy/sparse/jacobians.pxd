from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.dense.parts cimport Iterate, JacobianCurvature
from solvers_cy.sparse.bands cimport Band
from solvers_cy.sparse.kkt cimport KktSystem


cdef class SparseJacobian(JacobianCurvature):
    cdef Model model
    cdef Entries entries
    cdef SparseMatrix jacobian
    cdef KktSystem system
    cdef Band band
    cdef double* solution
    cdef double weight, shift
    cdef bint augmented
    cdef bint by_band  # `solution` holds Newton's step, and `system` has no factors

    # After `newton_step`: the step that the same factors give for other residuals.
    cdef int step_for(self, Iterate at, const double* residuals, double* out) except -1

    cdef int factor_system(self, Iterate at) except -1
    cdef int augment(self, Iterate at) except -1
    cdef int is_refined(self, Iterate at, double* step) except -1
