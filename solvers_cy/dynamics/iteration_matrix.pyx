"""LU factors of the implicit methods' iteration matrix, shift * M - J, dense or banded."""

from libc.math cimport isfinite
from libc.string cimport memset
from scipy.linalg.cython_lapack cimport (
    dgbtrf,
    dgbtrs,
    dgetrf,
    dgetrs,
    zgbtrf,
    zgbtrs,
    zgetrf,
    zgetrs,
)

from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace, integers_of, to_indices
from solvers_cy.dynamics.fixed_sizes cimport Four, Other, Three, Two
from solvers_cy.dynamics.interfaces cimport System
from solvers_cy.dynamics.small_lu cimport eliminate, number, reciprocal, substitute

import numpy as np

cdef enum:
    MAX_INLINE_ORDER = 16  # up to this order a call to LAPACK costs more than the elimination
    MAX_DENSE_ORDER = 60  # and up to this one a band saves less than finding it costs
    NARROW_BAND = 8  # with so few diagonals, a reordering cannot repay the import of scipy.sparse
    MAX_DOUBLES = 150_000_000  # 1.2 GB, and twice as much again for Radau's complex factors


cdef class IterationMatrix:
    def __init__(self, System system, bint is_complex):
        cdef int i
        self.order, self.width, self.is_complex = system.n_states, system.width, is_complex
        self.system, self.entries = system, Entries()
        self.memory = Workspace()
        self.places = self.memory.integers(self.order)
        self.real_pivots = self.memory.integers(self.order)
        self.complex_pivots = self.memory.integers(self.order)
        self.work = <double complex*>self.memory.doubles(2 * self.order)
        for i in range(self.order):
            self.places[i] = i

    cdef int load(self, System system, double t, const double* y, double* by_time) except -1:
        cdef Py_ssize_t k
        self.entries.size = 0
        system.jacobian(t, y, self.entries, by_time)
        for k in range(self.entries.size):
            if not isfinite(self.entries.values[k]):  # as SQRT at 0; error control makes up for it
                self.entries.values[k] = 0
        return self.choose_storage() if self.storage is None or not self.fits_band() else 0

    cdef bint fits_band(self) noexcept:
        cdef Py_ssize_t k
        cdef int offset
        if self.is_banded:
            for k in range(self.entries.size):
                if self.entries.rows[k] < self.order:
                    offset = (self.places[self.entries.rows[k]]
                              - self.places[self.entries.columns[k]])
                    if not -self.above <= offset <= self.below:
                        return False
        return True

    cdef int choose_storage(self) except -1:
        cdef Py_ssize_t i, count
        cdef int* places
        self.storage, self.is_banded = None, False
        if self.order > MAX_DENSE_ORDER:
            found, self.below, self.above = narrow_band(
                self.order, to_indices(self.entries.rows, self.entries.size),
                to_indices(self.entries.columns, self.entries.size))
            self.is_banded = 2 * self.below + self.above < self.order // 2
            places = integers_of(found, self.order)
            for i in range(self.order):
                self.places[i] = places[i] if self.is_banded else i
        self.leading = 2 * self.below + self.above + 1 if self.is_banded else self.order
        count = <Py_ssize_t>self.leading * self.order
        if count > MAX_DOUBLES:
            raise MemoryError(
                f"the Jacobian of these {self.order:,} equations is too large for a stiff "
                "integrator: set $SOLVER='DP8'")
        storage = Workspace()
        self.real_factors = storage.doubles(count)
        self.complex_factors = <double complex*>storage.doubles(2 * count * self.is_complex)
        self.storage = storage
        return 0

    cdef bint factor(self, double shift) noexcept:
        self.real_shift = shift
        return factor_as(self, shift, self.real_factors, self.real_pivots)

    cdef bint factor_complex(self, double complex shift) noexcept:
        self.complex_shift = shift
        return factor_as(self, shift, self.complex_factors, self.complex_pivots)

    cdef void solve(self, double* vector, Py_ssize_t size) noexcept:
        solve_as(self, self.real_shift, self.real_factors, self.real_pivots, vector, size)

    cdef void solve_complex(self, double complex* vector, Py_ssize_t size) noexcept:
        solve_as(self, self.complex_shift, self.complex_factors, self.complex_pivots, vector, size)


