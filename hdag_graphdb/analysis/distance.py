"""Rooted Robinson-Foulds distance: how many clades of two or more leaves only one of two histories has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from hdag_graphdb.analysis.recursion import LEAST, MOST, inside, offers
from hdag_graphdb.analysis.support import ALL, NONE, Share, Support, to_float
from hdag_graphdb.model.graph import UA, Graph

Clades = Mapping[str, Share]
"""The share of a set of histories that has each clade of two or more leaves."""

_SWEEPS = 4


def inner_clades(support: Support) -> dict[str, Share]:
    """The `Clades` of a DAG."""
    return {node.clade: support.clades[node.clade] for node in support.graph.nodes if node.size > 1}


def mean_rf(ours: Clades, theirs: Clades) -> float:
    """The mean distance between a history of one set and a history of the other."""
    shared = sum((share * theirs[clade] for clade, share in ours.items() if clade in theirs), NONE)
    return to_float(sum(ours.values(), NONE) + sum(theirs.values(), NONE) - 2 * shared)


def summed_rf(graph: Graph, counts: Mapping[str, int], histories: int) -> list[int]:
    """Edge costs whose sum over a history is its summed distance to some `histories`.

    `counts` says how many of those have each clade of two or more leaves.
    """
    gains = {count: histories - 2 * count for count in {0, *counts.values()}}
    costs = []
    for edge in graph.edges:
        child = graph.nodes[edge.child]
        costs.append(gains[counts.get(child.clade, 0)] if child.size > 1 else 0)
    everything = sum(counts.values())
    for root in graph.choices[UA][0]:
        costs[root] += everything
    return costs


def rf_range(graph: Graph, clades: Iterable[str]) -> tuple[int, int]:
    """The distances from one tree's clades to the nearest and the farthest history."""
    costs = summed_rf(graph, dict.fromkeys(clades, 1), 1)
    return inside(graph, LEAST, costs)[UA], inside(graph, MOST, costs)[UA]


def diameter_bounds(support: Support) -> tuple[int, int]:
    """Bounds on the greatest distance between two histories.

    The lower is a distance that two histories have, found by stepping to the farthest history a few times.
    The upper is the triangle inequality about the clades of every history, of most, and of those visited.
    """
    graph = support.graph
    clades = inner_clades(support)

    def farthest(centre: Iterable[str]) -> tuple[int, list[str]]:
        costs = summed_rf(graph, dict.fromkeys(centre, 1), 1)
        reach = offers(graph, MOST, costs)
        picked = graph.pick(lambda options: max(options, key=reach.__getitem__))
        nodes = (graph.nodes[graph.edges[edge].child] for edge in picked)
        return reach[picked[0]], [node.clade for node in nodes if node.size > 1]

    certain = [clade for clade, share in clades.items() if share == ALL]
    if len(certain) == len(clades):
        return 0, 0
    radius, history = farthest(clade for clade, share in clades.items() if 2 * share > ALL)
    low, high = 0, min(2 * radius, 2 * farthest(certain)[0], len(clades) - len(certain))
    for _ in range(_SWEEPS):
        radius, history = farthest(history)
        if radius <= low:
            break
        low, high = radius, min(high, 2 * radius)
    return low, high
