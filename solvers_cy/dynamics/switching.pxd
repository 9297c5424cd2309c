from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.branches cimport Pattern
from solvers_cy.dynamics.equations cimport Equations
from solvers_cy.dynamics.interfaces cimport Step, Stepper
from solvers_cy.dynamics.locator cimport Locator
from solvers_cy.dynamics.switched cimport Switched
from solvers_cy.dynamics.switching_budget cimport Budget


cdef class Switching:
    # Chooses the mode of the rates at the start and after each crossing.
    cdef Equations equations
    cdef Switched function
    cdef Locator locator
    cdef object find_sliding
    cdef bint may_unlock  # no event needs the switches
    cdef int locking  # a Locking
    cdef readonly double timed_only_time, unlocked_time  # when it fell so far; or NaN
    cdef long n_free_steps, next_relock  # at the level TIMED; when to lock all again
    cdef int n_stuck  # crossings in a row with no progress to speak of, and no event
    cdef Budget budget
    cdef long work_before  # the count of evaluations when the last step was accepted
    cdef long n_steps, next_check  # in the present mode; when to look for a surface nearby
    cdef double start, span, length  # `length` is that of the last step, before any cut
    # The last crossing, if there is one to carry out:
    cdef Pattern pattern  # None if it ended a sliding mode by itself
    cdef Py_ssize_t index  # of its margin
    cdef bint has_crossed, may_slide, is_timed
    cdef double reach  # the change of that margin within the states' tolerances
    cdef Workspace memory
    cdef double relative  # of those tolerances
    cdef double* peaks  # of the states' moduli
    cdef double* steps  # for finite differences by z
    cdef double* tolerances
    cdef double* point

    cdef int begin(self, const Step* step, double end) except -1
    cdef int inspect(self, Step* step, Stepper stepper) except -1  # as for Transitions
    cdef double with_progress(self, double fraction) noexcept
    cdef int relocks(self) noexcept
    cdef double* load(self, const Step* step) noexcept  # z
    cdef void set_scales(self, const Step* step) noexcept
    cdef int find_normal(self, const Step* step, double* out) except -1  # false if it is fixed
    cdef double shifted_margin(
        self, const Step* step, const double* shifts, double factor) except? -1
    cdef int lock(self, const Step* step) except -1
    cdef int release_kinks(self, const Step* step, Pattern pattern) except -1
    cdef int is_near_surface(self, const Step* step) except -1
    cdef double fall_in_step(self, const Step* step) except? -1
    cdef double resolution(self, const Step* step) except -1
    cdef int leads_on(self, const Step* step) except -1
    cdef int slide(self, Step* step) except -1
    cdef int measure_reach(self, const Step* step) except -1
    cdef bint frees_more(self, double t, double wasted, double progress) noexcept
    # Once the crossing is carried out. Returns false if they pile up, and none can be spared.
    cdef int account(self, const Step* step, bint is_jump) except -1
