"""The bound on how far one operation may grow a DAG."""

from __future__ import annotations

import math

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.counts import brief

EDGE_LIMIT = 2_000_000


def bounded(limit: int) -> int:
    """A user's limit as a Cypher integer."""
    if not limit >= 0:
        raise HdagError(f"--limit is a number of edges, so it cannot be {limit}.")
    return int(min(limit, 2**62))


def refuse_past(limit: int, size: float, doing: str) -> None:
    """Stop an operation whose `size` in edges is over the limit. Its transaction is then undone."""
    if size > limit:
        edges = brief(math.ceil(size)) if math.isfinite(size) else "1e308"
        raise HdagError(
            f"{doing} {edges} edges, over the limit of {limit:,}. Nothing was changed. "
            "Raise --limit if the server has the memory, or trim first."
        )
