"""The one table of options. Importing it loads neither NumPy nor a solver."""

from solvers.options import method, output, problem, special, termination
from solvers.options.declaration import Option, OptionError, Value
from solvers.options.selection import Options

TABLE: dict[str, Option[Value]] = {
    option.name: option
    for group in (problem, termination, method, special, output)
    for option in vars(group).values()
    if isinstance(option, Option)
}

__all__ = ["TABLE", "Option", "OptionError", "Options", "Value"]
