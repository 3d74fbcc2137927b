"""Changing a tree's shape: splicing, pruning and rooting. Lengths, changes and tags go along.

Afterwards a node may have several changes at one site; `changes.settle` composes them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdag_graphdb.model.packed import Array, Changes, PackedTree


def spliced(tree: PackedTree) -> PackedTree:
    """The tree without unary nodes; the same object if it had none."""
    keep = tree.degrees != 1
    if keep.all():
        return tree
    kept = np.flatnonzero(keep)
    tops = np.append(0, kept[:-1] + 1)  # In preorder a chain of unary nodes stands just before its end.
    lengths = None if tree.lengths is None else np.add.reduceat(tree.lengths, tops)
    return _kept(tree, keep, tree.parents[tops], lengths, tree.changes)


def pruned(tree: PackedTree, unwanted: Array) -> PackedTree:
    """The tree without some of its leaves."""
    wanted = tree.is_leaf.astype(np.int64)
    wanted[unwanted] = 0
    keep = tree.subtree_sums(wanted) > 0
    lengths = None if tree.lengths is None else tree.lengths[keep]
    changes = tree.changes and tree.changes.take(keep[tree.changes.nodes])
    return spliced(_kept(tree, keep, tree.parents[keep], lengths, changes))


def without_twins(
    tree: PackedTree, lanes: Array, spared: str | None
) -> tuple[PackedTree, dict[int, list[str]]]:
    """The tree with one leaf for each column of `lanes`: the spared one, or else the first by name.

    Also returns, for each leaf that replaced others, their names.
    """
    groups: dict[tuple[int, int], list[int]] = {}
    for rank, key in enumerate(zip(*lanes.tolist(), strict=True)):
        groups.setdefault(key, []).append(rank)
    if len(groups) == len(tree.leaves):
        return tree, {}
    names = tree.names[tree.leaves].tolist()
    kept = {
        min(ranks, key=lambda rank: (names[rank] != spared, names[rank])): ranks for ranks in groups.values()
    }
    tree = pruned(tree, np.delete(tree.leaves, list(kept)))
    pairs = zip(tree.leaves.tolist(), map(kept.__getitem__, sorted(kept)), strict=True)
    return tree, {leaf: [names[rank] for rank in ranks] for leaf, ranks in pairs if len(ranks) > 1}


def rooted_beside(tree: PackedTree, leaf: int) -> PackedTree:
    """The tree rooted at a leaf's parent. Its changes must be settled."""
    node = tree.parents[leaf]
    if node <= 0:
        return tree
    size = len(tree)
    index = np.arange(size)
    on_path = (index <= node) & (tree.ends > node)
    path = np.flatnonzero(on_path)
    order = np.argsort(-tree.path_sums(on_path.astype(np.int64)), kind="stable")
    place = np.empty(size, np.int64)
    place[order] = index
    parents = place[tree.parents]
    parents[path] = np.append(place[path[1:]], -1)
    ends = np.where(on_path, size, place + tree.ends - index)
    lengths = changes = None
    if tree.lengths is not None:
        lengths = tree.lengths.copy()
        lengths[path] = np.append(lengths[path[1:]], np.nan)
        lengths = lengths[order]
    if tree.changes is not None:
        turned = on_path[tree.changes.nodes]
        down = tree.changes.take(turned)
        nodes, sites, olds, news = down.take(down.nodes > 0)
        back = Changes.of(place[tree.parents[nodes]], sites, news, olds)
        rest = tree.changes.take(~turned).renumbered(place)
        changes = Changes.joined([Changes.of(0, *down[1:]), back, rest]).by_node()
    tags = None if tree.tags is None else tree.tags[order]
    return spliced(PackedTree(parents[order], ends[order], tree.names[order], lengths, changes, tags))


def rooted_above(tree: PackedTree, leaf: int) -> PackedTree:
    """A tree with no ancestral labels, rooted halfway along a leaf's branch."""
    if leaf == 0 or (tree.parents[leaf] == 0 and tree.degrees[0] == 2):
        return tree
    parents = np.insert(tree.parents + (tree.parents > leaf), leaf + 1, leaf)
    ends = np.insert(tree.ends + (tree.ends > leaf), leaf + 1, leaf + 2)
    split = PackedTree(parents, ends, np.insert(tree.names, leaf, ""))
    if tree.lengths is not None:
        split.lengths = np.insert(tree.lengths, leaf, tree.lengths[leaf])
        split.lengths[leaf : leaf + 2] /= 2
    if tree.tags is not None:
        split.tags = np.insert(tree.tags, leaf, -1)
    return rooted_beside(split, leaf + 1)


def _kept(
    tree: PackedTree, keep: Array, parents: Array, lengths: Array | None, changes: Changes | None
) -> PackedTree:
    place = np.append(0, np.cumsum(keep))
    return replace(
        tree,
        parents=np.append(-1, place[parents[1:]]),
        ends=place[tree.ends[keep]],
        names=tree.names[keep],
        lengths=lengths,
        changes=changes and changes.renumbered(place),
        tags=None if tree.tags is None else tree.tags[keep],
    )
