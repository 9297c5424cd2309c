from solvers_cy.dynamics.interfaces cimport Step, System


# After the n-th attempt whose rates were undefined: moves the step's start, within its tolerance,
# to the edge of the rates' domain if it would rest there. `work` holds two vectors of unknowns.
cdef int come_to_rest(
    System system, Step* step, double* work, bint is_stalled, long n_undefined) except -1
