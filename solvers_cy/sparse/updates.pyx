"""Variable metric updates that keep a matrix sparse."""

from libc.math cimport fabs, sqrt

from solvers_cy.core.matrices cimport Entries, SparseMatrix, add_entry
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, norm, scale


cdef int add_diagonal(Entries out, int n, double value) except -1:
    cdef int i
    for i in range(n):
        add_entry(out, i, i, value)
    return 0


cdef void correct_block(double* block, int n, Formula formula, const double* step, double* change,
                        const double* known, bint definite, double* work) noexcept:
    """Make block * step = change by a symmetric correction along one more vector.

    That vector tells the formulas apart. `known` is the image of the step under a part of the
    matrix that is kept elsewhere.
    """
    cdef double* image = work
    cdef double* along = work + n
    cdef int i, j, k = 0
    cdef double found, expected, weight = 0, divisor, excess
    clear(n, image)
    for i in range(n):
        for j in range(i):
            image[i] += block[k + j] * step[j]
            image[j] += block[k + j] * step[i]
        image[i] += block[k + i] * step[i]
        k += i + 1
    found = dot(n, step, change) + dot(n, step, known)
    expected = dot(n, step, image) + dot(n, step, known)
    if definite and formula != RANK_ONE and not found > 1e-8 * norm(n, step) * norm(n, change):
        return
    if found * expected > 0:
        weight = sqrt(found / expected) if formula == BFGS else formula == HOSHINO
    for i in range(n):
        along[i] = (change[i] - image[i] if formula == RANK_ONE
                    else change[i] + known[i] + weight * (image[i] + known[i]))
        change[i] -= image[i]
    divisor = dot(n, along, step)
    if not fabs(divisor) > 1e-6 * norm(n, along) * norm(n, step):
        return
    scale(n, 1 / divisor, along)
    excess = dot(n, change, step)
    k = 0
    for i in range(n):
        for j in range(i + 1):
            block[k + j] += (change[i] - excess * along[i]) * along[j] + along[i] * change[j]
        k += i + 1


