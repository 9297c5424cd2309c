"""The line search: a bracket, a rule for the next trial in it, and a rule for acceptance."""

from libc.math cimport INFINITY, NAN, fabs, isfinite, sqrt

cdef enum:
    EXACT = 1
    GOLDSTEIN = 2
    WOLFE = 3
    STRONG_WOLFE = 4
    AT_ONCE = 6
    MOST_TRIALS = 40

cdef struct Sample:
    double t
    double f
    double slope


cdef class Ray:
    cdef double value(self, double length) except? -1:
        raise NotImplementedError

    cdef double slope(self) except? -1:
        raise NotImplementedError

    cdef double curvature(self) except? -1:
        return NAN

    cdef double predicted(self, double length, double slope) noexcept:
        return length * slope

    cdef double corner(self) noexcept:
        return INFINITY


cdef class PythonRay(Ray):
    """A ray from `function(length)`, which gives the value, the slope and the curvature."""

    cdef object function, last

    def __init__(self, function):
        self.function = function

    cdef double value(self, double length) except? -1:
        self.last = self.function(length)
        return self.last[0]

    cdef double slope(self) except? -1:
        return self.last[1]

    cdef double curvature(self) except? -1:
        return self.last[2]


cdef class LineSearch:
    def __init__(self, int order=1, int interpolation=4, int acceptance=WOLFE, double decrease=1e-4,
                 double flatness=0.9, double precision=1e-3, double lowest=-INFINITY):
        self.order, self.interpolation, self.acceptance = order, interpolation, acceptance
        self.decrease, self.flatness, self.precision = decrease, flatness, precision
        self.lowest = lowest

    cpdef void forget(self) noexcept:
        self.n_history = 0

    def along(self, Ray ray, double f, double slope, double first, double longest):
        return bool(self.search(ray, f, slope, first, longest))

    cdef int search(self, Ray ray, double f, double slope, double first, double longest) except -1:
        cdef Sample origin = Sample(0, f, slope), low = origin, before = origin, now = origin
        cdef Sample high = Sample(INFINITY, INFINITY, NAN), last = origin
        cdef double reference = highest_recent(self, f), t = min(first, longest)
        cdef double corner = NAN, width = INFINITY, earlier_width = INFINITY, guess, curvature
        cdef double growth
        cdef bint enough, noisy, slow
        self.trials = 0
        while self.trials < (2 * MOST_TRIALS if self.shortest > 0 else MOST_TRIALS):
            last, now = now, sample(self, ray, t)
            noisy = self.order >= 1 and fabs(now.f - f) <= self.noise
            if noisy:  # the trapezoid rule knows the change better than the values do
                enough = now.slope <= (2 * self.decrease - 1) * slope or t == corner
            else:
                enough = now.f < reference and (
                    now.f <= reference + self.decrease * ray.predicted(t, slope))
            if self.acceptance == AT_ONCE and now.f < INFINITY:
                return found(self, now)
            if enough and self.acceptance == EXACT and self.order == 0:
                return minimize_by_values(self, ray, origin, now, high, longest)
            if self.order == 0:  # that of the parabola through the origin
                now.slope = 2 * (now.f - f) / t - slope
            if self.order == 0 and low.t > 0 and now.f > low.f:
                # The values bracket a minimum, which the parabola's slope may never show.
                if t <= 2 * low.t:
                    break
                enough = False
            if enough and (t == corner or is_acceptable(self, ray, origin, now, noisy)):
                return found(self, now)
            if enough and (noisy or now.f <= low.f) and now.slope < 0:
                if t >= longest:
                    return found(self, now)
                before, low = low, now
            else:
                high = now
            guess = next_trial(self, origin, last, now, before, low, high, noisy)
            if self.order == 2 and enough:
                curvature = ray.curvature()
                if curvature > 0 and low.t < t - now.slope / curvature < high.t:
                    guess = t - now.slope / curvature
            if high.t == INFINITY:
                t = guess if guess > low.t else 10 * low.t
                # Where f is concave nothing shows where its minimum is, and a leap may pass it.
                growth = 4 if low.slope < before.slope and self.trials <= 4 else 100
                t = min(max(t, low.t + 0.01 * (low.t - before.t)), growth * low.t, longest)
                continue
            slow = high.t - low.t > 0.66 * earlier_width
            earlier_width, width = width, high.t - low.t
            if high.f == INFINITY:
                guess = low.t + width * (0.5 if low.t > 0 else 0.25 if self.trials < 4 else 0.05)
            elif not low.t < guess < high.t or slow:
                guess = low.t + 0.5 * width
            t = min(max(guess, low.t + 0.01 * width), high.t - (0.01 if enough else 0.1) * width)
            if low.t == 0 and corner != corner and self.trials >= 2:
                corner = ray.corner()
                if corner < high.t:  # else a variable would near its bound for ever
                    t = corner
                    continue
            if width <= max(self.shortest, 1e-10 * high.t) or low.t > 0 and self.trials >= 20 and (
                    width <= 0.01 * high.t):
                break
        if low.t == 0:
            return False
        return found(self, low if low.t == now.t else sample(self, ray, low.t))


