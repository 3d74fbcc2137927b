"""Support as tables: lists of flat rows, the largest clades first."""

from __future__ import annotations

import math
from typing import Any

from hdag_graphdb.analysis.clades import first_names, leaves_under, node_id, short_name
from hdag_graphdb.analysis.support import Share, Support, summed, to_float
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph

Row = dict[str, Any]


def shares(support: Support, share: Share, inputs: float | None) -> Row:
    """The columns that end every row. `inputs` is None where the inputs' count is lost."""
    return {
        "histories": support.histories(share),
        "support": to_float(share),
        "input_support": None if inputs is None else support.of_inputs(inputs),
    }


def spelled(graph: Graph, text: str) -> str:
    """Mutations for people, with polymorphisms written out."""
    alphabet = graph.labelling.alphabet
    return alphabet.spell(text) if alphabet and not text.isascii() else text


def clade_rows(support: Support) -> list[Row]:
    """A row for each clade of two or more leaves."""
    names = first_names(support.graph)
    sizes = {node.clade: node.size for node in reversed(support.graph.nodes) if node.size > 1}
    return [
        {"clade": clade, "name": short_name(names[clade], size), "size": size}
        | shares(support, support.clades[clade], support.clade_inputs(clade))
        for clade, size in sizes.items()
    ]


def node_rows(support: Support) -> list[Row]:
    """A row for each node, leaves included."""
    return [
        {"node": node_id(node), "name": node.name, "clade": node.clade, "size": node.size}
        | shares(support, share, node.inputs)
        for node, share in zip(reversed(support.graph.nodes), reversed(support.nodes), strict=True)
    ]


def edge_rows(support: Support) -> list[Row]:
    """A row for each edge, with its child's clade. The parent of a root is None."""
    graph = support.graph
    ids = [*map(node_id, graph.nodes), None]
    rows = []
    for edge, share in sorted(zip(graph.edges, support.edges, strict=True), key=lambda pair: -pair[0].child):
        child = graph.nodes[edge.child]
        row = {"parent": ids[edge.parent], "child": ids[edge.child], "clade": child.clade, "size": child.size}
        mutations = spelled(graph, ",".join(edge.mutations))
        rows.append(row | {"mutations": mutations} | shares(support, share, edge.inputs))
    return rows


def mutation_rows(support: Support) -> list[Row]:
    """A row for each mutation and each clade on whose branch it can fall. They are those of parsimony."""
    graph = support.graph
    if graph.labelling.kind == "none":
        raise HdagError(
            "This DAG has no labels, so no mutations. Load its trees with --alignment or --label."
        )
    names = first_names(graph)
    arrivals = summed((graph.nodes[edge.child].clade, edge.inputs) for edge in graph.edges)
    events = [
        ((graph.nodes[edge.child].size, graph.nodes[edge.child].clade, mutation), index)
        for index, edge in enumerate(graph.edges)
        if edge.parent != UA or graph.labelling.root_mutations
        for mutation in edge.mutations
    ]
    events.sort(key=lambda event: (-event[0][0], event[0][1]))
    inputs = summed((key, graph.edges[index].inputs) for key, index in events)
    rows = []
    for key, share in summed((key, support.edges[index]) for key, index in events).items():
        size, clade, mutation = key
        # An input's edge that has left the DAG may have had the mutation too.
        known = math.isclose(arrivals[clade], support.clade_inputs(clade))
        row = {"mutation": spelled(graph, mutation), "clade": clade, "name": short_name(names[clade], size)}
        rows.append(row | {"size": size} | shares(support, share, inputs[key] if known else None))
    return rows


def add_samples(graph: Graph, rows: list[Row]) -> None:
    """Give each row the sorted samples of its clade."""
    nodes = {node.clade: index for index, node in enumerate(graph.nodes)}
    for row in rows:
        leaves = leaves_under(graph, nodes[row["clade"]])
        row["samples"] = sorted(name for leaf in leaves for name in samples_of(graph, leaf))


def samples_of(graph: Graph, leaf: int) -> list[str]:
    """The names that stand for one leaf alone."""
    return graph.own_samples[leaf] or [graph.nodes[leaf].name]


TABLES = {"clades": clade_rows, "nodes": node_rows, "edges": edge_rows, "mutations": mutation_rows}
