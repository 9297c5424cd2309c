"""Inexact solutions of the Karush-Kuhn-Tucker equations of equality constraints."""

from libc.math cimport fabs, hypot, sqrt

from solvers_cy.common.gate cimport SUBPROBLEM_STEP
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, dot, max_norm, norm, scale
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.standard_form cimport StandardForm

cdef double FLAT = 1e-12  # curvature, relative to the preconditioner's, that counts as none
cdef double PENALTY = 1e4  # by which A'A outweighs B: enough for definiteness, at four digits' cost


cdef class KktIteration:
    def __init__(self, StandardForm form, bint separate):
        self.form, self.separate = form, separate
        self.n, self.m, self.size = form.n, form.m, form.n + form.m
        self.memory = Workspace()
        self.work = self.memory.doubles(8 * self.size)
        self.product = self.memory.doubles(self.n)
        self.projector = KktSystem(self.n, None, None, form.jacobian, form.model.tally)

    cdef int prepare(self) except -1:
        cdef double* diagonal = self.projector.diagonal
        cdef int i
        self.form.system.get_diagonal(diagonal)
        cdef double floor = 1e-3 * max_norm(self.n, diagonal)
        for i in range(self.n):
            diagonal[i] = max(fabs(diagonal[i]), floor) if floor > 0 else 1
        for i in range(self.m):
            self.projector.row_diagonal[i] = self.form.row_scales[i] == 0
        self.projector.load()
        return self.projector.factor_corrected(0, 1e-10)

    cdef int solve(self, const double* side, double upper, double lower, double* out) except -1:
        raise NotImplementedError

    cdef int project(self, double* vector) except -1:
        return self.projector.solve(vector)

    cdef void multiply(self, const double* vector, double* out) noexcept:
        self.form.system.multiply(vector, out)
        axpy(self.n, self.shift, vector, out)
        self.form.jacobian.multiply_transposed(vector + self.n, self.product)
        axpy(self.n, 1, self.product, out)
        self.form.jacobian.multiply(vector, out + self.n)

    cdef bint is_small(self, const double* residual, double upper, double lower) noexcept:
        if self.separate:
            return norm(self.n, residual) <= upper and norm(self.m, residual + self.n) <= lower
        return norm(self.size, residual) <= hypot(upper, lower)

    cdef int count_step(self, double residual) except -1:
        self.n_steps += 1
        if self.form.model.topics & SUBPROBLEM_STEP:
            self.form.model.detail(
                SUBPROBLEM_STEP, "subproblem step", {"residual": residual, "shift": self.shift})
        return self.form.model.tally.pulse()


