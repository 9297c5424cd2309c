from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.interfaces cimport System


cdef class IterationMatrix:
    # Linear equations with the matrix shift * M - J of one block of a system, for one real and one
    # complex shift at a time. J is stored as a band where an order of the unknowns makes it one.
    cdef System system
    cdef Entries entries
    cdef int order, width
    cdef bint is_complex, is_banded
    cdef int below, above, leading  # the band's diagonals; the length of a stored column
    cdef int* places  # of the unknowns, in the band's order
    cdef Workspace memory, storage
    cdef double* real_factors
    cdef double complex* complex_factors
    cdef int* real_pivots
    cdef int* complex_pivots
    cdef double complex* work
    cdef double real_shift
    cdef double complex complex_shift

    # Takes the Jacobian of the system at this point. Raises MemoryError if it is too large.
    cdef int load(self, System system, double t, const double* y, double* by_time) except -1
    cdef bint factor(self, double shift) noexcept  # false if singular
    cdef bint factor_complex(self, double complex shift) noexcept
    cdef void solve(self, double* vector, Py_ssize_t size) noexcept  # whole blocks, in place
    cdef void solve_complex(self, double complex* vector, Py_ssize_t size) noexcept
    cdef bint fits_band(self) noexcept
    cdef int choose_storage(self) except -1
