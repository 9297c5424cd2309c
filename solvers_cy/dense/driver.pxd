from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dense.parts cimport Curvature, Direction, Iterate
from solvers_cy.derivatives.adaptive_differences cimport AdaptiveDifferences
from solvers_cy.optimality.history cimport Estimate, History


cdef class Driver:
    # What the line-search and the trust-region driver share. All `int` results are Stops.
    cdef readonly Iterate at
    cdef Model model
    cdef Direction direction
    cdef Curvature curvature
    cdef History history
    cdef AdaptiveDifferences differences  # the history's, if the method's gradient is theirs
    cdef Workspace memory
    cdef double* step
    cdef double max_step  # infinite for one that grows with the variables
    cdef public bint is_gauss_newton  # its matrix models the residuals of a sum of squares
    cdef public bint is_gradient_free  # and it has no gradient
    cdef bint trusts_slopes, has_advanced
    cdef double marked_f, marked_optimality, restart_f, stalled_f
    cdef int n_stalls  # since f last fell below `stalled_f`
    cdef long idle_steps, spare_steps, reported_held

    cdef int stop  # the last
    cdef Estimate estimate  # by the method's own model, when it was last consulted
    cdef long steady_since, next_check_iteration, adopted_at
    cdef double checked_optimality

    cdef void renew(self) noexcept  # all memory of an earlier run
    cdef int iterate(self) except -1  # one step: MOVED, RESTARTED, or an end
    cdef void forget(self) noexcept  # the step rule's own memory, after a restart

    cdef int consult(self, double length, double decrease) except -1  # whether `step` is negligible
    cdef int advance(self) except -1  # before each trial; counts an iteration once
    cdef int move(self, double f) except -1  # to at.trial, with at.trial_gradient known
    cdef int restart(self) except -1  # true if that changed anything
    cdef int refine(self, bint has_stalled) except -1  # the differences; true if that did much
    cdef int verify_differences(self) except -1  # after a poor step; true if they were to blame
    cdef int stand_still(self) except -1
    cdef double longest_step(self) noexcept
    cdef double noise(self, double step_size) noexcept
