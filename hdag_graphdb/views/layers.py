"""Placing the boxes of a small DAG in rows, so that its edges are short and seldom cross."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from statistics import fmean

_GAP = 18
_SWEEPS = 12


def arrange(
    rows: Sequence[Sequence[Hashable]],
    widths: Mapping[Hashable, float],
    links: Sequence[tuple[Hashable, Hashable]],
) -> dict[Hashable, float]:
    """The middle of each item, with the leftmost edge at 0. Links join items of neighbouring rows."""
    above: dict[Hashable, list[Hashable]] = {item: [] for item in widths}
    below: dict[Hashable, list[Hashable]] = {item: [] for item in widths}
    for upper, lower in links:
        above[lower].append(upper)
        below[upper].append(lower)
    x: dict[Hashable, float] = {}
    for row in rows:
        x |= _spread(dict.fromkeys(row, 0.0), widths)
    for sweep in range(_SWEEPS):
        neighbours = below if sweep % 2 == 0 else above
        for row in reversed(rows) if sweep % 2 == 0 else rows:
            row = sorted(row, key=x.__getitem__)
            x |= _spread({item: fmean([x[n] for n in neighbours[item]] or [x[item]]) for item in row}, widths)
    left = min(x[item] - widths[item] / 2 for item in x)
    return {item: middle - left for item, middle in x.items()}


def _spread(wishes: Mapping[Hashable, float], widths: Mapping[Hashable, float]) -> dict[Hashable, float]:
    """The places nearest to those wished for at which the items of a row do not overlap."""
    items = sorted(wishes, key=wishes.__getitem__)
    offsets, right = [], 0.0
    for item in items:
        offsets.append(right + widths[item] / 2)
        right += widths[item] + (_GAP if widths[item] else _GAP / 2)
    blocks: list[list[float]] = []
    for item, offset in zip(items, offsets, strict=True):
        blocks.append([wishes[item] - offset])
        while len(blocks) > 1 and fmean(blocks[-2]) > fmean(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    shifts = [fmean(block) for block in blocks for _ in block]
    return {item: shift + offset for item, shift, offset in zip(items, shifts, offsets, strict=True)}
