"""The roles in a method, with what all parts of one role share."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, sqrt
from libc.string cimport memset

from solvers_cy.common.gate cimport POWERS, Model
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport clear, copy, dot, max_norm, scale

# Stands for an infinite slope that presses a variable against its bound, as sqrt(x) has at 0.
cdef double WALL = 1e150


cdef class Iterate:
    def __init__(self, Model model):
        cdef Py_ssize_t n = model.n
        self.model = model
        self.n = n
        self.memory = Workspace()
        self.x = self.memory.doubles(n)
        self.gradient = self.reduced = self.memory.doubles(n)
        self.step = self.memory.doubles(n)
        self.change = self.memory.doubles(n)
        self.trial = self.memory.doubles(n)
        self.trial_gradient = self.memory.doubles(n)
        if model.bounded:
            self.reduced = self.memory.doubles(n)
            self.held = <unsigned char*>self.memory.take(n, 1)

    cdef void renew(self, const double* start, double* extent) noexcept:
        copy(self.n, start, self.x)
        clear(self.n, self.gradient)
        self.extent = extent
        if self.held != NULL:
            memset(self.held, 0, self.n)
        if self.scale != NULL:
            clear(self.n, self.scale)
        self.n_held = self.held_version = self.n_steps = self.n_undefined = 0
        self.f = self.optimality = NAN
        self.away = True

    cdef int revisit(self) except -1:
        if self.away:
            self.model.value(self.x)
            self.away = False
        return 0

    cdef void mask(self, double* vector) noexcept:
        cdef const unsigned char* held = self.held
        cdef Py_ssize_t i
        if self.n_held:
            for i in range(self.n):
                vector[i] = 0 if held[i] else vector[i]

    cdef int classify(self) except -1:
        cdef const double* lower = self.model.lower
        cdef const double* upper = self.model.upper
        cdef const double* x = self.x
        cdef const double* gradient = self.gradient
        cdef unsigned char* held = self.held
        cdef Py_ssize_t i, count = 0, added = 0
        cdef bint holds, changed = False
        cdef double largest = 0, slope
        if held == NULL:
            self.reduced = self.gradient
            self.optimality = max_norm(self.n, gradient)
            return 0
        for i in range(self.n):
            holds = ((x[i] <= lower[i]) & (gradient[i] > 0) | (x[i] >= upper[i]) & (gradient[i] < 0)
                     | (lower[i] == upper[i]))
            changed |= holds != held[i]
            added += holds > held[i]
            held[i] = holds
            count += holds
            self.reduced[i] = slope = 0 if holds else gradient[i]
            largest = max(largest, fabs(slope))
        self.model.tally.additions += added
        self.model.tally.deletions += self.n_held + added - count
        self.n_held = count
        self.held_version += changed
        self.optimality = largest
        return 0

    cdef double try_step(self, const double* direction, double length, bint keep) except? -1:
        cdef const double* lower = self.model.lower
        cdef const double* upper = self.model.upper
        cdef const double* x = self.x
        cdef double* trial = self.trial
        cdef Py_ssize_t i
        cdef double wanted, f
        cdef bint clipped = False
        if self.held == NULL:
            for i in range(self.n):
                trial[i] = x[i] + length * direction[i]
        else:
            for i in range(self.n):
                wanted = x[i] + length * direction[i]
                trial[i] = min(max(wanted, lower[i]), upper[i])
                clipped |= trial[i] != wanted
        self.clipped = clipped
        self.away = True
        f = self.model.value(trial) if keep else self.model.value_only(trial)
        self.n_undefined += f == INFINITY
        return f

    cdef int accept(self, double f) except -1:
        # The differences take the place of the old point and gradient: one pass, and no copy.
        cdef double* step = self.x
        cdef double* change = self.gradient
        cdef double* x = self.trial
        cdef double* gradient = self.trial_gradient
        cdef double* extent = self.extent
        cdef double slope = 0, largest = 0, steepest = 0, size, move
        cdef Py_ssize_t i
        for i in range(self.n):
            step[i] = move = x[i] - step[i]
            slope += change[i] * move
            change[i] = gradient[i] - change[i]
            steepest = max(steepest, fabs(gradient[i]))
            size = fabs(x[i])
            largest = max(largest, size)
            if size > extent[i]:
                extent[i] = size
        self.trial, self.trial_gradient = self.step, self.change
        self.x, self.gradient, self.step, self.change = x, gradient, step, change
        self.previous_f, self.f = self.f, f
        self.previous_slope, self.largest = slope, largest
        self.step_length = 0
        self.n_steps += 1
        self.away = False
        if self.held == NULL:
            self.reduced, self.optimality = gradient, steepest
            return 0
        if steepest >= WALL or fabs(slope) > 1e-50 * WALL:
            for i in range(self.n):
                change[i] = 0 if fabs(change[i]) > 0.5 * WALL else change[i]
        return self.classify()

    cdef const double* tangent(self, const double* direction, double* work) noexcept:
        cdef const double* lower = self.model.lower
        cdef const double* upper = self.model.upper
        cdef Py_ssize_t i
        if not self.clipped:
            return direction
        for i in range(self.n):
            work[i] = direction[i] if lower[i] < self.trial[i] < upper[i] else 0
        return work

    cdef double corner(self, const double* direction) noexcept:
        cdef double first = INFINITY
        cdef Py_ssize_t i
        if self.held != NULL:
            for i in range(self.n):
                if direction[i] != 0:
                    first = min(first, ((self.model.upper[i] if direction[i] > 0
                                         else self.model.lower[i]) - self.x[i]) / direction[i])
        return first * (1 + 4 * DBL_EPSILON)

    cdef double confine(self, double* step, Curvature curvature) except? -1:
        return NAN

    def point(self):
        return to_vector(self.x, self.n)

    def slopes(self):
        """The gradient, and its part that the bounds take up (None if there are no bounds)."""
        cdef Py_ssize_t i
        cdef double* entries
        gradient = to_vector(self.gradient, self.n)
        if self.held == NULL:
            return gradient, None
        entries = doubles_of(gradient, self.n)
        for i in range(self.n):
            if fabs(entries[i]) == WALL:
                entries[i] *= INFINITY
        return gradient, gradient - to_vector(self.reduced, self.n)


cdef class Curvature:
    def __init__(self, Py_ssize_t n):
        self.n = n
        self.memory = Workspace()
        self.sized = True

    cdef void renew(self) noexcept:
        self.deficit = 0

    cdef int refresh(self, Iterate at) except -1:
        return True

    cdef int update(self, Iterate at) except -1:
        return self.refresh(at)

    cdef int restart(self, Iterate at) except -1:
        return False

    cdef int adopt_hessian(self, Iterate at, AdaptiveDifferences differences) except -1:
        return False

    cdef int gradient(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        if at.model.gradient(out):
            return True
        for i in range(self.n):
            if isfinite(out[i]):
                continue
            if at.model.lower[i] == at.model.upper[i]:
                out[i] = 0
            elif (out[i] > 0 and at.trial[i] <= at.model.lower[i]
                  or out[i] < 0 and at.trial[i] >= at.model.upper[i]):
                out[i] = copysign(WALL, out[i])
            else:
                return False
        return True

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        raise NotImplementedError

    cdef int diagonal(self, Iterate at, double* out) except -1:
        return False

    cdef int factor(self, Iterate at, double shift) except -1:
        raise NotImplementedError

    cdef int factor_modified(self, Iterate at) except -1:
        cdef double shift = 0, least = 1e-12
        cdef Py_ssize_t i
        cdef int attempt
        for attempt in range(60):
            self.deficit = 0
            if self.factor(at, shift):
                return attempt < 2 or self.factor(at, 2 * shift)  # keep clear of singularity
            if attempt == 0 and self.diagonal(at, at.trial_gradient):  # idle between trials
                least = 0
                for i in range(self.n):
                    least = max(least, 1e-12 * fabs(at.trial_gradient[i])
                                / (1 if at.scale == NULL else at.scale[i] * at.scale[i]))
                least = least or 1e-12
            shift = max(least, 10 * shift, shift + 1.01 * self.deficit)
        return False

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        raise NotImplementedError

    cdef int newton_step(self, Iterate at, double* out) except -1:
        self.solve(at, at.reduced, out)
        scale(self.n, -1, out)
        return 0


cdef class JacobianCurvature(Curvature):
    def __init__(self, Py_ssize_t n, Py_ssize_t m):
        Curvature.__init__(self, n)
        self.m = m
        self.residuals = self.memory.doubles(m)
        self.row_work = self.memory.doubles(m)

    cdef int read_residuals(self, Iterate at) except -1:
        cdef Model model = at.model
        cdef const double* weights
        cdef Py_ssize_t i
        if model.objective != POWERS:
            copy(self.m, model.terms, self.residuals)
            return 0
        if self.row_factors == NULL:
            self.row_factors = self.memory.doubles(self.m)
        weights = model.lagrangian_weights(1, NULL)
        for i in range(self.m):
            self.row_factors[i] = sqrt(model.term_curvature(i))
            self.residuals[i] = weights[i] / self.row_factors[i] if self.row_factors[i] else 0
        return 0

    cdef int apply(self, Iterate at, const double* vector, double* out) except -1:
        raise NotImplementedError

    cdef int apply_transposed(self, Iterate at, const double* vector, double* out) except -1:
        raise NotImplementedError

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        self.apply(at, vector, self.row_work)
        return self.apply_transposed(at, self.row_work, out)


cdef class Direction:
    def __init__(self, Curvature curvature):
        self.curvature = curvature
        self.n = curvature.n
        self.memory = Workspace()
        self.scaled_gradient = self.memory.doubles(self.n)
        self.unscaled = self.memory.doubles(self.n)

    cdef int find(self, Iterate at, double radius, double* out) except -1:
        cdef Py_ssize_t i
        self.slope = self.decrease = NAN
        self.interior = True
        self.inner_steps = 0
        if at.scale == NULL:
            return self.compute(at, at.reduced, radius, out)
        for i in range(self.n):
            self.scaled_gradient[i] = at.reduced[i] / at.scale[i]
        if not self.compute(at, self.scaled_gradient, radius, out):
            return False
        for i in range(self.n):
            out[i] /= at.scale[i]
        return True

    cdef void renew(self) noexcept:
        pass

    cdef void hear(self, double ratio, double fraction) noexcept:
        pass

    cdef int compute(
        self, Iterate at, const double* gradient, double radius, double* out
    ) except -1:
        raise NotImplementedError

    cdef int product(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        at.model.tally.pulse()
        if at.scale == NULL:
            self.curvature.multiply(at, vector, out)
        else:
            for i in range(self.n):
                self.unscaled[i] = vector[i] / at.scale[i]
            self.curvature.multiply(at, self.unscaled, out)
            for i in range(self.n):
                out[i] /= at.scale[i]
        at.mask(out)
        return 0

    cdef int inverse(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        if at.scale == NULL:
            return self.curvature.solve(at, vector, out)
        for i in range(self.n):
            self.unscaled[i] = vector[i] * at.scale[i]
        self.curvature.solve(at, self.unscaled, out)
        for i in range(self.n):
            out[i] *= at.scale[i]
        return 0

    cdef int newton_step(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        self.curvature.newton_step(at, out)
        if at.scale != NULL:
            for i in range(self.n):
                out[i] *= at.scale[i]
        return 0


cdef double to_boundary(
    Py_ssize_t n, const double* point, const double* direction, double radius
) noexcept:
    cdef double size = sqrt(dot(n, direction, direction))
    if size == 0:
        return 0
    cdef double along = dot(n, point, direction) / size
    cdef double room = max(radius * radius - dot(n, point, point), 0)
    cdef double root = sqrt(along * along + room)
    return (room / (along + root) if along > 0 else root - along) / size
