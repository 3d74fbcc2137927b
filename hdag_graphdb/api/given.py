"""A user's tree, or another DAG, set against a DAG's clades."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hdag_graphdb.analysis.clades import find_leaves, roots
from hdag_graphdb.analysis.compare import Match, includes, match
from hdag_graphdb.analysis.distance import rf_range
from hdag_graphdb.analysis.support import Share, Support, summed
from hdag_graphdb.analysis.tables import samples_of
from hdag_graphdb.api.given_tree import Misfit, read_tree
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.model.graph import Graph


def contains(graph: Graph, tree: Any) -> bool:
    """Whether a history has the tree's topology, and its labels too if it has labels of the DAG's kind."""
    try:
        given = read_tree(graph, tree, must_fit=True)
    except Misfit:
        return False
    if given.labelling.kind == graph.labelling.kind != "none":
        return includes(graph, given)
    matched = match(graph, given)
    clades = {matched.clades[node] for node in matched.branching}
    return _is_root(graph, matched.clades[-1]) and rf_range(graph, clades)[0] == 0


def match_tree(graph: Graph, given: Graph) -> Match:
    """The tree's clades in terms of the DAG's leaves. Raises HdagError for a sample that the DAG lacks."""
    matched = match(graph, given)
    if matched.strangers:
        find_leaves(graph, matched.strangers)
        raise HdagError(f"No leaf of the DAG has the tree's sequence of {_some(matched.strangers)}.")
    if matched.missing and not _is_root(graph, matched.clades[-1]):
        warn(f"The tree lacks {_some(matched.missing)}, so it has none of the DAG's clades above there.")
    return matched


def tree_clades(graph: Graph, tree: Any) -> set[str]:
    """The clades of two or more leaves of a tree."""
    matched = match_tree(graph, read_tree(graph, tree))
    return {matched.clades[node] for node in matched.branching}


def dag_clades(graph: Graph, other: Support) -> dict[str, Share]:
    """The support of another DAG's clades of two or more leaves, in terms of our leaves."""
    matched = match(graph, other.graph)
    if len(matched.missing) == len(graph.leaves):
        raise HdagError("The two DAGs have no sample in common, so their histories cannot be compared.")
    if matched.missing or matched.strangers:
        apart = _some(matched.missing + matched.strangers)
        warn(f"Only one of the DAGs has {apart}, so the clades that hold them count as different.")
    return summed((matched.clades[node], other.nodes[node]) for node in matched.branching)


def several_samples(graph: Graph, names: Sequence[str | None]) -> dict[int, list[str]]:
    """Of a tree's nodes, given by name, the leaves that stand for several samples."""
    samples = {leaf.name: samples_of(graph, index) for index, leaf in enumerate(graph.leaves)}
    return {node: samples[name] for node, name in enumerate(names) if name and len(samples[name]) > 1}


def _is_root(graph: Graph, clade: str) -> bool:
    return any(graph.nodes[root].clade == clade for root in roots(graph))


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f"the sample{'s' if names[1:] else ''} {', '.join(map(repr, names[:3]))}{more}"
