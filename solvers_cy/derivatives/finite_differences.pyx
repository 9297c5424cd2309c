"""Completes a function with finite differences for the derivatives that it lacks."""

from libc.float cimport DBL_EPSILON
from libc.math cimport frexp, ldexp, sqrt
from libc.string cimport memcmp

from solvers_cy.common.gate cimport DIFFERENCES
from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport to_matrix, to_vector
from solvers_cy.core.vectors cimport all_finite, clear, copy
from solvers_cy.derivatives.adaptive_differences cimport AdaptiveDifferences
from solvers_cy.derivatives.colouring cimport ColumnGroups
from solvers_cy.derivatives.difference_jacobian cimport DifferenceJacobian
from solvers_cy.derivatives.differencing cimport Differencing, step_within

cdef enum:
    MAX_FULL_HESSIAN = 200  # a larger Hessian with no pattern stores only its nonzero entries
    N_INSPECTED = 3
    ROUND_BITS = 16  # a number with no more is a round one, and says nothing of the precision

# A relative step should be about the square root of the gradient's relative error, which is some
# 4e-10 if the gradient comes from finite differences too.
cdef const double STEP_FOR_INEXACT_GRADIENTS = 2e-5
cdef const double SINGLE_STEP = 1e-3  # for gradients in single precision
cdef const double MIN_TYPICAL_SIZE = 1e-4  # a smaller size would give steps lost in rounding


