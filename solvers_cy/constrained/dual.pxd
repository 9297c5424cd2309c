from solvers_cy.constrained.program cimport Program

# Both return an Answer, and need program.measure_rows() first.
cdef int solve_dual(Program program) except -1
cdef int find_nearest_point(Program program) except -1  # the feasible point of least norm