cdef tuple narrow_band(int order, rows, columns):
    """The given or the reverse Cuthill-McKee ordering, with its lower and upper bandwidth."""
    inside = rows < order
    rows, columns = rows[inside], columns[inside]
    given = band_of(np.arange(order, dtype=np.int32), rows, columns)
    if given[1] + given[2] <= NARROW_BAND:
        return given
    from scipy.sparse import csr_matrix  # slow to import, and rarely needed
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    pattern = csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(order, order))
    found = band_of(np.argsort(reverse_cuthill_mckee(pattern)).astype(np.int32), rows, columns)
    return found if found[1] + found[2] < given[1] + given[2] else given


cdef tuple band_of(places, rows, columns):
    offsets = places[rows] - places[columns]
    return places, int(offsets.max(initial=0)), -int(offsets.min(initial=0))


cdef bint factor_as(IterationMatrix self, number shift, number* matrix, int* pivots) noexcept:
    cdef Entries entries = self.entries
    cdef int n = self.order, info = 0
    cdef Py_ssize_t k, stride = self.leading - self.is_banded
    cdef number* origin = matrix + (self.below + self.above if self.is_banded else 0)
    memset(matrix, 0, sizeof(number) * self.leading * n)
    for k in range(n):
        origin[self.places[k] * (stride + 1)] = shift * self.system.mass[k]
    for k in range(entries.size):
        if entries.rows[k] < n:
            origin[self.places[entries.columns[k]] * stride
                   + self.places[entries.rows[k]]] -= entries.values[k]
    if n == 2:
        return eliminate(<Two*>NULL, n, matrix, pivots)
    if n == 3:
        return eliminate(<Three*>NULL, n, matrix, pivots)
    if n == 4:
        return eliminate(<Four*>NULL, n, matrix, pivots)
    if n <= MAX_INLINE_ORDER:
        return eliminate(<Other*>NULL, n, matrix, pivots)
    if number is double:
        if self.is_banded:
            dgbtrf(&n, &n, &self.below, &self.above, matrix, &self.leading, pivots, &info)
        else:
            dgetrf(&n, &n, matrix, &n, pivots, &info)
    elif self.is_banded:
        zgbtrf(&n, &n, &self.below, &self.above, matrix, &self.leading, pivots, &info)
    else:
        zgetrf(&n, &n, matrix, &n, pivots, &info)
    return info == 0


cdef void solve_as(
    IterationMatrix self, number shift, number* matrix, int* pivots, number* vector, Py_ssize_t size
) noexcept:
    cdef Entries entries = self.entries
    cdef Py_ssize_t k
    cdef number* end = vector + size
    while vector < end:
        if self.order <= MAX_INLINE_ORDER:
            substitute(self.order, matrix, pivots, vector)
        else:
            solve_by_lapack(self, matrix, pivots, vector)
        if self.width > self.order:
            for k in range(entries.size):
                if entries.rows[k] >= self.order:
                    vector[entries.rows[k]] += entries.values[k] * vector[entries.columns[k]]
            for k in range(self.order, self.width):
                vector[k] = vector[k] * reciprocal(shift)
        vector += self.width


cdef void solve_by_lapack(
    IterationMatrix self, number* matrix, int* pivots, number* vector
) noexcept:
    cdef int i, n = self.order, one = 1, info
    cdef number* work = <number*>self.work
    for i in range(n):
        work[self.places[i]] = vector[i]
    if number is double:
        if self.is_banded:
            dgbtrs(b"N", &n, &self.below, &self.above, &one, matrix, &self.leading, pivots, work,
                   &n, &info)
        else:
            dgetrs(b"N", &n, &one, matrix, &n, pivots, work, &n, &info)
    elif self.is_banded:
        zgbtrs(b"N", &n, &self.below, &self.above, &one, matrix, &self.leading, pivots, work, &n,
               &info)
    else:
        zgetrs(b"N", &n, &one, matrix, &n, pivots, work, &n, &info)
    for i in range(n):
        vector[i] = work[self.places[i]]
