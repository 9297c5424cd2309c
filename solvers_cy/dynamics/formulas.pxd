cimport cython

from solvers_cy.algebraic.graph cimport Graph
from solvers_cy.algebraic.walks cimport IntegerList
from solvers_cy.core.function cimport Function
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.branches cimport Branches


cdef struct Instruction:
    int op  # DATUM takes the branch of a switch, of kind b; c is whether it has states
    int a, b, c  # slots


@cython.final
cdef class Formulas(Function):
    cdef Branches branches
    cdef Workspace memory
    cdef Instruction* instructions
    cdef Py_ssize_t n_for_values, n_instructions, n_entries
    cdef double* slots  # z, then the constants, then the result of each instruction
    cdef double* results
    cdef int* outputs  # the slot of each value, then of each entry
    cdef int* rows
    cdef int* columns

    cdef int compile(self, Graph graph, IntegerList outputs, list switches) except -1
    cdef void evaluate_slots(self, double* out, bint keep) noexcept  # at the z that they hold
