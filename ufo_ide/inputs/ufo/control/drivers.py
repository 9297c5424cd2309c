"""Generated routines: the loops over indexed blocks, and the entry of sparse matrices."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ufo_ide.inputs.ufo.control.listing import Listing
from ufo_ide.inputs.ufo.control.shape import APPROXIMATIONS, DYNAMICAL, Shape
from ufo_ide.inputs.ufo.control.storage import Storage

Body = Callable[[Shape], list[str]]


def by_method(variants: Sequence[object]) -> list[tuple[str, int]]:
    """For each distinct variant, the IF or ELSE that selects it, and its first method's index."""
    users: dict[int, list[int]] = {}
    for index, variant in enumerate(variants):
        users.setdefault(variants.index(variant), []).append(index + 1)
    if len(users) == 1:
        return [("", 0)]
    return [
        (
            f"{'ELSE ' * (first > 0)}IF ({'.OR.'.join(f'IUFMET.EQ.{k}' for k in methods)}) THEN",
            first,
        )
        for first, methods in users.items()
    ]


def write_drivers(listing: Listing, shapes: Sequence[Shape], storage: Storage) -> None:
    routines: list[tuple[str, str, Body, str]] = [
        ("UFVALS", "All values at X, in rising order", _values, "UFTRMA UFCNSC"),
        ("UFRATE", "The right-hand sides at YA and TA", _rates, "UFTRMA UFRHSE"),
        ("UFINIT", "The initial state", _initial_state, "UFRHSE"),
        ("UFTERM", "The objective's part at one time", _part_at_a_time, ""),
    ]
    for name, purpose, body, groups in routines:
        bodies = [body(shape) for shape in shapes]
        if not any(bodies):
            continue
        listing.heading(purpose)
        listing.code(f"SUBROUTINE {name}")
        listing.code(*storage.declarations(["UFSIZE", "UFSTEP", *groups.split()]))
        branches = by_method(bodies)
        for opening, index in branches:
            listing.code(*filter(None, [opening, *bodies[index]]))
        listing.code(*["END IF"] * (len(branches) > 1), "END")


def _sweep(
    block: str | None, index: str, first: str, last: str, *results: str, presets: Sequence[str] = ()
) -> list[str]:
    """The block may change its index, so the loop counts on its own."""
    if block is None:
        return []
    body = (f"{index}=K", *presets, f"CALL {block}", *results)
    return [f"DO K={first},{last}", *(f"  {each}" for each in body), "END DO"]


def _values(shape: Shape) -> list[str]:
    code = []
    if shape.model == "FF":
        code = [f"CALL {shape.value_block('F')}"]
    elif shape.model in APPROXIMATIONS and shape.model != "DA":
        code = _sweep(shape.value_block("A"), "KA", "NAL+1", "NA", "AF(K)=FA")
    if "C" in shape.families:
        code += _sweep(shape.value_block("C"), "KC", "NCL+1", "NC", "CF(K)=FC")
    return code


def _rates(shape: Shape) -> list[str]:
    if shape.model not in DYNAMICAL:
        return []
    presets = ("WE=1.0D0", "YE=0.0D0") if shape.model == "DQ" else ()
    squares = ("EWF(K)=WE", "EYF(K)=YE") if shape.model == "DQ" else ()
    code = _sweep(shape.value_block("E"), "KE", "1", "NE", "EF(K)=FE", *squares, presets=presets)
    if shape.model == "DF":
        integrand = shape.value_block("A")
        code.append(f"CALL {integrand}" if integrand else "FA=0.0D0")
    return code


def _initial_state(shape: Shape) -> list[str]:
    block = shape.value_block("Y") if shape.model in DYNAMICAL else None
    return _sweep(block, "KE", "1", "NE", "EF(K)=FE")


def _part_at_a_time(shape: Shape) -> list[str]:
    """The terminal part, or one term of a fit."""
    family = {"DF": "F", "DA": "A"}.get(shape.model)
    block = shape.value_block(family) if family else None
    return [f"CALL {block}"] if block else []


def write_entry_routine(listing: Listing, name: str, storage: Storage) -> None:
    """UKMAI1, UKMCI1 or UKMCI2. They only collect entries, which UFSOLV then puts in order."""
    family = name[3]
    count, room = f"IUF{family}NO", storage.lengths[f"UF{family}VAL"]
    spare = ",LINKS" if name == "UKMCI2" else ""
    listing.heading("One entry of a sparse matrix; UFSOLV sorts them")
    listing.code(
        f"SUBROUTINE {name}(K,I,VALUE,ISTART,JCOLS,ENTRS{spare})",
        f"INTEGER K,I,ISTART(*),JCOLS(*){spare and spare + '(*)'}",
        "REAL*8 VALUE,ENTRS(*)",
        *storage.declarations([f"UFENT{family}"]),
        f"IF ({count}.GE.{room}) CALL UFFAIL('{name} was given more than $M{family} entries')",
        f"{count}={count}+1",
        f"IUF{family}RO({count})=K",
        f"IUF{family}CO({count})=I",
        f"UF{family}VAL({count})=VALUE",
        "END",
    )
