from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.barrier cimport Barrier, PrimalDual

cdef enum:
    FILTER_SIZE = 200


cdef class FilterSearch:
    # The line search of Wächter and Biegler: a step must lower the barrier objective or the
    # infeasibility, against the current point and against those in the filter.
    cdef Barrier barrier
    cdef double length  # of the step that was taken
    cdef int n_trials

    cdef void begin(self) noexcept
    cdef void forget(self) noexcept
    cdef void remember(self) noexcept  # the current point
    cdef bint passes(self, PrimalDual* iterate) noexcept
    # Moves the point along dv; false if no step is acceptable. Without `persist`, one trial.
    cdef int search(self, double fraction, double max_step, bint persist) except -1

    cdef Workspace memory
    cdef double infeasibilities[FILTER_SIZE]
    cdef double values[FILTER_SIZE]
    cdef int count
    cdef double slope, small_infeasibility, large_infeasibility
    cdef double least_worst  # the least, over the points so far, of the largest |c|
    cdef double* corrected
    cdef double merit(self, PrimalDual* iterate) noexcept
    cdef bint halves_worst(self) noexcept
    cdef int take(self, double length) except -1
    cdef int take_projected(self) except -1
    cdef int correct(self, double fraction) except -1
