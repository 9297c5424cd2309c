"""The Radau IIA method, for stiff systems."""

from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, fabs, isfinite, pow, sqrt

from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy
from solvers_cy.dynamics.implicit cimport UNSOLVED, Implicit
from solvers_cy.dynamics.interfaces cimport (
    Step,
    System,
    combine,
    interpolate,
    scaled_norm,
    stage_time,
)
from solvers_cy.dynamics.step_control cimport SAFETY, UNSOLVED_STEP_FACTOR

cdef enum:
    MAX_CORRECTIONS = 7  # of Newton's method; if it needs more, a shorter step is cheaper
    MAX_PENALIZED_CORRECTIONS = 4  # each of so many lowers the safety factor of the next step

# Newton's iteration, with the values of Hairer and Wanner's RADAU5 where it has them. Its tolerance
# is a part of the step's, tighter at tight tolerances, but never below the rounding error.
cdef const double MAX_NEWTON_TOLERANCE = 0.03
cdef const double ROUNDING_ERRORS = 10
cdef const double MAX_ROUNDING_TOLERANCE = 0.1
cdef const double NEGLIGIBLE_CORRECTION = 0.01  # of that tolerance: accept it at any rate
cdef const double DIVERGENT_CONTRACTION = 0.99
cdef const double REMAINDER_EXPONENT = 0.8  # makes the last step's estimate more cautious
cdef const double UNDEFINED_STEP_FACTOR = 0.25  # the iteration left the domain: cut harder

# Jacobians and factorizations cost more than a slightly worse step.
cdef const double SLOW_CONTRACTION = 1e-3  # a faster iteration keeps its Jacobian
cdef const double MAX_IGNORED_GROWTH = 1.2
cdef const double SAME_STEP = 1e-6  # relative; rounding of the time changes a step by less


