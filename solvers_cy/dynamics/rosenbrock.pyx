"""A Rosenbrock method, for stiff systems at loose tolerances."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, sqrt

from solvers_cy.dynamics.fixed_sizes cimport Four, Other, Size, Three, Two, count_of
from solvers_cy.dynamics.implicit cimport UNSOLVED, Implicit
from solvers_cy.dynamics.interfaces cimport Step, System, scaled_norm, stage_time
from solvers_cy.dynamics.small_lu cimport substitute
from solvers_cy.dynamics.step_control cimport SAFETY, UNSOLVED_STEP_FACTOR

cdef enum:
    N_STAGES = 6


@cython.final
cdef class Rosenbrock(Implicit):
    """A stiffly accurate, linearly implicit method: its last stage is the error estimate.

    That stage also leads from the point at which it was taken to the new one.
    """

    cdef double diagonal
    cdef double* nodes
    cdef double* weights
    cdef double* couplings
    cdef double* time_weights

    def __init__(self, System system, tableau):
        super().__init__(system, tableau.dense, False)
        self.diagonal = tableau.diagonal
        self.nodes = self.memory.copy_of(tableau.nodes, N_STAGES)
        self.weights = self.memory.copy_of(tableau.weights, N_STAGES * N_STAGES)
        self.couplings = self.memory.copy_of(tableau.couplings, N_STAGES * N_STAGES)
        self.time_weights = self.memory.copy_of(tableau.time_weights, N_STAGES)

    cdef int attempt(self, Step* step) except -1:
        if not self.has_fresh_jacobian:
            self.update_jacobian(step)
        if self.system.n_exact < self.n:
            self.complete_time_derivative(step)
        self.system.tally.decompositions += 1
        if not self.matrix.factor(1 / (self.diagonal * step.h)):
            step.error, step.step_factor = UNSOLVED, UNSOLVED_STEP_FACTOR
            return False
        self.find_stages(step)
        step.error = scaled_norm(
            self.system, self.stages + (N_STAGES - 1) * self.n, step.y, step.y_new)
        return self.accept_or_reject(step, SAFETY)

    cdef int find_stages(self, Step* step) except -1:
        cdef Py_ssize_t n = self.n if self.n == self.system.n_states else 0
        if n == 2:
            return self.find_stages_at(<Two*>NULL, step)
        if n == 3:
            return self.find_stages_at(<Three*>NULL, step)
        if n == 4:
            return self.find_stages_at(<Four*>NULL, step)
        return self.find_stages_at(<Other*>NULL, step)

    cdef int find_stages_at(self, Size* size, Step* step) except -1:
        """A fixed size means that all unknowns are states, so the factors apply directly."""
        cdef Py_ssize_t i, j, k, n = count_of(size, self.n)
        cdef double change, coupling, h = step.h, inverse_h = 1 / h
        cdef double* stages = self.stages
        cdef double* stage
        cdef const double* mass = self.system.mass
        for k in range(N_STAGES):
            stage = stages + k * n
            for i in range(n):
                change = coupling = 0
                for j in range(k):
                    change += self.weights[k * N_STAGES + j] * stages[j * n + i]
                    coupling += self.couplings[k * N_STAGES + j] * stages[j * n + i]
                self.point[i] = step.y[i] + change
                step.y_new[i] = change
                stage[i] = (inverse_h * mass[i] * coupling
                            + h * self.time_weights[k] * self.by_time[i])
            if k:
                self.system.rate(stage_time(step, self.nodes[k]), self.point, self.work)
            for i in range(n):
                stage[i] += self.work[i] if k else step.slope[i]
            if Size is Other:
                self.solve(step, stage)
            else:
                substitute(n, self.matrix.real_factors, self.matrix.real_pivots, stage)
        for i in range(n):
            step.y_new[i] = step.y[i] + (step.y_new[i] + stage[i])
        return 0

    cdef int complete_time_derivative(self, Step* step) except -1:
        cdef Py_ssize_t i
        cdef double length = fabs(step.h)
        cdef double resolution = DBL_EPSILON * max(fabs(step.t), length)
        cdef double later = step.t + copysign(
            sqrt(resolution) * sqrt(max(length, resolution)), step.h)
        self.system.rate(later, step.y, self.work)
        for i in range(self.system.n_exact, self.n):
            self.by_time[i] = (self.work[i] - step.slope[i]) / (later - step.t)
        return 0
