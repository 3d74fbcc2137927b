"""One tree for the whole DAG: a consensus, or its best history by some measure of support."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from hdag_graphdb.analysis.clades import clade_of, roots
from hdag_graphdb.analysis.costs import Column, best_history
from hdag_graphdb.analysis.support import ALL, Support, log, require_inputs, summed
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.tree import Tree

METHODS = ("clades", "splits", "median")


def consensus(support: Support, threshold: float = 0.5, inputs: bool = False) -> Tree:
    """The tree of the clades whose share is over one half and at least `threshold`. It has every leaf."""
    if not 0.5 <= threshold <= 1:
        raise HdagError(
            f"The threshold is a share from 0.5 to 1, not {threshold}: rarer clades can conflict. "
            "For a fully resolved summary use best."
        )
    graph = support.graph
    if inputs:
        # Sums of tree weights are floats, so a tie is told by twelve digits.
        rounded = {clade: round(support.of_clade(clade, True), 12) for clade in support.clades}
        kept = {clade for clade, share in rounded.items() if share > 0.5 and share >= round(threshold, 12)}
    else:
        least = fmpq(*Fraction(str(threshold)).as_integer_ratio())
        kept = {clade for clade, share in support.clades.items() if 2 * share > ALL and share >= least}
    children = _nest(support, kept)
    parents: list[int] = []
    order: list[int] = []
    pending = [(UA if len(children[UA]) > 1 else children[UA][0], -1)]
    while pending:
        node, parent = pending.pop()
        pending.extend((child, len(order)) for child in sorted(children.get(node, ()), reverse=True))
        parents.append(parent)
        order.append(node)
    names = [graph.nodes[node].name if node not in children else None for node in order]
    clades = [clade_of(graph, range(len(graph.leaves)) if node == UA else [node]) for node in order]
    lengths = [_mean_length(graph, clade) for clade in clades]
    measured = any(length is not None for length in lengths)
    tree = Tree(parents, names, lengths=lengths if measured else None, rooted=True)
    return annotated(support, tree, clades, inputs)


def _nest(support: Support, kept: set[str]) -> dict[int, list[int]]:
    """The children of one node for each of the compatible clades, and at `UA` those that none contains."""
    graph = support.graph
    built = {leaf.clade: index for index, leaf in enumerate(graph.leaves)}
    above = {index: index for index in built.values()}
    children: dict[int, list[int]] = {}
    likeliest: dict[str, int] = {}
    for index in range(len(graph.leaves), len(graph.nodes)):
        clade = graph.nodes[index].clade
        if clade in kept and support.nodes[index] >= support.nodes[likeliest.get(clade, index)]:
            likeliest[clade] = index
    for clade, index in likeliest.items():
        above[index], children[index] = index, []
        pending = [index]
        while pending:
            node = pending.pop()
            top = built.get(graph.nodes[node].clade)
            if top is None:
                usual = (max(options, key=support.edges.__getitem__) for options in graph.choices[node])
                pending.extend(graph.edges[edge].child for edge in usual)
                continue
            while above[top] != top:
                above[top] = above[above[top]]
                top = above[top]
            if top != index:
                above[top] = index
                children[index].append(top)
        built[clade] = index
    children[UA] = [node for node, top in above.items() if node == top]
    return children


def _mean_length(graph: Graph, clade: str) -> float | None:
    tally = graph.tallies.get(clade)
    return tally.length_sum / tally.length_inputs if tally and tally.length_inputs else None


def annotated(support: Support, tree: Tree, clades: Sequence[str], inputs: bool = False) -> Tree:
    """The tree with the support of each inner node's clade: its share of the histories, or of the inputs."""
    inner = set(tree.parents)
    shares = [support.of_clade(clade, inputs) if node in inner else None for node, clade in enumerate(clades)]
    return replace(tree, support=shares)


def best(support: Support, method: str = "clades", inputs: bool = False) -> list[int]:
    """The best history by one of `METHODS`. Ties go to the lowest parsimony."""
    if method not in METHODS:
        raise HdagError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    if inputs:
        require_inputs(support.graph)
    graph = support.graph
    if method == "median":
        costs = _median_costs(support, inputs)
    else:
        logs = clade_logs(support, inputs) if method == "clades" else _split_logs(support, inputs)
        costs = [-value for value in logs]
    return best_history(graph, [costs, [edge.weight for edge in graph.edges]])


def clade_logs(support: Support, inputs: bool) -> Column:
    """For each edge, the log support of its child's clade; 0 for a leaf."""
    graph = support.graph
    logs = [support.log_of_clade(node.clade, inputs) if node.size > 1 else 0.0 for node in graph.nodes]
    return [logs[edge.child] for edge in graph.edges]


def _split_logs(support: Support, inputs: bool) -> Column:
    """For each edge, the log frequency of its child's subpartition given its clade, and of a root's clade."""
    graph = support.graph
    weights = [node.inputs for node in graph.nodes] if inputs else support.nodes
    splits = summed(zip((node.subpartition for node in graph.nodes), weights, strict=True))
    logs = [0.0] * len(graph.nodes)
    for index in range(len(graph.leaves), len(graph.nodes)):
        node = graph.nodes[index]
        given = support.clade_inputs(node.clade) if inputs else support.clades[node.clade]
        logs[index] = log(splits[node.subpartition] / given if given else 0)
    costs = [logs[edge.child] for edge in graph.edges]
    arrivals = {e: graph.edges[e].inputs if inputs else support.edges[e] for e in graph.choices[UA][0]}
    clades = [graph.nodes[root].clade for root in roots(graph)]
    on_top = summed(zip(clades, arrivals.values(), strict=True))
    for edge, clade in zip(arrivals, clades, strict=True):
        costs[edge] += log(on_top[clade])
    return costs


def _median_costs(support: Support, inputs: bool) -> Column:
    """Costs whose sum is a history's mean distance to the others, less a constant."""
    graph = support.graph
    shares = {clade: support.of_clade(clade, True) for clade in support.clades} if inputs else support.clades
    children = (graph.nodes[edge.child] for edge in graph.edges)
    return [(1 - 2 * shares[child.clade]) * int(child.size > 1) for child in children]
