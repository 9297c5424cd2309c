from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace

# How the terms t make the objective, which is always minimized. As solvers.problem.Objective.
cdef enum Objective:
    SUM  # of t; a general objective is a sum of one term
    SQUARES  # sum of t**2 / 2
    POWERS  # sum of |t|**exponent / exponent
    MAXIMUM  # of t
    MAXIMUM_MODULUS  # of |t|

# What a listener may ask to hear beyond the iterations. As solvers.listener.Topic.
cdef enum Topic:
    STEP = 1
    DIRECTION = 2  # and updates
    ACTIVE_SET = 4
    DIFFERENCES = 8
    SUBPROBLEM = 16  # the end of a linear or quadratic subproblem
    SUBPROBLEM_STEP = 32


cdef struct Point:
    double* x
    double* values  # the terms, then the constraints
    double f
    bint evaluated


cdef class Model:
    # The gate to the user's functions. It counts, keeps points within the bounds, and decides
    # what NaN means. A stop or a limit leaves a method as an exception, raised from here.
    cdef readonly Function function
    cdef readonly Tally tally
    cdef readonly Py_ssize_t n, n_terms, n_constraints
    cdef Objective objective
    cdef double exponent
    cdef readonly bint bounded
    cdef double* lower  # infinite where there is no bound, equal for a fixed value
    cdef double* upper
    cdef double* constraint_lower
    cdef double* constraint_upper
    cdef public long max_iterations, max_values
    cdef public int topics
    cdef public object on_iteration, on_detail

    # The point last evaluated. The pointers change with every evaluation.
    cdef double* x
    cdef double* terms
    cdef double* constraints

    # The objective at x, moved into the bounds; +inf where a term or constraint is not finite.
    # It is free at the point last evaluated. After value_only a derivative costs a second pass.
    cdef double value(self, const double* x) except? -1
    cdef double value_only(self, const double* x) except? -1
    cdef double violation(self) noexcept  # of the constraints, at the point last evaluated

    # Derivatives at the point last evaluated. Each returns 1 if they are finite, else 0.
    # The Lagrangian is factor * objective - multipliers . constraints; multipliers may be NULL.
    # A maximum is differentiated as its largest term.
    cdef int gradient(self, double* out) except -1
    cdef int hessian(self, double factor, const double* multipliers, double* out) except -1
    cdef int hessian_product(self, double factor, const double* multipliers,
                             const double* direction, double* out) except -1
    cdef int normal_matrix(self, double* out) except -1  # Gauss-Newton, n by n

    # The same for the functions themselves: rows and weights are the terms, then the constraints.
    cdef int jacobian(self, double* out) except -1
    cdef int jacobian_entries(self, Entries out) except -1  # empties `out` first
    cdef int directional(self, const double* direction, double* out) except -1
    cdef int weighted_gradient(self, const double* weights, double* out) except -1
    cdef int weighted_hessian(self, const double* weights, double* out) except -1
    cdef int weighted_hessian_entries(self, const double* weights, Entries out) except -1
    cdef int weighted_hessian_product(
        self, const double* weights, const double* direction, double* out) except -1

    # The weights that make the Lagrangian's gradient, and its second derivative by one term.
    cdef const double* lagrangian_weights(self, double factor, const double* multipliers) noexcept
    cdef double term_curvature(self, Py_ssize_t term) noexcept

    # A method calls `report` at its start and after each step, before it tests for the end, and
    # `advance` when it goes on to make a step. A run that is cut short returns the last report.
    cdef int report(self, const double* x, double f, double optimality, double violation) except -1
    cdef int advance(self) except -1
    # Guard a call with `if model.topics & STEP`, so that nothing is built unheard.
    cpdef int detail(self, int topic, str label, dict values) except -1

    cdef Workspace memory
    cdef Point points[2]
    cdef Point* current
    cdef Point* reported
    cdef readonly double reported_optimality, reported_violation
    cdef bint kept, gradient_counted, hessian_counted
    cdef double* weights
    cdef double* term_work
    cdef double* variable_work
    cdef double* dense_jacobian
    cdef double evaluate(self, const double* x, bint keep) except? -1
    cdef double combine(self) noexcept
    cdef int prepare(self, int order) except -1
    cdef int add_outer_products(self, double factor, double* out) except -1
