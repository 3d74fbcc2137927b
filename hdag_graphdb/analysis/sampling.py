"""Picking histories: at random, by index, or to cover the edges. Each comes as `Graph.pick` gives it."""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from hdag_graphdb.analysis.costs import Column, slacks
from hdag_graphdb.analysis.recursion import COUNT, LOG_SUM, MOST, inside, offers
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph


def uniform(graph: Graph, rng: random.Random, allowed: Sequence[bool] | None = None) -> Iterator[list[int]]:
    """Endless draws, exactly uniform over the histories that use only `allowed` edges."""
    counts = offers(graph, COUNT, [1] * len(graph.edges) if allowed is None else list(map(int, allowed)))
    if not any(counts[edge] for edge in graph.choices[UA][0]):
        raise HdagError("No history meets the conditions, so there is none to draw.")

    def choose(options: list[int]) -> int:
        bounds = list(accumulate(counts[edge] for edge in options))
        return options[bisect_right(bounds, rng.randrange(bounds[-1]))]

    return _endless(graph, choose)


def weighted(
    graph: Graph, rng: random.Random, logs: Sequence[float], allowed: Sequence[bool] | None = None
) -> Iterator[list[int]]:
    """As `uniform`, but each history in proportion to the exponential of its edges' summed `logs`."""
    if allowed is not None:
        logs = [log if ok else -math.inf for log, ok in zip(logs, allowed, strict=True)]
    masses = offers(graph, LOG_SUM, logs)
    if max(masses[edge] for edge in graph.choices[UA][0]) == -math.inf:
        raise HdagError("Every history that meets the conditions has probability 0. Draw uniformly instead.")

    def choose(options: list[int]) -> int:
        top = max(masses[edge] for edge in options)
        return rng.choices(options, [math.exp(masses[edge] - top) for edge in options])[0]

    return _endless(graph, choose)


def _endless(graph: Graph, choose: Callable[[list[int]], int]) -> Iterator[list[int]]:
    """As `Graph.pick` over and over, with the clades that offer no choice settled beforehand."""
    below: list[list[Any]] = [
        [options if len(options) > 1 else options[0] for options in reversed(clades)]
        for clades in graph.choices
    ]
    after = [below[edge.child] for edge in graph.edges]
    while True:
        picked, pending = [], list(below[UA])
        while pending:
            edge = pending.pop()
            if type(edge) is list:
                edge = choose(edge)
            picked.append(edge)
            pending += after[edge]
        yield picked


def input_logs(graph: Graph) -> list[float]:
    """The log of each edge's frequency among its alternatives in the inputs; even where they used none."""
    logs = [0.0] * len(graph.edges)
    for clades in graph.choices:
        for options in clades:
            seen = sum(graph.edges[edge].inputs for edge in options)
            for edge in options:
                share = graph.edges[edge].inputs / seen if seen else 1 / len(options)
                logs[edge] = math.log(share) if share else -math.inf
    return logs


def boltzmann_logs(graph: Graph, costs: Column, temperature: float) -> list[float]:
    """Logs that give a history the odds exp(-weight / temperature).

    They come from each edge's slack, which is exact where the weights themselves are too large for floats.
    """
    logs = []
    for slack in slacks(graph, costs):
        try:
            logs.append(-math.inf if slack is None else -slack / temperature)
        except OverflowError:
            logs.append(-math.inf)
    return logs


class Numbering:
    """The histories in a fixed order, from 0 to `count` - 1."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._counts = inside(graph, COUNT)
        self.count = self._counts[UA]

    def pick(self, index: int) -> list[int]:
        """The history of an index, which is read as one digit for each clade of a node."""
        graph, counts = self._graph, self._counts
        picked = []
        pending = [(graph.choices[UA][0], index)]
        while pending:
            options, index = pending.pop()
            for edge in options:
                child = graph.edges[edge].child
                if index < counts[child]:
                    break
                index -= counts[child]
            picked.append(edge)
            for options in reversed(graph.choices[child]):
                ways = sum(counts[graph.edges[option].child] for option in options)
                index, digit = divmod(index, ways) if ways > 1 else (index, 0)
                pending.append((options, digit))
        return picked


def cover(graph: Graph) -> Iterator[list[int]]:
    """Histories that together have every edge. Each has the most edges that those before it lack."""
    missing = [1] * len(graph.edges)
    while any(missing):
        gains = offers(graph, MOST, missing)
        picked = graph.pick(lambda options: max(options, key=gains.__getitem__))  # noqa: B023
        for edge in picked:
            missing[edge] = 0
        yield picked
