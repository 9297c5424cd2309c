from solvers_cy.algebraic.kernel cimport Kernel
from solvers_cy.core.memory cimport Workspace

cdef enum:
    MAX_CHUNK = 256  # rows


cdef class Predictor:
    # The model of one response, with its derivatives by some of the parameters, in chunks of rows:
    #
    #     predictor.begin(parameters, end)
    #     while first < end: count = predictor.run(first); read the outputs; first += count
    cdef readonly Py_ssize_t n_derivatives
    cdef readonly double row_cost  # roughly in nanoseconds, by which a search limits its work
    cdef double other_work  # that is not in proportion to the rows; the caller resets it
    cdef bint is_differentiated  # the caller will read the derivatives
    cdef const double** outputs  # the values, then each derivative; NaN where undefined
    cdef const double* weights  # in place of the rows' own, if they depend on the parameters

    cdef int begin(self, const double* parameters, Py_ssize_t end) except -1
    cdef Py_ssize_t run(self, Py_ssize_t first) except -1


cdef class FormulaPredictor(Predictor):
    cdef Kernel kernel
    cdef Workspace memory
    cdef list arrays  # keeps the data alive
