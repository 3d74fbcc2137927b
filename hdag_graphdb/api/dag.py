"""A stored DAG."""

from __future__ import annotations

from typing import Any

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.api.answers import Answers
from hdag_graphdb.api.exports import Exports
from hdag_graphdb.api.growth import Growth
from hdag_graphdb.api.reshape import Reshape
from hdag_graphdb.api.views import Views
from hdag_graphdb.store.check import problems
from hdag_graphdb.store.failures import committed
from hdag_graphdb.store.work import Work


class Dag(Reshape, Answers, Exports, Growth, Views):
    """A history sDAG in the database. Get one from `Database.load`, `Database.analyze` or `db[name]`."""

    def stats(self) -> dict[str, Any]:
        """`nodes`, `edges`, `leaves`, the exact number of `histories`, `parsimony_min` and `parsimony_max`.

        Nodes leave out the universal ancestor; edges include those from it. Parsimony is None without labels.
        """
        return self._transact(current_stats)

    def copy(self, into: str) -> Dag:
        """A copy under a new name."""
        return self._change("", lambda work: None, into)

    def drop(self) -> None:
        """Delete the DAG from the database."""
        if self._db._store.transact(lambda transaction: transaction.drop(self.name)):
            with committed(f"{self.name!r} is dropped, and the next command frees its space"):
                self._db._store.tidy()

    def check(self) -> list[str]:
        """A line for each validity rule that the stored graph breaks. Run it after editing by hand."""
        return self._transact(problems)

    def __repr__(self) -> str:
        return f"<Dag {self.name!r}>"


def current_stats(work: Work) -> dict[str, Any]:
    """The DAG's figures, which it keeps until it changes."""
    work.verify()
    if work.head.stats is None:
        work.head.stats = stats(work.graph())
    return dict(work.head.stats)
