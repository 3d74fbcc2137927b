"""Weights as columns of edge costs: the built-in ones, and a user's values once checked."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from hdag_graphdb.analysis.costs import Column
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import mutation
from hdag_graphdb.model.graph import UA, Graph


def parsimony(graph: Graph) -> Column:
    """Mutations, or a trait's changes."""
    require_labels(graph, "parsimony")
    return [edge.weight for edge in graph.edges]


def nodes(graph: Graph) -> Column:
    """The number of nodes, leaves included."""
    return [1] * len(graph.edges)


def log_support(graph: Graph, inputs: bool = False) -> Column:
    """The log of the product of the clades' support."""
    from hdag_graphdb.analysis.summary import clade_logs
    from hdag_graphdb.analysis.support import Support

    return clade_logs(Support(graph), inputs)


BUILT_IN: dict[str, Callable[[Graph], Column]] = {
    "parsimony": parsimony,
    "nodes": nodes,
    "log_support": log_support,
    "log_input_support": lambda graph: log_support(graph, inputs=True),
}


def by_matrix(graph: Graph, costs: Mapping[tuple[str, str], float]) -> Column:
    """Parsimony with a cost for each (old, new), or else 1. An ambiguous letter costs the least it allows."""
    require_labels(graph, "a cost matrix")
    alphabet = graph.labelling.alphabet
    if alphabet is not None:
        costs = {(alphabet.normalise(a), alphabet.normalise(b)): price for (a, b), price in costs.items()}
    known = set(alphabet.states) if alphabet else {node.state for node in graph.nodes}
    if not any(known.issuperset(pair) for pair in costs):
        raise HdagError(f"The cost matrix names no change between this DAG's states, such as {min(known)!r}.")

    def cost(old: str, new: str) -> float:
        return costs.get((old, new), int(old != new))

    values: list[float] = []
    for edge in graph.edges:
        if edge.parent == UA and not graph.labelling.root_mutations:
            values.append(0)
        elif alphabet is None:
            states = graph.nodes[edge.parent].state, graph.nodes[edge.child].state
            values.append(cost(*states) if edge.mutations else 0)
        else:
            values.append(
                sum(
                    min(cost(a, b) for a in alphabet.allows(old) for b in alphabet.allows(new))
                    for old, _, new in map(mutation.parse, edge.mutations)
                )
            )
    return checked(values, "The cost matrix")[0]


def require_labels(graph: Graph, what: str) -> None:
    """Refuse a weight that needs labels, on a DAG of topologies."""
    if graph.labelling.kind == "none":
        raise HdagError(
            f"This DAG has no labels, which {what} needs. "
            "Load its trees with --alignment or --label, or choose another --weight."
        )


def checked(values: Sequence[Any], source: str) -> list[Column]:
    """The columns of one number, or one tuple of numbers, for each edge."""
    tuples = [tuple(value) if isinstance(value, tuple | list) else (value,) for value in values]
    widths = sorted(set(map(len, tuples)))
    if len(widths) > 1 or widths == [0]:
        found = " and ".join(map(str, widths))
        raise HdagError(
            f"{source} gave {found} numbers for an edge. Give one or more, as many for each edge."
        )
    return [_numbers(column, source) for column in zip(*tuples, strict=True)]


def _numbers(column: Sequence[Any], source: str) -> Column:
    kinds = {type(value): value for value in column}
    for value in kinds.values():
        if not isinstance(value, Real) and not _is_flag(value):
            hint = " Use coalesce(..., 0) for a property that may be missing." if value is None else ""
            raise HdagError(f"{source} gave {value!r} for an edge, but a weight is a number.{hint}")
    if all(isinstance(value, Integral) or _is_flag(value) for value in kinds.values()):
        return [int(value) for value in column]
    floats = [float(value) for value in column]
    if any(map(math.isnan, floats)) or (math.inf in floats and -math.inf in floats):
        raise HdagError(f"{source} gave NaN, or infinities of both signs, which have no sum.")
    return floats


def _is_flag(value: Any) -> bool:
    """Whether it is NumPy's boolean, which unlike Python's is no number."""
    return getattr(getattr(value, "dtype", None), "kind", "") == "b"
