# Variable metric updates of a dense matrix. They read and write its lower triangle, by rows:
# see `symmetric_product` and `mirror` in factorizations.pxd.

from solvers_cy.core.memory cimport Workspace


cdef struct Secant:
    const double* step  # s
    const double* change  # y
    const double* gradient  # at the new point; may be NULL, except for formulas 10 and 11
    double decrease  # old f - new f; NaN turns the correction $MET2 off
    double length  # t, if s = -t H (gradient - y) and `gradient` is given; else 0


cdef class MetricUpdate:
    # MetricUpdate(capacity, formula=$MET, scaling=$MET1, correction=$MET2, projected=False);
    # projected: Davidon's family. The order n may vary from call to call, up to the capacity.
    cdef readonly int formula, scaling, correction
    cdef readonly bint projected
    cdef readonly bint fresh  # nothing has been learnt since `reset`
    cdef readonly double gamma, rho, eta  # the parameters of the last update

    cpdef void reset(self) noexcept  # call it when you set the matrix anew
    # These return 0, and leave the matrix alone, unless s'y > 0.
    cdef int update_inverse(self, double* inverse, Py_ssize_t n, Secant* secant) except -1
    cdef int update_direct(self, double* matrix, Py_ssize_t n, Secant* secant) except -1

    # For other forms of the matrix: fill the three images (H g only for formulas 10 and 11), and
    # `plan` leaves B+ = B / gamma + [y u] weights [y u]', with y and u in change and step_image.
    cdef int plan(self, Py_ssize_t n, Secant* secant, bint inverse) except -1
    cdef double* step_image  # B s
    cdef double* change_image  # H y
    cdef double* gradient_image  # H g
    cdef double* step
    cdef double* change
    cdef double weights[3]

    cdef Workspace memory
    cdef Py_ssize_t capacity
    cdef bint both_images, has_memory
    cdef double* remembered
    cdef double* remembered_image
    cdef double* factor
    cdef double* work
