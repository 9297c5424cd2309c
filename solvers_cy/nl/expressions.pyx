"""Reads the prefix expressions of an .nl file into a graph, with a stack in place of recursion."""

cimport cython
from libc.limits cimport INT_MAX

from solvers_cy.algebraic.graph cimport NO_NODE, Graph
from solvers_cy.algebraic.operators cimport Op, arity
from solvers_cy.core.buffer cimport GrowingBuffer, reserved
from solvers_cy.core.memory cimport Workspace
from solvers_cy.nl.scanner cimport Scanner

from solvers_cy.nl import opcodes

cdef enum:
    N_CODES = 128
    MAX_DEPTH = 1_000_000  # a writer may nest a long sum, but hardly one so long

cdef enum Form:
    UNKNOWN
    PLAIN
    LIST
    POSITIVE_DIFFERENCE
    QUOTIENT
    EQUIVALENCE
    NUMBER_OF
    PIECEWISE_LINEAR

cdef short FORMS[N_CODES]
cdef short OPS[N_CODES]
for form, table in ((PLAIN, opcodes.PLAIN), (LIST, opcodes.LISTS)):
    for listed, listed_op in table.items():
        FORMS[listed], OPS[listed] = form, listed_op
FORMS[opcodes.POSITIVE_DIFFERENCE] = POSITIVE_DIFFERENCE
FORMS[opcodes.QUOTIENT] = QUOTIENT
FORMS[opcodes.EQUIVALENCE] = EQUIVALENCE
FORMS[opcodes.NUMBER_OF] = NUMBER_OF
FORMS[opcodes.PIECEWISE_LINEAR] = PIECEWISE_LINEAR


