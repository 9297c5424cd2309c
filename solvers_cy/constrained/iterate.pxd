cimport cython
from libc.math cimport fabs

from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport Workspace


@cython.final
cdef class Iterate:
    # The current point of a method, and the scales that its derivatives give. Its rows are the
    # pieces of the objective (the terms of a maximum, else the objective alone), then the
    # constraints. The Lagrangian is weights . rows: a constraint's weight is minus its multiplier.
    cdef Model model
    cdef Workspace memory
    cdef Py_ssize_t n, m, n_pieces, n_rows
    cdef Py_ssize_t n_linear  # the first constraints, which every iterate satisfies
    cdef bint is_maximum, is_modulus
    cdef readonly double f, violation
    cdef double* x
    cdef double* values
    cdef double* jacobian
    cdef double* weights
    cdef double* bound_multipliers
    cdef double* last_step
    cdef double* last_jacobian

    cdef double* typical  # the size of a variable that passes through zero
    cdef double* sizes
    cdef double* spans  # the units of a step: the sizes, stretched where a variable enters linearly
    cdef int* is_nonlinear  # of each variable: whether some row is known not to be linear in it
    cdef double* reach  # of each row: sum |derivative| * size
    cdef double* noise  # of each row: its rounding error
    cdef double* units  # of each constraint: the violation that counts as 1
    cdef double variation, local_variation  # of the objective: the most seen, and its reach here
    cdef double f_noise, start_f
    cdef double gradient_error  # relative
    cdef readonly double optimality

    cdef double trial_f
    cdef double* trial_x
    cdef double* trial_values

    cdef int* is_active  # of each bound and then each constraint, as last counted
    cdef bint is_warm  # the multipliers came with the start
    cdef bint stretches, knows_linearity, reported, advanced
    cdef double* all_rows
    cdef double* work

    cdef int evaluate(self) except -1  # at trial_x; false where the model is undefined
    cdef int try_step(self, const double* step, double length) except -1  # the same, counted
    cdef int accept(self) except -1  # the last trial; false if its derivatives are not finite
    cdef int report(self) except -1  # once for each point
    cdef void count_active(self, Py_ssize_t k, bint is_active) noexcept  # if that is a change
    cdef int hessian(self, double* out) except -1  # of the Lagrangian; zero where not finite
    cdef void notice_nonlinearity(self) noexcept
    cdef void choose_typical_sizes(self) noexcept
    cdef int inspect_hessian(self, double* work) except -1  # at the start; `work` is n by n
    cdef bint doubt_linearity(self) noexcept  # after a rejected trial; true if spans changed
    cdef void measure(self) noexcept
    cdef bint renew_units(self, bint always) noexcept  # true if they had become misleading

    cdef double lagrangian_decrease(self) noexcept  # over the last step, right after `accept`
    cdef double objective(self, const double* values) noexcept
    cdef double excess(self, const double* values, Py_ssize_t constraint) noexcept  # beyond noise
    cdef double total_excess(self, const double* values) noexcept  # in units
    cdef double largest_excess(self, const double* values) noexcept  # in units
    cdef double excess_norm(self, const double* values) noexcept  # in units
    cdef double relative_length(self, const double* step) noexcept
    cdef void use_largest_piece(self) noexcept  # weights that know of no constraint


cdef inline double size_of(Iterate iterate, Py_ssize_t variable) noexcept:
    # The size that tests use.
    return max(fabs(iterate.x[variable]), iterate.typical[variable])
