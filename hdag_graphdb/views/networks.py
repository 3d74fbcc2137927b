"""A DAG as a networkx or py2neo graph, and back from networkx. Each library is imported when it is used."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.labelling import Labelling

ANCESTOR = "UA"
"""The key of the universal ancestor."""

_STATE = {"sequence": "mutations", "trait": "trait"}


def to_networkx(graph: Graph, name: str) -> Any:
    """A DiGraph whose keys are the node ids of `Dag.support(of="nodes")`, and `ANCESTOR`."""
    import networkx

    from hdag_graphdb.analysis.clades import node_id
    from hdag_graphdb.analysis.support import Support, to_float

    support = Support(graph)

    def shares(share: Any, inputs: float) -> dict[str, float]:
        seen = support.of_inputs(inputs)
        return {"support": to_float(share)} | ({} if seen is None else {"input_support": seen})

    network = networkx.DiGraph(name=name, labelling=graph.labelling.to_json())
    network.add_node(ANCESTOR, name=name)
    keys = [*map(node_id, graph.nodes), ANCESTOR]
    for key, node, share in zip(keys, graph.nodes, support.nodes, strict=False):
        fields: dict[str, Any] = {"name": node.name, "size": node.size, "clade": node.clade}
        if graph.labelling.kind in _STATE:
            fields[_STATE[graph.labelling.kind]] = node.state
        if node.size == 1:
            fields["samples"] = list(node.samples)
        network.add_node(key, **fields, **shares(share, node.inputs))
    for edge, share in zip(graph.edges, support.edges, strict=True):
        fields = {"mutations": list(edge.mutations), "weight": edge.weight, **shares(share, edge.inputs)}
        network.add_edge(keys[edge.parent], keys[edge.child], **fields)
    return network


def to_py2neo(graph: Graph, name: str) -> Any:
    """A Subgraph with the database's labels and the properties of `to_networkx`."""
    try:
        import py2neo
    except ImportError:
        raise HdagError("This needs py2neo. Install it with: pip install 'hdag-graphdb[py2neo]'") from None

    network = to_networkx(graph, name)
    nodes = {}
    for key, fields in network.nodes(data=True):
        labels = ["Dag"] if key == ANCESTOR else ["Node", "Leaf"] if fields["size"] == 1 else ["Node"]
        nodes[key] = py2neo.Node(*labels, **fields)
    edges = [py2neo.Relationship(nodes[a], "CHILD", nodes[b], **f) for a, b, f in network.edges(data=True)]
    return py2neo.Subgraph(nodes.values(), edges)


def is_networkx(value: object) -> bool:
    """Whether this is a graph of networkx."""
    return any(kind.__module__.startswith("networkx.") for kind in type(value).__mro__)


def from_networkx(network: Any) -> Draft:
    """The whole histories in a graph from `to_networkx`, or the topologies in any other directed one."""
    import networkx

    if not networkx.is_directed_acyclic_graph(network):
        raise HdagError("The networkx graph must be directed, from parents to children, and have no cycle.")
    try:
        labelling = Labelling()
        if "labelling" in network.graph:
            labelling = Labelling.from_json(network.graph["labelling"])
        kept = _whole(network, reversed(list(networkx.topological_sort(network))))
        fields = [network.nodes[key] for key in kept]
        state = _STATE.get(labelling.kind)
        states = [str(node[state]) if state else "" for node in fields]
        for text in set(states):
            labelling.digest(text)
    except (KeyError, TypeError, ValueError) as error:
        raise HdagError(f"An attribute in the networkx graph is missing or wrong: {error}.") from None
    samples = [
        [] if network.out_degree(key) else list(map(str, node.get("samples", [node.get("name", key)])))
        for key, node in zip(kept, fields, strict=True)
    ]
    tops = (
        network.successors(ANCESTOR) if ANCESTOR in network else (k for k, n in network.in_degree() if not n)
    )
    edges = [(UA, kept[root]) for root in tops if root in kept]
    if not edges:
        raise HdagError("No whole history is left in the networkx graph. Remove less from it.")
    edges += [
        (kept[parent], kept[child]) for parent, child in network.edges() if {parent, child} <= kept.keys()
    ]
    return Draft(labelling, states, samples, edges)


def _whole(network: Any, upward: Any) -> dict[Hashable, int]:
    """Numbers the nodes that still have a child for each of their clades, as told by `size` and `clade`."""
    kept: dict[Hashable, int] = {}
    for key in upward:
        size = network.nodes[key].get("size", 1)
        children = [network.nodes[child] for child in network.successors(key) if child in kept]
        measured = "labelling" in network.graph and all({"size", "clade"} <= c.keys() for c in children)
        broken = measured and size > 1 and sum({c["clade"]: c["size"] for c in children}.values()) < size
        if key != ANCESTOR and not broken:
            kept[key] = len(kept)
    return kept
