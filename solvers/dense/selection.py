"""The rules that choose a method from the problem, within what the options leave open."""

from typing import NamedTuple

from solvers.dense.schemes import COMBINATIONS, Scheme, first_match, listing
from solvers.options import Option, OptionError, Options, method
from solvers.options import problem as described
from solvers.problem import Objective, Problem
from solvers.run import Run

NEWTON_LIMIT = 100  # variables up to which a Hessian in every step costs little
FACTOR_LIMIT = 200  # variables up to which QR for every shift costs little
DENSE_LIMIT = 1000  # variables up to which a matrix pays
JACOBIAN_LIMIT = 5e7  # entries

_METHOD_OPTIONS = frozenset(
    option.name for option in vars(method).values() if isinstance(option, Option)
)
_SEARCH_OPTIONS = frozenset(("KDS", "MES", "INITS", "EPS0", "EPS1", "EPS2", "EPS3", "STEPRULE"))
_OWN_PARTS = (method.OWN_DIRECTION, method.OWN_METRIC)
_CLASSES_BY_UPDATE = {"S": ("GN",), "F": ("GN",), "N": ("GN",), "D": ("VM",), "NO": ("GN", "QN")}


class Choice(NamedTuple):
    scheme: Scheme
    reason: str


def is_named(options: Options) -> bool:
    """Whoever sets an option of a method has a particular one in mind."""
    return not _METHOD_OPTIONS.isdisjoint(options.given_names())


def smoothness_option(problem: Problem) -> Option[int]:
    is_single = problem.n_terms == 1 and problem.objective is Objective.SUM
    return described.FUNCTION_SMOOTHNESS if is_single else described.TERM_SMOOTHNESS


def choose(run: Run) -> Choice:
    options = run.options
    family = options.get(method.CLASS, "")
    parts = (
        options.get(method.TYPE, ""),
        options.get(method.DECOMPOSITION, ""),
        options.get(method.NUMBER, 0),
    )
    if family:
        choice = _in_class(run, family, parts)
    else:
        choice = _automatic(run)
        if is_named(options):
            choice = _adapted(run, choice, parts)
    _check_model(run, choice.scheme)
    record(options, choice.scheme)
    return choice


def record(options: Options, scheme: Scheme) -> None:
    options.effective.update(
        CLASS=scheme.family, TYPE=scheme.kind, DECOMP=scheme.form, NUMBER=scheme.number
    )


def _automatic(run: Run) -> Choice:
    problem, options = run.problem, run.options
    n, function = problem.n, problem.function
    matrix_free = options.given(described.HESSIAN_FORM) == "NO"
    if function.has_normal_matrix and not matrix_free:
        return Choice(Scheme("GN", "G", "M", 5), "the objective is an integral of squares")
    if problem.is_sum_of_powers:
        return _for_least_squares(run, matrix_free)
    cost = options.given(described.FUNCTION_COST) or options.given(described.TERM_COST)
    smoothness = options.given(described.FUNCTION_SMOOTHNESS) or options.given(
        described.TERM_SMOOTHNESS
    )
    if matrix_free:
        return Choice(Scheme("CD", "L", "V", 1), "$HESF='NO' asks for a method with no matrix")
    if n > DENSE_LIMIT and options.given(described.HESSIAN_FORM) != "D":
        return Choice(Scheme("CD", "L", "V", 1), f"a matrix for {n} variables would not pay")
    if n > NEWTON_LIMIT and cost == 1:
        reason = f"the objective is cheap beside a matrix for {n} variables"
        return Choice(Scheme("CD", "L", "V", 1), reason)
    if function.exact_hessians and (cost == 3 or smoothness == 2):
        trait = "costly" if cost == 3 else "ill-conditioned"
        reason = f"the objective is {trait}, and its second derivatives are exact"
        return Choice(Scheme("MN", "G", "M", 5), reason)
    return Choice(Scheme("VM", "L", "I", 1), "a smooth objective with few enough variables")


def _for_least_squares(run: Run, matrix_free: bool) -> Choice:
    problem = run.problem
    what = "squares" if problem.objective is Objective.SQUARES else "powers"
    if problem.n * problem.n_terms > JACOBIAN_LIMIT or has_no_jacobian(run.options):
        return Choice(Scheme("GN", "G", "A", 4), f"a sum of {what} with no stored Jacobian")
    if matrix_free:
        return Choice(Scheme("GN", "G", "Q", 5), f"a sum of {what} with no normal equations")
    if problem.n > FACTOR_LIMIT:
        return Choice(Scheme("GN", "G", "M", 5), f"a sum of {what} with many variables")
    kind = "C" if problem.objective is Objective.SQUARES else "G"
    return Choice(Scheme("GN", kind, "R", 5), f"the objective is a sum of {what}")


def has_no_jacobian(options: Options) -> bool:
    return options.get(described.TERM_JACOBIAN_FORM, "D") == "NO"


