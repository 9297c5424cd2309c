"""Whatever derivatives a function lacks, by differences."""

from libc.float cimport DBL_EPSILON
from libc.math cimport sqrt
from libc.string cimport memcmp

from solvers_cy.core.function cimport Function
from solvers_cy.core.gate cimport DIFFERENCES
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.vectors cimport all_finite, clear, copy
from solvers_cy.derivatives.probing cimport Groups, Probing, step_within

from solvers_cy.derivatives.slopes import Slopes

cdef enum:
    SMALL = 200  # a larger Hessian with no pattern keeps only what is not zero


cdef class Differenced(Probing):
    """Gradients by differences of values, and Hessians by differences of gradients.

    `rule` is $MCG. A pattern is a callable that gives, for a point, Entries that cover the matrix
    there; columns that share no row are then moved together. `on_detail` is as a listener's
    `detail`. With `has_gradients`, those of `inner` are used even if they are not all exact.
    Probes stay within the bounds, so the derivatives by a fixed variable are zero.
    """

    cdef bint has_strayed  # `inner` is at a probe, not at the point
    cdef bint is_weighed
    cdef double* weights
    cdef double* slope  # at the point, for those weights
    cdef double* probed_slope
    cdef double* values

    def __init__(self, Function inner, int rule=0, jacobian_pattern=None, hessian_pattern=None,
                 on_detail=None, bint has_gradients=False):
        if not (inner.exact_gradients or has_gradients):
            inner = Slopes(inner, rule, jacobian_pattern, on_detail)
        super().__init__(inner, hessian_pattern, on_detail)
        self.weights, self.values = self.memory.doubles(self.m), self.memory.doubles(self.m)
        self.slope, self.probed_slope = self.memory.doubles(self.n), self.memory.doubles(self.n)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        if keep:
            self.keep_point(x, 1e-4)
            self.has_strayed = self.is_weighed = False
        return self.inner.evaluate(x, out, keep)

    cdef double relative_step(self) noexcept:
        return sqrt(DBL_EPSILON) if self.inner.exact_gradients else 2e-5

    cdef Function at_point(self):
        if self.has_strayed:
            self.spend(self.point, self.values, True)
            self.has_strayed = False
        return self.inner

    cdef bint knows_slope(self, const double* weights) noexcept:
        return self.is_weighed and memcmp(weights, self.weights, self.m * sizeof(double)) == 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        if not self.knows_slope(weights):
            return self.at_point().gradient(weights, out)
        copy(self.n, self.slope, out)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        return self.at_point().directional(direction, out)

    cdef int jacobian(self, double* out) except -1:
        return self.at_point().jacobian(out)

    cdef int jacobian_entries(self, Entries out) except -1:
        return self.at_point().jacobian_entries(out)

    cdef int normal_matrix(self, double* out) except -1:
        return self.at_point().normal_matrix(out)

    cdef int weigh(self, const double* weights) except -1:
        if not self.knows_slope(weights):
            self.is_weighed = False
            self.at_point().gradient(weights, self.slope)
            copy(self.m, weights, self.weights)
            self.is_weighed = True
        return 0

    cdef int slope_at(self, const double* x, double* out) except -1:
        self.has_strayed = True
        self.spend(x, self.values, True)
        self.tally.gradients += self.inner.exact_gradients
        return self.inner.gradient(self.weights, out)

    cdef int probe_group(self, const int* members, Py_ssize_t count) except -1:
        """Forward, or backward if the gradient is undefined there."""
        cdef Py_ssize_t k, j
        cdef double step = self.relative_step()
        cdef bint moves = False
        for _ in range(2):
            for k in range(count):
                j = members[k]
                self.probe[j] = step_within(
                    self.point[j], step * self.size_of(j), self.lower[j], self.upper[j])
                moves |= self.probe[j] != self.point[j]
            if not moves:
                break
            self.slope_at(self.probe, self.probed_slope)
            if all_finite(self.n, self.probed_slope):
                break
            step = -step
        return 0

    cdef int add_column(self, Py_ssize_t j, Entries out) except -1:
        """An entry that both of its columns tell is the mean of the two."""
        cdef Py_ssize_t k, i, count
        cdef const int* rows = self.groups.rows_of(j, &count)
        cdef const char* is_crowded = self.groups.is_crowded
        cdef bint keeps_zeros = self.groups.by_column is not None or self.n <= SMALL
        cdef double value, step = self.probe[j] - self.point[j]
        for k in range(count):
            i = rows[k]
            if is_crowded[i] and not is_crowded[j]:
                continue
            value = 0
            if step != 0 and self.lower[i] < self.upper[i]:
                value = (self.probed_slope[i] - self.slope[i]) / step
            if i != j and is_crowded[i] == is_crowded[j]:
                value *= 0.5
            if value != 0 or keeps_zeros:
                add_entry(out, max(i, j), min(i, j), value)
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Py_ssize_t group, k, count
        cdef const int* members
        if self.exact_hessians:
            return self.inner.hessian_entries(weights, out)
        self.weigh(weights)
        cdef Groups groups = self.current_groups(self.n, True)
        copy(self.n, self.point, self.probe)
        for group in range(groups.n_groups):
            members = groups.members + groups.starts[group]
            count = groups.starts[group + 1] - groups.starts[group]
            self.probe_group(members, count)
            for k in range(count):
                self.add_column(members[k], out)
                self.probe[members[k]] = self.point[members[k]]
        if self.on_detail is not None:
            self.on_detail(DIFFERENCES, "Hessian by differences",
                           {"groups": groups.n_groups, "relative step": self.relative_step()})
        return 0

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        cdef const double* behind = self.slope
        cdef Py_ssize_t i
        if self.exact_hessians:
            return self.inner.hessian_product(weights, direction, out)
        self.weigh(weights)
        cdef double step = self.straddle(direction, self.relative_step())
        if step == 0:
            clear(self.n, out)
            return 0
        self.slope_at(self.probe, out)
        if memcmp(self.other_probe, self.point, self.n * sizeof(double)):
            self.slope_at(self.other_probe, self.probed_slope)
            behind = self.probed_slope
        for i in range(self.n):
            out[i] = (out[i] - behind[i]) / step if self.lower[i] < self.upper[i] else 0
        return 0
