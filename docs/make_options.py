"""Writes docs/reference/options.md from the table of options: `python docs/make_options.py`."""

from pathlib import Path

from solvers.options import Option, Value, method, output, problem, special, termination
from solvers.options.declaration import spell

GROUPS = {
    "The problem": problem,
    "Termination": termination,
    "The method": method,
    "Sparse equalities, integration and global search": special,
    "Output": output,
}
INTRODUCTION = """\
# Options

Use this page to look up an option, which UFO calls a macrovariable. A `.UFO` file sets it as
`$MIT=200`, a formula sheet as `option MIT = 200`, and an AMPL model as `option mit 200;`. In Python
it is a keyword, and on the command line `--set` gives it for any input.
This example asks for Newton's method and a tighter tolerance:

```console
$ ufo samples rosenbrock
$ ufo run rosenbrock --set CLASS=MN --set TOLG=1e-9
...
converged ...
```

Where no default is shown, it follows from the problem or the method, and the O page shows the value
that was used. `docs/make_options.py` writes this page from the table in `solvers/options/`.
"""


def row(option: Option[Value]) -> str:
    values = "".join(f"<br>`{spell(value)}` {meaning}" for value, meaning in option.values.items())
    default = "" if option.default is None else f"`{spell(option.default)}`"
    return f"| `${option.name}` | {default} | {(option.help + values).replace('|', '&#124;')} |"


def page() -> str:
    lines = [INTRODUCTION]
    for title, module in GROUPS.items():
        options = [
            each
            for each in vars(module).values()
            if isinstance(each, Option) and f"`${each.name}` |" not in "".join(lines)
        ]
        lines += [f"## {title}\n", "| Option | Default | Meaning |", "| --- | --- | --- |"]
        lines += [*map(row, options), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    (Path(__file__).parent / "reference/options.md").write_text(page(), encoding="utf-8")
