"""The variable metric in its three forms: the inverse, the matrix, and its Cholesky factor."""

from libc.math cimport NAN, fabs, sqrt

from solvers_cy.common.factorizations cimport (
    Factorization, cholesky, mirror, solve_lower, solve_upper, symmetric_product)
from solvers_cy.common.gate cimport DIRECTION
from solvers_cy.core.memory cimport Workspace, to_matrix
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, scale
from solvers_cy.dense.parts cimport Curvature, Iterate
from solvers_cy.dense.symmetric cimport SymmetricMatrix, factored_product
from solvers_cy.dense.updates cimport MetricUpdate, Secant
from solvers_cy.derivatives.adaptive_differences cimport AdaptiveDifferences

# A step that finds no positive curvature teaches only that longer ones are safe.
cdef double WIDENING = 2
cdef double SPREAD = 100
cdef const double SURE_CURVATURE = 10  # times the error of a Hessian by differences


cdef Secant secant_of(Iterate at) noexcept:
    cdef double decrease = at.previous_f - at.f
    if not fabs(decrease) > 1e-10 * fabs(at.f):  # too much of it is rounding
        decrease = NAN
    return Secant(at.step, at.change, at.gradient, decrease, 0)


cdef void set_first(Iterate at, double* matrix, double power) noexcept:
    """The identity; or, where variables differ widely in size, a power of those sizes."""
    cdef Py_ssize_t i, n = at.n
    cdef double largest = max_norm(n, at.extent)
    cdef bint differ = False
    for i in range(n):
        differ |= 0 < SPREAD * at.extent[i] < largest
    clear(n * n, matrix)
    for i in range(n):
        matrix[i * n + i] = (
            max(at.extent[i] / largest, 1e-30) ** power if differ and at.extent[i] else 1)


cdef int tell(Iterate at, MetricUpdate rule, bint updated, str name, double* matrix) except -1:
    if not at.model.topics & DIRECTION:
        return 0
    if not updated:
        return at.model.detail(DIRECTION, "update skipped", {
            "curvature along the step": dot(at.n, at.step, at.change)})
    values = {"scaling": rule.gamma, "correction": rule.rho, "member of the family": rule.eta}
    if matrix != NULL:
        mirror(matrix, at.n)
        values[name] = to_matrix(matrix, at.n, at.n)
    return at.model.detail(DIRECTION, "update", values)


