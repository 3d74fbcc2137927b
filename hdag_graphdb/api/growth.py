"""Growing a DAG: better labels, better topologies and new samples."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from hdag_graphdb.api.base import DagBase
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.store.failures import committed

if TYPE_CHECKING:
    from pathlib import Path

    from hdag_graphdb.store.work import Work

G = TypeVar("G", bound="Growth")

SECONDS = 60
DRAWS = 20


class Growth(DagBase):
    """The methods of `Dag` that add histories which no input had. These never count as input trees."""

    def search(
        self: G,
        seconds: float | None = None,
        rounds: int | None = None,
        seed: int | None = None,
        into: str | None = None,
    ) -> G:
        """Look for histories as good or better, and keep only the best, collapsed.

        It stops after `seconds` or `rounds`, whichever comes first, and with neither after a minute.
        `rounds` alone with a `seed` repeats exactly. Each round is stored as it ends, so an interrupted
        search loses only its last, and a later one goes on from there.
        """
        if seconds is not None and not 0 < seconds < math.inf:
            raise HdagError(f"A search needs a number of seconds above 0, not {seconds!r}.")
        if rounds is not None and not (isinstance(rounds, int) and rounds > 0):
            raise HdagError(f"A search needs a whole number of rounds above 0, not {rounds!r}.")
        from hdag_graphdb.search.problem import require_sequences

        require_sequences(self._transact(lambda work: work.head.labelling), "Search")
        from hdag_graphdb.search.rounds import Search

        search = Search(seconds or (math.inf if rounds else SECONDS), rounds or math.inf, seed)
        dag = self

        def first(action: Callable[[Work], None]) -> None:
            nonlocal dag
            dag = self._change("search", action, into)

        search.begin(first)
        try:
            with committed(f"every finished round is stored in {dag.name!r}"):
                search.run(lambda action: dag._change("search", action))
        except KeyboardInterrupt:
            notice(f"Every finished round is stored in {dag.name!r}. Search it again to go on.")
            raise
        return dag

    def rounds(self) -> list[dict[str, Any]]:
        """Each `round` of search so far, with its `seconds`, `parsimony` and count of best `histories`."""
        from hdag_graphdb.model.counts import from_decimal

        records = self._transact(lambda work: work.head.rounds)
        return [record | {"histories": from_decimal(record["histories"])} for record in records]

    def relabel(self: G, n: int = DRAWS, seed: int | None = None, into: str | None = None) -> G:
        """Add `n` of the DAG's topologies with optimal ancestral labels, ties broken at random.

        The first is the topology that scores best, of all that the DAG holds. No history is lost.
        """
        if not (isinstance(n, int) and n > 0):
            raise HdagError(f"Relabelling needs a whole number of histories above 0, not {n!r}.")
        from hdag_graphdb.search.relabel import relabelled
        from hdag_graphdb.store.write import merge

        return self._change("relabel", lambda work: merge(work, relabelled(work.graph(), n, seed)), into)

    def place(self: G, alignment: str | Path, into: str | None = None) -> tuple[G, list[dict[str, Any]]]:
        """Add an alignment's new samples to the best histories, each at all of its equally best places.

        Returns the DAG, and for each `sample` the `parsimony` that it adds and its `places`. Ancestors keep
        their labels. Every clade above a new sample changes, so the result has no input counts.
        """
        from hdag_graphdb.search.place import place, read_samples

        samples = read_samples(self._transact(lambda work: work.head.labelling), alignment)
        rows: list[dict[str, Any]] = []

        def change(work: Work) -> None:
            rows[:] = place(work, samples)

        return self._change("place", change, into), rows
