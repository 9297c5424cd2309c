"""Builds an integrator from the options."""

from __future__ import annotations

import math
from collections.abc import Sequence

from solvers.dynamics import tableaus
from solvers.dynamics.sliding import find_sliding
from solvers.options import OptionError, Options, special
from solvers.options.problem import STORED_SOLUTION
from solvers.result import Note, Occurrence, Trajectory
from solvers.run import require_memory
from solvers_cy.core.function import Function
from solvers_cy.dynamics.algebraic_states import AlgebraicStates
from solvers_cy.dynamics.branches import Branches
from solvers_cy.dynamics.equations import Adjoint, Equations, Integrand, equations_of
from solvers_cy.dynamics.events import Events
from solvers_cy.dynamics.explicit import RungeKutta
from solvers_cy.dynamics.extrapolation import Extrapolation
from solvers_cy.dynamics.hybrid import Hybrid
from solvers_cy.dynamics.integrator import Integrator
from solvers_cy.dynamics.interfaces import Stepper, System
from solvers_cy.dynamics.radau import Radau
from solvers_cy.dynamics.recorder import Recorder
from solvers_cy.dynamics.rosenbrock import Rosenbrock
from solvers_cy.dynamics.state_sizes import StateSizes
from solvers_cy.dynamics.switched import Switched
from solvers_cy.dynamics.switching import Switching

FINEST_TOLERANCE = 2e-15  # below it, rounding errors are all that the estimates see
STIFF_METHOD = "RD5"
_IMPLICIT_METHODS = (STIFF_METHOD, "RS4")

# The curve for pictures has more points than a plot can show, unless they would take over 16 MB.
_MIN_CURVE_POINTS, _MAX_CURVE_POINTS = 50, 20_000
_MAX_CURVE_NUMBERS = 2_000_000
_MESH_COPIES = 3.0  # while it is recorded, and twice on its way into the result


class IntegrationSettings:
    """The options of integration. `n_points` is the size of an equally spaced mesh.

    It is None if no solution will be stored.
    """

    def __init__(
        self,
        options: Options,
        n_points: int | None,
        events: Events | None = None,
        algebraic: Sequence[int] = (),
    ) -> None:
        self._events, self._algebraic = events, algebraic
        self.method = options.get(special.INTEGRATOR, STIFF_METHOD if algebraic else "DP8")
        self.is_named = options.given(special.INTEGRATOR) is not None
        self.notes: list[Note] = []
        self._relative = options[special.RELATIVE_TOLERANCE]
        self._absolute = options[special.ABSOLUTE_TOLERANCE]
        self._follows_sizes = self._relative > 0 and not options.is_set(special.ABSOLUTE_TOLERANCE)
        self._longest_step = options.if_given(special.LONGEST_STEP, math.nan)
        self._stored = 0 if n_points is None else options[STORED_SOLUTION]
        self._n_points = n_points or 0
        if algebraic and self.method not in _IMPLICIT_METHODS:
            message = f"{self.method} cannot integrate algebraic equations: use RD5 or RS4"
            raise OptionError("SOLVER", message)
        if self._longest_step == 0:
            raise OptionError("MAXSTEP", "the longest step, $MAXSTEP, must be positive")
        if self._relative == self._absolute == 0:
            raise OptionError("TOLR", "$TOLR and $TOLA cannot both be zero")
        if 0 < self._relative < FINEST_TOLERANCE:
            message = f"$TOLR is finer than the arithmetic allows; {FINEST_TOLERANCE:g} is used"
            self.notes.append(Note("warning", message, "TOLR"))
        if self._stored == 2 and self._n_points < 2:
            raise OptionError("NA", "$MED=2 needs the number of mesh points in $NA, at least 2")

    def tolerance(self, value: float) -> float:
        return self._absolute + self._relative * abs(value)

    def equations(
        self, function: Function, n_states: int, integrand: Integrand, branches: Branches | None
    ) -> Equations:
        if branches is not None:
            function = Switched(function, branches, n_states)
        relative = max(self._relative, FINEST_TOLERANCE)
        self._equations = equations_of(function, n_states, integrand, relative, self._absolute)
        self._equations.set_algebraic(self._algebraic)
        return self._equations

    def integrator(self, system: System, max_steps: int) -> Integrator:
        """The system is the last `equations`, or their sensitivities or their adjoint."""
        integrator = Integrator(
            _stepper(self.method, system),
            None if self.is_named or self._algebraic else lambda: _stepper(STIFF_METHOD, system),
        )
        integrator.max_steps = max_steps
        if self._longest_step > 0:
            integrator.longest_step = self._longest_step
        if isinstance(system, Adjoint):
            return integrator
        algebraic = AlgebraicStates(self._equations) if self._algebraic else None
        if self._follows_sizes:
            integrator.sizes = StateSizes(system, self._absolute, algebraic)
        switching = None
        if isinstance(self._equations.function, Switched):
            switching = Switching(self._equations, find_sliding, self._events is None)
        if switching or self._events or algebraic:
            integrator.transitions = Hybrid(system, switching, self._events, algebraic)
        return integrator

    def recorder(self, n_states: int, interval: tuple[float, float]) -> Recorder:
        n_intervals = (1, 0, self._n_points - 1)[self._stored]
        n_numbers = _MESH_COPIES * (n_intervals + 1) * (n_states + 1)
        require_memory(n_numbers, "the mesh", "lower $NA", "NA")
        max_points = min(max(_MAX_CURVE_NUMBERS // n_states, _MIN_CURVE_POINTS), _MAX_CURVE_POINTS)
        return Recorder(n_states, interval, n_intervals, max_points)

    def stiffness_note(self, has_switched: bool, when: str) -> Note:
        if has_switched:
            message = f"the system turned out stiff {when}, and {STIFF_METHOD} took over"
            return Note("note", message)
        message = f"the system is stiff {when}, which keeps the steps of {self.method} short"
        if self.is_named:
            message += f": $SOLVER='{STIFF_METHOD}' would be much faster"
        return Note("warning", message, "SOLVER")


def _stepper(method: str, system: System) -> Stepper:
    if method == "DP5":
        return RungeKutta(system, tableaus.dormand_prince_5())
    if method == "DP8":
        return RungeKutta(system, tableaus.dormand_prince_8())
    if method == "EX1":
        return Extrapolation(system)
    if method == "RS4":
        return Rosenbrock(system, tableaus.rosenbrock())
    return Radau(system, tableaus.radau())


def trajectory_of(recorder: Recorder) -> Trajectory:
    mesh, curve = recorder.rows()
    events = [Occurrence(time, int(line)) for time, line in recorder.event_rows().tolist()]
    return Trajectory(mesh[:, 0].copy(), mesh[:, 1:].copy(), curve[:, 0], curve[:, 1:], events)
