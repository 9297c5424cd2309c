"""Models of the Lagrangian's Hessian: none, the true one, and a variable metric."""

from libc.math cimport NAN

from solvers_cy.common.factorizations cimport symmetric_product
from solvers_cy.common.gate cimport DIRECTION
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.core.memory cimport to_matrix
from solvers_cy.core.vectors cimport all_finite, clear, dot, max_norm
from solvers_cy.dense.updates cimport MetricUpdate, Secant


cdef class HessianModel:
    def __init__(self, Iterate iterate):
        self.iterate = iterate

    cdef int restart(self) except -1:
        return 0

    cdef int update(self) except -1:
        return self.restart()


cdef class ExactHessian(HessianModel):
    def __init__(self, Iterate iterate):
        self.iterate = iterate
        self.matrix = iterate.memory.doubles(iterate.n * iterate.n)
        self.is_exact = True

    cdef int restart(self) except -1:
        return self.iterate.hessian(self.matrix)


cdef class QuasiNewtonHessian(HessianModel):
    """Any update of the Broyden family, with Powell's damping, in the sizes of its last restart."""

    cdef MetricUpdate rule
    cdef double* scaled
    cdef double* sizes
    cdef double* step
    cdef double* change
    cdef double* gradient
    cdef double* image

    def __init__(self, Iterate iterate, MetricUpdate rule):
        cdef Py_ssize_t n = iterate.n
        self.iterate = iterate
        self.rule = rule
        self.matrix = iterate.memory.doubles(n * n)
        self.scaled = iterate.memory.doubles(n * n)
        self.sizes = iterate.memory.doubles(n)
        self.step = iterate.memory.doubles(n)
        self.change = iterate.memory.doubles(n)
        self.gradient = iterate.memory.doubles(n)
        self.image = iterate.memory.doubles(n)

    cdef int restart(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, row, n = iterate.n
        cdef double slope = 0
        for row in range(iterate.n_pieces):
            if iterate.weights[row] != 0:
                for i in range(n):
                    self.image[i] = iterate.jacobian[row * n + i] * iterate.sizes[i]
                slope = max(slope, max_norm(n, self.image))
        clear(n * n, self.scaled)
        for i in range(n):
            self.sizes[i] = iterate.sizes[i]
            self.scaled[i * n + i] = 2 * slope or iterate.variation or 1
        self.rule.reset()
        return self.publish()

    cdef int update(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i, row, n = iterate.n
        cdef double weight, modelled, measured, share
        cdef Secant secant
        clear(n, self.change)
        for i in range(n):
            self.gradient[i] = -iterate.bound_multipliers[i]
        for row in range(iterate.n_rows):
            weight = iterate.weights[row]
            if weight != 0:
                for i in range(n):
                    self.gradient[i] += weight * iterate.jacobian[row * n + i]
                    self.change[i] += weight * (iterate.jacobian[row * n + i]
                                                - iterate.last_jacobian[row * n + i])
        for i in range(n):
            self.step[i] = iterate.last_step[i] / self.sizes[i]
            self.gradient[i] *= self.sizes[i]
            self.change[i] *= self.sizes[i] * (iterate.model.lower[i] < iterate.model.upper[i])
        symmetric_product(self.scaled, n, self.step, self.image)
        modelled, measured = dot(n, self.step, self.image), dot(n, self.step, self.change)
        if not modelled > 0:
            iterate.model.tally.restarts += 1
            return self.restart()
        if measured < 0.2 * modelled and not (self.rule.fresh and measured > 1e-4 * modelled):
            share = 0.8 * modelled / (modelled - measured)
            for i in range(n):
                self.change[i] = share * self.change[i] + (1 - share) * self.image[i]
        secant.step, secant.change, secant.gradient = self.step, self.change, self.gradient
        secant.length, secant.decrease = 0, iterate.lagrangian_decrease()
        if measured < 0.2 * modelled:
            secant.decrease = NAN
        self.rule.update_direct(self.scaled, n, &secant)
        if all_finite(n * n, self.scaled):
            return self.publish()
        iterate.model.tally.restarts += 1
        return self.restart()

    cdef int publish(self) except -1:
        cdef Py_ssize_t i, j, n = self.iterate.n
        for i in range(n):
            for j in range(i + 1):
                self.matrix[i * n + j] = self.matrix[j * n + i] = (
                    self.scaled[i * n + j] / (self.sizes[i] * self.sizes[j]))
        if self.iterate.model.topics & DIRECTION:
            self.iterate.model.detail(DIRECTION, "update", {"matrix": to_matrix(self.matrix, n, n)})
        return 0
