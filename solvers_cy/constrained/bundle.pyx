"""A proximal bundle method, with second-order models where the function has Hessians."""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.constrained.cuts cimport Cuts
from solvers_cy.constrained.iterate cimport Iterate, size_of
from solvers_cy.constrained.judge cimport (
    GOING,
    GRADIENT_SMALL,
    LOW_ENOUGH,
    STALLED,
    UNBOUNDED,
    VALUE_STEADY,
    Judge,
    Limits,
)
from solvers_cy.constrained.primal cimport ActiveSet
from solvers_cy.constrained.program cimport SOLVED, Program
from solvers_cy.core.gate cimport DIRECTION, STEP, Model
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, scale
from solvers_cy.dense.factorizations cimport GillMurray
from solvers_cy.dense.parts cimport scatter

cdef double JITTER = 2e-6  # relative; well above the step of a forward difference
cdef double SHORT = 1e-8  # that step


cdef class Bundle:
    """`locality` weighs distance once the function has shown itself nonconvex.

    Nonlinear constraints enter by an exact penalty: `run` takes its weights.
    """

    cdef Model model
    cdef Iterate iterate
    cdef Limits limits
    cdef Judge judge
    cdef Cuts cuts
    cdef Program program
    cdef ActiveSet method
    cdef double locality
    cdef double concavity  # the largest seen among the present points, in sizes
    cdef bint assumes_convex, curved
    cdef readonly bint nonconvex
    cdef double jitter_share  # of the jitter's effect on f, which is not worth pursuing
    cdef double radius  # in sizes: planes from farther away cannot show an optimum
    cdef bint kinked  # the model's own differences have been seen to straddle a kink
    cdef double* sampled
    cdef int doubts
    cdef unsigned int seed
    cdef GillMurray modification
    cdef double futile_proximity  # a weaker one gave a step that had to be shortened
    cdef double* units
    cdef double* steepest  # the largest slope seen along each variable
    cdef int* stretches
    cdef double value  # at the centre, with the penalty
    cdef double proximity  # the weight of the step's squared length
    cdef double working_proximity  # that of the last serious step
    cdef double linear_decrease, decrease  # predicted: by the planes, and with curvature
    cdef double bend  # the curvature along the last direction
    cdef int streak  # of serious steps if positive, of null steps if negative
    cdef double* step
    cdef double* penalties
    cdef double* multipliers
    cdef double* curvature

    def __init__(self, Iterate iterate, Limits limits, int solver, double locality,
                 bint assumes_convex, bint second_order):
        cdef Py_ssize_t n = iterate.n
        self.model, self.iterate, self.limits = iterate.model, iterate, limits
        self.locality, self.assumes_convex = locality, assumes_convex
        self.jitter_share, self.radius = 0.3, 5e-3
        self.modification = GillMurray(n + 1) if second_order else None
        self.sampled = iterate.memory.doubles(n)
        self.steepest = iterate.memory.doubles(n)
        self.stretches = iterate.memory.integers(n)
        self.units = iterate.memory.doubles(n)
        self.judge = Judge(iterate, limits)
        self.cuts = Cuts(iterate, second_order)
        self.program = Program(n + 1, iterate.n_linear + 2 * self.cuts.capacity, iterate.memory)
        self.program.model = self.model
        self.method = ActiveSet(self.program, solver)
        self.method.epigraph = n
        self.step = iterate.memory.doubles(n)
        self.penalties = iterate.memory.doubles(iterate.m)
        self.multipliers = iterate.memory.doubles(iterate.m)
        self.curvature = iterate.memory.doubles(n * n * second_order)

    def is_feasible(self):
        return self.judge.is_feasible()

    def sharpen(self):
        """With differences, the last digits are slow to gain, and are left to the end."""
        self.jitter_share, self.radius = 0.01, 5e-4

    def run(self, double penalty):
        """`penalty` is the price of a unit of violation, in the objective's variation."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j
        cdef int ending = GOING
        for j in range(iterate.n_linear, iterate.m):
            self.penalties[j] = penalty * (iterate.variation or 1) / iterate.units[j]
        self.cuts.central = self.cuts.count = self.program.n_guessed = 0
        self.streak = self.judge.steady_count = 0
        copy(iterate.n, iterate.x, iterate.trial_x)
        iterate.evaluate()
        if self.cuts.second_order and self.units[0] == 0:
            iterate.survey_curvature(self.curvature)
        self.even_out_spans()
        self.value = self.penalized(iterate.trial_f)
        if not self.add_cut(self.value):
            return STALLED
        for j in range(iterate.n):
            self.step[j] = self.cuts.slopes[j] * iterate.spans[j]
        self.proximity = max_norm(iterate.n, self.step) or 1
        self.working_proximity = self.proximity
        while ending == GOING:
            ending = self.find_direction()
            if ending == GOING:
                ending = self.search()
        iterate.report()
        return ending

    cdef void even_out_spans(self) noexcept:
        """Kinks couple the variables, so only a great difference in size should tell them apart.

        What differs greatly at the start is taken for a difference in units.
        """
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, n = iterate.n
        cdef double size, mean = 0, largest = max_norm(n, iterate.sizes)
        cdef bint alike = True
        if self.units[0] == 0:
            for i in range(n):
                alike &= iterate.sizes[i] > 1e-2 * largest
            for i in range(n):
                self.units[i] = 1 if alike else iterate.sizes[i]
        for i in range(n):
            mean += sqrt(iterate.sizes[i] / self.units[i]) / n
        for i in range(n):
            size = iterate.sizes[i]
            iterate.spans[i] = min(max(mean * mean * self.units[i], 0.1 * size), 10 * size)
            iterate.spans[i] *= 10 ** self.stretches[i]

    cdef bint stretch_unbalanced(self) noexcept:
        """A slope that the planes do not cancel promises little only if its span is too short."""
        cdef Program program = self.program
        cdef Py_ssize_t i, n = self.iterate.n
        cdef bint stretched = False
        for i in range(n):
            if self.stretches[i] < 12 and fabs(dot(n, program.hessian + i * (n + 1), program.x)) > (
                    1e-4 * self.steepest[i] * self.iterate.spans[i]) > 0 and (
                    self.proximity > 1e-3 * program.hessian[i * (n + 1) + i]):
                self.stretches[i] += 1
                stretched = True
        return stretched

    cpdef double tolerance(self) noexcept:
        """The predicted decrease that counts as none."""
        cdef double noise = 10 * self.iterate.f_noise
        if not self.model.function.exact_gradients:
            noise += self.jitter_share * JITTER * self.iterate.local_variation
        return max(0.1 * self.limits.gradient_tolerance * self.judge.scale(), noise)

    cdef int find_direction(self) except -1:
        """A small predicted decrease ends the run only if longer steps promise no more."""
        cdef double tolerance = self.tolerance(), working = self.proximity
        cdef double weakest = max(tolerance, self.futile_proximity)
        if self.iterate.f <= self.limits.target_value and self.judge.is_feasible():
            return LOW_ENOUGH
        self.mix_curvature()
        for _ in range(100):
            if self.solve_subproblem(1) != SOLVED:
                if self.proximity > 1e6 * working:
                    break
                self.proximity *= 10
                weakest = max(weakest, self.proximity)
                continue
            self.iterate.optimality = max(self.linear_decrease, 0) / self.judge.scale()
            if self.linear_decrease > tolerance:
                return GOING
            if self.proximity > weakest:
                self.proximity = max(0.1 * self.proximity, weakest)
            elif not self.nonconvex and not self.assumes_convex:
                self.nonconvex = True  # no sign of it is no proof: distant planes must not decide
                self.proximity = max(self.working_proximity, 1e4 * tolerance)
            elif self.stretch_unbalanced():
                self.even_out_spans()
                self.cuts.recentre(self.value)
            elif (self.curved and self.doubts < 20 and self.solve_subproblem(0.03) == SOLVED
                  and self.linear_decrease > tolerance):
                self.doubts += 1  # nor must curvature that may be too high
                return GOING
            else:
                return GRADIENT_SMALL
        return STALLED

    cdef int search(self) except -1:
        """Shorten the step until it descends, or brings a plane that changes the direction."""
        cdef Iterate iterate = self.iterate
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t k, n = iterate.n
        cdef double value, ratio, rise, fraction = 1, length = max_norm(n, self.program.x)
        cdef double reach = sqrt(dot(n, self.step, self.step))
        if reach > self.limits.max_step:
            fraction = self.limits.max_step / reach
        fraction = min(fraction, 10 / length)
        iterate.advanced = False
        while fraction * length > 1e-15:
            value = INFINITY
            if iterate.try_step(self.step, fraction):
                value = self.penalized(iterate.trial_f)
            ratio = (self.value - value) / (fraction * self.decrease)
            if self.model.topics & STEP:
                self.model.detail(STEP, "bundle step", {
                    "fraction": fraction, "objective": value, "ratio": ratio,
                    "proximity": self.proximity, "points": cuts.count})
            if ratio < -1e3 or not self.add_cut(value):
                fraction *= 0.2
                continue
            if ratio >= 0.01 and iterate.accept():
                return self.make_serious(value, ratio, fraction)
            k = 2 * cuts.newest
            rise = dot(n, cuts.slopes + k * n, self.step) - self.shift(k)
            if rise >= -0.7 * self.linear_decrease:
                return self.make_null(ratio, fraction)
            fraction *= max(0.5 / (1 - ratio), 0.1)
        return VALUE_STEADY if self.linear_decrease <= 100 * self.tolerance() else STALLED

    cdef int make_serious(self, double value, double ratio, double fraction) except -1:
        """Kiwiel's control of the proximity weight, by interpolation."""
        cdef Py_ssize_t k
        cdef int ending
        if self.value - value > 10 * self.tolerance():
            self.futile_proximity = 0
        self.value, self.cuts.central = value, self.cuts.newest
        self.concavity = 0
        self.even_out_spans()
        self.cuts.recentre(value)
        for k in range(self.cuts.count):
            self.notice(self.cuts.errors[2 * k], self.cuts.distances[k], self.cuts.values[k])
        self.streak = max(self.streak, 0) + 1
        if fraction < 1:
            self.proximity /= max(fraction, 0.1) if ratio < 0.5 else 1
        elif ratio > 0.5:
            self.proximity *= max(2 * (1 - ratio), 0.1)
        elif self.streak > 2:
            self.proximity *= 0.5
        self.proximity = max(self.proximity, self.tolerance(), 1e-3 * self.bend)
        self.working_proximity = self.proximity
        ending = self.judge.count_step()
        return ending if ending == UNBOUNDED or self.iterate.m == self.iterate.n_linear else GOING

    cdef int make_null(self, double ratio, double fraction) except -1:
        cdef Iterate iterate = self.iterate
        self.streak = min(self.streak, 0) - 1
        if fraction < 1:
            self.proximity /= max(fraction, 0.1)
            self.futile_proximity = min(self.proximity, 1e4 * self.tolerance())
        elif self.streak < -1 and (
                self.shift(2 * self.cuts.newest) > 10 * self.linear_decrease):
            self.proximity *= min(2 * (1 - ratio), 4)
        iterate.reported = False
        if -self.streak > 100 + 10 * iterate.n:
            return VALUE_STEADY if self.linear_decrease <= 100 * self.tolerance() else STALLED
        return GOING

    cdef double penalized(self, double f) noexcept:
        """At the point last evaluated. The Lagrangian with `multipliers` is then this function."""
        cdef Model model = self.model
        cdef Py_ssize_t j
        cdef double below, above
        for j in range(self.iterate.n_linear, self.iterate.m):
            below = model.constraint_lower[j] - model.constraints[j]
            above = model.constraints[j] - model.constraint_upper[j]
            self.multipliers[j] = self.penalties[j] * ((below > 0) - (above > 0))
            f += self.penalties[j] * max(below, above, 0)
        return f

    cdef int add_cut(self, double value) except -1:
        """From the last trial; false if it has no subgradient."""
        cdef Cuts cuts = self.cuts
        cdef Model model = self.model
        cdef Py_ssize_t j, k, n = cuts.n
        if not model.function.exact_gradients:
            value = self.sample()
        elif not self.differentiate(value):
            return False
        if value == INFINITY:
            return False
        k = cuts.vacancy()
        for j in range(n):
            self.steepest[j] = max(self.steepest[j], fabs(cuts.product[j]))
        copy(n, cuts.product, cuts.slopes + 2 * k * n)
        copy(n, model.x if model.function.exact_gradients else self.sampled, cuts.points + k * n)
        cuts.values[k], cuts.hessian_sizes[k] = value, 0
        # While all pieces have been linear, a Hessian is only sampled now and then.
        if cuts.second_order and (self.curved or cuts.clock < 8 or cuts.clock % 8 == 0) and (
                model.hessian(1, self.multipliers, cuts.hessians + k * n * n)):
            cuts.hessian_sizes[k] = max_norm(n * n, cuts.hessians + k * n * n)
            self.curved |= cuts.hessian_sizes[k] > 0
        cuts.relate(k, self.value)
        self.notice(cuts.errors[2 * k], cuts.distances[k], value)
        for j in range(0 if self.nonconvex else cuts.count):
            self.notice(min(value - cuts.height(j, cuts.points + k * n),
                            cuts.values[j] - cuts.height(k, cuts.points + j * n)),
                        INFINITY, fabs(value) + fabs(cuts.values[j]))
        return True

    cdef int differentiate(self, double value) except -1:
        return value < INFINITY and self.model.weighted_gradient(
            self.model.lagrangian_weights(1, self.multipliers), self.cuts.product)

    cdef double sample(self) except? -1:
        """The value and a subgradient beside the trial, or +inf.

        Trials lie on kinks, and a difference across one is no subgradient. Once the model's own
        differences have proved too wide, short ones are tried first.
        """
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j, attempt
        cdef double value
        cdef bint short_ones
        for attempt in range(not self.kinked, 5):
            short_ones = attempt < 4 and (self.kinked or attempt > 1)
            self.seed += 1
            scatter(iterate.n, self.seed, self.sampled)
            for j in range(iterate.n):
                self.sampled[j] = iterate.trial_x[j] + JITTER * self.sampled[j] * self.size_at(j)
            value = self.penalized(self.model.value(self.sampled))
            copy(iterate.n, self.model.x, self.sampled)
            if short_ones and value < INFINITY:
                self.take_short_differences(value)
            elif not self.differentiate(value):
                return INFINITY
            if attempt == 4 or self.is_tangent(value):
                self.kinked |= short_ones
                break
        return value

    cdef double size_at(self, Py_ssize_t j) noexcept:
        return max(size_of(self.iterate, j), fabs(self.iterate.trial_x[j]))

    cdef int take_short_differences(self, double value) except -1:
        cdef double* probe = self.cuts.offset
        cdef double step, rise
        cdef Py_ssize_t j
        copy(self.iterate.n, self.sampled, probe)
        for j in range(self.iterate.n):
            step = SHORT * self.size_at(j)
            probe[j] += step if probe[j] + step <= self.model.upper[j] else -step
            rise = self.penalized(self.model.value_only(probe)) - value
            step, probe[j] = self.model.x[j] - self.sampled[j], self.sampled[j]
            self.cuts.product[j] = rise / step if step != 0 else 0
        return 0

    cdef int is_tangent(self, double value) except -1:
        """Whether the plane foretells a short step that was not among the differences."""
        cdef double* probe = self.cuts.offset
        cdef double* slopes = self.cuts.product
        cdef double miss, step, allowed = 4 * self.iterate.f_noise
        cdef Py_ssize_t j
        scatter(self.iterate.n, ~self.seed, probe)
        for j in range(self.iterate.n):
            probe[j] = self.sampled[j] + SHORT * probe[j] * self.size_at(j)
        miss = self.penalized(self.model.value_only(probe)) - value
        for j in range(self.iterate.n):
            step = self.model.x[j] - self.sampled[j]
            miss -= slopes[j] * step
            allowed += 1e-5 * max(self.steepest[j], fabs(slopes[j])) * fabs(step)
        return fabs(miss) <= allowed < INFINITY

    cdef void notice(self, double error, double distance, double value) noexcept:
        """A plane that passes above the function shows that it is not convex."""
        cdef double noise = 100 * self.iterate.f_noise + 10 * self.iterate.gradient_error * (
            fabs(value) + self.iterate.variation)
        if error < -noise and distance > 0:
            self.nonconvex = True
            self.concavity = max(self.concavity, -error / distance)

    cdef double shift(self, Py_ssize_t plane) noexcept:
        """How far below the centre's value a plane is placed: its error, or its distance."""
        cdef double error = self.cuts.errors[plane], weight = 0
        if self.nonconvex or plane % 2:
            weight = self.locality * self.tolerance() / self.radius ** 2
        if plane % 2 == 0:
            weight += self.locality * self.concavity
        if plane % 2:  # the quadratic's own error is of the third order
            error = fabs(error) + 0.3 * fabs(self.cuts.bends[plane // 2]) * min(
                sqrt(self.cuts.distances[plane // 2]), 1)
        return max(fabs(error), weight * self.cuts.distances[plane // 2])

    cdef void mix_curvature(self) noexcept:
        """The Hessians, with the last subproblem's weights. Near the tip of a cone they grow
        without bound and would stop the method there, so each is capped."""
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t k, n = cuts.n
        cdef double weight, cap = 1e3 * self.iterate.variation
        if not cuts.second_order:
            return
        clear(n * n, self.curvature)
        for k in range(cuts.count):
            weight = 1 if cuts.count == 1 else cuts.weights[2 * k] + cuts.weights[2 * k + 1]
            if weight > 0 and cuts.hessian_sizes[k] > 0:
                axpy(n * n, weight * min(1, cap / cuts.hessian_sizes[k]), cuts.hessians + k * n * n,
                     self.curvature)

    cdef int solve_subproblem(self, double share) except -1:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Py_ssize_t i, n = iterate.n
        cdef int answer
        cdef double unit = self.build_rows(), bend = 0
        self.build_hessian(share)
        answer = self.method.solve()
        if answer != SOLVED:
            return answer
        for i in range(n):
            self.step[i] = program.x[i] * iterate.spans[i]
        self.linear_decrease = -unit * program.x[n]
        if self.curved:
            for i in range(n):
                bend += share * self.step[i] * dot(n, self.curvature + i * n, self.step)
        self.decrease = self.linear_decrease - 0.5 * min(max(bend, 0), self.linear_decrease)
        self.bend = bend / (dot(n, program.x, program.x) or 1)
        self.store_multipliers()
        if self.model.topics & DIRECTION:
            self.model.detail(DIRECTION, "direction", {
                "predicted decrease": self.decrease, "direction": to_vector(self.step, n)})
        return SOLVED

    cdef double build_rows(self) noexcept:
        """The last column is the level of the planes, in the unit that is returned."""
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Cuts cuts = self.cuts
        cdef Model model = self.model
        cdef Py_ssize_t i, k, row, n = iterate.n, first = iterate.n_linear
        cdef double* source
        cdef double value, unit = 0
        program.m = first + 2 * cuts.count
        clear(n + 1 + program.m, program.noise)
        for i in range(n):
            program.lower[i] = (model.lower[i] - iterate.x[i]) / iterate.spans[i]
            program.upper[i] = (model.upper[i] - iterate.x[i]) / iterate.spans[i]
        program.lower[n], program.upper[n] = -INFINITY, INFINITY
        for row in range(program.m):
            k = n + 1 + row
            if row < first:
                source = iterate.jacobian + (iterate.n_pieces + row) * n
                value = iterate.values[iterate.n_pieces + row]
                program.lower[k] = model.constraint_lower[row] - value
                program.upper[k] = model.constraint_upper[row] - value
                program.noise[k] = iterate.noise[iterate.n_pieces + row]
            else:
                source = cuts.slopes + (row - first) * n
                program.lower[k], program.upper[k] = -INFINITY, self.shift(row - first)
                program.noise[k] = 1e-3 * self.tolerance()
            for i in range(n):
                program.rows[row * (n + 1) + i] = source[i] * iterate.spans[i]
            if row == first + 2 * cuts.central:
                unit = max_norm(n, program.rows + row * (n + 1))
        unit = max(unit, 1e-3 * self.judge.scale(), 1e-150)
        for row in range(first, program.m):
            program.rows[row * (n + 1) + n] = -unit
        program.gradient[n] = unit
        return unit

    cdef int build_hessian(self, double share) except -1:
        """This share of the curvature, made positive definite, and the proximity."""
        cdef Program program = self.program
        cdef Py_ssize_t i, j, n = self.iterate.n, order = n + 1
        cdef double* spans = self.iterate.spans
        cdef double* hessian = program.hessian
        clear(order * order, hessian)
        for i in range(n):
            for j in range(n if self.curved else 0):
                hessian[i * order + j] = self.curvature[i * n + j] * spans[i] * spans[j]
            hessian[i * order + i] += 0.5 * self.proximity / share
        hessian[n * order + n] = 1
        if self.curved and not program.factorize():
            self.stiffen_across_kinks()
            self.modification.factor(hessian, order)
            for i in range(n):
                hessian[i * order + i] += self.modification.added[i] + 1e-9 * fabs(
                    hessian[i * order + i])
        scale(order * order, share, hessian)
        for i in range(n):
            hessian[i * order + i] += 0.5 * self.proximity
        hessian[n * order + n] = 0
        return 0

    cdef void stiffen_across_kinks(self) noexcept:
        """Curvature need be positive only along the kinks, and more across them does no harm."""
        cdef Cuts cuts = self.cuts
        cdef Program program = self.program
        cdef Py_ssize_t i, k, n = cuts.n, top = 0
        cdef double* across = program.work
        cdef double squares, size = max_norm(n * (n + 1), program.hessian)
        for k in range(2 * cuts.count):
            if cuts.weights[k] > cuts.weights[top]:
                top = k
        for k in range(2 * cuts.count):
            if cuts.weights[k] <= 0:
                continue
            for i in range(n):
                across[i] = (cuts.slopes[k * n + i] - cuts.slopes[top * n + i]) * (
                    self.iterate.spans[i])
            squares = dot(n, across, across)
            if squares > 1e-4 * program.gradient[n] ** 2:
                for i in range(n):
                    axpy(n, size * across[i] / squares, across, program.hessian + i * (n + 1))

    cdef void store_multipliers(self) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t i, k, n = iterate.n, first = n + 1 + iterate.n_linear
        cdef double total = 0
        for k in range(2 * cuts.count):
            total -= program.multipliers[first + k]
        total = total or 1
        for k in range(2 * cuts.count):
            cuts.weights[k] = -program.multipliers[first + k] / total
        for i in range(n):
            iterate.bound_multipliers[i] = program.multipliers[i] / (total * iterate.spans[i])
        for k in range(iterate.n_linear):
            iterate.weights[iterate.n_pieces + k] = -program.multipliers[n + 1 + k] / total

    def aggregate_gradient(self):
        """The mean of the subgradients that the last subproblem chose."""
        cdef Py_ssize_t k, n = self.iterate.n
        clear(n, self.step)
        for k in range(2 * self.cuts.count):
            if self.cuts.weights[k] != 0:
                axpy(n, self.cuts.weights[k], self.cuts.slopes + k * n, self.step)
        return to_vector(self.step, n)
