"""One tree as arrays, so that it can be read, reshaped and digested without a step per node."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.model.tree import Tree

Array = NDArray[Any]

MAX_SITE = 100_000_000
"""The highest position that a mutation may have."""


class Changes(NamedTuple):
    """Changes of letter, as parallel arrays of int32. Letters are code points, and sites count from 1.

    In a tree they ascend by node, and those of one node take effect in order.
    """

    nodes: Array
    sites: Array
    olds: Array
    news: Array

    @classmethod
    def of(cls, nodes: Any, sites: Any, olds: Any, news: Any) -> Changes:
        """Changes from any integers. A single value stands for a whole column."""
        columns = (np.asarray(column, np.int32) for column in (nodes, sites, olds, news))
        return cls(*(column if column.ndim else np.full(len(sites), column) for column in columns))

    @classmethod
    def joined(cls, parts: Iterable[Changes]) -> Changes:
        """The parts end to end."""
        return cls(*map(np.concatenate, zip(cls.of([], [], [], []), *parts, strict=True)))

    def take(self, which: Array) -> Changes:
        """The changes that a mask or an array of indices selects."""
        return Changes(*(column[which] for column in self))

    def renumbered(self, numbers: Array) -> Changes:
        """The same changes, with node `i` called `numbers[i]`."""
        return self._replace(nodes=numbers[self.nodes].astype(np.int32))

    def by_node(self) -> Changes:
        """Ascending by node, and otherwise in the same order."""
        return self.take(np.argsort(self.nodes, kind="stable"))

    def by_node_and_site(self) -> Changes:
        """Ascending by node, then by site."""
        return self.take(np.argsort(self.nodes.astype(np.int64) << 32 | self.sites, kind="stable"))


@dataclass
class PackedTree:
    """Parallel arrays over the nodes in preorder. The subtree of node `i` is `i:ends[i]`."""

    parents: Array
    ends: Array
    names: Array
    """Strings; empty for a node that has none."""
    lengths: Array | None = None
    """NaN for a branch that has none."""
    changes: Changes | None = None
    tags: Array | None = None
    """A value that stays with its node: a trait, or a row of an alignment."""
    reference_letters: Array | None = None
    """For each change, what the file says that the reference has at its site."""
    doubt: str | None = None
    """What the user should be told about the file."""

    @classmethod
    def of(cls, tree: Tree) -> PackedTree:
        """The shape, names and branch lengths of a tree."""
        parents = tree.parents
        ends = list(range(1, len(parents) + 1))
        for node in range(len(parents) - 1, 0, -1):
            if ends[node] > ends[parents[node]]:
                ends[parents[node]] = ends[node]
        return cls(
            np.array(parents, np.int64),
            np.array(ends, np.int64),
            objects([name or "" for name in tree.names]),
            None if tree.lengths is None else np.array(tree.lengths, np.float64),
        )

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def is_leaf(self) -> Array:
        """A mask over the nodes."""
        return np.asarray(self.ends == np.arange(1, len(self) + 1))

    @cached_property
    def leaves(self) -> Array:
        """The leaves' indices."""
        return np.flatnonzero(self.is_leaf)

    @cached_property
    def degrees(self) -> Array:
        """Each node's number of children."""
        return np.bincount(self.parents[1:], minlength=len(self))

    def subtree_sums(self, values: Array) -> Array:
        """For each node, the sum of the values in its subtree."""
        sums = np.zeros(len(self) + 1, values.dtype)
        np.cumsum(values, out=sums[1:])
        return np.asarray(sums[self.ends] - sums[:-1])

    def path_sums(self, values: Array) -> Array:
        """For each node, the sum of the values from the root down to it."""
        steps = np.append(values, values.dtype.type(0))
        np.subtract.at(steps, self.ends, values)
        return np.cumsum(steps[:-1])


def objects(values: Sequence[Any]) -> Array:
    """An array of Python objects."""
    return np.fromiter(values, object, len(values))


def code_points(text: str) -> Array:
    """The letters of a text as int32."""
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4")


def spans(starts: Array, counts: Array) -> Array:
    """The ranges `starts[i]:starts[i] + counts[i]`, end to end."""
    return np.asarray(np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum()))
