"""A weight as numbers, one *cost* per edge: integers, floats, or tuples of them in lexicographic order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

from hdag_graphdb.analysis.recursion import Semiring, downward, offers
from hdag_graphdb.errors import HdagError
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


# None stands for "no history", since infinity cannot be added to an integer of thousands of digits.
_LEAST_IF_ANY: Semiring[Any] = Semiring(
    0,
    lambda values: min((value for value in values if value is not None), default=None),
    lambda a, b: None if a is None or b is None else a + b,
    lambda values: None if None in values else sum(values),
)


def slacks(graph: Graph, costs: Column) -> Column:
    """By how much taking each edge exceeds the best choice for its clade; None where no finite history can.

    A history's weight is the least weight plus the sum of its edges' slacks.
    """
    if -math.inf in costs:
        raise HdagError(
            "The weight is infinite in the favoured direction on some edges. Make it finite there."
        )
    offered = offers(graph, _LEAST_IF_ANY, [None if cost == math.inf else cost for cost in costs])
    for clades in graph.choices:
        for options in clades:
            best = _LEAST_IF_ANY.total([offered[edge] for edge in options])
            for edge in options:
                if offered[edge] is not None:
                    offered[edge] -= best
    return offered


def _excess(graph: Graph, costs: Column) -> Column:
    """For each edge, by how much the best history through it exceeds the best of all."""
    slack = slacks(graph, costs)
    excess: Column = [None] * len(graph.edges)
    above: dict[int, Any] = {UA: 0}
    for node in downward(graph):
        if node in above:
            for edge in chain.from_iterable(graph.choices[node]):
                if slack[edge] is not None:
                    excess[edge] = extra = above[node] + slack[edge]
                    child = graph.edges[edge].child
                    above[child] = min(above.get(child, extra), extra)
    return excess
