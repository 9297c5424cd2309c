from solvers_cy.core.memory cimport Workspace
from solvers_cy.dense.parts cimport Iterate


cdef class Survey:
    # What the model's true second derivatives say of a point, whatever method reached it.
    cdef Workspace memory
    cdef double* step  # Newton's, with every curvature taken by its modulus
    cdef double decrease  # that it predicts
    cdef double* stiffness  # the moduli of the Hessian's diagonal, or estimates of them
    cdef double* suspects  # directions, one after the other, with no curvature that is sure
    cdef int n_suspects
    cdef bint curves_down  # along the first suspect

    cdef int examine(self, Iterate at) except -1


cdef inline double size_of(Iterate at, Py_ssize_t i) noexcept:
    # A variable's own modulus. For one that goes to zero, the modulus that it has had, up to 1.
    return max(abs(at.x[i]), min(max(at.extent[i], 1e-8 * at.largest), 1))