cdef class FiniteDifferences(Differencing):
    """Gradients by differences of values, and Hessians by differences of gradients.

    `rule` is $MCG. A pattern is a callable that gives, for a point, Entries that cover the matrix
    there; columns that share no row are then perturbed together. `on_detail` is like a listener's
    `detail`. With `has_gradients`, those of `inner` are used even if they are not all exact.
    Evaluations stay within the bounds, so derivatives with respect to a fixed variable are zero.
    """

    cdef AdaptiveDifferences adaptive  # `inner`, if it is such
    cdef public double least_step  # relative; for gradients that have proved noisy
    cdef public object on_gradient  # hears the point and the gradient of a single function
    cdef readonly object last_hessian  # the last dense one, kept only for such a listener
    cdef bint is_displaced  # `inner` was last evaluated at a perturbed point
    cdef bint has_weights
    cdef int n_gradients  # that have been inspected
    cdef double* weights
    cdef double* base_gradient  # at the point, for those weights
    cdef double* perturbed_gradient
    cdef double* values

    def __init__(self, Function inner, int rule=0, jacobian_pattern=None, hessian_pattern=None,
                 on_detail=None, bint has_gradients=False):
        if isinstance(inner, AdaptiveDifferences):
            self.adaptive = inner
        elif not (inner.exact_gradients or has_gradients):
            inner = DifferenceJacobian(inner, rule, jacobian_pattern, on_detail)
        super().__init__(inner, hessian_pattern, on_detail)
        self.weights, self.values = self.memory.doubles(self.m), self.memory.doubles(self.m)
        self.base_gradient = self.memory.doubles(self.n)
        self.perturbed_gradient = self.memory.doubles(self.n)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        if keep:
            self.keep_point(x, MIN_TYPICAL_SIZE)
            self.is_displaced = self.has_weights = False
        return self.inner.evaluate(x, out, keep)

    cdef double relative_step(self) noexcept:
        if self.adaptive is not None:
            return max(sqrt(self.adaptive.resolution()), STEP_FOR_INEXACT_GRADIENTS)
        if self.inner.exact_gradients:
            return max(sqrt(DBL_EPSILON), self.least_step)
        return STEP_FOR_INEXACT_GRADIENTS

    cdef Function at_point(self):
        if self.is_displaced:
            self.evaluate_counted(self.point, self.values, True)
            self.is_displaced = False
        return self.inner

    cdef bint has_gradient(self, const double* weights) noexcept:
        return self.has_weights and memcmp(weights, self.weights, self.m * sizeof(double)) == 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        if not self.has_gradient(weights):
            self.at_point().gradient(weights, out)
            if self.n_gradients < N_INSPECTED:
                self.inspect_precision(out)
        else:
            copy(self.n, self.base_gradient, out)
        if self.on_gradient is not None and self.m == 1 and weights[0] == 1:
            self.on_gradient(to_vector(self.point, self.n), to_vector(out, self.n))
        return 0

    cdef void inspect_precision(self, const double* gradient) noexcept:
        """Early gradients show single precision; late ones lose bits by cancellation in any."""
        cdef Py_ssize_t i
        cdef int exponent
        cdef bint is_long = False
        self.n_gradients += 1
        for i in range(self.n if self.inner.exact_gradients else 0):
            if <double><float>gradient[i] != gradient[i]:
                self.n_gradients = N_INSPECTED
                return
            is_long |= ldexp(frexp(gradient[i], &exponent), ROUND_BITS) % 1 != 0
        if is_long and self.n_gradients == N_INSPECTED:
            self.least_step = SINGLE_STEP

    cdef int directional(self, const double* direction, double* out) except -1:
        return self.at_point().directional(direction, out)

    cdef int jacobian(self, double* out) except -1:
        return self.at_point().jacobian(out)

    cdef int jacobian_entries(self, Entries out) except -1:
        return self.at_point().jacobian_entries(out)

    cdef int normal_matrix(self, double* out) except -1:
        return self.at_point().normal_matrix(out)

    cdef int set_weights(self, const double* weights) except -1:
        if not self.has_gradient(weights):
            self.has_weights = False
            self.at_point().gradient(weights, self.base_gradient)
            copy(self.m, weights, self.weights)
            self.has_weights = True
        return 0

    cdef int gradient_at(self, const double* x, double* out) except -1:
        self.is_displaced = True
        self.evaluate_counted(x, self.values, True)
        self.tally.gradients += self.inner.exact_gradients
        return self.inner.gradient(self.weights, out)

    cdef int perturb_group(self, const int* members, Py_ssize_t count) except -1:
        """A forward difference, or a backward one if the gradient is undefined ahead."""
        cdef Py_ssize_t k, j
        cdef double step = self.relative_step()
        cdef bint moves = False
        for _ in range(2):
            for k in range(count):
                j = members[k]
                self.perturbed[j] = step_within(
                    self.point[j], step * self.size_of(j), self.lower[j], self.upper[j])
                moves |= self.perturbed[j] != self.point[j]
            if not moves:
                break
            self.gradient_at(self.perturbed, self.perturbed_gradient)
            if all_finite(self.n, self.perturbed_gradient):
                break
            step = -step
        return 0

    cdef int add_column(self, Py_ssize_t j, Entries out) except -1:
        """An entry that is estimated from both of its columns is the mean of the two."""
        cdef Py_ssize_t k, i, count
        cdef const int* rows = self.groups.rows_of(j, &count)
        cdef const char* is_dense_row = self.groups.is_dense_row
        cdef bint keeps_zeros = self.groups.by_column is not None or self.n <= MAX_FULL_HESSIAN
        cdef double value, step = self.perturbed[j] - self.point[j]
        for k in range(count):
            i = rows[k]
            if is_dense_row[i] and not is_dense_row[j]:
                continue
            value = 0
            if step != 0 and self.lower[i] < self.upper[i]:
                value = (self.perturbed_gradient[i] - self.base_gradient[i]) / step
            if i != j and is_dense_row[i] == is_dense_row[j]:
                value *= 0.5
            if value != 0 or keeps_zeros:
                add_entry(out, max(i, j), min(i, j), value)
        return 0

    cdef int hessian(self, const double* weights, double* out) except -1:
        Function.hessian(self, weights, out)
        if self.on_gradient is not None:
            self.last_hessian = to_matrix(out, self.n, self.n)
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Py_ssize_t group, k, count
        cdef const int* members
        if self.exact_hessians:
            return self.inner.hessian_entries(weights, out)
        if self.adaptive is not None and self.adaptive.pattern_at is None and (
                self.n <= MAX_FULL_HESSIAN):
            return self.at_point().hessian_entries(weights, out)
        self.set_weights(weights)
        cdef ColumnGroups groups = self.current_groups(self.n, True)
        copy(self.n, self.point, self.perturbed)
        for group in range(groups.n_groups):
            members = groups.members + groups.starts[group]
            count = groups.starts[group + 1] - groups.starts[group]
            self.perturb_group(members, count)
            for k in range(count):
                self.add_column(members[k], out)
                self.perturbed[members[k]] = self.point[members[k]]
        if self.on_detail is not None:
            self.on_detail(DIFFERENCES, "Hessian by differences",
                           {"groups": groups.n_groups, "relative step": self.relative_step()})
        return 0

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        cdef const double* other = self.base_gradient
        cdef Py_ssize_t i
        if self.exact_hessians:
            return self.inner.hessian_product(weights, direction, out)
        self.set_weights(weights)
        cdef double step = self.perturb_along(direction, self.relative_step())
        if step == 0:
            clear(self.n, out)
            return 0
        self.gradient_at(self.perturbed, out)
        if memcmp(self.opposite, self.point, self.n * sizeof(double)):
            self.gradient_at(self.opposite, self.perturbed_gradient)
            other = self.perturbed_gradient
        for i in range(self.n):
            out[i] = (out[i] - other[i]) / step if self.lower[i] < self.upper[i] else 0
        return 0