def _adapted(run: Run, choice: Choice, parts: tuple[str, str, int]) -> Choice:
    """The nearest method that has what the user's other options ask for."""
    given = run.options.given
    preferred = choice.scheme
    families = [preferred.family, "VM", "MN", "CD"]
    if run.problem.is_sum_of_powers:
        families += ["GN", "QN"]
    if given(method.OWN_DIRECTION):
        return Choice(Scheme("CD", "L", "C", 1), "$DIRECTION names a direction of your own")
    if given(method.OWN_METRIC):
        return Choice(Scheme("VM", "L", "I", 1), "$METRIC names an update of your own")
    if given(method.MEMORY_STEPS):
        families, parts = ["CD"], (parts[0], parts[1] or "V", parts[2])
    elif given(method.SCALING_RULE) or given(method.CORRECTION_RULE):
        families = [each for each in families if each in ("VM", "CD")]
    elif (update := given(method.UPDATE)) in _CLASSES_BY_UPDATE:
        families = list(_CLASSES_BY_UPDATE[str(update)])
    if not parts[1] and given(method.UPDATE) == "S":
        parts = (parts[0], "M", parts[2])
    kind = _implied_type(run.options)
    is_met = kind == "G" and preferred.kind == "C"  # which is a trust region too
    if not (parts[0] or is_met) and any(first_match(each, kind, *parts[1:]) for each in families):
        parts = (kind, parts[1], parts[2])
    for family in families:
        if scheme := _nearest(family, parts, preferred):
            return choice if scheme == preferred else Choice(scheme, "it has what the options ask")
    raise _refusal(families[0], parts)


def _implied_type(options: Options) -> str:
    names = options.given_names()
    if not _SEARCH_OPTIONS.isdisjoint(names) or (options.given(method.ACCEPTANCE) or 0) > 0:
        return "L"
    return "G" if "XDEL" in names or "MOS1" in names else ""


def _nearest(family: str, parts: tuple[str, str, int], preferred: Scheme) -> Scheme | None:
    kind, form, number = parts
    if family != preferred.family:
        return first_match(family, kind, form, number)
    return (
        first_match(
            family, kind or preferred.kind, form or preferred.form, number or preferred.number
        )
        or first_match(family, kind, form or preferred.form, number)
        or first_match(family, kind, form, number)
    )


def _in_class(run: Run, family: str, parts: tuple[str, str, int]) -> Choice:
    options, problem = run.options, run.problem
    given = options.given
    if family not in COMBINATIONS:
        message = f"$CLASS='{family}' is not for a smooth problem: use {', '.join(COMBINATIONS)}"
        raise OptionError(method.CLASS.name, message)
    for own, home in zip(_OWN_PARTS, ("CD", "VM"), strict=True):
        if given(own) and family != home:
            raise OptionError(own.name, f"${own.name} belongs to $CLASS='{home}', not '{family}'")
    kind, form, number = parts
    kind = kind or ("L" if given(method.OWN_STEP_RULE) else "")
    if not form and family == "CD" and "MF" in options.given_names():
        form = "V"
    if not form and family == "GN" and given(described.HESSIAN_FORM) == "NO":
        is_square = problem.n == problem.n_terms and not run.model.bounded
        form = "E" if is_square and first_match(family, kind, "E", number) else "A"
    asked = (given(method.TYPE) or "", given(method.DECOMPOSITION) or "", given(method.NUMBER) or 0)
    scheme = first_match(family, kind, form, number) or first_match(family, *asked)
    if scheme is None:
        raise _refusal(family, asked)
    if given(method.CLASS):
        return Choice(scheme, f"$CLASS='{family}' names it")
    return Choice(scheme, f"with {problem.n} variables, a method with no matrix suits the problem")


def _refusal(family: str, parts: tuple[str, str, int]) -> OptionError:
    names = ("TYPE", "DECOMP", "NUMBER")
    named = [(name, value) for name, value in zip(names, parts, strict=True) if value]
    spelt = ", ".join(f"${name}={value!r}" for name, value in named)
    message = f"class {family} has no method with {spelt}: its TYPE-DECOMP-NUMBER are "
    return OptionError(named[-1][0], message + listing(family))


def _check_model(run: Run, scheme: Scheme) -> None:
    problem, family = run.problem, scheme.family
    squares = problem.objective is Objective.SQUARES
    if family == "GN" and not problem.is_sum_of_powers:
        if not problem.function.has_normal_matrix:
            message = (
                "class GN needs a sum of squares or powers, which in a .UFO file is the model "
                "'AQ' or 'AP': use VM or MN"
            )
            raise OptionError(method.CLASS.name, message)
        if scheme.form not in "MGSB":
            message = "an integral of squares has no Jacobian: use $DECOMP='M', 'G', 'S' or 'B'"
            raise OptionError(method.DECOMPOSITION.name, message)
    if family in ("QN", "BD") and not squares:
        message = (
            f"class {family} needs a sum of squares, which in a .UFO file is the model 'AQ': "
            "use VM, MN or CD"
        )
        raise OptionError(method.CLASS.name, message)
    if scheme.kind == "C" and not squares:
        raise OptionError(method.TYPE.name, "$TYPE='C' needs a sum of squares: use 'G'")
    if scheme.form == "E":
        option = method.CLASS if family == "BD" else method.DECOMPOSITION
        if problem.n != problem.n_terms:
            message = (
                f"{scheme.name} solves as many equations as there are variables, but "
                f"NA={problem.n_terms} and NF={problem.n}: use $CLASS='GN' with $DECOMP='A' or 'Q'"
            )
            raise OptionError(option.name, message)
        if run.model.bounded:
            message = f"{scheme.name} takes no bounds: use $CLASS='GN' with $DECOMP='A' or 'Q'"
            raise OptionError(option.name, message)
