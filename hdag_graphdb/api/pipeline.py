"""The main job on a DAG that has just been merged: complete, trim, collapse."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hdag_graphdb.api.dag import current_stats
from hdag_graphdb.feedback import progress
from hdag_graphdb.operations.collapse import collapse
from hdag_graphdb.operations.complete import complete
from hdag_graphdb.operations.trim import trim
from hdag_graphdb.store.work import Work


def run_pipeline(work: Work, limit: int, unequal_leaves: bool) -> dict[str, dict[str, Any]]:
    """The figures of each stage. Without labels trim has no weight, and collapse would leave a star."""
    steps: dict[str, tuple[str, Callable[[], None]]] = {
        "completed": ("complete", lambda: complete(work, limit)),
        "trimmed": ("trim", lambda: trim(work, unequal_leaves=unequal_leaves)),
        "collapsed": ("collapse", lambda: collapse(work, limit=limit)),
    }
    stages = {"merged": current_stats(work)}
    for stage, (step, operation) in steps.items():
        with progress(f"{work.name}: {step}"):
            if step == "complete" or work.head.labelling.kind != "none":
                operation()
                work.head.steps.append(step)
            stages[stage] = current_stats(work)
    work.head.stages = stages
    return stages
