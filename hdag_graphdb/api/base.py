"""What every part of `Dag` stands on: a name in a database, and transactions on it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from hdag_graphdb.feedback import progress
from hdag_graphdb.store.write import copy_from

if TYPE_CHECKING:
    from hdag_graphdb.api.database import Database
    from hdag_graphdb.model.graph import Graph
    from hdag_graphdb.store.transaction import Transaction
    from hdag_graphdb.store.work import Work

T = TypeVar("T")
D = TypeVar("D", bound="DagBase")


class DagBase:
    """A handle on a stored DAG. It holds no data, so it always answers for the DAG as it is now."""

    def __init__(self, db: Database, name: str) -> None:
        self._db = db
        self._name = name

    @property
    def name(self) -> str:
        """The name that the DAG is stored under."""
        return self._name

    def _transact(self, action: Callable[[Work], T]) -> T:
        """Run `action` with the DAG locked."""
        return self._db._store.transact(lambda transaction: action(transaction.open(self.name)))

    def _graph(self) -> Graph:
        """The DAG as a value."""
        with progress(f"Reading {self.name}"):
            return self._transact(lambda work: work.graph())

    def _change(self: D, step: str, action: Callable[[Work], None], into: str | None = None) -> D:
        """Apply `action`, all or nothing, to this DAG or to a new copy of it, and record it as `step`."""

        def change(transaction: Transaction) -> None:
            work = source = transaction.open(self.name)
            if into is not None:
                work = transaction.create(into)
                copy_from(work, source)
            action(work)
            if step and step not in work.head.steps[-1:]:
                work.head.steps.append(step)

        with progress(f"{self.name}: {step or 'copy'}"):
            self._db._store.transact(change)
        return self if into is None else type(self)(self._db, into)
