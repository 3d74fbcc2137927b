"""A graph under another labelling, with its input counts carried over."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hdag_graphdb.model import mutation
from hdag_graphdb.model.assemble import Draft, add_draft
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.union import Union


def restate(graph: Graph, labelling: Labelling, states: Sequence[str]) -> Graph:
    """The graph with a new state on each node. Equal nodes are joined; leaves must stay distinct."""
    samples: list[Sequence[str]] = [node.samples for node in graph.nodes]
    if labelling.leaves == "name":
        for index, leaf in enumerate(graph.leaves):
            samples[index] = [leaf.name, *(name for name in leaf.samples if name != leaf.name)]
    union = Union(labelling)
    edges = [(edge.parent, edge.child) for edge in graph.edges]
    joined = [placed[0] for placed in add_draft(union, Draft(labelling, states, samples, edges))] + [UA]
    for node, new in zip(graph.nodes, joined, strict=False):
        union.nodes[new].inputs += node.inputs
        if node.clade in graph.tallies:
            union.tallies[union.nodes[new].clade] = graph.tallies[node.clade]
    for edge in graph.edges:
        union.add_edge(joined[edge.parent], joined[edge.child], edge.inputs)
    union.inputs = graph.inputs
    return union.graph(options=graph.options, steps=graph.steps)


def rebase(graph: Graph, labelling: Labelling) -> Graph:
    """The same histories, expressed and digested under `labelling.joined(graph.labelling)`."""
    labelling = labelling.joined(graph.labelling)
    offset = labelling.offset(graph.labelling)
    if not offset and labelling.anchor == graph.labelling.anchor:
        return replace(graph, labelling=labelling)
    return restate(graph, labelling, [labelling.apply(offset, mutation.split(n.state)) for n in graph.nodes])


def unlabelled(graph: Graph) -> Graph:
    """The DAG of the graph's topologies. Its leaves go by name."""
    result = restate(graph, Labelling(), [""] * len(graph.nodes))
    return replace(result, inputs=replace(result.inputs, parsimony={}))
