"""A formula's values and derivatives over columns of data."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, isfinite, sqrt

from solvers_cy.algebraic.graph cimport Graph
from solvers_cy.algebraic.kernel cimport Instances, Kernel
from solvers_cy.algebraic.operators cimport (
    ASINH, BESSEL_J, COS, FADDEEVA_IMAGINARY, POWER, SIN, SQRT, TANH, TRIGAMMA)
from solvers_cy.algebraic.walks cimport IntegerList, append
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.vectors cimport clear

import numpy as np

cdef enum:
    MOST_SHIFT_STEPS = 60

# In standard deviations: a row's shift has converged if its next step is shorter.
cdef const double SHIFT_TOLERANCE = 1e-9
# Limits on the multiple of the Gauss-Newton step that the secant rule may ask for.
cdef const double SHORTEST_STEP = 1e-3, LONGEST_STEP = 8


cdef double cost_of(int op) noexcept:
    """Roughly in nanoseconds for a row."""
    if BESSEL_J <= op <= FADDEEVA_IMAGINARY:
        return 60
    if ASINH <= op <= TRIGAMMA or SIN <= op <= COS:
        return 10
    return 2 if SQRT <= op <= TANH or op == POWER else 0.4


cdef class Predictor:
    cdef int begin(self, const double* parameters, Py_ssize_t end) except -1:
        raise NotImplementedError

    cdef Py_ssize_t run(self, Py_ssize_t first) except -1:
        raise NotImplementedError


cdef class FormulaPredictor(Predictor):
    """`roots` are the model and its derivatives."""

    def __init__(self, Graph graph not None, roots, Py_ssize_t n_parameters, columns,
                 Py_ssize_t n_rows):
        cdef IntegerList outputs = IntegerList()
        cdef Py_ssize_t j
        cdef Instances instances = Instances(
            0, (), np.arange(n_parameters, dtype=np.int32).reshape(-1, 1), columns)
        for root in roots:
            append(outputs, graph.check(root))
        for j in range(instances.n_data):
            doubles_of(instances.arrays[j], n_rows)
        instances.count = max(n_rows, 2)  # the kernel of a single instance could not run on parts
        self.kernel, self.memory, self.arrays = Kernel(), Workspace(), []
        self.kernel.compile(graph, outputs, instances)
        self.kernel.width = min(self.kernel.width, <Py_ssize_t>MAX_CHUNK)
        self.n_derivatives, self.row_cost = outputs.size - 1, 1
        for j in range(self.kernel.n_varying):
            self.row_cost += cost_of(self.kernel.varying[j].op)
        self.outputs = <const double**>self.memory.take(outputs.size, sizeof(double*))

    cdef int begin(self, const double* parameters, Py_ssize_t end) except -1:
        self.kernel.instances.count = end
        self.kernel.begin(parameters, NULL, NULL)
        return 0

    cdef Py_ssize_t run(self, Py_ssize_t first) except -1:
        cdef Py_ssize_t k, count = self.kernel.run(first)
        for k in range(self.n_derivatives + 1):
            self.outputs[k] = self.kernel.output(k)
        return count


cdef class OrthogonalPredictor(FormulaPredictor):
    """For errors in both variables. Each row's predictors are shifted to the nearest point of the
    curve, in standard deviations. The tangent there, with the effective variance, gives a residual
    whose square is that distance's, and whose derivatives are exact.

    After the model and its derivatives, `roots` has its slopes along the columns in `sigmas`.
    """

    cdef Py_ssize_t n_shifted, end
    cdef const double** columns  # all of them, whole
    cdef const double** sigmas
    cdef int* shifted  # which columns
    cdef const double* observed
    cdef const double* own_weights
    # By shifted column and row of the chunk. Shifts are in standard deviations.
    cdef double* points
    cdef double* shifts
    cdef double* steps
    # By row of the chunk.
    cdef double* lengths
    cdef double* distances
    cdef double* tangent_values
    cdef double* effective_weights

    def __init__(self, graph, roots, n_parameters, columns, observed, weights, sigmas):
        cdef Py_ssize_t j, n_rows = len(observed)
        super().__init__(graph, roots, n_parameters, columns, n_rows)
        memory = self.memory
        self.arrays += [observed, weights, sigmas]
        self.n_shifted = len(sigmas)
        self.n_derivatives -= self.n_shifted
        self.row_cost *= 10
        self.observed, self.own_weights = doubles_of(observed, n_rows), doubles_of(weights, n_rows)
        self.columns = <const double**>memory.take(len(columns), sizeof(double*))
        for j in range(len(columns)):
            self.columns[j] = self.kernel.instances.data[j]
        self.sigmas = <const double**>memory.take(self.n_shifted, sizeof(double*))
        self.shifted = memory.integers(self.n_shifted)
        for j, (column, sigma) in enumerate(sigmas.items()):
            self.shifted[j], self.sigmas[j] = column, doubles_of(sigma, n_rows)
        self.points = memory.doubles(self.n_shifted * MAX_CHUNK)
        self.shifts = memory.doubles(self.n_shifted * MAX_CHUNK)
        self.steps = memory.doubles(self.n_shifted * MAX_CHUNK)
        self.lengths, self.distances = memory.doubles(MAX_CHUNK), memory.doubles(MAX_CHUNK)
        self.tangent_values = memory.doubles(MAX_CHUNK)
        self.weights = self.effective_weights = memory.doubles(MAX_CHUNK)

    cdef int begin(self, const double* parameters, Py_ssize_t end) except -1:
        self.end = end
        self.kernel.begin(parameters, NULL, NULL)
        return 0

    cdef Py_ssize_t run(self, Py_ssize_t first) except -1:
        cdef Py_ssize_t i, k, count = min(self.kernel.width, self.end - first)
        cdef Instances instances = self.kernel.instances
        cdef bint is_moving
        instances.count = count
        for k in range(instances.n_data):
            instances.data[k] = self.columns[k] + first
        for k in range(self.n_shifted):
            instances.data[self.shifted[k]] = self.points + k * MAX_CHUNK
        clear(self.n_shifted * MAX_CHUNK, self.shifts)
        clear(self.n_shifted * MAX_CHUNK, self.steps)
        for i in range(count):
            self.lengths[i], self.distances[i], self.tangent_values[i] = 1, INFINITY, NAN
            self.effective_weights[i] = 1
        for _ in range(MOST_SHIFT_STEPS):
            self.evaluate_shifted(first, count)
            is_moving = False
            for i in range(count):
                if self.lengths[i] != 0:
                    is_moving |= self.advance(i, first + i)
            if not is_moving:
                break
        clear(count, self.lengths)
        self.evaluate_shifted(first, count)
        self.outputs[0] = self.tangent_values
        for k in range(1, self.n_derivatives + 1):
            self.outputs[k] = self.kernel.output(k)
        return count

    cdef void evaluate_shifted(self, Py_ssize_t first, Py_ssize_t count) noexcept:
        cdef Py_ssize_t i, k, at
        cdef const double* column
        for k in range(self.n_shifted):
            column = self.columns[self.shifted[k]] + first
            for i in range(count):
                at = k * MAX_CHUNK + i
                self.points[at] = column[i] + self.sigmas[k][first + i] * (
                    self.shifts[at] + self.lengths[i] * self.steps[at])
        self.kernel.run(0)

    cdef inline double slope(self, Py_ssize_t k, Py_ssize_t i, Py_ssize_t row) noexcept:
        cdef double slope = self.kernel.output(self.n_derivatives + 1 + k)[i]
        return slope * self.sigmas[k][row] * self.own_weights[row] if isfinite(slope) else 0

    cdef bint advance(self, Py_ssize_t i, Py_ssize_t row) noexcept:
        """Accept or shorten one row's step. Returns whether it has another to try."""
        cdef double weight = self.own_weights[row], value = self.kernel.output(0)[i]
        cdef double error = weight * (self.observed[row] - value), distance = error * error
        cdef double along = 0, variance = 1, shift, slope, step
        cdef double old_square = 0, product = 0, new_square = 0, magnitude = fabs(weight * value)
        cdef Py_ssize_t k, at
        for k in range(self.n_shifted):
            at, slope = k * MAX_CHUNK + i, self.slope(k, i, row)
            shift = self.shifts[at] + self.lengths[i] * self.steps[at]
            distance += shift * shift
            along += slope * shift
            variance += slope * slope
            if slope != 0:
                magnitude += fabs(slope * self.points[at]) / self.sigmas[k][row]
        cdef double rounding = 4 * DBL_EPSILON * magnitude
        if not distance <= self.distances[i] + (fabs(error) + rounding) * rounding:
            self.lengths[i] = 0.25 * self.lengths[i] if (
                self.distances[i] < INFINITY and self.lengths[i] > SHIFT_TOLERANCE) else 0
            return self.lengths[i] != 0
        self.distances[i] = distance
        self.tangent_values[i] = value - along / weight
        self.effective_weights[i] = weight / sqrt(variance)
        for k in range(self.n_shifted):
            at = k * MAX_CHUNK + i
            self.shifts[at] += self.lengths[i] * self.steps[at]
            step = self.slope(k, i, row) * (error + along) / variance - self.shifts[at]
            old_square += self.steps[at] * self.steps[at]
            product += self.steps[at] * step
            new_square += step * step
            self.steps[at] = step
        if sqrt(new_square) <= SHIFT_TOLERANCE + rounding / sqrt(variance):
            self.lengths[i] = 0
        elif old_square > product:  # the secant rule adds the curvature that Gauss-Newton lacks
            self.lengths[i] = min(max(
                self.lengths[i] * old_square / (old_square - product), SHORTEST_STEP), LONGEST_STEP)
        else:
            self.lengths[i] = 1 if old_square == 0 else min(2 * self.lengths[i], LONGEST_STEP)
        return self.lengths[i] != 0
