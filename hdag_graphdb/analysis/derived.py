"""Answers that meet the server: support written to the graph, and a user's Cypher read from it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.store.statements import statement

if TYPE_CHECKING:
    from hdag_graphdb.analysis.support import Support
    from hdag_graphdb.store.work import Work

MOST_UNASKED = 1_000_000
"""The most nodes and edges that get their support written when no query needs it."""


def offer_support(work: Work, known: Support | None) -> None:
    """Write the support for later Cypher, unless that, and the next change, would take gigabytes of heap."""
    graph = work.graph()
    if len(graph.nodes) + len(graph.edges) <= MOST_UNASKED:
        write_support(work, known)
    elif not work.head.derived:
        notice(f"{work.name!r} is too large to store its support unasked. `hdag browse` stores it.")


def write_support(work: Work, known: Support | None = None) -> None:
    """Give nodes and edges their support, unless they have it. `known` is used if it is of this graph."""
    work.verify()
    if work.head.derived:
        return
    from hdag_graphdb.analysis.support import Support, to_float

    graph = work.graph()
    support = known if known and known.graph is graph else Support(graph)
    clades = {
        clade: (support.of_clade(clade), support.of_inputs(support.clade_inputs(clade)))
        for clade in support.clades
    }
    nodes = [
        [node.id, to_float(share), support.of_inputs(node.inputs), *clades[node.clade], math.log(below)]
        for node, share, below in zip(graph.nodes, support.nodes, support.below, strict=False)
    ]
    work.run_batched("analysis/node_support", nodes)
    edges = [
        [edge.id, to_float(share), support.of_inputs(edge.inputs)]
        for edge, share in zip(graph.edges, support.edges, strict=True)
    ]
    work.run_batched("analysis/edge_support", edges)
    work.mark_derived()


def evaluate(work: Work, expression: str) -> list[Any]:
    """The value of a Cypher expression over `parent`, `edge` and `child` for each edge of `work.graph()`."""
    from neo4j.exceptions import ClientError

    text = statement("analysis/evaluate").replace("(edge.weight)", f"(\n{expression}\n)")
    try:
        if not work.is_read_only(text):
            raise HdagError("The Cypher expression would write to the database. It may only read.")
        if "support" in expression or "log_histories" in expression:
            write_support(work)
        values = {record[0]: record[1] for record in work.query(text)}
    except ClientError as error:
        if not (error.code or "").startswith("Neo.ClientError.Statement"):
            raise
        cause = (error.message or "").partition("\n")[0].partition(" (line ")[0].partition(": expected")[0]
        raise HdagError(
            f"The Cypher expression failed: {cause.rstrip('.')}. It may use parent, edge and child."
        ) from None
    return [values.get(edge.id) for edge in work.graph().edges]
