"""The trust-region driver."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport DIRECTION, STEP
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport clear, copy, dot, max_norm, norm, scale
from solvers_cy.dense.corrections cimport SecondOrderCorrection, scaled_dot
from solvers_cy.dense.driver cimport Driver
from solvers_cy.dense.parts cimport Direction, Iterate
from solvers_cy.optimality.proposal cimport GOING, RESTARTED

cdef enum:
    MOST_RADII = 60

cdef const double POOR_RATIO = 0.25  # of the decrease to the predicted one


cdef class RadiusRule:
    """The basic rule. `fraction` is where a parabola along the step has its minimum."""

    cdef double shrunk(self, double length, double ratio, double fraction) noexcept:
        return length * (0.5 if ratio > -1 else 0.25)

    cdef double following(self, double radius, double length, double ratio,
                          double fraction) noexcept:
        if not ratio >= 0.25:
            return self.shrunk(min(length, radius), ratio, fraction)
        if ratio < 0.75:
            return radius
        # The model's error grows with the step, so a small one leaves room for much more.
        return max(radius, length * min(max(2, 0.05 / fabs(1 - ratio)), 100))


cdef class InterpolatingRule(RadiusRule):
    cdef double shrunk(self, double length, double ratio, double fraction) noexcept:
        return length * min(max(fraction, 0.1), 0.75)


cdef class SimpleRule(RadiusRule):
    """Type T: the radius follows the step's length, with factors of two."""

    cdef RadiusRule shrinking

    def __init__(self, RadiusRule shrinking):
        self.shrinking = shrinking

    cdef double following(self, double radius, double length, double ratio,
                          double fraction) noexcept:
        if not ratio >= 0.25:
            return self.shrinking.shrunk(min(length, radius), ratio, fraction)
        return 2 * length if ratio >= 0.75 else radius


cdef class OpenRule(RadiusRule):
    """For Marquardt's method, whose damping controls the step: the radius only guards it."""

    cdef double following(self, double radius, double length, double ratio,
                          double fraction) noexcept:
        return max(radius, 4 * length) if ratio > 0 else 0.9 * length


