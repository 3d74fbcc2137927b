"""Clades as people name them: by their samples."""

from __future__ import annotations

import difflib
import heapq
from collections.abc import Collection, Iterable, Sequence

from hdag_graphdb.analysis.recursion import LEAST, inside
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import digest
from hdag_graphdb.model.graph import UA, Graph, Node

SHOWN = 3
"""How many samples a clade's short name lists."""


def node_id(node: Node) -> str:
    """A node's identity as one string, the same in every DAG that has the same labelling."""
    return digest.to_hex(digest.total([digest.from_hex(node.label), node.subpartition]))


def parts(graph: Graph, node: int) -> list[int]:
    """One child for each clade of a node."""
    return [graph.edges[options[0]].child for options in graph.choices[node]]


def roots(graph: Graph) -> list[int]:
    """The children of the universal ancestor."""
    return [graph.edges[edge].child for edge in graph.choices[UA][0]]


def leaves_under(graph: Graph, node: int) -> list[int]:
    """The leaves of a node's clade."""
    found = []
    pending = [node]
    while pending:
        node = pending.pop()
        if graph.choices[node]:
            pending.extend(parts(graph, node))
        else:
            found.append(node)
    return found


def first_names(graph: Graph, keep: int = SHOWN) -> dict[str, list[str]]:
    """For each clade, the names of the leaves that come first in the alphabet."""
    names = {leaf.clade: [leaf.name] for leaf in graph.leaves}
    for index in range(len(graph.leaves), len(graph.nodes)):
        clade = graph.nodes[index].clade
        if clade not in names:
            below = [name for part in parts(graph, index) for name in names[graph.nodes[part].clade]]
            names[clade] = heapq.nsmallest(keep, below)
    return names


def short_name(names: Sequence[str], size: int) -> str:
    """A few of `size` leaves, as in `A, B, C +12`."""
    return ", ".join(names[:SHOWN]) + (f" +{size - SHOWN}" if size > SHOWN else "")


def leaf_index(graph: Graph) -> dict[str, int]:
    """The leaf of each name: the leaves' own, and those of the samples that only one leaf stands for."""
    index = {name: leaf for leaf, names in enumerate(graph.own_samples) for name in names}
    return index | {leaf.name: number for number, leaf in enumerate(graph.leaves)}


def find_leaves(graph: Graph, samples: Iterable[str]) -> list[int]:
    """The leaf of each sample. Raises HdagError for a name that is no leaf's, or several leaves'."""
    index = leaf_index(graph)
    samples = list(samples)
    unknown = [name for name in samples if name not in index]
    if not unknown:
        return [index[name] for name in samples]
    name = unknown[0]
    claims = [leaf.name for leaf in graph.leaves if name in leaf.samples]
    if claims:
        raise HdagError(
            f"The name {name!r} stands for {len(claims)} different sequences in this DAG. "
            f"Use a leaf's own name, such as {claims[0]!r}."
        )
    near = difflib.get_close_matches(str(name), index, n=3)
    more = f" (nor {len(unknown) - 1} more of those named)" if unknown[1:] else ""
    hint = f"Did you mean {' or '.join(map(repr, near))}?" if near else f"Its names are like {min(index)!r}."
    raise HdagError(f"The DAG has no sample {name!r}{more}. {hint}")


def clade_of(graph: Graph, leaves: Iterable[int]) -> str:
    """The digest of a set of leaves, or of the union of disjoint clades given by their nodes."""
    return digest.to_hex(digest.total(digest.from_hex(graph.nodes[leaf].clade) for leaf in set(leaves)))


def find_clade(graph: Graph, clade: str | Iterable[str]) -> set[int]:
    """The leaves of a clade given by its samples, by one sample, or by its digest."""
    names = [clade] if isinstance(clade, str) else list(clade)
    if not names:
        raise HdagError("A clade needs at least one sample.")
    if len(names) == 1:
        for index, node in enumerate(graph.nodes):
            if node.clade == names[0]:
                return set(leaves_under(graph, index))
    return set(find_leaves(graph, names))


def edges_having(graph: Graph, leaves: Collection[int]) -> list[bool]:
    """Marks edges so that a history has the clade exactly when all its edges are marked.

    The root must hold the clade, and each node that holds more must hand it whole to one child.
    """
    held = inside(graph, LEAST, [int(edge.child in leaves) for edge in graph.edges])
    for leaf in leaves:
        held[leaf] = 1
    whole = len(leaves)
    return [
        held[edge.child] == whole
        if edge.parent == UA
        else held[edge.child] in (0, whole)
        or held[edge.parent] < whole
        or graph.nodes[edge.parent].size == whole
        for edge in graph.edges
    ]


def edges_lacking(graph: Graph, leaves: Collection[int]) -> list[bool]:
    """Marks edges so that a history lacks the clade exactly when all its edges are marked."""
    clade = clade_of(graph, leaves)
    return [graph.nodes[edge.child].clade != clade for edge in graph.edges]


def edges_through(graph: Graph, target: str | Iterable[str]) -> list[bool]:
    """As `edges_having`, for a clade or for a node given by its id here or in the database."""
    names = [target] if isinstance(target, str) else list(target)
    if len(names) == 1 and names[0]:
        for index, node in enumerate(graph.nodes):
            if names[0] in (node.id, node_id(node)):
                having = edges_having(graph, set(leaves_under(graph, index)))
                return [
                    marked and (edge.child == index or graph.nodes[edge.child].clade != node.clade)
                    for marked, edge in zip(having, graph.edges, strict=True)
                ]
    return edges_having(graph, find_clade(graph, names))
