cimport cython

from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.working_set cimport WorkingSet


@cython.final
cdef class Polyhedron:
    # Polyhedron(model, normals): the vectors v with lower <= (v, normals v) <= upper.
    cdef double* lower
    cdef double* upper
    cdef double noise  # a violation that the limits' own rounding explains
    cdef WorkingSet active  # of the last projection; its `side` is the guess for the next

    cdef bint contains(self, const double* vector) noexcept
    cdef int project(self, double* vector) except -1  # false if no nearest point was found

    cdef Model model
    cdef Workspace memory
    cdef int n, size
    cdef long n_steps
    cdef double* origin
    cdef double* point
    cdef double* targets
    cdef double* values
    cdef double* rates
    cdef int solve(self, double softness, double* out) except -1
    cdef int exchange(self, double* out) except -1
    cdef int follow_penalties(self, double* step) except -1
    cdef int hold_violated(self) noexcept
    cdef double penalty_slope(self, double length, double softness) noexcept
