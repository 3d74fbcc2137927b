"""Where the histories disagree.

The clades that are in every history cut the DAG into regions. A region is one such clade's nodes, with the
nodes of the doubtful clades between it and the next such clades below.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from hdag_graphdb.analysis.clades import roots
from hdag_graphdb.analysis.support import ALL, Support, log, to_float
from hdag_graphdb.model.graph import UA

_LOG_2 = 0.6931471805599453


@dataclass
class Region:
    """Its `clade` is empty for the region of the roots, where they differ in their leaves."""

    clade: str
    tops: list[int] = field(default_factory=list)
    nodes: set[int] = field(default_factory=set)
    bits: float = 0
    """The entropy of the choices made here. Over all regions it sums to log2 of the number of histories."""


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
    for parent in range(UA, len(graph.nodes)):
        for options in graph.choices[parent]:
            if len(options) > 1:
                whole = ALL if parent == UA else support.nodes[parent]
                owners = {owner[graph.edges[edge].child] for edge in options}
                shares = (support.edges[edge] for edge in options)
                entropy = -sum(to_float(share) * log(share / whole) for share in shares) / _LOG_2
                bits[owners.pop() if len(owners) == 1 else ""] += entropy
    for clade, entropy in bits.items():
        found[clade].bits = entropy
    return sorted((found[clade] for clade in bits), key=lambda region: (-round(region.bits, 9), region.clade))
