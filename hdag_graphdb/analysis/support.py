"""Support: the share of the DAG's histories that have a node, an edge or a clade, and that of the inputs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

from flint import fmpq

from hdag_graphdb.analysis.recursion import COUNT, downward, inside
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph

Share = Any
"""An exact fraction, FLINT's `fmpq`. Reduced fractions stay short where counts run to thousands of digits."""

K = TypeVar("K", bound=Hashable)

ALL: Share = fmpq(1)
NONE: Share = fmpq(0)


class Support:
    """Exact shares of the histories, by index of node and edge and by digest of clade."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.below = inside(graph, COUNT)
        """The number of ways to finish a history below each node."""
        self.total = self.below[UA]
        self.edges: list[Share] = [NONE] * len(graph.edges)
        shares = [NONE] * len(graph.nodes) + [ALL]
        for node in downward(graph):
            for options in graph.choices[node]:
                children = [graph.edges[edge].child for edge in options]
                ways = sum(self.below[child] for child in children) if len(options) > 1 else 0
                for edge, child in zip(options, children, strict=True):
                    share = shares[node] * fmpq(self.below[child], ways) if ways else shares[node]
                    self.edges[edge] = share
                    shares[child] = share if shares[child] is NONE else shares[child] + share
        self.nodes: list[Share] = shares[:-1]
        self.clades = summed(zip((node.clade for node in graph.nodes), self.nodes, strict=True))
        self._histories: dict[tuple[int, int], int] = {}

    def histories(self, share: Share) -> int:
        """The number of histories that a share stands for."""
        key = int(share.p), int(share.q)
        if key not in self._histories:
            self._histories[key] = int((share * self.total).p)
        return self._histories[key]

    def of_inputs(self, weight: float) -> float | None:
        """The share of the input trees that have this summed weight; None without input trees."""
        whole = self.graph.inputs.weight
        if not whole:
            return None
        return 1.0 if math.isclose(weight, whole, rel_tol=1e-12) else weight / whole

    def clade_inputs(self, clade: str) -> float:
        """The summed weight of the input trees that had a clade."""
        tally = self.graph.tallies.get(clade)
        return tally.inputs if tally else 0

    def of_clade(self, clade: str, inputs: bool = False) -> float:
        """A clade's share of the histories, or of the input trees. It is 0 for one that the DAG lacks."""
        if inputs:
            require_inputs(self.graph)
            return self.of_inputs(self.clade_inputs(clade)) or 0.0
        return to_float(self.clades.get(clade, NONE))

    def log_of_clade(self, clade: str, inputs: bool = False) -> float:
        """The natural logarithm of `of_clade`, which does not underflow."""
        return log(self.of_clade(clade, inputs)) if inputs else log(self.clades[clade])


def summed(pairs: Iterable[tuple[K, Any]]) -> dict[K, Any]:
    """The sum of the values of each key."""
    sums: dict[K, Any] = {}
    for key, value in pairs:
        sums[key] = sums[key] + value if key in sums else value
    return sums


def to_float(share: Share) -> float:
    """The nearest float to a fraction of any size, except that only 0 and 1 give 0 and 1."""
    if share is ALL:
        return 1.0
    p, q = int(share.p), int(share.q)
    value = p / q
    return math.nextafter(value, 0.5) if value in (0, 1) and 0 < p < q else value


def log(share: Share | float) -> float:
    """The natural logarithm of an exact or a float share; minus infinity for 0."""
    if not share:
        return -math.inf
    if isinstance(share, int | float):
        return math.log(share)
    value = to_float(share)
    return math.log(value) if value > 1e-300 else math.log(int(share.p)) - math.log(int(share.q))


def require_inputs(graph: Graph) -> None:
    """Refuse a question about the input trees of a DAG that has none."""
    if not graph.inputs.weight:
        raise HdagError(
            "This DAG has no record of input trees: a file that holds a DAG adds none. "
            "Load the trees themselves, or ask about the DAG's histories instead."
        )


def holds_all_inputs(graph: Graph) -> bool:
    """Whether every input tree is still a history, with its counts: trim and collapse can remove some."""
    expected = [node.inputs for node in graph.nodes] + [graph.inputs.weight]
    return all(
        math.isclose(sum(graph.edges[edge].inputs for edge in options), weight)
        for weight, clades in zip(expected, graph.choices, strict=True)
        for options in clades
    )
