from libc.math cimport fabs

from solvers_cy.core.vectors cimport max_norm


cdef inline bint is_nearby(Py_ssize_t n, const double* x, const double* other) noexcept:
    """Whether the values at two points may differ by less than the error of an integration."""
    cdef Py_ssize_t j
    cdef double share = 0.01, reach = share * max(max_norm(n, x), share)
    for j in range(n):
        if fabs(x[j] - other[j]) > reach:
            return False
    return True
