from solvers_cy.core.gate cimport Model
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.barrier_rule cimport BarrierRule
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.judge cimport Judge
from solvers_cy.sparse.lookout cimport Lookout
from solvers_cy.sparse.standard_form cimport StandardForm


cdef class Interior:
    cdef Model model
    cdef StandardForm form
    cdef Barrier barrier
    cdef Judge judge
    cdef FilterSearch search
    cdef BarrierRule rule
    cdef Lookout lookout
    cdef double max_step, least_shift
    cdef double stuck_at  # the infeasibility that the last `n_stuck` steps have stayed near
    cdef bint factored
    cdef int n_idle, n_short, n_shifted, n_stuck  # steps in a row
    cdef int n_rescues

    # A subclass may make its steps otherwise, and keep the start, the final test and the rescue.
    cdef int iterate(self) except -1  # these three give a Verdict
    cdef int conclude(self) except -1
    cdef int rescue(self) except -1
    cdef int learn(self, double previous_f, bint tiny, double dual_length) except -1

    cdef int begin(self, const double* start) except -1
    cdef void keep_scale(self) noexcept
    cdef int factor(self) except -1
    cdef int test_second_order(self) except -1
    cdef bint is_step_damped(self) noexcept
    cdef int look_around(self) except -1
    cdef double boundary_fraction(self) noexcept
    cdef bint is_stuck(self) noexcept
    cdef int meet_bounds(self) except -1
