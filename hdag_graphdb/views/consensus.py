"""The consensus tree, with all that the report says of each branch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hdag_graphdb.analysis.summary import consensus
from hdag_graphdb.analysis.support import Support, to_float
from hdag_graphdb.analysis.tables import spelled
from hdag_graphdb.model import digest, mutation
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.views.trees import Layout, few

_LISTED = 12


@dataclass
class Consensus:
    """For sequences, a branch's length is its mean number of mutations where its clade occurs."""

    tree: Tree
    clades: list[str]
    changes: list[list[str]]
    """On each branch, those that it has in most of those histories."""
    unit: str

    @classmethod
    def of(cls, support: Support) -> Consensus:
        """The majority-rule consensus."""
        graph, tree = support.graph, consensus(support)
        leaves = {leaf.name: digest.from_hex(leaf.clade) for leaf in graph.leaves}
        sums = [digest.ZERO if name is None else leaves[name] for name in tree.names]
        for node in range(len(sums) - 1, 0, -1):
            sums[tree.parents[node]] = digest.total([sums[tree.parents[node]], sums[node]])
        clades = list(map(digest.to_hex, sums))
        odds: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for edge, share in zip(graph.edges, support.edges, strict=True):
            if edge.mutations and edge.parent != UA:
                clade = graph.nodes[edge.child].clade
                given = to_float(share / support.clades[clade])
                for change in edge.mutations:
                    odds[clade][change] += given
        counted = graph.labelling.kind == "sequence"
        usual = ([change for change, odd in odds[clade].items() if odd > 0.5 + 1e-9] for clade in clades)
        changes = [[spelled(graph, c) for c in (sorted(u, key=_site) if counted else u)] for u in usual]
        if counted:
            tree.lengths = [sum(odds[clade].values()) for clade in clades]
        return cls(tree, clades, changes, "mutation" if counted else "")

    def notes(self) -> list[str]:
        """A short text for each branch."""
        return list(map(few, self.changes))

    def data(self, support: Support, regions: Sequence[str], unstable: Mapping[str, str]) -> dict[str, Any]:
        """Columns over the nodes in preorder, for the page's script. `regions` are clades, by rank."""
        tree, layout, graph = self.tree, Layout.of(self.tree), support.graph
        order = layout.order
        place = {node: index for index, node in enumerate(order)} | {-1: -1}
        inner = [layout.sizes[node] > 1 for node in order]
        ranks = {clade: rank for rank, clade in enumerate(regions, 1)}
        others = {
            leaf.name: [sample for sample in own if sample != leaf.name]
            for leaf, own in zip(graph.leaves, graph.own_samples, strict=True)
        }
        names = [tree.names[node] or "" for node in order]
        clades = [self.clades[node] for node in order]

        def shares(inputs: bool) -> list[float | None]:
            return [support.of_clade(c, inputs) if up else None for c, up in zip(clades, inner, strict=True)]

        return {
            "parents": [place[tree.parents[node]] for node in order],
            "x": [float(f"{layout.x[node]:.6g}") for node in order],
            "names": names,
            "changes": [few(self.changes[node], _LISTED) for node in order],
            "support": shares(False),
            "inputs": shares(True) if graph.inputs.weight else None,
            "aliases": {index: others[name] for index, name in enumerate(names) if others.get(name)},
            "regions": {index: ranks[clade] for index, clade in enumerate(clades) if clade in ranks},
            "unstable": {index: unstable[name] for index, name in enumerate(names) if name in unstable},
            "unit": self.unit if layout.measured else None,
        }


def _site(change: str) -> int:
    return mutation.parse(change)[1]
