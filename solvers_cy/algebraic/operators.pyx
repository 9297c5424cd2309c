"""The values of the operators, for one number and for many."""

cimport numpy as cnp
from libc cimport math
from libc.math cimport M_PI, NAN

from solvers_cy.algebraic.vector_loops cimport (
    add_over, chain_over, divide_over, multiply_over, negate_over, sine_over, subtract_over,
)
from solvers_cy.core.vectors cimport copy

import numpy as np

cnp.import_array()

# Declared here, since the fields that NumPy declares for Cython differ between its versions.
cdef extern from "numpy/ufuncobject.h":
    ctypedef struct PyUFuncObject:
        int nargs, ntypes
        void** functions
        void** data
        char* types

ctypedef double (*OfOne)(double, int) noexcept nogil
ctypedef double (*OfTwo)(double, double, int) noexcept nogil
ctypedef double complex (*OfComplex)(double complex, int) noexcept nogil
ctypedef void (*Loop)(char**, cnp.npy_intp*, cnp.npy_intp*, void*) noexcept nogil

cdef enum:
    N_OPERATORS = IF_ELSE + 1
    MIN_FOR_NUMPY = 8  # numbers; with fewer, its vector loops gain nothing
    MAX_MULTIPLIED = 8  # up to this exponent, products are quicker than pow and nearly as exact
    MAX_DECIMALS = 308  # beyond it, a power of ten overflows
    TRIGAMMA_SERIES_FROM = 16  # from there on, the asymptotic series below is exact to rounding

SCIPY_NAMES = {
    ERFCX: "erfcx", GAMMA: "gamma", LGAMMA: "gammaln", DIGAMMA: "psi",
    BESSEL_J: "jv", BESSEL_Y: "yv", BESSEL_I: "iv", BESSEL_K: "kv",
    FADDEEVA_REAL: "wofz", FADDEEVA_IMAGINARY: "wofz",
}
# NumPy has these for the processor's own vector instructions, several times as fast as libm's.
NUMPY_FUNCTIONS = {
    SQRT: np.sqrt, EXP: np.exp, EXPM1: np.expm1, LOG: np.log, LOG10: np.log10, LOG1P: np.log1p,
    TAN: np.tan, ASIN: np.arcsin, ACOS: np.arccos, ATAN: np.arctan,
    SINH: np.sinh, COSH: np.cosh, TANH: np.tanh, POWER: np.power, ATAN2: np.arctan2,
}

cdef void* special[N_OPERATORS]
cdef Loop loops[N_OPERATORS]
cdef void* loop_data[N_OPERATORS]
cdef bint is_prepared[N_OPERATORS]


def n_operands(int op):
    return arity(op)


cdef int prepare(int op) except -1:
    if is_prepared[op]:
        return 0
    if op in SCIPY_NAMES:
        from solvers_cy.special_functions import COMPLEX, address_of

        name = SCIPY_NAMES[op]
        address = address_of(name, 1, COMPLEX) if name == "wofz" else address_of(name, arity(op))
        special[op] = <void*><size_t>address
    elif op in NUMPY_FUNCTIONS:
        function = NUMPY_FUNCTIONS[op]
        find_loop(op, <PyUFuncObject*><void*>function)
    is_prepared[op] = True
    return 0


cdef void find_loop(int op, const PyUFuncObject* function) noexcept:
    cdef int k, i, n_arguments = function.nargs
    for k in range(function.ntypes):
        for i in range(n_arguments):
            if function.types[k * n_arguments + i] != cnp.NPY_DOUBLE:
                break
        else:
            loops[op] = <Loop><void*>function.functions[k]
            loop_data[op] = function.data[k] if function.data != NULL else NULL
            return


