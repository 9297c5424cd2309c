"""The line-search driver. With bounds it searches along the projection of the line."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, isfinite, sqrt

from solvers_cy.common.gate cimport DIRECTION, STEP
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport dot, norm
from solvers_cy.dense.driver cimport Driver
from solvers_cy.dense.line_search cimport LineSearch, Ray
from solvers_cy.dense.parts cimport Curvature, Direction, Iterate
from solvers_cy.optimality.proposal cimport GOING, MOVED, RESTARTED, STALLED

cdef double TOO_LONG = 10  # a direction over the last step: far outside the range of its model
cdef long CHECK_INTERVAL = 10  # steps between tests of definiteness, which cost a factorization
cdef double GROWTH = 4  # of a radius, over the last step
# Of the first trial: if no longer step helps, forward differences are the likely cause.
cdef const double SUSPECT_LENGTH = 1e-3
cdef const double FORWARD_ERROR = 1e-7


cdef class ProjectedRay(Ray):
    cdef Iterate at
    cdef Curvature source  # of the gradient
    cdef double* direction
    cdef double* moving  # the direction, less the variables that have met a bound
    cdef double* image
    cdef bint has_gradient

    cdef double value(self, double length) except? -1:
        cdef double f = self.at.try_step(self.direction, length, True)
        self.has_gradient = False
        if self.at.model.topics & STEP:
            self.at.model.detail(STEP, "trial", {"step length": length, "objective": f})
        return f

    cdef const double* tangent(self) noexcept:
        return self.at.tangent(self.direction, self.moving)

    cdef double slope(self) except? -1:
        self.has_gradient = self.source.gradient(self.at, self.at.trial_gradient)
        return dot(self.at.n, self.at.trial_gradient, self.tangent()) if self.has_gradient else NAN

    cdef double curvature(self) except? -1:
        cdef const double* tangent = self.tangent()
        self.at.model.hessian_product(1, NULL, tangent, self.image)
        return dot(self.at.n, tangent, self.image)

    cdef double predicted(self, double length, double slope) noexcept:
        cdef Iterate at = self.at
        cdef double change = 0
        cdef Py_ssize_t i
        if not at.clipped:
            return length * slope
        for i in range(at.n):
            change += at.reduced[i] * (at.trial[i] - at.x[i])
        return min(change, 0)

    cdef double corner(self) noexcept:
        return self.at.corner(self.direction)


cdef class LineDriver(Driver):
    """`first_rule` is $INITS, or 0 to choose by the method; `mixed` is $SEARCH='M'.

    A nearly singular matrix gives long directions almost orthogonal to the gradient, along which
    the steps shrink to nothing. So after a shortened step, a direction that is far longer gives
    way to that of `damped` within a radius. So does that of a matrix that stays indefinite, since
    modified factors can give short steps that miss its negative curvature.
    """

    cdef LineSearch search
    cdef ProjectedRay ray
    cdef Direction damped
    cdef int first_rule
    cdef bint mixed, has_history
    cdef double least_cosine, radius
    cdef double last_length
    cdef bint was_short  # the last step was shortened or damped
    cdef bint was_indefinite
    cdef double slope, length, largest  # of the direction
    cdef bint trimmed

    def __init__(self, Iterate at, Direction direction, LineSearch search, int first_rule=0,
                 double least_cosine=0, bint mixed=False, Direction damped=None):
        Driver.__init__(self, at, direction)
        self.search, self.first_rule, self.damped = search, first_rule, damped
        self.least_cosine, self.mixed = least_cosine, mixed
        self.spare_steps = 2 + max(-search.acceptance, 0)
        self.ray = ProjectedRay()
        self.ray.at, self.ray.source, self.ray.direction = at, self.curvature, self.step
        self.ray.moving, self.ray.image = self.memory.doubles(at.n), self.memory.doubles(at.n)

    cdef void renew(self) noexcept:
        Driver.renew(self)
        if self.damped is not None:
            self.damped.renew()

    cdef void forget(self) noexcept:
        self.search.forget()
        self.radius = INFINITY
        self.has_history = self.was_short = self.was_indefinite = False

    cdef int iterate(self) except -1:
        cdef Iterate at = self.at
        cdef LineSearch search = self.search
        cdef Py_ssize_t i
        cdef Direction direction = self.direction
        cdef bint steepest = False, is_damped = self.stays_indefinite()
        if not is_damped:
            steepest = not (direction.find(at, INFINITY, self.step) and self.is_downhill())
            is_damped = self.damped is not None and not steepest and self.was_short and (
                self.length > TOO_LONG * self.last_length)
        if is_damped:
            direction = self.damped
            steepest = not (
                direction.find(at, GROWTH * self.last_length, self.step) and self.is_downhill())
        if steepest:
            if self.restart():
                return RESTARTED
            if self.is_gradient_free:
                return self.stand_still()
            for i in range(at.n):
                self.step[i] = -at.reduced[i]
            self.is_downhill()
        cdef double first = self.first_length(self.curvature.sized and not steepest)
        cdef double decrease = direction.decrease
        if steepest or not self.curvature.sized or decrease != decrease:
            decrease = -0.5 * self.slope * (1 if self.curvature.sized else first)
        cdef int stop = self.consult(1 if self.curvature.sized else first, decrease)
        if stop != GOING:
            return stop
        if self.model.topics & DIRECTION:
            self.model.detail(DIRECTION, "direction", {
                "slope": self.slope, "length": self.length,
                "inner steps": direction.inner_steps, "vector": to_vector(self.step, at.n)})
        self.advance()
        search.noise = self.noise(first * self.largest)
        search.shortest = self.shortest_length()
        if self.differences is not None:
            self.reach_near_bounds(first)
            search.shortest = max(
                search.shortest, min(self.history.noise / -self.slope, 0.25 * first),
                SUSPECT_LENGTH * first if self.has_history and not self.differences.is_second_order
                else 0)
        cdef double longest = self.longest_step() / self.length
        first = min(first, self.radius / self.length)
        # Conjugate directions need a step near the minimum, which may lie beyond the radius.
        if self.curvature.sized and search.acceptance not in (1, 4):
            longest = min(longest, self.radius / self.length)
        if not search.search(self.ray, at.f, self.slope, max(first, 4 * search.shortest), longest):
            return self.stand_still()
        cdef double length = search.length, f = search.f
        while not (self.ray.has_gradient or self.curvature.gradient(at, at.trial_gradient)):
            length /= 2  # the value was defined, and the gradient is not
            f = self.ray.value(length)
            if not f < at.f:
                return self.stand_still()
        if self.mixed:
            self.radius = length * self.length if length < min(first, longest) else (
                max(GROWTH * length * self.length, self.radius if self.radius < INFINITY else 0))
        self.last_length, self.was_short = length * self.length, is_damped or length < 1
        self.has_history = True
        cdef bint straight = not (at.clipped or self.trimmed or steepest or is_damped)
        at.accept(f)
        at.step_length = length if straight else 0
        return MOVED if self.curvature.update(at) else STALLED

    cdef void reach_near_bounds(self, double length) noexcept:
        """A step that misses a bound only by the error of forward differences goes on to it."""
        cdef Iterate at = self.at
        cdef Py_ssize_t i
        cdef double way
        for i in range(at.n if at.held != NULL else 0):
            way = (at.model.upper[i] if self.step[i] > 0 else at.model.lower[i]) - at.x[i]
            if 1 < way / (length * self.step[i]) < 1 + FORWARD_ERROR:
                self.step[i] *= 1 + FORWARD_ERROR

    cdef int stays_indefinite(self) except -1:
        if self.damped is None or not (self.damped.direct and self.has_history):
            return False
        if self.was_indefinite or self.at.n_steps % CHECK_INTERVAL == 0:
            self.was_indefinite = not self.curvature.factor(self.at, 0)
        return self.was_indefinite

    cdef bint is_downhill(self) noexcept:
        """Measure the direction, less its parts that point out of the bounds."""
        cdef Iterate at = self.at
        cdef double* step = self.step
        cdef const double* lower = at.model.lower
        cdef const double* upper = at.model.upper
        cdef const double* gradient = at.reduced
        cdef double slope = 0, square = 0, gradient_square = 0, largest = 0
        cdef Py_ssize_t i
        self.trimmed = False
        if at.held != NULL:
            for i in range(at.n):
                if (step[i] < 0) & (at.x[i] <= lower[i]) | (step[i] > 0) & (at.x[i] >= upper[i]):
                    step[i] = 0
                    self.trimmed = True
        for i in range(at.n):
            slope += gradient[i] * step[i]
            square += step[i] * step[i]
            gradient_square += gradient[i] * gradient[i]
            largest = max(largest, fabs(step[i]))
        self.length = sqrt(square) if 1e-280 < square < 1e280 else norm(at.n, step)
        self.largest = largest
        if self.is_gradient_free:  # there is no gradient, and the direction knows its slope
            self.slope = self.direction.slope
            return self.slope < 0
        self.slope = slope
        return isfinite(slope) and -slope > self.least_cosine * self.length * sqrt(gradient_square)

    cdef double first_length(self, bint sized) noexcept:
        cdef Iterate at = self.at
        cdef int rule = abs(self.first_rule)
        cdef double fall = at.f - self.search.lowest, length
        if rule == 1 or rule == 0 and sized:
            return 1
        if self.first_rule <= 0 and self.has_history:
            fall = at.previous_f - at.f
            if rule == 0 and not fall > 1e-10 * fabs(at.f):
                fall = -0.5 * at.previous_slope
            if rule == 0 and self.search.acceptance not in (1, 2, 3, 4, 6):
                fall *= 4  # such a search only shortens, so it must begin long
        elif self.first_rule <= 0:  # nothing is known: change x by its size, or f by its own
            length = (at.largest or 1) / self.largest
            fall = fall if fall < INFINITY else fabs(at.f)
            length = min(length, max(2 * fall / -self.slope, 1e-4 * length))
            return 1 if sized else length
        length = (4 if rule == 2 else 2) * fall / -self.slope
        if not 0 < length < INFINITY:
            return 1
        return min(length, 1) if rule in (2, 3) else length

    cdef double shortest_length(self) noexcept:
        """Below it no variable changes; or, for one at zero, hardly at all."""
        cdef Iterate at = self.at
        cdef double most = 0
        cdef Py_ssize_t i
        if self.largest > 1e-6 * at.largest:  # far from that limit, a bound on it will do
            return 1e-6 * DBL_EPSILON * at.largest / self.largest
        for i in range(at.n):
            most = max(most, fabs(self.step[i]) / max(fabs(at.x[i]), 1e-30 * at.largest))
        return 0.5 * DBL_EPSILON / most
