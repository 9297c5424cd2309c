"""Whether a feasible point is a minimum: its KKT residuals, then curvature, then probes."""

cimport cython
from libc.math cimport INFINITY, fabs, isnan, sqrt

from solvers_cy.common.gate cimport POWERS, SQUARES
from solvers_cy.core.memory cimport doubles_of, to_vector
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport copy
from solvers_cy.derivatives.adaptive_differences cimport AdaptiveDifferences
from solvers_cy.optimality.asymptotes cimport follows_asymptote, has_run_off, lost_variables
from solvers_cy.optimality.decision cimport (
    ASYMPTOTE, DECREASE_SMALL, DENSE, EQUATIONS, FLAT_FIT, GRADIENT_SMALL, LINEAR, LOWER_POINT,
    NO_PROGRESS, NOISY, NONSMOOTH, PRODUCTS, SPARSE, STEP_SMALL, UNBOUNDED)
from solvers_cy.optimality.history cimport (
    BY_DECREASE, BY_GRADIENT, BY_STEP, NO_CRITERION, Criterion, Estimate, History, size_of)
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.probes cimport Probes
from solvers_cy.optimality.proposal cimport AT_START, STALLED, TOLERANCE, Proposal
from solvers_cy.optimality.second_order cimport SecondOrder
from solvers_cy.optimality.thresholds cimport (
    NEARBY, PRECISION, RUN_OFF, RUNAWAY, objective_scale, stationarity_error)

from solvers_cy.optimality.dense_hessian import DenseSecondOrder
from solvers_cy.optimality.second_order import KrylovSecondOrder

# Second derivatives by differences may take this share of the solve's evaluations, and in any
# case the lesser of so many gradients and evaluations, which nobody would miss.
cdef double BUDGET_SHARE = 0.2, FREE_GRADIENTS = 30, FREE_VALUES = 250
# Of $TOLG times the objective's scale: what may be left to gain.
cdef const double ALLOWED_SHARE = 0.1
# The ratio of two steps; at an inflection it is about 0.5.
cdef const double FAST_CONVERGENCE = 0.01
cdef const double STRONG_CURVATURE = 1e-3  # of the objective's variation, over the variables' sizes
cdef const int MOST_OBSTACLES = 8  # constraints with no multiplier that are made active in turn
cdef const long FIRST_STEPS = 4  # in which a solve may not have seen f vary
cdef const double NO_EFFECT = 1e-20  # of the largest effect on f, and so far below its rounding
cdef const double LEAST_TOLERANCE = 1e-12  # in place of a $TOLG that rounding would not let be met
cdef const double UNSEEN_SHARE = 1e-4  # of the curvature: f has varied too little to show its scale
# Of Newton's predicted decrease: a smaller gain refutes the prediction.
cdef const double LEAST_GAIN = 0.1
# Finite differences are good to about 1e-8, so they cannot find this share of the gain.
cdef const double DIFFERENCE_GAIN = 1e-9
cdef const double DIFFERENCE_DISTANCE = 1e-4  # relative; the square root of that precision
# Of f's variation; a second difference with a relative step of 2e-5 magnifies noise 1e9 times.
cdef const double NOISE_SHARE = 1e-11
cdef const double LOUDEST_NOISE = 0.01  # likewise, with steps that are chosen for the noise
# Times the noise: a decrease that the errors of such differences may feign, if no trial shows it.
cdef const double NOISY_DECREASE = 300
cdef const double ROUNDED_STEP = 1e-14  # of a variable's size: a step that is only rounding
cdef const double FELT_CHANGE = 0.01  # of a variable's size: a change that any useful model feels