cdef double trigamma(double x) noexcept nogil:
    """SciPy's Cython interface lacks it. Reflection and recurrence lead to the series."""
    cdef double total = 0, t, u
    if x < 0.5:
        t = M_PI / math.sin(M_PI * (x - math.round(x)))
        return t * t - trigamma(1 - x)
    while x < TRIGAMMA_SERIES_FROM:
        total += 1 / (x * x)
        x += 1
    t = 1 / x
    u = t * t
    u = 1.0 / 6 - u * (1.0 / 30 - u * (1.0 / 42 - u * (1.0 / 30 - u * (5.0 / 66 - u * 691 / 2730))))
    return total + t * (1 + t * (0.5 + t * u))


cdef double to_decimals(double x, double decimals, bint truncates) noexcept nogil:
    if decimals < -MAX_DECIMALS:
        return 0 * x
    cdef double unit = math.pow(10, math.fabs(math.trunc(decimals)))
    cdef double units = x * unit if decimals >= 0 else x / unit
    if decimals == decimals and not math.isfinite(units):
        return x
    units = math.trunc(units) if truncates else math.round(units)
    return units / unit if decimals >= 0 else units * unit


cdef inline bint is_multiplied(double exponent) noexcept nogil:
    return 1 <= math.fabs(exponent) <= MAX_MULTIPLIED and exponent == <int>exponent


cdef inline double power(double a, double b) noexcept nogil:
    cdef double product = a
    if 0 < a < math.INFINITY and is_multiplied(math.fabs(b) + 0.5):  # as x^0.5 and r^-1.5
        product = math.sqrt(a)
    elif not is_multiplied(b):
        return math.pow(a, b) if a == a and b == b else NAN
    for _ in range(<int>(math.fabs(b) - 0.5)):
        product *= a
    return product if b > 0 else 1 / product


cdef inline double truth(bint holds, double a, double b) noexcept nogil:
    return holds if a == a and b == b else NAN


cdef double apply_once(int op, double a, double b, double c) noexcept nogil:
    cdef double complex z
    if op == ADD:
        return a + b
    elif op == SUBTRACT:
        return a - b
    elif op == MULTIPLY:
        return a * b
    elif op == CHAIN:
        return a * b if a != 0 and b != 0 else 0
    elif op == DIVIDE:
        return a / b
    elif op == POWER:
        return power(a, b)
    elif op == NEGATE:
        return -a
    elif op == SQUARE:
        return a * a
    elif op == SQRT:
        return math.sqrt(a)
    elif op == EXP:
        return math.exp(a)
    elif op == EXPM1:
        return math.expm1(a)
    elif op == LOG:
        return math.log(a)
    elif op == LOG10:
        return math.log10(a)
    elif op == LOG1P:
        return math.log1p(a)
    elif op == SIN:
        return math.sin(a)
    elif op == COS:
        return math.cos(a)
    elif op == TAN:
        return math.tan(a)
    elif op == ASIN:
        return math.asin(a)
    elif op == ACOS:
        return math.acos(a)
    elif op == ATAN:
        return math.atan(a)
    elif op == SINH:
        return math.sinh(a)
    elif op == COSH:
        return math.cosh(a)
    elif op == TANH:
        return math.tanh(a)
    elif op == ASINH:
        return math.asinh(a)
    elif op == ACOSH:
        return math.acosh(a)
    elif op == ATANH:
        return math.atanh(a)
    elif op == ERF:
        return math.erf(a)
    elif op == ERFC:
        return math.erfc(a)
    elif op in (ERFCX, GAMMA, LGAMMA, DIGAMMA):
        return (<OfOne>special[op])(a, 1)
    elif op == TRIGAMMA:
        return trigamma(a)
    elif op == ABS:
        return math.fabs(a)
    elif op == SIGN:
        return 1 if a > 0 else -1 if a < 0 else math.fabs(a)
    elif op == FLOOR:
        return math.floor(a)
    elif op == CEIL:
        return math.ceil(a)
    elif op == ROUND:
        return math.round(a)
    elif op == TRUNC:
        return math.trunc(a)
    elif op == NOT:
        return truth(a == 0, a, a)
    elif op == REMAINDER:
        return math.fmod(a, b)
    elif op == ATAN2:
        return math.atan2(a, b)
    elif op == HYPOT:
        return math.hypot(a, b)
    elif op == MIN:
        return a if a <= b or a != a else b
    elif op == MAX:
        return a if a >= b or a != a else b
    elif op in (BESSEL_J, BESSEL_Y, BESSEL_I, BESSEL_K):
        return (<OfTwo>special[op])(a, b, 1)
    elif op in (FADDEEVA_REAL, FADDEEVA_IMAGINARY):
        z.real, z.imag = a, b
        z = (<OfComplex>special[op])(z, 1)
        return z.real if op == FADDEEVA_REAL else z.imag
    elif op in (ROUND_TO, TRUNC_TO):
        return to_decimals(a, b, op == TRUNC_TO)
    elif op == PRECISION:
        if a == 0 or math.isinf(a):
            return a
        return to_decimals(a, math.trunc(b) - 1 - math.floor(math.log10(math.fabs(a))), False)
    elif op == LESS:
        return truth(a < b, a, b)
    elif op == LESS_EQUAL:
        return truth(a <= b, a, b)
    elif op == GREATER:
        return truth(a > b, a, b)
    elif op == GREATER_EQUAL:
        return truth(a >= b, a, b)
    elif op == EQUAL:
        return truth(a == b, a, b)
    elif op == NOT_EQUAL:
        return truth(a != b, a, b)
    elif op == AND:  # the first operand may guard the second
        return 0 if a == 0 else truth(b != 0, a, b)
    elif op == OR:
        return truth(True, a, a) if a != 0 else truth(b != 0, b, b)
    elif op == IF_ELSE:
        return c if a == 0 else b if a == a else NAN
    return NAN


