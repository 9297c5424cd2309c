"""Values against NumPy and SciPy, and derivatives against finite differences."""

import math

import numpy as np
import pytest
from scipy import special

from solvers_cy.algebraic.block import Block, column_values
from solvers_cy.algebraic.differentiation import gradient
from solvers_cy.algebraic.evaluator import AlgebraicFunction
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op, n_operands
from solvers_cy.algebraic.walks import leaves, operators_in, reachable, substitute, values_at
from support.graphs import Formula, variables
from ufo_ide.inputs.algebraic.posing.functions import rows_of_nodes

ORDER = 1.5
REFERENCES = {
    "NEGATE": np.negative, "ASIN": np.arcsin, "ACOS": np.arccos, "ATAN": np.arctan,
    "ASINH": np.arcsinh, "ACOSH": np.arccosh, "ATANH": np.arctanh, "ATAN2": np.arctan2,
    "ERF": special.erf, "ERFC": special.erfc, "ERFCX": special.erfcx, "GAMMA": special.gamma,
    "LGAMMA": special.gammaln, "DIGAMMA": special.psi, "TRIGAMMA": lambda a: special.zeta(2, a),
    "CHAIN": np.multiply, "REMAINDER": np.fmod, "MIN": np.minimum, "MAX": np.maximum,
    "BESSEL_J": special.jv, "BESSEL_Y": special.yv, "BESSEL_I": special.iv, "BESSEL_K": special.kv,
    "FADDEEVA_REAL": lambda a, b: special.wofz(a + 1j * b).real,
    "FADDEEVA_IMAGINARY": lambda a, b: special.wofz(a + 1j * b).imag,
    "ROUND_TO": lambda a, b: np.round(a, 1), "TRUNC_TO": lambda a, b: np.trunc(10 * a) / 10,
    "PRECISION": lambda a, b: np.array([float(f"{each:.1g}") for each in a]),
    "NOT": np.logical_not, "AND": np.logical_and, "OR": np.logical_or, "IF_ELSE": np.where,
}  # fmt: skip
OPERATORS = [op for op in Op if n_operands(op)]


def function_of(formulas, n):
    graph = formulas[0].graph
    return rows_of_nodes(graph, [each.node for each in formulas]).function(graph, n)


def assert_derivatives(function, x, tolerance=1e-6):
    random = np.random.default_rng(0)
    weights, direction = random.normal(size=function.m), random.normal(size=function.n)

    def differences(of):
        steps = 1e-6 * np.eye(function.n)
        return np.array([(of(x + step) - of(x - step)) / 2e-6 for step in steps]).T

    def weighted_gradient(point):
        function.values_at(point)
        return function.weighted_gradient(weights)

    def dense(entries, n_rows):
        rows, columns, values = entries.arrays()
        matrix = np.zeros((n_rows, function.n))
        np.add.at(matrix, (rows, columns), values)
        return matrix

    jacobian, hessian = differences(function.values_at), differences(weighted_gradient)
    function.values_at(x)
    function.values_at(x + 1, keep=False)
    for found, right in (
        (function.dense_jacobian(), jacobian),
        (dense(function.sparse_jacobian(), function.m), jacobian),
        (function.weighted_gradient(weights), weights @ jacobian),
        (function.jacobian_times(direction), jacobian @ direction),
        (function.dense_hessian(weights), hessian),
        (dense(function.sparse_hessian(weights), function.n), np.tril(hessian)),
        (function.hessian_times(weights, direction), hessian @ direction),
    ):
        assert np.abs(found - right).max() <= tolerance * (1 + np.abs(right).max())


@pytest.mark.parametrize("op", OPERATORS, ids=lambda op: op.name)
@pytest.mark.parametrize("count", [1, 11])
def test_every_operator_singly_and_as_a_vector(op, count):
    point = np.random.default_rng(op).uniform(0.2, 0.9, (3, count)) + (op == Op.ACOSH)
    x = np.reshape(variables(3 * count), (3, count))
    first, second, third = x
    a, b, c = point
    if "BESSEL" in op.name:
        first, a = [each.like(ORDER) for each in first], ORDER
    if op in (Op.ROUND_TO, Op.TRUNC_TO, Op.PRECISION):
        second = [1] * count
    formulas = [
        head.apply(op, *rest[: n_operands(op) - 1])
        for head, *rest in zip(first, second, third, strict=True)
    ]
    function = function_of(formulas, point.size)
    reference = REFERENCES.get(op.name) or getattr(np, op.name.lower())
    right = np.asarray(reference(*(a, b, c)[: n_operands(op)]), float)
    np.testing.assert_allclose(function.values_at(point.ravel()), right, rtol=1e-13)
    if op not in (Op.DIGAMMA, Op.TRIGAMMA):  # these stand only in derivatives
        assert_derivatives(function, point.ravel())


