from solvers_cy.core.memory cimport Workspace
from solvers_cy.dense.parts cimport Iterate, JacobianCurvature

cdef class JacobianEstimate


cdef class DenseJacobian(JacobianCurvature):
    cdef double* matrix  # m by n
    cdef double* squares  # of the columns' lengths
    cdef JacobianEstimate estimate  # None, unless the method is quasi-Newton
    cdef bint is_estimate

    cdef int decompose(self, Iterate at) except -1  # after the matrix has changed


cdef class JacobianEstimate:
    cdef Workspace memory
    cdef double* new_residuals
    cdef bint strays  # it evaluates the model elsewhere
    cdef double checked_f  # when progress was last looked at

    cdef void renew(self) noexcept  # forget an earlier run

    # Make the matrix one for at.trial. Its residuals and factors are still those of at.x.
    cdef int revise(self, DenseJacobian jacobian, Iterate at) except -1
