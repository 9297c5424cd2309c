"""Sparse Jacobians for the drivers: Gauss-Newton with no normal equations, and Schubert's update."""

from libc.math cimport fabs, sqrt

from solvers_cy.core.gate cimport Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy, dot, max_norm, norm, scale
from solvers_cy.dense.parts cimport Iterate, JacobianCurvature
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.switches cimport Rule, Switch, wants_correction


cdef class Band:
    """Gaussian elimination with row exchanges, for a square matrix that is a narrow band."""

    cdef Workspace memory
    cdef SparseMatrix matrix
    cdef int version, below, above
    cdef double* upper  # the rows of U, each from its diagonal on
    cdef double* window  # the rows that a step works on, from its pivot's column on

    def __init__(self, SparseMatrix matrix):
        self.matrix = matrix

    cdef int is_narrow(self) except -1:
        cdef SparseMatrix matrix = self.matrix
        cdef int row
        cdef Py_ssize_t width
        if self.version != matrix.version:
            self.version, self.memory, self.upper = matrix.version, Workspace(), NULL
            for row in range(matrix.n_rows):
                if matrix.starts[row] < matrix.starts[row + 1]:
                    self.below = max(self.below, row - matrix.columns[matrix.starts[row]])
                    self.above = max(self.above, matrix.columns[matrix.starts[row + 1] - 1] - row)
            width = self.below + self.above + 1
            if width * matrix.n_rows <= 10 * <Py_ssize_t>matrix.n_entries:
                self.upper = self.memory.doubles(width * matrix.n_rows)
                self.window = self.memory.doubles(width * (self.below + 1))
        return self.upper != NULL

    cdef inline void load_row(self, int row, int first_column, double* out) noexcept:
        cdef int k
        for k in range(self.below + self.above + 1):
            out[k] = 0
        for k in range(self.matrix.starts[row], self.matrix.starts[row + 1]):
            out[self.matrix.columns[k] - first_column] = self.matrix.values[k]

    cdef bint solve(self, double* x) noexcept:
        """False if the matrix is singular."""
        cdef int i, j, k, best, count, n = self.matrix.n_rows
        cdef Py_ssize_t width = self.below + self.above + 1
        cdef double* window = self.window
        cdef double* pivot_row
        cdef double* source
        cdef double factor
        for i in range(min(self.below, n)):
            self.load_row(i, 0, window + i * width)
        for k in range(n):
            count, best = min(self.below + 1, n - k), 0
            if k + self.below < n:
                self.load_row(k + self.below, k, window + self.below * width)
            for i in range(1, count):
                if fabs(window[i * width]) > fabs(window[best * width]):
                    best = i
            if window[best * width] == 0:
                return False
            pivot_row = self.upper + k * width
            for j in range(width):
                pivot_row[j] = window[best * width + j]
                window[best * width + j] = window[j]
            pivot_row[0] = 1 / pivot_row[0]
            x[k], x[k + best] = x[k + best], x[k]
            for i in range(1, count):  # each row moves up and left as it is reduced
                source = window + i * width
                factor = source[0] * pivot_row[0]
                for j in range(1, width):
                    source[j - 1 - width] = source[j] - factor * pivot_row[j]
                window[i * width - 1] = 0
                x[k + i] -= factor * x[k]
        for k in range(n - 1, -1, -1):
            pivot_row, factor = self.upper + k * width, x[k]
            for j in range(min(width, n - k) - 1, 0, -1):
                factor -= pivot_row[j] * x[k + j]
            x[k] = factor * pivot_row[0]
        return all_finite(n, x)


