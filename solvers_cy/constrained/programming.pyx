"""Linear and quadratic programming: the problem is its own subproblem."""

from libc.math cimport INFINITY, fabs, sqrt

from solvers_cy.constrained.hessians cimport HessianModel
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.method cimport Method
from solvers_cy.constrained.program cimport ENDLESS, NULL_SPACE, SOLVED, Observer, Program
from solvers_cy.constrained.stopping cimport Limits
from solvers_cy.constrained.subproblem cimport Subproblem
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport copy
from solvers_cy.optimality.proposal cimport DIVERGING, GOING, STALLED

cdef int CONVEX_ROUNDS = 5  # of a range-space method on a Hessian that had to be made convex
cdef int REFINEMENTS = 6


cdef class Reporter(Observer):
    """Makes each step of the active-set method an iteration that the user sees."""

    cdef Iterate iterate
    cdef Program program
    cdef const int* sources  # the iterate's row behind each row of the program

    cdef int moved(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Program program = self.program
        cdef int k
        cdef double value, violation = 0
        iterate.report()
        iterate.model.advance()
        iterate.advanced = True
        for k in range(program.n):
            iterate.trial_x[k] = min(max(iterate.x[k] + program.x[k] * iterate.spans[k],
                                         iterate.model.lower[k]), iterate.model.upper[k])
            iterate.count_active(k, program.side[k] != 0)
        for k in range(program.n, program.n + program.m):
            value = program.activity(k, program.x)
            iterate.count_active(iterate.n + self.sources[k - program.n] - iterate.n_pieces,
                                 program.side[k] != 0)
            violation = max(violation, program.lower[k] - value, value - program.upper[k])
        return iterate.model.report(iterate.trial_x, iterate.f + program.value(), 1, violation)


cdef class Programming(Method):
    cdef readonly bint finished_in_null_space
    cdef Reporter reporter

    def __init__(self, Iterate iterate, Limits limits, HessianModel curvature, int solver,
                 bint stays_primal):
        super().__init__(iterate, limits, curvature, solver)
        self.subproblem.method.stays_primal = stays_primal
        self.radius = INFINITY
        self.reporter = Reporter()
        self.reporter.iterate, self.reporter.program = iterate, self.subproblem.program
        self.reporter.sources = self.subproblem.sources

    def ray(self):
        """After DIVERGING: the direction in which the objective falls."""
        cdef Py_ssize_t n = self.iterate.n
        return to_vector(self.subproblem.program.direction, n) * to_vector(self.iterate.spans, n)

    cdef int make_step(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        cdef int answer, stop, rounds = 0, refinements = 0
        self.curvature.restart()
        self.equilibrate()
        subproblem.program.observer = self.reporter
        while refinements < REFINEMENTS:
            copy(iterate.n, self.taken, iterate.spans)
            answer = self.find_step()
            if answer == ENDLESS:
                return DIVERGING
            if answer != SOLVED:
                return STALLED
            stop = self.test()
            if subproblem.modified:
                rounds += 1
                if stop != GOING or rounds >= CONVEX_ROUNDS or subproblem.length > 1e6:
                    subproblem.method.solver, subproblem.modified = NULL_SPACE, False
                    subproblem.program.observer = self.reporter
                    self.finished_in_null_space = True
                    continue
            elif stop != GOING and (refinements or subproblem.length < 1e-14):
                return stop
            else:  # further solves only refine this solution, and confirm it
                refinements += 1
                subproblem.program.observer = None
                subproblem.method.settled = True
            if not (iterate.try_step(subproblem.step, 1) and iterate.accept()):
                return STALLED
        if self.find_step() == SOLVED:
            self.test()
        return STALLED

    cdef bint renew_units(self) noexcept:
        return False

    cdef void equilibrate(self) noexcept:
        """Sizes that even out the rows' coefficients, by geometric means. The start says little."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, row, n = iterate.n
        cdef Py_ssize_t first = self.curvature.is_exact  # a quadratic's slope is no coefficient
        cdef double* row_means = iterate.trial_values
        cdef double size, least, most
        for i in range(n):
            self.taken[i] = 1
        for _ in range(4):
            for row in range(iterate.n_rows):
                least, most = INFINITY, 0
                for i in range(n):
                    size = fabs(iterate.jacobian[row * n + i]) * self.taken[i]
                    least, most = min(least, size or least), max(most, size)
                row_means[row] = sqrt(max(least, 1e-12 * most)) * sqrt(most) if most > 0 else 1
            for i in range(n):
                least, most = INFINITY, 0
                for row in range(first, iterate.n_rows):
                    size = fabs(iterate.jacobian[row * n + i]) / row_means[row]
                    least, most = min(least, size or least), max(most, size)
                if most > 0:
                    self.taken[i] = 1 / (sqrt(max(least, 1e-12 * most)) * sqrt(most))
