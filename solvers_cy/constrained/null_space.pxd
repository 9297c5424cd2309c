cimport cython

from solvers_cy.constrained.program cimport Program

cdef enum Direction:
    STATIONARY
    NEWTON  # to the minimum on the working set
    RAY  # falling, with no curvature
    BENT  # with negative curvature


@cython.final
cdef class NullSpace:
    # Works on a program whose basis is orthonormal in the Euclidean metric, and in its `factor`.
    cdef Program program
    cdef double* reduced  # the direction, in the order of the pivots
    cdef double* products
    cdef double* row_sizes  # of the Hessian
    cdef double hessian_size  # the largest of them; negative until they are measured
    cdef double* floors  # of the reduced Hessian's pivots: less is rounding
    cdef int* order
    cdef Py_ssize_t rank

    cdef void forget_hessian(self) noexcept
    # Sets the program's direction, and returns its Direction. `slope_terms` are the moduli that
    # were summed in the slope, and a slope below `negligible` counts as none.
    cdef int find_direction(self, const double* slope, const double* slope_terms,
                            double negligible) noexcept

    cdef bint is_curved(self) noexcept
    cdef void reduce_hessian(self) noexcept
    cdef void factorize_reduced(self) noexcept
    cdef bint choose_negative_curvature(self) noexcept
    cdef void expand_direction(self) noexcept