cdef class SparseJacobian(JacobianCurvature):
    """Direct steps come from [shift / w, J'; J, -w], which does not square J's condition."""

    cdef Model model
    cdef Entries entries
    cdef SparseMatrix jacobian
    cdef KktSystem system
    cdef Band band
    cdef double* solution
    cdef double weight
    cdef bint by_band  # `solution` holds Newton's step, and `system` has no factors

    def __init__(self, Model model):
        JacobianCurvature.__init__(self, model.n, model.n_terms)
        self.model, self.entries = model, Entries()
        self.jacobian = SparseMatrix(self.m, self.n)
        self.solution = self.memory.doubles(self.n + self.m)
        if self.m == self.n:
            self.band = Band(self.jacobian)

    cdef int refresh(self, Iterate at) except -1:
        cdef Py_ssize_t row
        cdef int* starts
        if not self.model.jacobian_entries(self.entries):
            return False
        self.jacobian.assemble(self.entries)
        self.read_residuals(at)
        if self.row_factors != NULL:
            starts = self.jacobian.starts
            for row in range(self.m):
                scale(starts[row + 1] - starts[row], self.row_factors[row],
                      self.jacobian.values + starts[row])
        return True

    cdef int apply(self, Iterate at, const double* vector, double* out) except -1:
        self.jacobian.multiply(vector, out)
        return 0

    cdef int apply_transposed(self, Iterate at, const double* vector, double* out) except -1:
        self.jacobian.multiply_transposed(vector, out)
        return 0

    cdef int diagonal(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t k
        clear(self.n, out)
        for k in range(self.jacobian.n_entries):
            out[self.jacobian.columns[k]] += self.jacobian.values[k] * self.jacobian.values[k]
        return True

    cdef int factor(self, Iterate at, double shift) except -1:
        self.by_band = False
        if shift == 0 and at.n_held == 0 and self.band is not None and self.band.is_narrow():
            self.model.tally.decompositions += 1
            copy(self.n, self.residuals, self.solution)
            self.by_band = self.band.solve(self.solution)
            return self.by_band
        return self.factor_augmented(at, shift)

    cdef int factor_augmented(self, Iterate at, double shift) except -1:
        cdef Py_ssize_t i
        if self.system is None:
            self.system = KktSystem(self.n, None, None, self.jacobian, self.model.tally)
        self.system.held = at.held if at.n_held else NULL
        self.system.load()
        self.weight = 1e-5 * max_norm(self.jacobian.n_entries, self.jacobian.values) or 1
        for i in range(self.n):
            self.system.diagonal[i] = shift / self.weight * (
                1 if at.scale == NULL else at.scale[i] * at.scale[i])
        for i in range(self.m):
            self.system.row_diagonal[i] = self.weight
        return self.system.factor(0, 0) == RIGHT

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        if self.by_band:
            self.by_band = False
            self.factor_augmented(at, 0)
        for i in range(self.n):
            self.solution[i] = vector[i] / self.weight
        clear(self.m, self.solution + self.n)
        self.system.solve(self.solution)
        copy(self.n, self.solution, out)
        return 0

    cdef int newton_step(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        if not self.by_band:
            clear(self.n, self.solution)
            copy(self.m, self.residuals, self.solution + self.n)
            self.system.solve(self.solution)
        for i in range(self.n):
            out[i] = -self.solution[i]
        return 0


cdef class CorrectedJacobian(SparseJacobian):
    """When Gauss-Newton is slow, J'J gets one BFGS update, or J one more row."""

    cdef bint by_row, active
    cdef Switch switch
    cdef double* added  # the correction is added added' - removed removed'
    cdef double* removed

    def __init__(self, Model model, bint by_row, int rule):
        super().__init__(model)
        self.by_row, self.switch.rule = by_row, <Rule>rule
        self.added, self.removed = self.memory.doubles(self.n), self.memory.doubles(self.n)

    cdef int restart(self, Iterate at) except -1:
        cdef bint was_active = self.active
        self.active = False
        return was_active

    cdef int update(self, Iterate at) except -1:
        cdef Py_ssize_t n = self.n
        self.jacobian.multiply(at.step, self.row_work)
        self.active = wants_correction(
            &self.switch, at, dot(self.m, self.row_work, self.row_work),
            dot(n, self.added, at.step) ** 2 - dot(n, self.removed, at.step) ** 2)
        if not self.refresh(at):
            return False
        JacobianCurvature.multiply(self, at, at.step, self.removed)
        copy(n, at.change, self.added)
        if self.by_row:
            axpy(n, -1, self.removed, self.added)
        cdef double found = dot(n, at.step, self.added), expected = dot(n, at.step, self.removed)
        cdef bint usable = found > 1e-8 * norm(n, at.step) * norm(n, self.added) and expected > 0
        scale(n, 1 / sqrt(found) if usable else 0, self.added)
        scale(n, 1 / sqrt(expected) if usable and not self.by_row else 0, self.removed)
        return True

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        JacobianCurvature.multiply(self, at, vector, out)
        if self.active:
            axpy(self.n, dot(self.n, self.added, vector), self.added, out)
            axpy(self.n, -dot(self.n, self.removed, vector), self.removed, out)
        return 0


cdef class Schubert(SparseJacobian):
    """Each row changes least, within its pattern, to match the change of its residual."""

    cdef double* known_x
    cdef bint begun, fresh

    def __init__(self, Model model):
        super().__init__(model)
        self.estimates_gradient = True
        self.known_x = self.memory.doubles(self.n)

    cdef int refresh(self, Iterate at) except -1:
        copy(self.n, self.model.x, self.known_x)
        if not self.fresh:
            self.begun = self.fresh = SparseJacobian.refresh(self, at)
        return self.fresh

    cdef int update(self, Iterate at) except -1:
        return True

    cdef int restart(self, Iterate at) except -1:
        return not self.fresh and self.refresh(at)

    cdef int gradient(self, Iterate at, double* out) except -1:
        cdef SparseMatrix jacobian = self.jacobian
        cdef double* step = self.known_x
        cdef int row, k
        cdef double miss, squares
        if not self.begun and not self.refresh(at):
            return False
        for k in range(self.n):
            step[k] = self.model.x[k] - step[k]
        for row in range(self.m):
            miss, squares = self.model.terms[row] - self.residuals[row], 0
            for k in range(jacobian.starts[row], jacobian.starts[row + 1]):
                miss -= jacobian.values[k] * step[jacobian.columns[k]]
                squares += step[jacobian.columns[k]] * step[jacobian.columns[k]]
            if squares > 0:
                self.fresh = False
                for k in range(jacobian.starts[row], jacobian.starts[row + 1]):
                    jacobian.values[k] += miss / squares * step[jacobian.columns[k]]
        copy(self.n, self.model.x, self.known_x)
        self.read_residuals(at)
        jacobian.multiply_transposed(self.residuals, out)
        return all_finite(self.n, out)
