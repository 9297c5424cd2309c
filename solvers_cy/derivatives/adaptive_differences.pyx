"""Derivatives of functions that give only values, in few calls and at any level of noise.

Forward differences are the rule. One more call at the start checks them, and if it fails the noise
is measured. Central differences are taken once near the solution, where they serve the Hessian too,
and their curvatures then correct the forward ones.
"""

from libc.limits cimport LONG_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport to_indices, to_vector
from solvers_cy.core.vectors cimport clear, copy, max_norm
from solvers_cy.derivatives.difference_checks cimport LEVEL_CHANGE, NOISE_SPACING, DifferenceChecks
from solvers_cy.derivatives.difference_hessian cimport VALID_DISTANCE
from solvers_cy.derivatives.difference_jacobian cimport DifferenceJacobian

from solvers_cy.common.gate import LimitReached

# Distances, relative to the variables' sizes.
cdef const double FINAL_STEP = 1e-4  # iterates so close together are near a solution
cdef const double DISTINCT = 1e-3  # if each variable has moved so far, a column would show it
cdef const double WIDE_SPACING = 1e-3  # shows the jumps that an adaptive simulation makes

cdef const long CENTRAL_SPELL = 4  # Jacobians


cdef class AdaptiveDifferences(DifferenceChecks):
    """The first `n_terms` functions make the objective, and the others are constraints.

    `steps` fixes the forward steps: relative ones are positive and absolute ones negative.
    `prefetch(points)` hears of points that are about to be evaluated.
    """

    def __init__(self, Function inner, Py_ssize_t n_terms, pattern_at=None, steps=None,
                 prefetch=None, bint always_central=False):
        super().__init__(inner, n_terms, pattern_at, steps, prefetch)
        self.always_central, self.counts_calls = always_central, n_terms > 0
        self.max_points = LONG_MAX
        self.recent_points = self.memory.doubles(N_RECENT * self.n)
        self.recent_values = self.memory.doubles(N_RECENT * self.m)
        self.known_point = self.memory.doubles(self.n)
        self.known_values = self.memory.doubles(self.m)

    cpdef int attach(self, Tally tally, object lower, object upper) except -1:
        self.has_known = self.is_known = self.has_curvatures = False  # the bounds may be others
        self.forget_constants()
        self.axes = None
        return DifferenceChecks.attach(self, tally, lower, upper)

    cdef const double* recalled(self, const double* x) noexcept:
        cdef size_t size = self.n * sizeof(double)
        cdef Py_ssize_t k
        if self.has_known and memcmp(x, self.known_point, size) == 0:
            return self.known_values
        for k in range(min(self.n_recent, N_RECENT)):
            if memcmp(x, self.recent_points + k * self.n, size) == 0:
                return self.recent_values + k * self.m
        return NULL

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        if not self.has_point:
            self.forget()
            clear(self.m, self.levels)
            self.has_history = self.is_checked = self.is_noisy = self.rounds_variables = False
            self.axes = None
            self.is_rough = self.has_kink = False
            self.n_recent = self.n_spacings = self.n_central = self.n_stalls = 0
            self.largest_value = 0
        cdef const double* recalled = self.recalled(x)
        if recalled != NULL:
            copy(self.m, recalled, out)
            self.tally.values -= self.counts_calls
        elif self.n_points >= self.max_points:
            self.tally.values -= self.counts_calls
            raise LimitReached("MFV")
        else:
            self.n_points += 1
            self.inner.evaluate(x, out, keep)
            copy(self.n, x, self.recent_points + self.n_recent % N_RECENT * self.n)
            copy(self.m, out, self.recent_values + self.n_recent % N_RECENT * self.m)
            self.n_recent += 1
        if keep:
            self.keep_point(x, 0)
            copy(self.m, out, self.values)
            self.is_known = recalled == self.known_values
        return 0

    cdef int differentiate(self, bint central) except -1:
        self.compares_columns = self.defers_check and self.has_known and not central and (
            self.least_move(self.known_point) > DISTINCT)
        self.has_known = False
        self.n_sweeps += 1
        if central:
            self.known_hessian = None
        DifferenceChecks.differentiate(self, central)
        if self.axes is not None and self.is_noisy:
            self.differentiate_along_axes(False)
        copy(self.n, self.point, self.known_point)
        copy(self.m, self.values, self.known_values)
        self.has_known = True
        return 0

    cdef double least_move(self, const double* other) noexcept:
        cdef double least = INFINITY
        cdef Py_ssize_t j
        for j in range(self.n):
            if self.lower[j] < self.upper[j]:
                least = min(least, fabs(self.point[j] - other[j]) / self.size_of(j))
        return least

    cdef int require(self) except -1:
        if self.is_known:
            return 0
        self.n_jacobians += 1
        if self.has_kink:  # the shorter the steps, the fewer cross one
            return self.differentiate(False)
        cdef bint is_near = self.has_known and not self.is_guided and not self.is_refined() and (
            self.distance(self.known_point) < FINAL_STEP)
        if self.is_noisy and LEVEL_CHANGE * max_norm(self.n_terms, self.values) < self.noise_value:
            self.remeasure(NOISE_SPACING, True)  # the noise may be in proportion to the values
        self.differentiate(is_near or self.always_central or self.is_noisy or self.n_central > 0)
        self.n_central -= self.n_central > 0
        if self.is_suspect or self.is_steep or not self.defers_check:
            self.verify()
        return 0

    def final_jacobian(self, x):
        """Its rows, columns and entries, after the solve and free of its limits."""
        cdef long n_points = self.n_points
        self.tally, self.max_points = Tally(), LONG_MAX
        self.values_at(x)
        self.require()
        self.n_points = n_points
        cdef Entries found = self.found
        return (to_indices(found.rows, found.size), to_indices(found.columns, found.size),
                to_vector(found.values, found.size))

    cdef bint is_inaccurate(self, const double* weights, const double* gradient) noexcept:
        return not (self.is_guided or self.is_refined()) and self.has_curvatures and (
            DifferenceJacobian.is_inaccurate(self, weights, gradient))

    cdef int refine(self, bint has_stalled) except -1:
        self.require()
        self.is_rough |= has_stalled
        if self.has_kink:
            return UNCHANGED
        if not (self.is_second_order or self.is_refined() and not has_stalled):
            if has_stalled:  # forward differences fail here, and ever longer if that recurs
                self.n_stalls += 1
                self.n_central = CENTRAL_SPELL << min(self.n_stalls, 20)
            self.differentiate(True)
            return SHARPER
        cdef bint was_noisy = self.is_noisy, changes = False
        if self.n_spacings and self.distance(self.noise_point) > VALID_DISTANCE * max(
                1, self.resolution() / NOISE_SPACING):
            self.n_spacings = 0
        if self.n_spacings == 0 and (has_stalled or was_noisy):
            changes = self.remeasure(NOISE_SPACING, True)
        if has_stalled and not changes and self.finds_kink():
            return UNCHANGED
        if self.n_spacings == 1 and has_stalled and not changes:
            changes = self.remeasure(WIDE_SPACING, False)
        if not changes:
            return UNCHANGED
        self.differentiate(True)
        return RENEWED if self.is_noisy and not was_noisy else SHARPER
