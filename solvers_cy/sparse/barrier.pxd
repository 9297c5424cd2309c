from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.standard_form cimport StandardForm


cdef struct PrimalDual:
    double* v
    double* c
    double* gaps  # the distances from the bounds
    double f
    double infeasibility  # the sum of |c|
    double logarithms  # the barrier, before it is multiplied by mu


cdef class Barrier:
    # A primal-dual point, and Newton's steps from it. With `restoring` the objective is
    # |c|**2 / 2 and there are no constraints; y then stands for c.
    cdef StandardForm form
    cdef PrimalDual point, trial
    cdef double* y
    cdef double* z  # of the bounds
    cdef double* residual  # the Lagrangian's gradient, without the bounds' part
    cdef double mu
    cdef bint restoring
    cdef double* dv
    cdef double* dy
    cdef double* dz
    cdef double* targets  # what a step aims at for each gap * z

    cdef int measure(self, PrimalDual* iterate) except -1  # evaluates; false where undefined
    # A slack takes the value of its row if that leaves it this share of each gap.
    cdef void follow_rows(self, PrimalDual* iterate, double kept) noexcept
    cdef int try_step(self, double length) except -1  # measures point + length * dv as `trial`
    # The same, but each variable stops short of its own bounds.
    cdef int try_projected_step(self, double length) except -1
    cdef int accept(self) except -1  # false, with nothing changed, if it has no derivatives
    cdef int return_to_point(self) except -1  # makes it the model's last evaluated one
    cdef void refresh_residual(self) noexcept

    cdef void load_diagonals(self) noexcept
    cdef int factor(self, double least_shift) except -1
    cdef void aim_at(self, double mu) noexcept
    cdef void aim_nowhere(self) noexcept  # keep each gap * z as it is
    cdef int direction(self, const double* c) except -1  # false if it is inaccurate
    cdef double primal_length(self, double fraction) noexcept  # the longest within the bounds
    cdef double dual_length(self, double fraction) noexcept
    cdef double barrier_slope(self) noexcept  # of mu * logarithms along dv
    cdef void move_bound_multipliers(self, double length) noexcept
    cdef double mean_complementarity(self) noexcept
    cdef int estimate_multipliers(self) except -1
    # The same on the constraints that the point is on, and z for those and for the bounds.
    cdef int estimate_active_multipliers(self) except -1
    cdef void fit_bound_multipliers(self) noexcept  # to the residual; at least mu / gap
    cdef bint is_on_bound(self, int k) noexcept
    cdef bint step_is_tiny(self, double tolerance) noexcept
    # A unit direction of negative curvature in dv, and that curvature; 0 if there is none.
    cdef double curve_down(self) except? -1

    cdef Workspace memory
    cdef double damping
    cdef double* sigma  # z / gap, summed for each variable
    cdef double* solution
    cdef void allocate(self, PrimalDual* iterate) except *
