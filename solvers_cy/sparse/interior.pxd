from solvers_cy.core.gate cimport Model
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.filter cimport FilterSearch
from solvers_cy.sparse.judge cimport Judge
from solvers_cy.sparse.standard_form cimport StandardForm

cdef enum:
    REFERENCES = 4  # past errors, of which a free step must beat one


cdef class Interior:
    cdef Model model
    cdef StandardForm form
    cdef Barrier barrier
    cdef Judge judge
    cdef FilterSearch search
    cdef double max_step, least_shift, first_mu, largest_mu
    cdef double errors[REFERENCES]
    cdef bint adaptive, free, factored, solved_barrier
    cdef int n_errors, n_idle, n_short, n_rescues, n_escapes
    cdef int n_shifted, n_mended, mending_delay, n_held, n_raises, n_stuck
    cdef double usual_gain, mended_gain, stuck_at

    # A subclass may make its steps otherwise, and keep the start, the final test and the rescue.
    cdef int iterate(self) except -1  # these three give a Verdict
    cdef int conclude(self) except -1
    cdef int rescue(self) except -1
    cdef int learn(self, double previous_f, bint tiny, double dual_length) except -1

    cdef int begin(self, const double* start) except -1
    cdef void keep_scale(self) noexcept
    cdef int factor(self) except -1
    cdef int test_second_order(self) except -1
    cdef int leave_saddle(self) except -1
    cdef bint barrier_is_solved(self) noexcept
    cdef void choose_mode(self) noexcept
    cdef double boundary_fraction(self) noexcept
    cdef bint is_stuck(self) noexcept
    cdef int predict(self) except -1
    cdef void choose_correction(self, double gain) noexcept
    cdef int meet_bounds(self) except -1
