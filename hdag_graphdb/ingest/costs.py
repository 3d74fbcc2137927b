"""Cost matrices: what a change from one state to another costs."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hdag_graphdb.errors import HdagError

Costs = dict[tuple[str, str], float]

_LAYOUT = "Give a header of states, then for each state a row of its name and its costs."


def read_costs(source: str | Path | Mapping[Any, Any]) -> Costs:
    """The cost of each (old, new) that a matrix names. Any other change costs 1.

    A file is a table with the old states as rows. A mapping has keys `(old, new)`, or is nested by old and
    then new state. A cost given in one direction only holds for both.
    """
    if isinstance(source, Mapping):
        return _checked(_of_mapping(source))
    from hdag_graphdb.formats.files import open_input

    with open_input(source) as file:
        return _checked(_of_table(file.text()))


def nested(costs: Costs) -> dict[str, dict[str, float]]:
    """The matrix as a JSON value that `read_costs` accepts."""
    rows: dict[str, dict[str, float]] = {}
    for (old, new), cost in sorted(costs.items()):
        rows.setdefault(old, {})[new] = cost
    return rows


def _of_mapping(source: Mapping[Any, Any]) -> dict[tuple[str, str], Any]:
    entries = {}
    for key, value in source.items():
        if isinstance(value, Mapping):
            entries.update({(str(key), str(new)): cost for new, cost in value.items()})
        elif isinstance(key, tuple | str) and len(key) == 2:
            entries[str(key[0]), str(key[1])] = value
        else:
            raise HdagError(f"{key!r} is no key of a cost matrix. Use pairs such as ('A', 'G').")
    return entries


def _of_table(text: str) -> dict[tuple[str, str], Any]:
    lines = [line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    separator = r"[,\t]" if lines and re.search(r"\S[,\t]", lines[0]) else r"\s"
    rows = [[cell.strip(' "') for cell in re.split(separator, line) if cell.strip(' "')] for line in lines]
    if len(rows) < 3 or len({len(row) for row in rows[1:]}) > 1 or len(rows[1]) - len(rows[0]) not in (0, 1):
        raise HdagError(f"This is no cost matrix. {_LAYOUT}")
    header = rows[0][1 - len(rows[1]) :]
    if len(set(header)) < len(header) or sorted(header) != sorted(row[0] for row in rows[1:]):
        raise HdagError(f"The rows and columns of the cost matrix name different states. {_LAYOUT}")
    return {(row[0], new): cost for row in rows[1:] for new, cost in zip(header, row[1:], strict=True)}


def _checked(entries: Mapping[tuple[str, str], Any]) -> Costs:
    costs: Costs = {}
    for (old, new), given in entries.items():
        try:
            cost = 0.0 if old == new and given in ("-", ".") else float(given)
        except (TypeError, ValueError, OverflowError):
            cost = math.nan
        if not 0 <= cost < math.inf or (old == new and cost):
            raise HdagError(
                f"The cost from {old} to {new} is {given!r}. Use finite numbers from 0, and 0 for no change."
            )
        if old != new:
            costs[old, new] = int(cost) if cost.is_integer() else cost
    return {(new, old): cost for (old, new), cost in costs.items()} | costs
