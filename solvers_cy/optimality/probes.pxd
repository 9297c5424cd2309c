cimport cython

from solvers_cy.core.memory cimport Workspace
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.second_order cimport SecondOrder

cdef enum Trend:  # of the objective along a direction
    RISING
    BLOCKED  # by a constraint, or by the edge of the model's domain
    LEVEL
    LOWER  # and `trial` is the lower point


@cython.final
cdef class Probes:
    # Values around a point whose derivatives have passed the test.
    cdef KktPoint point
    cdef SecondOrder second
    cdef Workspace memory
    cdef double* trial
    cdef double* direction
    cdef double* deviations
    cdef bint is_clipped  # the trial, by the bounds
    cdef Py_ssize_t obstacle  # the row that is not active, and last blocked a trial; or -1
    cdef double change  # of the Lagrangian, at the last trial
    cdef double fall, rise  # the lesser and the greater change of the last pair of trials
    cdef double rounding, noise  # the error of f: as estimated, and as measured too
    cdef double known_noise  # as the problem declares it
    cdef bint noise_is_measured
    cdef double margin  # a smaller decrease does not refute the point

    # What the probes found short of a lower point.
    cdef list flat_variables
    cdef object open_direction  # along which f never rises, though it does the other way
    cdef bint is_asymptote  # Newton's step leads that way too
    cdef bint is_plateau  # f is level on the way back to the start
    cdef object hint  # an infeasible point beyond which f may be lower

    cdef void begin(self, SecondOrder second) noexcept
    cdef int measure_noise(self) except -1
    cdef double change_at(self, const double* direction, double length, bint restores) except? -1
    cdef double unit_length(self, const double* direction, double least_size) noexcept
    cdef double tolerance(self) noexcept

    # Each is true if it finds a lower point.
    cdef int along_newton_step(self) except -1
    cdef int along_flat_directions(self) except -1
    cdef int beyond_newton_step(self) except -1
    cdef int along_flat_variables(self) except -1
    cdef int towards_start(self) except -1
    cdef int past_dependent_constraints(self) except -1

    cdef bint place(self, const double* direction, double length) noexcept
    cdef double trial_value(self) except? -1
    cdef bint keeps_constraints(self) noexcept
    cdef Py_ssize_t violated_row(self, bint active_too) noexcept
    cdef int trend(self, const double* direction, double length, bint restores=*) except -1
    cdef int both_ways(self, const double* direction, double unit) except -1
    cdef int compare_ways(self, const double* direction, double length, bint follows) except -1
    cdef int keeps_falling(self, const double* direction, double length) except -1
    cdef double negligible(self) noexcept
    cdef double travel_along(self, const double* direction) noexcept
    cdef int follow(self, const double* direction, double length, bint is_one_sided) except -1
    cdef int is_level_only_here(self, const double* step, double travel) except -1
    cdef int outwards(self, const double* direction, double decrease) except -1
    cdef int through(self, tuple lengths) except -1
    cdef int project_on_worst_row(self) except -1
    cdef bint keep_leading_part(self) noexcept
