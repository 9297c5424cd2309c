from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.iterate cimport Iterate


cdef class Subgradients:
    # The objective with an exact penalty on the nonlinear constraints, and its subgradients.
    cdef Iterate iterate
    cdef Model model
    cdef double* penalties
    cdef double* multipliers  # with which the Lagrangian is this function, at the last value
    cdef double* point  # at or beside the iterate's trial
    cdef double* slope  # a subgradient there
    cdef double* steepest  # the largest slope seen along each variable
    cdef double* probe
    cdef bint kinked  # the model's own differences have been seen to straddle a kink
    cdef unsigned int seed

    cdef void set_price(self, double price) noexcept  # of a unit of violation, in f's variation
    cdef double penalized(self, double f) noexcept  # at the point last evaluated
    # Sets point and slope for a trial of this value. The point's value, or +inf if there is none.
    cdef double find(self, double value) except? -1
    cdef double jitter_effect(self) noexcept  # on f, of the distance from a trial to its point

    cdef int differentiate(self, double value) except -1
    cdef double sample(self) except? -1
    cdef double size_at(self, Py_ssize_t j) noexcept
    cdef int take_short_differences(self, double value) except -1
    cdef int is_tangent(self, double value) except -1
