"""What the implicit methods share: cubic dense output, and step size control of order 4."""

from libc.math cimport NAN, fabs, sqrt

from solvers_cy.core.pairs cimport Pair, lane, pair, pair_at
from solvers_cy.core.vectors cimport all_finite, axpy, clear, move
from solvers_cy.dynamics.interfaces cimport Step, Stepper, System, clamp, scaled_norm, stage_time
from solvers_cy.dynamics.iteration_matrix cimport IterationMatrix
from solvers_cy.dynamics.step_control cimport ERROR_FLOOR, MAX_STEP_FACTOR, MIN_STEP_FACTOR

cdef const double RESIDUAL_POINT = 0.4  # near the middle of the step, but at no collocation node
cdef const double RESIDUAL_WEIGHT = 0.25  # the error of dense output does not reach later steps
cdef const double MIN_REMEMBERED_ERROR = 0.01  # a tiny error would mislead Gustafsson's controller

# For a directional difference: the inverse of its relative step, which is about the square root of
# epsilon, and the least size of a state, in absolute tolerances.
cdef const double INVERSE_DIFFERENCE_STEP = 1e7
cdef const double MIN_STATE_SIZE = 1e3
cdef const double NEGLIGIBLE = 1e-100  # a smaller direction could overflow when it is scaled up


cdef class Implicit(Stepper):
    def __init__(self, System system, dense_weights, bint is_complex):
        super().__init__(system, 4, 3)
        self.matrix = IterationMatrix(system, is_complex)
        self.n_stages = dense_weights.shape[1]
        self.dense_weights = self.memory.copy_of(dense_weights.T.copy(), 4 * self.n_stages)
        self.stages = self.memory.doubles(self.n_stages * self.n)
        self.by_time = self.memory.doubles(self.n)
        self.point = self.memory.doubles(self.n)
        self.work = self.memory.doubles(self.n)

    cdef int begin(self, Step* step) except -1:
        self.last_h = 0
        return self.update_jacobian(step)

    cdef int update_jacobian(self, Step* step) except -1:
        clear(self.n, self.by_time)
        self.matrix.load(self.system, step.t, step.y, self.by_time)
        self.has_fresh_jacobian = True
        return 0

    cdef int accept_or_reject(self, Step* step, double safety) except -1:
        """Given the error at the step's end, test the dense output and choose the next step."""
        cdef double error, excess
        if step.error <= 1:
            fit_polynomial(self, step)
            error = RESIDUAL_WEIGHT * interpolation_error(self, step) if step.is_dense else 0
            if not error <= step.error:
                step.error = error
        if step.error <= 1:
            self.system.rate(step.t_new, step.y_new, step.slope_new)
            if not all_finite(self.n, step.slope_new):
                step.error = NAN
        excess = sqrt(sqrt(step.error + ERROR_FLOOR))
        step.step_factor = clamp(safety / excess, MIN_STEP_FACTOR, MAX_STEP_FACTOR)
        if not step.error <= 1:
            return False
        if self.last_h != 0:  # Gustafsson's predictive controller
            step.step_factor = max(
                step.step_factor * min(step.h * self.last_excess / (self.last_h * excess), 1),
                MIN_STEP_FACTOR)
        self.last_h, self.last_excess = step.h, max(excess, sqrt(sqrt(MIN_REMEMBERED_ERROR)))
        self.has_fresh_jacobian = False
        return True

    cdef int solve(self, Step* step, double* vector) except -1:
        """Solve with the iteration matrix. A finite difference adds what the Jacobian omits."""
        cdef Py_ssize_t i, n_exact = self.system.n_exact
        cdef double size = 0
        if not 0 < n_exact < self.n:
            self.matrix.solve(vector, self.n)
            return 0
        self.matrix.solve(vector, n_exact)
        for i in range(self.system.n_states):
            size = max(size, fabs(vector[i])
                       / (fabs(step.y[i]) + MIN_STATE_SIZE * self.system.absolute[i]))
        if size > NEGLIGIBLE:
            size *= INVERSE_DIFFERENCE_STEP
            move(self.n, step.y, self.point)
            axpy(n_exact, 1 / size, vector, self.point)
            self.system.rate(step.t, self.point, step.slope_new)
            if all_finite(self.n, step.slope_new):
                for i in range(n_exact, self.n):
                    vector[i] += size * (step.slope_new[i] - step.slope[i])
        self.matrix.solve(vector + n_exact, self.n - n_exact)
        return 0


cdef inline void fit_polynomial(Implicit self, const Step* step) noexcept:
    cdef Py_ssize_t i, k, n = self.n
    cdef Pair low, high  # the coefficients of powers 0 and 1, and of 2 and 3
    cdef const Pair* weights = pair_at(self.dense_weights)
    for i in range(n):
        low = high = pair(0, 0)
        for k in range(self.n_stages):
            low += self.stages[k * n + i] * weights[2 * k]
            high += self.stages[k * n + i] * weights[2 * k + 1]
        self.polynomial[i], self.polynomial[n + i] = step.y[i] + lane(low, 0), lane(low, 1)
        self.polynomial[2 * n + i], self.polynomial[3 * n + i] = lane(high, 0), lane(high, 1)


cdef inline double interpolation_error(Implicit self, Step* step) except? -1:
    """A stiff method can end a long step accurately and still be wrong inside it.

    The defect inside the step, filtered by the iteration matrix, measures that error.
    """
    cdef Py_ssize_t i, n = self.n
    cdef double fraction = RESIDUAL_POINT, s = fraction - 0.5, inverse_h = 1 / step.h
    cdef const double* c = self.polynomial
    for i in range(n):
        self.point[i] = c[i] + s * (c[n + i] + s * (c[2 * n + i] + s * c[3 * n + i]))
    self.system.rate(stage_time(step, fraction), self.point, self.work)
    for i in range(n):
        self.work[i] -= inverse_h * self.system.mass[i] * (
            c[n + i] + s * (2 * c[2 * n + i] + 3 * s * c[3 * n + i]))
    self.solve(step, self.work)
    return scaled_norm(self.system, self.work, step.y, step.y_new)