cdef class SmoothedGradients(KktIteration):
    """Conjugate gradients along the constraints, from the shortest step onto them.

    Smoothing keeps a second iterate: the one with the least residual on the line (1), or in the
    plane (2), that the newest iterates span with it.
    """

    cdef int smoothing

    def __init__(self, StandardForm form, bint separate, int smoothing):
        super().__init__(form, separate)
        self.smoothing = smoothing

    cdef int solve(self, const double* side, double upper, double lower, double* out) except -1:
        cdef int i, k, n = self.n, size = self.size
        cdef double* x = self.work
        cdef double* residual = x + size
        cdef double* projected = x + 2 * size
        cdef double* direction = x + 3 * size
        cdef double* image = x + 4 * size
        cdef double* smooth_residual = x + 5 * size
        cdef double alignment, curvature, reference, length, previous = 0
        clear(n, x)
        copy(self.m, side + n, x + n)
        self.project(x)
        clear(self.m, x + n)
        self.multiply(x, residual)
        for i in range(size):
            residual[i] = side[i] - residual[i]
        clear(size, direction)
        clear(size, image)
        for k in range(min(2 * n, 2000) + 1):
            copy(n, residual, projected)
            clear(self.m, projected + n)
            self.project(projected)
            axpy(self.m, 1, projected + n, x + n)  # the multipliers take what they can
            for i in range(n):
                residual[i] = self.projector.diagonal[i] * projected[i]
            if k == 0 or self.smoothing == 0:
                copy(size, x, out)
                copy(size, residual, smooth_residual)
            else:
                self.smooth(x, residual, direction, image, out, smooth_residual)
            alignment = dot(n, residual, projected)
            if self.is_small(smooth_residual, upper, lower) or norm(n, residual) <= 1e-3 * upper:
                break
            self.count_step(norm(size, smooth_residual))
            scale(n, alignment / previous if k else 0, direction)
            axpy(n, 1, projected, direction)
            self.multiply(direction, image)
            curvature, reference = dot(n, direction, image), 0
            for i in range(n):
                reference += self.projector.diagonal[i] * direction[i] * direction[i]
            if not curvature > FLAT * reference:
                return False
            length, previous = alignment / curvature, alignment
            axpy(n, length, direction, x)
            axpy(size, -length, image, residual)
        return True

    cdef void smooth(self, const double* x, const double* residual, const double* direction,
                     const double* image, double* out, double* smooth_residual) noexcept:
        cdef int i, size = self.size
        cdef double* difference = self.work + 6 * size
        for i in range(size):
            difference[i] = smooth_residual[i] - residual[i]
        cdef double a = dot(size, difference, difference), b = dot(size, difference, image)
        cdef double c = dot(size, image, image), determinant = a * c - b * b
        cdef double p = dot(size, smooth_residual, difference)
        cdef double q = dot(size, smooth_residual, image)
        cdef double towards = p / a if a > 0 else 1, along = 0
        if self.smoothing == 2 and determinant > 1e-10 * a * c:
            towards, along = (c * p - b * q) / determinant, (a * q - b * p) / determinant
        for i in range(size):
            out[i] += towards * (x[i] - out[i]) + along * direction[i]
            smooth_residual[i] -= towards * difference[i] + along * image[i]


cdef class MinimalResiduals(KktIteration):
    """Paige and Saunders's MINRES, preconditioned by D and by A D^-1 A'."""

    cdef int precondition(self, const double* vector, double* out) except -1:
        cdef int i
        clear(self.n, out)
        copy(self.m, vector + self.n, out + self.n)
        self.project(out)
        scale(self.m, -1, out + self.n)
        for i in range(self.n):
            out[i] = vector[i] / self.projector.diagonal[i]
        return 0

    cdef int solve(self, const double* side, double upper, double lower, double* out) except -1:
        cdef int i, n = self.n, size = self.size
        cdef double* older = self.work  # Lanczos vectors, and those preconditioned
        cdef double* newer = older + size
        cdef double* basis = older + 2 * size
        cdef double* following = older + 3 * size
        cdef double* last_step = older + 4 * size
        cdef double* earlier_step = older + 5 * size
        cdef double* image = older + 6 * size
        cdef double* residual = older + 7 * size
        cdef double cosine = 1, sine = 0, old_cosine = 1, old_sine = 0
        cdef double alpha, next_beta, pivot, above, far_above, length, beta = 0
        clear(8 * size, self.work)
        clear(size, out)
        copy(size, side, newer)
        copy(size, side, residual)
        self.precondition(newer, following)
        cdef double remaining = sqrt(max(dot(size, newer, following), 0))
        next_beta = remaining
        for _ in range(min(6 * size, 4000)):
            if not next_beta > 0 or self.is_small(residual, upper, lower):
                break
            self.count_step(norm(size, residual))
            basis, following = following, basis
            scale(size, 1 / next_beta, basis)
            scale(size, 1 / next_beta, newer)
            self.multiply(basis, image)
            alpha = dot(size, basis, image)
            for i in range(size):
                older[i] = image[i] - alpha * newer[i] - beta * older[i]
            older, newer = newer, older
            self.precondition(newer, following)
            next_beta = sqrt(max(dot(size, newer, following), 0))
            far_above = old_sine * beta
            above = sine * alpha + old_cosine * cosine * beta
            pivot = cosine * alpha - old_cosine * sine * beta
            length = hypot(pivot, next_beta)
            if length == 0:
                return False
            old_cosine, old_sine, cosine, sine = cosine, sine, pivot / length, next_beta / length
            for i in range(size):
                earlier_step[i] = (
                    basis[i] - above * last_step[i] - far_above * earlier_step[i]) / length
                out[i] += cosine * remaining * earlier_step[i]
                residual[i] = sine * sine * residual[i] - cosine * remaining / length * newer[i]
            last_step, earlier_step = earlier_step, last_step
            remaining *= -sine
            beta = next_beta
        # The iteration is blind to curvature: look at the step's part along the constraints.
        for i in range(n):
            basis[i] = self.projector.diagonal[i] * out[i]
        clear(self.m, basis + n)
        self.project(basis)
        clear(self.m, basis + n)
        self.multiply(basis, image)
        return dot(n, basis, image) >= 0 or norm(n, basis) <= 1e-8 * norm(n, out)


