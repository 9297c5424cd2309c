from solvers_cy.core.memory cimport Workspace
from solvers_cy.dense.parts cimport Iterate, JacobianCurvature
from solvers_cy.dense.survey cimport Survey

# As solvers.dense.endings.End, from GRADIENT_SMALL on.
cdef enum Verdict:
    GO_ON
    MOVED  # for a judge: it has found a lower point, at.trial, and the model stands there
    RESTARTED
    GRADIENT_SMALL
    STEP_SMALL
    DECREASE_SMALL
    LOW_ENOUGH
    UNBOUNDED
    STALLED
    WRONG_GRADIENT
    UNDEFINED_START
    SLOW
    DRIFTING
    NOISY


cdef class Judge:
    # Judge(n, survey, $TOLG, $TOLX, $TOLF, $TOLB, ...) decides whether a point is a minimum.
    cdef Survey survey  # None for a method that has no gradient; then `equations` is set
    cdef JacobianCurvature equations
    cdef double gradient_tolerance, step_tolerance, decrease_tolerance, target
    cdef bint trusts_roots, doubts_gradient
    cdef double lower_f  # of the point that was found
    cdef readonly list faded  # the first few variables that have no effect on f at the end
    cdef Workspace memory
    cdef double* direction
    cdef double* image
    cdef double noise, rounding, horizon, last_optimality
    cdef long flat_steps, flat_since, next_hearing
    cdef bint noise_is_measured
    cdef double milestone  # the next tenfold size of the variables, and f at the last three
    cdef double passed_f[3]

    cdef int renew(self, Judge earlier) except -1  # for a run that may go on from an earlier one
    # Before each step, with the method's own step (times `length`) and predicted decrease.
    cdef bint is_near(self, Iterate at, const double* step, double length, double decrease) noexcept
    cdef int confirm(self, Iterate at, const double* step, double length, double decrease) except -1
    cdef int at_standstill(self, Iterate at) except -1  # when the method can do no more
    cdef int watch_bounds(self, Iterate at) except -1  # after each step: f low enough, or unbounded