@cython.final
cdef class ConvergenceTest:
    def __init__(self, History history):
        self.history, self.model, self.tolerances = history, history.model, history.tolerances
        self.point = KktPoint(history)
        self.probes, self.second_orders = Probes(self.point), [None] * (EQUATIONS + 1)

    cdef int runaway(self, int decision, direction) except -1:
        cdef KktPoint point = self.point
        if direction is None:
            direction = point.proposal.x - to_vector(self.history.start, point.n)
            if decision == UNBOUNDED:  # a long last step also carries variables that play no part
                lengths = abs(direction)  # as shares of the longest, since f may be near overflow
                effect = lengths / lengths.max() * to_vector(point.magnitudes, point.n)
                direction[effect < NO_EFFECT * effect.max()] = 0
        self.verdict.direction = direction
        return decision

    cdef int lower_point(self) except -1:
        self.verdict.lower_point = self.model.within_bounds(
            to_vector(self.probes.trial, self.model.n))
        return LOWER_POINT

    cdef SecondOrder second_order(self, int form):
        second = self.second_orders[form]
        if second is None:
            if form == SPARSE:  # a small problem should not wait for the sparse factors to load
                from solvers_cy.sparse.second_order import SparseSecondOrder as make
            else:
                make = (DenseSecondOrder if form == DENSE else
                        KrylovSecondOrder if form == PRODUCTS else SecondOrder)
            second = self.second_orders[form] = make(self.point)
        return second

    cdef double budget(self) noexcept:
        """The gradients that second derivatives by differences may take."""
        cdef History history = self.history
        cdef double spent = self.model.tally.values - history.first_values - history.test_values
        cdef double cost = 1
        if self.model.function.exact_hessians:
            return INFINITY
        if not self.model.function.exact_gradients:  # a pattern may have made it less than 2 n
            cost = 2 * min(self.model.n, spent / max(history.n_steps, 1)) + 1
        return max((BUDGET_SHARE * spent - history.test_values) / cost,
                   min(FREE_GRADIENTS, FREE_VALUES / cost))

    cdef SecondOrder examine(self, double budget):
        cdef SecondOrder second = self.second_order(self.form)
        second.examine(budget)
        if self.form == DENSE and not second.is_complete and not self.point.n_active:
            second = self.second_order(PRODUCTS)
            second.examine(budget)
        self.probes.begin(second)
        return second

    cdef SecondOrder examine_differences(self):
        """Whatever refines the differences, as their Hessian does, also changes the gradient."""
        cdef AdaptiveDifferences differences = self.history.differences
        cdef bint has_stalled = self.point.proposal.stop == STALLED and self.point.optimality > 0
        cdef long n_sweeps = differences.n_sweeps
        self.model.value(self.point.x)
        if has_stalled or differences.is_noisy:
            if differences.refine(has_stalled) and has_stalled:
                differences.refine(True)
        self.history.noise = differences.noise(self.point.lagrangian_weights())
        if differences.n_sweeps != n_sweeps:
            self.reload()
            n_sweeps = differences.n_sweeps
        cdef SecondOrder second = self.examine(self.budget())
        if second.n_flat and second.is_complete and not (
                differences.is_second_order and differences.drift == 0):
            self.model.value(self.point.x)  # where f is so flat, the errors of a nearby point count
            differences.differentiate(True)
            second = self.examine(INFINITY)
        if differences.n_sweeps == n_sweeps or differences.hessian_cost() > 0:
            return second
        self.reload()
        return self.examine(self.budget())

    cdef int reload(self) except -1:
        cdef Proposal proposal = self.point.proposal
        if not self.point.has_rows:
            proposal.gradient = self.model.gradient_at(proposal.x)
        self.point.load(proposal)
        if not self.point.has_rows:
            proposal.optimality = self.point.optimality
        return 0

    cdef int optimality(self) except -1:
        cdef KktPoint point = self.point
        cdef Proposal proposal = point.proposal
        cdef double tolerance = max(self.tolerances.gradient, LEAST_TOLERANCE)
        if self.form in (NONSMOOTH, LINEAR):
            self.probes.begin(self.second_order(self.form))
        if self.form == NONSMOOTH:
            return self.nonsmooth_optimality()
        if self.form == LINEAR:
            is_optimal = max(point.error, self.reduced_cost_error()) <= tolerance and (
                point.gap <= self.allowed() + 10 * self.probes.noise)
            return GRADIENT_SMALL if is_optimal else NO_PROGRESS
        # The gradient of a noisy objective is not small even at its minimum: only curvature tells.
        if proposal.stop == AT_START and not (
                point.error <= sqrt(tolerance) or self.probes.known_noise > 0
                or point.optimality <= tolerance * max(fabs(point.f), 1)):
            return NO_PROGRESS
        if self.history.differences is not None and proposal.stop != AT_START:
            self.model.value(point.x)
            if self.history.differences.finds_kink():  # second differences mean nothing there
                return NO_PROGRESS
        cdef int decision = self.smooth_optimality(
            self.examine(self.budget()) if self.history.differences is None
            else self.examine_differences())
        # A method that has stalled may have left its multipliers behind.
        if decision == NO_PROGRESS and proposal.stop == STALLED and (
                self.probes.second.refit_multipliers()):
            decision = self.smooth_optimality(self.examine(self.budget()))
        # More evaluations now cost less than another method would.
        if decision == NO_PROGRESS and proposal.stop == STALLED and (
                not self.probes.second.is_complete and self.form == DENSE):
            decision = self.smooth_optimality(self.examine(INFINITY))
        return decision

    cdef double reduced_cost_error(self) noexcept:
        """The stationarity error of a linear program, which has no curvature to show a variable's
        unit. There a variable is as large as it must be to matter in one of its rows."""
        cdef KktPoint point = self.point
        cdef double* sizes = self.probes.direction
        cdef Py_ssize_t i, k, row
        cdef double error = 0
        for i in range(point.n):
            sizes[i] = point.room(i, -point.residual[i])
        for k in range(point.jacobian.size if point.has_rows else 0):
            row, i = point.jacobian.rows[k], point.jacobian.columns[k]
            if row >= self.model.n_terms and point.jacobian.values[k] != 0:
                sizes[i] = min(sizes[i], point.reach[row] / fabs(point.jacobian.values[k]))
        for i in range(point.n):
            if point.residual[i] != 0:
                error = max(error, stationarity_error(
                    point.residual[i], point.magnitudes[i], sizes[i], point.scale))
        return error

    cdef double allowed(self) noexcept:
        cdef double tolerance = self.tolerances.gradient
        if self.point.proposal.stop == STALLED:
            tolerance = max(tolerance, 0.01 * PRECISION, sqrt(self.tolerances.decrease))
        return ALLOWED_SHARE * tolerance * self.point.scale

    cdef double margin(self, const Estimate* newton) noexcept:
        """The decrease that refutes a point whose residuals are within the tolerances."""
        cdef double allowed = self.allowed()
        return 10 * allowed + 5 * self.point.gap + 3 * (
            newton.decrease if newton.decrease <= allowed else 0)

    cdef int smooth_optimality(self, SecondOrder second) except -1:
        cdef KktPoint point = self.point
        cdef Probes probes = self.probes
        cdef int stop = point.proposal.stop
        cdef Criterion criterion = NO_CRITERION
        cdef Estimate newton = Estimate(
            point.x, second.step, 1, second.decrease + point.gap, point.f, point.optimality,
            point.largest, stop == STALLED or point.proposal.is_steady)
        if point.n_active and probes.noise > NEARBY * max(point.scale, fabs(point.f)) > 1e-300:
            return NO_PROGRESS  # by its multipliers, rounding the constraints changes f so much
        if stop == AT_START and not point.has_rows and self.moves_tiny_variable(&newton):
            return NO_PROGRESS
        if self.history.n_steps <= FIRST_STEPS and second.is_complete and self.history.is_within(
                &newton, 0.1 * NEARBY, True):
            self.widen_scale(second)
        if stop in (TOLERANCE, AT_START) and self.is_within_tolerance(second):
            criterion, probes.margin = BY_GRADIENT, self.margin(&newton)
        elif self.is_complementary() and (
                not point.n_active or self.is_noisy()
                or point.measure_error(second.diagonal, second.step) <= sqrt(PRECISION)):
            criterion = self.history.criterion(&newton)
            if not criterion and stop == STALLED and self.is_limit_of_precision(&newton):
                criterion = BY_DECREASE
            probes.margin = 3 * newton.decrease
            if point.has_rows or not self.model.function.exact_gradients:  # no method sees less
                probes.margin += self.allowed()
        if not criterion and stop == STALLED and self.is_within_tolerance(second):
            criterion, probes.margin = BY_DECREASE, self.margin(&newton)
        if not criterion:
            return self.without_criterion(&newton)
        if criterion != BY_GRADIENT and self.is_too_noisy(second):
            return NOISY
        if probes.along_newton_step() or self.finds_descent_in_cone(second) or (
                not self.is_surely_regular(second) and probes.beyond_newton_step()
                or probes.along_flat_variables() or probes.towards_start()
                or probes.past_dependent_constraints()):
            return self.lower_point()
        if probes.is_asymptote:
            return self.runaway(ASYMPTOTE, probes.open_direction)
        if second.is_complete and not probes.flat_variables and follows_asymptote(
                point, second, criterion):
            return self.runaway(ASYMPTOTE, None)
        if probes.flat_variables and self.is_flat_fit():
            return FLAT_FIT
        if self.finds_descent_in_valley(second):
            return self.lower_point()
        self.verdict.flat_variables, self.verdict.hint = probes.flat_variables, probes.hint
        self.verdict.direction, self.verdict.is_plateau = probes.open_direction, probes.is_plateau
        if probes.open_direction is None and has_run_off(probes, second):
            self.verdict.direction = point.proposal.x - to_vector(self.history.start, point.n)
        # So far out, a direction that stays level shows only that the slope is lost in rounding.
        # That is no sign of an asymptote if only the constraints have led the point there.
        if self.verdict.direction is not None and self.history.was_feasible and (
                point.largest > RUNAWAY * self.history.first_size):
            return self.runaway(ASYMPTOTE, self.verdict.direction)
        if point.has_rows and second.is_complete and point.largest > RUN_OFF * (
                self.history.first_size) and ((lost := lost_variables(point, second)).any()):
            return self.runaway(ASYMPTOTE, lost)
        self.verdict.lacks_second_order = not second.is_complete
        return decision_by(criterion)

    cdef int without_criterion(self, const Estimate* newton) except -1:
        cdef Probes probes = self.probes
        cdef int stop = self.point.proposal.stop
        probes.margin = 0 if stop == AT_START else self.allowed() * self.point.has_rows
        if stop == STALLED:
            if probes.second.is_negative and probes.along_flat_directions():
                return self.lower_point()
            if self.is_too_noisy(probes.second):
                return NOISY
        # Newton's step does what the method's own model has failed to see.
        if (stop == TOLERANCE or stop == STALLED and self.point.has_rows or stop == AT_START and (
                probes.unit_length(newton.step, 1) * NEARBY > 1)) and probes.along_newton_step():
            return self.lower_point()
        if stop == STALLED and self.history.differences is not None and (
                self.history.differences.axes is not None):  # no other method would see more
            return self.lower_point() if probes.along_newton_step() else NOISY
        return NO_PROGRESS

    cdef bint moves_tiny_variable(self, const Estimate* newton) noexcept:
        """At the start nothing tells a variable in a tiny unit from a zero, but that f needs it."""
        cdef Py_ssize_t i
        if newton.largest < NEARBY or not newton.decrease > NEARBY * fabs(newton.f):
            return False
        for i in range(self.point.n):
            if 0 < fabs(newton.x[i]) < min(self.point.size(i), fabs(newton.step[i]) / NEARBY) and (
                    fabs(newton.x[i] + newton.step[i]) > NEARBY * fabs(newton.x[i])):
                return True
        return False

    cdef void widen_scale(self, SecondOrder second) noexcept:
        """From a start at the minimum, only the curvature shows how much f varies."""
        cdef KktPoint point = self.point
        cdef double curvature = 0
        cdef Py_ssize_t i
        for i in range(point.n):
            curvature = max(curvature, second.diagonal[i] * size_of(
                self.history, point.x, point.largest, i) ** 2)
        if point.variation < UNSEEN_SHARE * curvature:
            point.variation = curvature
            point.scale = objective_scale(point.f, max(fabs(point.f), UNSEEN_SHARE * curvature))
            point.scale = min(point.scale, curvature)
            point.error = point.measure_error(NULL, NULL)

    cdef bint is_noisy(self) noexcept:
        return self.history.differences is not None and self.history.differences.is_noisy

    cdef bint is_complementary(self) noexcept:
        """Where a constraint qualification fails, the gap closes only slowly."""
        return self.point.gap <= 100 * (self.allowed() + 10 * self.probes.noise)

    cdef bint is_within_tolerance(self, SecondOrder second) noexcept:
        """Either the residuals are small, or they are fairly so and Newton's step gains little."""
        cdef KktPoint point = self.point
        cdef double allowed = self.allowed() + 10 * self.probes.noise
        cdef double tolerance = self.allowed() / (ALLOWED_SHARE * point.scale)
        if point.error <= tolerance and self.is_complementary():
            return True
        # A known error of f leaves a gradient that only its gain can judge.
        if self.probes.known_noise > 0 and second.is_complete and not (
                second.n_flat or point.n_active):
            return second.decrease + point.gap <= allowed
        # On a line the probes alone can tell whether that gain is real, or lost to a jump.
        cdef bint is_probed = second.is_line and point.n_active and point.proposal.stop == STALLED
        return (0 if is_probed else second.decrease) + point.gap <= allowed and (
            point.measure_error(second.diagonal, second.step) <= sqrt(tolerance))

    cdef int is_limit_of_precision(self, const Estimate* newton) except -1:
        """Whether the gain of Newton's step is lost in the errors of values or gradient."""
        cdef KktPoint point = self.point
        cdef History history = self.history
        cdef Probes probes = self.probes
        cdef double decrease = newton.decrease
        if not decrease > 10 * probes.noise:
            return not isnan(decrease)
        if self.is_noisy() and decrease <= NOISY_DECREASE * probes.noise:
            probes.margin = 0
            return not probes.along_newton_step()
        cdef double gain = -probes.change_at(newton.step, 1, False)
        cdef double gained = history.first_f - point.f
        cdef bint settled = decrease <= 0.01 * PRECISION * fabs(point.f)
        cdef bint falls_short = gain < LEAST_GAIN * decrease
        if history.is_within(newton, PRECISION, settled) and (settled or falls_short):
            return True
        if falls_short and settled and history.is_within(newton, sqrt(PRECISION), True):
            return True
        if not self.model.function.exact_gradients:
            if point.optimality <= PRECISION and (
                    max(gain, decrease) <= DIFFERENCE_GAIN * min(gained, 100)):
                return True
            if falls_short and decrease <= PRECISION * gained and history.is_within(
                    newton, DIFFERENCE_DISTANCE, point.optimality <= sqrt(PRECISION)):
                return True
        probes.measure_noise()
        return decrease <= 10 * probes.noise

    cdef int is_too_noisy(self, SecondOrder second) except -1:
        """Whether differences of such values, and so the derivatives, mean nothing."""
        cdef double variation = 0 if second.is_complete else self.point.variation
        if self.history.differences is not None:  # their steps allow for the noise
            variation = self.with_curvature(self.history.first_f - self.point.f, second)
            return self.is_noisy() and not self.point.has_rows and (
                self.probes.noise > LOUDEST_NOISE * variation)
        if self.model.function.exact_gradients or self.point.has_rows:
            return False
        self.probes.measure_noise()
        variation = self.with_curvature(variation, second)
        return self.probes.noise > max(1000 * self.probes.rounding, NOISE_SHARE * variation)

    cdef double with_curvature(self, double variation, SecondOrder second) noexcept:
        """The variation of f, or more if its curvature over one variable's size gives more."""
        cdef Py_ssize_t i
        for i in range(self.point.n):
            variation = max(variation, second.diagonal[i] * self.point.size(i) ** 2)
        return variation

    cdef bint is_surely_regular(self, SecondOrder second) noexcept:
        """Strong exact curvature and superlinear convergence leave no room for an inflection."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        if second.is_confirmed:
            return True
        if point.proposal.last_step is None or second.n_flat or (
                not self.model.function.exact_hessians):
            return False
        cdef const double* last = doubles_of(point.proposal.last_step, point.n)
        for i in range(point.n):
            if fabs(second.step[i]) > (
                    FAST_CONVERGENCE * fabs(last[i]) + ROUNDED_STEP * point.size(i)):
                return False
        return 2 * second.decrease * self.probes.unit_length(second.step, 0) ** 2 >= (
            STRONG_CURVATURE * point.scale)

    cdef int finds_descent_in_cone(self, SecondOrder second) except -1:
        """A constraint with no multiplier may bar a direction of negative curvature both ways,
        and yet leave one that runs along it."""
        for _ in range(MOST_OBSTACLES):
            self.probes.obstacle = -1
            if self.probes.along_flat_directions():
                return True
            if not (second.is_negative and self.probes.obstacle >= 0
                    and self.point.is_on_constraint(self.probes.obstacle)):
                break
            self.point.activate(self.probes.obstacle)
            second.examine(INFINITY)
        return False

    cdef int finds_descent_in_valley(self, SecondOrder second) except -1:
        """Along a flat direction, a Hessian from values is mostly error, and so is Newton's step.
        Straight probes do not help where the valley is curved."""
        cdef KktPoint point = self.point
        cdef AdaptiveDifferences differences = self.history.differences
        if differences is None or point.has_rows or differences.m > 1 or differences.is_noisy or (
                differences.known_hessian is None or not (second.is_complete and second.n_flat)):
            return False
        if fabs(point.f) <= self.allowed():  # f has gone to zero, as at a singular root
            return False
        from solvers_cy.optimality.valley import Valley

        cdef Py_ssize_t i
        least_gain = max(min(self.allowed(), PRECISION * fabs(point.f)), 100 * self.probes.noise)
        valley = Valley(
            self.value_at, to_vector(self.model.lower, point.n),
            to_vector(self.model.upper, point.n), [point.size(i) for i in range(point.n)],
            self.probes.noise, least_gain)
        lower = valley.descend(to_vector(point.x, point.n), point.f, differences.known_hessian)
        if lower is None:
            return False
        copy(point.n, doubles_of(lower, point.n), self.probes.trial)
        return True

    def value_at(self, x):
        copy(self.point.n, doubles_of(x, self.point.n), self.probes.trial)
        return self.probes.trial_value()

    cdef int is_flat_fit(self) except -1:
        """Whether a fit has residuals left, which feel none of the variables."""
        cdef KktPoint point = self.point
        cdef Probes probes = self.probes
        cdef Py_ssize_t i
        if self.model.objective not in (SQUARES, POWERS) or (
                not point.f > PRECISION ** 2 * self.history.first_f):
            return False
        scatter(point.n, 3, probes.direction)
        for i in range(point.n):
            probes.direction[i] *= FELT_CHANGE * max(fabs(point.x[i]), 1)
        return all([fabs(probes.change_at(probes.direction, sign, False))
                    <= PRECISION ** 2 * point.f for sign in (1, -1)])

    cdef int nonsmooth_optimality(self) except -1:
        cdef KktPoint point = self.point
        cdef Proposal proposal = point.proposal
        cdef Probes probes = self.probes
        if proposal.stop != TOLERANCE and not proposal.decrease <= 100 * proposal.resolution:
            return NO_PROGRESS
        if point.optimality == 0 and self.history.n_steps <= 1:  # the start may be a maximum
            probes.second.examine(0)
            probes.margin = proposal.resolution
            if probes.along_flat_directions() or probes.along_flat_variables():
                return self.lower_point()
        return GRADIENT_SMALL if proposal.stop == TOLERANCE else DECREASE_SMALL


cdef int decision_by(Criterion criterion) noexcept:
    return (GRADIENT_SMALL if criterion == BY_GRADIENT else STEP_SMALL if criterion == BY_STEP
            else DECREASE_SMALL if criterion == BY_DECREASE else NO_PROGRESS)
