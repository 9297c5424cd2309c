from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.branches cimport Branches, Pattern


cdef class Switched(Function)


cdef class Mode:
    # A smooth right-hand side, which holds while none of its margins is negative. Each switch has
    # two margins. This class takes the branches of one pattern; `Sliding` blends several.
    cdef Pattern pattern
    cdef Py_ssize_t n_margins
    cdef readonly Py_ssize_t n_surfaces  # along which it slides

    cdef int evaluate(self, Switched owner, const double* z, double* out, bint keep) except -1
    cdef int jacobian_entries(self, Switched owner, Entries out) except -1
    cdef int margins(self, Switched owner, const double* z, double* out) except -1
    cdef Pattern pattern_of(self, Py_ssize_t* index)  # makes a margin's index that in its pattern


cdef class Switched(Function):
    # A function of z = (y, x, t) in a mode. Without one its switches are free.
    cdef Function function
    cdef Branches branches
    cdef Mode mode
    cdef readonly Py_ssize_t n_states
    cdef Py_ssize_t n_switches  # in the last recording
    cdef double earliest, latest  # nothing is evaluated at other times
    cdef bint is_probing  # its evaluations are no stages of the solution
    cdef Tally tally
    cdef Workspace memory
    cdef double* values
    cdef double* point

    cdef void release(self) noexcept
    cdef Pattern record(self, const double* z, bint is_probe)
    # Where the locked branches give no finite values, the free ones do.
    cdef int follow(
        self, Pattern pattern, const double* z, double* out, bint keep, bint is_probe) except -1
    cdef int update_arguments(self, Pattern pattern, const double* z) except -1
    # Rows of n derivatives for some margins, by central differences; 0 where the step is 0.
    cdef int differentiate_margins(
        self, Pattern pattern, Py_ssize_t count, const int* indices, const double* z,
        const double* steps, double* out) except -1
