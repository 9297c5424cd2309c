from solvers_cy.core.function cimport Function, Tally
from solvers_cy.dynamics.equations cimport Equations, Sensitivities
from solvers_cy.dynamics.integrator cimport Integrator
from solvers_cy.dynamics.interfaces cimport Observer
from solvers_cy.dynamics.recorder cimport RowBuffer


cdef class Sampler(Observer):
    # The solution of an initial value problem at given times, with its derivatives by the first
    # `n_varied` parameters. At the time of an event it is the state after it, and after a `stop`
    # the state stays as it is.
    cdef readonly Py_ssize_t n_states, n_parameters, n_varied
    cdef public Tally stop_tally  # pulsed at each step
    cdef public long max_steps  # of one run
    cdef readonly long work  # evaluations of the rates, in all runs
    cdef readonly Integrator integrator  # of the last run, which tells how that ended
    cdef Integrator plain, forward
    cdef Equations equations
    cdef Sensitivities sensitivities
    cdef Function initial
    cdef RowBuffer events  # the time and the line of each, in the last run
    cdef const double* times
    cdef double* out
    cdef Py_ssize_t n_times, n_reached, size

    # `times` ascend, may repeat, and are not before `start`. For each, `out` gets a row: the
    # states, and then, with derivatives, the states' derivatives by each varied parameter.
    # Returns how many times were reached. The other rows are NaN.
    cdef Py_ssize_t run(
        self, const double* parameters, double start, const double* times, Py_ssize_t n_times,
        bint with_derivatives, double* out) except -1
    cpdef int set_tolerance(self, double relative) except -1
