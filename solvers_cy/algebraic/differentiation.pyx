"""First derivatives as expressions. Second derivatives are those of the first."""

from libc.math cimport M_LN10, M_PI, sqrt

from solvers_cy.algebraic.graph cimport NO_NODE, NO_VARIABLE, Graph
from solvers_cy.algebraic.operators cimport (
    ABS, ACOS, ACOSH, ADD, ASIN, ASINH, ATAN, ATAN2, ATANH, BESSEL_J, BESSEL_K, BESSEL_Y, CHAIN,
    COS, COSH, DIGAMMA, DIVIDE, ERF, ERFC, ERFCX, EXP, EXPM1, FADDEEVA_IMAGINARY, FADDEEVA_REAL,
    GAMMA, GREATER, GREATER_EQUAL, HYPOT, IF_ELSE, LESS_EQUAL, LGAMMA, LOG, LOG10, LOG1P, MAX, MIN,
    MULTIPLY, NEGATE, POWER, REMAINDER, SIGN, SIN, SINH, SQRT, SQUARE, SUBTRACT, TAN, TANH,
    TRIGAMMA, TRUNC, VARIABLE, arity, is_step_function,
)
from solvers_cy.algebraic.walks cimport IntegerList, Walk, append, position

cdef double TWO_OVER_ROOT_PI = 2 / sqrt(M_PI)

cdef enum:
    # The recurrence for the derivative of erfcx cancels more as x grows. From here on, so many
    # terms of the asymptotic series are exact to rounding.
    ERFCX_TAIL = 50
    ERFCX_TERMS = 6


def gradient(Graph graph not None, int root):
    """The node of each partial derivative that is not identically zero, by variable."""
    cdef Differentiator found = Differentiator(graph)
    found.differentiate(graph.check(root), NO_VARIABLE - 1)
    return dict(sorted([
        (found.variables.items[i], found.partials.items[i]) for i in range(found.variables.size)
    ]))


cdef class Differentiator(Walk):
    def __init__(self, Graph graph):
        super().__init__(graph)
        self.variables, self.partials, self.adjoints = IntegerList(), IntegerList(), IntegerList()

    cdef bint follows(self, int node, int k) noexcept:
        cdef int op = self.graph.nodes[node].op, operand = self.graph.nodes[node].operands[k]
        return (self.graph.nodes[operand].lowest_variable <= self.highest
                and not is_step_function(op) and not (op == IF_ELSE and k == 0))

    cdef int differentiate(self, int root, int highest) except -1:
        cdef Graph graph = self.graph
        cdef int node, k, target, zero = graph.constant(0)
        cdef Py_ssize_t i
        self.highest = highest
        self.variables.size = self.partials.size = 0
        if graph.nodes[root].lowest_variable > highest:
            return 0
        self.begin()
        self.add(root)
        self.adjoints.reserve(self.order.size)
        cdef int* adjoints = self.adjoints.items
        for i in range(self.order.size):
            adjoints[i] = zero
        adjoints[self.order.size - 1] = graph.constant(1)
        for i in reversed(range(self.order.size)):
            node = self.order.items[i]
            if graph.number(adjoints[i]) == 0:
                continue
            if graph.nodes[node].op == VARIABLE:
                append(self.variables, graph.nodes[node].operands[0])
                append(self.partials, adjoints[i])
            for k in range(arity(graph.nodes[node].op)):
                if self.follows(node, k):
                    target = position(graph, node, k)
                    adjoints[target] = graph.binary(
                        ADD, adjoints[target], contribution(graph, node, k, adjoints[i]))
        return 0


cdef int contribution(Graph graph, int node, int k, int adjoint) except -1:
    """What the node adds to the adjoint of its operand k."""
    cdef int op = graph.nodes[node].op, a = graph.nodes[node].operands[0]
    cdef int b = graph.nodes[node].operands[1], condition = NO_NODE
    if op == ADD or op == SUBTRACT and k == 0:
        return adjoint
    if op in (SUBTRACT, NEGATE):
        return graph.unary(NEGATE, adjoint)
    if op == IF_ELSE:
        condition, k = a, k - 1
    elif op in (MIN, MAX):
        condition = graph.binary(LESS_EQUAL if op == MIN else GREATER_EQUAL, a, b)
    if condition == NO_NODE:
        return graph.binary(CHAIN, adjoint, slope(graph, op, node, a) if b == NO_NODE
                            else partial(graph, op, node, a, b, k))
    if k == 0:
        return graph.choice(condition, adjoint, graph.constant(0))
    return graph.choice(condition, graph.constant(0), adjoint)


cdef inline int times(Graph graph, double factor, int a) except -1:
    return graph.binary(MULTIPLY, graph.constant(factor), a)


cdef inline int over(Graph graph, double numerator, int a) except -1:
    return graph.binary(DIVIDE, graph.constant(numerator), a)


cdef inline int plus(Graph graph, int a, double term) except -1:
    return graph.binary(ADD, a, graph.constant(term))


cdef inline int one_minus_square(Graph graph, int a) except -1:
    """As a product, which keeps its digits near 1."""
    return graph.binary(MULTIPLY, graph.binary(SUBTRACT, graph.constant(1), a), plus(graph, a, 1))


