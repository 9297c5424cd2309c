"""The options that a sheet may set."""

from solvers.options import TABLE, OptionError, Value
from ufo_ide.diagnostics import suggestion
from ufo_ide.inputs.algebraic.options import DESCRIPTIONS

REFUSED_OPTIONS = DESCRIPTIONS | {"TEST", "TRACE", "IDEB", "RDEB"}  # these concern Fortran blocks
SHEET_OPTIONS = {name: option for name, option in TABLE.items() if name not in REFUSED_OPTIONS}
MESH_OPTIONS = {name: TABLE[name] for name in ("MED", "NA")}  # which a simulation takes too


def option_value(name: str, given: object, simulates: bool = False) -> Value:
    """`name` is in capitals. Raises OptionError."""
    if name in SHEET_OPTIONS or (simulates and name in MESH_OPTIONS):
        return TABLE[name].parse(given)
    if name in TABLE:
        raise OptionError(name, f"{name} is for .UFO files: a sheet's statements give its problem")
    raise OptionError(name, f"{name} is not an option{suggestion(name, SHEET_OPTIONS)}")