cdef class InverseMetric(Curvature):
    """A held variable is eliminated from the inverse; it comes back with its last pivot."""

    cdef MetricUpdate rule
    cdef double* inverse
    cdef double* pivots  # of the eliminated variables; 0 for the others
    cdef double* change
    cdef double* slopes

    def __init__(self, Py_ssize_t n, MetricUpdate rule):
        Curvature.__init__(self, n)
        self.rule = rule
        self.inverse = self.memory.doubles(n * n)
        self.pivots = self.memory.doubles(n)
        self.change = self.memory.doubles(n)
        self.slopes = self.memory.doubles(n)

    cdef int refresh(self, Iterate at) except -1:
        cdef Py_ssize_t i
        set_first(at, self.inverse, 2)
        for i in range(self.n):
            self.pivots[i] = self.inverse[i * (self.n + 1)] if at.n_held and at.held[i] else 0
            self.inverse[i * (self.n + 1)] -= self.pivots[i]
        self.rule.reset()
        self.sized = False
        return True

    cdef int restart(self, Iterate at) except -1:
        return not self.rule.fresh and self.refresh(at)

    cdef int update(self, Iterate at) except -1:
        cdef Secant secant = secant_of(at)
        cdef Py_ssize_t i, n = self.n
        secant.length = at.step_length
        if at.held != NULL:
            for i in range(n):
                self.change[i] = 0 if self.pivots[i] else at.change[i]
                self.slopes[i] = 0 if self.pivots[i] else at.gradient[i]
                self.inverse[i * (n + 1)] += self.pivots[i]  # so that they are scaled too
            secant.change, secant.gradient = self.change, self.slopes
        cdef bint updated = self.rule.update_inverse(self.inverse, n, &secant)
        if updated:
            self.sized = True
        elif self.sized:
            scale(n * n, WIDENING, self.inverse)
        if at.held != NULL:
            self.follow_bounds(at)
        tell(at, self.rule, updated, "inverse metric", self.inverse)
        return True

    cdef int adopt_hessian(self, Iterate at, AdaptiveDifferences differences) except -1:
        """Only if it is positive definite on the free variables, well beyond its error."""
        cdef Py_ssize_t i, j, n = self.n
        cdef Workspace memory = Workspace()
        cdef double* factor = memory.doubles(n * n)
        cdef double* diagonal = memory.doubles(n)
        if not at.model.hessian(1, NULL, factor):
            return False
        for i in range(n):
            diagonal[i] = factor[i * (n + 1)]
            if at.n_held and at.held[i]:
                for j in range(n):
                    factor[i * n + j] = factor[j * n + i] = 0
                factor[i * (n + 1)] = diagonal[i] = fabs(diagonal[i]) or 1
        if not cholesky(factor, n):
            return False
        for i in range(n):
            if not factor[i * (n + 1)] ** 2 > SURE_CURVATURE * differences.hessian_error() * (
                    diagonal[i]):
                return False
        clear(n * n, self.inverse)
        for i in range(n):
            self.inverse[i * (n + 1)] = 1
            solve_lower(factor, n, self.inverse + i * n)
            solve_upper(factor, n, self.inverse + i * n)
            self.pivots[i] = self.inverse[i * (n + 1)] if at.n_held and at.held[i] else 0
            self.inverse[i * (n + 1)] -= self.pivots[i]
        self.sized, self.rule.fresh = True, False
        return True

    cdef void follow_bounds(self, Iterate at) noexcept:
        cdef Py_ssize_t i, j, n = self.n
        cdef double* column = self.change
        cdef double pivot
        for j in range(n):
            pivot = self.inverse[j * (n + 1)]
            if not at.held[j]:
                self.pivots[j] = 0
                continue
            if not self.pivots[j] and pivot > 0:
                for i in range(n):
                    column[i] = self.inverse[j * n + i] if i < j else self.inverse[i * n + j]
                for i in range(n):
                    axpy(i + 1, -column[i] / pivot, column, self.inverse + i * n)
                clear(j, self.inverse + j * n)
                for i in range(j, n):
                    self.inverse[i * n + j] = 0
            self.pivots[j] = pivot if pivot > 0 else 1
            self.inverse[j * (n + 1)] = 0

    cdef int factor_modified(self, Iterate at) except -1:
        return True

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        symmetric_product(self.inverse, self.n, vector, out)
        return 0


cdef class DirectMetric(SymmetricMatrix):
    cdef MetricUpdate rule

    def __init__(self, Py_ssize_t n, MetricUpdate rule, Factorization factorization):
        SymmetricMatrix.__init__(self, n, factorization)
        self.rule = rule

    cdef int refresh(self, Iterate at) except -1:
        set_first(at, self.matrix, -2)
        self.rule.reset()
        self.sized = False
        return True

    cdef int restart(self, Iterate at) except -1:
        return not self.rule.fresh and self.refresh(at)

    cdef int update(self, Iterate at) except -1:
        cdef Secant secant = secant_of(at)
        cdef bint updated = self.rule.update_direct(self.matrix, self.n, &secant)
        if updated:
            self.sized = True
        elif dot(self.n, at.step, self.rule.step_image) <= 0 < dot(self.n, at.step, at.change):
            at.model.tally.restarts += 1  # rounding has made B indefinite, which no update mends
            self.refresh(at)
        else:
            scale(self.n * self.n, 1 / WIDENING, self.matrix)
        tell(at, self.rule, updated, "metric", self.matrix)
        return True


