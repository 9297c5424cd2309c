from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.kkt cimport KktSystem
from solvers_cy.sparse.secant cimport SecantHessian

cpdef enum TermHessian:  # what stands for the Hessian of a sum of squares
    EXACT
    HYBRID  # Gauss-Newton's for the terms while the objective falls fast, else exact
    GAUSS_NEWTON


cdef struct Bound:  # sign * (v[index] - value) > 0
    int index
    bint lonely  # the variable has no other
    double sign, value


cdef class StandardForm:
    # The model, scaled, as: minimize f(v) with c(v) = 0 and one-sided bounds. v holds the
    # variables, then the level of a minimax problem, then a slack for each inequality.
    # The Lagrangian is f + y . c.
    cdef Model model
    cdef int n, m, size, n_bounds  # n leaves the slacks out
    cdef bint minimax
    cdef Bound* bounds
    cdef int* slack_rows
    cdef double objective_scale
    cdef double* row_scales  # 0 for a constraint with no bounds
    cdef double* gradient  # n numbers
    cdef SparseMatrix jacobian  # m by n
    cdef KktSystem system
    cdef TermHessian term_hessian
    cdef bint falling_fast

    # Pushes `v` off its bounds, chooses the scales and sets the slacks. False if undefined there.
    cdef int begin(self, double* v, double push) except -1
    cdef double evaluate(self, double* v, double* c) except? -1  # +inf where undefined
    cdef int differentiate(self) except -1  # at the point last evaluated; false if not finite
    cdef int load_curvature(self, double factor, const double* y) except -1
    cdef int load_no_curvature(self) except -1
    cdef void dual_residual(self, double factor, const double* y, double* out) noexcept
    # With a secant: before a step, and after it with the new multipliers.
    cdef int remember_slopes(self) except -1
    cdef int update_secant(self, const double* old, const double* new, const double* y) except -1
    cdef void rescale_objective(self, double factor) noexcept
    cdef object multipliers(self, const double* y)  # in the model's terms and sign
    cdef object term_weights(self, const double* y)  # of a maximum

    cdef Workspace memory
    cdef Entries entries
    cdef SparseMatrix hessian, terms
    cdef SecantHessian secant  # stands in for second derivatives, if it is not None
    cdef bint has_outer_products
    cdef int first_constraint, first_row  # in c, and in the model's rows
    cdef bint has_fixed
    cdef double* lower  # of the rows, unscaled
    cdef double* upper
    cdef double* weights
    cdef SparseMatrix old_jacobian
    cdef double* old_gradient
    cdef double* change
    cdef int source_of(self, int row) noexcept
    cdef void add_bounds(self, int index, double lower, double upper) noexcept
    cdef int choose_scales(self) except -1
    cdef void drop_fixed(self, bint rows_too) noexcept