cdef int slope(Graph graph, int op, int value, int a) except -1:
    """The derivative of a function of one operand."""
    if op == SQUARE:
        return times(graph, 2, a)
    elif op == SQRT:
        return over(graph, 0.5, value)
    elif op == EXP:
        return value
    elif op == EXPM1:
        return graph.unary(EXP, a)
    elif op in (LOG, LOG10):
        return over(graph, 1 if op == LOG else 1 / M_LN10, a)
    elif op == LOG1P:
        return over(graph, 1, plus(graph, a, 1))
    elif op == SIN:
        return graph.unary(COS, a)
    elif op == COS:
        return graph.unary(NEGATE, graph.unary(SIN, a))
    elif op == TAN:
        return plus(graph, graph.unary(SQUARE, value), 1)
    elif op in (ASIN, ACOS):
        return over(
            graph, 1 if op == ASIN else -1, graph.unary(SQRT, one_minus_square(graph, a)))
    elif op == ATAN:
        return over(graph, 1, plus(graph, graph.unary(SQUARE, a), 1))
    elif op in (SINH, COSH):
        return graph.unary(COSH if op == SINH else SINH, a)
    elif op == TANH:
        return one_minus_square(graph, value)
    elif op == ASINH:
        return over(graph, 1, graph.binary(HYPOT, a, graph.constant(1)))
    elif op == ACOSH:
        return over(graph, 1, graph.unary(SQRT, graph.unary(NEGATE, one_minus_square(graph, a))))
    elif op == ATANH:
        return over(graph, 1, one_minus_square(graph, a))
    elif op in (ERF, ERFC):
        return times(graph, TWO_OVER_ROOT_PI if op == ERF else -TWO_OVER_ROOT_PI,
                     graph.unary(EXP, graph.unary(NEGATE, graph.unary(SQUARE, a))))
    elif op == ERFCX:
        return erfcx_slope(graph, value, a)
    elif op == GAMMA:
        return graph.binary(MULTIPLY, value, graph.unary(DIGAMMA, a))
    elif op in (LGAMMA, DIGAMMA):
        return graph.unary(DIGAMMA if op == LGAMMA else TRIGAMMA, a)
    elif op == ABS:
        return graph.unary(SIGN, a)
    raise ValueError("the gamma function has no third derivative here")


cdef int erfcx_slope(Graph graph, int value, int a) except -1:
    cdef int near = plus(graph, times(graph, 2, graph.binary(CHAIN, a, value)), -TWO_OVER_ROOT_PI)
    cdef int k, t = over(graph, 1, graph.unary(SQUARE, a)), series = graph.constant(1)
    for k in reversed(range(1, ERFCX_TERMS)):
        series = plus(graph, times(graph, -(k + 0.5), graph.binary(MULTIPLY, t, series)), 1)
    cdef int far = times(graph, -TWO_OVER_ROOT_PI / 2, graph.binary(MULTIPLY, t, series))
    return graph.choice(graph.binary(GREATER, a, graph.constant(ERFCX_TAIL)), far, near)


cdef int partial(Graph graph, int op, int value, int a, int b, int k) except -1:
    """The derivative of a function of two operands by operand k."""
    cdef int first, second
    if op in (MULTIPLY, CHAIN):
        return a if k else b
    elif op == DIVIDE:
        first = over(graph, 1, b)
        return graph.unary(NEGATE, graph.binary(CHAIN, value, first)) if k else first
    elif op == POWER:
        if k:
            return graph.binary(CHAIN, value, graph.unary(LOG, a))
        return graph.binary(CHAIN, b, graph.binary(POWER, a, plus(graph, b, -1)))
    elif op == REMAINDER:
        if k:
            return graph.unary(NEGATE, graph.unary(TRUNC, graph.binary(DIVIDE, a, b)))
        return graph.constant(1)
    elif op == ATAN2:
        first = over(graph, 1, graph.binary(ADD, graph.unary(SQUARE, a), graph.unary(SQUARE, b)))
        return graph.binary(MULTIPLY, graph.unary(NEGATE, a) if k else b, first)
    elif op == HYPOT:
        return graph.binary(CHAIN, b if k else a, over(graph, 1, value))
    elif op in (FADDEEVA_REAL, FADDEEVA_IMAGINARY):
        return faddeeva_partial(graph, op == FADDEEVA_REAL, a, b, k)
    # A Bessel function, by the recurrences in its order, which hold at 0 too.
    first = graph.binary(op, plus(graph, a, -1), b)
    second = graph.binary(op, plus(graph, a, 1), b)
    return times(graph, -0.5 if op == BESSEL_K else 0.5, graph.binary(
        SUBTRACT if op in (BESSEL_J, BESSEL_Y) else ADD, first, second))


cdef int faddeeva_partial(Graph graph, bint is_real, int x, int y, int k) except -1:
    """From w'(z) = 2i/sqrt(pi) - 2 z w(z), and the Cauchy-Riemann equations."""
    cdef int u = graph.binary(FADDEEVA_REAL, x, y)
    cdef int v = graph.binary(FADDEEVA_IMAGINARY, x, y)
    if is_real == (k == 0):
        return times(graph, -2, graph.binary(
            SUBTRACT, graph.binary(CHAIN, x, u), graph.binary(CHAIN, y, v)))
    cdef int imaginary = plus(graph, times(graph, -2, graph.binary(
        ADD, graph.binary(CHAIN, x, v), graph.binary(CHAIN, y, u))), TWO_OVER_ROOT_PI)
    return graph.unary(NEGATE, imaginary) if is_real else imaginary
