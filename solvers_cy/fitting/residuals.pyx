"""One pass over the rows of a fit: its cost, and the triangular factor of its Jacobian.

The rows pass through the cache in chunks, so the memory does not grow with their number.
"""

cimport cython
from libc.math cimport INFINITY, isfinite

from solvers_cy.common.householder cimport WORK_PER_COLUMN, triangularize
from solvers_cy.core.function cimport Tally
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of
from solvers_cy.core.vectors cimport all_finite, clear, copy, dot
from solvers_cy.fitting.factor cimport BlockFactor
from solvers_cy.fitting.losses cimport Row, cauchy, huber, likelihood, pearson, smoothed_modulus
from solvers_cy.fitting.predictor cimport MAX_CHUNK, Predictor

import numpy as np

cdef enum:
    SEGMENT_COST = 30  # rows that cost as much as beginning a segment


cpdef enum Measure:
    # `scale` is C of HUBER and CAUCHY, the barrier parameter of MODULUS, and the guard of POISSON
    # and BINOMIAL.
    SQUARES
    HUBER
    CAUCHY
    MODULUS
    POISSON
    BINOMIAL
    POISSON_PEARSON  # with the expected information, for the covariance
    BINOMIAL_PEARSON


@cython.final
cdef class Part:
    """The rows of one response, in segments that each have one copy of every parameter.

    Segment s has the rows from bounds[s] to bounds[s + 1], lies in blocks[s], and has
    x[variables[s, j]] as its parameter j. The predictor differentiates by `derivatives`, in the
    order of a block's columns. `weights` multiply the residuals. A penalty is always squared.
    """

    cdef Predictor predictor
    cdef const double* observed
    cdef const double* weights
    cdef const int* bounds
    cdef const int* blocks
    cdef const int* variables
    cdef const int* derivatives
    cdef Py_ssize_t n_segments, n_parameters
    cdef bint is_penalty
    cdef tuple arrays

    def __init__(self, Predictor predictor not None, observed, weights, bounds, blocks, variables,
                 derivatives, bint is_penalty=False):
        derivatives = np.array(derivatives, np.int32)
        self.arrays = observed, weights, bounds, blocks, variables, derivatives
        self.predictor, self.is_penalty = predictor, is_penalty
        self.n_segments, self.n_parameters = variables.shape
        self.bounds = integers_of(bounds, self.n_segments + 1)
        self.blocks = integers_of(blocks, self.n_segments)
        self.variables = integers_of(variables, 0)
        self.derivatives = integers_of(derivatives, predictor.n_derivatives)
        self.observed = doubles_of(observed, self.bounds[self.n_segments])
        if weights is not None:
            self.weights = doubles_of(weights, self.bounds[self.n_segments])


@cython.final
cdef class Residuals:
    """x has n entries. `unknowns` lists those that vary: `n_local` for each block, then others."""

    def __init__(self, parts, Py_ssize_t n, unknowns, Py_ssize_t n_blocks, Py_ssize_t n_local):
        cdef Py_ssize_t i, widest = 1, most_parameters = 0, first_shared = n_blocks * n_local
        cdef const int* indices = integers_of(unknowns, first_shared)
        cdef Part part
        self.parts, self.n, self.unknowns, self.tally = list(parts), n, unknowns, Tally()
        self.n_blocks, self.n_local, self.n_shared = n_blocks, n_local, len(unknowns) - first_shared
        for part in self.parts:
            widest = max(widest, part.predictor.n_derivatives + 1)
            most_parameters = max(most_parameters, part.n_parameters)
        self.memory = Workspace()
        self.places = self.memory.integers(n)
        for i in range(len(unknowns)):
            self.places[indices[i]] = (
                i % n_local if i < first_shared else n_local + i - first_shared)
        self.parameters = self.memory.doubles(most_parameters)
        self.chunk = self.memory.doubles(widest * (widest + MAX_CHUNK))
        self.factors = self.memory.doubles(MAX_CHUNK)
        self.scratch = self.memory.doubles(WORK_PER_COLUMN * widest)

    def cost(self, x):
        return self.sweep(doubles_of(x, self.n), None)

    def linearized(self, x):
        """The cost and the factor."""
        factor = BlockFactor(self.n_blocks, self.n_local, self.n_shared)
        return self.sweep(doubles_of(x, self.n), factor), factor

    def rows(self, x, Py_ssize_t index):
        """Of one part: the fitted values, the working residuals, and the factors of the rows."""
        cdef Part part = self.parts[index]
        cdef Py_ssize_t segment, first, count, n_rows = part.bounds[part.n_segments]
        found = np.empty((3, n_rows))
        cdef double* out = doubles_of(found, 0)
        cdef const double* factors
        for segment in range(part.n_segments):
            begin(self, part, segment, doubles_of(x, self.n), False)
            first = part.bounds[segment]
            while first < part.bounds[segment + 1]:
                count = part.predictor.run(first)
                copy(count, part.predictor.outputs[0], out + first)
                weigh(self, part, first, count, out + n_rows + first, &factors)
                if factors != NULL:
                    copy(count, factors, out + 2 * n_rows + first)
                first += count
        if factors == NULL:
            found[2] = 1
        return found[0], found[1], found[2]

    def slopes(self, x, Py_ssize_t index):
        """Of one part: the fitted values, a row of their derivatives for each of some parameters,
        and those parameters."""
        cdef Part part = self.parts[index]
        cdef Py_ssize_t k, segment, first, count, n_rows = part.bounds[part.n_segments]
        found = np.empty((1 + part.predictor.n_derivatives, n_rows))
        cdef double* out = doubles_of(found, 0)
        for segment in range(part.n_segments):
            begin(self, part, segment, doubles_of(x, self.n), True)
            first = part.bounds[segment]
            while first < part.bounds[segment + 1]:
                count = part.predictor.run(first)
                for k in range(1 + part.predictor.n_derivatives):
                    copy(count, part.predictor.outputs[k], out + k * n_rows + first)
                first += count
        return found[0], found[1:], part.arrays[5]

    cdef double sweep(self, const double* x, BlockFactor factor) except -1:
        cdef Part part
        cdef Py_ssize_t segment, width
        cdef double cost = 0
        self.tally.pulse()
        self.tally.values += 1
        if factor is not None:
            factor.reset()
        for part in self.parts:
            width = 0 if factor is None else part.predictor.n_derivatives + 1
            self.work += (part.predictor.row_cost + 0.25 * width * width) * (
                part.bounds[part.n_segments] + SEGMENT_COST * part.n_segments)
            for segment in range(part.n_segments):
                begin(self, part, segment, x, factor is not None)
                cost += sweep_segment(self, part, segment, width, False)
                if not cost < INFINITY:
                    return INFINITY
                if width and not is_triangle_finite(self, width):
                    sweep_segment(self, part, segment, width, True)
                    if not is_triangle_finite(self, width):
                        return INFINITY
                if width:
                    add_triangle(self, part, segment, width, factor)
        return max(cost, 0)


