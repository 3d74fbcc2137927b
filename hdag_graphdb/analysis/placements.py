"""Where a sample attaches, and which samples move most.

A placement is the sample's parent, told apart by its label or by its clade.
"""

from __future__ import annotations

import math

from hdag_graphdb.analysis.clades import SHOWN, find_leaves, first_names, short_name
from hdag_graphdb.analysis.support import NONE, Share, Support, to_float
from hdag_graphdb.analysis.tables import Row, shares, spelled
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph


def placements(support: Support, sample: str, by: str | None = None) -> list[Row]:
    """A row for each placement of a sample, the best supported first."""
    graph = support.graph
    (leaf,) = find_leaves(graph, [sample])
    name = graph.nodes[leaf].name
    groups = _placements(graph, by)[leaf]
    names = first_names(graph, SHOWN + 1)
    arrived = sum(graph.edges[edge].inputs for edges in groups for edge in edges)
    known = math.isclose(arrived, support.clade_inputs(graph.nodes[leaf].clade))
    rows = []
    for edges in sorted(groups, key=lambda edges: -_share(support, edges)):
        usual = graph.edges[max(edges, key=support.edges.__getitem__)]
        parent = graph.nodes[leaf if usual.parent == UA else usual.parent]
        row = {
            "sample": sample,
            "beside": short_name([other for other in names[parent.clade] if other != name], parent.size - 1),
            "clade": parent.clade,
            "size": parent.size,
            "mutations": spelled(graph, ",".join(usual.mutations)),
        }
        inputs = sum(graph.edges[edge].inputs for edge in edges) if known else None
        rows.append(row | shares(support, _share(support, edges), inputs))
    return rows


def unstable(support: Support, by: str | None = None) -> list[Row]:
    """A row for each sample with several placements, by descending entropy of its placements.

    Shares are among the histories that have the sample.
    """
    rows = []
    for leaf, groups in enumerate(_placements(support.graph, by)):
        if len(groups) > 1:
            odds = sorted(to_float(_share(support, edges) / support.nodes[leaf]) for edges in groups)
            row: Row = {
                "sample": support.graph.nodes[leaf].name,
                "placements": len(odds),
                "support": odds[-1],
            }
            rows.append(row | {"entropy": sum(-p * math.log2(p) for p in odds if p)})
    return sorted(rows, key=lambda row: (-row["entropy"], row["sample"]))


def _share(support: Support, edges: list[int]) -> Share:
    return sum((support.edges[edge] for edge in edges), NONE)


def _placements(graph: Graph, by: str | None) -> list[list[list[int]]]:
    """For each leaf, the edges into it, in groups that are one placement."""
    by = by or ("label" if graph.labelling.kind == "sequence" else "clade")
    if by not in ("label", "clade"):
        raise HdagError(f"Placements go by 'label' or by 'clade', not by {by!r}.")
    if by == "label" and graph.labelling.kind == "none":
        raise HdagError("This DAG has no labels. Tell placements apart with --by clade.")
    groups: list[dict[str, list[int]]] = [{} for _ in graph.leaves]
    for index, edge in enumerate(graph.edges):
        if edge.child < len(groups):
            place = "" if edge.parent == UA else getattr(graph.nodes[edge.parent], by)
            groups[edge.child].setdefault(place, []).append(index)
    return [list(places.values()) for places in groups]
