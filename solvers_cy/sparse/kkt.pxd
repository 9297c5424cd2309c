from solvers_cy.common.gate cimport Model
from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.ldl cimport Ldl
from solvers_cy.sparse.pivoting cimport Pivoting

cdef enum Inertia:
    RIGHT  # positive curvature along the constraints, which are independent
    SINGULAR
    NEGATIVE_CURVATURE


cdef class KktSystem:
    #  [ H + T' diag(weights) T + diag(diagonal)    A'                  ]
    #  [ A                                          -diag(row_diagonal) ]
    # H is a lower triangle. Any of the three matrices may be None. A long row of T is not
    # multiplied out: it borders the system, so that it fills nothing.
    cdef SparseMatrix hessian, terms, rows
    cdef double* weights
    cdef double* diagonal
    cdef double* row_diagonal
    cdef const unsigned char* held  # variables whose rows become those of I; may be NULL
    cdef int n, m, n_long
    cdef readonly Ldl factors
    cdef readonly double shift, row_shift  # what the factors have beyond the two diagonals
    cdef Model listener  # hears of each factorization as a step of a subproblem; may be None
    cdef bint graded  # factor_corrected shifts each row in proportion to its entries in H

    cdef int load(self) except -1  # after the matrices or the weights have changed
    cdef int factor(self, double shift, double row_shift) except -1  # gives the Inertia
    cdef bint has_negative_curvature(self) noexcept  # whether SINGULAR factors show that too
    cdef int factor_modified(self, Pivoting rule) except -1  # for m = 0: definite factors
    # Raises the shifts until the inertia is right. False if none helps.
    cdef int factor_corrected(self, double least_shift, double row_shift) except -1
    cdef int solve(self, double* vector) except -1  # n + m numbers; false if it is inaccurate
    cdef void multiply(self, const double* vector, double* out) noexcept  # H + T' W T
    cdef void get_diagonal(self, double* out) noexcept  # of the same
    cdef double largest_entry(self) noexcept  # of the same, roughly
    # After factor_corrected: a unit direction along the constraints with negative curvature,
    # in n + m numbers, and that curvature; 0 if there is none.
    cdef double negative_curvature(self, double* out) except? -1

    cdef Tally tally
    cdef Workspace memory, pattern_memory
    cdef SparseMatrix matrix
    cdef int version, n_positive_long, n_singular
    cdef double last_shift
    cdef double* own_diagonal
    cdef double* grades
    cdef double* extended
    cdef int* slots
    cdef int* long_rows
    cdef int* column_starts  # the short rows of T by columns: row, and index into its values
    cdef int* column_rows
    cdef int* column_entries
    cdef int find_inertia(self, double shift, double row_shift) except -1
    cdef void grade(self) noexcept
    cdef int index_terms(self) except -1
    cdef int top_row(self, int row, int* out) noexcept
    cdef int lay_out(self) except -1
    cdef void add_up_top(self) noexcept
    cdef void drop_held(self) noexcept
    cdef void set_diagonal(self, double shift, double row_shift) noexcept
