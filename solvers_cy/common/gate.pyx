"""The one gate between the methods and the user's functions."""

from libc.limits cimport INT_MAX, LONG_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, pow, sqrt
from libc.string cimport memcmp
from scipy.linalg.cython_blas cimport dsyrk

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy, dot, scale

import numpy as np


class LimitReached(Exception):
    """The run used up its iterations or evaluations; the argument is the option, MIT or MFV."""


cdef class Model:
    def __init__(self, Function function, Tally tally, int objective, double exponent,
                 lower, upper, constraint_lower, constraint_upper):
        cdef Py_ssize_t i
        self.function = function
        self.tally = tally
        self.n = function.n
        self.n_constraints = len(constraint_lower)
        self.n_terms = function.m - self.n_constraints
        self.objective = <Objective>objective
        self.exponent = exponent
        self.max_iterations = self.max_values = LONG_MAX
        self.memory = Workspace()
        self.lower = self.memory.copy_of(lower, self.n)
        self.upper = self.memory.copy_of(upper, self.n)
        self.constraint_lower = self.memory.copy_of(constraint_lower, self.n_constraints)
        self.constraint_upper = self.memory.copy_of(constraint_upper, self.n_constraints)
        for i in range(self.n):
            self.bounded |= self.lower[i] > -INFINITY or self.upper[i] < INFINITY
        for i in range(2):
            self.points[i].x = self.memory.doubles(self.n)
            self.points[i].values = self.memory.doubles(function.m)
        self.current = &self.points[0]
        self.weights = self.memory.doubles(function.m)
        self.term_work = self.memory.doubles(function.m)
        self.variable_work = self.memory.doubles(self.n)
        function.attach(tally, lower, upper)

    def renew(self, Tally tally, lower, upper):
        """For another solve, with a new tally. The bounds are those that it was made with."""
        self.tally = tally
        self.points[0].evaluated = self.points[1].evaluated = False
        self.reported = NULL
        self.function.attach(self.tally, lower, upper)

    cdef double value(self, const double* x) except? -1:
        return self.evaluate(x, True)

    cdef double value_only(self, const double* x) except? -1:
        return self.evaluate(x, False)

    cdef double evaluate(self, const double* x, bint keep) except? -1:
        cdef Point* point = self.current
        cdef Py_ssize_t i
        if (point.evaluated and (self.kept or not keep)
                and memcmp(x, point.x, self.n * sizeof(double)) == 0):
            return point.f
        if self.tally.values >= self.max_values:
            raise LimitReached("MFV")
        self.tally.pulse()
        if point == self.reported:  # two buffers in turn keep the reported point with no copy
            point = &self.points[point == &self.points[0]]
        self.current = point
        point.evaluated = self.gradient_counted = self.hessian_counted = False
        self.x, self.terms = point.x, point.values
        self.constraints = point.values + self.n_terms
        if self.bounded:
            for i in range(self.n):
                point.x[i] = (self.lower[i] if x[i] < self.lower[i] else
                              self.upper[i] if x[i] > self.upper[i] else x[i])
            x = point.x
        if not copy_finite(self.n, x, point.x):  # the user's code never sees such a point
            for i in range(self.function.m):
                point.values[i] = NAN
            return INFINITY
        self.tally.values += 1
        self.function.evaluate(point.x, point.values, keep)
        point.f = self.combine() if all_finite(self.function.m, point.values) else INFINITY
        point.evaluated = True
        self.kept = keep
        return point.f

    cdef double combine(self) noexcept:
        cdef Py_ssize_t i
        cdef double total = 0
        if self.objective == SQUARES:
            total = 0.5 * dot(self.n_terms, self.terms, self.terms)
        elif self.objective == SUM:
            for i in range(self.n_terms):
                total += self.terms[i]
        elif self.objective == POWERS:
            for i in range(self.n_terms):
                total += pow(fabs(self.terms[i]), self.exponent) / self.exponent
        else:
            total = self.terms[largest_term(self)]
            if self.objective == MAXIMUM_MODULUS:
                total = fabs(total)
        return total if isfinite(total) else INFINITY

    cdef double violation(self) noexcept:
        return violation_of(self, self.constraints)

    cdef const double* lagrangian_weights(self, double factor, const double* multipliers) noexcept:
        cdef Py_ssize_t i
        cdef double* weights = self.weights
        if self.objective == SUM:
            for i in range(self.n_terms):
                weights[i] = factor
        elif self.objective == SQUARES:
            for i in range(self.n_terms):
                weights[i] = factor * self.terms[i]
        elif self.objective == POWERS:
            for i in range(self.n_terms):
                weights[i] = factor * copysign(
                    pow(fabs(self.terms[i]), self.exponent - 1), self.terms[i])
        else:
            clear(self.n_terms, weights)
            i = largest_term(self)
            weights[i] = factor if self.objective == MAXIMUM or self.terms[i] >= 0 else -factor
        for i in range(self.n_constraints):
            weights[self.n_terms + i] = -multipliers[i] if multipliers != NULL else 0
        return weights

    cdef double term_curvature(self, Py_ssize_t term) noexcept:
        cdef double size
        if self.objective == SQUARES:
            return 1
        if self.objective != POWERS:
            return 0
        size = fabs(self.terms[term])
        if self.exponent < 2:  # the curvature has a pole at zero
            size = max(size, 1e-12 * pow(self.current.f, 1 / self.exponent), 1e-150)
        return (self.exponent - 1) * pow(size, self.exponent - 2)

    cdef int prepare(self, int order) except -1:
        """Count the derivatives of this point once. False if it has none."""
        self.tally.pulse()
        if not self.current.evaluated:
            return False
        if not self.kept:
            self.evaluate(self.current.x, True)
        if not self.gradient_counted and self.function.exact_gradients:
            self.gradient_counted = True
            self.tally.gradients += 1
        if order == 2 and not self.hessian_counted and self.function.exact_hessians:
            self.hessian_counted = True
            self.tally.hessians += 1
        return True

    cdef int gradient(self, double* out) except -1:
        if not self.current.evaluated:
            return False
        return self.weighted_gradient(self.lagrangian_weights(1, NULL), out)

    cdef int hessian(self, double factor, const double* multipliers, double* out) except -1:
        if not self.current.evaluated:
            return False
        if not self.weighted_hessian(self.lagrangian_weights(factor, multipliers), out):
            return False
        return self.add_outer_products(factor, out)

    cdef int normal_matrix(self, double* out) except -1:
        if not self.prepare(1):
            return False
        if self.function.has_normal_matrix:
            self.function.normal_matrix(out)
            return all_finite(self.n * self.n, out)
        clear(self.n * self.n, out)
        return self.add_outer_products(1, out)

    cdef int add_outer_products(self, double factor, double* out) except -1:
        """Add the part of the Hessian that the terms' gradients give."""
        cdef Py_ssize_t i, j
        cdef int n = self.n, rows = min(self.n_terms, INT_MAX)
        cdef double one = 1
        if factor == 0 or (self.objective != SQUARES and self.objective != POWERS):
            return True
        if self.dense_jacobian == NULL:
            self.dense_jacobian = self.memory.doubles(self.function.m * self.n)
        self.function.jacobian(self.dense_jacobian)
        if self.objective == POWERS:
            for i in range(self.n_terms):
                scale(n, sqrt(self.term_curvature(i)), self.dense_jacobian + i * n)
        dsyrk(b"U", b"N", &n, &rows, &factor, self.dense_jacobian, &n, &one, out, &n)
        for i in range(n):
            for j in range(i):
                out[j * n + i] = out[i * n + j]
        return all_finite(self.n * self.n, out)

    cdef int hessian_product(self, double factor, const double* multipliers,
                             const double* direction, double* out) except -1:
        cdef Py_ssize_t i
        if not self.prepare(2):
            return False
        self.function.hessian_product(self.lagrangian_weights(factor, multipliers), direction, out)
        if factor != 0 and (self.objective == SQUARES or self.objective == POWERS):
            self.function.directional(direction, self.term_work)
            for i in range(self.n_terms):
                self.term_work[i] *= self.term_curvature(i)
            clear(self.n_constraints, self.term_work + self.n_terms)
            self.function.gradient(self.term_work, self.variable_work)
            axpy(self.n, factor, self.variable_work, out)
        return all_finite(self.n, out)

    cdef int jacobian(self, double* out) except -1:
        if not self.prepare(1):
            return False
        self.function.jacobian(out)
        return all_finite(self.function.m * self.n, out)

    cdef int jacobian_entries(self, Entries out) except -1:
        out.size = 0
        if not self.prepare(1):
            return False
        self.function.jacobian_entries(out)
        return all_finite(out.size, out.values)

    cdef int directional(self, const double* direction, double* out) except -1:
        if not self.prepare(1):
            return False
        self.function.directional(direction, out)
        return all_finite(self.function.m, out)

    cdef int weighted_gradient(self, const double* weights, double* out) except -1:
        if not self.prepare(1):
            return False
        self.function.gradient(weights, out)
        return all_finite(self.n, out)

    cdef int weighted_hessian(self, const double* weights, double* out) except -1:
        if not self.prepare(2):
            return False
        self.function.hessian(weights, out)
        return all_finite(self.n * self.n, out)

    cdef int weighted_hessian_entries(self, const double* weights, Entries out) except -1:
        out.size = 0
        if not self.prepare(2):
            return False
        self.function.hessian_entries(weights, out)
        return all_finite(out.size, out.values)

    cdef int weighted_hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        if not self.prepare(2):
            return False
        self.function.hessian_product(weights, direction, out)
        return all_finite(self.n, out)

    cdef int report(self, const double* x, double f, double optimality, double violation) except -1:
        cdef Py_ssize_t size = self.n * sizeof(double)
        if self.current.evaluated and (x == self.x or memcmp(x, self.x, size) == 0):
            self.reported = self.current
        elif self.reported == NULL or memcmp(x, self.reported.x, size) != 0:
            self.reported = &self.points[self.current == &self.points[0]]
            if x != self.reported.x:
                copy(self.n, x, self.reported.x)
            self.reported.f = f
            self.reported.evaluated = False
        self.reported_optimality = optimality
        self.reported_violation = violation
        if self.on_iteration is not None:
            self.on_iteration()
        return 0

    cdef int advance(self) except -1:
        if self.tally.iterations >= self.max_iterations:
            raise LimitReached("MIT")
        self.tally.iterations += 1
        return self.tally.pulse()

    cpdef int detail(self, int topic, str label, dict values) except -1:
        if self.topics & topic:
            self.on_detail(topic, label, values)
        return 0

    # The same from Python, for outer strategies and results.

    def value_at(self, x, bint keep=True):
        return self.evaluate(doubles_of(x, self.n), keep)

    def gradient_at(self, x):
        """The objective's gradient; NaN where there is none."""
        out = np.full(self.n, NAN)
        self.value(doubles_of(x, self.n))
        self.gradient(doubles_of(out, self.n))
        return out

    def jacobian_at(self, x):
        out = np.full((self.function.m, self.n), NAN)
        self.value(doubles_of(x, self.n))
        self.jacobian(doubles_of(out, self.function.m * self.n))
        return out

    def within_bounds(self, x):
        """The nearest such point, as a new array."""
        cdef Py_ssize_t i
        cdef const double* given = doubles_of(x, self.n)
        if not self.bounded:
            return to_vector(given, self.n)
        for i in range(self.n):
            self.variable_work[i] = min(max(given[i], self.lower[i]), self.upper[i])
        return to_vector(self.variable_work, self.n)

    def state_at(self, x):
        """The objective, the terms, the constraints and their violation; known ones are reused."""
        cdef double* wanted = doubles_of(x, self.n)
        cdef Point* point = self.reported
        if not (point != NULL and point.evaluated
                and memcmp(wanted, point.x, self.n * sizeof(double)) == 0):
            self.evaluate(wanted, False)
            point = self.current
        return state_of(self, point, point.f if point.evaluated else INFINITY)

    def report_at(self, x, double f, double optimality, double violation):
        self.report(doubles_of(x, self.n), f, optimality, violation)

    def begin_iteration(self):
        self.advance()

    def reported_point(self):
        """The last reported point and its objective, or None."""
        if self.reported == NULL:
            return None
        return to_vector(self.reported.x, self.n), self.reported.f

    def reported_state(self):
        """As state_at for the last reported point, but None where that needs an evaluation."""
        if self.reported == NULL or not self.reported.evaluated:
            return None
        return state_of(self, self.reported, self.reported.f)


