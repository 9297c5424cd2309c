from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries
from solvers_cy.dynamics.parts cimport Observer, System
from solvers_cy.dynamics.recorder cimport Table

cdef enum Integrand:  # as solvers.dynamics.settings.Integrand
    NO_INTEGRAND
    GIVEN  # the function's row after the rates
    SQUARES  # half the sum of weight * (y - target)**2; the weights, then the targets, follow


cdef class Equations(System):
    # The states, then the integral if there is one. The function is one of z = (y, x, t).
    cdef Function function
    cdef readonly Py_ssize_t n_variables
    cdef Integrand integrand
    cdef double* z
    cdef double* x  # within z
    cdef double* values
    cdef double* weights
    cdef Entries entries

    cdef int evaluate(self, double t, const double* y, bint keep) except -1  # into `values`
    # Into `entries`: the derivatives by z of the rates and the integrand, at the kept point.
    cdef int differentiate(self) except -1
    cdef void unload(self, double* out) noexcept
    cdef void weigh_integrand(self) noexcept


cdef class Sensitivities(System):
    # A block as in Equations, then for each variable its derivatives times `units`.
    cdef Equations equations
    cdef double* units  # make the absolute tolerance fit large variables


cdef class History(Observer):
    # The polynomials of all steps.
    cdef Py_ssize_t n, current
    cdef Table steps, polynomials

    cdef void state_at(self, double t, double* out) noexcept


cdef class Adjoint(System):
    # The derivatives of the objective by the states at a time, then by the variables.
    cdef Equations equations
    cdef History history
    cdef double* state
    cdef double* gradient
