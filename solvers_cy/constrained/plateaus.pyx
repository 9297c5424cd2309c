"""The first test for a plateau, which every successful run makes."""

from libc.math cimport fabs

from solvers_cy.core.gate cimport Model
from solvers_cy.core.memory cimport doubles_of


def change_towards(Model model, start, x, gradient):
    """The most that f changes to first order between x and the start, moved into the bounds."""
    cdef const double* first = doubles_of(start, model.n)
    cdef const double* last = doubles_of(x, model.n)
    cdef const double* slope = doubles_of(gradient, model.n)
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(model.n):
        total += fabs(slope[i] * (min(max(first[i], model.lower[i]), model.upper[i]) - last[i]))
    return total
