"""The size of a DAG, and the range of its histories' parsimony."""

from __future__ import annotations

from typing import Any

from hdag_graphdb.analysis.recursion import COUNT, LEAST, MOST, inside
from hdag_graphdb.model.graph import UA, Graph


def is_one_tree(graph: Graph) -> bool:
    """Whether the DAG has a single history. Under one root, any choice gives some node a second parent."""
    return len(graph.edges) == len(graph.nodes) and all(edge.parent != UA for edge in graph.edges[1:2])


def count(graph: Graph) -> int:
    """The number of histories."""
    return 1 if is_one_tree(graph) else inside(graph, COUNT)[UA]


def stats(graph: Graph) -> dict[str, Any]:
    """Nodes (without the universal ancestor), edges, leaves, histories, and least and greatest parsimony."""
    least = most = None
    if graph.labelling.kind != "none":
        weights = [edge.weight for edge in graph.edges]
        if is_one_tree(graph):
            least = most = sum(weights)
        else:
            least, most = inside(graph, LEAST, weights)[UA], inside(graph, MOST, weights)[UA]
    return {
        "nodes": len(graph.nodes),
        "edges": len(graph.edges),
        "leaves": len(graph.leaves),
        "histories": count(graph),
        "parsimony_min": least,
        "parsimony_max": most,
    }
