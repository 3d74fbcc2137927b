"""Which trees are unrooted, and where trees get their roots."""

from __future__ import annotations

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, warn
from hdag_graphdb.ingest import shape
from hdag_graphdb.ingest.names import near_matches
from hdag_graphdb.model.packed import PackedTree
from hdag_graphdb.model.tree import Tree


def with_evidence(items: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
    """The (place, item) pairs of one file, with its trees marked as unrooted if all of them are evidently so.

    Until that is known they wait in a temporary file, so that memory stays flat.
    """
    items = iter(items)
    with SpooledTemporaryFile(max_size=1 << 22) as spool:
        waiting = 0
        rest = []
        for item in items:
            if not _looks_unrooted(item[1]):
                rest.append(item)
                break
            pickle.dump(item, spool)
            waiting += 1
        spool.seek(0)
        for _ in range(waiting):
            place, tree = pickle.load(spool)
            yield place, tree if rest else replace(tree, rooted=False)
    yield from rest
    yield from items


def _looks_unrooted(item: Any) -> bool:
    """Whether this is a tree with branch lengths that is binary but for a three-way root."""
    if not isinstance(item, Tree) or item.rooted is not None or item.mutations is not None:
        return False
    if (
        not item.lengths
        or item.parents.count(0) != 3
        or item.lengths[1:].count(None) == len(item.parents) - 1
    ):
        return False
    return set(Counter(filter(None, item.parents[1:])).values()) == {2}


class Rooting:
    """Roots trees at the outgroup, and without one roots an unrooted tree at its first leaf by name.

    That leaf depends on nothing but the tree, so neither the order of inputs nor their split matters.
    """

    def __init__(self, outgroup: str | None, rooted_at: str | None) -> None:
        self.outgroup = outgroup
        self.rooted_at = rooted_at
        self._chosen: set[str] = set()
        self._silent: Counter[bool] = Counter()  # By whether they have the shape of unrooted binary trees.

    def rooted(self, tree: PackedTree, rooted: bool | None, labelled: bool) -> PackedTree:
        """`rooted` is what its file says, and `labelled` that inner nodes came with labels."""
        if self.outgroup is not None:
            found = tree.leaves[tree.names[tree.leaves] == self.outgroup]
            if not len(found):
                raise _no_outgroup(self.outgroup, tree)
            return (shape.rooted_beside if labelled else shape.rooted_above)(tree, int(found[0]))
        if labelled or rooted:
            return tree
        if rooted is None:
            one_short_of_binary = len(tree) == 2 * len(tree.leaves) - 2 > 4
            self._silent[one_short_of_binary and int(tree.degrees[0]) == 3] += 1
            return tree
        names = tree.names[tree.leaves]
        first = int(np.argmin(names))
        if not names[first]:
            return tree
        self._chosen.add(names[first])
        return shape.rooted_above(tree, int(tree.leaves[first]))

    def report(self) -> None:
        """Tell the user what was chosen for them."""
        if self._silent[True] > 1 and not self._silent[False]:
            notice("Three-way roots were taken as written. If the trees are unrooted, give --outgroup.")
        if not self._chosen:
            return
        leaves = sorted(self._chosen | {self.rooted_at or min(self._chosen)})
        self.rooted_at = leaves[0]
        if len(leaves) == 1:
            notice(f"Unrooted trees were rooted at leaf {leaves[0]!r}. Choose another with --outgroup.")
        else:
            warn(
                f"Unrooted trees with unequal leaves were rooted at different ones, as at {leaves[0]!r} and "
                f"{leaves[1]!r}, so their clades do not compare. Give a leaf that all have as --outgroup."
            )


def _no_outgroup(outgroup: str, tree: PackedTree) -> HdagError:
    near = near_matches(outgroup, tree.names[tree.leaves].tolist())
    return HdagError(
        f"The outgroup {outgroup!r} is not among its leaves.{near} Give one that every tree has."
    )
