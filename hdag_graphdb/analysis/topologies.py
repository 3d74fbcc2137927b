"""The number of distinct topologies among a DAG's histories."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from hdag_graphdb.analysis.clades import roots
from hdag_graphdb.analysis.stats import count
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.restate import unlabelled

Realisers = dict[int, int]
"""The topologies of one clade, counted by the set of nodes that can stand on top of them, as a bit mask."""


def topologies(graph: Graph, limit: int) -> tuple[int, bool]:
    """(count, True), or (an upper bound, False) if telling topologies apart takes over `limit` steps."""
    exact = count(graph) if graph.labelling.kind == "none" else _exact(graph, limit)
    if exact is None:
        return min(count(graph), count(unlabelled(graph))), False
    return exact, True


def _exact(graph: Graph, limit: int) -> int | None:
    bits = [1] * len(graph.nodes)
    by_clade: dict[str, Realisers] = {leaf.clade: {1: 1} for leaf in graph.leaves}

    def reaching(nodes: Sequence[int], part: int) -> Realisers:
        """The topologies of one child clade, by which of the nodes have an edge to a node on top of them."""
        children = [[graph.edges[edge].child for edge in graph.choices[node][part]] for node in nodes]
        masks = [sum(bits[child] for child in options) for options in children]
        found: Realisers = Counter()
        for tops, number in by_clade[graph.nodes[children[0][0]].clade].items():
            found[sum(bits[node] for node, mask in zip(nodes, masks, strict=True) if mask & tops)] += number
        return found

    inner = range(len(graph.leaves), len(graph.nodes))
    for clade, members in groupby(inner, key=lambda node: graph.nodes[node].clade):
        splits: dict[tuple[int, int], list[int]] = {}
        for place, node in enumerate(members):
            bits[node] = 1 << place
            splits.setdefault(graph.nodes[node].subpartition, []).append(node)
        by_clade[clade] = {}
        for nodes in splits.values():
            so_far = {sum(bits[node] for node in nodes): 1}
            for part in range(len(graph.choices[nodes[0]])):
                below = reaching(nodes, part)
                limit -= len(so_far) * len(below) - 1
                if limit < 0:
                    return None
                joined: Realisers = Counter()
                for ours, m in so_far.items():
                    for theirs, n in below.items():
                        if ours & theirs:
                            joined[ours & theirs] += m * n
                so_far = joined
            by_clade[clade].update(so_far)
    tops: Counter[str] = Counter()
    for root in roots(graph):
        tops[graph.nodes[root].clade] += bits[root]
    return sum(n for clade, mask in tops.items() for nodes, n in by_clade[clade].items() if nodes & mask)