cdef class RangeSpace(KktIteration):
    """Cholesky factors of B, and conjugate gradients for the multipliers.

    B need be definite only along the constraints. If it is not so elsewhere, B + penalty A'A takes
    its place, which leaves the step as it is, where a shift would shorten it.
    """

    cdef KktSystem plain, augmented
    cdef double penalty

    def __init__(self, StandardForm form, bint separate):
        super().__init__(form, separate)
        self.plain = KktSystem(self.n, form.hessian, form.terms, None, form.model.tally)
        self.augmented = KktSystem(
            self.n, form.hessian, form.terms, form.jacobian, form.model.tally)

    cdef KktSystem factor(self):
        """None if no shift makes the matrix definite."""
        cdef KktSystem system = self.plain
        cdef double size = max_norm(self.n, self.projector.diagonal)
        cdef double shift = self.shift + 1e-8 * size
        cdef double slope = max_norm(self.form.jacobian.n_entries, self.form.jacobian.values)
        cdef int i
        self.penalty = 0
        copy(system.terms.n_rows, self.form.system.weights, system.weights)
        system.load()
        if system.factor(shift, 0) == RIGHT:
            self.shift = shift
            return system
        system, self.penalty = self.augmented, PENALTY * size / (slope * slope or 1)
        copy(system.terms.n_rows, self.form.system.weights, system.weights)
        for i in range(self.m):
            system.row_diagonal[i] = 1 / self.penalty
        system.load()
        if not system.factor_corrected(shift, 0):
            return None
        self.shift = system.shift
        return system

    cdef int solve(self, const double* side, double upper, double lower, double* out) except -1:
        cdef int i, k, n = self.n, m = self.m
        cdef double* residual = self.work  # its upper part stays zero
        cdef double* projected = residual + self.size
        cdef double* direction = residual + 2 * self.size
        cdef double* moved = residual + 3 * self.size
        cdef double* image = residual + 4 * self.size
        cdef double alignment, length, previous = 0
        cdef KktSystem curvature = self.factor()
        if curvature is None:
            return False
        clear(5 * self.size, self.work)
        copy(self.size, side, out)
        curvature.solve(out)
        clear(m, out + n)
        self.form.jacobian.multiply(out, residual + n)
        for i in range(m):
            residual[n + i] = side[n + i] - residual[n + i]
        for k in range(min(4 * m, 2000)):
            if self.is_small(residual, upper, lower):
                break
            self.count_step(norm(self.size, residual))
            copy(self.size, residual, projected)
            self.project(projected)
            axpy(m, -self.penalty, residual + n, projected + n)
            alignment = -dot(m, residual + n, projected + n)
            scale(m, alignment / previous if k else 0, direction)
            axpy(m, 1, projected + n, direction)
            self.form.jacobian.multiply_transposed(direction, moved)
            clear(m, moved + n)
            curvature.solve(moved)
            self.form.jacobian.multiply(moved, image)
            length, previous = dot(m, direction, image), alignment
            if not (length > 0 and alignment > 0):
                break
            length = alignment / length
            axpy(m, length, direction, out + n)
            axpy(n, -length, moved, out)
            axpy(m, length, image, residual + n)
        axpy(m, -self.penalty, residual + n, out + n)
        return True
