"""What each routine reaches and calls, and which variables never get a value."""

from ufo_ide.language.diagnostics import suggestion
from ufo_ide.language.fortran import tree
from ufo_ide.language.fortran.findings import Findings
from ufo_ide.language.fortran.flow import LAST_USER_LABEL
from ufo_ide.language.fortran.scope import Scope
from ufo_ide.language.fortran.walk import successors

_BLOCKS_UNIT = "UFMAIN"  # its entries are the blocks of a problem
_SYSTEM_COMMON = "UF"  # the solver gives values to the blocks whose names start so


def trace_routines(scope: Scope, routines: list[tree.Routine], findings: Findings) -> None:
    """Sets the body, callees and weight of one unit's routines."""
    body = scope.unit.body
    labels = {each.number: at for at, each in enumerate(body) if isinstance(each, tree.Label)}
    starts = [labels[routine.start] for routine in routines]
    for routine, start, end in zip(routines, starts, [*starts[1:], len(body)], strict=True):
        routine.body = [body[at] for at in _reached(body, labels, start)]
        sources = dict.fromkeys(statement.source for statement in routine.body)
        routine.weight = sum(len(each.text) + scope.expanded.get(each, 0) for each in sources)
        named = (procedure for each in sources for procedure in scope.mentions.get(each, ()))
        routine.callees = list(dict.fromkeys(each.routine for each in named if each.routine))
        if scope.unit.name == _BLOCKS_UNIT and len(routines) > 1:
            _refuse_jumps_out(body[start:end], range(start, end), labels, findings)


def _reached(body: list[tree.Statement], labels: dict[int, int], start: int) -> list[int]:
    seen: set[int] = set()
    pending = [start]
    while pending:
        at, goes_on = pending.pop(), True
        while goes_on and at not in seen:
            seen.add(at)
            targets, goes_on = successors(body[at])
            if targets:
                pending += [labels[target] for target in targets]
            at += 1
    return sorted(seen)


def _refuse_jumps_out(
    block: list[tree.Statement], extent: range, labels: dict[int, int], findings: Findings
) -> None:
    for statement in block:
        if isinstance(statement, tree.Select) and statement.otherwise is None:
            continue  # an assigned GO TO lists every label that is assigned anywhere
        for target in successors(statement)[0]:
            if target <= LAST_USER_LABEL and labels[target] not in extent:
                message = f"the label {target} is in another block; a jump must stay in its own"
                findings.add(statement.source.error(message))


def mark_recursion(routines: list[tree.Routine]) -> None:
    """Marks at least one routine of each cycle of calls."""
    finished: set[tree.Routine] = set()
    for root in routines:
        path = {root: iter(root.callees)}
        while path:
            caller = next(reversed(path))
            callee = next(path[caller], None)
            if callee is None:
                finished.add(path.popitem()[0])
            elif callee in path:
                callee.may_recur = True
            elif callee not in finished:
                path[callee] = iter(callee.callees)


def warn_of_unset(scopes: list[Scope], findings: Findings) -> None:
    changed = _changed_through_calls(scopes)
    for scope in scopes:
        variables = scope.unit.variables.values()
        for variable in variables:
            if not (variable.first_read and variable.region and findings.takes_warnings):
                continue
            if not any(
                each.is_assigned
                or each in changed
                or (each.common or "").startswith(_SYSTEM_COMMON)
                for each in variable.region.variables
            ):
                source, at = variable.first_read
                others = (each.name for each in variables if each.is_assigned or each.common)
                hint = suggestion(variable.name, set(others) - {variable.name})
                message = f"{variable.name} is read but never set, so it is zero{hint}"
                findings.warn(message, source.place(at))


def _changed_through_calls(scopes: list[Scope]) -> set[tree.Variable]:
    """The variables that some routine may assign as a dummy argument."""
    actuals: dict[tree.Variable | None, set[tree.Variable]] = {}  # None: an unknown dummy
    for scope in scopes:
        for _, call in scope.calls:
            routine = call.procedure.routine
            if routine is None and not call.procedure.is_dummy:
                continue
            for index, argument in enumerate(call.arguments):
                base = argument.base if isinstance(argument, tree.Substring) else argument
                if isinstance(base, tree.Reference):
                    dummy = routine.dummies[index] if routine else None
                    if not isinstance(dummy, tree.Procedure):
                        actuals.setdefault(dummy, set()).add(base.variable)
    pending = [dummy for dummy in actuals if dummy is None or dummy.is_assigned]
    changed: set[tree.Variable] = set()
    while pending:
        fresh = actuals.get(pending.pop(), set()) - changed
        changed |= fresh
        pending += fresh
    return changed
