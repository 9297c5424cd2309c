cimport cython

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.optimality.history cimport History
from solvers_cy.optimality.proposal cimport Proposal


@cython.final
cdef class KktPoint:
    # The first-order conditions at a proposed point, from the model's own derivatives. Rows are
    # the model's terms, then its constraints. The Lagrangian is weights . rows.
    cdef Model model
    cdef History history
    cdef Workspace memory
    cdef Proposal proposal
    cdef Py_ssize_t n
    cdef bint is_minimax, has_rows  # rows are kept only for constraints and for minimax

    cdef const double* x
    cdef double f, largest  # modulus in x
    cdef double* residual  # the Lagrangian's gradient, zero at held variables
    cdef double* magnitudes  # the sum of the moduli that made each of its entries
    cdef unsigned char* held  # by a bound
    cdef unsigned char* coupled  # it occurs in an active row
    cdef Py_ssize_t n_held

    cdef Entries jacobian
    cdef double* values
    cdef double* weights
    cdef double* reach  # of each row: sum |derivative| * size
    cdef double* row_noise
    cdef int* active  # the rows that keep their values in the tangent space
    cdef int* place  # of each row in `active`, or -1
    cdef Py_ssize_t n_active
    # Of minimax: the term of largest weight. Another active term keeps its difference from it.
    cdef Py_ssize_t reference

    cdef bint feasible
    cdef bint nearly_feasible  # but for the errors of a method at a point far out
    cdef double violation
    cdef double variation, scale  # of the objective
    cdef double error  # the largest scaled residual
    cdef double optimality  # the largest residual
    cdef double gap  # what the objective may lose to complementarity
    cdef double objective_force, constraint_force  # sum |weight| * reach

    cdef int load(self, Proposal proposal, bint of_violation=*) except -1  # false if not finite
    cdef bint has_multipliers(self) noexcept  # of active constraints, which can be changed
    cdef int lower_weights(self, const double* amounts) except -1  # of the active rows, and reload
    cdef void activate(self, Py_ssize_t row) noexcept
    cdef bint is_on_constraint(self, Py_ssize_t row) noexcept
    cdef double size(self, Py_ssize_t i) noexcept
    cdef double room(self, Py_ssize_t i, double direction) noexcept  # to the bound that way
    cdef void mask(self, double* vector) noexcept  # zero the held entries
    cdef double measure_error(self, const double* diagonal, const double* step) noexcept
    cdef const double* lagrangian_weights(self) noexcept  # the model must stand at x
    cdef const double* multipliers(self) noexcept  # for the model's Hessian; not of minimax
    cdef int active_normals(self, Entries out) except -1  # row k is the gradient of active[k]

    # At the point that the model last evaluated.
    cdef double excess(self, Py_ssize_t row) noexcept  # the violation of a constraint's row
    cdef double deviation(self, double* out) noexcept  # of the active rows; the largest, scaled
    cdef double weighted_change(self, Py_ssize_t first_row, Py_ssize_t end) noexcept

    cdef double* row_work
    cdef int load_rows(self, bint of_violation) except -1
    cdef double change_of(self, Py_ssize_t row) noexcept
    cdef double slack(self, Py_ssize_t row) noexcept
    cdef void choose_active_rows(self) noexcept
    cdef void choose_held_variables(self) noexcept
