"""What SciPy's methods of `minimize` take and report, and their options as our macrovariables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeWarning

from solvers.options import TABLE
from ufo_ide.api.result import Result
from ufo_ide.optimize._verdict import warn


class Method(NamedTuple):
    takes: str  # of the arguments jac, hess, hessp, bounds and constraints
    options: str  # that we follow, beside maxiter and disp
    tuning: str  # options that only tune SciPy's own algorithm
    codes: Mapping[str, int]  # `status`, by our termination word or else by our status
    needs: str = ""


_STEPS = "eps finite_diff_rel_step workers"
_CODES = {"converged": 0, "limit": 1, "UNDEFINED": 3, "": 2}
_DIRECT_CODES = {"converged": 0, "ITER LIMIT": 2, "limit": 1, "": 3}
_REGION = (
    "gtol return_all workers",
    "initial_trust_radius max_trust_radius eta inexact subproblem_maxiter",
    _CODES,
)
METHODS = {
    "nelder-mead": Method(
        "bounds", "maxfev xatol fatol return_all initial_simplex", "adaptive", _DIRECT_CODES
    ),
    "powell": Method("bounds", "maxfev xtol ftol return_all", "direc", _DIRECT_CODES),
    "cg": Method("jac", f"gtol c1 c2 return_all {_STEPS}", "norm", _CODES),
    "bfgs": Method("jac", f"gtol xrtol c1 c2 return_all {_STEPS}", "norm hess_inv0", _CODES),
    "newton-cg": Method("jac hess hessp", "xtol return_all workers", "eps c1 c2", _CODES, "jac"),
    "l-bfgs-b": Method(
        "jac bounds", f"ftol gtol maxfun iprint {_STEPS}", "maxcor maxls", _CODES | {"UNDEFINED": 2}
    ),
    "tnc": Method(
        "jac bounds",
        f"ftol xtol gtol maxfun {_STEPS}",
        "scale offset mesg_num maxCGit eta stepmx accuracy minfev rescale",
        {"GRAD TOL": 0, "STEP TOL": 2, "converged": 1, "limit": 3, "": 6},
    ),
    "cobyla": Method(
        "bounds constraints",
        "tol catol f_target",
        "rhobeg",
        {"converged": 0, "FV BOUND": 1, "limit": 3, "stopped": 30, "": 2},
    ),
    "cobyqa": Method(
        "bounds constraints",
        "maxfev f_target feasibility_tol final_tr_radius",
        "initial_tr_radius scale",
        {"converged": 0, "FV BOUND": 1, "stopped": 3, "ITER LIMIT": 6, "limit": 5, "": -1},
    ),
    "slsqp": Method(
        "jac bounds constraints",
        f"ftol iprint {_STEPS}",
        "",
        {"converged": 0, "limit": 9, "infeasible": 4, "": 8},
    ),
    "trust-constr": Method(
        "jac hess hessp bounds constraints",
        "xtol gtol verbose finite_diff_rel_step workers",
        "barrier_tol sparse_jacobian initial_constr_penalty initial_tr_radius "
        "initial_barrier_parameter initial_barrier_tolerance factorization_method",
        {"converged": 2, "stopped": 3, "infeasible": 4, "": 0},
    ),
    "dogleg": Method("jac hess", *_REGION, "jac hess"),
    "trust-exact": Method("jac hess", *_REGION, "jac hess"),
    "trust-ncg": Method("jac hess hessp", *_REGION, "jac hess"),
    "trust-krylov": Method("jac hess hessp", *_REGION, "jac hess"),
}
STOPPED_CODE = 99

_LIMITS = {"maxiter": "MIT", "maxfev": "MFV", "maxfun": "MFV"}
_LARGEST_LIMIT = 2**31 - 1
_FOLLOWED = {
    "gtol": "TOLG",
    "xtol": "TOLX",
    "xrtol": "TOLX",
    "ftol": "TOLF",
    "catol": "TOLC",
    "feasibility_tol": "TOLC",
}
# Our test has no absolute tolerances, and is met by none that is loose. So these only tighten it.
_TIGHTENING = ("xatol", "fatol", "xtol", "ftol", "tol", "final_tr_radius")
_TIGHTEST = 1e-12


def known_options(name: str, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Those that take effect, and a note for those that have none here."""
    method = METHODS[name]
    followed, tuning = {"maxiter", "disp", *method.options.split()}, method.tuning.split()
    followed |= {key for key in given if key in TABLE}
    if unknown := [str(key) for key in given if key not in followed and key not in tuning]:
        warn(f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning)
    if given.get("hess_inv0") is not None and np.linalg.eigvalsh(given["hess_inv0"])[0] <= 0:
        raise ValueError("'hess_inv0' matrix isn't positive definite.")
    notes = [
        f"the option {key} tunes SciPy's method, which did not run"
        for key in given
        if key in tuning
    ]
    return {key: v for key, v in given.items() if key in followed and v is not None}, notes


def _default(macrovariable: str) -> Any:
    return TABLE[macrovariable].default


def macrovariables(name: str, options: Mapping[str, Any], tol: float | None) -> dict[str, Any]:
    """A method's own tolerance holds over `tol`, and a macrovariable over both."""
    chosen: dict[str, Any] = {}
    tight = [options[key] for key in _TIGHTENING if options.get(key, -1) >= 0]
    if tol is not None and (not tight or "gtol" in METHODS[name].options.split()):
        chosen["TOLG"] = float(tol)
    elif tight:
        chosen["TOLG"] = max(min(*tight, _default("TOLG")), _TIGHTEST)
    if name == "slsqp" and chosen:  # whose tolerance limits the violation too
        chosen["TOLC"] = min(max(chosen["TOLG"], _TIGHTEST), _default("TOLC"))
    for key, macrovariable in _FOLLOWED.items():
        if options.get(key, -1) >= 0 and name != "slsqp":  # TNC's default is -1
            chosen[macrovariable] = float(options[key])
    if "TOLG" in chosen:  # else a short step would end the run before the gradient is so small
        chosen.setdefault("TOLX", min(0.01 * chosen["TOLG"], _default("TOLX")))
    for key, macrovariable in (_LIMITS | ({"maxiter": "MFV"} if name == "cobyla" else {})).items():
        if options.get(key, math.inf) < _LARGEST_LIMIT:
            chosen[macrovariable] = max(int(options[key]), int(macrovariable == "MFV"))
    if options.get("f_target", -math.inf) > -math.inf:
        chosen["TOLB"] = float(options["f_target"])
    if "c1" in options or "c2" in options:
        chosen["EPS1"], chosen["EPS2"] = options.get("c1", 1e-4), options.get("c2", 0.9)
        if not 0 < chosen["EPS1"] < chosen["EPS2"] < 1:
            raise ValueError("'c1' and 'c2' must satisfy 0 < c1 < c2 < 1")
    return chosen | {key: value for key, value in options.items() if key in TABLE}


def status_code(name: str, found: Result) -> int:
    codes = METHODS[name].codes
    if found.status == "stopped":
        return codes.get("stopped", STOPPED_CODE)
    return codes.get(found.termination, codes.get(found.status, codes[""]))
