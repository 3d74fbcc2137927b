"""The DAG of every most parsimonious labelling of one tree.

Sites are independent, so the edges between the labels of a node and those of its parent are the product, over
the sites, of the pairs of states that some optimal labelling has there. No labelling is ever listed.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import product

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest.changes import reference_array, states
from hdag_graphdb.ingest.sankoff import Block, Sankoff
from hdag_graphdb.model import mutation
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.packed import Array, Changes, PackedTree

MAX_EDGES = 250_000
"""The most edges that the ties of one tree may add."""


class Optima:
    """Watches Sankoff label a tree, and keeps the ties that it broke."""

    def __init__(self, sankoff: Sankoff, tree: PackedTree) -> None:
        self._sankoff = sankoff
        self._tree = tree
        # By node and site: each pair as departures from the chosen labels, such as ("", "A5G").
        self._pairs: dict[int, dict[int, list[tuple[str, str]]]] = {}
        self._edges_above: dict[int, int] = {}

    def watch(self, block: Block) -> None:
        """Note the pairs of states that are optimal on each edge."""
        slots = {node: slot for slot, node in enumerate(block.nodes.tolist())}
        reached: list[Array] = []
        for node, slot in slots.items():
            above = slots.get(int(self._tree.parents[node]))
            if above is None:
                optimal = (block.costs[slot] == 0)[None]
            else:
                totals = self._sankoff.steps[:, :, None] + block.costs[slot]
                optimal = (totals == totals.min(axis=1, keepdims=True)) & reached[above][:, None]
            reached.append(optimal.any(axis=0))
            for lane in np.flatnonzero(optimal.sum(axis=(0, 1)) > 1).tolist():
                chosen = 0 if above is None else block.states[above, lane], block.states[slot, lane]
                self._note(node, block.first + lane, chosen, np.argwhere(optimal[:, :, lane]).tolist())

    def _note(self, node: int, pattern: int, chosen: tuple[int, int], pairs: list[list[int]]) -> None:
        letters = self._sankoff.letters

        def departure(site: int, old: int, new: int) -> str:
            return "" if old == new else mutation.spell(chr(letters[old]), site, chr(letters[new]))

        for site in self._sankoff.sites(pattern):
            self._pairs.setdefault(node, {})[site] = [
                (departure(site, chosen[0], upper), departure(site, chosen[1], lower))
                for upper, lower in pairs
            ]
            self._edges_above[node] = self._edges_above.get(node, 1) * len(pairs)
            _refuse_past_limit(self._edges_above[node])

    def draft(self, changes: Changes, labelling: Labelling, samples: Mapping[int, list[str]]) -> Draft:
        """All the labellings, given the settled changes of the chosen one."""
        tree = self._tree
        parents = tree.parents.tolist()
        _refuse_past_limit(sum(self._edges_into(node, parents[node]) - 1 for node in range(len(tree))))
        chosen = states(tree.parents, changes.by_node_and_site(), reference_array(labelling.reference))
        all_states: list[str] = []
        all_samples: list[list[str]] = []
        edges = []
        labels: dict[int, dict[tuple[str, ...], int]] = {UA: {(): UA}}
        for node, parent in enumerate(parents):
            names = [tree.names[node], *samples.get(node, ())] if tree.is_leaf[node] else []
            sites = self._pairs.get(node, {})
            if sites:
                picks = (zip(*pick, strict=True) for pick in product(*map(sites.get, sorted(sites))))  # type: ignore[arg-type]
                pairs = [(tuple(filter(None, upper)), tuple(filter(None, lower))) for upper, lower in picks]
            else:
                pairs = [(upper, ()) for upper in labels[parent]]
            own = labels[node] = {}
            for upper, lower in pairs:
                if lower not in own:
                    own[lower] = len(all_states)
                    all_states.append(labelling.apply(chosen[node], lower) if lower else chosen[node])
                    all_samples.append([name for name in names if name])
                edges.append((labels[parent][upper], own[lower]))
        return Draft(labelling, all_states, all_samples, edges)

    def _edges_into(self, node: int, parent: int) -> int:
        return self._edges_above.get(node) or math.prod(
            len({lower for _, lower in pairs}) for pairs in self._pairs.get(parent, {}).values()
        )


def _refuse_past_limit(edges: int) -> None:
    if edges > MAX_EDGES:
        raise HdagError(
            f"Its optimal labellings need at least {edges:,} more edges, past the limit of {MAX_EDGES:,} for "
            "one tree. Use --resolve one."
        )
