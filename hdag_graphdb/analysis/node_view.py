"""What a user's weight function sees of a node."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeVar

from hdag_graphdb.analysis.clades import leaves_under, parts
from hdag_graphdb.model import mutation
from hdag_graphdb.model.graph import Graph

T = TypeVar("T")


class NodeView:
    """A node of a DAG, read-only. All that it shows is the same in every history that has the node."""

    def __init__(self, graph: Graph, index: int) -> None:
        self._graph = graph
        self._index = index
        self._node = graph.nodes[index]

    def __repr__(self) -> str:
        return f"<NodeView {self.name!r}>"

    @property
    def name(self) -> str:
        """A leaf's sample; for an inner node, a few readable characters."""
        return self._node.name

    @property
    def label(self) -> str:
        """A trait's value, or a sequence's mutations from the reference with commas between; else empty."""
        return self._node.state

    @property
    def mutations(self) -> tuple[str, ...]:
        """A sequence's mutations from the reference."""
        return tuple(mutation.split(self.label)) if self._graph.labelling.kind == "sequence" else ()

    @property
    def sequence(self) -> str:
        """The whole sequence."""
        return self._graph.labelling.sequence(self.label)

    @property
    def size(self) -> int:
        """The number of leaves in its clade."""
        return self._node.size

    @property
    def is_leaf(self) -> bool:
        """Whether it is a leaf."""
        return self._node.size == 1

    @property
    def samples(self) -> tuple[str, ...]:
        """The samples that a leaf stands for; empty for an inner node."""
        return self._node.samples

    @property
    def degree(self) -> int:
        """The number of its children in a history."""
        return len(self._graph.choices[self._index])

    @cached_property
    def leaf_children(self) -> tuple[NodeView, ...]:
        """Those of its children that are leaves."""
        graph = self._graph
        return tuple(NodeView(graph, part) for part in parts(graph, self._index) if part < len(graph.leaves))

    @property
    def clade(self) -> frozenset[str]:
        """The names of the leaves below it."""
        return frozenset(self._graph.nodes[leaf].name for leaf in leaves_under(self._graph, self._index))


def over_edges(graph: Graph, function: Callable[[NodeView | None, NodeView], T]) -> Iterator[T]:
    """A function of (parent, child) on each edge. The parent of a root is None."""
    views = [NodeView(graph, index) for index in range(len(graph.nodes))]
    parents = [*views, None]
    return (function(parents[edge.parent], views[edge.child]) for edge in graph.edges)
