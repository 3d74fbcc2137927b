"""Where the histories disagree.

The clades that are in every history cut the DAG into regions. A region is one such clade's nodes, with the
nodes of the doubtful clades between it and the next such clades below.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field

from hdag_graphdb.analysis.clades import roots
from hdag_graphdb.analysis.support import ALL, Share, Support, log, to_float
from hdag_graphdb.model.graph import UA


@dataclass
class Region:
    """Its `clade` is empty for the region of the roots, where they differ in their leaves."""

    clade: str
    tops: list[int] = field(default_factory=list)
    nodes: set[int] = field(default_factory=set)
    bits: float = 0
    """The entropy of the set of nodes that a history has here."""


def regions(support: Support) -> list[Region]:
    """The regions in which there is a choice, those with most first."""
    graph = support.graph
    found: dict[str, Region] = {"": Region("", tops=roots(graph))}
    owner = [""] * (len(graph.nodes) + 1)
    for index in reversed(range(len(graph.leaves), len(graph.nodes))):
        clade = graph.nodes[index].clade
        if support.clades[clade] == ALL:
            owner[index] = clade
            found.setdefault(clade, Region(clade)).tops.append(index)
        found[owner[index]].nodes.add(index)
        for options in graph.choices[index]:
            for edge in options:
                owner[graph.edges[edge].child] = owner[index]
    bits: dict[str, float] = defaultdict(float)
    for clade, region in found.items():
        if clade and len(region.tops) > 1:
            bits[clade] = _entropy([support.nodes[top] for top in region.tops], ALL)
    for parent in range(UA, len(graph.nodes)):
        for options in graph.choices[parent]:
            below = {graph.nodes[graph.edges[edge].child].clade for edge in options}
            # The choice of a certain clade's node belongs to that clade's region, and is counted above.
            if len(options) > 1 and not (len(below) == 1 and below <= found.keys()):
                whole = ALL if parent == UA else support.nodes[parent]
                bits[owner[parent]] += _entropy([support.edges[edge] for edge in options], whole)
    for clade, entropy in bits.items():
        found[clade].bits = entropy
    return sorted((found[clade] for clade in bits), key=lambda region: (-round(region.bits, 9), region.clade))


def _entropy(shares: list[Share], whole: Share) -> float:
    """That of a choice in bits, times the share of the histories that face it."""
    return -sum(to_float(share) * log(share / whole) for share in shares) / math.log(2)
