"""The part of a method that models the Hessian, by class and decomposition."""

from solvers.dense import custom, metrics
from solvers.dense.schemes import Scheme
from solvers.dense.selection import FACTOR_LIMIT, JACOBIAN_LIMIT, has_no_jacobian
from solvers.options import OptionError, method
from solvers.problem import Objective
from solvers.run import Run, require_memory
from solvers_cy.common.factorizations import BunchKaufman, Factorization, GillMurray, SchnabelEskow
from solvers_cy.dense.adapters import PythonDirection, PythonMetric
from solvers_cy.dense.conjugate import ConjugateGradients, GeneralizedGradients
from solvers_cy.dense.hybrids import NewtonHybrid, StructuredHybrid, UpdatedHybrid
from solvers_cy.dense.jacobians import (
    DenseJacobian,
    EquationProducts,
    JacobianProducts,
    SquareJacobian,
    TriangularFactor,
)
from solvers_cy.dense.limited_memory import LimitedMemory
from solvers_cy.dense.metrics import DirectMetric, FactoredMetric, InverseMetric
from solvers_cy.dense.parts import Curvature
from solvers_cy.dense.quasi_newton import BroydenUpdate, ForwardDifferences
from solvers_cy.dense.symmetric import Hessian, HessianProducts, NormalEquations
from solvers_cy.dense.updates import MetricUpdate

Described = tuple[Curvature, str]

_GRADIENT_FORMULAS = {
    0: "steepest descent",
    1: "Fletcher-Reeves conjugate gradients",
    2: "Polak-Ribière conjugate gradients",
    3: "Hestenes-Stiefel conjugate gradients",
}
_JACOBIAN_FORMS = {
    "A": "the Jacobian",
    "Q": "the Jacobian's QR factors",
    "R": "a triangular factor of the Jacobian",
    "C": "a rank-revealing factor of the Jacobian",
    "E": "the square Jacobian",
}
_UPDATES_BY_FORM = {"M": ("NO", "S", "F", "B", "N"), **dict.fromkeys("GBR", ("NO", "F", "B", "N"))}


def curvature_for(run: Run, scheme: Scheme) -> Described:
    return _BUILDERS[scheme.family](run, scheme)


def _require_matrices(run: Run, scheme: Scheme, squares: int, jacobians: int = 0) -> None:
    n = run.problem.n
    if n * max(n, run.problem.n_terms) > 1e6:
        require_memory(
            n * (squares * n + jacobians * run.problem.n_terms),
            f"the dense matrices of {scheme.name} for {n} variables",
            "use $CLASS='CD', which needs no matrix, or leave the class open",
            method.CLASS.name,
        )


def _factorization(scheme: Scheme, n: int) -> Factorization:
    if scheme.form == "B":
        return BunchKaufman(n)
    if scheme.form == "S" or (scheme.form == "M" and scheme.number in (2, 6)):
        return GillMurray(n) if scheme.kind == "M" else SchnabelEskow(n)
    return GillMurray(n)


def _conjugate_directions(run: Run, scheme: Scheme) -> Described:
    options, n, name = run.options, run.problem.n, scheme.name
    if own := options.given(method.OWN_DIRECTION):
        factory = custom.chosen(options, method.OWN_DIRECTION, scheme, ("L-C-1",))
        return PythonDirection(n, factory), f"the direction {own}"
    if scheme.form == "M":
        return HessianProducts(n), "Newton's method on products with the Hessian"
    if scheme.form == "V":
        steps = options.get(method.MEMORY_STEPS, 5 if scheme.number == 1 else 3)
        scaling = options.choose(method.SCALING_RULE, (1, 2, 3, 4), 2, name)
        require_memory(2 * steps * n, f"{steps} remembered steps", "lower $MF", "MF")
        extended = scheme.number == 2
        words = f"{'extended' if extended else 'limited-memory'} BFGS over {steps} steps"
        return LimitedMemory(n, steps, scaling, extended), words
    if scheme.number == 2:
        restarts = options.get(method.SCALING_RULE, 4)
        return GeneralizedGradients(n, restarts), "generalized conjugate gradients"
    formula = options.choose(method.FORMULA, _GRADIENT_FORMULAS, 3, name)
    restarts = options.get(method.SCALING_RULE, 4) if formula else 1
    scaled = options.choose(method.CORRECTION_RULE, (1, 2), 1, name) == 2
    return ConjugateGradients(n, formula, restarts, scaled), _GRADIENT_FORMULAS[formula]


def _variable_metric(run: Run, scheme: Scheme) -> Described:
    n = run.problem.n
    _require_matrices(run, scheme, 2 if scheme.form == "I" else 4)
    if own := run.options.given(method.OWN_METRIC):
        factory = custom.chosen(run.options, method.OWN_METRIC, scheme, ("L-I-1",))
        return PythonMetric(n, factory), f"a variable metric with the update {own}"
    update = metrics.metric_update(run.options, n, correction=2)
    words = f"a variable metric with {metrics.describe(update)}"
    if scheme.form == "I":
        return InverseMetric(n, update), words
    if scheme.form == "G":
        return FactoredMetric(n, update, GillMurray(n)), f"{words} of its factors"
    return DirectMetric(n, update, _factorization(scheme, n)), words


