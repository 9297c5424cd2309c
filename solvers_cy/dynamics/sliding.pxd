from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.branches cimport Pattern
from solvers_cy.dynamics.switched cimport Mode, Switched


cdef class Sliding(Mode):
    # Filippov's motion along surfaces that attract from both sides. The rates are those of a base
    # pattern, plus for each surface a share of the jump across it, such that none is left.
    cdef list patterns  # the base, then for each surface the one across it
    cdef int* surfaces  # margins of `pattern`, which are 0 on them
    cdef int* held  # for each surface, the only state that it involves, or -1
    cdef double* normals  # a row of derivatives by z for each surface
    cdef double* steps  # of the finite differences for those; null if the surfaces are flat
    cdef double* offsets  # for each pattern, from the state to where it is evaluated; or null
    cdef double* allowed_drift
    cdef double* share_slack  # how far a share may lie outside 0 to 1
    cdef Workspace memory
    # The rest belongs to the point last evaluated.
    cdef double* z
    cdef double* rates
    cdef double* jumps  # a row for each surface
    cdef double* shares
    cdef double* factors  # of the matrix of normals times jumps
    cdef int* pivots
    cdef double* point
    cdef double* work
    cdef double* directions

    cdef double* point_of(self, Switched owner, Py_ssize_t k) noexcept
    cdef int project(self, Switched owner) except -1
    # Into `directions`, a row for each surface: the combination of jumps that raises only its
    # own margin, and that by 1.
    cdef void find_directions(self, Switched owner) noexcept
    cdef int add_normal_rates(self, Switched owner, double* out) except -1
