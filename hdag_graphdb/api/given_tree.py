"""Reading a tree that a user brings to a question: a History, a file, Newick text or a tree object."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import islice
from os import PathLike
from typing import Any

from hdag_graphdb.analysis.clades import parts, roots
from hdag_graphdb.analysis.stats import is_one_tree
from hdag_graphdb.api.history import History
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, warn
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.model.assemble import Draft, add_draft
from hdag_graphdb.model.graph import Graph, Tally
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.model.union import Union


class Misfit(Exception):
    """The tree's labels contradict the DAG's."""


def read_tree(graph: Graph, tree: Any, must_fit: bool = False) -> Graph:
    """The graph of one tree, rooted as the DAG's inputs were. A History keeps its own root.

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
        try:
            given = read_graph([_rooted(graph, item)], ReadOptions(label="none"))
        except HdagError as error:
            raise HdagError(f"{place}: {str(error).removeprefix('input 1: ')}") from None
    if not is_one_tree(given):
        raise _several(place)
    return given


def _rooted(graph: Graph, item: Any) -> Any:
    """A tree's shape, with the leaf that the DAG's inputs were rooted at hung from its root in their way."""
    from hdag_graphdb.ingest import shape
    from hdag_graphdb.model.packed import PackedTree

    if not isinstance(item, Tree | PackedTree):
        return item
    outgroup = graph.options.get("outgroup") or graph.options.get("rooted_at")
    if outgroup is None and isinstance(item, Tree):
        outgroup = _unspoken_outgroup(graph, item)
    tree = shape.spliced(PackedTree.of(item) if isinstance(item, Tree) else replace(item, changes=None))
    found = tree.leaves[tree.names[tree.leaves] == outgroup]
    if not len(found):
        return tree
    above = all(len(graph.choices[root]) == 2 for root in roots(graph))
    return (shape.rooted_above if above else shape.rooted_beside)(tree, int(found[0]))


def _unspoken_outgroup(graph: Graph, tree: Tree) -> str | None:
    """For an unrooted tree, a leaf on every root of a DAG whose inputs were unrooted but taken as written.

    RAxML's bootstrap trees are such inputs: with no branch lengths, their three-way roots are no evidence.
    """
    degrees = Counter(tree.parents[1:])
    three_way = degrees.pop(0, 0) == 3 and set(degrees.values()) == {2}
    if not (tree.rooted is False or (tree.rooted is None and three_way)):
        return None
    tops = set(roots(graph))
    inner = range(len(graph.leaves), len(graph.nodes))
    if all(len(graph.choices[node]) == 2 + (node in tops) for node in inner):
        common = set.intersection(*(set(parts(graph, root)) for root in tops))
        names = sorted(graph.nodes[node].name for node in common if node < len(graph.leaves))
        if names:
            if (0, names[0]) not in zip(tree.parents, tree.names, strict=True):
                notice(f"The tree was rooted beside leaf {names[0]!r}, as all the DAG's histories are.")
            return names[0]
    if tree.rooted is False or any((tree.lengths or ())[1:]):
        warn("The tree looks unrooted, and is taken as written. To compare splits, load with --outgroup.")
    return None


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
