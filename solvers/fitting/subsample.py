"""Fewer rows that give nearly the same fit."""

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.rows import Rows
from solvers.result import Array


def thinned(design: Design, size: int, least: int = 1) -> Design:
    """About `size` rows, spread evenly, with at least `least` of each group that has so many."""
    if design.n_rows <= size:
        return design
    rng = np.random.default_rng(0)
    share = size / design.n_rows
    return design.with_parts([_thinned(rows, share, least, rng) for rows in design.parts])


def _thinned(rows: Rows, share: float, least: int, rng: np.random.Generator) -> Rows:
    """One row from each stretch, at random, since a fixed stride would alias a periodic signal."""
    if rows.is_penalty:
        return rows
    bounds = rows.bounds().astype(np.intp)
    sizes = np.diff(bounds)
    counts = np.minimum(sizes, np.maximum(np.ceil(share * sizes), least)).astype(np.intp)
    ranks = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    size, count = sizes.repeat(counts), counts.repeat(counts)
    first, end = ranks * size // count, (ranks + 1) * size // count
    chosen = rows.take(bounds[:-1].repeat(counts) + rng.integers(first, end))
    return chosen.reweighted(np.sqrt(size / count))


def importance_sample(
    design: Design, size: int, misfits: list[Array], rng: np.random.Generator
) -> Design:
    """Half of the rows go where the misfit is, so that a narrow feature is not missed. Weights of
    the inverse probability keep the sum of squares unbiased."""
    parts = []
    for rows, misfit in zip(design.responses, misfits, strict=True):
        count = max(size * len(rows) // design.n_rows, min(len(rows), size // 8))
        squares = np.nan_to_num(misfit * misfit, posinf=0)
        shares = 0.5 / len(rows) + 0.5 * squares / max(squares.sum(), np.finfo(float).tiny)
        chances = np.minimum(count * shares / shares.sum(), 1)
        chosen = np.flatnonzero(rng.random(len(rows)) < chances)
        is_whole = count >= len(rows)
        parts.append(rows if is_whole else rows.take(chosen).reweighted(chances[chosen] ** -0.5))
    return design.with_parts(parts + [rows for rows in design.parts if rows.is_penalty])