cdef class Radau(Implicit):
    """Collocation at three Radau points, solved by a simplified Newton iteration.

    The stages are increments to y. In the eigenbasis of the method's matrix their equations
    decouple into a real and a complex system.
    """

    cdef double* nodes
    cdef double* basis
    cdef double* inverse_basis
    cdef double* estimate
    cdef double real_eigenvalue
    cdef double complex complex_eigenvalue
    cdef double* transformed
    cdef double* rates
    cdef double* corrections
    cdef double complex* complex_correction
    cdef double* last_polynomial
    cdef double factored_h  # 0 if the factors are out of date
    cdef bint wants_jacobian
    cdef double contraction, remainder_factor, tolerance
    cdef int n_corrections

    def __init__(self, System system, tableau):
        super().__init__(system, tableau.dense, True)
        self.nodes = self.memory.copy_of(tableau.nodes, 3)
        self.basis = self.memory.copy_of(tableau.basis, 9)
        self.inverse_basis = self.memory.copy_of(tableau.inverse_basis, 9)
        self.estimate = self.memory.copy_of(tableau.estimate, 3)
        self.real_eigenvalue, self.complex_eigenvalue = tableau.eigenvalues
        self.transformed = self.memory.doubles(3 * self.n)
        self.rates = self.memory.doubles(3 * self.n)
        self.corrections = self.memory.doubles(3 * self.n)
        self.complex_correction = <double complex*>self.memory.doubles(2 * self.n)
        self.last_polynomial = self.memory.doubles(4 * self.n)

    cdef int begin(self, Step* step) except -1:
        cdef double relative = self.system.relative[0]
        self.tolerance = max(min(ROUNDING_ERRORS * DBL_EPSILON / relative, MAX_ROUNDING_TOLERANCE),
                             min(MAX_NEWTON_TOLERANCE, sqrt(relative)))
        self.factored_h, self.wants_jacobian, self.remainder_factor = 0, False, 1
        return Implicit.begin(self, step)

    cdef int attempt(self, Step* step) except -1:
        if not self.has_fresh_jacobian and (self.wants_jacobian or step.is_retry):
            self.update_jacobian(step)
            self.factored_h = 0
        step.error, step.step_factor = UNSOLVED, UNSOLVED_STEP_FACTOR
        if not (self.factor(step) and self.collocate(step)):
            self.remainder_factor = 1
            return False
        step.error = self.error(step, step.slope)
        if step.error > 1 and step.is_retry:  # once more, to damp the stiff components
            axpy(self.n, 1, step.y, self.work)
            self.system.rate(step.t, self.work, self.rates)
            if all_finite(self.n, self.rates):
                step.error = self.error(step, self.rates)
        cdef int n_penalized = min(self.n_corrections, MAX_PENALIZED_CORRECTIONS)
        if not self.accept_or_reject(
                step, SAFETY * (2 * MAX_CORRECTIONS + 1) / (2 * MAX_CORRECTIONS + n_penalized)):
            return False
        copy(4 * self.n, self.polynomial, self.last_polynomial)
        self.wants_jacobian = self.contraction > SLOW_CONTRACTION
        if not self.wants_jacobian and 1 <= step.step_factor <= MAX_IGNORED_GROWTH:
            step.step_factor = 1  # keeps the factors
        return True

    cdef bint factor(self, Step* step) noexcept:
        if fabs(step.h - self.factored_h) <= SAME_STEP * fabs(step.h):
            return True
        self.system.tally.decompositions += 1
        self.factored_h = 0
        if (self.matrix.factor(self.real_eigenvalue / step.h)
                and self.matrix.factor_complex(self.complex_eigenvalue * (1 / step.h))):
            self.factored_h = step.h
        return self.factored_h != 0

    cdef int collocate(self, Step* step) except -1:
        # Unknowns whose coupling the Jacobian omits settle one correction after the others.
        cdef int lag = 0 < self.system.n_exact < self.n
        cdef int left
        cdef double size, last_size = 0
        self.predict(step)
        self.contraction = 0
        self.remainder_factor = pow(max(self.remainder_factor, DBL_EPSILON), REMAINDER_EXPONENT)
        self.n_corrections = -lag
        while self.n_corrections < MAX_CORRECTIONS:
            self.n_corrections += 1
            size = self.correct(step)
            if not isfinite(size):
                step.error, step.step_factor = NAN, UNDEFINED_STEP_FACTOR
                return False
            if size <= NEGLIGIBLE_CORRECTION * self.tolerance:
                return True
            if self.n_corrections > 1:
                self.contraction = size / last_size
                if self.contraction >= DIVERGENT_CONTRACTION:
                    return size <= self.tolerance  # rounding errors do not contract
                self.remainder_factor = self.contraction / (1 - self.contraction)
                left = MAX_CORRECTIONS - self.n_corrections
                if self.remainder_factor * size * pow(self.contraction, left) > self.tolerance:
                    return False
            if self.n_corrections > 0 and self.remainder_factor * size <= self.tolerance:
                return True
            last_size = size
        return False

    cdef void predict(self, Step* step) noexcept:
        cdef Py_ssize_t n = self.n
        cdef int k
        clear(3 * n, self.stages)
        if self.last_h != 0:
            for k in range(3):
                interpolate(self.last_polynomial, 3, n, 1 + self.nodes[k] * step.h / self.last_h,
                            n, self.stages + k * n)
                axpy(n, -1, step.y, self.stages + k * n)
        transform(n, self.inverse_basis, self.stages, self.transformed)

    cdef double correct(self, Step* step) except? -1:
        """One Newton step, and its size in tolerances."""
        cdef Py_ssize_t i, n = self.n
        cdef int k
        cdef double* change = self.corrections
        cdef double* known = self.transformed
        cdef const double* mass = self.system.mass
        cdef double first, second, size, total = 0, shift = self.real_eigenvalue / step.h
        cdef double real = self.complex_eigenvalue.real / step.h
        cdef double imaginary = self.complex_eigenvalue.imag / step.h
        cdef double* pairs = <double*>self.complex_correction
        for k in range(3):
            for i in range(n):
                self.point[i] = step.y[i] + self.stages[k * n + i]
            self.system.rate(stage_time(step, self.nodes[k]), self.point, self.rates + k * n)
        transform(n, self.inverse_basis, self.rates, change)
        for i in range(n):
            first, second = mass[i] * known[n + i], mass[i] * known[2 * n + i]
            change[i] -= shift * mass[i] * known[i]
            pairs[2 * i] = change[n + i] - real * first + imaginary * second
            pairs[2 * i + 1] = change[2 * n + i] - real * second - imaginary * first
        self.matrix.solve(change, n)
        self.matrix.solve_complex(self.complex_correction, n)
        for i in range(n):
            change[n + i], change[2 * n + i] = pairs[2 * i], pairs[2 * i + 1]
        axpy(3 * n, 1, change, known)
        transform(n, self.basis, known, self.stages)
        for i in range(n):
            step.y_new[i] = step.y[i] + self.stages[2 * n + i]
        for k in range(3):
            size = scaled_norm(self.system, change + k * n, step.y, step.y_new)
            total += size * size
        return sqrt(total / 3)

    cdef double error(self, Step* step, const double* slope) noexcept:
        cdef Py_ssize_t i
        combine(self.n, NULL, 1 / step.h, 3, self.estimate, self.stages, self.work)
        for i in range(self.n):
            self.work[i] = slope[i] + self.system.mass[i] * self.work[i]
        self.matrix.solve(self.work, self.n)
        return scaled_norm(self.system, self.work, step.y, step.y_new)


cdef inline void transform(
    Py_ssize_t n, const double* matrix, const double* rows, double* out
) noexcept:
    cdef Py_ssize_t i
    cdef double a, b, c
    for i in range(n):
        a, b, c = rows[i], rows[n + i], rows[2 * n + i]
        out[i] = matrix[0] * a + matrix[1] * b + matrix[2] * c
        out[n + i] = matrix[3] * a + matrix[4] * b + matrix[5] * c
        out[2 * n + i] = matrix[6] * a + matrix[7] * b + matrix[8] * c