cdef class FactoredMetric(DirectMetric):
    """B = L L', updated in n**2 operations. B itself is formed only for a shift or a bound."""

    cdef double* triangle
    cdef double* work
    cdef bint expanded, uses_triangle

    def __init__(self, Py_ssize_t n, MetricUpdate rule, Factorization factorization):
        DirectMetric.__init__(self, n, rule, factorization)
        self.triangle = self.memory.doubles(n * n)
        self.work = self.memory.doubles(4 * n)

    cdef int refresh(self, Iterate at) except -1:
        set_first(at, self.triangle, -1)
        self.expanded = True
        return DirectMetric.refresh(self, at)

    cdef int update(self, Iterate at) except -1:
        cdef Secant secant = secant_of(at)
        cdef MetricUpdate rule = self.rule
        cdef Py_ssize_t i, n = self.n
        cdef double* gained = self.work
        cdef double* lost = self.work + n
        self.multiply(at, at.step, rule.step_image)
        self.divide(at.change, rule.change_image)
        self.divide(at.gradient, rule.gradient_image)
        cdef bint updated = rule.plan(n, &secant, False)
        tell(at, rule, updated, "", NULL)
        self.expanded = False
        scale(n * n, 1 / sqrt(rule.gamma if updated else WIDENING), self.triangle)
        if not updated:
            return True
        self.sized = True
        # Complete the square on the weight that is sure not to vanish.
        cdef double* first = rule.change
        cdef double* second = rule.step_image
        cdef double lead = rule.weights[0], cross = rule.weights[1], rest = rule.weights[2]
        if fabs(lead) * dot(n, rule.change, rule.step) < 0.5:
            first, second, lead, rest = second, first, rest, lead
        rest -= cross * cross / lead
        for i in range(n):
            gained[i] = first[i] + cross / lead * second[i]
            lost[i] = second[i]
        if lead < rest:
            gained, lost, lead, rest = lost, gained, rest, lead
        return self.add_square(lead, gained) and self.add_square(rest, lost) or self.refresh(at)

    cdef bint add_square(self, double weight, const double* vector) noexcept:
        """L L' += weight v v', by plane or hyperbolic rotations. False if that is not definite."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double* cosines = self.work + 2 * n
        cdef double* sines = self.work + 3 * n
        cdef double* row
        cdef double sign = 1 if weight > 0 else -1, root = sqrt(fabs(weight)), entry, square
        for i in range(n):
            row = self.triangle + i * n
            entry = root * vector[i]
            for j in range(i):
                row[j] = (row[j] + sign * sines[j] * entry) / cosines[j]
                entry = cosines[j] * entry - sines[j] * row[j]
            square = row[i] * row[i] + sign * entry * entry
            if not square > 0:
                return False
            cosines[i], sines[i] = sqrt(square) / row[i], entry / row[i]
            row[i] = sqrt(square)
        return True

    cdef void divide(self, const double* vector, double* out) noexcept:
        copy(self.n, vector, out)
        solve_lower(self.triangle, self.n, out)
        solve_upper(self.triangle, self.n, out)

    cdef void gather(self, Iterate at, double shift) noexcept:
        cdef Py_ssize_t i, j, n = self.n
        if not self.expanded:
            for i in range(n):
                for j in range(i + 1):
                    self.matrix[i * n + j] = dot(
                        j + 1, self.triangle + i * n, self.triangle + j * n)
            self.expanded = True
        SymmetricMatrix.gather(self, at, shift)

    cdef int multiply(self, Iterate at, const double* vector, double* out) except -1:
        factored_product(self.triangle, self.n, vector, self.packed, out)
        return 0

    cdef int diagonal(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        for i in range(self.n):
            out[i] = dot(i + 1, self.triangle + i * self.n, self.triangle + i * self.n)
        return True

    cdef int factor(self, Iterate at, double shift) except -1:
        self.uses_triangle = shift == 0 and at.n_held == 0
        return self.uses_triangle or SymmetricMatrix.factor(self, at, shift)

    cdef int factor_modified(self, Iterate at) except -1:
        self.uses_triangle = at.n_held == 0
        return self.uses_triangle or SymmetricMatrix.factor_modified(self, at)

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        if not self.uses_triangle:
            return SymmetricMatrix.solve(self, at, vector, out)
        self.divide(vector, out)
        return 0
