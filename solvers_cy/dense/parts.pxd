# The roles in a method. A driver owns an Iterate; a Direction turns a Curvature into a step.

from solvers_cy.common.gate cimport Model
from solvers_cy.core.memory cimport Workspace
from solvers_cy.derivatives.adaptive_differences cimport AdaptiveDifferences


cdef class Iterate:
    # Iterate(model): where a driver stands. Its pointers change with every step.
    cdef readonly Model model
    cdef readonly Py_ssize_t n
    cdef readonly double f, optimality  # optimality: the largest entry of `reduced`
    cdef double* x
    cdef double* gradient
    cdef double* reduced  # the gradient, zero at held variables

    # A variable is held while it is fixed or pressed against a bound; the others are free.
    cdef unsigned char* held  # NULL if there are no bounds
    cdef Py_ssize_t n_held
    cdef long held_version  # rises whenever `held` changes
    cdef double* scale  # D of the trust region |D step| <= radius; NULL for D = I

    # The last step.
    cdef double* step
    cdef double* change  # of the gradient
    cdef double previous_f, previous_slope  # the slope is the previous gradient times `step`
    cdef double step_length  # as a multiple of a line search's direction; 0 if it was not one

    cdef double* trial
    cdef double* trial_gradient
    cdef double* extent  # the largest modulus that each variable has had, kept by the History
    cdef double largest  # the modulus of the largest variable now
    cdef readonly long n_steps, n_undefined
    cdef bint away  # the model was last evaluated somewhere else than at x
    cdef bint clipped  # the bounds changed the last trial
    cdef Workspace memory

    cdef void renew(self, const double* start, double* extent) noexcept  # before the first step
    cdef int revisit(self) except -1  # bring the model back to x, before asking it for products
    cdef void mask(self, double* vector) noexcept  # zero the held entries
    cdef int classify(self) except -1  # held, reduced and optimality from x and the gradient
    # The objective at trial = x + length * direction, moved into the bounds.
    cdef double try_step(self, const double* direction, double length, bint keep) except? -1
    cdef int accept(self, double f) except -1  # go to `trial`, with `trial_gradient`

    # The path of `try_step`: its direction at the last trial, and the length at its first bend.
    cdef const double* tangent(self, const double* direction, double* work) noexcept
    cdef double corner(self, const double* direction) noexcept
    # Fits a step to constraints other than bounds. Gives the model's decrease; NaN if it did fit.
    cdef double confine(self, double* step, Curvature curvature) except? -1


cdef class Curvature:
    # Curvature(n): B, a model of the Hessian. Drivers and directions know it by these methods
    # alone; a subclass gives those that its directions use.
    cdef readonly Py_ssize_t n
    cdef Workspace memory
    cdef readonly bint estimates_gradient  # `gradient` is overridden, and is not the true one
    cdef readonly bint sized  # the Newton step has a meaningful length; true unless changed
    cdef double deficit  # after a failed `factor`: a further shift that suffices, or 0 if unknown

    cdef void renew(self) noexcept  # forget what `refresh` would keep of an earlier run

    # The model stands at at.x in these three. The first two return 0 if B is not finite.
    cdef int refresh(self, Iterate at) except -1  # at the start
    cdef int update(self, Iterate at) except -1  # after a step; by default `refresh`
    cdef int restart(self, Iterate at) except -1  # forget what was learnt; 0 if there was nothing
    # Become the Hessian that these differences give, if it can.
    cdef int adopt_hessian(self, Iterate at, AdaptiveDifferences differences) except -1
    cdef int gradient(self, Iterate at, double* out) except -1  # at at.trial; 0 if not finite

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1  # all of B
    cdef int diagonal(self, Iterate at, double* out) except -1  # 0 if it is not known

    # Factor B + shift D^2 on the free variables; 0 if that is not positive definite.
    cdef int factor(self, Iterate at, double shift) except -1
    # Factor a positive definite matrix near B; by default B with a shift found by trial.
    cdef int factor_modified(self, Iterate at) except -1
    # With the last factors. Held entries are zero in `vector`, and must be so in `out`.
    cdef int solve(self, Iterate at, const double* vector, double* out) except -1
    cdef int newton_step(self, Iterate at, double* out) except -1  # by default -solve(at.reduced)


cdef class JacobianCurvature(Curvature):
    # JacobianCurvature(n, m): B = J'J, and the gradient is J' residuals. `multiply` is given.
    cdef readonly Py_ssize_t m
    cdef double* residuals
    cdef double* row_factors  # NULL for squares; for powers, what the model's rows are scaled by
    cdef double* row_work

    cdef int read_residuals(self, Iterate at) except -1  # sets the two above; call it in `refresh`
    cdef int apply(self, Iterate at, const double* vector, double* out) except -1
    cdef int apply_transposed(self, Iterate at, const double* vector, double* out) except -1


cdef class Direction:
    # Direction(curvature): lowers g'p + p'Bp/2 over the free variables within |D p| <= radius.
    # A line search passes an infinite radius.
    cdef readonly Curvature curvature
    cdef readonly Py_ssize_t n
    cdef Workspace memory
    cdef bint direct  # it reads only at.reduced and factors, so solving again is worth while
    # What `find` tells of its step. The driver computes what is left NaN.
    cdef bint interior  # the radius did not limit it
    cdef double slope, decrease  # g'p, and the decrease that the model predicts
    cdef long inner_steps

    cdef int find(self, Iterate at, double radius, double* out) except -1  # 0 if there is none
    cdef void renew(self) noexcept  # forget an earlier run
    cdef void hear(self, double ratio, double fraction) noexcept  # how a trust-region trial went

    # A subclass gives `compute`, which works on the variables D p, as do the helpers below.
    cdef int compute(self, Iterate at, const double* gradient, double radius, double* out) except -1
    cdef int product(self, Iterate at, const double* vector, double* out) except -1
    cdef int inverse(self, Iterate at, const double* vector, double* out) except -1
    cdef int newton_step(self, Iterate at, double* out) except -1
    cdef double* scaled_gradient
    cdef double* unscaled


# The t >= 0 at which |point + t direction| = radius, for a point inside.
cdef double to_boundary(
    Py_ssize_t n, const double* point, const double* direction, double radius) noexcept