def random_formula(random, leaves, size):
    """It is defined everywhere, and reuses its own parts."""
    parts = list(leaves)
    makers = (
        lambda a, b: a + b,
        lambda a, b: a - 0.5 * b,
        lambda a, b: (a * b).apply(Op.TANH),
        lambda a, b: a / (2 + b**2),
        lambda a, b: a.apply(Op.SIN) ** 3,
        lambda a, b: (1.5 + a.apply(Op.COS)) ** b.apply(Op.ATAN),
        lambda a, b: (-(a**2)).apply(Op.EXP) * b,
        lambda a, b: a.apply(Op.HYPOT, b.apply(Op.ERF) + 2),
        lambda a, b: a.apply(Op.MAX, -b),
        lambda a, b: a.apply(Op.GREATER, 0.1).apply(Op.IF_ELSE, a.apply(Op.LOG), b),
    )
    for _ in range(size):
        operands = parts[-1], parts[random.integers(len(parts))]
        parts.append(makers[random.integers(len(makers))](*operands[:: random.choice([1, -1])]))
    return parts[-1]


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs(seed):
    random = np.random.default_rng(seed)
    x = variables(6)
    rows = [each * seed + 1 for each in x]
    for shape in range(4):
        size = random.integers(1, 25)
        for _ in range(random.choice([1, 3, 40, 300]) if size < 12 else 9):
            leaves = [random.normal(), *random.choice(x, 3, replace=shape == 0)]
            leaves[0] += leaves[1]
            term = random_formula(np.random.default_rng([seed, shape]), leaves, size)
            rows[random.integers(len(rows))] += random.choice([1, random.normal()]) * term
    point = random.normal(size=6)
    function = function_of(rows, 6)
    right = values_at(x[0].graph, [each.node for each in rows], point)
    np.testing.assert_allclose(function.values_at(point), right, rtol=1e-11, atol=1e-11)
    assert_derivatives(function, point, 1e-5)


def test_a_block_with_data_shared_parameters_and_groups():
    height, rate = variables(2)
    graph, n_rows = rate.graph, 700
    times, groups = np.linspace(0, 3, n_rows), np.arange(n_rows) % 3
    curve = height * (-Formula(graph, graph.datum(0)) / rate).apply(Op.EXP)
    block = Block(graph, [curve.node], [range(n_rows)], [groups, np.full(n_rows, 3)], [times])
    function, x = AlgebraicFunction(4, n_rows, [block]), np.array([1.0, 2, 3, 0.7])
    np.testing.assert_allclose(function.values_at(x), x[groups] * np.exp(-times / 0.7))
    assert_derivatives(function, x)
    found = column_values(graph, [curve.node, rate.node], [2, 0.7], [times], n_rows)
    np.testing.assert_allclose(found, [2 * np.exp(-times / 0.7), np.full(n_rows, 0.7)])


@pytest.mark.parametrize("n_rows", [1, 20])
@pytest.mark.parametrize("power", [0.5, 1.0, 2.5])
def test_a_dose_of_zero_has_zero_derivatives(n_rows, power):
    half, hill = variables(2)
    graph = half.graph
    effect = (Formula(graph, graph.datum(0)) / half) ** hill
    block = Block(graph, [effect.node], [range(n_rows)], [[0], [1]], [np.zeros(n_rows)])
    function = AlgebraicFunction(2, n_rows, [block])
    assert not function.values_at(np.array([3, power])).any()
    assert not function.dense_jacobian().any()
    assert not function.dense_hessian(np.ones(n_rows)).any()


def test_an_untaken_branch_and_a_row_of_zero_weight_may_be_undefined():
    (x,) = variables(1)
    root = x.apply(Op.SQRT)
    function = function_of([x.apply(Op.GREATER, 0).apply(Op.IF_ELSE, root, x**3), root], 1)
    weights = np.array([1.0, 0])
    np.testing.assert_array_equal(function.values_at(np.array([-2.0])), [-8, np.nan])
    assert function.weighted_gradient(weights) == 12
    assert function.dense_hessian(weights) == -12


@pytest.mark.parametrize("count", [1, 11])
@pytest.mark.parametrize("op", [Op.MIN, Op.MAX, Op.LESS, Op.NOT_EQUAL, Op.POWER, Op.AND])
def test_an_undefined_operand_is_never_hidden(op, count):
    one, undefined = variables(2)
    graph = one.graph
    one *= Formula(graph, graph.datum(0))
    roots = [one.apply(op, undefined).node, undefined.apply(op, one).node]
    assert np.isnan(column_values(graph, roots, [1, np.nan], [np.ones(count)], count)).all()


@pytest.mark.parametrize("x", [-2.5, 0.3, 40.0])
def test_the_second_derivative_of_lgamma(x):
    (a,) = variables(1)
    function = function_of([a.apply(Op.LGAMMA)], 1)
    function.values_at(np.array([x]))
    assert function.dense_hessian(np.ones(1)).item() == pytest.approx(
        float(special.polygamma(1, x)), 1e-13
    )


