from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries
from solvers_cy.dynamics.interfaces cimport Observer, System
from solvers_cy.dynamics.recorder cimport RowBuffer

cpdef enum Integrand:  # what the function's rows after the rates mean
    NONE
    GIVEN  # the function's row after the rates
    SQUARES  # half the sum of weight * (y - target)**2; the weights, then the targets, follow


cdef class Equations(System):
    # The states, then the integral if there is one. The function is one of z = (y, x, t).
    cdef readonly Function function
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
    cdef void copy_rates(self, double* out) noexcept
    cdef void set_integrand_weights(self) noexcept


cdef class Sensitivities(System):
    # Forward sensitivities: a block as in Equations, then its derivatives, scaled by `units`.
    cdef Equations equations
    cdef Py_ssize_t n_varied  # the first variables, by which it differentiates
    cdef double* units  # make the absolute tolerance fit large variables


cdef void share_tolerances(Equations equations, System derived, Py_ssize_t first) noexcept


cdef class DenseSolution(Observer):
    # The dense output of all steps, from which the adjoint equations read the states.
    cdef Py_ssize_t n, current
    cdef RowBuffer steps, polynomials

    cdef void state_at(self, double t, double* out) noexcept


cdef class Adjoint(System):
    # The adjoint equations: the objective's derivatives by the states, then by the variables.
    cdef Equations equations
    cdef DenseSolution history
    cdef double* state
    cdef double* gradient
