"""Making and deleting a large DAG in small transactions, so that it need not fit the server's heap.

A DAG exists when its `:Dag` node does. The pieces are committed while it does not, beside the transaction
that holds the name. Meanwhile a mark says that the nodes are nobody's: the transaction that commits the
`:Dag` deletes it, and if that never happens, the next client to find the mark deletes the nodes.
"""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import progress
from hdag_graphdb.store.statements import statement

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Record

T = TypeVar("T")

Commit = Callable[[Callable[["ManagedTransaction"], Any]], Any]
"""Runs an action in a transaction of its own."""

LARGE = 30_000
"""The nodes and edges beyond which a DAG is made and dropped in pieces."""
PIECE = 4_000
WRITERS = 2


def side_by_side(task: Callable[[T], None], items: Iterable[T]) -> None:
    """Do the task for each item, keeping every writer busy. An error, or Ctrl-C, cancels the rest."""
    with ThreadPoolExecutor(WRITERS, "hdag-write") as pool:
        list(pool.map(task, items))


class Pieces:
    """Writes under a name that `owner` has claimed, and that has no DAG yet."""

    def __init__(self, name: str, owner: ManagedTransaction, commit: Commit) -> None:
        self._name, self._owner, self._commit = name, owner, commit
        self._idle: SimpleQueue[str] = SimpleQueue()

    def begin(self) -> None:
        """Mark the name, and bar whoever wrote under it before."""
        writers = [uuid.uuid4().hex for _ in range(WRITERS)]

        def mark(tx: ManagedTransaction) -> None:
            tx.run(statement("store/pieces/unmark"), dag=self._name).consume()
            if tx.run(statement("store/pieces/mark"), dag=self._name, writers=writers).value() == [0]:
                raise self._taken_over()

        self._owner.run(statement("store/pieces/announce"), dag=self._name).consume()
        self._commit(mark)
        self._idle = SimpleQueue()
        for writer in writers:
            self._idle.put(writer)

    def run(self, name: str, /, **parameters: Any) -> list[Record]:
        """Run `cypher/<name>.cypher`, and commit it."""
        writer = self._idle.get()

        def piece(tx: ManagedTransaction) -> list[Record]:
            if tx.run(statement("store/pieces/hold"), dag=self._name, writer=writer).value() != [writer]:
                raise self._taken_over()
            return list(tx.run(statement(name), {"dag": self._name, **parameters}))

        try:
            records: list[Record] = self._commit(piece)
            return records
        finally:
            self._idle.put(writer)

    def end(self) -> None:
        """Make the pieces stand or fall with the owner."""
        self._owner.run(statement("store/pieces/unmark"), dag=self._name).consume()

    def clear(self) -> None:
        """Delete what a drop, or an interrupted load, has left under the name."""
        self.begin()
        with progress(f"Deleting the nodes of {self._name}"):
            while self.run("store/pieces/clear", most=PIECE)[0]["deleted"]:
                pass
        self.run("store/pieces/unmark")

    def _taken_over(self) -> HdagError:
        return HdagError(f"Another process took the name {self._name!r}; nothing was changed. Try again.")
