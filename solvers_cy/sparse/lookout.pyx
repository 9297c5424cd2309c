"""Derivatives vanish at more than minima: at saddles and inflections, on asymptotes and plateaus.

Values are those of the Lagrangian, which makes up for a straight step's leaving the constraints.
"""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.constrained.tolerances cimport rounding_noise
from solvers_cy.core.vectors cimport clear, dot, max_norm, scale
from solvers_cy.sparse.barrier cimport Barrier
from solvers_cy.sparse.judge cimport GO_ON, NO_MINIMUM, OPTIMAL, Judge
from solvers_cy.sparse.standard_form cimport Bound, StandardForm

cdef enum Ground:
    RISING
    LEVEL
    LOWER

cdef int MOST_MOVES = 10, MOST_FADED = 5
cdef tuple TOWARDS_ZERO = (0.2, 0.5, 0.75, 0.9, 0.97, 0.99, 0.999)
cdef tuple OUTWARDS = (0.25, 1, 2, 4, 8, 16)


cdef class Lookout:
    def __init__(self, Judge judge):
        self.judge, self.barrier, self.faded = judge, judge.barrier, []
        self.lowest = INFINITY

    cdef double level(self) noexcept:
        """A change that counts."""
        return 10 * (self.judge.allowed_gap + rounding_noise(fabs(self.barrier.point.f)))

    cdef double fall_at(self, double length) except? -1:
        cdef Barrier barrier = self.barrier
        cdef int m = barrier.form.m
        if not barrier.try_projected_step(length):
            return -INFINITY
        barrier.follow_rows(&barrier.trial, 0.01)
        barrier.measure(&barrier.trial)
        return (barrier.point.f - barrier.trial.f
                + dot(m, barrier.y, barrier.point.c) - dot(m, barrier.y, barrier.trial.c))

    cdef bint is_trial_feasible(self) noexcept:
        return max_norm(self.barrier.form.m, self.barrier.trial.c) <= self.judge.primal_error + 1e-8

    cdef int move(self) except -1:
        """Go to the trial, unless the iteration keeps coming back."""
        if self.judge.objective < self.lowest - self.level() / self.barrier.form.objective_scale:
            self.lowest, self.n_moves = self.judge.objective, 0
        if self.n_moves >= MOST_MOVES or not self.barrier.accept():
            return False
        self.n_moves += 1
        self.barrier.form.model.advance()
        self.barrier.refresh_residual()
        return True

    cdef bint is_heading_out(self) noexcept:
        """Whether Newton's step adds a fair share to the way so far, and nears no bound.

        Near a minimum, however flat, the steps shrink to nothing beside that way.
        """
        cdef StandardForm form = self.barrier.form
        cdef double* dv = self.barrier.dv
        cdef int k, runner = 0
        for k in range(form.model.n):
            if fabs(dv[k]) > fabs(dv[runner]):
                runner = k
        for k in range(form.n_bounds):
            if -form.bounds[k].sign * dv[form.bounds[k].index] > 1e-6 * fabs(dv[runner]):
                return False
        return 2 < (self.barrier.point.v[runner] - self.judge.start[runner]) / dv[runner] < 300

    cdef bint runs_off(self) noexcept:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = barrier.form
        cdef Bound* bound
        cdef int k
        cdef double push = 0  # of the bounds, which drive on a variable that f does not feel
        if max_norm(form.model.n, barrier.point.v) < 100 * max(self.judge.first_size, 1):
            return False
        for k in range(form.n_bounds):
            bound = form.bounds + k
            push += barrier.z[k] * fabs(barrier.dv[bound.index])
        return push < -0.1 * dot(form.size, self.judge.dual, barrier.dv) and self.is_heading_out()

    cdef int look_ahead(self) except -1:
        """Go on past Newton's point until the values rise, as they do beyond a minimum."""
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = barrier.form
        cdef double fall, slope = -dot(form.size, self.judge.dual, barrier.dv), level = self.level()
        if not slope > 0 or barrier.step_is_tiny(1e-10):
            return OPTIMAL
        cdef double size = max(max_norm(form.n, barrier.point.v), 1) / max_norm(form.n, barrier.dv)
        # So far out, the curvature of a minimum shows.
        cdef double length = max(10, sqrt(100 * level / slope), 1e-4 * size)
        while True:
            length = min(length, 4 * size)
            fall = self.fall_at(length)
            if fall < 0.25 * slope or not (length < 0.1 * size or self.is_trial_feasible()):
                return OPTIMAL
            if fall > level and self.move():
                return GO_ON
            if length == 4 * size:
                return NO_MINIMUM if self.is_heading_out() else OPTIMAL
            length *= 8

    cdef int leave_saddle(self) except -1:
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = barrier.form
        cdef double length, curvature = barrier.curve_down()
        if curvature == 0:
            return False
        scale(form.size, 0.1 * max(max_norm(form.n, barrier.point.v), 1), barrier.dv)
        curvature *= dot(form.n, barrier.dv, barrier.dv)
        for _ in range(2):
            length = barrier.primal_length(0.8)
            while -0.1 * curvature * length * length > self.judge.allowed_gap:
                if self.fall_at(length) > -0.1 * curvature * length * length and self.move():
                    return True
                length *= 0.25
            scale(form.size, -1, barrier.dv)
        return False

    cdef int leave_plateau(self) except -1:
        """A variable that nothing feels any more, as in exp(-x) far out, may have gone too far."""
        cdef Barrier barrier = self.barrier
        cdef StandardForm form = barrier.form
        cdef int i, row, ground, n_tried = 0
        cdef double x, size, faint = 100 * self.level()
        cdef double* curvatures = barrier.solution
        cdef bint has_effect
        self.faded = []
        form.system.get_diagonal(curvatures)
        for row in range(form.m):  # a variable of an equality cannot move alone
            if form.lower[row] == form.upper[row]:
                for i in range(form.jacobian.starts[row], form.jacobian.starts[row + 1]):
                    curvatures[form.jacobian.columns[i]] = INFINITY
        clear(form.size, barrier.dv)
        for i in range(form.model.n):
            x = barrier.point.v[i]
            size = max(fabs(x), 1)
            if form.model.lower[i] == form.model.upper[i] or not (
                    size * (self.judge.magnitudes[i] + size * fabs(curvatures[i])) <= faint):
                continue
            barrier.dv[i], has_effect = -x, True
            if x != 0 and self.search_line(TOWARDS_ZERO) == LOWER:
                return True
            for barrier.dv[i] in (size, -size):
                ground = self.search_line(OUTWARDS)
                if ground == LOWER:
                    return True
                has_effect &= ground == RISING
            barrier.dv[i] = 0
            if not has_effect:
                self.faded.append(i)
            n_tried += 1
            if n_tried == MOST_FADED:
                break
        return False

    cdef int search_line(self, tuple lengths) except -1:
        """LOWER after a move; else the Ground at the first of the lengths."""
        cdef double fall, level = self.level()
        cdef Ground ground = RISING
        for length in lengths:
            fall = self.fall_at(length)
            if fall < -level or not self.is_trial_feasible():
                break
            if fall > level and self.move():
                return LOWER
            ground = LEVEL
        return ground
