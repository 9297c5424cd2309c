from collections.abc import Callable

from solvers_cy.core.function import Function
from solvers_cy.derivatives.checkpoint import Checkpoint
from solvers_cy.dynamics.branches import Branches

TAKE_BRANCH_AT_ADDRESS: int  # of double take_branch_at(Trace*, int site, int kind, double argument)

def timed_only_address(branches: Branches) -> int: ...
def is_beyond_switch(branches: Branches) -> bool: ...

class SwitchedFunction(Function):
    def __init__(
        self,
        base: Function,
        plain: Function,
        automatic: Function | None,
        branches: Branches,
        has_timed: bool,
        checkpoint: Checkpoint,
        quick_checkpoint: Checkpoint,
        fault: type[Exception],
        on_unsettled: Callable[[], None],
    ) -> None: ...
