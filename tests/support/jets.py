"""Numbers that carry their gradient and Hessian, so that a test states only a formula."""

import math

import numpy as np


class Jet:
    def __init__(self, value, gradient, hessian):
        self.value, self.gradient, self.hessian = value, gradient, hessian

    def through(self, value, slope, curvature):
        outer = np.outer(self.gradient, self.gradient)
        return Jet(value, slope * self.gradient, slope * self.hessian + curvature * outer)

    def __add__(self, other):
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.gradient, self.hessian)
        return Jet(
            self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian
        )

    def __mul__(self, other):
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.gradient * other, self.hessian * other)
        cross = np.outer(self.gradient, other.gradient)
        return Jet(
            self.value * other.value,
            self.value * other.gradient + other.value * self.gradient,
            self.value * other.hessian + other.value * self.hessian + cross + cross.T,
        )

    def __pow__(self, power):
        if isinstance(power, Jet):
            return (self.log() * power).exp()
        if power in (0, 1):
            return self if power else self * 0 + 1
        v = self.value
        return self.through(
            v**power, power * v ** (power - 1), power * (power - 1) * v ** (power - 2)
        )

    def __rpow__(self, base):
        return (self * math.log(base)).exp()

    def __neg__(self):
        return self * -1

    def __abs__(self):
        return self if self.value >= 0 else -self

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __truediv__(self, other):
        return self * other**-1.0

    def __rtruediv__(self, other):
        return self**-1.0 * other

    def __lt__(self, other):
        return self.value < getattr(other, "value", other)

    def __gt__(self, other):
        return self.value > getattr(other, "value", other)

    __radd__ = __add__
    __rmul__ = __mul__

    # np.exp and its kin call these.

    def exp(self):
        value = np.exp(self.value)
        return self.through(value, value, value)

    def log(self):
        return self.through(np.log(self.value), 1 / self.value, -1 / self.value**2)

    def sqrt(self):
        return self**0.5

    def sin(self):
        return self.through(np.sin(self.value), np.cos(self.value), -np.sin(self.value))

    def cos(self):
        return self.through(np.cos(self.value), -np.sin(self.value), -np.cos(self.value))

    def arctan(self):
        slope = 1 / (1 + self.value**2)
        return self.through(np.arctan(self.value), slope, -2 * self.value * slope**2)


def jets_of(formulas, x):
    """The formulas at x, a Jet for each."""
    n = len(x)
    zero = Jet(0.0, np.zeros(n), np.zeros((n, n)))
    variables = np.array([Jet(x[i], np.eye(n)[i], zero.hessian) for i in range(n)])
    return [zero + each for each in formulas(variables)]
