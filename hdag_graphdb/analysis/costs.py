"""A weight as numbers, one *cost* per edge: integers, floats, or tuples of them in lexicographic order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from hdag_graphdb.analysis.recursion import LEAST, Semiring, downward, inside, offers
from hdag_graphdb.model.graph import UA, Graph

TOLERANCE = 1e-9
"""Sums of floats that differ by no more than this are equal."""

Column = list[Any]
"""One number for each edge: all integers, or all floats."""


def has_floats(column: Column) -> bool:
    """Whether a column is one of floats."""
    return isinstance(column[0], float)


def rows(columns: Sequence[Column]) -> list[Any]:
    """One cost for each edge: a number, or a tuple where there are several columns."""
    return columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))


def best_history(graph: Graph, columns: Sequence[Column]) -> list[int]:
    """One history of least weight. Where all are infinite in a column, it has the fewest infinite edges."""
    finite: list[Column] = []
    for column in columns:
        if math.inf in column:
            finite.append([int(cost == math.inf) for cost in column])
            column = [0.0 if cost == math.inf else cost for cost in column]
        finite.append(column)
    allowed = near_best(graph, finite)
    return graph.pick(lambda options: next(edge for edge in options if allowed[edge]))


def near_best(
    graph: Graph, columns: Sequence[Column], within: float = 0, tolerance: float = TOLERANCE
) -> list[bool]:
    """Marks the edges of the histories that are best in each column in turn, or `within` it in the last."""
    allowed = [True] * len(graph.edges)
    for number, column in enumerate(columns, 1):
        margin = within if number == len(columns) else 0
        if has_floats(column):
            margin += tolerance
        excess = _excess(graph, [cost if ok else None for cost, ok in zip(column, allowed, strict=True)])
        allowed = [extra is not None and extra <= margin for extra in excess]
    return allowed


def least(graph: Graph, column: Column) -> Any:
    """The least weight of any history."""
    return inside(graph, LEAST, column)[UA]


# None stands for "no history", since infinity cannot be added to an integer of thousands of digits.
_LEAST_IF_ANY: Semiring[Any] = Semiring(
    0,
    lambda values: min((value for value in values if value is not None), default=None),
    lambda a, b: None if a is None or b is None else a + b,
    lambda values: None if None in values else sum(values),
)


def _excess(graph: Graph, costs: Column) -> Column:
    """For each edge, by how much the best history through it exceeds the best of all."""
    offered = offers(graph, _LEAST_IF_ANY, [None if cost == math.inf else cost for cost in costs])
    excess: Column = [None] * len(graph.edges)
    above: dict[int, Any] = {UA: 0}
    for node in downward(graph):
        if node not in above:
            continue
        for options in graph.choices[node]:
            live = [edge for edge in options if offered[edge] is not None]
            best = min((offered[edge] for edge in live), default=0)
            for edge in live:
                excess[edge] = extra = above[node] + (offered[edge] - best)
                child = graph.edges[edge].child
                above[child] = min(above.get(child, extra), extra)
    return excess
