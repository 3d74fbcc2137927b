"""Collapse: the DAG of the collapsed forms of all the histories."""

from __future__ import annotations

from collections.abc import Iterable

from hdag_graphdb.model.graph import UA
from hdag_graphdb.operations.limits import EDGE_LIMIT, bounded, refuse_past
from hdag_graphdb.store.work import Work


def collapse(work: Work, edges: Iterable[str] | None = None, limit: int = EDGE_LIMIT) -> None:
    """Collapse the edges between inner nodes of equal label, or else those of these ids.

    Edges to leaves and from the universal ancestor stay. Refuses if the DAG would gain over `limit` edges.
    """
    limit = bounded(limit)
    if edges is None:
        marked = work.run("operations/collapse/1_mark")[0]["marked"]
    else:
        graph, chosen = work.graph(), set(edges)
        rows = [
            [edge.id, {"fate": "collapse"}]
            for edge in graph.edges
            if edge.id in chosen and edge.parent != UA and graph.nodes[edge.child].size > 1
        ]
        work.run_batched("store/update_edges", rows)
        marked = len(rows)
    if not marked:
        return
    planned = work.run("operations/collapse/2_forms", limit=limit)[0]["planned"]
    refuse_past(limit, planned, f"Collapsing {work.name!r} would build at least")
    work.run("operations/collapse/3_nodes")
    growth = work.run("operations/collapse/4_edges", limit=limit)[0]["growth"]
    refuse_past(limit, growth, f"Collapsing {work.name!r} would add up to")
    for step in ("collapse/5_tidy", "sweep", "weigh"):
        work.run(f"operations/{step}")
    work.changed()
