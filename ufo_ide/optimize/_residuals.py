"""The residuals of a fit as the solvers see them, and their Jacobian as the result gives it."""

from __future__ import annotations

from collections import deque
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from solvers.problem import Problem
from solvers.result import Array
from solvers_cy.core.python_function import PythonFunction
from ufo_ide.api.callables import Callback, real_residuals
from ufo_ide.optimize._calls import Counted, Remembered, complex_step
from ufo_ide.optimize._losses import Loss, Rho

_N_KEPT = 64  # points whose plain residuals are kept under a loss
_MOST_KEPT_NUMBERS = 4_000_000


class UndefinedStartError(ValueError):
    pass


class Residuals:
    """`jac` is a function, "cs", or None for finite differences."""

    def __init__(self, fun: Callback, jac: Callback | str | None, start: Array) -> None:
        self.calls, self.n = Counted(fun), len(start)
        given = complex_step(fun) if isinstance(jac, str) else jac
        self._values, jacobian, first = real_residuals(self.calls, given, start)
        if first.ndim > 1:
            raise ValueError(f"`fun` must return at most 1-d residuals, not shape {first.shape}")
        self.first: Array = first.astype(float)
        if not np.isfinite(self.first).all():
            index = np.isfinite(self.first).argmin()
            raise UndefinedStartError(
                f"Residuals are not finite in the initial point. See index {index}."
            )
        if isinstance(jac, str) and jacobian is not given:
            raise ValueError("jac='cs' needs real residuals: use '2-point' for complex ones")
        self.m = len(first)
        self.jacobian = jacobian and Remembered(lambda x: self._checked(jacobian(x)))
        self.loss: Loss | None = None
        self._kept: deque[tuple[bytes, Array]] = deque(
            maxlen=max(2, min(_N_KEPT, _MOST_KEPT_NUMBERS // self.m))
        )

    def _checked(self, matrix: Any) -> Any:
        if sparse.issparse(matrix):
            matrix = matrix.tocsr()
        elif not isinstance(matrix, LinearOperator):
            matrix = np.array(matrix, ndmin=2)
        if matrix.shape != (self.m, self.n):
            shapes = f"expected {(self.m, self.n)}, actual {matrix.shape}"
            raise ValueError(f"`jac` returned the wrong shape: {shapes}")
        return matrix

    def plain(self, x: Array) -> Array:
        key = x.tobytes()
        for known, values in self._kept:
            if known == key:
                return values
        values = np.array(self._values(x.copy()), float, ndmin=1)
        self._kept.appendleft((key, values))
        return values

    def function(self, rho: Rho | None, f_scale: float) -> PythonFunction:
        """That whose sum of squares is twice the cost, up to a constant."""
        if rho is None:
            return PythonFunction(self.n, self.m, self._values, self.jacobian)
        self.loss = loss = Loss(rho, f_scale, self.m)
        given = self.jacobian

        def jacobian(x: Array) -> Any:
            assert given
            return scaled_rows(loss.slopes(self.plain(x)), given(x.copy()))

        return PythonFunction(
            self.n, self.m, lambda x: loss.changed(self.plain(x)), jacobian if given else None
        )

    def plain_jacobian(self, problem: Problem, x: Array, values: Array, is_sparse: bool) -> Any:
        if self.jacobian:
            return self.jacobian(x.copy())
        assert problem.differences
        rows, columns, entries = problem.differences.final_jacobian(x)
        if is_sparse:
            matrix = sparse.csr_array((entries, (rows, columns)), (self.m, self.n))
        else:
            matrix = np.zeros((self.m, self.n))
            matrix[rows, columns] = entries
        return scaled_rows(self.loss.inverse_slopes(values), matrix) if self.loss else matrix


def scaled_rows(factors: Array, matrix: Any) -> Any:
    if isinstance(matrix, np.ndarray):
        return factors[:, None] * matrix
    diagonal = sparse.diags_array(factors)
    if isinstance(matrix, LinearOperator):
        return aslinearoperator(diagonal) @ matrix
    return type(matrix)(diagonal @ matrix)


def as_dense(matrix: Any) -> Any:
    if isinstance(matrix, np.ndarray):
        return matrix
    return matrix.toarray() if sparse.issparse(matrix) else matrix @ np.eye(matrix.shape[1])
