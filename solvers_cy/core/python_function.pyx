"""Python callables as a Function."""

from solvers_cy.core.function cimport Function
from solvers_cy.core.matrices cimport Entries, add_entry
from solvers_cy.core.memory cimport Workspace, doubles_of, to_vector
from solvers_cy.core.vectors cimport axpy, clear, copy, dot

import numpy as np

cdef object ndarray = np.ndarray
cdef object contiguous = np.ascontiguousarray
cdef object float64 = np.dtype(np.float64)

cdef const double IMAGINARY_ROUNDING = 1e-10  # of the largest real part that has been returned
MOST_OPERATOR_ENTRIES = 1e6  # a smaller operator is made a matrix


cdef class PythonFunction(Function):
    """values(x) gives m numbers, jacobian(x) m by n, hessian(x, weights) n by n.

    The matrices may be SciPy's sparse ones or its operators, and product(x, weights, direction)
    spares products the Hessian. Missing derivatives are for a wrapper to supply.
    With `jacobian=True`, values(x) gives the pair of the values and the Jacobian.
    """

    cdef object values_of, jacobian_of, hessian_of, product_of
    cdef object last_jacobian, paired_jacobian
    cdef double* dense  # its entries, unless it is sparse or an operator
    cdef double largest_real
    cdef Workspace memory
    cdef double* x

    def __init__(self, Py_ssize_t n, Py_ssize_t m, values, jacobian=None, hessian=None,
                 product=None):
        super().__init__(n, m)
        self.values_of, self.jacobian_of, self.hessian_of = values, jacobian, hessian
        self.product_of = product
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
            self.store(values, self.m, "function", out)
        return 0

    cdef double* known_jacobian(self) except? NULL:
        """The Jacobian at this point; NULL if it is sparse or an operator."""
        if self.last_jacobian is None:
            jacobian = (self.paired_jacobian if self.jacobian_of is True
                        else self.jacobian_of(to_vector(self.x, self.n)))
            jacobian = self.checked(jacobian, self.m, self.n, "first derivative")
            self.dense = (
                doubles_of(jacobian, self.m * self.n) if type(jacobian) is ndarray else NULL)
            self.last_jacobian = jacobian
        return self.dense

    cdef int jacobian_entries(self, Entries out) except -1:
        cdef double* dense = self.known_jacobian()
        cdef Py_ssize_t row, column
        if dense == NULL:
            return add_matrix(out, self.last_jacobian, False)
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
        if dense == NULL and not is_sparse(self.last_jacobian):
            return self.store(
                self.last_jacobian.rmatvec(to_vector(weights, self.m)), self.n, "operator", out)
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
        if dense == NULL and not is_sparse(self.last_jacobian):
            return self.store(
                self.last_jacobian.matvec(to_vector(direction, self.n)), self.m, "operator", out)
        if dense == NULL:
            return Function.directional(self, direction, out)
        for row in range(self.m):
            out[row] = dot(self.n, dense + row * self.n, direction)
        return 0

    cdef int hessian_entries(self, const double* weights, Entries out) except -1:
        cdef Py_ssize_t row, column
        cdef double* dense
        hessian = self.hessian_of(to_vector(self.x, self.n), to_vector(weights, self.m))
        hessian = self.checked(hessian, self.n, self.n, "Hessian")
        if type(hessian) is not ndarray:
            return add_matrix(out, hessian, True)
        dense = doubles_of(hessian, self.n * self.n)
        for row in range(self.n):
            for column in range(row + 1):
                add_entry(out, row, column, dense[row * self.n + column])
        return 0

    cdef int hessian_product(
        self, const double* weights, const double* direction, double* out
    ) except -1:
        if self.product_of is None:
            return Function.hessian_product(self, weights, direction, out)
        image = self.product_of(
            to_vector(self.x, self.n), to_vector(weights, self.m), to_vector(direction, self.n))
        return self.store(image, self.n, "product with the Hessian", out)

    cdef int store(self, object returned, Py_ssize_t count, str what, double* out) except -1:
        if is_sparse(returned):
            returned = returned.toarray()
        returned = self.checked(returned, count, 1, what)
        copy(count, doubles_of(returned, count), out)
        return 0

    cdef object checked(self, object returned, Py_ssize_t n_rows, Py_ssize_t n_columns, str what):
        """What a callable returned, as a float64 array, a sparse matrix or a large operator."""
        if returned is None:
            raise TypeError(f"the {what} returned None")
        if is_sparse(returned):
            if returned.shape == (n_rows, n_columns):
                returned = returned.tocoo()
                if returned.dtype.kind == "c":
                    self.real_part(returned.data, what)
                    return returned.real
                return returned
        elif type(returned) is not ndarray and hasattr(returned, "matvec"):
            if returned.shape == (n_rows, n_columns):
                if n_rows * n_columns > MOST_OPERATOR_ENTRIES:
                    return returned
                return self.checked(returned @ np.eye(n_columns), n_rows, n_columns, what)
        else:
            returned = contiguous(returned)
            if returned.dtype is not float64:
                returned = contiguous(self.real_part(returned, what), float64)
            if returned.size == n_rows * n_columns and (
                    n_rows == 1 or n_columns == 1 or returned.shape == (n_rows, n_columns)):
                return returned
        wanted = [n_rows * n_columns] if 1 in (n_rows, n_columns) else [n_rows, n_columns]
        hint = ": it must return a scalar value" if wanted == [1] else ""
        raise ValueError(f"the {what} returned shape {returned.shape}, not {tuple(wanted)}{hint}")

    cdef object real_part(self, object numbers, str what):
        """A real result of complex arithmetic may keep an imaginary part of rounding errors."""
        if numbers.dtype.kind != "c":
            return numbers
        self.largest_real = max(self.largest_real, np.abs(numbers.real).max(initial=0))
        if np.abs(numbers.imag).max(initial=0) > IMAGINARY_ROUNDING * self.largest_real:
            raise TypeError(f"the {what} returned a complex number: take its real part or modulus")
        return numbers.real


cdef inline bint is_sparse(object matrix) except -1:
    return type(matrix) is not ndarray and hasattr(matrix, "tocoo")


cdef int add_matrix(Entries out, object matrix, bint is_symmetric) except -1:
    """A sparse matrix, or the nonzero entries of an operator, a column at a time."""
    cdef Py_ssize_t column
    if is_sparse(matrix):
        kept = matrix.row >= matrix.col if is_symmetric else slice(None)
        out.extend(matrix.row[kept], matrix.col[kept], matrix.data[kept])
        return 0
    for column in range(matrix.shape[1]):
        image = np.ravel(matrix.matvec(np.eye(1, matrix.shape[1], column)[0]))
        rows = np.flatnonzero(image)
        rows = rows[rows >= column] if is_symmetric else rows
        out.extend(rows, np.full(len(rows), column), image[rows])
    return 0
