from solvers_cy.constrained.method cimport Method


# Both return an Ending, which is GOING if they found a lower point.
cdef int confirm(Method method, int ending) except -1
cdef int conclude_stall(Method method) except -1