cdef int begin(
    Residuals self, Part part, Py_ssize_t segment, const double* x, bint is_differentiated
) except -1:
    cdef Py_ssize_t j
    for j in range(part.n_parameters):
        self.parameters[j] = x[part.variables[segment * part.n_parameters + j]]
    part.predictor.is_differentiated, part.predictor.other_work = is_differentiated, 0
    part.predictor.begin(self.parameters, part.bounds[segment + 1])
    self.work += part.predictor.other_work
    return 0


cdef double sweep_segment(
    Residuals self, Part part, Py_ssize_t segment, Py_ssize_t width, bint cleans
) except? -1:
    """Leaves the segment's triangle in `chunk`. If it `cleans`, a derivative that is not finite
    counts as 0, as that of a root at the edge of its domain must."""
    cdef Py_ssize_t i, j, count, first = part.bounds[segment], leading = width + MAX_CHUNK
    cdef double* residuals = self.chunk + max(width - 1, 0) * leading + width
    cdef double* column
    cdef const double* derivative
    cdef const double* factors
    cdef double cost = 0
    for j in range(width):
        clear(width, self.chunk + j * leading)
    while first < part.bounds[segment + 1] and cost < INFINITY:
        count = part.predictor.run(first)
        cost += weigh(self, part, first, count, residuals, &factors)
        for j in range(width - 1):
            column, derivative = self.chunk + j * leading + width, part.predictor.outputs[j + 1]
            if factors == NULL:
                copy(count, derivative, column)
            else:
                for i in range(count):
                    column[i] = factors[i] * derivative[i]
            for i in range(count if cleans else 0):
                if not isfinite(column[i]):
                    column[i] = 0
        if width:
            triangularize(self.chunk, leading, width + count, width, width, self.scratch)
        first += count
    return cost


cdef bint is_triangle_finite(Residuals self, Py_ssize_t width) noexcept:
    cdef Py_ssize_t j
    for j in range(width):
        if not all_finite(j + 1, self.chunk + j * (width + MAX_CHUNK)):
            return False
    return True


cdef void add_triangle(
    Residuals self, Part part, Py_ssize_t segment, Py_ssize_t width, BlockFactor factor
) noexcept:
    cdef const int* variables = part.variables + segment * part.n_parameters
    cdef Py_ssize_t i, j, leading = width + MAX_CHUNK
    for i in range(width):
        for j in range(i, width - 1):
            factor.row[self.places[variables[part.derivatives[j]]]] = self.chunk[j * leading + i]
        factor.row[factor.width - 1] = self.chunk[(width - 1) * leading + i]
        factor.add_row(part.blocks[segment] if factor.n_local else 0)


cdef double weigh(
    Residuals self, Part part, Py_ssize_t first, Py_ssize_t count, double* residuals,
    const double** factors,
) noexcept:
    """The cost of a chunk, with its working residuals and factors. NULL stands for factors of 1."""
    cdef const double* observed = part.observed + first
    cdef const double* values = part.predictor.outputs[0]
    cdef const double* weights = part.predictor.weights
    cdef Py_ssize_t i
    cdef double cost = 0
    cdef Row row
    if weights == NULL and part.weights != NULL:
        weights = part.weights + first
    if self.measure == SQUARES or part.is_penalty:
        for i in range(count):
            residuals[i] = observed[i] - values[i]
        for i in range(0 if weights == NULL else count):
            residuals[i] *= weights[i]
        factors[0] = weights
        return dot(count, residuals, residuals)
    for i in range(count):
        row = row_of(self.measure, self.scale, observed[i], values[i],
                     1 if weights == NULL else weights[i])
        cost += row.cost
        residuals[i], self.factors[i] = row.residual, row.factor
    factors[0] = self.factors
    return cost


cdef inline Row row_of(
    int measure, double scale, double observed, double value, double weight
) noexcept:
    cdef double error = observed - value
    cdef Row row
    if measure <= MODULUS:
        row = (huber(weight * error, scale) if measure == HUBER
               else cauchy(weight * error, scale) if measure == CAUCHY
               else smoothed_modulus(weight * error, scale))
        return Row(row.cost, row.residual, weight * row.factor)
    if measure >= POISSON_PEARSON:
        row = pearson(error, value * (1 - value) if measure == BINOMIAL_PEARSON else value)
    else:
        row = likelihood(observed, value, scale, measure == BINOMIAL)
    return Row(weight * weight * row.cost, weight * row.residual, weight * row.factor)
