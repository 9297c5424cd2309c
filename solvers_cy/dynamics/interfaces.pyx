"""The interfaces of an integration: an ODE system, a method's single step, and an observer."""

from solvers_cy.core.function cimport Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, scale


cdef class System:
    def __init__(self, Py_ssize_t n_states, Py_ssize_t width, Py_ssize_t n_blocks, Tally tally):
        cdef Py_ssize_t i
        self.n_states, self.width, self.size = n_states, width, width * n_blocks
        self.tally = tally
        self.memory = Workspace()
        self.relative = self.memory.doubles(self.size)
        self.absolute = self.memory.doubles(self.size)
        self.mass = self.memory.doubles(self.size)
        for i in range(self.size):
            self.mass[i] = 1

    cdef int rate(self, double t, const double* y, double* out) except -1:
        raise NotImplementedError

    cdef int jacobian(self, double t, const double* y, Entries out, double* by_time) except -1:
        raise NotImplementedError


cdef class Stepper:
    def __init__(self, System system, double error_order, int degree):
        self.system, self.n = system, system.size
        self.error_order, self.degree = error_order, degree
        self.memory = Workspace()
        self.polynomial = self.memory.doubles((degree + 1) * self.n)

    cdef int begin(self, Step* step) except -1:
        return 0

    cdef int attempt(self, Step* step) except -1:
        raise NotImplementedError

    cdef int complete(self, const Step* step) except -1:
        return 0

    cdef void point_at(
        self, const Step* step, double fraction, Py_ssize_t count, double* out
    ) noexcept:
        cdef Py_ssize_t i, k
        cdef double at_start, secant
        for i in range(count):
            at_start = secant = 0  # Horner's rule, with the divided difference from the start
            for k in range(self.degree, 0, -1):
                at_start = self.polynomial[k * self.n + i] - 0.5 * at_start
                secant = secant * (fraction - 0.5) + at_start
            out[i] = step.y_new[i] if fraction == 1 else step.y[i] + fraction * secant

    cdef int truncate(self, Step* step, double fraction) except -1:
        cdef Py_ssize_t j, k, n = self.n
        cdef double power = 1
        if fraction == 1:
            return 0
        self.point_at(step, fraction, n, step.y_new)
        step.t_new = step.t + fraction * step.h
        step.h *= fraction
        for j in range(self.degree):  # Taylor's shift to the new midpoint
            for k in range(self.degree - 1, j - 1, -1):
                axpy(n, 0.5 * (fraction - 1), self.polynomial + (k + 1) * n,
                     self.polynomial + k * n)
        for k in range(1, self.degree + 1):
            power *= fraction
            scale(n, power, self.polynomial + k * n)
        return self.system.rate(step.t_new, step.y_new, step.slope_new)


cdef class Observer:
    cdef int begin(self, double t, const double* y) except -1:
        return 0

    cdef bint samples(self, const Step* step) noexcept:
        return True

    cdef int advance(self, const Step* step, Stepper stepper) except -1:
        return 0

    cdef int jump(self, double t, const double* y, int line) except -1:
        return 0
