"""Trim: keep exactly the histories of least weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.store.work import Work


def trim(
    work: Work,
    costs: Sequence[Any] | None = None,
    within: float = 0,
    tolerance: float = 0,
    unequal_leaves: bool = False,
) -> None:
    """Keep the edges of every history within `within` of the least weight.

    The weight is parsimony, or the sum of `costs`: a number or a tuple for each edge of `work.graph()`.
    Sums of integers must fit 64 bits. Alternatives for a clade that differ by at most `tolerance` tie.
    """
    if not (0 <= within < math.inf and 0 <= tolerance < math.inf):
        raise HdagError("--within and --tolerance must be numbers of zero or more.")
    if costs is None and work.head.labelling.kind == "none":
        raise HdagError(
            f"DAG {work.name!r} has no labels, so no parsimony to trim by. "
            "Load its trees with --alignment, or choose another --weight."
        )
    width = len(costs[0]) if costs and isinstance(costs[0], tuple) else 0
    if width and within:
        raise HdagError("--within needs a weight that is one number, not a tuple.")
    leaf_sets, choices = work.run("operations/trim/0_survey")[0]
    if leaf_sets > 1 and not unequal_leaves:
        raise HdagError(
            f"The histories of {work.name!r} have {leaf_sets} different sets of leaves, so their weights "
            "are not comparable. Use --unequal-leaves to trim all the same."
        )
    if not choices:
        return
    if costs is not None:
        if width and any(isinstance(part, float) for cost in costs for part in cost):
            costs = [tuple(map(float, cost)) for cost in costs]  # A stored list has one type.
        rows = [[edge.id, {"cost": cost}] for edge, cost in zip(work.graph().edges, costs, strict=True)]
        work.run_batched("store/update_edges", rows)
    best = "operations/trim/1_best_tuples" if width else "operations/trim/1_best"
    deleted = work.run(best, width=width, within=within, tolerance=tolerance)[0]["deleted"]
    if within:
        deleted += work.run("operations/trim/2_within", within=within, tolerance=tolerance)[0]["deleted"]
    work.run("operations/trim/3_tidy", edges=costs is not None or within > 0)
    if deleted:
        work.run("operations/sweep")
        work.changed()
