"""Sparse and partitioned methods for problems with bounds at most: a matrix for a driver."""

from dataclasses import replace

from solvers.dense import metrics
from solvers.dense.compose import compose, driven
from solvers.dense.schemes import Scheme
from solvers.dense.selection import is_named
from solvers.local import LocalMethod
from solvers.options import Option, OptionError, Value, method, problem
from solvers.problem import Objective
from solvers.result import Array, Method
from solvers.run import Run
from solvers.sparse.structure import hessian_pattern, term_jacobian
from solvers_cy.dense.parts import Curvature
from solvers_cy.optimality.decision import HessianForm
from solvers_cy.sparse import hessians, jacobians, updated_hessians
from solvers_cy.sparse.jacobians import SparseJacobian
from solvers_cy.sparse.newton import DampedNewton
from solvers_cy.sparse.product_form import ProductForm

Matrix = tuple[Curvature, str]

# The directions of each form of the matrix and type of step control; the first is the default.
_NUMBERS: dict[str, dict[str, tuple[int, ...]]] = {
    "M": {"L": (1, 2, 3), "G": (5, 1, 2, 3, 4), "T": (5, 1, 2), "M": (1, 2)},
    "G": {"L": (1,), "G": (1, 2, 5)},
    "A": {"L": (1, 3, 4), "G": (1, 3, 4, 5), "T": (5, 1), "M": (1, 2)},
    "E": {"L": (1, 3), "G": (1, 3)},
}
_FORMULAS = (1, 2, 3, 4)
# Newton's method reaches a root in tens of steps. Far more point to a minimum that is no root,
# which needs second derivatives.
_EQUATIONS_PATIENCE = 200
_RANK_ONE = 4
_WHOLE, _WHOLE_STRUCTURED = 0, 1  # what a term's block stands for
_HESSIAN_UPDATES = ("NO", "S", "D", "B", "F", "M")
_JACOBIAN_UPDATES = ("NO", "V", "R")


def compose_sparse(run: Run, reason: str, start: Array) -> LocalMethod:
    options = run.options
    families = ["MN", "VM"]
    if run.problem.is_sum_of_powers:
        families += ["GN", "QN"] if run.problem.objective is Objective.SQUARES else ["GN"]
    family = options.choose(method.CLASS, families, _best_family(run), "this sparse problem")
    name = f"the sparse class {family}"
    forms = _forms(run, family)
    form = options.choose(method.DECOMPOSITION, forms, forms[0], name)
    kinds = [kind for kind in _NUMBERS[form] if kind in "LG" or family in ("GN", "QN")]
    kind = options.choose(method.TYPE, kinds, "L" if family == "VM" else "G", name)
    numbers = _NUMBERS[form][kind]
    if options.given(method.UPDATE) in ("V", "R") and form == "A":
        numbers = (3,)  # only products know the correction
    first = 3 if family == "VM" and form == "M" else numbers[0]
    number = options.choose(method.NUMBER, numbers, first, f"{name} with {kind}-{form}")
    if form in "AE":
        curvature, matrix = _jacobian(run, family, form)
    else:
        curvature, matrix = symmetric_matrix(run, family, start, form == "G")
    if form == "M" and number == 2 and kind != "M":
        hessians.use_schnabel_eskow(curvature)
    scheme = Scheme(family=family, kind=kind, form=form, number=number)
    if family == "MN" and kind == "G" and not run.problem.is_sum_of_powers:
        # Among thousands of variables some diagonal entry is always near zero, and some term
        # always rises: scaling and strict descent would let the worst of them set the pace.
        defaults: dict[Option[Value], Value] = {method.REGION_SCALING: 1, method.ACCEPTANCE: -5}
        run = replace(run, options=options.proposing(defaults))
    if family == "MN" or (form not in "AE" and run.problem.function.exact_hessians):
        lend = hessians.system_lender(curvature)
        return compose(run, scheme, curvature, matrix, reason, 0, HessianForm.SPARSE, lend)
    patience = _EQUATIONS_PATIENCE if form == "E" and not is_named(options) else 0
    return compose(run, scheme, curvature, matrix, reason, patience)


def compose_newton(run: Run, reason: str) -> LocalMethod:
    """For as many equations as variables."""
    jacobian = SparseJacobian(run.model)
    words = "the sparse Jacobian; Newton's step, damped by the natural monotonicity test"
    driver = DampedNewton(jacobian)
    newton = driven(run, driver, jacobian, Method("NEWTON", words, reason), _EQUATIONS_PATIENCE)
    return newton._replace(is_tentative=True)


def symmetric_matrix(run: Run, family: str, start: Array, definite: bool) -> Matrix:
    if family == "VM":
        return _variable_metric(run, start, definite)
    return _gauss_newton(run, start, definite) if family == "GN" else _newton(run, definite)


def _best_family(run: Run) -> str:
    given, posed = run.options.given, run.problem
    update = given(method.UPDATE)
    if not run.problem.is_sum_of_powers:
        return "MN" if update is None else "VM"
    if update in ("G", "T"):
        return "VM"
    shaped = update is not None or given(method.TYPE) in ("T", "M") or _wants_jacobian(run)
    return (
        "GN" if shaped or posed.n_terms <= posed.n or not posed.function.exact_gradients else "MN"
    )


def _wants_jacobian(run: Run) -> bool:
    given = run.options.given
    return (
        given(problem.HESSIAN_FORM) == "NO"
        or given(method.DECOMPOSITION) in ("A", "E")
        or given(method.UPDATE) in ("V", "R")
    )


