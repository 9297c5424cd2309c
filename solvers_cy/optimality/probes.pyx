"""Derivatives vanish at more than minima: at saddles and inflections, on asymptotes and plateaus.

A trial point is brought back to the active constraints by chord steps, and is judged by the
Lagrangian, which makes up for the deviation that is left.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport SQUARES, Model
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport clear, dot
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.second_order cimport SecondOrder
from solvers_cy.optimality.thresholds cimport PRECISION, RUN_OFF

cdef const double SIGNIFICANT = 10  # times the noise: a change of f that is surely real
cdef const double RESTORED = 1e-9  # a relative violation that buys no decrease worth the margin
# Enough for a large decrease: the method restores the rest.
cdef const double NEARLY_RESTORED = 1e-4
cdef int MOST_CORRECTIONS = 10, MOST_PROJECTIONS = 8
cdef double SHORTENING = 16, LENGTHENING = 30  # between trials along a direction
# Lengths of trials, in the variables' sizes. A change by all its size may land a variable on a
# pole at 0, and chord steps seldom find back to curved constraints from so far.
cdef double LONGEST = 0.9, ON_CONSTRAINTS = 0.1, SHORTEST = 1e-9
cdef tuple FURTHER = (5, 100)
cdef const double MODEL_ERROR = 3  # the factor within which a rise agrees with the quadratic model
cdef const double WEAK = 1e-3  # curvature over the variables' sizes, as a share of f's variation
cdef const int MOST_FLAT_VARIABLES = 5
cdef const double LEADING_SHARE = 0.03  # of the largest relative component of a step
# On an asymptote Newton's step is a fair share of the way so far: 1 in 745 for exp(-x) where that
# underflows. Near a minimum, however flat, it shrinks to nothing beside that way.
cdef double LEAST_TRAVEL = 0.9, MOST_TRAVEL = 1000
cdef const double PLATEAU_SHARE = 1e-5  # of the whole decrease: a change that counts as none
cdef const double DEPENDENT_FORCE = 1e3  # times the objective's: the constraints' forces cancel
cdef const double NOISE_SPACING = 1e-10  # relative; over it, curvature is below rounding
# Near the steps of finite differences, whose noise counts.
cdef const double DIFFERENCE_SPACING = 1e-6
cdef const double SHORT_TRIAL = 0.01  # of the variables' sizes: an obstacle so near is at the point
cdef const double FIRST_WAY_BACK = 0.1  # of the way to the start: a plateau is still level there
cdef tuple TOWARDS_ZERO = (0.2, 0.5, 0.75, 0.9, 0.97, 0.99, 0.999, 1 - 1e-4, 1 - 1e-6, 1 - 1e-9)
cdef tuple OUTWARDS = (0.25, 1, 2, 4, 8, 16, 128, 1024)
cdef tuple WAY_BACK = (0.3, 0.5, *[1 - 2 ** (-k / 2) for k in range(3, 21)])


@cython.final
cdef class Probes:
    def __init__(self, KktPoint point):
        self.point, self.memory = point, Workspace()
        self.trial, self.direction = self.memory.doubles(point.n), self.memory.doubles(point.n)
        self.deviations = self.memory.doubles(point.model.function.m * point.has_rows)

    cdef void begin(self, SecondOrder second) noexcept:
        """Estimate what rounding the point and the model's terms does to f."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        cdef double linear = 0, quadratic = 0
        for i in range(point.n):
            linear += fabs(point.residual[i] * point.x[i])
            quadratic += second.diagonal[i] * point.x[i] * point.x[i]
        self.noise = DBL_EPSILON * (4 * fabs(point.f) + linear + 2 * DBL_EPSILON * quadratic)
        if point.model.objective == SQUARES:
            self.noise += DBL_EPSILON * sqrt(2 * point.f) * sqrt(quadratic)
        for i in range(point.model.function.m * point.has_rows):
            self.noise += fabs(point.weights[i]) * point.row_noise[i]
        self.noise = max(self.noise, self.known_noise,
                         point.history.vanishing_decrease(point.f, point.optimality))
        self.second, self.rounding, self.noise_is_measured = second, self.noise, False
        self.noise = max(self.noise, point.history.noise)
        if point.history.differences is not None:
            self.noise_is_measured = point.history.differences.is_noisy
        self.flat_variables, self.open_direction, self.hint = [], None, None
        self.is_asymptote, self.is_plateau, self.margin, self.obstacle = False, False, 0, -1

    cdef int measure_noise(self) except -1:
        """The median third difference of values so close that a smooth function has none."""
        cdef KktPoint point = self.point
        cdef double values[8]
        cdef double spacing = (
            NOISE_SPACING if point.model.function.exact_gradients else DIFFERENCE_SPACING)
        cdef Py_ssize_t i, k
        if self.noise_is_measured or point.is_minimax:  # a maximum has kinks at any distance
            return 0
        self.noise_is_measured = True
        for k in range(8):
            scatter(point.n, 5, self.trial)
            point.mask(self.trial)
            for i in range(point.n):
                self.trial[i] = point.x[i] + (k + 1) * spacing * fabs(point.x[i]) * self.trial[i]
            values[k] = point.model.value_only(self.trial)
        differences = sorted([
            fabs(values[k + 3] - 3 * values[k + 2] + 3 * values[k + 1] - values[k])
            for k in range(5)])
        if sum(differences) < INFINITY:
            self.noise = max(self.noise, differences[2] / 2)
        return 0

    cdef double tolerance(self) noexcept:
        return max(self.margin, SIGNIFICANT * self.noise)

    cdef double unit_length(self, const double* direction, double least_size) noexcept:
        """The multiple of a direction that changes some variable by its size, and none by more."""
        cdef double largest = 0
        cdef Py_ssize_t i
        for i in range(self.point.n):
            largest = max(largest, fabs(direction[i]) / max(self.point.size(i), least_size))
        return 1 / largest

    cdef bint place(self, const double* direction, double length) noexcept:
        """Set the trial, within the bounds. False if that leaves the point where it is."""
        cdef Model model = self.point.model
        cdef const double* x = self.point.x
        cdef Py_ssize_t i
        cdef bint moves = False
        cdef double wanted
        self.is_clipped = False
        for i in range(model.n):
            wanted = x[i] + length * direction[i]
            self.trial[i] = min(max(wanted, model.lower[i]), model.upper[i])
            self.is_clipped |= self.trial[i] != wanted
            moves |= self.trial[i] != x[i]
        return moves

    cdef double trial_value(self) except? -1:
        """A probe goes where no method would, and a Python function may object to that."""
        try:
            return self.point.model.value_only(self.trial)
        except (ArithmeticError, ValueError, RuntimeWarning):
            return INFINITY

    cdef double change_at(self, const double* direction, double length, bint restores) except? -1:
        """Infinite where no feasible trial is found. Unless it `restores` in any case, a rise of
        the Lagrangian is believed at once."""
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t n_terms = model.n_terms
        cdef double change, deviation, f = INFINITY, earlier_change = INFINITY, earlier = INFINITY
        cdef double remainder, tolerance = self.tolerance()
        if not self.place(direction, length):
            return INFINITY
        for _ in range(MOST_CORRECTIONS):
            f = self.trial_value()
            if f == INFINITY or not point.has_rows:
                return f - point.f
            change = point.weighted_change(0, model.function.m) + (
                0 if point.is_minimax else f - point.f)
            deviation = point.deviation(self.deviations)
            if earlier < INFINITY:  # the corrections converge linearly, and so does their effect
                remainder = 2 * fabs(change - earlier_change) * deviation / earlier
                if change - remainder > -tolerance or (
                        change + SIGNIFICANT * (remainder + tolerance) < 0
                        and deviation < min(NEARLY_RESTORED, 0.5 * earlier)
                        and self.violated_row(False) < 0):
                    return change
            elif change > tolerance and not restores:
                return change
            if deviation <= RESTORED or deviation > 0.5 * earlier or not self.second.correct(
                    self.deviations, self.trial):
                break
            earlier, earlier_change = deviation, change
        if not self.keeps_constraints():
            self.obstacle = self.violated_row(False)
            return INFINITY
        return f - point.f + max(point.weighted_change(n_terms, model.function.m), 0)

    cdef bint keeps_constraints(self) noexcept:
        return self.violated_row(True) < 0

    cdef Py_ssize_t violated_row(self, bint active_too) noexcept:
        """One that the trial violates more than the point does, or -1."""
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t j, row
        cdef double allowed
        for j in range(model.n_constraints):
            row = model.n_terms + j
            allowed = RESTORED * point.reach[row] + SIGNIFICANT * point.row_noise[row] + max(
                model.constraint_lower[j] - point.values[row],
                point.values[row] - model.constraint_upper[j], 0)
            if point.excess(row) > allowed and (active_too or point.place[row] < 0):
                return row
        return -1

    cdef int trend(self, const double* direction, double length, bint restores=True) except -1:
        cdef KktPoint point = self.point
        self.change = self.change_at(direction, length, restores)
        if self.change == INFINITY:
            return BLOCKED
        if self.change > self.tolerance():
            return RISING
        if self.tolerance() < -self.change < PRECISION * fabs(point.f) and (
                not self.noise_is_measured):
            self.measure_noise()
            self.change = self.change_at(direction, length, restores)
        return LOWER if -self.change > self.tolerance() else LEVEL

    cdef int along_newton_step(self) except -1:
        """For a point whose Newton step promises more than the margin."""
        cdef double length = 1
        cdef int trend
        while 2 * length * self.second.decrease > self.tolerance():
            trend = self.trend(self.second.step, length, False)
            if trend == LOWER:
                return True
            length = min(length / SHORTENING, self.unit_length(self.second.step, 1))
            if length < DBL_EPSILON * self.unit_length(self.second.step, 0):
                break
        return False

    cdef int along_flat_directions(self) except -1:
        cdef const double* direction
        cdef double unit, wide
        cdef int k, trend
        for k in range(self.second.n_flat):
            direction = self.second.flat_directions + k * self.point.n
            unit, wide = self.unit_length(direction, 0), self.unit_length(direction, 1)
            trend = self.both_ways(direction, unit) if unit < INFINITY else BLOCKED
            # Variables that are tiny may be zeros in disguise.
            if trend != LOWER and 1000 * unit < wide < INFINITY:
                trend = self.both_ways(direction, wide)
            if trend == LOWER:
                return True
            if trend == LEVEL and k == self.second.generic:  # then so are all the others
                break
        return False

    cdef int both_ways(self, const double* direction, double unit) except -1:
        """LOWER; LEVEL if f stays within the tolerance at the first length; else RISING."""
        cdef KktPoint point = self.point
        cdef double length = (ON_CONSTRAINTS if point.n_active else LONGEST) * unit
        cdef double rise, travel = fabs(self.travel_along(direction))
        cdef int trend = self.compare_ways(direction, length, True)
        # Any noisy function is level over a tiny trial, which is no reason to look far away.
        if trend == LEVEL and SHORT_TRIAL * self.unit_length(direction, 0) <= length < travel and (
                travel < INFINITY and not point.n_active):
            return LOWER if self.compare_ways(direction, travel, True) == LOWER else LEVEL
        while trend in (RISING, BLOCKED) and length > SHORTEST * unit:
            # A constraint that the point is on blocks a short trial as it does a long one.
            if trend == BLOCKED and self.obstacle >= 0 and point.is_on_constraint(
                    self.obstacle) and length < SHORT_TRIAL * unit:
                break
            length, rise = length / SHORTENING, self.rise
            trend = self.compare_ways(direction, length, False)
            if trend == LEVEL or trend == RISING and self.fall > -SIGNIFICANT * self.noise and (
                    rise < INFINITY and 0.5 < SHORTENING ** 2 * self.rise / rise < 2):
                return RISING  # a rise of second order leaves no room for a fall further in
        return trend if trend in (LEVEL, LOWER) else RISING

    cdef int compare_ways(self, const double* direction, double length, bint follows) except -1:
        """LOWER or BLOCKED if one way is; LEVEL if what they show is negligible; else RISING."""
        cdef double ahead, fall, rise, least = self.negligible()
        if dot(self.point.n, self.point.residual, direction) > 0:
            length = -length
        if self.trend(direction, length) == LOWER:
            return LOWER
        ahead = self.change
        if self.trend(direction, -length) == LOWER:
            return LOWER
        self.fall = fall = min(ahead, self.change)
        self.rise = rise = max(ahead, self.change)
        # A variable's size is only a guess, so a slight or one-sided fall is followed up.
        cdef bint is_one_sided = self.open_direction is None and (
            INFINITY > rise > 100 * (self.noise + fabs(fall)))
        if follows and fall <= least and (is_one_sided or fall < -SIGNIFICANT * self.noise) and (
                self.follow(direction, length if fall == ahead else -length, is_one_sided)):
            return LOWER
        if rise <= least or rise == INFINITY and fall <= least and not follows:
            return LEVEL
        return BLOCKED if rise == INFINITY else RISING

    cdef int follow(self, const double* direction, double length, bint is_one_sided) except -1:
        """True if f is lower further on."""
        for factor in FURTHER:
            if self.trend(direction, factor * length) == LOWER:
                return True
            if self.change > factor * factor * self.negligible():
                break
            is_far = 2 * factor * fabs(length) >= self.unit_length(direction, 0)
            if is_one_sided and is_far and not self.is_clipped and self.keeps_constraints():
                self.open_direction = length * to_vector(direction, self.point.n)
        return self.keeps_falling(direction, factor * length)

    cdef int keeps_falling(self, const double* direction, double length) except -1:
        """After a trial of this length: whether a fall within the tolerance grows beyond it."""
        cdef double earlier = -SIGNIFICANT * self.noise
        while self.change < 2 * earlier:
            earlier, length = self.change, LENGTHENING * length
            if self.trend(direction, length) == LOWER:
                return True
        return False

    cdef double negligible(self) noexcept:
        """A rise that the error of a computed direction explains."""
        return max(self.tolerance(), SHORTEST * self.point.scale)

    cdef double travel_along(self, const double* direction) noexcept:
        """The way from the start in multiples of a direction, by the variable that leads it.

        Infinite if a bound is ahead of that variable.
        """
        cdef KktPoint point = self.point
        cdef double travel = INFINITY, leading = 0
        cdef Py_ssize_t i
        for i in range(point.n):
            if fabs(direction[i]) > leading * point.size(i):
                leading = fabs(direction[i]) / point.size(i)
                travel = (point.x[i] - point.history.start[i]) / direction[i]
                if point.room(i, point.x[i] - point.history.start[i]) < INFINITY:
                    travel = INFINITY
        return travel

    cdef int beyond_newton_step(self) except -1:
        """Look past Newton's point until f rises: at an inflection, or by a pole, it does not."""
        cdef KktPoint point = self.point
        cdef double* step = self.second.step
        cdef double decrease = self.second.decrease, travel = self.travel_along(step)
        if not 0 < decrease <= self.tolerance():  # a larger one was tried already
            return False
        self.obstacle = -1
        cdef int trend = self.outwards(step, decrease)
        # What is left of the step in a stiff variable can hide the course of a weak one.
        if trend == RISING and decrease * self.unit_length(step, 0) ** 2 < (
                WEAK * point.variation) and self.keep_leading_part():
            step = self.direction
            trend = self.outwards(step, decrease)
        if trend in (LEVEL, BLOCKED) and LEAST_TRAVEL < travel < MOST_TRAVEL:
            trend = self.trend(step, travel) if trend == LEVEL else trend  # as far again
            if trend in (LEVEL, BLOCKED) and self.is_level_only_here(step, travel):
                self.open_direction = to_vector(step, point.n)
                # Chord steps fail on a long way, which is no obstacle once the point has run off.
                self.is_asymptote = trend == LEVEL or self.obstacle < 0 and point.n_active and (
                    point.largest > RUN_OFF * point.history.first_size)
        return trend == LOWER

    cdef int is_level_only_here(self, const double* step, double travel) except -1:
        """False in a valley of minima, where Newton's step is only a rounding error."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        cdef double terms = 0
        if not point.n_active:
            return fabs(self.change_at(step, -travel, False)) > self.tolerance()
        for i in range(point.n):  # the way back may be too curved to follow
            terms += point.magnitudes[i] * fabs(step[i])
        return -dot(point.n, point.residual, step) > PRECISION * terms

    cdef bint keep_leading_part(self) noexcept:
        """Set `direction` to the large components of Newton's step; false if no others matter."""
        cdef double* step = self.second.step
        cdef double unit = self.unit_length(step, 0)
        cdef double dropped = 0  # of the decrease
        cdef Py_ssize_t i
        for i in range(self.point.n):
            self.direction[i] = (
                step[i] if fabs(step[i]) * unit > LEADING_SHARE * self.point.size(i) else 0)
            dropped += self.second.diagonal[i] * (step[i] - self.direction[i]) ** 2
        return dropped > LEADING_SHARE * self.second.decrease

    cdef int outwards(self, const double* direction, double decrease) except -1:
        """The first length is one at which the curvature of a minimum clearly shows."""
        cdef double longest = LONGEST * self.unit_length(direction, 1)
        cdef double length = min(max(10, sqrt(100 * self.tolerance() / decrease)), longest)
        cdef int trend = self.trend(direction, length)
        while trend == LEVEL and length < longest:
            length = min(LENGTHENING * length, longest)
            trend = self.trend(direction, length)
        if trend == LEVEL and self.change < -SIGNIFICANT * self.noise and self.follow(
                direction, length, False):
            return LOWER
        if trend in (LEVEL, LOWER) or (
                self.change < MODEL_ERROR * decrease * length * length and length < longest):
            return trend
        # The rise is not that of the quadratic model, so the trial may have jumped over a dip.
        return LOWER if self.both_ways(direction, length / SHORTENING) == LOWER else trend

    cdef int along_flat_variables(self) except -1:
        """A variable that f no longer feels, as in exp(-x) far out, may have passed the minimum."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i, n_tried = 0
        cdef double size, faint = 100 * self.tolerance()
        cdef int trend
        cdef bint is_level
        if self.second.is_complete and not point.model.function.exact_hessians:
            faint = max(faint, SIGNIFICANT * self.second.uncertainty() * point.scale)
        clear(point.n, self.direction)
        for i in range(point.n):
            size = max(fabs(point.x[i]), 1)
            if point.held[i] or point.coupled[i] or not size * (
                    point.magnitudes[i] + size * self.second.diagonal[i]) <= faint:
                continue
            is_level = False
            for self.direction[i], lengths in (
                    (-point.x[i], TOWARDS_ZERO), (size, OUTWARDS), (-size, OUTWARDS)):
                trend = self.through(lengths)
                if trend == LOWER:
                    return True
                is_level |= trend == LEVEL and lengths is OUTWARDS
            if not is_level and self.both_ways(self.direction, 1 / SHORTENING) == LOWER:
                return True
            self.direction[i] = 0
            if is_level:
                self.flat_variables.append(i)
            n_tried += 1
            if n_tried == MOST_FLAT_VARIABLES:
                break
        return False

    cdef int through(self, tuple lengths) except -1:
        """LOWER if f is so before it rises; else the trend at the first of the lengths."""
        cdef int trend, first = -1
        for length in lengths:
            trend = self.trend(self.direction, length)
            if trend == LOWER:
                return LOWER
            first = trend if first < 0 else first
            if trend != LEVEL:
                return first
        if lengths is OUTWARDS and self.keeps_falling(self.direction, length):
            return LOWER
        return first

    cdef int towards_start(self) except -1:
        """A long step may have left the objective's features behind."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        cdef double f, least, level = PLATEAU_SHARE * fabs(point.history.first_f - point.f)
        cdef double slope = 0, curvature = 0
        for i in range(point.n):
            self.direction[i] = point.history.start[i] - point.x[i]
            slope += point.magnitudes[i] * fabs(self.direction[i])
            curvature += self.second.diagonal[i] * self.direction[i] ** 2
        if not (slope < level and (curvature < level or self.second.n_flat)):
            return False
        self.place(self.direction, FIRST_WAY_BACK)
        f = self.trial_value()
        if not f - point.f <= level:
            return False
        if fabs(f - point.f) < PLATEAU_SHARE * fabs(point.f):  # a distant start must not hide f
            level = min(level, PLATEAU_SHARE * fabs(point.f))
        self.is_plateau, least = fabs(point.f) > level, point.f - max(level, self.tolerance())
        for share in WAY_BACK:
            self.place(self.direction, share)
            if self.trial_value() < least:
                if self.keeps_constraints():
                    return True
                if self.hint is None:
                    self.hint = to_vector(self.trial, point.n)
        return False

    cdef int past_dependent_constraints(self) except -1:
        """Where constraints touch, their tangents may close a way that is open."""
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Py_ssize_t k, i
        cdef double promise, violation = INFINITY
        if not point.constraint_force > DEPENDENT_FORCE * point.objective_force > (
                DEPENDENT_FORCE * self.tolerance()):
            return False
        clear(point.n, self.direction)
        for k in range(point.jacobian.size):
            if point.jacobian.rows[k] < point.model.n_terms:
                i = point.jacobian.columns[k]
                self.direction[i] -= (point.weights[point.jacobian.rows[k]]
                                      * point.jacobian.values[k] * point.size(i) ** 2)
        self.place(self.direction, 0.1 * self.unit_length(self.direction, 0))
        promise = point.f - model.value(self.trial)
        # Newton's way back to the constraints keeps most of the gain only if the way is open.
        for k in range(MOST_PROJECTIONS):
            if not point.f - model.value(self.trial) > max(0.5 * promise, self.tolerance()):
                return False
            if self.keeps_constraints():
                return True
            if k % 2 == 0:
                if model.violation() > 0.5 * violation:
                    return False
                violation = model.violation()
            if not self.project_on_worst_row():
                return False
        self.hint = to_vector(self.trial, point.n)
        return False

    cdef int project_on_worst_row(self) except -1:
        """Newton's step from the trial, with the derivatives there. False if there is none."""
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef double* normal = self.direction
        cdef Py_ssize_t i, row, worst = model.n_terms
        cdef double slope = 0
        for row in range(model.n_terms, model.function.m):
            worst = row if point.excess(row) > point.excess(worst) else worst
        cdef double excess = point.excess(worst)
        clear(model.function.m, self.deviations)
        self.deviations[worst] = (
            1 if model.terms[worst] < model.constraint_lower[worst - model.n_terms] else -1)
        if not model.weighted_gradient(self.deviations, normal):
            return False
        for i in range(point.n):
            if self.trial[i] == (model.upper[i] if normal[i] > 0 else model.lower[i]):
                normal[i] = 0
            slope += (normal[i] * point.size(i)) ** 2
        for i in range(point.n if slope > 0 else 0):
            self.trial[i] = min(max(self.trial[i] + excess / slope * normal[i] * point.size(i) ** 2,
                                    model.lower[i]), model.upper[i])
        return slope > 0
