"""A tree that a user brings to a question about a DAG: a History, a file, Newick text or a tree object."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from os import PathLike
from typing import Any

from hdag_graphdb.analysis.clades import find_leaves, roots
from hdag_graphdb.analysis.compare import Match, includes, match
from hdag_graphdb.analysis.distance import rf_range
from hdag_graphdb.analysis.stats import is_one_tree
from hdag_graphdb.analysis.support import Share, Support, summed
from hdag_graphdb.analysis.tables import samples_of
from hdag_graphdb.api.history import History
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.model.assemble import Draft, add_draft
from hdag_graphdb.model.graph import Graph, Tally
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.model.union import Union


def read_tree(graph: Graph, tree: Any, must_fit: bool = False) -> Graph:
    """The graph of one tree, rooted as the DAG's inputs were.

    It keeps labels of the DAG's kind. If they contradict the DAG's leaves it drops them, or with `must_fit`
    raises `Misfit`.
    """
    if isinstance(tree, History):
        return _of_history(tree)
    from hdag_graphdb.ingest.read import read_graph

    item, place = _only_item(tree)
    given = None
    if _has_labels(item, graph.labelling):
        options = {key: value for key, value in graph.options.items() if key not in ("resolve", "burnin")}
        try:
            given = read_graph([item], None, Existing(graph.labelling, options, [], lambda: graph.leaves))
        except HdagError as error:
            if must_fit:
                raise Misfit from error
    if given is None:
        outgroup = _outgroup(graph, item)
        if isinstance(item, Tree) and outgroup is None:
            if item.rooted is False and not graph.options.keys() & {"outgroup", "rooted_at"}:
                warn("The tree is marked as unrooted, but the DAG's are rooted. It is taken as written.")
            item = replace(item, rooted=True)
        try:
            given = read_graph([item], ReadOptions(label="none", outgroup=outgroup))
        except HdagError as error:
            cause = str(error).removeprefix("input 1: ").partition(" Give --outgroup")[0]
            if must_fit and outgroup and outgroup not in getattr(item, "names", [outgroup]):
                raise Misfit from error
            raise HdagError(f"{place}: {cause}") from None
    if not is_one_tree(given):
        raise _several(place)
    return given


class Misfit(Exception):
    """The tree cannot be one of the DAG's histories."""


def _outgroup(graph: Graph, item: Any) -> str | None:
    """The leaf to root a tree at. None if the DAG has none, or if the tree is already rooted like it."""
    outgroup: str | None = graph.options.get("outgroup") or graph.options.get("rooted_at")
    # Trees that came with labels hang the outgroup beside any number of clades, and not above one.
    beside = any(len(graph.choices[root]) > 2 for root in roots(graph))
    if beside and isinstance(item, Tree) and (0, outgroup) in zip(item.parents, item.names, strict=True):
        return None
    return outgroup


def _only_item(tree: Any) -> tuple[Any, str]:
    """The tree as its reader gives it, and what messages call it."""
    from hdag_graphdb.formats.detect import read_source
    from hdag_graphdb.formats.newick import parse_newick
    from hdag_graphdb.formats.objects import as_tree

    if isinstance(tree, str) and tree.lstrip().startswith(("(", "[")) and tree.rstrip().endswith((";", ")")):
        return parse_newick(tree), "The tree"
    if not isinstance(tree, str | PathLike):
        return as_tree(tree), "The tree"
    items = list(islice(read_source(str(tree)), 2))
    if len(items) != 1:
        raise _several(str(tree))
    return items[0], str(tree)


def _several(place: str) -> HdagError:
    return HdagError(f"{place} does not hold exactly one tree. To compare with several, load them as a DAG.")


def _has_labels(item: Any, labelling: Labelling) -> bool:
    """Whether a tree comes with labels of the DAG's kind."""
    if labelling.kind == "none":
        return False
    if isinstance(item, Draft | Graph):
        return item.labelling.kind == labelling.kind
    if not isinstance(item, Tree):
        return labelling.kind == "sequence"
    key = labelling.attribute if labelling.kind == "trait" else "sequence"
    on_root = bool(item.attributes and key in (item.attributes[0] or ()))
    return on_root or (labelling.kind == "sequence" and item.mutations is not None)


def _of_history(history: History) -> Graph:
    tree = history._tree
    draft = Draft.of_tree(tree, history._labelling if tree.states else Labelling())
    draft.samples = [
        [*names, *(other for other in history._samples.get(node, ()) if other not in names)]
        for node, names in enumerate(draft.samples)
    ]
    union = Union(draft.labelling)
    for placed, length in zip(add_draft(union, draft), tree.lengths or (), strict=False):
        if length is not None:
            union.add_tally(union.nodes[placed[0]].clade, Tally(1, length, 1))
    return union.graph()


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