cdef void apply_over(
    int op, Py_ssize_t count, const double* a, const double* b, const double* c, double* out
) noexcept nogil:
    cdef Py_ssize_t i
    if op == ADD:
        add_over(count, a, b, out)
    elif op == SUBTRACT:
        subtract_over(count, a, b, out)
    elif op == MULTIPLY:
        multiply_over(count, a, b, out)
    elif op == CHAIN:
        chain_over(count, a, b, out)
    elif op == DIVIDE:
        divide_over(count, a, b, out)
    elif op == NEGATE:
        negate_over(count, a, a, out)
    elif op == SQUARE:
        multiply_over(count, a, a, out)
    elif op in (SIN, COS):
        sine_over(count, a, op == COS, out)
    elif loops[op] != NULL and count >= MIN_FOR_NUMPY:
        call_numpy(op, count, a, b, out)
    else:
        for i in range(count):
            out[i] = apply_once(op, a[i], b[i], c[i])


cdef void call_numpy(
    int op, cnp.npy_intp count, const double* a, const double* b, double* out
) noexcept nogil:
    cdef char* arguments[3]
    cdef cnp.npy_intp strides[3]
    cdef Py_ssize_t i
    arguments[0], arguments[1] = <char*>a, <char*>b
    arguments[arity(op)] = <char*>out
    strides[0] = strides[1] = strides[2] = sizeof(double)
    loops[op](arguments, &count, strides, loop_data[op])
    if op == POWER:  # in C, 1 to any power and anything to the power 0 are 1, NaN included
        for i in range(count):
            if out[i] == 1:
                out[i] = truth(True, a[i], b[i])


cdef void power_over(
    Py_ssize_t count, const double* a, const double* b, double* out
) noexcept nogil:
    cdef Py_ssize_t i
    if not is_multiplied(b[0]):
        apply_over(POWER, count, a, b, b, out)
        return
    copy(count, a, out)
    for _ in range(<int>math.fabs(b[0]) - 1):
        for i in range(count):
            out[i] *= a[i]
    if b[0] < 0:
        for i in range(count):
            out[i] = 1 / out[i]
