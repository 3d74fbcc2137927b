"""The validity of a stored DAG, for graphs that were edited by hand."""

from __future__ import annotations

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.restate import restate
from hdag_graphdb.store.work import Work


def problems(work: Work) -> list[str]:
    """A line for each rule that the DAG breaks. Derived values are dropped, in case it was edited."""
    work.changed()
    found = [_line(row["problem"], row["count"], row["examples"]) for row in work.run("store/check")]
    if found:
        return found
    graph = work.graph()
    try:
        return _wrong_values(graph)
    except (HdagError, ValueError, IndexError) as error:
        return [f"the labels or leaves are malformed: {error}"]


def _wrong_values(graph: Graph) -> list[str]:
    """Work out every digest and weight again from the states and sample names."""
    labelling, nodes = graph.labelling, graph.nodes
    right = {(n.key, n.clade, n.size) for n in restate(graph, labelling, [n.state for n in nodes]).nodes}
    bad_nodes = [n.name for n in nodes if (n.key, n.clade, n.size) not in right]
    bad_edges = []
    for edge in graph.edges:
        if edge.parent == UA:
            changes, weight = labelling.root_edge(nodes[edge.child].state)
        else:
            changes = labelling.changes(nodes[edge.parent].state, nodes[edge.child].state)
            weight = len(changes)
        if (tuple(edge.mutations), edge.weight) != (changes, weight):
            bad_edges.append(nodes[edge.child].name)
    rules = (
        ("a node's digests or size do not match its label and leaves", bad_nodes),
        ("an edge's mutations or weight do not match its ends", bad_edges),
    )
    return [_line(problem, len(names), names[:3]) for problem, names in rules if names]


def _line(problem: str, count: int, examples: list[str]) -> str:
    more = f" and {count - len(examples)} more" if count > len(examples) else ""
    return f"{problem}: at {', '.join(map(repr, examples))}{more}"
