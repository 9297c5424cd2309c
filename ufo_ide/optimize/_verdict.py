"""What every result says beside SciPy's fields, and warnings that name the caller's line."""

import inspect
import warnings
from functools import lru_cache
from typing import Any

from solvers.names import Names
from ufo_ide.api.result import Result

# Programs look for SciPy's words in these cases. Any other end is told in our own.
_MESSAGES = {
    "converged": "Optimization terminated successfully.",
    "ITER LIMIT": "Maximum number of iterations has been exceeded.",
    "EVAL LIMIT": "Maximum number of function evaluations has been exceeded.",
    "stopped": "`callback` raised `StopIteration`.",
}


def verdict_fields(found: Result) -> dict[str, Any]:
    return {
        "success": found.success,
        "message": _MESSAGES.get(found.termination) or _MESSAGES.get(found.status, found.message),
        "verdict": found.status,
        "termination": found.termination,
        "algorithm": found.method,
        "warnings": found.warnings,
    }


@lru_cache(8)
def indexed_names(n: int) -> Names:
    """So that messages count the variables from 0."""
    return Names(x=[f"x[{j}]" for j in range(n)])


def warn(message: str, category: type[Warning]) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
