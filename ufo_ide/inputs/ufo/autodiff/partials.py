"""The first and second partial derivatives of each real operation."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ufo_ide.inputs.ufo.autodiff.arithmetic import Real, Term
from ufo_ide.inputs.ufo.autodiff.special_partials import (
    bessel_derivative,
    erfcx_derivative,
    trigamma,
)


class Operands(NamedTuple):
    """One use of an operation."""

    value: Real
    operands: list[Real]

    @property
    def a(self) -> Real:
        return self.operands[0]

    @property
    def b(self) -> Real:
        """The last operand."""
        return self.operands[-1]

    @property
    def exponent(self) -> Real:
        """The integer b as a real."""
        text = str(self.b)
        return self.b.like(int(text)) if text.lstrip("-").isdigit() else self.b.apply("REAL")


Partial = Callable[[Operands], Term]


class Rule(NamedTuple):
    first: tuple[Partial, ...]  # by each operand
    second: dict[tuple[int, int], Partial]  # those that are not zero, each pair once
    is_tame: bool = False  # finite operands give finite partials, and no operand is dropped


def _unary(first: Partial, second: Partial, is_tame: bool = False) -> Rule:
    return Rule((first,), {(0, 0): second}, is_tame)


def _root_slope(inside: Real) -> Real:
    return 1 / inside.apply("SQRT")


def _cube(real: Real) -> Real:
    return real * real * real


def _bell(at: Operands) -> Real:
    return 2 / math.sqrt(math.pi) * (-at.a * at.a).apply("EXP")


def _squared_radius(at: Operands) -> Real:
    return at.a * at.a + at.b * at.b


def _over_fourth_power(at: Operands, numerator: Real) -> Real:
    squared = _squared_radius(at)
    return numerator / squared / squared


def _logarithm(at: Operands) -> Real:
    return at.a.apply("LOG")


def _part_of_power(is_imaginary: bool) -> Rule:
    """Of z**n, with z = x + iy. A derivative by y is i times that by x."""

    def derivative(order: int, n_by_y: int) -> Partial:
        def partial(at: Operands) -> Real:
            turns = (n_by_y - is_imaginary) % 4  # the real part of i**turns * z**(n - order)
            lowered = at.a.emitter.value(f"sub i32 {at.b}, {order}")
            operator = "POWI_IMAG" if turns % 2 else "POWI_REAL"
            power = at.a.apply(operator, at.operands[1], Real(at.a.emitter, lowered))
            factor = at.exponent * (at.exponent - 1) if order == 2 else at.exponent
            return (-factor if turns in (1, 2) else factor) * power

        return partial

    second = {(i, j): derivative(2, i + j) for i, j in ((0, 0), (0, 1), (1, 1))}
    return Rule((derivative(1, 0), derivative(1, 1)), second)


def _bessel(operator: str) -> Rule:
    return _unary(
        lambda at: bessel_derivative(operator, at.a, at.b, 1),
        lambda at: bessel_derivative(operator, at.a, at.b, 2),
    )


_CHOICE = Rule(
    (lambda at: at.value.indicator("oeq", at.a), lambda at: at.value.indicator("une", at.a)), {}
)
_PER_DECADE = 1 / math.log(10)

RULES: dict[str, Rule] = {
    "+": Rule((lambda at: 1, lambda at: 1), {}, True),
    "-": Rule((lambda at: 1, lambda at: -1), {}, True),
    "NEG": Rule((lambda at: -1,), {}, True),
    "*": Rule((lambda at: at.b, lambda at: at.a), {(0, 1): lambda at: 1}, True),
    "/": Rule(
        (lambda at: 1 / at.b, lambda at: -at.value * (1 / at.b)),
        {
            (0, 1): lambda at: -(1 / at.b) * (1 / at.b),
            (1, 1): lambda at: 2 * at.value * (1 / at.b) * (1 / at.b),
        },
    ),
    "POWI": _unary(
        lambda at: at.exponent * at.a.power(str(at.b), 1),
        lambda at: at.exponent * (at.exponent - 1) * at.a.power(str(at.b), 2),
    ),
    "POW": Rule(
        (lambda at: at.b * at.a.apply("POW", at.b - 1), lambda at: at.value * _logarithm(at)),
        {
            (0, 0): lambda at: at.b * (at.b - 1) * at.a.apply("POW", at.b - 2),
            (0, 1): lambda at: at.a.apply("POW", at.b - 1) * (1 + at.b * _logarithm(at)),
            (1, 1): lambda at: at.value * _logarithm(at) * _logarithm(at),
        },
    ),
    "SQRT": _unary(lambda at: 0.5 / at.value.apply("ABS"), lambda at: -0.25 / (at.value * at.a)),
    "EXP": _unary(lambda at: at.value, lambda at: at.value),
    "LOG": _unary(lambda at: 1 / at.a, lambda at: -(1 / at.a) * (1 / at.a)),
    "LOG10": _unary(lambda at: _PER_DECADE / at.a, lambda at: -_PER_DECADE / at.a / at.a),
    "SIN": _unary(lambda at: at.a.apply("COS"), lambda at: -at.value, True),
    "COS": _unary(lambda at: -at.a.apply("SIN"), lambda at: -at.value, True),
    "TAN": _unary(
        lambda at: 1 + at.value * at.value, lambda at: 2 * at.value * (1 + at.value * at.value)
    ),
    "ASIN": _unary(
        lambda at: _root_slope((1 - at.a) * (1 + at.a)),
        lambda at: at.a * _cube(_root_slope((1 - at.a) * (1 + at.a))),
    ),
    "ACOS": _unary(
        lambda at: -_root_slope((1 - at.a) * (1 + at.a)),
        lambda at: -at.a * _cube(_root_slope((1 - at.a) * (1 + at.a))),
    ),
    "ATAN": _unary(
        lambda at: 1 / (1 + at.a * at.a),
        lambda at: -2 * at.a / (1 + at.a * at.a) / (1 + at.a * at.a),
    ),
    "SINH": _unary(lambda at: at.a.apply("COSH"), lambda at: at.value),
    "COSH": _unary(lambda at: at.a.apply("SINH"), lambda at: at.value),
    # 1 - value**2 would lose all its digits in the tails.
    "TANH": _unary(
        lambda at: 1 / at.a.apply("COSH").power("2", 0),
        lambda at: -2 * at.value / at.a.apply("COSH").power("2", 0),
    ),
    "ASINH": _unary(
        lambda at: _root_slope(1 + at.a * at.a),
        lambda at: -at.a * _cube(_root_slope(1 + at.a * at.a)),
    ),
    "ACOSH": _unary(
        lambda at: _root_slope((at.a - 1) * (at.a + 1)),
        lambda at: -at.a * _cube(_root_slope((at.a - 1) * (at.a + 1))),
    ),
    "ATANH": _unary(
        lambda at: 1 / ((1 - at.a) * (1 + at.a)),
        lambda at: 2 * at.a / ((1 - at.a) * (1 + at.a)).power("2", 0),
    ),
    "ERF": _unary(_bell, lambda at: -2 * at.a * _bell(at)),
    "ERFC": _unary(lambda at: -_bell(at), lambda at: 2 * at.a * _bell(at)),
    "ATAN2": Rule(
        (lambda at: at.b / _squared_radius(at), lambda at: -at.a / _squared_radius(at)),
        {
            (0, 0): lambda at: _over_fourth_power(at, -2 * at.a * at.b),
            (0, 1): lambda at: _over_fourth_power(at, (at.a - at.b) * (at.a + at.b)),
            (1, 1): lambda at: _over_fourth_power(at, 2 * at.a * at.b),
        },
    ),
    "HYPOT": Rule(
        (lambda at: at.a / at.value, lambda at: at.b / at.value),
        {
            (0, 0): lambda at: (at.b / at.value) * (at.b / at.value) / at.value,
            (0, 1): lambda at: -(at.a / at.value) * (at.b / at.value) / at.value,
            (1, 1): lambda at: (at.a / at.value) * (at.a / at.value) / at.value,
        },
    ),
    "GAMMA": _unary(
        lambda at: at.value * at.a.apply("DIGAMMA"),
        lambda at: at.value * (at.a.apply("DIGAMMA").power("2", 0) + trigamma(at.a)),
    ),
    "LOG_GAMMA": _unary(lambda at: at.a.apply("DIGAMMA"), lambda at: trigamma(at.a)),
    "ERFC_SCALED": _unary(
        lambda at: erfcx_derivative(at.a, at.value, 1),
        lambda at: erfcx_derivative(at.a, at.value, 2),
    ),
    "BESSEL_J": _bessel("BESSEL_J"),
    "BESSEL_Y": _bessel("BESSEL_Y"),
    "POWI_REAL": _part_of_power(is_imaginary=False),
    "POWI_IMAG": _part_of_power(is_imaginary=True),
    "SELECT": Rule((lambda at: at.b, lambda at: 1 - at.b), {}),
    "ABS": Rule((lambda at: at.a.sign(),), {}, True),
    "SIGN": Rule((lambda at: at.a.sign() * at.value.sign(),), {}, True),
    "MAX": _CHOICE,
    "MIN": _CHOICE,
    "REMAINDER": Rule((lambda at: 1, lambda at: -at.b), {}),
    "MOD": Rule((lambda at: 1, lambda at: ((at.value - at.a) / at.b).apply("ANINT")), {}),
}
STEPS = frozenset(("AINT", "ANINT", "REAL"))  # constant wherever they have a derivative


def rule_for(operator: str, operands: list[str]) -> Rule | None:
    """None if the result depends on no operand."""
    if operator in STEPS:
        return None
    rule = RULES[operator]
    if operator == "POWI" and operands[1].isdigit():
        exponent = int(operands[1])
        return Rule(rule.first, rule.second if exponent > 1 else {}, True) if exponent else None
    return rule
