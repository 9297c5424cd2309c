"""Linear and quadratic functions, from their coefficients."""

from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, SparseMatrix, add_entry
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, copy, dot, scale


cdef int add_multiple(SparseMatrix matrix, double factor, Entries out) except -1:
    cdef int row, k
    out.reserve(matrix.n_entries)
    for row in range(matrix.n_rows):
        for k in range(matrix.starts[row], matrix.starts[row + 1]):
            add_entry(out, row, matrix.columns[k], factor * matrix.values[k])
    return 0


cdef class Linear(Function):
    """A matrix times x."""

    cdef SparseMatrix matrix

    def __init__(self, SparseMatrix matrix):
        super().__init__(matrix.n_columns, matrix.n_rows)
        self.matrix = matrix

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        return self.directional(x, out)

    cdef int directional(self, const double* direction, double* out) except -1:
        self.matrix.multiply(direction, out)
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        self.matrix.multiply_transposed(weights, out)
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        return add_multiple(self.matrix, 1, out)

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return 0


cdef class Quadratic(Function):
    """constant + slope . x + x' H x / 2, with H given by its lower triangle."""

    cdef double constant
    cdef SparseMatrix curvature
    cdef Workspace memory
    cdef double* slope
    cdef double* current_gradient

    def __init__(self, double constant, slope, SparseMatrix curvature):
        super().__init__(curvature.n_columns, 1)
        self.constant = constant
        self.curvature = curvature
        self.memory = Workspace()
        self.slope = self.memory.copy_of(slope, self.n)
        self.current_gradient = self.memory.doubles(self.n)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef double* gradient = self.current_gradient
        self.curvature.multiply_symmetric(x, gradient)
        out[0] = self.constant + dot(self.n, self.slope, x) + 0.5 * dot(self.n, gradient, x)
        axpy(self.n, 1, self.slope, gradient)
        return 0

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef int column
        for column in range(self.n):
            add_entry(out, 0, column, self.current_gradient[column])
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        copy(self.n, self.current_gradient, out)
        scale(self.n, weights[0], out)
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        return add_multiple(self.curvature, weights[0], out)

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        self.curvature.multiply_symmetric(direction, out)
        scale(self.n, weights[0], out)
        return 0