cdef Sample sample(LineSearch rule, Ray ray, double t) except *:
    cdef Sample point = Sample(t, ray.value(t), NAN)
    rule.trials += 1
    if not isfinite(point.f):
        point.f = INFINITY
    elif rule.order >= 1:
        point.slope = ray.slope()
        if not isfinite(point.slope):
            point.f = INFINITY
    return point


cdef int found(LineSearch rule, Sample point) noexcept:
    rule.length, rule.f = point.t, point.f
    return point.f < INFINITY


cdef double highest_recent(LineSearch rule, double f) noexcept:
    cdef int i
    cdef double highest = f
    if rule.acceptance > 0:
        return f
    rule.history[rule.n_history % (1 - rule.acceptance)] = f
    rule.n_history += 1
    for i in range(min(rule.n_history, 1 - rule.acceptance)):
        highest = max(highest, rule.history[i])
    return highest


cdef bint is_acceptable(LineSearch rule, Ray ray, Sample origin, Sample now, bint noisy) noexcept:
    """For a step that already lowers the function enough."""
    if rule.acceptance == EXACT:
        return fabs(now.slope) <= rule.precision * -origin.slope
    if rule.acceptance == GOLDSTEIN:
        return noisy or now.f >= origin.f + (1 - rule.decrease) * ray.predicted(now.t, origin.slope)
    if rule.acceptance == WOLFE:
        return now.slope >= rule.flatness * origin.slope
    if rule.acceptance == STRONG_WOLFE:
        return fabs(now.slope) <= rule.flatness * -origin.slope
    return True


cdef double next_trial(LineSearch rule, Sample origin, Sample last, Sample now,
                       Sample before, Sample low, Sample high, bint noisy) noexcept:
    """Where the chosen model has its minimum; NaN or out of range if it has none."""
    cdef Sample left = before if high.t == INFINITY else low
    cdef Sample right = low if high.t == INFINITY else high
    if rule.interpolation == 1:
        return 2 * low.t if high.t == INFINITY else (low.t + high.t) / 2
    if rule.order == 0:
        return by_values(rule, origin, last, now)
    if rule.interpolation == 3 or noisy:
        return left.t + (right.t - left.t) * left.slope / (left.slope - right.slope)
    if rule.interpolation == 2:
        return quadratic(left, right)
    return cubic(left, right) if rule.interpolation == 4 else conic(left, right)


cdef double by_values(LineSearch rule, Sample origin, Sample last, Sample now) noexcept:
    if rule.interpolation == 5 and min(origin.f, now.f) > rule.lowest:
        return by_square_root(origin, now, rule.lowest)
    if rule.interpolation in (3, 4) and last.t > 0 and last.f < INFINITY:
        if rule.interpolation == 3:
            return parabola(origin, last, now)
        return cubic_through(origin, last, now)
    return quadratic(origin, now)


cdef double quadratic(Sample a, Sample b) noexcept:
    cdef double h = b.t - a.t, excess = (b.f - a.f) / h - a.slope
    return a.t - 0.5 * h * a.slope / excess if excess > 0 else NAN


