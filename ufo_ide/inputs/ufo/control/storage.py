"""Which of the system's variables a program has, and their declarations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ufo_ide.diagnostics import Diagnostic, error
from ufo_ide.inputs.ufo.control.names import (
    CONSTANTS,
    LABEL_LENGTH,
    LABELS,
    OPTION_VARIABLES,
    RESULT_VARIABLES,
    SIZES,
)
from ufo_ide.inputs.ufo.control.scope import Scope
from ufo_ide.inputs.ufo.control.shape import APPROXIMATIONS, DYNAMICAL, Shape

_LONGEST_ARRAY = 2**31 - 1
_SPARE = 10_000_000  # an array that may go unused is never longer than this
_TYPES = ("REAL*8", "INTEGER", f"CHARACTER*{LABEL_LENGTH}")
_COUNTERS = ("M", "MA", "MC", "NEXT", "IERR", "IWR")
# COMMON blocks by what they hold, so that a driver repeats only what it needs.
_GROUPS = {
    "UFSIZE": " ".join(SIZES),
    "UFVARS": "X XL XU XN IX",
    "UFOBJF": "FF GF HF IH JH",
    "UFTRMA": "FA AF KA",
    "UFDATA": "GA HA AM AW AG IAG JAG",
    "UFCNSC": "FC CF KC",
    "UFDATC": "GC HC CL CU CG IC ICG JCG LCG",
    "UFRHSE": "FE WE YE EF EWF EYF KE",
    "UFDATE": "TA TAMAX YA GE DE DA DF EW EY AT AY TAMIN",
    "UFENTA": "UFAVAL IUFARO IUFACO IUFANO",
    "UFENTC": "UFCVAL IUFCRO IUFCCO IUFCNO",
    "UFNAME": " ".join(LABELS),
    "UFSTEP": "IUFMET",
}
_GROUP_OF = {name: group for group, names in _GROUPS.items() for name in names.split()}
_SWITCHES = {  # arrays that are only heeded with an option
    "IX": "KBF",
    "XL": "KBF",
    "XU": "KBF",
    "AM": "KBA",
    "AW": "NORMA",
    "XN": "NORMF",
}


def is_integer(name: str) -> bool:
    return "I" <= name[0] <= "N"


def _type_of(name: str) -> str:
    return _TYPES[2 if name in LABELS else is_integer(name)]


def _triangle(n: int) -> int:
    return n * (n + 1) // 2


class Storage:
    """Variables by name, with the length of an array or None for a scalar."""

    def __init__(self, shapes: Sequence[Shape], scope: Scope) -> None:
        self._scope = scope
        self._shapes = shapes
        self.lengths: dict[str, int | None] = {}
        self.aliases: dict[str, str] = {}
        self.warnings: list[Diagnostic] = []
        for shape in shapes:
            self._add_problem(shape)
        if len(shapes) > 1:
            self._need("IUFMET")
        for name in (*OPTION_VARIABLES, *_COUNTERS):
            self._offer_scalar(name)
        for name in RESULT_VARIABLES:
            if name in scope.plain and name not in scope.assigned and name not in scope.declared:
                self._offer_scalar(name)
        self.constants = {}  # those that the user's text leaves to the system
        for name, value in CONSTANTS.items():
            if name in scope.assigned or name in scope.declared:
                self._offer_scalar(name)
            elif name not in scope.subscripted and name not in scope.unit_names:
                self.constants[name] = value
        self._share_bounds("KBF", "XL", "XU")
        self._share_bounds("KBC", "CL", "CU")
        self._warn_of_unheeded_arrays()
        self._warn_of_missing_types()

    def __contains__(self, name: str) -> bool:
        return name in self.lengths

    def arrays(self) -> list[str]:
        return [name for name, length in self.lengths.items() if length is not None]

    def declarations(self, groups: Sequence[str] | None = None) -> Iterator[str]:
        """For the shared scope; or, of some COMMON blocks only, for a generated routine."""
        members: dict[str, list[str]] = {}
        for name in sorted(self.lengths, key=is_integer):  # reals first keeps them aligned
            members.setdefault(_GROUP_OF.get(name, "UFOPTS"), []).append(name)
        own = {} if groups else self._scope.declared
        for group in groups or [*_GROUPS, "UFOPTS"]:
            names = members.get(group, [])
            for type_ in _TYPES:
                typed = [
                    name if self.lengths[name] is None else f"{name}({self.lengths[name]})"
                    for name in names
                    if _type_of(name) == type_ and name not in own
                ]
                if typed:
                    yield f"{type_} {','.join(typed)}"
            if stored := [name for name in names if name not in self.aliases]:
                yield f"COMMON /{group}/ {','.join(stored)}"
        if not groups:
            yield from (f"EQUIVALENCE ({alias},{name})" for alias, name in self.aliases.items())
            if self.constants:
                yield f"REAL*8 {','.join(self.constants)}"
                yield f"PARAMETER ({','.join(f'{n}={v}' for n, v in self.constants.items())})"

    def _add_problem(self, shape: Shape) -> None:
        model, number = shape.model, shape.number
        n, n_terms, n_constraints, n_states = (number(name) for name in ("NF", "NA", "NC", "NE"))
        self._need(*SIZES)
        if n:
            self._need("FF", X=n, GF=n)
            self._offer(bool(number("KBF")), IX=n, XL=n, XU=n)
            self._offer(shape.options.get("EXTREM") == "G", XL=n, XU=n)
            self._offer(bool(number("NORMF")), XN=n)
            self._offer_new("XNAME", n)
            self._add_hessian(shape, n)
        if model in APPROXIMATIONS:
            self._need("KA", "FA", AF=n_terms)
            self._offer(bool(number("KBA")), AM=n_terms)
            self._offer(bool(number("NORMA")), AW=n_terms)
            self._offer_new("AT", n_terms)
            self._add_rows(shape, "A", n, n_terms)
        if n_constraints:
            self._need("KC", "FC", CF=n_constraints, IC=n_constraints)
            self._need(CL=n_constraints, CU=n_constraints)
            self._offer_new("CNAME", n_constraints)
            self._add_rows(shape, "C", n, n_constraints)
            if "UKMCI2" in self._scope.subscripted:
                self._need(LCG=1)
        if model in DYNAMICAL and n_states:
            self._add_dynamics(shape, n, n_states, n_terms)

    def _add_hessian(self, shape: Shape, n: int) -> None:
        computed = bool(shape.giving("H", "F")) or shape.model == "FQ"
        if shape.options.get("HESF") == "S":
            entries = shape.number("M") or min(_triangle(n), _SPARE)
            self._need(IH=n + 1, JH=entries)
            self._offer(computed, HF=entries)
        elif computed or _triangle(n) <= _SPARE:
            self._offer(computed, HF=_triangle(n))

    def _add_rows(self, shape: Shape, family: str, n: int, n_rows: int) -> None:
        """Derivatives and linear coefficients of the approximating functions or the constraints."""
        n_linear = shape.number(f"N{family}L")
        self._offer(bool(shape.giving("G", family)), **{f"G{family}": n})
        if shape.giving("H", family):
            self._need(**{f"H{family}": min(_triangle(n), _LONGEST_ARRAY)})
        entered = any(f"UKM{family}I{digit}" in self._scope.subscripted for digit in "12")
        matrix = f"{family}G"
        if shape.options.get(f"JAC{family}") == "S" or entered:
            entries = shape.number(f"M{family}") or min(n * n_rows, _SPARE)
            self._need(**{f"I{matrix}": n_rows + 1, f"J{matrix}": entries, matrix: entries})
            if entered:
                room = 2 * entries  # an entry may be given again
                self._need(f"IUF{family}NO", **{f"UF{family}VAL": room})
                self._need(**{f"IUF{family}RO": room, f"IUF{family}CO": room})
        else:
            whole = n * n_rows
            self._offer(n_linear > 0, **{matrix: whole if whole <= _SPARE else n * n_linear})

    def _add_dynamics(self, shape: Shape, n: int, n_states: int, n_points: int) -> None:
        self._need("KE", "FE", "TA", "TAMAX", YA=n_states, EF=n_states)
        self._offer_new("YNAME", n_states)
        if "TAMIN" in self._scope.assigned | self._scope.plain:
            self._offer_scalar("TAMIN")
        self._offer(bool(shape.giving("G", "E") + shape.giving("G", "Y")), GE=n)
        self._offer(bool(shape.giving("D", "E")), DE=n_states)
        if shape.number("MED") == 2:
            self._need(AT=n_points, AY=n_states * n_points)
        if shape.model == "DQ":
            self._need("WE", "YE", EWF=n_states, EYF=n_states, EW=n_states, EY=n_states)
        if shape.model == "DA":
            self._need(AT=n_points)
            self._offer(bool(shape.giving("D", "A")), DA=n_states)
        if shape.model == "DF":
            self._need("FA")
            self._offer(bool(shape.giving("G", "A")), GA=n)
            self._offer(bool(shape.giving("D", "A")), DA=n_states)
            self._offer(bool(shape.giving("D", "F")), DF=n_states)

    def _need(self, *scalars: str, **arrays: int) -> None:
        for name in (*scalars, *arrays):
            declared = self._scope.declared.get(name)
            if declared and (name in arrays or not self._may_share(name)):
                raise error(
                    f"{name} is one of the system's variables: leave it undeclared, "
                    "or give yours another name",
                    declared.place,
                )
        self.lengths |= dict.fromkeys(scalars)
        for name, length in arrays.items():
            if length > _LONGEST_ARRAY:
                raise error(
                    f"the array {name} would have {length:,} elements, which cannot fit in memory: "
                    "state the problem as a sparse one",
                    self._shapes[0].place,
                )
            self.lengths[name] = max(length, self.lengths.get(name) or 1)

    def _offer(self, needed: bool, **arrays: int) -> None:
        """Arrays that the problem needs, or that the text uses as the system's."""
        scope = self._scope
        for name, length in arrays.items():
            own = name in scope.declared or name in scope.assigned or name in scope.unit_names
            if needed or (not own and (name in scope.subscripted or name in scope.plain)):
                self._need(**{name: length})

    def _offer_new(self, name: str, length: int) -> None:
        """An array that 1994 lacked, which yields to any other valid use of its name."""
        scope = self._scope
        is_own = name in scope.declared or name in scope.unit_names or name in scope.functions
        is_given_texts = name in LABELS and name in scope.given_texts
        if not is_own and (name in scope.subscripted or is_given_texts):
            self._need(**{name: length})

    def _offer_scalar(self, name: str) -> None:
        scope = self._scope
        if name not in scope.subscripted and name not in scope.unit_names and self._may_share(name):
            self.lengths[name] = None

    def _may_share(self, name: str) -> bool:
        declared = self._scope.declared.get(name)
        types = ("INTEGER",) if is_integer(name) else ("REAL", "DOUBLEPRECISION")
        return declared is None or (declared.only_typed and declared.type in types)

    def _share_bounds(self, option: str, lower: str, upper: str) -> None:
        searches = lower == "XL" and any(s.options.get("EXTREM") == "G" for s in self._shapes)
        if self._sides(option) == 1 and not searches and lower in self:
            self.aliases[upper] = lower

    def _warn_of_unheeded_arrays(self) -> None:
        warned = set()
        for name, option in _SWITCHES.items():
            searches = name != "IX" and option == "KBF"
            heeded = any(
                shape.number(option) or (searches and shape.options.get("EXTREM") == "G")
                for shape in self._shapes
            )
            place = self._scope.subscripted.get(name)
            if place and name in self and not heeded and option not in warned:
                warned.add(option)
                message = f"the solver takes no notice of {name} unless ${option} is set"
                self.warnings.append(Diagnostic("warning", message, place))

    def _warn_of_missing_types(self) -> None:
        scope = self._scope
        named = {name for name in self.lengths if name in scope.subscripted or name in scope.plain}
        limits = sorted(named & {"XL", "XU"} & scope.subscripted.keys())
        searches = any(shape.options.get("EXTREM") == "G" for shape in self._shapes)
        if limits and "IX" not in named and not searches and self._sides("KBF"):
            message = f"{limits[0]} has no effect until IX is set: 1 lower bound, 2 upper, 3 both"
            self.warnings.append(Diagnostic("warning", message, scope.subscripted[limits[0]]))
        place = scope.subscripted.get("CU")
        if place and named & {"IC", "CL", "CU"} == {"CU"} and self._sides("KBC") == 2:
            message = "without IC, the lower bound CL=0 holds too; IC=2 means only an upper one"
            self.warnings.append(Diagnostic("warning", message, place))

    def _sides(self, option: str) -> int:
        return max(shape.number(option) for shape in self._shapes)
