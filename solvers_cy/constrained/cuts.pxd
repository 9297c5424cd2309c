from solvers_cy.constrained.iterate cimport Iterate


cdef class Cuts:
    # What a bundle method knows of the function: at each of its points the value, a subgradient,
    # and perhaps a Hessian. A point gives two planes at the centre, which is the iterate: number
    # 2 k is its own tangent plane, and 2 k + 1 the tangent at the centre to its quadratic.
    cdef Iterate iterate
    cdef Py_ssize_t n, capacity, count, newest, central
    cdef bint second_order
    cdef double* points
    cdef double* values
    cdef double* hessians
    cdef double* hessian_sizes  # the largest entry, in the variables' sizes; 0 if there is none
    cdef double* distances  # squared, from the centre, in sizes
    cdef double* bends  # by how much the quadratic lies above the plane at the centre
    cdef long* last_used
    cdef long clock

    cdef double* slopes  # of each plane
    cdef double* errors  # of each plane: how far it lies below the function at the centre
    cdef double* weights  # of each plane, in the last subproblem
    cdef double* offset
    cdef double* product

    cdef Py_ssize_t vacancy(self) noexcept  # a place for a new point; the caller fills it
    cdef void relate(self, Py_ssize_t k, double centre_value) noexcept  # point k to the centre
    cdef void recentre(self, double centre_value) noexcept
    cdef double height(self, Py_ssize_t k, const double* x) noexcept  # of plane 2 k