cdef double cubic(Sample a, Sample b) noexcept:
    cdef double h = b.t - a.t, z = a.slope + b.slope - 3 * (b.f - a.f) / h
    cdef double size = max(fabs(z), fabs(a.slope), fabs(b.slope))
    cdef double w = size * sqrt((z / size) ** 2 - (a.slope / size) * (b.slope / size))
    return a.t + h * (w + z - a.slope) / (b.slope - a.slope + 2 * w)


cdef double conic(Sample a, Sample b) noexcept:
    """f is a parabola in t / (1 - horizon t); `stretch` is that variable over t at b."""
    cdef double h = b.t - a.t, mean = (b.f - a.f) / h
    cdef double stretch = (mean - sqrt(mean * mean - a.slope * b.slope)) / a.slope
    cdef double vertex = -a.slope * stretch * h / (b.slope / (stretch * stretch) - a.slope)
    return a.t + vertex / (1 + vertex * (1 - 1 / stretch) / h) if stretch > 0 else NAN


cdef double parabola(Sample a, Sample b, Sample c) noexcept:
    cdef double first = (b.f - a.f) / (b.t - a.t)
    cdef double second = ((c.f - b.f) / (c.t - b.t) - first) / (c.t - a.t)
    return (a.t + b.t - first / second) / 2 if second > 0 else NAN


cdef double cubic_through(Sample origin, Sample a, Sample b) noexcept:
    cdef double at_a = ((a.f - origin.f) / a.t - origin.slope) / a.t
    cdef double at_b = ((b.f - origin.f) / b.t - origin.slope) / b.t
    cdef double third = (at_b - at_a) / (b.t - a.t), second = at_a - third * a.t
    return -origin.slope / (second + sqrt(second * second - 3 * third * origin.slope))


cdef double by_square_root(Sample origin, Sample now, double lowest) noexcept:
    """sqrt(f - lowest) as a parabola: its first root, or else its vertex."""
    cdef double root = sqrt(origin.f - lowest), slope = origin.slope / (2 * root)
    cdef double curvature = ((sqrt(now.f - lowest) - root) / now.t - slope) / now.t
    cdef double discriminant = slope * slope - 4 * curvature * root
    if discriminant >= 0:
        return 2 * root / (sqrt(discriminant) - slope)
    return -slope / (2 * curvature)


cdef int minimize_by_values(
    LineSearch rule, Ray ray, Sample origin, Sample best, Sample right, double longest
) except -1:
    """An exact search without slopes: close in on the lowest of three points."""
    cdef Sample left = origin, now = best, last = origin
    cdef double t, near, side, width = INFINITY, earlier_width = INFINITY
    while rule.trials < 2 * MOST_TRIALS:
        near = rule.precision * best.t / 2
        if right.t - left.t <= 4 * near or best.t >= longest and best.t - left.t <= 2 * near:
            break
        if rule.interpolation == 1:
            t = NAN
        elif rule.interpolation == 3 and right.f < INFINITY:
            t = parabola(left, best, right)
        else:
            t = by_values(rule, origin, last if now.t == best.t else now, best)
        if right.t == INFINITY and best.t < longest:
            t = min(max(t, 1.5 * best.t), 100 * best.t) if t > best.t else 2 * best.t
        elif right.t == INFINITY:
            t = best.t - near
        elif (not left.t < t < right.t or fabs(t - best.t) < near
              or right.t - left.t > 0.66 * earlier_width):
            side = right.t - best.t if right.t - best.t > best.t - left.t else left.t - best.t
            t = best.t + side * (near / fabs(side) if fabs(t - best.t) < near else 0.382)
        earlier_width, width = width, right.t - left.t
        last, now = now, sample(rule, ray, min(t, longest))
        if now.f < best.f:
            if now.t > best.t:
                left = best
            else:
                right = best
            best = now
        elif now.t > best.t:
            right = now
        else:
            left = now
    return found(rule, best if best.t == now.t else sample(rule, ray, best.t))
