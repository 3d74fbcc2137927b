"""Complete: add every edge whose child's clade is in the parent's subpartition."""

from __future__ import annotations

from hdag_graphdb.operations.limits import EDGE_LIMIT, bounded, refuse_past
from hdag_graphdb.store.work import Work


def complete(work: Work, limit: int = EDGE_LIMIT) -> None:
    """Complete the DAG, unless that takes more than `limit` new edges."""
    missing, unweighed = work.run("operations/complete", limit=bounded(limit))[0]
    refuse_past(limit, missing, f"Completing {work.name!r} would add")
    if unweighed:
        work.run("operations/weigh")
    if missing:
        work.changed()
