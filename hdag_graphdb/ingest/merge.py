"""The union of many trees, kept as arrays until the end.

A tree is digested as a whole and each of its edges is looked up once. Only an edge not seen before costs
more than that, so memory grows with the DAG and not with the number of trees.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import repeat, starmap

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest.tables import Columns, DigestIndex, TextDigests
from hdag_graphdb.model import digest
from hdag_graphdb.model.graph import UA, Edge, Graph, Inputs, Node, Tally
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.packed import Array, Changes, PackedTree, objects
from hdag_graphdb.model.union import two_labels

_MASK = np.uint64(digest.MASK)


class LeafLabels:
    """The label of each leaf that goes by name, so that a second one is noticed where it comes in."""

    def __init__(self) -> None:
        self._first_lanes: dict[str, int] = {}

    def claim(self, names: Sequence[str], first_lanes: Sequence[int], labelling: Labelling) -> None:
        """Record labels by their first lanes. Raises HdagError for a name that had another."""
        for name, lane in zip(names, first_lanes, strict=True):
            if self._first_lanes.setdefault(name, lane) != lane:
                raise two_labels(name, labelling)

    def claim_leaves(self, leaves: Sequence[Node], labelling: Labelling) -> None:
        """The same for finished leaves."""
        if labelling.leaves == "name":
            lanes = [digest.from_hex(leaf.label)[0] for leaf in leaves]
            self.claim([leaf.samples[0] for leaf in leaves], lanes, labelling)


def sequence_digests(tree: PackedTree, changes: Changes, anchor: digest.Digest) -> Array:
    """The two lanes of each node's sequence, not yet masked."""
    sites = changes.sites.astype(np.uint64)
    gained, lost = (digest.of_site(sites, letters.astype(np.uint64)) for letters in changes[:1:-1])
    lanes = np.zeros((2, len(tree)), np.uint64)
    lanes[:, 0] = anchor
    for lane in range(2):
        np.add.at(lanes[lane], changes.nodes, gained[lane] - lost[lane])
        lanes[lane] = tree.path_sums(lanes[lane])
    return lanes


