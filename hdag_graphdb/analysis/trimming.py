"""Edge costs in a form that the server's 64 bits can trim by."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from hdag_graphdb.analysis.costs import Column, has_floats, near_best, rows
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import Graph


def for_server(
    graph: Graph, columns: Sequence[Column], within: float, tolerance: float
) -> tuple[list[Any], float, float]:
    """(costs, within, tolerance) that select the same edges.

    Costs whose sums could overflow or lose digits become clipped slacks: 0 on each edge of a history that is
    near enough the best, and 1 on the rest.
    """
    floats = any(map(has_floats, columns))
    exact_below = 2**53 if floats or not float(min(within, 2**62)).is_integer() else 2**62
    room = [math.inf if has_floats(column) else exact_below for column in columns]
    if within < exact_below and all(sum(map(abs, c)) < most for c, most in zip(columns, room, strict=True)):
        return rows(columns), within, tolerance if floats else 0
    near = near_best(graph, columns, within, tolerance)
    if not any(near):
        raise HdagError("Every history has an infinite weight, so none is best. Choose another --weight.")
    return [int(not mark) for mark in near], 0, 0
