"""Importing this module tells Pyomo where `ufo` is, even if it is not on the PATH.

It serves `SolverFactory("ufo")` and `SolverFactory("asl:ufo")`. Pyomo has no entry point by which
a solver could announce itself.
"""

import shutil
import signal
import sysconfig
import threading
from typing import Any

from pyomo.common import Executable
from pyomo.opt import SolverFactory
from pyomo.solvers.plugins.solvers.ASL import ASL

__all__: list[str] = []


class _Ufo(ASL):  # type: ignore[misc]
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "ufo"} | keywords)
        self.options.solver = "ufo"
        self._capabilities.sos1 = self._capabilities.sos2 = False

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        """At its `timelimit` Pyomo would kill the solver, and lose the best point."""
        command = super().create_command_line(executable, problem_files)
        if self._timelimit:
            command.cmd.append(f"timelimit={self._timelimit}")
        self._timelimit: float | None = None
        return command

    def process_output(self, rc: int) -> Any:
        """Pyomo's reader of `.sol` files escapes each colon of the message."""
        results = super().process_output(rc)
        if isinstance(message := results.solver.message, str):
            results.solver.message = message.replace("\\x3a", ":")
        return results

    def _execute_command(self, command: Any) -> Any:
        """The first Ctrl-C is left to the solver, which gets it too and returns its best point."""
        handler = signal.getsignal(signal.SIGINT)
        if not callable(handler) or threading.current_thread() is not threading.main_thread():
            return super()._execute_command(command)
        signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, handler))
        try:
            return super()._execute_command(command)
        finally:
            signal.signal(signal.SIGINT, handler)


def _register() -> None:
    """The command that was installed with this package comes before any on the PATH."""
    for scheme in (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")):
        if command := shutil.which("ufo", path=sysconfig.get_path("scripts", scheme)):
            Executable("ufo").set_path(command)
            break
    SolverFactory.register("ufo", doc="The solvers of UFO IDE")(_Ufo)


_register()
