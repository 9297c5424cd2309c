cimport cython
from libc.math cimport fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport Workspace
from solvers_cy.derivatives.adaptive_differences cimport AdaptiveDifferences
from solvers_cy.optimality.proposal cimport Tolerances

cdef enum Criterion:  # by which a Newton step is negligible
    NO_CRITERION
    BY_GRADIENT
    BY_STEP
    BY_DECREASE


cdef struct Estimate:  # of the way from x to a minimum
    const double* x
    const double* step
    double length  # by which `step` is multiplied
    double decrease, f, optimality
    double largest  # modulus in x
    bint is_steady  # f has not changed for some steps


@cython.final
cdef class History:
    # The path of one solve, through all its restarts. It gives the scales of the test.
    cdef readonly Model model
    cdef readonly Tolerances tolerances
    cdef Workspace memory
    cdef double* start
    cdef double* extent  # the largest modulus that each variable has had
    cdef readonly double first_f
    cdef double* first_constraints
    cdef double first_violation
    cdef bint was_feasible  # at a point that had not run away
    cdef double first_size  # of the variables, and at least 1
    cdef double variation, first_variation  # of f, as the methods measure it
    cdef long n_steps, n_far_steps  # all, and those since the variables passed RUNAWAY
    cdef long first_values, first_iteration  # the counts at the start
    cdef long test_values  # evaluations that the optimality test has made
    cdef public AdaptiveDifferences differences  # that give the objective's gradient, or None
    cdef public double noise  # of f, as they know it or as it was measured

    # A milestone is a tenfold growth of the variables.
    cdef double next_milestone, horizon
    cdef double milestone_f[3]  # at the last three, oldest first
    cdef double* milestone_x[2]  # at the last two, if there are constraints

    cdef double extend(self, const double* x) noexcept  # updates `extent`; gives the largest entry
    # At the start, where the model stands, and after each step: GOING, TARGET, DIVERGING, DRIFTING.
    cdef int record(self, const double* x, double f, double largest, bint feasible) noexcept
    cdef bint levels_off(self, double f) noexcept
    cdef void read_noise(self) noexcept  # at the point where the model stands
    cdef bint affords_hessian(self) noexcept  # from `differences`
    cdef Criterion criterion(self, const Estimate* estimate) noexcept
    cdef bint is_within(self, const Estimate* estimate, double tolerance, bint floored) noexcept
    cdef double vanishing_decrease(self, double f, double optimality) noexcept


cdef inline double size_of(History history, const double* x, double largest,
                           Py_ssize_t i) noexcept:
    # A variable's own modulus. For one that goes to zero, the modulus that it has had, up to 1.
    return max(fabs(x[i]), min(max(history.extent[i], 1e-8 * largest), 1))