def _modified_newton(run: Run, scheme: Scheme) -> Described:
    n = run.problem.n
    squares = run.problem.objective is Objective.SQUARES
    _require_matrices(run, scheme, 6, run.problem.objective is not Objective.SUM)
    hessian = Hessian(n, _factorization(scheme, n), scheme.form in "GS")
    is_chosen = run.options.given(method.CLASS) is not None
    if squares and run.options.choose(method.FORMULA, (1, 2), 1 + is_chosen, scheme.name) == 2:
        normal = NormalEquations(n, _factorization(scheme, n), scheme.form in "GS")
        return NewtonHybrid(normal, hessian), "Newton's method, combined with Gauss-Newton"
    return hessian, "Newton's method"


def _gauss_newton(run: Run, scheme: Scheme) -> Described:
    options, problem = run.options, run.problem
    n, form = problem.n, scheme.form
    normal: Curvature
    if form in "MGSB":
        _require_matrices(run, scheme, 6, 1)
        normal = NormalEquations(n, _factorization(scheme, n), form in "GS")
        words = "Gauss-Newton on the normal equations"
    elif (form == "A" or (form == "E" and scheme.number == 3)) and (
        has_no_jacobian(options) or n * problem.n_terms > JACOBIAN_LIMIT
    ):
        normal, words = JacobianProducts(n, problem.n_terms), "Gauss-Newton on products"
    else:
        normal, words = _jacobian(run, scheme), f"Gauss-Newton on {_JACOBIAN_FORMS[form]}"
    allowed = _UPDATES_BY_FORM.get(form, ("NO",))
    default = "NO"
    if options.given(method.CLASS) is None and len(allowed) > 1:
        default = "N" if problem.function.exact_hessians and n <= FACTOR_LIMIT else "F"
    update = options.choose(method.UPDATE, allowed, default, scheme.name)
    if update == "NO":
        return normal, words
    hybrid, addition = _hybrid(run, scheme, normal, update)
    return hybrid, f"{words}, with {addition} where progress is slow"


def _hybrid(run: Run, scheme: Scheme, normal: Curvature, update: str) -> Described:
    options, n = run.options, run.problem.n
    factorization = _factorization(scheme, n)
    if update == "N":
        if run.problem.function.has_normal_matrix:
            message = "$UPDATE='N' needs the residuals themselves: use 'F', 'B' or 'S'"
            raise OptionError(method.UPDATE.name, message)
        return NewtonHybrid(normal, Hessian(n, factorization, scheme.form == "G")), "the Hessian"
    fuller = NormalEquations(n, factorization)
    name = f"$UPDATE='{update}'"
    if update == "S":
        formula = options.choose(method.FORMULA, (1, 2, 3, 4), 4, name)
        words = "rank-one" if formula == 4 else metrics.FORMULAS[formula]
        return StructuredHybrid(normal, fuller, formula), f"the structured {words} update"
    rule = MetricUpdate(n, options.choose(method.FORMULA, (1, 2, 3), 1, name), 1, 1)
    cumulative = options.get(method.HYBRID_BASE, 0) == 0
    threshold = 0.01 if update == "F" else 0.0005
    hybrid = UpdatedHybrid(normal, fuller, rule, cumulative, threshold, update == "F")
    return hybrid, metrics.describe(rule)


def _jacobian(run: Run, scheme: Scheme) -> DenseJacobian:
    n, m = run.problem.n, run.problem.n_terms
    _require_matrices(run, scheme, 0 if scheme.form == "A" else 8, 2)
    if scheme.form == "A" or (scheme.form == "E" and scheme.number == 3):
        return DenseJacobian(n, m)
    return SquareJacobian(n) if scheme.form == "E" else TriangularFactor(n, m, scheme.form)


def _quasi_newton(run: Run, scheme: Scheme) -> Described:
    options, n, m = run.options, run.problem.n, run.problem.n_terms
    jacobian = _jacobian(run, scheme)
    words = _JACOBIAN_FORMS[scheme.form]
    if options.choose(method.UPDATE, ("B", "NO"), "B", scheme.name) == "NO":
        jacobian.estimate_by(ForwardDifferences(n, m))
        return jacobian, f"{words}, by differences"
    formula = options.choose(method.FORMULA, range(1, 9), 1, scheme.name)
    jacobian.estimate_by(BroydenUpdate(n, m, formula, isinstance(jacobian, TriangularFactor)))
    return jacobian, f"{words}, by rank-one update {formula} of Broyden's family"


def _biconjugate_directions(run: Run, scheme: Scheme) -> Described:
    run.options.choose(method.FORM, ("E",), "E", scheme.name)
    return EquationProducts(run.problem.n), "Newton's method on products with the Jacobian"


_BUILDERS = {
    "CD": _conjugate_directions,
    "VM": _variable_metric,
    "MN": _modified_newton,
    "GN": _gauss_newton,
    "QN": _quasi_newton,
    "BD": _biconjugate_directions,
}