def _forms(run: Run, family: str) -> list[str]:
    """The values of $DECOMP, with the default first."""
    given, posed = run.options.given, run.problem
    if family in ("MN", "VM"):
        return ["M", "G"]
    square = posed.n_terms == posed.n and given(method.UPDATE) not in ("V", "R")
    by_jacobian = ["A", "E"] if square else ["A"]
    if square and not run.model.bounded and given(method.TYPE) in (None, "L", "G"):
        by_jacobian.sort(reverse=given(method.NUMBER) in (None, 1, 3))
    if family == "QN" or given(problem.HESSIAN_FORM) == "NO":
        return by_jacobian
    if given(problem.HESSIAN_FORM) in ("S", "B"):
        return ["M", "G"]
    if _wants_jacobian(run) or (square and given(method.UPDATE) in (None, "NO")):
        return [*by_jacobian, "M", "G"]
    return ["M", "G", *by_jacobian]


def _newton(run: Run, definite: bool) -> Matrix:
    name = "the sparse class MN"
    if run.problem.is_sum_of_powers and run.options.choose(method.FORMULA, (1, 2), 2, name) == 2:
        matrix = "the sparse Gauss-Newton matrix, or the Hessian where that is slow"
        return hessians.Newton(run.model, definite, True, True), matrix
    return hessians.Newton(run.model, definite, True, False), "the sparse Hessian"


def _variable_metric(run: Run, start: Array, definite: bool) -> Matrix:
    options, model = run.options, run.model
    if definite and _updates_factors(run):
        rule = metrics.metric_update(options, model.n, correction=2)
        words = f"{metrics.describe(rule)} of sparse factors, in product form"
        return ProductForm(model, hessian_pattern(run, start), rule), words
    updates = ["M", "G", "T"]
    if run.problem.n_terms > 1:
        updates = ["B"] if options.given(problem.HESSIAN_FORM) == "B" else [*updates, "B"]
    elif options.given(problem.HESSIAN_FORM) == "B":
        raise OptionError("HESF", "$HESF='B' needs a sum of functions: use $HESF='S'")
    update = options.choose(method.UPDATE, updates, updates[0], "the sparse class VM of this model")
    if update == "B":
        term_jacobian(run, start)
        formula = options.choose(method.FORMULA, _FORMULAS, 1, "partitioned updates")
        return updated_hessians.PartitionedMetric(model, definite, formula), "partitioned updates"
    formula = int(update != "M")
    if formula and options.given(method.FORMULA) in (None, *_FORMULAS[:-1]):
        formula = options.get(method.FORMULA, 1)  # another value stays unread, and earns a warning
    pattern = hessian_pattern(run, start)
    curvature = updated_hessians.Projected(model, definite, pattern, update == "T", formula)
    return curvature, method.UPDATE.values[update]


def _updates_factors(run: Run) -> bool:
    """For a sum, $UPDATE='B' and $HESF='B' ask for partitioned updates instead."""
    given = run.options.given
    if given(method.UPDATE) == "B" and run.problem.n_terms > 1:
        return False
    return given(method.UPDATE) in (None, "B") and given(problem.HESSIAN_FORM) != "B"


def _gauss_newton(run: Run, start: Array, definite: bool) -> Matrix:
    options, model = run.options, run.model
    name, matrix = "sparse Gauss-Newton methods", "the sparse Gauss-Newton matrix"
    update = options.choose(method.UPDATE, _HESSIAN_UPDATES, "NO", name)
    if update == "NO":
        return hessians.Newton(model, definite, False, False), matrix
    term_jacobian(run, start)
    name = f"$UPDATE='{update}'"
    if update in "SD":
        formula = options.choose(method.FORMULA, _FORMULAS, _RANK_ONE, name)
        rule = options[method.HYBRID_SWITCH] if update == "D" else 0
        author = "Brown and Dennis" if update == "D" else "Dennis"
        curvature = updated_hessians.StructuredHybrid(model, definite, formula, update == "D", rule)
        return curvature, f"{matrix} with structured updates after {author}"
    cumulative = options.get(method.HYBRID_BASE, 0) == 0
    if update == "M":
        hybrid = updated_hessians.UpdatedHybrid(model, definite, 0, None, cumulative)
        return hybrid, f"{matrix} with Marwill's updates"
    formula = options.choose(method.FORMULA, _FORMULAS[:-1], 1, name)
    target = _WHOLE if update == "B" else _WHOLE_STRUCTURED
    hybrid = updated_hessians.UpdatedHybrid(model, definite, formula, target, cumulative)
    return hybrid, f"{matrix} with partitioned updates"


def _jacobian(run: Run, family: str, form: str) -> Matrix:
    options, model = run.options, run.model
    if family == "QN":
        update = options.choose(method.UPDATE, ("B", "NO"), "B", "the sparse class QN")
    else:
        allowed = _JACOBIAN_UPDATES if form == "A" else ("NO",)
        update = options.choose(method.UPDATE, allowed, "NO", f"a sparse Jacobian in form {form}")
    if update == "B":
        return jacobians.Schubert(model), "Schubert's updates of the sparse Jacobian"
    if update == "NO":
        return jacobians.SparseJacobian(model), "the sparse Jacobian"
    curvature = jacobians.CorrectedJacobian(model, update == "R", options[method.HYBRID_SWITCH])
    return (
        curvature,
        f"the sparse Jacobian with {'a rank-one' if update == 'R' else 'a BFGS'} update",
    )
