"""Adds leaves to a trimmed DAG, one at a time, each at all of its best places.

Ancestors keep their labels. A new leaf changes every clade above it, so each node over a best place is
replaced by one copy for each of its clades that holds such a place.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hdag_graphdb.model import mutation
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA, Graph, Node
from hdag_graphdb.search.nearby import Nearby
from hdag_graphdb.search.problem import Coding, outgroup_of

ROOM = 50_000
"""The edges that alternative places may add. Past it, a sample goes to just one of its best places."""

_UNDER = -1


@dataclass(eq=False, slots=True)
class _Node:
    state: str
    size: int
    name: str
    origin: object
    """The same for all copies of a node. None for the universal ancestor."""
    samples: Sequence[str] = ()
    clades: list[list[_Node]] = field(default_factory=list)
    parents: dict[_Node, int] = field(default_factory=dict)
    """Each parent, and which of its clades this node is."""


class _Place(NamedTuple):
    """Under `parent`, or with a `child` under a new node on their edge. The leaf's parent has `state`."""

    parent: _Node
    child: _Node | None
    state: str


class Placer:
    """A DAG that takes new leaves. `states` are those that they will have."""

    def __init__(self, graph: Graph, states: Iterable[str]) -> None:
        self.crowded: list[str] = []
        """The samples that went to only one of their best places, for lack of room."""
        self._labelling = graph.labelling
        self._coding = Coding(graph.labelling, [*(node.state for node in graph.nodes), *states])
        self._index: Nearby[_Node] = Nearby(self._coding)
        self._edges = 0
        self._limit = len(graph.edges) + ROOM
        nodes = [_Node(n.state, n.size, n.name, (n.label, n.clade), n.samples) for n in graph.nodes]
        self._top = _Node("", 1 << 62, "", None)
        for node, choices in zip([*nodes, self._top], graph.choices, strict=True):
            self._link(node, [[nodes[graph.edges[edge].child] for edge in group] for group in choices])
        leaves = nodes[: len(graph.leaves)]
        outgroup = outgroup_of(graph)
        self._outgroup = next((leaf for leaf in leaves if outgroup in leaf.samples), None)
        self._by_sequence = {leaf.state: leaf for leaf in leaves}

    def add(self, leaf: Node) -> dict[str, Any]:
        """Place a leaf. Returns what it adds to the parsimony, and its places."""
        new = _Node(leaf.state, 1, leaf.name, leaf.label, leaf.samples)
        twin = self._by_sequence.setdefault(leaf.state, new)
        if twin is not new and self._labelling.leaves == "sequence":
            twin.samples = (*twin.samples, *leaf.samples)
            return {"parsimony": 0, "places": [_described("same", twin, ())]}
        cost, places = self._best_places(leaf.state)
        distinct = {}
        for parent, child, state in places:
            changes = self._labelling.changes(state, leaf.state)
            row = _described("beside" if child else "under", child or parent, changes)
            distinct[(child or parent).origin, state] = row
        above = _ancestors(places)
        growth = sum((len(clades) - 1) * len(node.clades) for node, clades in above.items())
        if len(places) > 1 and self._edges + growth + len(places) > self._limit:
            self.crowded += leaf.samples if len(distinct) > 1 else ()
            first = places[0]
            origin = (first.child or first.parent).origin
            places = [p for p in places if ((p.child or p.parent).origin, p.state) == (origin, first.state)]
            above = _ancestors(places)
        self._insert(new, places, above)
        self._limit += 2
        return {"parsimony": cost, "places": list(distinct.values())}

    def graph(self) -> Graph:
        """The DAG with all its leaves, and no input counts."""
        index = {self._top: UA}
        nodes, edges = [self._top], []
        for node in nodes:
            for child in _children(node):
                if child not in index:
                    index[child] = len(nodes) - 1
                    nodes.append(child)
                edges.append((index[node], index[child]))
        states, samples = [node.state for node in nodes[1:]], [node.samples for node in nodes[1:]]
        return assemble(Draft(self._labelling, states, samples, edges))

    def _best_places(self, state: str) -> tuple[int, list[_Place]]:
        changes = self._labelling.changes
        nodes, edges = self._index.near(state)
        nearest = len(changes(nodes[0].state, state))
        found = [(nearest, _Place(node, None, node.state)) for node in nodes]
        for parent, child in [*edges, *((self._top, root) for root in self._top.clades[0])]:
            own, along = changes(parent.state, state), changes(parent.state, child.state)
            wanted = {site: new for _, site, new in map(mutation.parse, own)}
            shared = [text for change in along if (text := self._shared(change, wanted))]
            apart = (shared or parent is self._top) and (len(shared) < len(along) or child.size == 1)
            if apart and self._splits(parent, child):
                joint = self._labelling.apply(parent.state, shared)
                found.append((len(own) - len(shared), _Place(parent, child, joint)))
        least = min(cost for cost, _ in found)
        return least, [place for cost, place in found if cost == least]

    def _shared(self, change: str, wanted: dict[int, str]) -> str:
        """The change to a state that both an edge's child and the new leaf allow, if there is one."""
        old, site, new = mutation.parse(change)
        allows = self._coding.alphabet.allows
        both = [state for state in allows(wanted.get(site, "")) if state in allows(new)]
        return mutation.spell(old, site, both[0]) if both else ""

    def _splits(self, parent: _Node, child: _Node) -> bool:
        """Whether an edge may be split. The outgroup has to stay on the root."""
        if parent is self._top:
            return self._labelling.root_mutations and self._outgroup is None
        return child is not self._outgroup or not self._labelling.root_mutations

    def _insert(self, leaf: _Node, places: list[_Place], above: dict[_Node, set[int]]) -> None:
        """Rebuild the nodes over the places, bottom-up, and let go of what no history has any more."""
        versions: dict[_Node, list[_Node]] = {node: [] for node in above}
        joints: dict[tuple[_Node, int], list[_Node]] = {}
        for parent, child, state in places:
            if child is None:
                versions[parent].append(self._copy(parent, [*parent.clades, [leaf]]))
            elif child is self._outgroup:
                rest = [clade for clade in parent.clades if clade != [child]]
                if len(rest) > 1:
                    rest = [[self._link(_Node(parent.state, parent.size - 1, parent.name, object()), rest)]]
                versions[parent].append(self._copy(replace(parent, state=state), [[child], [leaf], *rest]))
            else:
                joint = _Node(
                    state, child.size + 1, f"{leaf.name} +{child.size}", (leaf, child.origin, state)
                )
                joints.setdefault((parent, child.parents[parent]), []).append(
                    self._link(joint, [[child], [leaf]])
                )
        for node in sorted(above, key=lambda node: node.size):
            for index in sorted(above[node] - {_UNDER}):
                options = [version for child in node.clades[index] for version in versions.get(child, ())]
                options += joints.get((node, index), ())
                if options:
                    versions[node].append(
                        self._copy(node, [*node.clades[:index], options, *node.clades[index + 1 :]])
                    )
        dead, (self._top,) = [self._top], versions[self._top]
        for node in dead:
            if node.origin and node.clades:
                self._index.remove(node, _children(node))
            for child in _children(node):
                self._edges -= 1
                del child.parents[node]
                if not child.parents:
                    dead.append(child)

    def _copy(self, node: _Node, clades: list[list[_Node]]) -> _Node:
        return self._link(_Node(node.state, node.size + 1, node.name, node.origin), clades)

    def _link(self, node: _Node, clades: list[list[_Node]]) -> _Node:
        node.clades = clades
        for index, clade in enumerate(clades):
            self._edges += len(clade)
            for child in clade:
                child.parents[node] = index
        if node.origin and clades:
            self._index.add(node, _children(node))
        return node


def _children(node: _Node) -> list[_Node]:
    return [child for clade in node.clades for child in clade]


def _ancestors(places: Iterable[_Place]) -> dict[_Node, set[int]]:
    """The nodes at or over the places, each with its clades that hold one, and `_UNDER` if it is one."""
    above: dict[_Node, set[int]] = {}
    pending = [(parent, child.parents[parent] if child else _UNDER) for parent, child, _ in places]
    for node, clade in pending:
        if node not in above:
            pending += node.parents.items()
        above.setdefault(node, set()).add(clade)
    return above


def _described(position: str, node: _Node, changes: Sequence[str]) -> dict[str, Any]:
    return {"position": position, "node": node.name, "size": node.size, "mutations": list(changes)}