cdef class BoxStep:
    """Fits a step of the trust region into the bounds, keeping what it can of the decrease."""

    cdef Iterate at
    cdef Direction direction
    cdef double* candidate
    cdef double* line
    cdef double* pinned
    cdef double* image
    cdef double best

    def __init__(self, Iterate at, Direction direction):
        self.at, self.direction = at, direction
        self.candidate, self.line = at.memory.doubles(at.n), at.memory.doubles(at.n)
        self.pinned, self.image = at.memory.doubles(at.n), at.memory.doubles(at.n)

    cdef bint project(self, const double* step, double length, double* out) noexcept:
        """True if that changes the step. A step to a bound passes it by a rounding error."""
        cdef Iterate at = self.at
        cdef const double* lower = at.model.lower
        cdef const double* upper = at.model.upper
        cdef double wanted, over = 1 + 4 * DBL_EPSILON
        cdef bint changed = False
        cdef Py_ssize_t i
        for i in range(at.n):
            wanted = length * step[i]
            out[i] = min(max(wanted, over * (lower[i] - at.x[i])), over * (upper[i] - at.x[i]))
            changed |= out[i] != wanted
        return changed

    cdef double offer(self, double* step) except? -1:
        """Keep `candidate` if it is the best so far. Returns its decrease."""
        cdef Iterate at = self.at
        self.direction.curvature.multiply(at, self.candidate, self.image)
        cdef double decrease = -dot(at.n, at.reduced, self.candidate) - 0.5 * dot(
            at.n, self.candidate, self.image)
        if decrease > self.best:
            self.best = decrease
            copy(at.n, self.candidate, step)
        return decrease

    cdef int search(self, double* step) except -1:
        """Shorten the projection of `line` until the model falls as its slope promises."""
        cdef double length = 1
        cdef bint bent = True
        for _ in range(30):
            bent = self.project(self.line, length, self.candidate)
            if self.offer(step) > -0.25 * dot(self.at.n, self.at.reduced, self.candidate) > 0 or (
                    not bent):
                break
            length /= 3
        return 0

    cdef int fit(self, double* step, double radius, double decrease) except -1:
        """False if the step fits as it is; else `best` is the decrease of the new one."""
        cdef Iterate at = self.at
        cdef Py_ssize_t i
        if not self.project(step, 1, self.candidate):
            return False
        copy(at.n, step, self.line)
        self.best = -INFINITY
        self.search(step)
        if self.best < 0.9 * decrease and self.direction.direct:
            self.solve_on_face(radius)
            self.offer(step)
        if self.best < 0.1 * decrease:
            for i in range(at.n):
                self.line[i] = -at.reduced[i] / (1 if at.scale == NULL else at.scale[i] ** 2)
            self.direction.curvature.multiply(at, self.line, self.image)
            scale(at.n, min(radius / sqrt(scaled_dot(at, self.line, self.line)), fabs(
                dot(at.n, at.reduced, self.line) / dot(at.n, self.line, self.image))), self.line)
            self.search(step)
        return True

    cdef int solve_on_face(self, double radius) except -1:
        """Pin the variables that pass a bound to it, and solve for the others, a few times."""
        cdef Iterate at = self.at
        cdef Py_ssize_t i
        cdef double room
        for _ in range(5):
            if not self.project(self.line, 1, self.candidate):
                break
            for i in range(at.n):
                if self.candidate[i] != self.line[i] and not at.held[i]:
                    at.held[i] = True
                    at.n_held += 1
                self.pinned[i] = self.candidate[i] if at.held[i] else 0
            at.held_version += 1
            self.direction.curvature.multiply(at, self.pinned, self.image)
            for i in range(at.n):
                at.reduced[i] = 0 if at.held[i] else at.gradient[i] + self.image[i]
            room = sqrt(radius * radius - scaled_dot(at, self.pinned, self.pinned))
            if not (room > 0 and max_norm(at.n, at.reduced) > 0
                    and self.direction.find(at, room, self.line)):
                break
            for i in range(at.n):
                self.line[i] += self.pinned[i]
            self.project(self.line, 1, self.candidate)
        at.classify()
        return 0


