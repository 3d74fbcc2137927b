"""Preparing one DAG to be merged into another."""

from __future__ import annotations

from dataclasses import replace

from hdag_graphdb.feedback import warn
from hdag_graphdb.model.graph import UA, Graph, Inputs
from hdag_graphdb.model.restate import rebase


def addition(graph: Graph, other: Graph) -> Graph:
    """The other graph under our labelling. If both came from the same files, no input counts twice."""
    other = rebase(other, graph.labelling)
    differing = {leaf.clade: leaf.name for leaf in graph.leaves}
    for leaf in other.leaves:
        if differing.pop(leaf.clade, None) is None:
            differing[leaf.clade] = leaf.name
    if differing:
        warn(
            f"The DAGs have unequal leaves: only one has {min(differing.values())!r} "
            f"({len(differing)} in all). Parsimony does not compare across them."
        )
    ours, theirs = (
        {source.fingerprint for source in g.inputs.sources if source.trees} for g in (graph, other)
    )
    if ours and ours == theirs and graph.inputs.trees == other.inputs.trees:
        return _less_counts(other, graph)
    if ours & theirs:
        warn(f"Both DAGs were loaded from {len(ours & theirs)} of the files, whose trees now count twice.")
    return other


def _less_counts(graph: Graph, counted: Graph) -> Graph:
    """The graph with what it must add to the counted one's input counts for each to be the greater."""
    nodes = {node.key: node.inputs for node in counted.nodes}
    old_keys, keys = ([*(node.key for node in g.nodes), UA] for g in (counted, graph))
    edges = {(old_keys[edge.parent], old_keys[edge.child]): edge.inputs for edge in counted.edges}
    return replace(
        graph,
        nodes=[replace(node, inputs=max(0, node.inputs - nodes.get(node.key, 0))) for node in graph.nodes],
        edges=[
            replace(edge, inputs=max(0, edge.inputs - edges.get((keys[edge.parent], keys[edge.child]), 0)))
            for edge in graph.edges
        ],
        tallies={clade: tally for clade, tally in graph.tallies.items() if clade not in counted.tallies},
        inputs=Inputs(),
    )