cdef class Elements:
    def __init__(self, SparseMatrix jacobian, int formula):
        self.jacobian, self.formula = jacobian, <Formula>formula

    cdef int remember(self) except -1:
        cdef SparseMatrix jacobian = self.jacobian
        cdef Py_ssize_t count, total = 0, longest = 0
        cdef int row
        if self.version != jacobian.version:  # what was learnt is lost with the pattern
            for row in range(jacobian.n_rows):
                count = jacobian.starts[row + 1] - jacobian.starts[row]
                total, longest = total + count * (count + 1) // 2, max(longest, count)
            self.memory, self.version = Workspace(), jacobian.version
            self.blocks = self.memory.doubles(total)
            self.previous = self.memory.doubles(jacobian.n_entries)
            self.work = self.memory.doubles(5 * longest)
        copy(jacobian.n_entries, jacobian.values, self.previous)
        return 0

    cdef void set_blocks(self, double diagonal, const double* curvatures) noexcept:
        cdef SparseMatrix jacobian = self.jacobian
        cdef double* block = self.blocks
        cdef int row, i, j
        cdef double weight
        for row in range(jacobian.n_rows):
            weight = curvatures[row] if curvatures != NULL else 0
            for i in range(jacobian.starts[row], jacobian.starts[row + 1]):
                for j in range(jacobian.starts[row], i + 1):
                    block[0] = weight * jacobian.values[i] * jacobian.values[j]
                    block[0] += diagonal if i == j else 0
                    block += 1

    cdef int update(self, Target target, const double* step, const double* slopes,
                    const double* old_slopes, const double* curvatures, bint rescale) except -1:
        cdef SparseMatrix jacobian = self.jacobian
        cdef double* block = self.blocks
        cdef double* gradient
        cdef double* change
        cdef double* known
        cdef int row, i, n, first
        cdef double new, old, along
        if self.version != jacobian.version:
            self.remember()
            self.set_blocks(target == WHOLE, NULL)
            return 0
        for row in range(jacobian.n_rows):
            first, n = jacobian.starts[row], jacobian.starts[row + 1] - jacobian.starts[row]
            gradient, change, known = jacobian.values + first, self.work + n, self.work + 2 * n
            new = 1 if target == UNWEIGHTED else slopes[row]
            old = old_slopes[row] if target == WHOLE else new
            for i in range(n):
                self.work[i] = step[jacobian.columns[first + i]]
                change[i] = new * gradient[i] - old * self.previous[first + i]
            clear(n, known)
            if target == WHOLE_STRUCTURED or target == REMAINDER:
                axpy(n, curvatures[row] * dot(n, gradient, self.work), gradient,
                     known if target == REMAINDER else change)
            along = dot(n, self.work, change)
            if rescale and along > 0:
                scale(n * (n + 1) // 2, along / dot(n, self.work, self.work), block)
            correct_block(block, n, self.formula, self.work, change, known,
                          target == WHOLE or target == WHOLE_STRUCTURED, self.work + 3 * n)
            block += <Py_ssize_t>n * (n + 1) // 2
        return 0

    cdef int add_to(self, Entries out, const double* weights) except -1:
        cdef SparseMatrix jacobian = self.jacobian
        cdef int row, i, j
        cdef double weight
        if self.version != jacobian.version:
            self.remember()
        cdef double* block = self.blocks
        for row in range(jacobian.n_rows):
            weight = weights[row] if weights != NULL else 1
            for i in range(jacobian.starts[row], jacobian.starts[row + 1]):
                for j in range(jacobian.starts[row], i + 1):
                    add_entry(out, jacobian.columns[i], jacobian.columns[j], weight * block[0])
                    block += 1
        return 0


cdef class Projection:
    def __init__(self, SparseMatrix matrix, bint exact, bint fractioned):
        self.matrix, self.exact, self.fractioned = matrix, exact, fractioned
        self.memory = Workspace()
        self.work = self.memory.doubles((6 if exact else 3) * matrix.n_rows)

    cdef void set_identity(self, double factor) noexcept:
        cdef int row
        clear(self.matrix.n_entries, self.matrix.values)
        for row in range(self.matrix.n_rows):
            self.matrix.values[self.matrix.starts[row + 1] - 1] = factor

    cdef void update(self, const double* step, const double* change) noexcept:
        cdef SparseMatrix matrix = self.matrix
        cdef int row, k, column, n = matrix.n_rows
        cdef double* residual = self.work
        cdef double* squares = self.work + n
        cdef double* factors = self.work + 2 * n
        cdef double found = dot(n, step, change), expected, floor = 1e-12 * dot(n, step, step) / n
        if floor == 0:
            return
        matrix.multiply_symmetric(step, residual)
        expected = dot(n, step, residual)
        if self.fractioned and found > 0 and expected > 0:
            for row in range(n):
                for k in range(matrix.starts[row], matrix.starts[row + 1]):
                    column = matrix.columns[k]
                    matrix.values[k] += (change[row] * change[column] / found
                                         - residual[row] * residual[column] / expected)
            matrix.multiply_symmetric(step, residual)
        for row in range(n):
            residual[row] = change[row] - residual[row]
            squares[row] = floor + step[row] * step[row]
            for k in range(matrix.starts[row], matrix.starts[row + 1] - 1):
                column = matrix.columns[k]
                squares[row] += step[column] * step[column]
                squares[column] += step[row] * step[row]
        if self.exact:
            self.solve_exactly(step, squares, residual, factors)
        else:
            for row in range(n):
                factors[row] = 0.5 * residual[row] / squares[row]
        for row in range(n):
            for k in range(matrix.starts[row], matrix.starts[row + 1]):
                column = matrix.columns[k]
                matrix.values[k] += factors[row] * step[column] + factors[column] * step[row]

    cdef void solve_exactly(self, const double* step, const double* squares, double* residual,
                            double* out) noexcept:
        """Toint's system, diag(squares) + step step' within the pattern, by conjugate gradients."""
        cdef SparseMatrix matrix = self.matrix
        cdef int row, k, column, n = matrix.n_rows
        cdef double* scaled = self.work + 3 * n
        cdef double* direction = self.work + 4 * n
        cdef double* image = self.work + 5 * n
        cdef double size, length, first = 0, previous = 0
        clear(n, out)
        clear(n, direction)
        for _ in range(100):
            for row in range(n):
                scaled[row] = residual[row] / squares[row]
            size = dot(n, residual, scaled)
            first = max(first, size)
            if size <= 1e-20 * first:
                return
            scale(n, size / previous if previous > 0 else 0, direction)
            axpy(n, 1, scaled, direction)
            for row in range(n):
                image[row] = (squares[row] + step[row] * step[row]) * direction[row]
                for k in range(matrix.starts[row], matrix.starts[row + 1] - 1):
                    column = matrix.columns[k]
                    image[row] += step[row] * step[column] * direction[column]
                    image[column] += step[row] * step[column] * direction[row]
            length, previous = size / dot(n, direction, image), size
            axpy(n, length, direction, out)
            axpy(n, -length, image, residual)