@pytest.mark.parametrize("x", [49.0, 51.0, 1e7])
def test_the_slope_of_erfcx_keeps_its_digits_in_the_tail(x):
    (a,) = variables(1)
    slope = gradient(a.graph, a.apply(Op.ERFCX).node)[0]
    right = special.erfcx(complex(x, 1e-20)).imag / 1e-20 if x < 100 else -1 / math.pi**0.5 / x**2
    assert values_at(a.graph, [slope], [x]) == pytest.approx(right, rel=1e-10, abs=0)


def test_depth_and_sharing_need_neither_recursion_nor_exponential_time():
    x, y = variables(2)
    deep, doubled = x, x * y
    for _ in range(50_000):
        deep = deep.apply(Op.SIN)
    for _ in range(200):
        doubled = 0.5 * doubled + doubled / 2
    function = function_of([deep, doubled], 2)
    assert function.values_at(np.array([0.0, 3])).tolist() == [0, 0]
    assert function.dense_jacobian().tolist() == [[1, 0], [3, 0]]
    assert function.dense_hessian(np.ones(2)).tolist() == [[0, 1], [1, 0]]


def test_equal_expressions_are_one_node_and_constants_are_folded():
    x, y = variables(2)
    graph = x.graph
    assert (x * y + 1).node == (x * y + 1).node
    assert ((x + 0) * 1 / 1).node == (x**1).node == x.node
    assert graph.value((x.like(2) ** 10).node) == 1024
    assert graph.operator(x.like(-1).apply(Op.LOG).node) == Op.LOG
    formulas = x.like(3), x / 2 - y, (x + 1) * y, x * x * y, x / y, abs(x)
    assert graph.degrees([each.node for each in formulas]).tolist() == [0, 1, 2, 3, 3, 3]


def test_substitution_and_the_order_of_a_walk():
    x, y, z = variables(3)
    graph, root = x.graph, (x * y + y).node
    assert reachable(graph, [root]).tolist() == [x.node, y.node, (x * y).node, root]
    replaced = substitute(graph, [root, x.node], [x.node, z.node], graph.constants([0, 5]))
    assert replaced.tolist() == [y.node, graph.constant(0)]
    assert leaves(graph, [(z * y).node, y.node], Op.VARIABLE) == [1, 2]
    assert operators_in(graph, [root]) == {Op.VARIABLE, Op.MULTIPLY, Op.ADD}


@pytest.mark.parametrize("exponent", [0.5, -0.5, 1.5, -1.5, 7.5, 8.5, 1, -1, 3, -8])
def test_whole_and_half_powers_agree_with_pow(exponent):
    [x] = variables(1)
    for base in (0.3, 7.0, 1e-200, 1e200, 0.0, -2.0, math.inf, math.nan):
        with np.errstate(all="ignore"):
            expected = np.power(base, exponent)
        [value] = values_at(x.graph, [(x**exponent).node], [base])
        assert value == pytest.approx(expected, rel=2e-15, abs=0, nan_ok=True)


def test_indices_out_of_range_are_refused():
    graph = Graph()
    square = graph.apply(Op.SQUARE, graph.variable(1))
    with pytest.raises(IndexError):
        graph.apply(Op.EXP, graph.size)
    with pytest.raises(IndexError):
        AlgebraicFunction(2, 1, [Block(graph, [square], [[0]], [[0], [2]])])
    with pytest.raises(IndexError):
        AlgebraicFunction(2, 1, [Block(graph, [square], [[0]], [[0]])]).values_at(np.ones(2))
    with pytest.raises(ValueError, match="order"):
        graph.apply(Op.BESSEL_J, square, square)


@pytest.mark.parametrize(("op", "reference"), [(Op.SIN, np.sin), (Op.COS, np.cos)])
def test_the_vectorized_sine_is_within_two_units_in_the_last_place(op, reference):
    random = np.random.default_rng(0)
    angles = np.r_[
        random.normal(size=50_000) * 10.0 ** random.uniform(-3, 7, 50_000),
        np.pi / 2 * np.arange(-700_000, 700_000, 13),  # where the reduction cancels
        [0, 1e-200, -5e-324, 1e300],
    ]
    graph = Graph()
    root = graph.apply(op, graph.datum(0))
    [found] = column_values(graph, [root], [], [angles], len(angles))
    expected = reference(angles)
    assert (np.abs(found - expected) <= 2 * np.spacing(np.abs(expected))).all()
    assert found[-4] == expected[-4]
    assert np.isnan(column_values(graph, [root], [], [[np.inf, -np.inf, np.nan]], 3)).all()


def test_equal_expressions_are_one_node_however_many_share_an_operand():
    graph = Graph()
    x = graph.variables(np.arange(300))
    pairs = [graph.apply_each(op, x[:, None], x) for op in (Op.DIVIDE, Op.ATAN2)]
    size = graph.size
    assert size == 300 + len(np.unique(pairs)) == 300 + 2 * 300**2
    assert (graph.apply_each(Op.DIVIDE, x[:, None], x) == pairs[0]).all() and graph.size == size
