"""A DAG as a plain value: what readers make, the store writes and fetches, and arithmetic runs on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from hdag_graphdb.model.digest import Digest
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.naming import leaf_names, own_samples
from hdag_graphdb.model.tree import Tree

UA = -1
"""The index of the universal ancestor, as an edge's parent and in `Graph.choices`."""


@dataclass(slots=True)
class Node:
    """A (label, subpartition) pair. `inputs` is the summed weight of the input trees that had it."""

    label: str
    subpartition: Digest
    clade: str
    size: int
    state: str
    samples: tuple[str, ...] = ()
    name: str = ""
    inputs: float = 0
    id: str = ""
    """Its element id in the database, if fetched."""

    @property
    def key(self) -> tuple[str, Digest]:
        """What the node is unique on."""
        return self.label, self.subpartition


@dataclass(slots=True)
class Edge:
    """An edge between two indices of `Graph.nodes`. `weight` is its parsimony, 0 without labels."""

    parent: int
    child: int
    mutations: Sequence[str] = ()
    weight: int = 0
    inputs: float = 0
    id: str = ""
    """Its element id in the database, if fetched."""


class Tally(NamedTuple):
    """What the input trees say of one clade, each tree by its weight."""

    inputs: float = 0
    length_sum: float = 0
    """The sum of the lengths of the branch above it."""
    length_inputs: float = 0
    """The trees that gave that branch a length."""

    def plus(self, other: Tally) -> Tally:
        """The tally of both sets of trees."""
        return Tally(self[0] + other[0], self[1] + other[1], self[2] + other[2])


class Source(NamedTuple):
    """A file that was loaded. `fingerprint` stands for its content."""

    path: str
    fingerprint: str
    trees: int


@dataclass
class Inputs:
    """The input trees as a whole. A file that holds a DAG of several histories adds none."""

    trees: int = 0
    weight: float = 0
    parsimony: dict[int, float] = field(default_factory=dict)
    """Parsimony to the weight of the trees that had it; empty without labels."""
    sources: list[Source] = field(default_factory=list)

    def plus(self, other: Inputs) -> Inputs:
        """The record of both sets of trees."""
        scores = sorted({*self.parsimony, *other.parsimony})
        parsimony = {score: self.parsimony.get(score, 0) + other.parsimony.get(score, 0) for score in scores}
        return Inputs(
            self.trees + other.trees, self.weight + other.weight, parsimony, self.sources + other.sources
        )


@dataclass
class Graph:
    """A valid DAG. Make one with `Graph.ordered`, and treat it as read-only.

    Nodes ascend by size, so children come before parents. The order of nodes and edges follows from their
    digests alone, so whatever is seeded or indexed repeats on any server.
    """

    labelling: Labelling
    nodes: list[Node]
    edges: list[Edge]
    tallies: dict[str, Tally] = field(default_factory=dict)
    """By clade. One that no input tree had may be absent."""
    inputs: Inputs = field(default_factory=Inputs)
    options: dict[str, Any] = field(default_factory=dict)
    """The reading options that the DAG remembers beyond its labelling, as JSON values."""
    steps: list[str] = field(default_factory=list)
    """What was done to it, oldest first."""

    @classmethod
    def ordered(cls, labelling: Labelling, nodes: Sequence[Node], edges: list[Edge], **fields: Any) -> Graph:
        """A graph of distinct nodes and edges given in any order. It takes them over and names them."""
        keys = [(node.size, node.clade, node.label, node.subpartition) for node in nodes]
        order = sorted(range(len(nodes)), key=keys.__getitem__)
        rank = [UA] * (len(nodes) + 1)
        for new, old in enumerate(order):
            rank[old] = new
        for edge in edges:
            edge.parent, edge.child = rank[edge.parent], rank[edge.child]
        edges.sort(key=lambda edge: edge.parent * len(rank) + edge.child)
        graph = cls(labelling, [nodes[old] for old in order], edges, **fields)
        graph._name_nodes()
        return graph

    @cached_property
    def choices(self) -> list[list[list[int]]]:
        """For each node, then for `UA`: for each of its clades, the indices of the edges to choose from."""
        choices: list[list[list[int]]] = [[] for _ in range(len(self.nodes) + 1)]
        last = None
        for index, edge in enumerate(self.edges):
            group = (edge.parent, "" if edge.parent == UA else self.nodes[edge.child].clade)
            if group == last:
                choices[edge.parent][-1].append(index)
            else:
                choices[edge.parent].append([index])
                last = group
        return choices

    @cached_property
    def leaves(self) -> list[Node]:
        """The leaves, which are the first nodes."""
        return [node for node in self.nodes if node.size == 1]

    @cached_property
    def own_samples(self) -> list[list[str]]:
        """For each leaf, the samples that no other leaf also claims."""
        return own_samples([leaf.samples for leaf in self.leaves])

    def pick(self, choose: Callable[[list[int]], int]) -> list[int]:
        """One history, as edge indices in preorder. `choose` picks among the edges of a clade."""
        picked = []
        pending = list(self.choices[UA])
        while pending:
            options = pending.pop()
            picked.append(options[0] if len(options) == 1 else choose(options))
            pending.extend(reversed(self.choices[self.edges[picked[-1]].child]))
        return picked

    def tree(self, picked: Iterable[int]) -> Tree:
        """The tree of a history given as by `pick`. Node `i` is the child of the `i`th edge."""
        edges = [self.edges[index] for index in picked]
        nodes = [self.nodes[edge.child] for edge in edges]
        place = {UA: -1} | {edge.child: index for index, edge in enumerate(edges)}
        labelled = self.labelling.kind != "none"
        return Tree(
            parents=[place[edge.parent] for edge in edges],
            names=[node.name if node.size == 1 else None for node in nodes],
            mutations=[edge.mutations for edge in edges] if self.labelling.kind == "sequence" else None,
            states=[node.state for node in nodes] if labelled else None,
            rooted=True,
        )

    def _name_nodes(self) -> None:
        if self.labelling.leaves == "sequence":
            names = leaf_names([leaf.samples for leaf in self.leaves], [leaf.state for leaf in self.leaves])
        else:
            names = [leaf.samples[0] for leaf in self.leaves]
        for leaf, name in zip(self.leaves, names, strict=True):
            leaf.name = name
        arrivals: dict[int, Sequence[str]] = {}
        for edge in self.edges:
            if not self.nodes[edge.child].name:
                changes = () if edge.parent == UA else edge.mutations
                if edge.child not in arrivals or len(changes) < len(arrivals[edge.child]):
                    arrivals[edge.child] = changes
        for index, changes in arrivals.items():
            node = self.nodes[index]
            if self.labelling.kind == "trait":
                node.name = node.state
            elif len(changes) > 2:
                node.name = f"{changes[0]} +{len(changes) - 1}"
            else:
                node.name = " ".join(changes) or f"{node.size} leaves"
