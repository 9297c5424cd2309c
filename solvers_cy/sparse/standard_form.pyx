"""Any smooth or minimax model as a scaled problem with equalities and bounds."""

from libc.math cimport INFINITY, fabs, isfinite

from solvers_cy.common.gate cimport MAXIMUM, MAXIMUM_MODULUS, POWERS, SQUARES, Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix, add_entry
from solvers_cy.core.memory cimport Workspace, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, max_norm, scale
from solvers_cy.sparse.kkt cimport KktSystem
from solvers_cy.sparse.secant cimport SecantHessian

cdef double LARGEST_SLOPE = 100  # of a scaled function at the start


cdef class StandardForm:
    def __init__(self, Model model, TermHessian term_hessian, SecantHessian secant=None):
        cdef int i, n_terms = model.n_terms
        self.model, self.term_hessian, self.falling_fast = model, term_hessian, True
        self.minimax = model.objective == MAXIMUM or model.objective == MAXIMUM_MODULUS
        # Minimax has the rows term - level, the constraints, and for moduli -term - level.
        self.first_constraint = n_terms if self.minimax else 0
        self.first_row = n_terms - self.first_constraint
        self.n = model.n + self.minimax
        self.m = (self.first_constraint + model.n_constraints
                  + (n_terms if model.objective == MAXIMUM_MODULUS else 0))
        self.memory = Workspace()
        self.lower, self.upper = self.memory.doubles(self.m), self.memory.doubles(self.m)
        self.row_scales = self.memory.doubles(self.m)
        self.slack_rows = self.memory.integers(self.m)
        self.bounds = <Bound*>self.memory.take(2 * (self.n + self.m), sizeof(Bound))
        self.gradient = self.memory.doubles(self.n)
        self.weights = self.memory.doubles(model.function.m)
        for i in range(self.m):
            self.lower[i] = -INFINITY
        copy(model.n_constraints, model.constraint_lower, self.lower + self.first_constraint)
        copy(model.n_constraints, model.constraint_upper, self.upper + self.first_constraint)

        self.entries = Entries()
        self.jacobian = SparseMatrix(self.m, self.n)
        self.secant, self.terms = secant, None if secant is None else secant.rows
        self.has_outer_products = self.terms is None and model.objective in (SQUARES, POWERS)
        if self.has_outer_products:
            self.terms = SparseMatrix(n_terms, self.n)
        self.system = KktSystem(self.n, None, self.terms, self.jacobian, model.tally)
        self.hessian, self.terms = self.system.hessian, self.system.terms
        if secant is not None:
            self.old_jacobian = SparseMatrix(self.m, self.n)
            self.old_gradient = self.memory.doubles(self.n)
            self.change = self.memory.doubles(self.n)
        self.size = self.n
        for i in range(self.m):
            if self.lower[i] < self.upper[i] and (
                    self.lower[i] > -INFINITY or self.upper[i] < INFINITY):
                self.slack_rows[self.size - self.n] = i
                self.size += 1
        for i in range(model.n):
            self.has_fixed |= model.lower[i] == model.upper[i]

    cdef int source_of(self, int row) noexcept:
        row += self.first_row
        return row if row < self.model.function.m else row - self.model.function.m

    cdef void add_bounds(self, int index, double lower, double upper) noexcept:
        if lower > -INFINITY:
            self.bounds[self.n_bounds] = Bound(index, upper == INFINITY, 1, lower)
            self.n_bounds += 1
        if upper < INFINITY:
            self.bounds[self.n_bounds] = Bound(index, lower == -INFINITY, -1, upper)
            self.n_bounds += 1

    cdef int begin(self, double* v, double push) except -1:
        cdef Model model = self.model
        cdef int i, row
        cdef double lower, upper, f, unit = max_norm(model.n, v)
        unit = min(unit, 1) if unit > 0 else 1
        self.n_bounds = 0
        for i in range(model.n):
            if model.lower[i] < model.upper[i]:
                v[i] = inside(v[i], model.lower[i], model.upper[i], push, unit)
                self.add_bounds(i, model.lower[i], model.upper[i])
        f = model.value(v)
        if f == INFINITY or not self.choose_scales():
            return False
        if self.minimax:
            f *= self.objective_scale
            v[model.n] = f + 10 * push * max(fabs(f), 0.1)
        for i in range(self.n, self.size):
            row = self.slack_rows[i - self.n]
            lower = self.lower[row] * fabs(self.row_scales[row])
            upper = self.upper[row] * fabs(self.row_scales[row])
            v[i] = self.row_scales[row] * model.terms[self.source_of(row)]
            if self.minimax and self.source_of(row) < model.n_terms:
                v[i] -= v[model.n]
            v[i] = inside(v[i], lower, upper, push, 1)
            self.add_bounds(i, lower, upper)
        return True

    cdef int choose_scales(self) except -1:
        """Bring each function's largest slope between 1 and LARGEST_SLOPE."""
        cdef Model model = self.model
        cdef int row, k, source
        cdef double slope, value, steepest_term = 0
        self.objective_scale = 1
        for row in range(self.m):
            self.row_scales[row] = 1
        if not self.differentiate():
            return False
        for row in range(self.m):
            k = self.jacobian.starts[row]
            source = self.source_of(row)
            slope = max_norm(self.jacobian.starts[row + 1] - k - (source < model.n_terms),
                             self.jacobian.values + k)
            value = model.terms[source]
            if source < model.n_terms:
                steepest_term = max(steepest_term, slope, min(fabs(value), 1))
            elif self.lower[row] == -INFINITY and self.upper[row] == INFINITY:
                self.row_scales[row] = 0
            else:  # a slope may be small by chance, but hardly together with the distance
                value = min(fabs(value - self.lower[row]), fabs(value - self.upper[row]), 1)
                self.row_scales[row] = scale_for(max(slope, value))
        self.objective_scale = scale_for(
            steepest_term if self.minimax else max_norm(self.n, self.gradient))
        for row in range(self.m):
            if self.source_of(row) < model.n_terms:
                self.row_scales[row] = self.objective_scale * (1 if row < model.n_terms else -1)
        return True

    cdef void rescale_objective(self, double factor) noexcept:
        self.objective_scale *= factor
        self.system.last_shift *= factor
        if self.secant is not None:
            self.secant.reset()
        scale(self.n, factor, self.gradient)

    cdef double evaluate(self, double* v, double* c) except? -1:
        cdef Model model = self.model
        cdef int i, source
        cdef double f = model.value(v)
        if f == INFINITY:
            return f
        for i in range(self.m):
            source = self.source_of(i)
            c[i] = self.row_scales[i] * (
                model.terms[source] - (self.lower[i] if self.lower[i] == self.upper[i] else 0))
            if source < model.n_terms:
                c[i] -= v[model.n]
        for i in range(self.n, self.size):
            c[self.slack_rows[i - self.n]] -= v[i]
        return v[model.n] if self.minimax else self.objective_scale * f

    cdef void drop_fixed(self, bint rows_too) noexcept:
        cdef Entries entries = self.entries
        cdef double* lower = self.model.lower
        cdef double* upper = self.model.upper
        cdef Py_ssize_t k
        if self.has_fixed:
            for k in range(entries.size):
                if lower[entries.columns[k]] == upper[entries.columns[k]] or (
                        rows_too and lower[entries.rows[k]] == upper[entries.rows[k]]):
                    entries.values[k] = 0

    cdef int differentiate(self) except -1:
        cdef Model model = self.model
        cdef Entries entries = self.entries
        cdef Py_ssize_t k, count
        cdef int row, n_rows = model.function.m
        cdef const double* weights
        if not model.jacobian_entries(entries):  # perhaps only by a variable that is fixed
            self.drop_fixed(False)
            for k in range(entries.size):
                if not isfinite(entries.values[k]):
                    return False
        self.drop_fixed(False)
        if self.secant is not None:
            self.secant.observe(entries)
        count = entries.size
        clear(self.n, self.gradient)
        if self.minimax:
            self.gradient[model.n] = 1
            if model.objective == MAXIMUM_MODULUS:
                for k in range(count):
                    if entries.rows[k] < model.n_terms:
                        add_entry(entries, n_rows + entries.rows[k], entries.columns[k],
                                  entries.values[k])
            for row in range(self.m):
                if self.source_of(row) < model.n_terms:
                    add_entry(entries, row, model.n, -1 / self.row_scales[row])
        else:
            weights = model.lagrangian_weights(self.objective_scale, NULL)
            for k in range(count):
                if entries.rows[k] < model.n_terms:
                    self.gradient[entries.columns[k]] += (
                        weights[entries.rows[k]] * entries.values[k])
            if self.has_outer_products:
                self.terms.assemble(entries)
        if self.m:
            self.jacobian.assemble(entries, self.first_row)
        for row in range(self.m):
            if self.row_scales[row] != 1:
                k = self.jacobian.starts[row]
                scale(self.jacobian.starts[row + 1] - k, self.row_scales[row],
                      self.jacobian.values + k)
        return True

    cdef int load_curvature(self, double factor, const double* y) except -1:
        cdef Model model = self.model
        cdef int i
        factor = 0 if self.minimax else factor * self.objective_scale
        copy(model.function.m, model.lagrangian_weights(factor, NULL), self.weights)
        if self.has_outer_products:
            for i in range(model.n_terms):
                self.system.weights[i] = factor * model.term_curvature(i)
            if self.term_hessian == GAUSS_NEWTON or (
                    self.term_hessian == HYBRID and self.falling_fast):
                clear(model.n_terms, self.weights)
        elif self.terms.n_rows:
            copy(self.terms.n_rows, self.secant.row_weights, self.system.weights)
        for i in range(self.m):
            self.weights[self.source_of(i)] += self.row_scales[i] * y[i]
        self.entries.size = 0
        if self.secant is not None:
            self.secant.add_entries(self.weights, self.entries)
        elif not self.has_outer_products or max_norm(model.function.m, self.weights) > 0:
            if not model.weighted_hessian_entries(self.weights, self.entries):
                for i in range(self.entries.size):  # a pole of the curvature: do without it
                    if not isfinite(self.entries.values[i]):
                        self.entries.values[i] = 0
        self.drop_fixed(True)
        self.hessian.assemble(self.entries)
        return self.system.load()

    cdef int load_no_curvature(self) except -1:
        clear(self.hessian.n_entries, self.hessian.values)
        clear(self.system.terms.n_rows, self.system.weights)
        return self.system.load()

    cdef int remember_slopes(self) except -1:
        if self.secant is not None:
            if self.old_jacobian.n_entries != self.jacobian.n_entries:
                self.old_jacobian.adopt(self.jacobian.start_array, self.jacobian.column_array)
            copy(self.jacobian.n_entries, self.jacobian.values, self.old_jacobian.values)
            copy(self.n, self.gradient, self.old_gradient)
            self.secant.remember()
        return 0

    cdef int update_secant(self, const double* old, const double* new, const double* y) except -1:
        cdef int i
        cdef double* step = self.old_gradient
        if self.secant is None:
            return 0
        self.old_jacobian.multiply_transposed(y, self.change)
        axpy(self.n, 1, self.change, self.old_gradient)
        self.jacobian.multiply_transposed(y, self.change)
        for i in range(self.n):
            self.change[i] += self.gradient[i] - self.old_gradient[i]
            step[i] = new[i] - old[i]
        return self.secant.update(step, self.change)

    cdef void dual_residual(self, double factor, const double* y, double* out) noexcept:
        cdef int i
        self.jacobian.multiply_transposed(y, out)
        axpy(self.n, factor, self.gradient, out)
        for i in range(self.n, self.size):
            out[i] = -y[self.slack_rows[i - self.n]]

    cdef object multipliers(self, const double* y):
        cdef int i, row
        for i in range(self.model.n_constraints):
            row = self.first_constraint + i
            self.weights[i] = -y[row] * self.row_scales[row] / self.objective_scale
        return to_vector(self.weights, self.model.n_constraints)

    cdef object term_weights(self, const double* y):
        cdef int row
        clear(self.model.n_terms, self.weights)
        for row in range(self.m):
            if self.source_of(row) < self.model.n_terms:
                self.weights[self.source_of(row)] += y[row] if self.row_scales[row] > 0 else -y[row]
        return to_vector(self.weights, self.model.n_terms)


cdef double scale_for(double slope) noexcept:
    if slope > LARGEST_SLOPE:
        return LARGEST_SLOPE / slope
    return 1 / slope if 1e-100 < slope < 1 else 1


cdef double inside(double value, double lower, double upper, double push, double unit) noexcept:
    cdef double width = upper - lower
    if lower > -INFINITY:
        value = max(value, lower + push * min(max(unit, fabs(lower)), width))
    if upper < INFINITY:
        value = min(value, upper - push * min(max(unit, fabs(upper)), width))
    return value
