"""A proximal bundle method, with second-order models where the function has Hessians."""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.common.gate cimport STEP, Model
from solvers_cy.constrained.bundle_subproblem cimport BundleSubproblem
from solvers_cy.constrained.cuts cimport Cuts
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.program cimport SOLVED, Program
from solvers_cy.constrained.stopping cimport Limits, StoppingRule
from solvers_cy.constrained.subgradients cimport Subgradients
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm
from solvers_cy.optimality.proposal cimport GOING, STALLED, TARGET, TOLERANCE, Proposal


cdef class Bundle:
    """`locality` weighs distance once the function has shown itself nonconvex.

    Nonlinear constraints enter by an exact penalty: `run` takes its weights.
    """

    cdef Model model
    cdef Iterate iterate
    cdef Limits limits
    cdef StoppingRule stopping
    cdef Cuts cuts
    cdef Subgradients subgradients
    cdef BundleSubproblem subproblem
    cdef bint assumes_convex
    cdef double jitter_share  # of the jitter's effect on f, which is not worth pursuing
    cdef int doubts
    cdef double* units
    cdef int* stretches
    cdef double value  # at the centre, with the penalty
    cdef double proximity  # the weight of the step's squared length
    cdef double working_proximity  # that of the last serious step
    cdef double futile_proximity  # a weaker one gave a step that had to be shortened
    cdef int streak  # of serious steps if positive, of null steps if negative

    def __init__(self, Iterate iterate, Limits limits, int solver, double locality,
                 bint assumes_convex, bint second_order):
        self.model, self.iterate, self.limits = iterate.model, iterate, limits
        self.assumes_convex, self.jitter_share = assumes_convex, 0.3
        self.stretches = iterate.memory.integers(iterate.n)
        self.units = iterate.memory.doubles(iterate.n)
        self.stopping = StoppingRule(iterate, limits)
        self.cuts = Cuts(iterate, second_order, locality)
        self.subgradients = Subgradients(iterate)
        self.subproblem = BundleSubproblem(self.cuts, solver)
        self.stopping.record()

    @property
    def nonconvex(self):
        return self.cuts.nonconvex

    def is_feasible(self):
        return self.stopping.is_feasible()

    def sharpen(self):
        """With differences, the last digits are slow to gain, and are left to the end."""
        self.jitter_share, self.cuts.radius = 0.01, 5e-4

    def run(self, double penalty):
        """`penalty` is the price of a unit of violation, in the objective's variation."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j
        cdef double steepest = 0
        self.subgradients.set_price(penalty)
        self.cuts.central = self.cuts.count = self.subproblem.program.n_guessed = 0
        self.streak = self.stopping.steady_count = 0
        copy(iterate.n, iterate.x, iterate.trial_x)
        iterate.evaluate()
        if self.cuts.second_order and self.units[0] == 0:
            iterate.inspect_hessian(self.subproblem.curvature)
        self.even_out_spans()
        self.value = self.subgradients.penalized(iterate.trial_f)
        if not self.add_cut(self.value):
            return STALLED
        for j in range(iterate.n):
            steepest = max(steepest, fabs(self.cuts.slopes[j] * iterate.spans[j]))
        self.working_proximity = self.proximity = steepest or 1
        return self.resume()

    def resume(self):
        cdef int stop = GOING
        while stop == GOING:
            stop = self.find_direction()
            if stop == GOING:
                stop = self.search()
        self.iterate.report()
        return stop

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
        cdef Program program = self.subproblem.program
        cdef Py_ssize_t i, n = self.iterate.n
        cdef bint stretched = False
        for i in range(n):
            if self.stretches[i] < 12 and fabs(dot(n, program.hessian + i * (n + 1), program.x)) > (
                    1e-4 * self.subgradients.steepest[i] * self.iterate.spans[i]) > 0 and (
                    self.proximity > 1e-3 * program.hessian[i * (n + 1) + i]):
                self.stretches[i] += 1
                stretched = True
        return stretched

    cpdef double tolerance(self) noexcept:
        """The predicted decrease that counts as none."""
        cdef double noise = (10 * self.iterate.f_noise
                             + self.jitter_share * self.subgradients.jitter_effect())
        return max(0.1 * self.limits.tolerances.gradient * self.stopping.scale(), noise)

    cdef int find_direction(self) except -1:
        """A small predicted decrease ends the run only if longer steps promise no more."""
        cdef double tolerance = self.tolerance(), working = self.proximity
        cdef double weakest = max(tolerance, self.futile_proximity)
        if self.iterate.f <= self.limits.tolerances.target and self.stopping.is_feasible():
            return TARGET
        self.subproblem.mix_curvature()
        for _ in range(100):
            if self.solve_subproblem(1) != SOLVED:
                if self.proximity > 1e6 * working:
                    break
                self.proximity *= 10
                weakest = max(weakest, self.proximity)
                continue
            self.iterate.optimality = (
                max(self.subproblem.linear_decrease, 0) / self.stopping.scale())
            if self.subproblem.linear_decrease > tolerance:
                return GOING
            if self.proximity > weakest:
                self.proximity = max(0.1 * self.proximity, weakest)
            elif not self.cuts.nonconvex and not self.assumes_convex:
                # No sign of it is no proof: distant planes must not decide.
                self.cuts.nonconvex = True
                self.proximity = max(self.working_proximity, 1e4 * tolerance)
            elif self.stretch_unbalanced():
                self.even_out_spans()
                self.cuts.recentre(self.value)
            elif (self.cuts.curved and self.doubts < 20 and self.solve_subproblem(0.03) == SOLVED
                  and self.subproblem.linear_decrease > tolerance):
                self.doubts += 1  # nor must curvature that may be too high
                return GOING
            else:
                return TOLERANCE
        return STALLED

    cdef int search(self) except -1:
        """Shorten the step until it descends, or brings a plane that changes the direction."""
        cdef Iterate iterate = self.iterate
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t n = iterate.n
        cdef const double* step = self.subproblem.step
        cdef double value, ratio, rise, fraction = 1
        cdef double length = max_norm(n, self.subproblem.program.x)
        cdef double reach = sqrt(dot(n, step, step))
        if reach > self.limits.max_step:
            fraction = self.limits.max_step / reach
        fraction = min(fraction, 10 / length)
        iterate.advanced = False
        while fraction * length > 1e-15:
            value = INFINITY
            if iterate.try_step(step, fraction):
                value = self.subgradients.penalized(iterate.trial_f)
            ratio = (self.value - value) / (fraction * self.subproblem.decrease)
            if self.model.topics & STEP:
                self.model.detail(STEP, "bundle step", {
                    "fraction": fraction, "objective": value, "ratio": ratio,
                    "proximity": self.proximity, "points": cuts.count})
            if ratio < -1e3 or not self.add_cut(value):
                fraction *= 0.2
                continue
            if ratio >= 0.01 and iterate.accept():
                return self.make_serious(value, ratio, fraction)
            rise = dot(n, cuts.slopes + 2 * cuts.newest * n, step) - self.shift_of_newest()
            if rise >= -0.7 * self.subproblem.linear_decrease:
                return self.make_null(ratio, fraction)
            fraction *= max(0.5 / (1 - ratio), 0.1)
        return STALLED

    cdef int make_serious(self, double value, double ratio, double fraction) except -1:
        """Kiwiel's control of the proximity weight, by interpolation."""
        cdef int stop
        if self.value - value > 10 * self.tolerance():
            self.futile_proximity = 0
        self.value, self.cuts.central = value, self.cuts.newest
        self.even_out_spans()
        self.cuts.recentre(value)
        self.cuts.measure_concavity()
        self.streak = max(self.streak, 0) + 1
        if fraction < 1:
            self.proximity /= max(fraction, 0.1) if ratio < 0.5 else 1
        elif ratio > 0.5:
            self.proximity *= max(2 * (1 - ratio), 0.1)
        elif self.streak > 2:
            self.proximity *= 0.5
        self.proximity = max(self.proximity, self.tolerance(),
                             1e-3 * self.subproblem.step_curvature)
        self.working_proximity = self.proximity
        stop = self.stopping.count_step()
        return stop if stop != STALLED or self.iterate.m == self.iterate.n_linear else GOING

    cdef int make_null(self, double ratio, double fraction) except -1:
        cdef Iterate iterate = self.iterate
        self.streak = min(self.streak, 0) - 1
        if fraction < 1:
            self.proximity /= max(fraction, 0.1)
            self.futile_proximity = min(self.proximity, 1e4 * self.tolerance())
        elif self.streak < -1 and (
                self.shift_of_newest() > 10 * self.subproblem.linear_decrease):
            self.proximity *= min(2 * (1 - ratio), 4)
        iterate.reported = False
        if -self.streak > 100 + 10 * iterate.n:
            return STALLED
        return GOING

    cdef int solve_subproblem(self, double share) except -1:
        return self.subproblem.solve(self.proximity, share, self.tolerance(), self.stopping.scale())

    cdef double shift_of_newest(self) noexcept:
        return self.cuts.shift(2 * self.cuts.newest, self.tolerance())

    cdef int add_cut(self, double value) except -1:
        """From the last trial; false if it has no subgradient."""
        cdef Cuts cuts = self.cuts
        cdef Subgradients subgradients = self.subgradients
        cdef Py_ssize_t k, n = cuts.n
        value = subgradients.find(value)
        if value == INFINITY:
            return False
        k = cuts.vacancy()
        copy(n, subgradients.slope, cuts.slopes + 2 * k * n)
        copy(n, subgradients.point, cuts.points + k * n)
        cuts.values[k], cuts.hessian_sizes[k] = value, 0
        # While all pieces have been linear, a Hessian is only sampled now and then.
        if cuts.second_order and (cuts.curved or cuts.clock < 8 or cuts.clock % 8 == 0) and (
                self.model.hessian(1, subgradients.multipliers, cuts.hessians + k * n * n)):
            cuts.hessian_sizes[k] = max_norm(n * n, cuts.hessians + k * n * n)
            cuts.curved |= cuts.hessian_sizes[k] > 0
        cuts.relate(k, self.value)
        cuts.compare_newest()
        return True

    def proposal(self, int stop):
        """Its gradient is the mean of the subgradients that the last subproblem chose."""
        cdef Proposal made = self.iterate.proposal(stop)
        cdef Cuts cuts = self.cuts
        cdef Py_ssize_t k
        clear(cuts.n, cuts.product)
        for k in range(2 * cuts.count):
            if cuts.weights[k] != 0:
                axpy(cuts.n, cuts.weights[k], cuts.slopes + k * cuts.n, cuts.product)
        made.gradient, made.resolution = to_vector(cuts.product, cuts.n), self.tolerance()
        made.decrease = self.subproblem.linear_decrease if cuts.count else INFINITY
        return made
