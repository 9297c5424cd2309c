from solvers_cy.core.function cimport Tally
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.interfaces cimport Observer, Step, Stepper, System
from solvers_cy.dynamics.state_sizes cimport StateSizes

cdef enum:
    MIN_STEPS = 10  # so that a system at rest does not step over all of its forcing

cdef enum Finding:  # in an accepted step
    NOTHING
    TRANSITION  # at its end, which may have been brought forward to a crossing
    OVERSHOOT  # the step is void; the next must end at its new t_new


cdef class Transitions:
    # What happens between steps: switches, events, and the consistency of algebraic states.
    # Those that return an End return REACHED if the integration can go on.
    cdef bint is_locked  # the rates are smooth within a step
    cdef double next_time  # of a timed event, or infinite

    cdef int begin(self, Step* step, double end, Observer observer) except -1  # sets the slope
    cdef int inspect(self, Step* step, Stepper stepper) except -1  # returns a Finding
    cdef int carry_out(self, Step* step, Observer observer) except -1  # at the step's t and y
    cdef int repair(self, Step* step) except -1  # after a rejection; whether it changed the start
    cdef void finish(self) noexcept


cdef class Integrator:
    cdef readonly System system
    cdef Stepper first_stepper, stiff_stepper, stepper
    cdef object make_stiff_stepper  # None: the method never changes
    cdef public Transitions transitions  # None for ordinary equations without switches
    cdef public StateSizes sizes  # None if the absolute tolerance is fixed
    cdef public long max_steps, max_values
    cdef public double longest_step  # 0 for a tenth of the interval
    cdef bint resumes  # the next run goes on with the method and the step length of the last
    cdef public Tally stop_tally  # pulsed at each step
    cdef public object on_progress  # at the start, the end and from time to time
    cdef public bint reports_every_step
    cdef readonly int end  # of the last run, as are the following
    cdef readonly long n_steps
    cdef readonly double stiff_time  # where it turned out stiff; NaN if it did not
    cdef readonly bint has_switched
    cdef Step step  # t and y are the point reached
    cdef Workspace memory
    cdef double* y  # the caller puts the start here, and finds the end here
    cdef int stiffness
    cdef long n_undefined  # attempts whose rates were not finite
    # Steps add up in `elapsed`, which is far finer than the time if the origin is large.
    cdef readonly double elapsed
    cdef double origin, length
    cdef double stop_time, resume_time  # the two sides of a discontinuity, or the end twice
    cdef double* probe
    cdef double next_report_time, last_report_clock

    # The observer may be None. Returns an End.
    cdef int run(self, double start, double end, Observer observer) except -1
    cdef int take_steps(self, double start, double end, Observer observer) except -1
    cdef int reject_step(self, double end) except -1
    cdef int restart(self, double end) except -1
    cdef int is_time_too_coarse(self, double resolution) except -1
    cdef double initial_step(self, double span) except -1
    cdef int find_discontinuity(self) except -1
    cdef double distance(self, const double* one, const double* other) noexcept
    cdef int detect_stiffness(self, double end) except -1
    cdef int report(self, double span, bint at_once) except -1
