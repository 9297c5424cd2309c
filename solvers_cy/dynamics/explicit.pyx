"""Embedded explicit Runge-Kutta methods with PI step size control, for nonstiff systems."""

from libc.math cimport NAN, expf, fabs, logf, sqrt

from solvers_cy.core.vectors cimport all_finite, axpy, clear, move
from solvers_cy.dynamics.interfaces cimport (
    Step,
    Stepper,
    System,
    clamp,
    combine,
    interpolate,
    scaled_norm,
    stage_time,
)
from solvers_cy.dynamics.step_control cimport ERROR_FLOOR, MAX_STEP_FACTOR, MIN_STEP_FACTOR, SAFETY

# On the negative real axis both methods are stable up to |h lambda| of 3 to 6. Accuracy alone would
# keep it well below this value.
cdef const double STIFF_PRODUCT = 2
# Two estimates in one can hide a fast mode, which the dense output magnifies ten thousand times.
# So its defect is tested too. Times the step, that is about ten times its error.
cdef const double DEFECT_POINT = 0.8  # of the step, at no node
cdef const double DEFECT_WEIGHT = 0.02
cdef const double TINY = 1e-300  # avoids 0/0 if the two stages coincide
cdef const double COARSE_WEIGHT = 0.01  # of the third-order estimate, as in Hairer's DOP853
cdef const double PI_COUPLING = 0.75  # Hairer's PI controller has alpha = 1/order - 0.75 beta


cdef class RungeKutta(Stepper):
    """An embedded pair, from a `solvers.dynamics.tableaus.ExplicitTableau`."""

    cdef int last, n_stages  # stage `last` is at the new point; later ones serve dense output
    cdef double* nodes
    cdef double* weights
    cdef double* estimates
    cdef double* dense_weights
    cdef bint has_second_estimate, is_complete
    cdef double pi_beta, last_log_error
    cdef double* stages
    cdef double* point
    cdef double* work

    def __init__(self, System system, tableau):
        super().__init__(system, tableau.error_order, len(tableau.dense) - 1)
        self.last, self.n_stages = tableau.last, len(tableau.nodes)
        self.nodes = self.memory.copy_of(tableau.nodes, self.n_stages)
        self.weights = self.memory.copy_of(tableau.weights, tableau.weights.size)
        self.estimates = self.memory.copy_of(tableau.estimates, tableau.estimates.size)
        self.dense_weights = self.memory.copy_of(tableau.dense, tableau.dense.size)
        self.has_second_estimate = len(tableau.estimates) == 2
        self.pi_beta = tableau.pi_beta
        self.stages = self.memory.doubles(self.n_stages * self.n)
        self.point = self.memory.doubles(self.n)
        self.work = self.memory.doubles(self.n)

    cdef int begin(self, Step* step) except -1:
        self.last_log_error = 0
        return 0

    cdef int attempt(self, Step* step) except -1:
        cdef int k
        cdef double log_error
        move(self.n, step.slope, self.stages)
        for k in range(1, self.last):
            self.stage(step, k, self.point)
        self.stage(step, self.last, step.y_new)
        step.error = self.error(step)
        if not all_finite(self.n, self.stages + self.last * self.n):
            step.error = NAN
        if step.error <= 1:
            self.seems_stiff = self.stiffness_estimate(step) > STIFF_PRODUCT
            move(self.n, self.stages + self.last * self.n, step.slope_new)
            self.is_complete = False
            if step.is_sampled and self.has_second_estimate:
                step.error = max(step.error, self.interpolation_error(step))
        log_error = logf(step.error + ERROR_FLOOR)
        step.step_factor = clamp(SAFETY * expf(
            self.pi_beta * (self.last_log_error + PI_COUPLING * log_error)
            - log_error / self.error_order), MIN_STEP_FACTOR, MAX_STEP_FACTOR)
        if not step.error <= 1:
            return False
        self.last_log_error = log_error
        return True

    cdef inline int stage(self, const Step* step, int k, double* point) except -1:
        combine(self.n, step.y, step.h, k, self.weights + k * self.n_stages, self.stages, point)
        return self.system.rate(stage_time(step, self.nodes[k]), point, self.stages + k * self.n)

    cdef double error(self, Step* step) noexcept:
        cdef int count = self.last + 1
        cdef double fine, coarse
        combine(self.n, NULL, step.h, count, self.estimates, self.stages, self.work)
        fine = scaled_norm(self.system, self.work, step.y, step.y_new)
        if not self.has_second_estimate or fine == 0:
            return fine
        # Estimates of orders 5 and 3 together behave like one of order 7.
        combine(self.n, NULL, step.h, count, self.estimates + count, self.stages, self.work)
        coarse = scaled_norm(self.system, self.work, step.y, step.y_new)
        return fine / sqrt(1 + COARSE_WEIGHT * (coarse / fine) * (coarse / fine))

    cdef double stiffness_estimate(self, Step* step) noexcept:
        """About -h times the dominant eigenvalue, from the two stages at the step's end."""
        cdef double* slope = self.stages + self.last * self.n
        cdef double apart, product = 0, square = TINY
        cdef Py_ssize_t i
        for i in range(self.system.n_states):
            apart = step.y_new[i] - self.point[i]
            product += apart * (slope[i] - slope[i - self.n])
            square += apart * apart
        return -step.h * product / square

    cdef double interpolation_error(self, Step* step) except? -1:
        cdef Py_ssize_t k
        cdef double power = 1
        self.complete(step)
        interpolate(self.polynomial, self.degree, self.n, DEFECT_POINT, self.n, self.point)
        self.system.rate(stage_time(step, DEFECT_POINT), self.point, self.work)
        for k in range(1, self.degree + 1):
            axpy(self.n, -k * power / step.h, self.polynomial + k * self.n, self.work)
            power *= DEFECT_POINT - 0.5
        return DEFECT_WEIGHT * fabs(step.h) * scaled_norm(
            self.system, self.work, step.y, step.y_new)

    cdef int complete(self, const Step* step) except -1:
        cdef int k
        if self.is_complete:
            return 0
        self.is_complete = True
        for k in range(self.last + 1, self.n_stages):
            self.stage(step, k, self.point)
        for k in range(self.degree + 1):
            combine(self.n, step.y if k == 0 else NULL, step.h, self.n_stages,
                    self.dense_weights + k * self.n_stages, self.stages,
                    self.polynomial + k * self.n)
        if not all_finite(self.n, self.polynomial):  # a stage is undefined: interpolate linearly
            clear((self.degree + 1) * self.n, self.polynomial)
            for k in range(self.n):
                self.polynomial[k] = 0.5 * (step.y[k] + step.y_new[k])
                self.polynomial[self.n + k] = step.y_new[k] - step.y[k]
        return 0
