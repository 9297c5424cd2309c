"""Sparse Jacobians for the drivers: computed, corrected, or updated by Schubert's formula."""

from libc.math cimport INFINITY, sqrt

from solvers_cy.common.gate cimport Model
from solvers_cy.core.matrices cimport Entries, SparseMatrix
from solvers_cy.core.vectors cimport all_finite, axpy, clear, copy, dot, max_norm, norm, scale
from solvers_cy.dense.parts cimport Iterate, JacobianCurvature
from solvers_cy.sparse.bands cimport Band
from solvers_cy.sparse.kkt cimport RIGHT, KktSystem
from solvers_cy.sparse.switches cimport Rule, Switch, wants_correction


cdef class SparseJacobian(JacobianCurvature):
    """Direct steps come from a band's LU factors, or else from the normal equations.

    Once those prove inaccurate, [shift / w, J'; J, -w] takes over: it costs more, but does not
    square the condition of J.
    """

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
        self.shift, self.by_band = shift, False
        if shift == 0 and at.n_held == 0 and self.band is not None and self.band.is_narrow():
            self.model.tally.decompositions += 1
            copy(self.n, self.residuals, self.solution)
            self.by_band = self.band.solve(self.solution)
            return self.by_band
        return self.factor_system(at)

    cdef int factor_system(self, Iterate at) except -1:
        cdef Py_ssize_t i
        if self.system is None:
            terms, rows = (None, self.jacobian) if self.augmented else (self.jacobian, None)
            self.system = KktSystem(self.n, None, terms, rows, self.model.tally)
        self.weight = 1
        if self.augmented:
            self.weight = 1e-5 * max_norm(self.jacobian.n_entries, self.jacobian.values) or 1
        for i in range(self.m):
            (self.system.row_diagonal if self.augmented else self.system.weights)[i] = self.weight
        for i in range(self.n):
            self.system.diagonal[i] = self.shift / self.weight * (
                1 if at.scale == NULL else at.scale[i] * at.scale[i])
        self.system.held = at.held if at.n_held else NULL
        self.system.load()
        if self.system.factor(0, 0) == RIGHT:
            return True
        return not self.augmented and self.augment(at)

    cdef int augment(self, Iterate at) except -1:
        self.augmented, self.system = True, None
        return self.factor_system(at)

    cdef int solve(self, Iterate at, const double* vector, double* out) except -1:
        cdef Py_ssize_t i
        if self.by_band:
            self.by_band = False
            self.factor_system(at)
        for i in range(self.n):
            self.solution[i] = vector[i] / self.weight
        clear(self.system.m, self.solution + self.n)
        self.system.solve(self.solution)
        copy(self.n, self.solution, out)
        return 0

    cdef int is_refined(self, Iterate at, double* step) except -1:
        """Correct a step of the normal equations by J itself. False if it was far off."""
        cdef Py_ssize_t i
        self.jacobian.multiply(step, self.row_work)
        axpy(self.m, 1, self.residuals, self.row_work)
        self.jacobian.multiply_transposed(self.row_work, self.solution)
        for i in range(self.n):
            self.solution[i] += self.system.diagonal[i] * step[i]
        at.mask(self.solution)
        self.system.solve(self.solution)
        axpy(self.n, -1, self.solution, step)
        return norm(self.n, self.solution) <= 1e-3 * norm(self.n, step)

    cdef int newton_step(self, Iterate at, double* out) except -1:
        cdef Py_ssize_t i
        if not (self.by_band or self.augmented):
            JacobianCurvature.newton_step(self, at, out)
            if self.is_refined(at, out) or not self.augment(at):
                return 0
        if not self.by_band:
            clear(self.n, self.solution)
            copy(self.m, self.residuals, self.solution + self.n)
            self.system.solve(self.solution)
        for i in range(self.n):
            out[i] = -self.solution[i]
        return 0

    cdef int step_for(self, Iterate at, const double* residuals, double* out) except -1:
        if self.by_band:
            copy(self.n, residuals, out)
            self.band.solve(out)
        elif self.augmented:
            clear(self.n, self.solution)
            copy(self.m, residuals, self.solution + self.n)
            self.system.solve(self.solution)
            copy(self.n, self.solution, out)
        else:
            self.jacobian.multiply_transposed(residuals, out)
            at.mask(out)
            self.system.solve(out)
        scale(self.n, -1, out)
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
    cdef double checked_f  # when progress was last looked at
    cdef bint begun, fresh

    def __init__(self, Model model):
        super().__init__(model)
        self.estimates_gradient = True
        self.known_x = self.memory.doubles(self.n)

    cdef void renew(self) noexcept:
        self.begun, self.fresh, self.checked_f = False, False, INFINITY

    cdef int refresh(self, Iterate at) except -1:
        copy(self.n, self.model.x, self.known_x)
        if not self.fresh:
            self.begun = self.fresh = SparseJacobian.refresh(self, at)
        return self.fresh

    cdef int update(self, Iterate at) except -1:
        # With a sparse pattern, a new Jacobian costs about as many values as a row has entries.
        cdef bint is_slow = at.f > 0.5 * self.checked_f
        if at.n_steps % (self.jacobian.n_entries // self.m + 3) == 0:
            self.checked_f = at.f
            if is_slow and not self.fresh:
                return self.restart(at)
        return True

    cdef int restart(self, Iterate at) except -1:
        if self.fresh or not self.refresh(at):
            return False
        self.jacobian.multiply_transposed(self.residuals, at.gradient)
        at.classify()
        return True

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
