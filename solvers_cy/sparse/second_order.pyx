"""Second-order conditions from the inertia of the sparse KKT matrix of the active constraints."""

from libc.math cimport fabs, isfinite, sqrt

from solvers_cy.common.gate cimport POWERS, SQUARES, Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.scatter cimport scatter
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, scale
from solvers_cy.optimality.kkt_point cimport KktPoint
from solvers_cy.optimality.second_order cimport SecondOrder
from solvers_cy.sparse.bands cimport Envelope
from solvers_cy.sparse.kkt cimport RIGHT, SINGULAR, KktSystem

cdef double SHIFT_GROWTH = 100, LARGEST_SHIFT = 1e30
cdef const double ROW_SHIFT = 1e-10  # relative; it makes dependent rows regular
cdef const double LONG_CORRECTION = 0.2  # as a share of the step that it corrects
cdef int FLAT_ITERATIONS = 3, NEGATIVE_ITERATIONS = 12  # of inverse iteration
# The discretization of a differential equation has true eigenvalues far below the uncertainty of
# the entries, so only rounding is allowed for when a matrix is taken to be definite.
cdef const double ROUNDING = 1e-13


cdef class SparseSecondOrder(SecondOrder):
    """A shift is a multiple of `metric`, the diagonal in which the variables' units cancel."""

    cdef KktSystem system, own_system
    cdef Entries entries
    cdef double* metric
    cdef double* solution
    cdef Py_ssize_t first_row  # the model's row that is the system's first
    cdef bint shifts_rows, is_stiffened
    cdef bint is_singular  # the last factors had zero pivots, but no negative one too many

    def __init__(self, KktPoint point):
        SecondOrder.__init__(self, point, 2)
        self.entries = Entries()
        self.first_row = 0 if point.is_minimax else point.model.n_terms
        self.metric = self.memory.doubles(point.n)
        self.solution = self.memory.doubles(point.n + point.model.function.m - self.first_row)

    cdef int examine(self, double budget) except -1:
        cdef KktPoint point = self.point
        cdef double shift = self.uncertainty()
        cdef bint curves_down = False
        self.reset()
        if point.n_held == point.n:
            return 0
        self.assemble()
        if self.solve_banded():
            return 0
        self.system.load()
        self.choose_metric()
        if not self.factor(-ROUNDING if point.model.function.exact_hessians else -shift):
            while not self.factor(shift):
                self.is_negative, shift = True, shift * SHIFT_GROWTH
                curves_down |= not self.is_singular
                if shift > LARGEST_SHIFT:
                    return SecondOrder.examine(self, budget)
            self.find_flat_directions(shift, curves_down)
        self.solve(point.residual, NULL)
        axpy(point.n, -1, self.solution, self.step)
        self.decrease = 0.5 * fabs(dot(point.n, point.residual, self.step))
        return 0

    cdef int correct(self, const double* deviation, double* x) except -1:
        if not (self.is_complete and self.point.n_held < self.point.n):
            return False
        self.solve(NULL, deviation)
        if not self.is_stiffened and (self.n_flat or self.is_long_correction(x)):
            self.stiffen()
            self.solve(NULL, deviation)
        axpy(self.point.n, -1, self.solution, x)
        return True

    cdef int refit_multipliers(self) except -1:
        cdef KktPoint point = self.point
        cdef Py_ssize_t k
        if not (point.has_multipliers() and self.is_complete and point.n_held < point.n):
            return False
        self.solve(point.residual, NULL)
        for k in range(point.n_active):
            point.row_work[k] = self.solution[point.n + point.active[k] - self.first_row]
        return point.lower_weights(point.row_work)

    cdef bint is_long_correction(self, const double* x) noexcept:
        cdef KktPoint point = self.point
        cdef double correction = 0, step = 0
        cdef Py_ssize_t i
        for i in range(point.n):
            correction = max(correction, fabs(self.solution[i]) / point.size(i))
            step = max(step, fabs(x[i] - point.x[i]) / point.size(i))
        return correction > LONG_CORRECTION * step

    cdef int stiffen(self) except -1:
        """A correction is least in the Hessian's norm, so it may run along a flat direction."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        cdef double shift = SHIFT_GROWTH
        for i in range(point.n):
            self.metric[i] += (not point.held[i]) * point.variation / point.size(i) ** 2
        self.system.factors.is_stiff = True
        while not self.factor(shift) and shift < LARGEST_SHIFT:
            shift *= SHIFT_GROWTH
        self.system.factors.is_stiff = False
        self.is_stiffened = True
        return 0

    cdef int assemble(self) except -1:
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Entries entries = self.entries
        cdef Py_ssize_t k
        cdef bint has_terms = model.objective in (SQUARES, POWERS)
        if point.proposal.system is None and self.own_system is None:
            self.own_system = KktSystem(
                point.n, None, SparseMatrix(model.n_terms, point.n) if has_terms else None,
                SparseMatrix(model.function.m - self.first_row, point.n), model.tally)
        self.system = self.own_system if point.proposal.system is None else point.proposal.system
        self.system.graded, self.system.tally = False, model.tally
        self.system.held = point.held if point.n_held else NULL
        if not point.proposal.has_hessian:
            self.read_hessian(has_terms)
        self.system.get_diagonal(self.diagonal)
        for k in range(point.n):
            self.diagonal[k] = 0 if point.held[k] else fabs(self.diagonal[k])
        if point.has_rows:
            point.active_normals(entries)
            for k in range(entries.size):
                entries.rows[k] = point.active[entries.rows[k]]
            self.system.rows.assemble(entries, self.first_row)
        return 0

    cdef int read_hessian(self, bint has_terms) except -1:
        cdef KktPoint point = self.point
        cdef Model model = point.model
        cdef Entries entries = self.entries
        cdef Py_ssize_t k
        model.value(point.x)
        if has_terms:
            if not point.has_rows:
                model.jacobian_entries(entries)
            self.system.terms.assemble(point.jacobian if point.has_rows else entries)
            for k in range(model.n_terms):
                self.system.weights[k] = model.term_curvature(k)
        if not model.weighted_hessian_entries(point.lagrangian_weights(), entries):
            for k in range(entries.size):  # a pole of the curvature: the probes decide
                entries.values[k] = entries.values[k] if isfinite(entries.values[k]) else 0
        self.system.hessian.assemble(entries)
        return 0

    cdef int solve_banded(self) except -1:
        """A thin band needs no ordering. True if it is definite."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        if point.has_rows or point.n_held or self.system.terms.n_rows:
            return False
        cdef Envelope envelope = Envelope(self.system.hessian)
        for i in range(point.n):
            self.metric[i] = sqrt(self.diagonal[i])
        if not (envelope.is_thin() and envelope.factor(-self.uncertainty(), self.metric)):
            return False
        envelope.solve(-1, point.residual, self.step)
        self.decrease = 0.5 * fabs(dot(point.n, point.residual, self.step))
        return True

    cdef void choose_metric(self) noexcept:
        cdef KktPoint point = self.point
        cdef Py_ssize_t i
        self.shifts_rows = self.is_stiffened = False
        for i in range(point.n):
            self.metric[i] = 0 if point.held[i] else (
                self.diagonal[i] + point.coupled[i] * point.magnitudes[i] / point.size(i)
                or (point.variation or 1) / point.size(i) ** 2)

    cdef int factor(self, double shift) except -1:
        """Whether the shifted Hessian is positive definite in the tangent space."""
        cdef KktSystem system = self.system
        cdef SparseMatrix rows = system.rows
        cdef Py_ssize_t i, k, row
        cdef double total
        for i in range(system.n):
            system.diagonal[i] = shift * self.metric[i]
        for row in range(system.m):
            total = 0
            for k in range(rows.starts[row], rows.starts[row + 1]):
                if not self.point.held[rows.columns[k]]:
                    total += rows.values[k] ** 2 / self.metric[rows.columns[k]]
            system.row_diagonal[row] = self.shifts_rows * ROW_SHIFT * total if total > 0 else 1
        cdef int inertia = system.factor(0, 0)
        self.is_singular = inertia == SINGULAR and not system.has_negative_curvature()
        if inertia == SINGULAR and self.point.n_active and not self.shifts_rows:
            self.shifts_rows = True
            return self.is_singular and self.factor(shift)  # that shift removes no negative pivot
        return inertia == RIGHT

    cdef int solve(self, const double* of_variables, const double* of_active_rows) except -1:
        cdef KktPoint point = self.point
        cdef Py_ssize_t k
        clear(point.n + self.system.m, self.solution)
        if of_variables != NULL:
            copy(point.n, of_variables, self.solution)
        for k in range(point.n_active if of_active_rows != NULL else 0):
            self.solution[point.n + point.active[k] - self.first_row] = of_active_rows[k]
        self.system.solve(self.solution)
        point.mask(self.solution)
        return 0

    cdef int find_flat_directions(self, double shift, bint curves_down) except -1:
        """Inverse iteration, from a generic vector and from one that leaves all lower bounds."""
        cdef KktPoint point = self.point
        cdef Py_ssize_t i, n = point.n
        cdef double middle = 0, too_small = shift / SHIFT_GROWTH
        cdef double* direction
        if curves_down:  # it converges fast once the shift is near the least eigenvalue
            while shift > 1.5 * too_small:
                middle = sqrt(shift * too_small)
                shift, too_small = (middle, too_small) if self.factor(middle) else (shift, middle)
            if middle != shift:
                self.factor(shift)
        self.generic = -1 if self.is_negative else 0
        for self.n_flat in range(1, 3):
            direction = self.flat_directions + (self.n_flat - 1) * n
            scatter(n, 0, direction)
            for i in range(n):
                direction[i] = point.size(i) * (direction[i] if self.n_flat == 1 else (
                    fabs(direction[i]) * (-1 if point.room(i, 1) < point.room(i, -1) else 1)))
            for _ in range(NEGATIVE_ITERATIONS if curves_down else FLAT_ITERATIONS):
                for i in range(n):
                    direction[i] *= self.metric[i]
                self.solve(direction, NULL)
                copy(n, self.solution, direction)
                scale(n, 1 / (max_norm(n, direction) or 1), direction)
        return 0
