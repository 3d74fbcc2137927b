"""The one recursion: a node's value is the product over its clades of the sum over each clade's edges."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from hdag_graphdb.model.graph import UA, Graph

V = TypeVar("V")


@dataclass(frozen=True)
class Semiring(Generic[V]):
    """How values combine: `total` over alternatives, `times` and `product` over the parts of one history."""

    one: V
    total: Callable[[list[V]], V]
    times: Callable[[V, V], V]
    product: Callable[[list[V]], V]


def pairwise(times: Callable[[V, V], V], one: V) -> Callable[[list[V]], V]:
    """A product that multiplies factors of like size, which keeps a node with thousands of clades cheap."""

    def product(factors: list[V]) -> V:
        factors = [factor for factor in factors if factor is not one]
        while len(factors) > 1:
            odd = factors[-1:] if len(factors) % 2 else []
            factors = [*map(times, factors[::2], factors[1::2]), *odd]
        return factors[0] if factors else one

    return product


def log_sum(logs: list[float]) -> float:
    """The logarithm of the sum of numbers given by their logarithms."""
    top = max(logs)
    return top if math.isinf(top) else top + math.log(sum(math.exp(log - top) for log in logs))


COUNT: Semiring[int] = Semiring(1, sum, operator.mul, pairwise(operator.mul, 1))
LEAST: Semiring[Any] = Semiring(0, min, operator.add, sum)
MOST: Semiring[Any] = Semiring(0, max, operator.add, sum)
LOG_SUM: Semiring[float] = Semiring(0.0, log_sum, operator.add, sum)
POSSIBLE: Semiring[bool] = Semiring(True, any, operator.and_, all)


def inside(
    graph: Graph, ring: Semiring[V], along: Sequence[V] | None = None, *, forget: bool = False
) -> list[V]:
    """The value of what lies below each node; at index `UA`, that of the whole DAG.

    `along` has a value for each edge. With `forget`, a node's value is dropped after its last use, and only
    the whole DAG's is meaningful.
    """
    children = [edge.child for edge in graph.edges]
    last_use = _last_uses(graph) if forget else {}
    values = [ring.one] * (len(graph.nodes) + 1)
    total, times, choices = ring.total, ring.times, graph.choices
    for node in [*range(len(graph.leaves), len(graph.nodes)), UA]:
        factors = []
        for options in choices[node]:
            if len(options) == 1:
                below = values[children[options[0]]]
                factors.append(below if along is None else times(along[options[0]], below))
            elif along is None:
                factors.append(total([values[children[edge]] for edge in options]))
            else:
                factors.append(total([times(along[edge], values[children[edge]]) for edge in options]))
        values[node] = ring.product(factors)
        for child in last_use.get(node, ()):
            values[child] = ring.one
    return values


def offers(graph: Graph, ring: Semiring[V], along: Sequence[V]) -> list[V]:
    """For each edge, its own value times that of what lies below it."""
    values = inside(graph, ring, along)
    return [ring.times(own, values[edge.child]) for own, edge in zip(along, graph.edges, strict=True)]


def downward(graph: Graph) -> list[int]:
    """`UA`, then the inner nodes with parents before children."""
    return [UA, *range(len(graph.nodes) - 1, len(graph.leaves) - 1, -1)]


def _last_uses(graph: Graph) -> dict[int, list[int]]:
    last_parent = {edge.child: edge.parent for edge in graph.edges}
    last_parent.update({graph.edges[edge].child: UA for edge in graph.choices[UA][0]})
    uses: dict[int, list[int]] = {}
    for child, parent in last_parent.items():
        uses.setdefault(parent, []).append(child)
    return uses
