"""Inexact sequential quadratic programming for sparse equality constraints."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, hypot, sqrt

from solvers_cy.common.gate cimport DIRECTION, SUBPROBLEM
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, norm
from solvers_cy.optimality.history cimport History
from solvers_cy.optimality.proposal cimport GOING, PENALTY_LIMIT
from solvers_cy.sparse.barrier cimport Barrier, PrimalDual
from solvers_cy.sparse.interior cimport Interior
from solvers_cy.sparse.krylov cimport KktIteration
from solvers_cy.sparse.standard_form cimport StandardForm

cdef double POOR_LENGTH = 0.1  # a step that is cut to less was far outside its model's range
cdef double ROUNDING_SHIFT = 1e-7  # of the diagonal: the range-space method always adds a tenth
cdef double PROBE_LENGTH = 0.01  # of the first step: short, but far above the error of differences
cdef double LEAST_SHIFT = 1e-4  # of the Hessian's diagonal: a smaller shift would hardly show

cdef enum Merit:  # as $PENF
    RESIDUAL_NORM = 1
    MOVING_LAGRANGIAN
    FIXED_LAGRANGIAN
    EXACT_PENALTY


cdef class Equalities(Interior):
    cdef KktIteration equations
    cdef Merit merit
    cdef bint trust_region, curved_penalty, least_squares, full_multiplier_step, is_sized
    cdef double penalty, radius, lowest_value, last_shift, least_residual
    cdef double damping  # the least shift of the Hessian, after poor steps of a line search
    cdef long changes_left
    cdef Workspace memory
    cdef double* side
    cdef double* step  # of the variables, then of the multipliers
    cdef double* normal
    cdef double* image
    cdef double* linearized  # A dv

    def __init__(self, StandardForm form, History history, double max_step,
                 KktIteration equations, rules):
        super().__init__(form, history, max_step, False)
        self.equations, self.least_residual = equations, INFINITY
        self.merit = <Merit><int>rules.merit
        self.trust_region, self.radius = rules.trust_region, rules.radius
        self.curved_penalty, self.least_squares = rules.curved_penalty, rules.least_squares
        self.full_multiplier_step = rules.full_multiplier_step
        self.lowest_value, self.changes_left = rules.lowest_value, rules.max_penalty_changes
        self.memory = Workspace()
        self.side = self.memory.doubles(form.n + form.m)
        self.step = self.memory.doubles(form.n + form.m)
        self.normal = self.memory.doubles(form.n + form.m)
        self.image = self.memory.doubles(form.n)
        self.linearized = self.memory.doubles(form.m)

    cdef int iterate(self) except -1:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = self.form
        cdef double f = barrier.point.f
        cdef bint moved
        self.factored = False
        if self.least_squares:
            barrier.estimate_multipliers()
        form.load_curvature(1, barrier.y)
        if not (self.equations.prepare() and self.find_step()):
            return self.rescue()
        if form.secant is not None and not self.is_sized and self.size_secant():
            return self.iterate()
        self.model.advance()
        form.remember_slopes()
        copy(form.n, self.step, barrier.dv)
        copy(form.m, self.step + form.n, barrier.dy)
        cdef bint tiny = barrier.step_is_tiny(10 * DBL_EPSILON)
        self.search.length, self.search.n_trials = 1, 0
        moved = tiny and barrier.try_step(1) and barrier.accept()
        if not moved and self.merit == RESIDUAL_NORM:
            moved = self.lower_residuals()
        if not moved:
            moved = self.try_regions() if self.trust_region else self.search_line()
        if self.changes_left < 0:
            barrier.return_to_point()
            return PENALTY_LIMIT
        if not self.trust_region:
            self.adjust_damping(self.search.length if moved else 0)
        if not moved:
            self.penalty = 0
            return self.rescue()
        cdef double dual_length = 1 if self.full_multiplier_step else self.search.length
        axpy(form.m, dual_length, barrier.dy, barrier.y)
        if self.search.length < 0.1 and max_norm(form.m, barrier.y) > 1e3:
            barrier.estimate_multipliers()  # those of a poor step would spoil the next Hessian
        barrier.refresh_residual()
        form.update_secant(barrier.trial.v, barrier.point.v, barrier.y)
        self.learn(f, tiny, dual_length)
        return GOING

    cdef int size_secant(self) except -1:
        """Give the first matrix the curvature that a short trial along the step finds.

        A step from the identity has an arbitrary length along the constraints. The merit function
        may still accept it for its gain in feasibility, and it then leaves the basin of the start.
        """
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = self.form
        self.is_sized = True
        form.remember_slopes()
        copy(form.n, self.step, barrier.dv)
        cdef bint is_defined = (
            barrier.try_step(PROBE_LENGTH * self.longest_length()) and form.differentiate())
        if is_defined:
            form.update_secant(barrier.point.v, barrier.trial.v, barrier.y)
        barrier.return_to_point()
        form.differentiate()
        return is_defined

    cdef void adjust_damping(self, double length) noexcept:
        """Marquardt's rule, since a nearly singular Hessian gives long and useless steps."""
        cdef double least = LEAST_SHIFT * max_norm(self.form.n, self.equations.projector.diagonal)
        if 0 < length < POOR_LENGTH:
            self.damping = max(10 * self.equations.shift, least)
        elif length >= 0.5 or length == 0:
            self.damping = 0.1 * self.damping if self.damping > least and length > 0 else 0

    cdef int find_step(self) except -1:
        cdef KktIteration equations = self.equations
        cdef Barrier barrier = self.barrier
        cdef int i, n = self.form.n, m = self.form.m
        cdef long before = equations.n_steps
        for i in range(n):
            self.side[i] = -barrier.residual[i]
        for i in range(m):
            self.side[n + i] = -barrier.point.c[i]
        cdef double upper = norm(n, self.side), lower = norm(m, self.side + n)
        cdef double precision = min(max(hypot(upper, lower), 1e-6), 1e-2)
        equations.shift = max(self.least_shift, self.damping)
        while not equations.solve(self.side, precision * max(upper, 1e-3 * lower),
                                  precision * max(lower, 1e-3 * upper), self.step):
            equations.shift = max(8 * equations.shift, self.last_shift / 3,
                                  1e-4 if self.last_shift == 0 else 1e-30)
            if equations.shift > 1e30:
                return False
        if equations.shift > 0:
            self.last_shift = equations.shift
        if self.model.topics & SUBPROBLEM:
            self.model.detail(SUBPROBLEM, "subproblem", {
                "steps": equations.n_steps - before, "shift": equations.shift,
                "largest component": max_norm(n, self.step), "point": to_vector(self.step, n)})
        if self.model.topics & DIRECTION:
            self.model.detail(DIRECTION, "inexact step", {
                "inner steps": equations.n_steps - before, "precision": precision,
                "shift": equations.shift, "penalty": self.penalty})
        return True

    cdef double violation_measure(self, const double* c) noexcept:
        cdef double total = 0
        cdef int i
        for i in range(self.form.m):
            total += fabs(c[i]) if self.merit == EXACT_PENALTY else 0.5 * c[i] * c[i]
        return total

    cdef double lagrangian(self, double f, const double* c, double length) noexcept:
        """The merit function without its penalty, after so much of the step."""
        if self.merit == EXACT_PENALTY:
            return f
        return f + dot(self.form.m, self.barrier.y, c) + dot(self.form.m, self.barrier.dy, c) * (
            length if self.merit == MOVING_LAGRANGIAN else 1)

    cdef double value(self, PrimalDual* iterate, double length) noexcept:
        return (self.lagrangian(iterate.f, iterate.c, length)
                + self.penalty * self.violation_measure(iterate.c))

    cdef double predicted_fall(self) noexcept:
        """Of the merit function for all of dv, with a penalty that makes it positive."""
        cdef Barrier barrier = self.barrier
        cdef int n = self.form.n, m = self.form.m
        cdef double* c = barrier.point.c
        self.form.system.multiply(barrier.dv, self.image)
        self.form.jacobian.multiply(barrier.dv, self.linearized)
        axpy(m, 1, c, self.linearized)
        cdef double curvature = dot(n, barrier.dv, self.image)
        cdef double rise = (self.lagrangian(dot(n, self.form.gradient, barrier.dv),
                                            self.linearized, 1) - self.lagrangian(0, c, 0))
        if self.merit == MOVING_LAGRANGIAN and not self.trust_region:
            rise += dot(m, barrier.dy, c)  # the slope differs from the chord
        cdef double gain = self.violation_measure(c) - self.violation_measure(self.linearized)
        cdef double needed = rise
        if self.curved_penalty:  # the model must fall, and curve upwards
            # Along the constraints only the shift can make it so, and no penalty.
            needed = max(rise + 0.5 * max(curvature, 0),
                         -curvature - self.equations.shift * dot(n, barrier.dv, barrier.dv))
        if self.trust_region:
            rise += 0.5 * curvature
            needed = max(needed, rise)
        if gain > 0:
            needed = max(needed / (0.7 * gain), 1e-2)
            if needed > self.penalty:
                self.changes_left -= 1
                self.penalty = 1.5 * needed
            elif self.penalty > 100 * needed and self.search.n_trials == 0:
                self.penalty *= 0.5  # one that is far too high would only shorten the steps
        return self.penalty * gain - rise

    cdef double fall_at(self, double length, double wanted) except? -1:
        """The merit function's fall at a trial; a full one may be bent back to the constraints."""
        cdef Barrier barrier = self.barrier
        cdef int i, n = self.form.n, m = self.form.m
        cdef double before = self.value(&barrier.point, 0)
        before += 10 * DBL_EPSILON * fabs(before)
        self.search.n_trials += 1
        if not barrier.try_step(length):
            return -INFINITY
        if before - self.value(&barrier.trial, length) < wanted and length == 1:
            clear(n, self.side)
            for i in range(m):
                self.side[n + i] = self.linearized[i] - barrier.trial.c[i]
            self.equations.project(self.side)
            if norm(n, self.side) < 0.5 * norm(n, barrier.dv):
                axpy(n, 1, self.side, barrier.trial.v)
                if not barrier.measure(&barrier.trial):
                    return -INFINITY
        return before - self.value(&barrier.trial, length)

    cdef double longest_length(self) noexcept:
        cdef Barrier barrier = self.barrier
        cdef double length = min(1, self.max_step / norm(self.form.n, barrier.dv))
        cdef double slope = dot(self.form.n, self.form.gradient, barrier.dv)
        cdef double room = barrier.point.f - self.lowest_value * self.form.objective_scale
        return min(length, 4 * room / -slope) if slope < 0 < room else length

    cdef int search_line(self) except -1:
        cdef double length = self.longest_length(), expected = self.predicted_fall(), fall
        cdef double noise = 100 * DBL_EPSILON * fabs(self.barrier.point.f)
        while expected > -noise and not self.barrier.step_is_tiny(DBL_EPSILON / length):
            fall = self.fall_at(length, 1e-4 * length * expected)
            if fall >= 1e-4 * length * expected and self.barrier.accept():
                self.search.length = length
                return True
            length *= min(max(0.1, 0.5 * length * expected / (length * expected - fall)), 0.5)
        return False

    cdef int try_regions(self) except -1:
        """Byrd and Omojokun's split: towards the constraints, then along them as far as fits."""
        cdef Barrier barrier = self.barrier
        cdef int i, n = self.form.n
        cdef double across, along, expected, fall, size
        clear(n, self.normal)
        self.form.jacobian.multiply(self.step, self.normal + n)
        self.equations.project(self.normal)
        axpy(n, -1, self.normal, self.step)
        cdef double normal_size = norm(n, self.normal), tangent_size = norm(n, self.step)
        if self.radius == 0:
            self.radius = self.longest_length() * hypot(normal_size, tangent_size) / 0.8
        for _ in range(60):
            self.radius = min(self.radius, self.max_step)
            across = min(1, 0.8 * self.radius / normal_size) if normal_size > 0 else 1
            along = min(across, 0.6 * self.radius / tangent_size) if tangent_size > 0 else 1
            for i in range(n):
                barrier.dv[i] = across * self.normal[i] + along * self.step[i]
            if barrier.step_is_tiny(DBL_EPSILON):
                break
            size = max(across * normal_size / 0.8, along * tangent_size / 0.6)
            expected = self.predicted_fall()
            fall = self.fall_at(1, 0.1 * expected)
            self.radius = (0.3 * size if not fall >= 0.1 * fabs(expected) else
                           max(self.radius, 3 * size) if fall > 0.6 * expected else self.radius)
            if fall >= 1e-4 * max(expected, 0) and barrier.accept():
                self.search.length = min(across, along)
                return True
        self.radius = 0
        return False

    cdef int lower_residuals(self) except -1:
        """A step that lowers the norm of the optimality conditions, as Newton's own step must.

        It must beat the least norm so far, or these steps and the others could undo each other.
        """
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = self.form
        cdef int i, n = form.n, m = form.m
        cdef double length = self.longest_length()
        self.least_residual = min(self.least_residual, norm(n + m, self.side))
        if self.equations.shift > ROUNDING_SHIFT * max_norm(n, self.equations.projector.diagonal):
            return False  # the step is not Newton's
        if self.trust_region and self.radius > 0:
            length = min(length, self.radius / norm(n, barrier.dv))
        for self.search.n_trials in range(1, 4):
            if barrier.try_step(length) and form.differentiate():
                for i in range(m):
                    self.linearized[i] = barrier.y[i] + length * barrier.dy[i]
                form.dual_residual(1, self.linearized, self.image)
                if hypot(norm(n, self.image), norm(m, barrier.trial.c)) <= (
                        self.least_residual * sqrt(1 - 0.1 * length)):
                    self.search.length = length
                    self.radius = 2 * length * norm(n, barrier.dv)  # for any kind of next step
                    return barrier.accept()
            length *= 0.4
        barrier.return_to_point()
        form.differentiate()
        return False
