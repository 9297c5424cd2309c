from solvers_cy.constrained.program cimport Program

# Both return an Answer, and need program.measure_rows() first.
# `doubt` receives a bound on how much the solve has magnified its rounding errors.
cdef int solve_dual(Program program, double* doubt) except -1
cdef int find_nearest_point(Program program) except -1  # the feasible point of least norm
