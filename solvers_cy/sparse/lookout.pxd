from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.judge cimport Judge


cdef class Lookout:
    # Lookout(judge) tries values around a point whose derivatives have passed the tests. Where it
    # finds the Lagrangian lower, it moves the barrier's point there.
    cdef list faded  # variables that the last `leave_plateau` found to have no effect

    # These two need Newton's step in dv.
    cdef bint runs_off(self) noexcept  # f levels off along a way with no end
    cdef int look_ahead(self) except -1  # a Verdict: GO_ON after a move, NO_MINIMUM, or OPTIMAL
    cdef int leave_saddle(self) except -1  # these two: true after a move
    cdef int leave_plateau(self) except -1

    cdef Judge judge
    cdef Barrier barrier
    cdef double lowest  # objective at a point that was left
    cdef int n_moves  # since that one
    cdef bint is_heading_out(self) noexcept
    cdef double level(self) noexcept
    cdef double fall_at(self, double length) except? -1
    cdef bint is_trial_feasible(self) noexcept
    cdef int move(self) except -1
    cdef int search_line(self, tuple lengths) except -1
