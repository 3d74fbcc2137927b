"""One tree, as a reader found it or as a writer needs it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass
class Tree:
    """Parallel lists over the nodes in preorder. A list that the source lacks is None.

    A tree from a file is as written: it may be unrooted, or have unary nodes.
    """

    parents: list[int]
    """Each node's parent; -1 for the root, which is node 0."""
    names: list[str | None]
    """A leaf's sample. An inner node's name only looks up its sequence in an alignment."""
    lengths: list[float | None] | None = None
    """The length of the branch above each node."""
    attributes: list[Mapping[str, str] | None] | None = None
    """Annotations such as `sequence` or a location, without their quotes."""
    mutations: list[Sequence[str]] | None = None
    """The changes on the branch above each node; the root's are from `reference`."""
    states: list[str] | None = None
    """For a history of a DAG, each node's state under that DAG's labelling."""
    support: list[float | None] | None = None
    """For a summary tree, the support of each node's clade."""
    reference: str | None = None
    """The sequence above the root, if the file has it."""
    gaps: str | None = None
    """`state` where the program that wrote the tree counts gaps so."""
    rooted: bool | None = None
    """What the file says; None if it is silent."""
    weight: float = 1
    name: str | None = None

    def children(self) -> list[list[int]]:
        """Each node's children, in order."""
        children: list[list[int]] = [[] for _ in self.parents]
        for node in range(1, len(self.parents)):
            children[self.parents[node]].append(node)
        return children
