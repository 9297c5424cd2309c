"""Generates code for arithmetic and for the intrinsic functions."""

import struct

from ufo_ide.inputs.ufo.codegen.addressing import AddressWriter
from ufo_ide.inputs.ufo.codegen.special_functions import (
    SPECIAL_FUNCTIONS,
    bessel_function,
    special_function,
)

_REAL_INSTRUCTIONS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv", "MOD": "frem"}
_INTEGER_INSTRUCTIONS = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "IAND": "and",
    "IOR": "or",
    "IEOR": "xor",
}
_LLVM_FUNCTIONS = {
    "ABS": "fabs",
    "SIGN": "copysign",
    "AINT": "trunc",
    "ANINT": "round",
    "SQRT": "sqrt",
    "FMA": "fma",
    "FLOOR": "floor",
    "CEILING": "ceil",
}
_LARGEST_UNROLLED_POWER = 1 << 16
_SMALLEST_INTEGER = -(2**31)

# Square and multiply, over the bits of an exponent that is not negative.
_POWER = """
define internal TYPE @power.TYPE(TYPE %base, i32 %exponent) nounwind {
start:
  br label %loop
loop:
  %product = phi TYPE [ONE, %start], [%kept, %loop]
  %square = phi TYPE [%base, %start], [%squared, %loop]
  %bits = phi i32 [%exponent, %start], [%rest, %loop]
  %is_odd = trunc i32 %bits to i1
  %times = MULTIPLY TYPE %product, %square
  %kept = select i1 %is_odd, TYPE %times, TYPE %product
  %squared = MULTIPLY TYPE %square, %square
  %rest = lshr i32 %bits, 1
  %more = icmp ne i32 %rest, 0
  br i1 %more, label %loop, label %done
done:
  ret TYPE %kept
}"""
_POWERS = {
    type: _POWER.replace("TYPE", type).replace("ONE", one).replace("MULTIPLY", multiply)
    for type, one, multiply in (("double", "1.0", "fmul"), ("i32", "1", "mul"))
}


def _spelled(real: float) -> str:
    return "0x" + struct.pack(">d", real).hex()


_HALF_POWERS = {_spelled(halves / 2): halves / 2 for halves in range(-7, 8, 2)}
_SMALL_ORDERS = {_spelled(order): order for order in (-1, 0, 1)}


