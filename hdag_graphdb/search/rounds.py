"""A search's dealings with the database: one transaction to begin, and one for each round."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import Any

from hdag_graphdb.analysis.costs import slacks
from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, progress, warn
from hdag_graphdb.model.bulk import without_collection
from hdag_graphdb.model.counts import brief, decimal
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.operations.collapse import collapse
from hdag_graphdb.operations.complete import complete
from hdag_graphdb.operations.keep import keep
from hdag_graphdb.operations.trim import trim
from hdag_graphdb.search.climb import prepare
from hdag_graphdb.search.explorer import Explorer
from hdag_graphdb.search.problem import require_one_leaf_set, require_sequences
from hdag_graphdb.store.work import Work
from hdag_graphdb.store.write import merge

Change = Callable[[Callable[[Work], None]], object]
"""Runs an action on the DAG, all or nothing. The action may be run again if the transaction is retried."""


class _CannotCollapse(HdagError):
    """Collapsing was refused, and its transaction undone."""


class Search:
    """One run, until `seconds` are up or `rounds` are done, whichever comes first."""

    def __init__(self, seconds: float, rounds: float, seed: int | None) -> None:
        self._seconds, self._rounds, self._seed = seconds, rounds, seed
        self._graph: Graph
        self._record: dict[str, Any]
        self._summary = ""
        self._started = self._earlier = 0.0

    def begin(self, change: Change) -> None:
        """Reduce the DAG to its best histories, collapsed. On a first run, that is round 0."""
        prepare()
        self._started = monotonic()
        try:
            change(lambda work: self._begin(work, collapsing=True))
        except _CannotCollapse:
            warn("This DAG is too large to collapse, so the search keeps only its least resolved histories.")
            change(lambda work: self._begin(work, collapsing=False))
        notice(f"Starting from {self._summary}.")

    def run(self, change: Change) -> None:
        """Do the rounds. The last one ends early enough to be stored in time."""
        if len(self._graph.leaves) < 3:
            return
        explorer = Explorer(self._graph, self._seed)
        deadline, storing, done = self._started + self._seconds, monotonic() - self._started, 0
        by_rounds = self._rounds != float("inf")
        with progress("Searching", self._rounds if by_rounds else self._seconds) as advance:
            while done < self._rounds and not (done and monotonic() + 1.5 * storing > deadline):
                began, until = monotonic(), deadline - storing if done else deadline
                with without_collection():
                    found = explorer.propose(self._graph, lambda: monotonic() > until)  # noqa: B023
                proposed = monotonic()
                change(lambda work: self._store(work, found))  # noqa: B023
                storing = monotonic() - proposed if found else storing
                done += 1
                notice(
                    f"Round {self._record['round']} at {monotonic() - self._started:.1f} s: {self._summary}."
                )
                advance(1 if by_rounds else monotonic() - began)

    def _begin(self, work: Work, collapsing: bool) -> None:
        require_sequences(work.head.labelling, "Search")
        require_one_leaf_set(work.graph(), "Search")
        complete(work)
        trim(work)
        if collapsing:
            try:
                collapse(work)
            except HdagError as error:
                raise _CannotCollapse(str(error)) from error
        self._earlier = work.head.rounds[-1]["seconds"] if work.head.rounds else 0
        self._note(work, recorded=not work.head.rounds)

    def _store(self, work: Work, found: Graph | None) -> None:
        if [leaf.label for leaf in work.graph().leaves] != [leaf.label for leaf in self._graph.leaves]:
            raise HdagError(f"The leaves of {work.name!r} changed during the search. Start it again.")
        if found is not None:
            merge(work, found)
            complete(work)
            trim(work)
            _keep_collapsed(work)
        self._note(work, recorded=True)

    def _note(self, work: Work, recorded: bool) -> None:
        self._graph = work.graph()
        figures = work.head.stats = work.head.stats or stats(self._graph)
        score, histories = figures["parsimony_min"], figures["histories"]
        self._summary = (
            f"parsimony {score}, {brief(histories)} best {'history' if histories == 1 else 'histories'}"
        )
        self._record = {
            "round": work.head.rounds[-1]["round"] + 1 if work.head.rounds else 0,
            "seconds": round(self._earlier + monotonic() - self._started, 2),
            "parsimony": score,
            "histories": decimal(histories),
        }
        if recorded:
            work.head.rounds.append(self._record)


def _keep_collapsed(work: Work) -> None:
    """Keep the histories with the fewest inner edges that have no change; as a rule, those with none.

    Completion makes such edges, and each would count one history again in a resolved form.
    """
    graph = work.graph()
    idle = [int(not e.weight and e.parent != UA and graph.nodes[e.child].size > 1) for e in graph.edges]
    if any(idle):
        keep(
            work, [edge.id for edge, slack in zip(graph.edges, slacks(graph, idle), strict=True) if not slack]
        )
