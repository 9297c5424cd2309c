"""The objective of `minimize`, with the counts of its calls and what is known of its curvature."""

from __future__ import annotations

from collections import deque
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import LbfgsInvHessProduct

from solvers.result import Array
from solvers_cy.core.python_function import PythonFunction
from ufo_ide.api.callables import Callback, scalar_function
from ufo_ide.optimize._calls import Bound, Counted, complex_step

_MEMORY = 10  # steps that an inverse Hessian is built from, if no Hessian is known


class Objective:
    """As in SciPy, the functions get single precision if the start has it."""

    def __init__(
        self,
        fun: Callback,
        args: tuple[Any, ...],
        jac: Any,
        is_single: bool,
        uses_jac: bool,
        hess: Any,
        hessp: Any,
    ) -> None:
        def counted(function: Callback) -> Counted:
            bound = Bound(function, args) if args else function
            return Counted(partial(_in_single_precision, bound) if is_single else bound)

        if not callable(fun):
            raise TypeError("fun must be a function")
        self.dtype, self.is_paired = np.float32 if is_single else float, jac is True and uses_jac
        self.values = counted(partial(_first_of, fun) if jac is True and not uses_jac else fun)
        self.gradient = self.hessian = self.product = None
        if uses_jac and callable(jac):
            self.gradient = counted(jac)
        elif uses_jac and jac == "cs" and not is_single:
            self.gradient = Counted(complex_step(self.values))
        if self.gradient or self.is_paired:
            self.hessian = counted(hess) if callable(hess) else None
            self.product = counted(hessp) if hessp and not self.hessian else None
        self._gradients: deque[tuple[Array, Array]] = deque(maxlen=_MEMORY + 1)

    def function(self, n: int) -> PythonFunction:
        gradient = self.is_paired or self.gradient
        return scalar_function(n, self.values, gradient, self.hessian, self.product)

    def record_gradient(self, x: Array, gradient: Array) -> None:
        self._gradients.append((x, gradient))

    def gradient_at(self, x: Array) -> Array:
        """For a run that was cut short. It is NaN if it would take finite differences."""
        for point, gradient in reversed(self._gradients):
            if np.array_equal(point, x):
                return gradient
        if self.gradient and np.isfinite(x).all():
            return np.array(self.gradient(x.copy()), float).ravel()
        return np.full(len(x), np.nan)

    def inverse_hessian(self, n: int, hessian: Array | None, as_operator: bool) -> Any:
        """That of `hessian` if it is positive definite; else that of L-BFGS for the last steps."""
        if hessian is not None and (root := _cholesky(hessian)) is not None:
            conjugate = np.linalg.inv(root)  # updates along its rows give the exact inverse
            if as_operator:
                return LbfgsInvHessProduct(conjugate, root.T)
            return conjugate.T @ conjugate
        pairs = np.array(
            [
                (x - last_x, gradient - last_gradient)
                for (last_x, last_gradient), (x, gradient) in pairwise(self._gradients)
                if 0 < (x - last_x) @ (gradient - last_gradient) < np.inf
            ]
        ).reshape(-1, 2, n)
        operator = LbfgsInvHessProduct(pairs[:, 0], pairs[:, 1])
        return operator if as_operator else _dense_inverse(pairs)


def _first_of(function: Callback, *arguments: Any) -> Any:
    return function(*arguments)[0]


def _in_single_precision(function: Callback, *vectors: Array) -> Any:
    return function(*(each.astype(np.float32) for each in vectors))


def _cholesky(matrix: Array) -> Any:
    try:
        return np.linalg.cholesky(matrix) if np.isfinite(matrix).all() else None
    except np.linalg.LinAlgError:
        return None


def _dense_inverse(pairs: Array) -> Array:
    """By BFGS updates of rank two, where the operator's `todense` takes matrix products."""
    inverse = np.eye(pairs.shape[2])
    for step, change in pairs:
        image, curvature = inverse @ change, step @ change
        half = (0.5 * (1 + change @ image / curvature) * step - image) / curvature
        inverse += np.outer(step, half) + np.outer(half, step)
    return inverse