class Merger:
    """Gathers rooted trees without unary nodes. Changes are settled; a trait's values are the tags."""

    def __init__(self, leaf_labels: LeafLabels) -> None:
        self.inputs = Inputs()
        self.leaf_count = 0
        self._leaf_labels = leaf_labels
        self._names = TextDigests(digest.of_name)
        self._traits = TextDigests(digest.of_trait)
        self._node_index = DigestIndex()
        self._digests = Columns(6, np.uint64)  # Label, subpartition and clade.
        self._nodes = Columns(2, np.int64)  # Size, and the first edge that reached it.
        self._node_names: list[str] = []
        self._node_traits: list[str] = []
        self._samples: dict[int, set[str]] = {}
        self._edge_index = DigestIndex()
        self._edges = Columns(3, np.int64)  # Parent, child and weight.
        self._tallies = Columns(3, np.float64)  # By edge, as in `Tally`.
        self._changes: list[Changes] = []  # Their nodes are edges.

    def __bool__(self) -> bool:
        return bool(self._node_index)

    def add(
        self, tree: PackedTree, labelling: Labelling, weight: float | None, samples: Mapping[int, list[str]]
    ) -> None:
        """Add a tree, uncounted if it has no weight. `samples` has more names for some of its leaves."""
        digests = self._digest(tree, labelling)
        node_keys = (digests[0:2] + digests[2:4]) & _MASK
        above = node_keys.take(tree.parents, axis=1)
        above[:, 0] = 0
        edges = self._edge_index.numbers(above * np.uint64(3) + node_keys)
        if len(self._edge_index) > len(self._edges):
            self._add_edges(tree, labelling, digests, node_keys, edges)
        if labelling.leaves == "sequence":
            leaves = self._edges.rows[1, edges[tree.leaves]].tolist()
            for leaf, name in zip(leaves, tree.names[tree.leaves].tolist(), strict=True):
                self._samples.setdefault(leaf, set()).add(name)
        for node, names in samples.items():
            self._samples.setdefault(int(self._edges.rows[1, edges[node]]), set()).update(names)
        if weight is not None:
            self._count(tree, labelling, edges, weight)

    def _digest(self, tree: PackedTree, labelling: Labelling) -> Array:
        digests = np.zeros((6, len(tree)), np.uint64)
        label, subpartition, clade = digests[0:2], digests[2:4], digests[4:6]
        if tree.changes is not None:
            label[:] = sequence_digests(tree, tree.changes, labelling.anchor)
        elif labelling.kind == "trait" and tree.tags is not None:
            traits = self._traits.numbers(tree.tags.tolist())
            label[:] = [self._traits.lane(lane, traits) for lane in range(2)]
        if labelling.leaves == "name":
            names = self._name_numbers(tree.names[tree.leaves].tolist(), labelling)
            for lane in range(2):
                clade[lane][tree.leaves] = self._names.lane(lane, names)
            label += clade
        else:
            clade[:, tree.leaves] = digest.of_leaf(*(label[:, tree.leaves] & _MASK))
        for lane in range(2):
            clade[lane] = tree.subtree_sums(clade[lane])
        for lane, shares in enumerate(digest.share(*(clade[:, 1:] & _MASK))):
            np.add.at(subpartition[lane], tree.parents[1:], shares)
        digests &= _MASK
        return digests

    def _name_numbers(self, names: list[str], labelling: Labelling) -> Array:
        which = self._names.numbers(names)
        ordered = np.sort(which.astype(np.int32))
        if "" in self._names:
            remedy = "Use --leaves sequence." if labelling.kind == "sequence" else "Name every leaf."
            raise HdagError(f"A leaf has no name. {remedy}")
        if (ordered[1:] == ordered[:-1]).any():
            name = Counter(names).most_common(1)[0][0]
            other = ", or use --leaves sequence" if labelling.kind == "sequence" else ""
            raise HdagError(f"Two leaves are named {name!r}. Rename one{other}.")
        return which

    def _add_edges(
        self, tree: PackedTree, labelling: Labelling, digests: Array, node_keys: Array, edges: Array
    ) -> None:
        """Store the edges that have just got their numbers, with any new nodes below them."""
        is_new = edges >= len(self._edges)
        new = np.flatnonzero(is_new)
        nodes = np.empty(len(tree), np.int64)
        nodes[~is_new] = self._edges.rows[1][edges[~is_new]]
        nodes[new] = self._node_index.numbers(node_keys[:, new])
        born = new[nodes[new] >= len(self._nodes)]
        leaves = born[tree.is_leaf[born]]
        self.leaf_count += len(leaves)
        if labelling.leaves == "name":
            self._leaf_labels.claim(tree.names[leaves].tolist(), digests[0, leaves].tolist(), labelling)
        self._digests.extend(digests[:, born])
        self._nodes.extend([tree.subtree_sums(tree.is_leaf.astype(np.int64))[born], edges[born]])
        self._node_names.extend(np.where(tree.is_leaf[born], tree.names[born], "").tolist())

        weights = np.zeros(len(tree), np.int64)
        if tree.changes is not None and labelling.alphabet is not None:
            from hdag_graphdb.ingest.changes import is_mutation

            changes = tree.changes.take(is_new[tree.changes.nodes])
            weights = np.bincount(
                changes.nodes[is_mutation(changes, labelling.alphabet)], minlength=len(tree)
            )
            weights[0] *= labelling.root_mutations
            self._changes.append(changes.renumbered(edges))
        elif labelling.kind == "trait" and tree.tags is not None:
            self._node_traits.extend(tree.tags[born].tolist())
            weights[1:] = tree.tags[1:] != tree.tags[tree.parents[1:]]
        self._edges.extend([np.where(new > 0, nodes[tree.parents[new]], UA), nodes[new], weights[new]])
        self._tallies.extend(np.zeros((3, len(new))))

    def _count(self, tree: PackedTree, labelling: Labelling, edges: Array, weight: float) -> None:
        inputs, length_sums, length_inputs = self._tallies.rows
        np.add.at(inputs, edges, float(weight))
        if tree.lengths is not None:
            measured = np.flatnonzero(np.isfinite(tree.lengths[1:])) + 1
            length_sums[edges[measured]] += weight * tree.lengths[measured]
            length_inputs[edges[measured]] += weight
        self.inputs.trees += 1
        self.inputs.weight += weight
        if labelling.kind != "none":
            score = int(self._edges.rows[2][edges].sum())
            self.inputs.parsimony[score] = self.inputs.parsimony.get(score, 0) + weight

    def graph(self, labelling: Labelling) -> Graph:
        """The DAG of the trees so far."""
        parents, children, weights = self._edges.rows
        states, mutations = self._texts(labelling)
        # Objects that are made in nearly their final order are cheap to sort and to visit.
        order = np.lexsort((self._digests.rows[0], self._digests.rows[4], self._nodes.rows[0]))
        rank = np.full(len(order) + 1, UA)
        rank[order] = np.arange(len(order))
        parents, children = rank[parents], rank[children]
        edge_order = np.argsort(parents * len(rank) + children)
        digests = self._digests.rows[:, order]
        clades = _hex(digests[4:6])
        by_node = np.array([np.bincount(children, row, len(order)) for row in self._tallies.rows])
        nodes = map(
            Node,
            _hex(digests[0:2]),
            zip(*digests[2:4].tolist(), strict=True),
            clades,
            self._nodes.rows[0][order].tolist(),
            objects(states)[order].tolist(),
            objects(self._sample_names(labelling))[order].tolist(),
            repeat(""),
            _numbers(by_node[0]),
        )
        columns = (column[edge_order].tolist() for column in (parents, children, objects(mutations), weights))
        edges = map(Edge, *columns, _numbers(self._tallies.rows[0][edge_order]))
        inputs = Inputs().plus(self.inputs)
        return Graph.ordered(
            labelling, list(nodes), list(edges), tallies=_tallies(clades, by_node), inputs=inputs
        )

    def _sample_names(self, labelling: Labelling) -> list[tuple[str, ...]]:
        by_name = labelling.leaves == "name"
        samples: list[tuple[str, ...]] = [(name,) if name and by_name else () for name in self._node_names]
        for node, names in self._samples.items():
            samples[node] += tuple(sorted(names - {"", *samples[node]}))
        return samples

    def _texts(self, labelling: Labelling) -> tuple[list[str], list[tuple[str, ...]]]:
        """Each node's state, and each edge's mutations."""
        parents, children, _ = self._edges.rows
        if labelling.alphabet is None:
            values = self._node_traits or [""] * len(self._nodes)
            pairs = zip(parents.tolist(), children.tolist(), strict=True)
            return values, [() if p == UA else labelling.changes(values[p], values[c]) for p, c in pairs]
        from hdag_graphdb.ingest.changes import groups, is_mutation, reference_array, spelled, states

        changes = Changes.joined(self._changes).by_node_and_site()
        first_edges = self._nodes.rows[1]
        spanning = changes.take(first_edges[children[changes.nodes]] == changes.nodes).renumbered(children)
        values = states(parents[first_edges], spanning, reference_array(labelling.reference))
        changes = changes.take(is_mutation(changes, labelling.alphabet))
        offsets = np.searchsorted(changes.nodes, np.arange(len(parents) + 1))
        return values, list(map(tuple, groups(spelled(changes), offsets, np.arange(offsets[-1]))))


def _hex(lanes: Array) -> list[str]:
    return lanes.T.astype(">u8").tobytes().hex(" ", 16).split()


def _numbers(values: Array) -> list[float]:
    """Plain numbers: integers if all are whole."""
    whole = (values == np.floor(values)).all() and np.abs(values).max(initial=0) < 2**53
    numbers: list[float] = (values.astype(np.int64) if whole else values).tolist()
    return numbers


def _tallies(clades: list[str], by_node: Array) -> dict[str, Tally]:
    """The nodes' tallies, summed by clade. Most are alike, and share one object."""
    firsts: dict[str, int] = {}
    first = np.fromiter(map(firsts.setdefault, clades, range(len(clades))), np.int64, len(clades))
    sums = np.array([np.bincount(first, row, len(clades)) for row in by_node])
    counted = np.flatnonzero(sums[0])
    tallies = starmap(cache(Tally), zip(*map(_numbers, sums[:, counted]), strict=True))
    return dict(zip(map(clades.__getitem__, counted.tolist()), tallies, strict=True))