@cython.final
cdef class ExpressionReader:
    def __init__(self, Scanner scanner, Graph graph, int n_variables, int n_defined):
        self.scanner, self.graph = scanner, graph
        self.n_variables, self.n_defined = n_variables, n_defined
        self.memory = Workspace()
        self.leaves = self.memory.integers(n_variables + n_defined)
        self.frames = GrowingBuffer("nested operators")
        self.numbers = GrowingBuffer("breakpoints")

    cdef int expression(self) except -1:
        cdef Scanner scanner = self.scanner
        cdef Frame* frames = NULL
        cdef int key, code, node, depth = 0
        while True:
            key = scanner.key("an expression")
            if key == c'o':
                code = scanner.opcode()
                if code >= N_CODES or FORMS[code] == UNKNOWN:
                    scanner.fail(refusal(code))
                if depth == MAX_DEPTH:
                    scanner.fail(f"operators are nested over {depth:,} deep, which is the limit")
                scanner.end_record()
                if FORMS[code] == PIECEWISE_LINEAR:
                    node = self.piecewise_linear()
                else:
                    frames = <Frame*>reserved(self.frames, (depth + 1) * sizeof(Frame))
                    if self.open_frame(&frames[depth], code):
                        depth += 1
                        continue
                    node = self.graph.constant(frames[depth].op == Op.AND)
            elif key == c'v':
                node = self.reference()
                scanner.end_record()
            else:
                node = self.graph.constant(self.literal(key))
            while depth:
                node = self.feed(&frames[depth - 1], node)
                if frames[depth - 1].n_missing:
                    break
                depth -= 1
            if depth == 0:
                return node

    cdef int open_frame(self, Frame* frame, int code) except -1:
        """Returns the number of operands, which is 0 for an empty list."""
        frame.form, frame.op = FORMS[code], OPS[code]
        frame.first = frame.second = NO_NODE
        frame.n_missing = arity(frame.op) if frame.form == PLAIN else 2
        if frame.form == LIST or frame.form == NUMBER_OF:
            frame.n_missing = self.scanner.count("the number of operands")
            if frame.n_missing == 0 and frame.op not in (Op.ADD, Op.AND, Op.OR):
                self.scanner.fail(f"the operator o{code} needs at least one operand")
            self.scanner.end_record()
        return frame.n_missing

    cdef int feed(self, Frame* frame, int node) except -1:
        """Take the next operand. After the last one, this returns the operator's node."""
        cdef Graph graph = self.graph
        cdef int first = frame.first
        frame.n_missing -= 1
        if frame.form == LIST:
            frame.first = node if first == NO_NODE else graph.binary(frame.op, first, node)
            return frame.first
        if frame.form == NUMBER_OF:
            if first == NO_NODE:
                frame.first, frame.second = node, graph.constant(0)
            else:
                node = graph.binary(Op.EQUAL, first, node)
                frame.second = graph.binary(Op.ADD, frame.second, node)
            return frame.second
        if frame.n_missing:
            if first == NO_NODE:
                frame.first = node
            else:
                frame.second = node
            return node
        if frame.form == POSITIVE_DIFFERENCE:
            return positive_difference(graph, first, node)
        if frame.form == QUOTIENT:
            return graph.unary(Op.TRUNC, graph.binary(Op.DIVIDE, first, node))
        if frame.form == EQUIVALENCE:
            first = graph.unary(Op.NOT, first)
            return graph.binary(Op.EQUAL, first, graph.unary(Op.NOT, node))
        if first == NO_NODE:
            return graph.unary(frame.op, node)
        if frame.second == NO_NODE:
            return graph.binary(frame.op, first, node)
        return graph.choice(first, frame.second, node)

    cdef int reference(self) except -1:
        cdef int i = self.scanner.below(
            self.n_variables + self.n_defined, "the index of a variable")
        if self.leaves[i] == 0:
            if i >= self.n_variables:
                self.scanner.fail(f"the defined variable v{i} is used before its V segment")
            self.leaves[i] = self.graph.variable(i) + 1
        return self.leaves[i] - 1

    cdef double literal(self, int key) except? -1:
        cdef double value = 0
        if key == c'n':
            value = self.scanner.number("a constant")
        elif key == c's' or key == c'l':
            value = self.scanner.integer(2 if key == c's' else 4, "a whole number")
        elif key == c'f':
            self.scanner.fail("this calls an imported function that no F segment declares")
        elif key == c'h':
            self.scanner.fail("strings in expressions are not supported")
        else:
            self.scanner.unexpected("an expression")
        self.scanner.end_record()
        return value

    cdef int piecewise_linear(self) except -1:
        """It is 0 at 0: the line through there, plus a hinge that faces outward at each break."""
        cdef Scanner scanner = self.scanner
        cdef Graph graph = self.graph
        cdef Py_ssize_t i, central = 0, n_slopes = scanner.count("the number of slopes")
        cdef double* numbers = NULL  # slopes and breakpoints in turn
        cdef int x, node, corner, hinge
        if n_slopes == 0:
            scanner.fail("a piecewise-linear term needs at least one slope")
        scanner.end_record()
        for i in range(2 * n_slopes - 1):
            numbers = <double*>reserved(self.numbers, (i + 1) * sizeof(double))
            numbers[i] = self.literal(scanner.key("a slope or a breakpoint"))
            if i % 2 and numbers[i] < 0:
                central = i + 1
            if i % 2 and i > 1 and numbers[i] < numbers[i - 2]:
                scanner.field = scanner.at
                scanner.fail("the breakpoints before this place are not in rising order")
        if scanner.key("a variable") != c'v':
            scanner.unexpected("the variable of a piecewise-linear term")
        x = self.reference()
        scanner.end_record()
        node = multiple(graph, numbers[central], x)
        for i in range(1, 2 * n_slopes - 1, 2):
            corner = graph.constant(numbers[i])
            hinge = (positive_difference(graph, x, corner) if i > central
                     else positive_difference(graph, corner, x))
            node = graph.binary(
                Op.ADD, node, multiple(graph, numbers[i + 1] - numbers[i - 1], hinge))
        return node

    cdef int define_variable(self) except -1:
        cdef Scanner scanner = self.scanner
        cdef Graph graph = self.graph
        cdef int n_terms, term, node = graph.constant(0)
        cdef int i = scanner.below(
            self.n_variables + self.n_defined, "the index of a defined variable")
        if i < self.n_variables:
            scanner.fail(f"v{i} is an ordinary variable, which no V segment may define")
        if self.leaves[i]:
            scanner.fail(f"the variable v{i} is defined twice")
        n_terms = scanner.count("the number of linear terms")
        scanner.below(INT_MAX, "the place where a defined variable is used")
        scanner.end_record()
        for _ in range(n_terms):
            term = self.reference()
            term = multiple(graph, scanner.finite("a coefficient"), term)
            scanner.end_record()
            node = graph.binary(Op.ADD, node, term)
        self.leaves[i] = graph.binary(Op.ADD, node, self.expression()) + 1
        return 0


cdef int multiple(Graph graph, double factor, int node) except -1:
    if factor == 0:
        return graph.constant(0)
    return graph.binary(Op.MULTIPLY, graph.constant(factor), node)


cdef int positive_difference(Graph graph, int a, int b) except -1:
    cdef int difference = graph.binary(Op.SUBTRACT, a, b)
    return graph.binary(Op.MAX, difference, graph.constant(0))


cdef str refusal(int code):
    if code in opcodes.REFUSED:
        return f"the operator {opcodes.REFUSED[code]} (o{code}) is not supported"
    return f"there is no operator o{code}"
