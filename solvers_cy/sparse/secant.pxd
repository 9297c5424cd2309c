from solvers_cy.core.matrices cimport Entries, SparseMatrix


cdef class SecantHessian:
    # A Lagrangian's Hessian, learnt from gradients: some entries + rows' diag(row_weights) rows.
    cdef SparseMatrix rows  # None if the objective's own outer products are to be added instead
    cdef double* row_weights

    cdef int observe(self, Entries jacobian) except -1  # of all the model's functions
    cdef int remember(self) except -1  # before a step
    cdef int update(self, const double* step, const double* change) except -1
    cdef int add_entries(self, const double* weights, Entries out) except -1
    cdef void reset(self) noexcept