cdef inline bint copy_finite(Py_ssize_t n, const double* source, double* target) noexcept:
    """Whether all that was copied is finite. Each block is tested while it is in the cache."""
    cdef Py_ssize_t count, start = 0
    cdef bint finite = True
    while start < n:
        count = min(n - start, 512)
        if source != target:
            copy(count, source + start, target + start)
        finite &= all_finite(count, target + start)
        start += count
    return finite


cdef tuple state_of(Model model, Point* point, double f):
    cdef double* constraints = point.values + model.n_terms
    return (f, to_vector(point.values, model.n_terms), to_vector(constraints, model.n_constraints),
            violation_of(model, constraints))


cdef double violation_of(Model model, const double* constraints) noexcept:
    cdef double largest = 0
    cdef Py_ssize_t i
    for i in range(model.n_constraints):
        if not isfinite(constraints[i]):
            return INFINITY
        largest = max(largest, model.constraint_lower[i] - constraints[i],
                      constraints[i] - model.constraint_upper[i])
    return largest


cdef Py_ssize_t largest_term(Model model) noexcept:
    cdef Py_ssize_t i, best = 0
    cdef double* terms = model.terms
    for i in range(1, model.n_terms):
        if (terms[i] > terms[best] if model.objective == MAXIMUM
                else fabs(terms[i]) > fabs(terms[best])):
            best = i
    return best
