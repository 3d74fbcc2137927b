"""Two graphs side by side: their common edges, or their clades with the leaves matched by name."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from hdag_graphdb.analysis.clades import leaf_index, parts
from hdag_graphdb.analysis.recursion import POSSIBLE, inside
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import digest, mutation
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.restate import rebase


def common_edges(graph: Graph, other: Graph) -> list[bool]:
    """Marks the edges that the other also has. Raises HdagError if the two could not share a DAG."""
    theirs = set(_edge_keys(rebase(other, graph.labelling)))
    return [key in theirs for key in _edge_keys(graph)]


def has_history(graph: Graph, allowed: list[bool]) -> bool:
    """Whether some history uses only allowed edges."""
    return inside(graph, POSSIBLE, allowed)[UA]


def includes(graph: Graph, other: Graph) -> bool:
    """Whether each of the other's histories, labels and all, is one of the graph's."""
    try:
        return sum(common_edges(graph, other)) == len(other.edges)
    except HdagError:
        return False


def _edge_keys(graph: Graph) -> list[Hashable]:
    keys = [*(node.key for node in graph.nodes), None]
    return [(keys[edge.parent], keys[edge.child]) for edge in graph.edges]


@dataclass
class Match:
    """Another graph's nodes in terms of our leaves.

    Where one of our leaves stands for several of its leaves, one represents it and the rest drop out.
    """

    clades: list[str]
    """The digest of each of its nodes' clades."""
    branching: list[int]
    """Its nodes that still have two children or more."""
    strangers: list[str]
    """Its leaves that we lack."""
    missing: list[str]
    """Our leaves that it lacks."""


def match(graph: Graph, other: Graph) -> Match:
    """Match the other's leaves to ours: by sequence if both go by sequence, else by sample name."""
    found = _by_sequence(graph, other) or _by_name(graph, other)
    stands_for: dict[int, int] = {}
    for theirs, ours in found.items():
        if ours not in stands_for or other.nodes[theirs].name == graph.nodes[ours].name:
            stands_for[ours] = theirs
    strangers = [index for index in range(len(other.leaves)) if index not in found]
    clades = [digest.ZERO] * len(other.nodes)
    for ours, theirs in stands_for.items():
        clades[theirs] = digest.from_hex(graph.nodes[ours].clade)
    for theirs in strangers:
        clades[theirs] = digest.of_name(other.nodes[theirs].clade)
    branching = []
    for index in range(len(other.leaves), len(other.nodes)):
        below = [clades[part] for part in parts(other, index) if clades[part] != digest.ZERO]
        clades[index] = digest.total(below)
        if len(below) > 1:
            branching.append(index)
    return Match(
        clades=[digest.to_hex(clade) for clade in clades],
        branching=branching,
        strangers=sorted(other.nodes[index].name for index in strangers),
        missing=sorted(leaf.name for index, leaf in enumerate(graph.leaves) if index not in stands_for),
    )


def _by_name(graph: Graph, other: Graph) -> dict[int, int]:
    index = leaf_index(graph)
    found = {}
    for theirs, (leaf, samples) in enumerate(zip(other.leaves, other.own_samples, strict=True)):
        ours = next((index[name] for name in (leaf.name, *samples) if name in index), None)
        if ours is not None:
            found[theirs] = ours
    return found


def _by_sequence(graph: Graph, other: Graph) -> dict[int, int]:
    if not graph.labelling.leaves == other.labelling.leaves == "sequence":
        return {}
    try:
        labelling = graph.labelling.joined(other.labelling)
    except HdagError:
        return {}
    offset = labelling.offset(other.labelling)
    index = {leaf.state: number for number, leaf in enumerate(graph.leaves)}
    states = (
        labelling.apply(offset, mutation.split(leaf.state)) if offset else leaf.state for leaf in other.leaves
    )
    return {theirs: index[state] for theirs, state in enumerate(states) if state in index}
