"""Keep the histories that use only certain edges."""

from __future__ import annotations

from collections.abc import Iterable

from hdag_graphdb.errors import HdagError
from hdag_graphdb.store.work import Work


def keep(work: Work, edge_ids: Iterable[str]) -> None:
    """Delete all other edges, and then whatever is in no history. Refuses to leave the DAG empty."""
    kept = set(edge_ids)
    others = [edge.id for edge in work.graph().edges if edge.id not in kept]
    if not others:
        return
    work.run_batched("operations/delete_edges", others)
    if not work.run("operations/mend")[0]["roots"]:
        raise HdagError("No history would remain, so nothing was changed.")
    work.run("operations/sweep")
    work.changed()
