"""Whether a fit of differential equations is so poor that it is likely a local minimum."""

from solvers.fitting.design import Design
from solvers.fitting.misfits import misfits
from solvers.fitting.patterns import SIGNIFICANCE, pattern_p_value
from solvers.result import Array

# Shares of the observations' variance that are left. A solution that is out of phase leaves much.
_LITTLE, _MUCH = 0.1, 0.5
_SUSPICION = 0.05  # the p-value of a pattern that counts, where more than a little is left


def leaves_little(design: Design, cost: float) -> bool:
    return cost <= _LITTLE * sum(rows.total_squares() for rows in design.responses)


def is_poor(design: Design, x: Array, cost: float) -> bool:
    if not leaves_little(design, cost * _LITTLE / _MUCH):
        return True
    assert design.integration
    level = SIGNIFICANCE if leaves_little(design, cost) else _SUSPICION
    return any(
        pattern_p_value(rows, design.integration.equations.time, misfit) < level
        for rows, misfit in zip(design.responses, misfits(design, x), strict=True)
    )
