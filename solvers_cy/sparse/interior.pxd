from solvers_cy.common.gate cimport Model
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.barrier_rule cimport BarrierRule
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.standard_form cimport StandardForm
from solvers_cy.sparse.stopping cimport StoppingRule


cdef class Interior:
    cdef Model model
    cdef StandardForm form
    cdef Barrier barrier
    cdef StoppingRule stopping
    cdef FilterSearch search
    cdef BarrierRule rule
    cdef double max_step, least_shift
    cdef double stuck_at  # the infeasibility that the last `n_stuck` steps have stayed near
    cdef bint factored
    cdef public bint has_linear_rows  # only: then a least violation is a global one
    cdef bint is_on_bounds  # `meet_bounds` has moved the point, and `trial` is the interior one
    cdef int n_idle, n_short, n_shifted, n_stuck  # steps in a row
    cdef int n_rescues, n_returns
    cdef double* best_x  # the feasible iterate with the lowest objective
    cdef double best_f

    # A subclass may make its steps otherwise, and keep the start, the stopping rule and the rescue.
    cdef int iterate(self) except -1  # these four give a Stop
    cdef int arrive(self) except -1
    cdef int make_step(self) except -1
    cdef int rescue(self) except -1
    cdef int learn(self, double previous_f, bint tiny, double dual_length) except -1

    cdef int begin(self, const double* start, tuple pushes) except -1
    cdef int start_cold(self) except -1
    cdef int start_warm(self, multipliers) except -1
    cdef object proceed(self, int stop)
    cdef object proposal(self, int stop)
    cdef bint has_strayed(self) noexcept
    cdef int return_to_best(self) except -1
    cdef int renew_scales(self) except -1
    cdef int restart_at(self, const double* x, bint is_warm) except -1
    cdef void keep_scale(self) noexcept
    cdef int factor(self) except -1
    cdef double boundary_fraction(self) noexcept
    cdef bint is_stuck(self) noexcept
    cdef int meet_bounds(self) except -1
    cdef int leave_bounds(self) except -1
