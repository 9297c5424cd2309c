from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace


cdef struct Watch:
    # What a run remembers of one event.
    double next_time, number, n_times  # of a schedule; the time is infinite after its last
    double last_time, last_gap, longest_gap  # of the times at which a condition fired
    int n_shorter  # gaps in a row that were shorter than the one before
    bint was_true, is_pending


cdef class Event:
    cdef readonly int line
    cdef bint is_timed, stops
    cdef int row  # in the conditions, or the first of three in the schedules
    cdef Py_ssize_t leaf  # of a timed event, in the tournament tree
    cdef Function jump  # the new values of the `targets`, as functions of z; or None
    cdef int* targets
    cdef Workspace memory
    cdef Watch watch


cdef class Events:
    cdef list timed, conditional  # each in the order of its lines
    # A tournament tree of the timed events. Node k has the children 2k and 2k + 1, and holds the
    # index of the earliest event below it, or -1. The leaves begin at `first_leaf`.
    cdef int* earliest
    cdef Py_ssize_t first_leaf
    cdef Function conditions  # it shares the switches of the rates
    cdef Function schedules  # the first time, the period and the last time of each
    cdef readonly Event last  # that fired since the last crossing, or that is at fault
    cdef double start, end, direction
    cdef double resolution  # the time within which rounding errors blur the present crossing
    cdef Workspace memory
    cdef double* truths
    cdef double* times
    cdef Entries slopes  # the derivatives of `times`, by rows

    cdef int begin(self, const double* z, double end) except -1  # returns an End
    cdef void schedule(self, Event event) noexcept  # from its number
    cdef int earlier_of(self, int left, int right) noexcept
    cdef Py_ssize_t first_slope(self, int row) noexcept  # of that row or a later one
    cdef Event next_timed(self)
    cdef int check_conditions(self, const double* z, bint may_fire) except -1
    cdef Event next_pending(self)
    cdef bint piles_up(self, Event event, double t) noexcept  # notes that it fires
