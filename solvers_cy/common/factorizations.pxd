# Factorizations of a dense symmetric matrix. Only its lower triangle, by rows, is ever read.

from solvers_cy.core.memory cimport Workspace


cdef class Factorization:
    # GillMurray(capacity), SchnabelEskow(capacity), BunchKaufman(capacity): each factors a
    # positive definite A + E, with E = 0 if A is safely positive definite itself.
    cdef readonly Py_ssize_t n
    cdef Workspace memory
    cdef double* factors
    cdef double* added  # the diagonal of E, which is all of E except for BunchKaufman
    cdef double* balance
    cdef double* work
    cdef bint plain

    cdef int factor(self, const double* matrix, Py_ssize_t n) except -1  # 1 if E = 0
    cdef bint factor_definite(self, const double* matrix, Py_ssize_t n) noexcept  # 0: no factors
    cdef void solve(self, double* vector) noexcept  # in place
    cdef int modify(self) except -1
    cdef void solve_modified(self, double* vector) noexcept


cdef class GillMurray(Factorization):
    pass


# In place: the lower triangle becomes L of A = L L'. False if A is not positive definite.
cdef bint cholesky(double* matrix, Py_ssize_t n) noexcept
cdef void solve_lower(const double* factor, Py_ssize_t n, double* vector) noexcept  # L
cdef void solve_upper(const double* factor, Py_ssize_t n, double* vector) noexcept  # L'

cdef void symmetric_product(
    const double* matrix, Py_ssize_t n, const double* vector, double* out) noexcept
cdef void mirror(double* matrix, Py_ssize_t n) noexcept  # copy the lower triangle to the upper
# Exchange rows and columns a < b of the lower triangle.
cdef void swap_symmetric(Py_ssize_t n, double* half, Py_ssize_t a, Py_ssize_t b) noexcept

# Positive d such that no A[i, j] / (d[i] d[j]) is much above 1, whatever the variables' units.
cdef void equilibrate(const double* matrix, Py_ssize_t n, double* out) noexcept