cdef class RegionDriver(Driver):
    """`radius` is $XDEL or 0; `scaled` is $MOS1=2; `memory_steps` is -$KTERS; `lowest` $FMIN."""

    cdef RadiusRule rule
    cdef BoxStep box
    cdef SecondOrderCorrection correction
    cdef double radius, first_radius, lowest
    cdef double slope, decrease, length  # of the step
    cdef bint is_plain  # the step is the direction's own, and its factors still stand
    cdef double* widths
    cdef long scaled_at
    cdef int memory_steps, n_recent
    cdef double recent[11]

    def __init__(self, Iterate at, Direction direction, RadiusRule rule, double radius=0,
                 bint scaled=False, int memory_steps=0,
                 SecondOrderCorrection correction=None, double lowest=-INFINITY):
        Driver.__init__(self, at, direction)
        self.rule, self.correction = rule, correction
        self.first_radius, self.lowest = radius, lowest
        self.spare_steps = self.memory_steps = memory_steps
        if at.held != NULL:
            self.box = BoxStep(at, direction)
        if scaled:
            at.scale = at.memory.doubles(at.n)
            self.widths = self.memory.doubles(at.n)

    cdef void renew(self) noexcept:
        Driver.renew(self)
        self.radius, self.scaled_at = self.first_radius, -1
        if self.differences is not None:
            self.differences.defers_check = self.is_gauss_newton
        if self.widths != NULL:
            clear(self.at.n, self.widths)
        if self.correction is not None:
            self.correction.known_at = -1

    cdef void forget(self) noexcept:
        self.radius = self.n_recent = 0

    cdef int iterate(self) except -1:
        cdef Iterate at = self.at
        cdef double reference = self.highest_recent(), f, ratio, fraction
        cdef int stop, trial
        cdef bint has_gradient
        self.set_region()
        for trial in range(MOST_RADII):
            if not self.find_step():
                break
            if trial == 0 or self.direction.interior:
                stop = self.consult(1, self.decrease)
                if stop != GOING:
                    return stop
            if not self.changes_point():
                break
            self.advance()
            f = self.try_corrected_step(trial == 0)
            ratio = (at.f - f) / self.decrease
            fraction = 0.5 * self.slope / (at.f + self.slope - f) if f < INFINITY else 0.25
            has_gradient = not 0.5 < ratio < 1.5 and max(fabs(at.f - f), self.decrease) <= (
                self.noise(max_norm(at.n, self.step)))
            if has_gradient:
                ratio = self.ratio_by_slopes()
            if self.model.topics & STEP:
                self.model.detail(STEP, "trial", {
                    "radius": self.radius, "step length": self.length, "objective": f,
                    "predicted decrease": self.decrease, "ratio": ratio})
            if not ratio > POOR_RATIO and self.verify_differences():
                return RESTARTED
            if ratio > 1e-4 or self.memory_steps and reference - f > 0.1 * self.decrease:
                if has_gradient or self.curvature.gradient(at, at.trial_gradient):
                    self.adjust(ratio, fraction)
                    if self.correction is not None:
                        self.correction.leave(at)
                    return self.move(f)
                ratio = -INFINITY
            if trial == 1 and self.curvature.estimates_gradient and (
                    not self.is_gradient_free and self.restart()):
                return RESTARTED
            self.adjust(ratio, fraction)
        return self.stand_still()

    cdef void adjust(self, double ratio, double fraction) noexcept:
        self.radius = self.rule.following(self.radius, self.length, ratio, fraction)
        self.direction.hear(ratio, fraction)

    cdef double highest_recent(self) noexcept:
        cdef double highest = self.at.f
        cdef int i
        self.recent[self.n_recent % (self.memory_steps + 1)] = highest
        self.n_recent += 1
        for i in range(min(self.n_recent, self.memory_steps + 1)):
            highest = max(highest, self.recent[i])
        return highest

    cdef int set_region(self) except -1:
        cdef Iterate at = self.at
        cdef Py_ssize_t i
        cdef double left = at.f - self.lowest if -INFINITY < self.lowest < at.f else fabs(at.f)
        cdef double size, least, width, last_length, level = sqrt(2 * left) or 1
        if at.scale != NULL and self.scaled_at != at.n_steps:
            self.scaled_at = at.n_steps
            last_length = scaled_dot(at, at.step, at.step)
            self.curvature.diagonal(at, self.step)
            for i in range(at.n):
                # A variable that f hardly feels would be free to run off, to where f feels it even
                # less. So a change by its own size weighs as much as all that is left of f.
                size = max(at.extent[i], 1e-3 * at.largest) or 1
                if self.history.start[i] == 0 and at.model.n_terms > at.n:  # a parameter left open
                    size = max(size, min(at.largest, 1))
                least = 3 * level / size
                # The largest width so far damps swings, but one of long ago would only hold back.
                width = sqrt(fabs(self.step[i]))
                self.widths[i] = min(max(self.widths[i], width), 1e3 * max(width, least))
                at.scale[i] = min(max(self.widths[i], least, 1e-150), 1e150)
            if fabs(at.f) > fabs(at.previous_f) and last_length > 0:  # the unit itself has grown
                self.radius *= sqrt(max(scaled_dot(at, at.step, at.step) / last_length, 1))
        if self.radius == 0:
            copy(at.n, at.x, self.step)
            at.mask(self.step)
            self.radius = sqrt(scaled_dot(at, self.step, self.step))
            if at.scale != NULL:
                self.radius = max(self.radius, 1e-3 * level) if self.radius else level
            self.radius = self.radius or 1
            if at.scale == NULL and -INFINITY < self.lowest < at.f:
                self.radius = min(self.radius, 4 * left / norm(at.n, at.reduced))
        return 0

    cdef int find_step(self) except -1:
        cdef Iterate at = self.at
        cdef Direction direction = self.direction
        if not direction.find(at, self.radius, self.step):
            return False
        cdef bint interior = direction.interior
        self.slope, self.decrease = direction.slope, direction.decrease
        if self.slope != self.slope:
            self.slope = dot(at.n, at.reduced, self.step)
        if self.decrease != self.decrease:
            self.curvature.multiply(at, self.step, at.trial)
            self.decrease = -self.slope - 0.5 * dot(at.n, self.step, at.trial)
        cdef double share = self.longest_step() / norm(at.n, self.step)
        self.is_plain = share >= 1
        if share < 1:
            scale(at.n, share, self.step)
            self.decrease = share * (share * (self.slope + self.decrease) - self.slope)
            self.slope *= share
        if self.box is not None and self.box.fit(
                self.step, min(share, 1) * self.radius, self.decrease):
            self.slope, self.decrease = dot(at.n, at.reduced, self.step), self.box.best
            self.is_plain = False
        cdef double confined = at.confine(self.step, self.curvature)
        if confined == confined:
            self.slope, self.decrease = dot(at.n, at.reduced, self.step), confined
            self.is_plain = False
        direction.interior = interior
        self.length = sqrt(scaled_dot(at, self.step, self.step))
        if self.model.topics & DIRECTION:
            self.model.detail(DIRECTION, "direction", {
                "slope": self.slope, "length": self.length, "inner steps": direction.inner_steps,
                "vector": to_vector(self.step, at.n)})
        return 0 < self.decrease < INFINITY

    cdef bint changes_point(self) noexcept:
        cdef Iterate at = self.at
        cdef Py_ssize_t i
        if not self.trusts_slopes and self.decrease < 0.1 * max(
                DBL_EPSILON * fabs(at.f), self.history.noise):
            return False
        for i in range(at.n):
            if at.x[i] + self.step[i] != at.x[i]:
                return True
        return False

    cdef double try_corrected_step(self, bint anticipates) except? -1:
        cdef Iterate at = self.at
        cdef bint corrects = self.correction is not None and self.is_plain and (
            self.decrease > 1e-8 * at.f)
        if corrects and anticipates:
            self.correction.anticipate(at, self.step, self.direction.interior)
            self.keep_short()
        cdef Py_ssize_t i
        for i in range(at.n):  # what cancellation would leave of a variable is only rounding
            if fabs(at.x[i] + self.step[i]) <= 4 * DBL_EPSILON * fabs(at.x[i]):
                self.step[i] = -at.x[i]
        cdef double f = at.try_step(self.step, 1, True)
        if corrects and 0.25 * self.decrease > at.f - f > -INFINITY and not at.clipped and (
                self.correction.amend(at, self.step, self.decrease)):
            self.keep_short()
            f = at.try_step(self.step, 1, True)
        return f

    cdef void keep_short(self) noexcept:
        scale(self.at.n, min(self.longest_step() / norm(self.at.n, self.step), 1), self.step)

    cdef double ratio_by_slopes(self) except? -1:
        """The trapezoid rule gives a change of f that rounding hides in the values."""
        cdef Iterate at = self.at
        cdef double change = 0
        cdef Py_ssize_t i
        if not self.curvature.gradient(at, at.trial_gradient):
            return -INFINITY
        for i in range(at.n):
            change += 0.5 * (at.gradient[i] + at.trial_gradient[i]) * (at.trial[i] - at.x[i])
        return -change / self.decrease
