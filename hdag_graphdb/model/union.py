"""The union of graphs, with their input counts added."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.digest import Digest
from hdag_graphdb.model.graph import UA, Edge, Graph, Inputs, Node, Tally
from hdag_graphdb.model.labelling import Labelling


def two_labels(name: str, labelling: Labelling) -> HdagError:
    """The error for a sample that comes with two labels."""
    if labelling.kind == "trait":
        return HdagError(
            f"Sample {name!r} has two values of {labelling.attribute!r}; a leaf can have only one."
        )
    return HdagError(
        f"Sample {name!r} has two different sequences. Use --leaves sequence if names do not identify "
        "samples, or --alignment to give each sample's true sequence."
    )


class Union:
    """Gathers nodes and edges that were digested under one labelling, keeping each once."""

    def __init__(self, labelling: Labelling) -> None:
        self.labelling = labelling
        self.nodes: list[Node] = []
        self.tallies: dict[str, Tally] = {}
        self.inputs = Inputs()
        self._index: dict[tuple[str, Digest], int] = {}
        self._leaf_clades: set[str] = set()
        self._edges: dict[tuple[int, int], Edge] = {}

    def add_node(self, node: Node) -> int:
        """The index of a node. A new one is taken over; a known one gains its counts and samples."""
        index = self._index.setdefault(node.key, len(self.nodes))
        if index < len(self.nodes):
            known = self.nodes[index]
            known.inputs += node.inputs
            if node.samples != known.samples:
                first = known.samples[:1] if self.labelling.leaves == "name" else ()
                known.samples = (*first, *sorted({*known.samples, *node.samples} - set(first)))
            return index
        if node.size == 1:
            if node.clade in self._leaf_clades:
                raise two_labels(node.samples[0], self.labelling)
            self._leaf_clades.add(node.clade)
        self.nodes.append(node)
        return index

    def add_edge(self, parent: int, child: int, inputs: float = 0, like: Edge | None = None) -> None:
        """Add an edge between two indices. Its changes are those of `like`, or else worked out."""
        edge = self._edges.get((parent, child))
        if edge is None:
            edge = self._edges[parent, child] = Edge(parent, child)
            if like is not None:
                edge.mutations, edge.weight = like.mutations, like.weight
            elif parent == UA:
                edge.mutations, edge.weight = self.labelling.root_edge(self.nodes[child].state)
            else:
                edge.mutations = self.labelling.changes(self.nodes[parent].state, self.nodes[child].state)
                edge.weight = len(edge.mutations)
        edge.inputs += inputs

    def add_tally(self, clade: str, tally: Tally) -> None:
        """Count more input trees for a clade."""
        self.tallies[clade] = self.tallies[clade].plus(tally) if clade in self.tallies else tally

    def add(self, graph: Graph) -> None:
        """Add a copy of a whole graph that has the same digests (see `restate.rebase`)."""
        index = [self.add_node(replace(node, id="")) for node in graph.nodes] + [UA]
        for edge in graph.edges:
            self.add_edge(index[edge.parent], index[edge.child], edge.inputs, like=edge)
        for clade, tally in graph.tallies.items():
            self.add_tally(clade, tally)
        self.inputs = self.inputs.plus(graph.inputs)

    def graph(self, **fields: Any) -> Graph:
        """The result. This ends the union's use."""
        edges = list(self._edges.values())
        return Graph.ordered(
            self.labelling, self.nodes, edges, tallies=self.tallies, inputs=self.inputs, **fields
        )
