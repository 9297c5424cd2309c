from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.judge cimport Judge


# Lowers the infeasibility until the filter accepts the point. Gives GO_ON, INFEASIBLE or STALLED.
cdef int restore(FilterSearch search, Judge judge) except -1
