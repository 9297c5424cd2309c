"""Python callables as a Function."""

from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot

import numpy as np

cdef object ndarray = np.ndarray
cdef object contiguous = np.ascontiguousarray
cdef object float64 = np.dtype(np.float64)


cdef class PythonFunction(Function):
    """values(x) gives m numbers, jacobian(x) m by n, hessian(x, weights) n by n.

    The matrices may be SciPy's sparse ones. Missing derivatives are for a wrapper to supply.
    With `jacobian=True`, values(x) gives the pair of the values and the Jacobian.
    """

    cdef object values_of, jacobian_of, hessian_of
    cdef object last_jacobian, paired_jacobian
    cdef double* dense  # its entries, unless it is sparse
    cdef Workspace memory
    cdef double* x

    def __init__(self, Py_ssize_t n, Py_ssize_t m, values, jacobian=None, hessian=None):
        super().__init__(n, m)
        self.values_of, self.jacobian_of, self.hessian_of = values, jacobian, hessian
        self.exact_gradients = jacobian is not None
        self.exact_hessians = hessian is not None
        self.memory = Workspace()
        self.x = self.memory.doubles(n)

    cdef int evaluate(self, const double* x, double* out, bint keep) except -1:
        cdef bint paired = self.jacobian_of is True
        if self.hessian_of is not None or not (paired or self.jacobian_of is None):
            copy(self.n, x, self.x)
        self.last_jacobian = None
        values = self.values_of(to_vector(x, self.n))
        if paired:
            values, self.paired_jacobian = values
        if self.m == 1 and isinstance(values, float):
            out[0] = values
        else:
            values = checked(values, self.m, 1, "function")
            copy(self.m, doubles_of(values, self.m), out)
        return 0

    cdef double* known_jacobian(self) except? NULL:
        """The Jacobian at this point; NULL if it is a sparse one."""
        if self.last_jacobian is None:
            jacobian = (self.paired_jacobian if self.jacobian_of is True
                        else self.jacobian_of(to_vector(self.x, self.n)))
            jacobian = checked(jacobian, self.m, self.n, "first derivative")
            self.dense = NULL if is_sparse(jacobian) else doubles_of(jacobian, self.m * self.n)
            self.last_jacobian = jacobian
        return self.dense

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef double* dense = self.known_jacobian()
        cdef Py_ssize_t row, column
        if dense == NULL:
            out.extend(self.last_jacobian.row, self.last_jacobian.col, self.last_jacobian.data)
            return 0
        for row in range(self.m):
            for column in range(self.n):
                add_entry(out, row, column, dense[row * self.n + column])
        return 0

    cdef int jacobian(self, double* out) except -1:
        cdef double* dense = self.known_jacobian()
        if dense == NULL:
            return Function.jacobian(self, out)
        copy(self.m * self.n, dense, out)
        return 0

    cdef int gradient(self, const double* weights, double* out) except -1:
        cdef double* dense = self.known_jacobian()
        cdef Py_ssize_t row
        if dense == NULL:
            return Function.gradient(self, weights, out)
        if self.m == 1 and weights[0] == 1:
            copy(self.n, dense, out)
            return 0
        clear(self.n, out)
        for row in range(self.m):
            if weights[row] != 0:
                axpy(self.n, weights[row], dense + row * self.n, out)
        return 0

    cdef int directional(self, const double* direction, double* out) except -1:
        cdef double* dense = self.known_jacobian()
        cdef Py_ssize_t row
        if dense == NULL:
            return Function.directional(self, direction, out)
        for row in range(self.m):
            out[row] = dot(self.n, dense + row * self.n, direction)
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Py_ssize_t row, column
        cdef double* dense
        hessian = self.hessian_of(to_vector(self.x, self.n), to_vector(weights, self.m))
        hessian = checked(hessian, self.n, self.n, "Hessian")
        if is_sparse(hessian):
            lower = hessian.row >= hessian.col
            out.extend(hessian.row[lower], hessian.col[lower], hessian.data[lower])
            return 0
        dense = doubles_of(hessian, self.n * self.n)
        for row in range(self.n):
            for column in range(row + 1):
                add_entry(out, row, column, dense[row * self.n + column])
        return 0


cdef inline bint is_sparse(object matrix) except -1:
    return type(matrix) is not ndarray and hasattr(matrix, "tocoo")


cdef object checked(object returned, Py_ssize_t n_rows, Py_ssize_t n_columns, str what):
    """What a callable returned, as a float64 array or a sparse matrix of the right shape."""
    if is_sparse(returned):
        if returned.shape == (n_rows, n_columns):
            return returned.tocoo()
    elif returned is None:
        raise TypeError(f"the {what} returned None")
    else:
        returned = contiguous(returned, float64)
        if returned.size == n_rows * n_columns and (
                n_rows == 1 or n_columns == 1 or returned.shape == (n_rows, n_columns)):
            return returned
    wanted = [n_rows * n_columns] if 1 in (n_rows, n_columns) else [n_rows, n_columns]
    raise ValueError(f"the {what} returned shape {returned.shape}, not {tuple(wanted)}")