class ArithmeticWriter(AddressWriter):
    def real_constant(self, value: float) -> str:
        return _spelled(value)

    def real_operation(self, operator: str, operands: list[str]) -> str:
        """Every operation that gives a real. REAL takes an i32, as POWI does for its exponent.

        + - * / NEG POW POWI REAL ABS SIGN MOD MAX MIN (of two) AINT ANINT SQRT EXP LOG LOG10 SIN
        COS TAN ASIN ACOS ATAN ATAN2 SINH COSH TANH ASINH ACOSH ATANH ERF ERFC HYPOT; the special
        functions; SELECT, which gives its first operand if the third is 1, else its second; and
        REMAINDER, which is MOD with the whole quotient given as a third operand.
        """
        a, b = operands[0], operands[-1]
        if operator in _REAL_INSTRUCTIONS:
            return self.value(f"{_REAL_INSTRUCTIONS[operator]} double {a}, {b}")
        if operator == "NEG":
            return self.value(f"fneg double {a}")
        if operator == "REAL":
            return self.value(f"sitofp i32 {a} to double")
        if operator == "SELECT":
            is_first = self.value(f"fcmp one double {b}, 0.0")
            return self.value(f"select i1 {is_first}, double {a}, double {operands[1]}")
        if operator == "REMAINDER":
            return self._remainder_after(*operands)
        if operator == "POWI":
            return self._real_power(a, b)
        # What the main program prints keeps the library's last digit.
        if operator == "POW" and b in _HALF_POWERS and not self.module.runs_once:
            return self._half_power(a, _HALF_POWERS[b])
        if operator in ("MAX", "MIN"):  # a NaN wins, so that an undefined model is seen to be
            wins = self.value(f"fcmp {'ogt' if operator == 'MAX' else 'olt'} double {a}, {b}")
            better = self.value(f"select i1 {wins}, double {a}, double {b}")
            is_nan = self.value(f"fcmp uno double {a}, 0.0")
            return self.value(f"select i1 {is_nan}, double {a}, double {better}")
        if operator.startswith("BESSEL"):
            return bessel_function(self, operator, a, b, _SMALL_ORDERS.get(b))
        if operator in SPECIAL_FUNCTIONS:
            return special_function(self, operator, a)
        return self.library_function(operator, operands)

    def library_function(self, operator: str, operands: list[str]) -> str:
        name = operator.lower()
        if operator in _LLVM_FUNCTIONS:
            name = f"llvm.{_LLVM_FUNCTIONS[operator]}.f64"
        types = ", ".join(["double"] * len(operands))
        self.module.declare(f"declare double @{name}({types}) nounwind willreturn memory(none)")
        return self.value(f"call double @{name}({', '.join(f'double {x}' for x in operands)})")

    def _remainder_after(self, a: str, period: str, whole: str) -> str:
        """It is 0, and not of the wrong sign, where the quotient is whole only by its rounding."""
        rest = self.library_function("FMA", [self.value(f"fneg double {whole}"), period, a])
        is_whole = self.value(
            f"fcmp oeq double {self.value(f'fdiv double {a}, {period}')}, {whole}"
        )
        is_past = self.value(f"fcmp olt double {self.value(f'fmul double {rest}, {a}')}, 0.0")
        is_zero = self.value(f"and i1 {is_whole}, {is_past}")
        return self.value(f"select i1 {is_zero}, double 0.0, double {rest}")

    def _real_power(self, base: str, exponent: str) -> str:
        if exponent[0] == "%" or abs(int(exponent)) > _LARGEST_UNROLLED_POWER:
            power = self._power("double", base, self._magnitude(exponent))
            inverse = self.value(f"fdiv double 1.0, {power}")
            is_negative = self.value(f"icmp slt i32 {exponent}, 0")
            return self.value(f"select i1 {is_negative}, double {inverse}, double {power}")
        power = base if int(exponent) else "1.0"
        for bit in f"{abs(int(exponent)):b}"[1:]:
            power = self.value(f"fmul double {power}, {power}")
            if bit == "1":
                power = self.value(f"fmul double {power}, {base}")
        return self.value(f"fdiv double 1.0, {power}") if int(exponent) < 0 else f"{power}"

    def _half_power(self, base: str, exponent: float) -> str:
        """By a root, in a quarter of the library's time. Adding 0 turns the root of -0 into 0."""
        root = self.library_function("SQRT", [self.value(f"fadd double {base}, 0.0")])
        whole = self._real_power(self.library_function("ABS", [base]), str(int(abs(exponent))))
        power = self.value(f"fmul double {whole}, {root}")
        return self.value(f"fdiv double 1.0, {power}") if exponent < 0 else power

    def _power(self, type: str, base: str, exponent: str) -> str:
        self.module.declare(_POWERS[type])
        return self.value(f"call {type} @power.{type}({type} {base}, i32 {exponent})")

    def rounded(self, operator: str, real: str) -> str:
        """INT, NINT, FLOOR or CEILING. Out of range, it is some integer, as in hardware."""
        if operator != "INT":
            real = self.library_function("ANINT" if operator == "NINT" else operator, [real])
        return self.value(f"freeze i32 {self.value(f'fptosi double {real} to i32')}")

    def integer_operation(self, operator: str, operands: list[str], at: int) -> str:
        a, b = operands[0], operands[-1]
        if operator in _INTEGER_INSTRUCTIONS:
            return self.value(f"{_INTEGER_INSTRUCTIONS[operator]} i32 {a}, {b}")
        match operator:
            case "/" | "MOD":
                return self._divided(operator, a, b, at)
            case "NEG":
                return self.value(f"sub i32 0, {a}")
            case "ABS":
                return self._magnitude(a)
            case "MAX" | "MIN":
                return self._chosen(f"{'sgt' if operator == 'MAX' else 'slt'} i32 {a}, {b}", a, b)
            case "SIGN":
                size = self._magnitude(a)
                return self._chosen(f"slt i32 {b}, 0", self.value(f"sub i32 0, {size}"), size)
            case "POW":
                return self._integer_power(a, b, at)
        assert operator == "ISHFT"
        distance = self._magnitude(b)
        left, right = (self.value(f"{way} i32 {a}, {distance}") for way in ("shl", "lshr"))
        return self._chosen(
            f"ult i32 {distance}, 32", self._chosen(f"slt i32 {b}, 0", right, left), "0"
        )

    def _chosen(self, comparison: str, a: str, b: str) -> str:
        return self.value(f"select i1 {self.value(f'icmp {comparison}')}, i32 {a}, i32 {b}")

    def _magnitude(self, a: str) -> str:
        return self._chosen(f"slt i32 {a}, 0", self.value(f"sub i32 0, {a}"), a)

    def _divided(self, operator: str, a: str, b: str, at: int) -> str:
        if b[0] == "%" or int(b) in (0, -1):
            what = "integer division by zero" + (" in MOD" if operator == "MOD" else "")
            self.fault_if(self.value(f"icmp eq i32 {b}, 0"), at, what)
            is_smallest = self.value(f"icmp eq i32 {a}, {_SMALLEST_INTEGER}")
            overflows = self.value(f"and i1 {is_smallest}, {self.value(f'icmp eq i32 {b}, -1')}")
            self.fault_if(overflows, at, "the integer division overflows")
        return self.value(f"{'sdiv' if operator == '/' else 'srem'} i32 {a}, {b}")

    def _integer_power(self, base: str, exponent: str, at: int) -> str:
        if exponent == "2":
            return self.value(f"mul i32 {base}, {base}")
        is_negative = self.value(f"icmp slt i32 {exponent}, 0")
        divides = self.value(f"and i1 {is_negative}, {self.value(f'icmp eq i32 {base}, 0')}")
        self.fault_if(divides, at, "integer division by zero: 0 to a negative power")
        power = self._power("i32", base, self._magnitude(exponent))
        inverse = self._chosen(f"eq i32 {self._magnitude(base)}, 1", power, "0")
        return self.value(f"select i1 {is_negative}, i32 {inverse}, i32 {power}")
