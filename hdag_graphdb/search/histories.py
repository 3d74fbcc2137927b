"""Between the histories of a DAG and the trees that the search works on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.search.moves import GAIN
from hdag_graphdb.search.problem import MASK, SITE, STATES, Coding, Ints, gather, outgroup_of, spread
from hdag_graphdb.search.tree import INNER, ROOT, TOP, Labelled

Moves = Sequence[Sequence[int]]


class Space:
    """The trees over one set of leaves. An outgroup stays out, and is hung from each root at the end."""

    def __init__(
        self,
        labelling: Labelling,
        states: Sequence[str],
        samples: Sequence[Sequence[str]],
        home: str = "",
        outgroup: str | None = None,
    ) -> None:
        self.states = states
        self.samples = samples
        self.outgroup = next((leaf for leaf, names in enumerate(samples) if outgroup in names), None)
        self.coding = Coding(labelling, [*states, home])
        outside = None if self.outgroup is None else states[self.outgroup]
        self.problem = self.coding.problem(states, home, outside)

    @classmethod
    def of(cls, graph: Graph) -> Space:
        """The trees over a DAG's leaves, rooted near its first root."""
        states, samples = [leaf.state for leaf in graph.leaves], [leaf.samples for leaf in graph.leaves]
        home = graph.nodes[graph.edges[0].child].state
        return cls(graph.labelling, states, samples, home, outgroup_of(graph))

    def shape(self, graph: Graph, picked: Sequence[int]) -> tuple[Ints, Ints]:
        """The parents and leaf indices of one history, for `settle`."""
        edges = [graph.edges[index] for index in picked]
        place = {UA: TOP} | {edge.child: index for index, edge in enumerate(edges, ROOT)}
        parent = np.array([-1, *(place[edge.parent] for edge in edges)], dtype=np.int64)
        leaf = np.array([INNER, *(edge.child for edge in edges)], dtype=np.int64)
        leaf[(leaf >= len(self.states)) | (leaf == self.outgroup)] = INNER
        return parent, leaf

    def graph(self, found: Iterable[tuple[Labelled, Moves]]) -> Graph:
        """The DAG of some trees, each with every one of its moves as an alternative."""
        return assemble(self.draft(found))

    def draft(self, found: Iterable[tuple[Labelled, Moves]]) -> Draft:
        """As `graph`, before the digests."""
        sketch = _Sketch(self)
        for tree, moves in found:
            sketch.add(tree, moves)
        edges = [(UA, root) for root in sketch.roots]
        edges += [(node, child) for node, children in enumerate(sketch.children) for child in children]
        samples = [*self.samples, *[()] * (len(sketch.states) - len(self.samples))]
        return Draft(self.coding.labelling, sketch.states, samples, edges)


def affordable(tree: Labelled, moves: Ints, edges: int, random: np.random.Generator) -> Moves:
    """The moves, or if their fragments have more than `edges` in all, the improving and small ones first."""
    parent, end = tree.parent.tolist(), tree.end.tolist()
    degree = np.bincount(tree.parent[1:], minlength=len(parent)).tolist()
    rows = moves.tolist()
    sizes = np.array([sum(degree[node] + 1 for node in _renewed(parent, end, *row[:3])) for row in rows])
    order = np.lexsort((sizes * random.exponential(size=len(rows)), -moves[:, GAIN]))
    return [rows[index] for index in order[np.cumsum(sizes[order]) <= edges]]


def _renewed(parent: list[int], end: list[int], mover: int, target: int, on_edge: int) -> list[int]:
    """The nodes whose subpartition a move changes, children first: two paths, up to where they meet."""
    nodes = []
    meeting = parent[target] if on_edge else target
    while not meeting < mover < end[meeting]:
        nodes.append(meeting)
        meeting = parent[meeting]
    node = parent[mover]
    while node != meeting:
        nodes.append(node)
        node = parent[node]
    return [*nodes, meeting]


class _Sketch:
    """The lists of a draft as they grow. The leaves come first."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.states = list(space.states)
        self.children: list[list[int]] = [[] for _ in space.states]
        self.roots: list[int] = []
        self._known: dict[tuple[str | int, ...], int] = {}

    def add(self, tree: Labelled, moves: Moves) -> None:
        """Add a tree, and for each move the few nodes that it renews. All else is shared."""
        parent, end, index = tree.parent.tolist(), tree.end.tolist(), tree.leaf.tolist()
        children: list[list[int]] = [[] for _ in parent]
        for node in range(ROOT, len(parent)):
            children[parent[node]].append(node)
        states = {}
        for node in range(len(parent) - 1, -1, -1):
            if index[node] == INNER:
                states[node] = self.space.coding.state(tree.labels.row(node))
                if node != TOP:
                    index[node] = self._node(states[node], [index[child] for child in children[node]])
        roots = [index[ROOT]]
        for mover, target, on_edge, _ in moves:
            new: dict[int, int] = {}
            renewed = _renewed(parent, end, mover, target, on_edge)
            # An edge above the mover is split only after the node under it has lost the mover.
            for node in sorted({*renewed, target} - {TOP}, reverse=True):
                if node in renewed:
                    below = [new.get(child, index[child]) for child in children[node] if child != mover]
                    below += [index[mover]] if node == target and not on_edge else []
                    new[node] = self._node(states[node], below)
                if node == target and on_edge:
                    below = [new.get(node, index[node]), index[mover]]
                    new[node] = self._node(self._joint(tree, mover, target), below)
            if renewed[-1] <= ROOT:
                roots.append(new[ROOT])
            else:
                self.children[index[parent[renewed[-1]]]].append(new[renewed[-1]])
        self.roots += [self._with_outgroup(root, states[TOP]) for root in roots]

    def _node(self, state: str, children: list[int]) -> int:
        if len(children) == 1:
            return children[0]
        index = self._known.setdefault((state, *sorted(children)), len(self.states))
        if index == len(self.states):
            self.states.append(state)
            self.children.append(children)
        return index

    def _with_outgroup(self, root: int, state: str) -> int:
        if self.space.outgroup is None:
            return root
        collapses = self.states[root] == state and self.children[root]
        return self._node(state, [self.space.outgroup, *(self.children[root] if collapses else [root])])

    def _joint(self, tree: Labelled, mover: int, target: int) -> str:
        """The state on a target's edge that has taken just those changes that suit the mover."""
        base = self.space.problem.base
        masks, wanted = (spread(base, tree.labels.row(node)) for node in (tree.parent[target], mover))
        for change in tree.changes.row(target).tolist():
            fitting = change & MASK & wanted[change >> SITE]
            if not change >> STATES & wanted[change >> SITE] and fitting:
                masks[change >> SITE] = fitting & -fitting
        return self.space.coding.state(gather(base, masks))
