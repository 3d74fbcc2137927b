"""Opening, making and dropping DAGs within one transaction."""

from __future__ import annotations

import difflib
from collections.abc import Callable

from neo4j import ManagedTransaction
from neo4j.exceptions import ClientError, TransientError

from hdag_graphdb.errors import HdagError
from hdag_graphdb.store import pieces
from hdag_graphdb.store.head import FORMAT
from hdag_graphdb.store.statements import statement
from hdag_graphdb.store.work import Snapshot, Work

LONGEST_NAME = 200


def check_name(name: str) -> None:
    """Refuse what cannot be a DAG's name."""
    if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= LONGEST_NAME):
        raise HdagError(f"{name!r} cannot name a DAG. Use 1 to {LONGEST_NAME} printable characters.")


def missing(name: str, names: list[str]) -> HdagError:
    """The error for a DAG that is not among the stored `names`."""
    near = difflib.get_close_matches(str(name), names, n=1)
    hint = f"Did you mean {near[0]!r}?" if near else "`hdag list` shows the stored ones."
    return HdagError(f"There is no DAG named {name!r}. {hint}")


def taken(name: str, remedy: str = "drop it first") -> HdagError:
    """The error for a name that is in use."""
    return HdagError(f"A DAG named {name!r} exists. Choose another name, or {remedy}.")


class Transaction:
    """Hands out each DAG locked, and saves their heads at the end."""

    def __init__(
        self, tx: ManagedTransaction, snapshot: Callable[[str], Snapshot], commit: pieces.Commit
    ) -> None:
        self._tx = tx
        self._commit = commit
        self._snapshot = snapshot
        self._open: dict[str, Work] = {}

    def find(self, name: str) -> Work | None:
        """The DAG, once every other user of it has finished, or None."""
        check_name(name)
        if name not in self._open:
            try:
                locked = self._tx.run(statement("store/lock"), dag=name).single()
            except ClientError as error:
                if error.code == "Neo.ClientError.Statement.EntityNotFound":
                    raise _DroppedMeanwhile(name) from error
                raise
            if locked is None:
                return None
            if not locked["head"]:
                raise _DroppedMeanwhile(name)
            aside = pieces.Pieces(name, self._tx, self._commit)
            self._open[name] = Work(self._tx, name, locked, self._snapshot(name), aside)
        return self._open[name]

    def open(self, name: str) -> Work:
        """The DAG, which must exist."""
        work = self.find(name)
        if work is None:
            raise missing(name, self.names())
        return work

    def names(self) -> list[str]:
        """The names of the stored DAGs."""
        return [head["name"] for head in self._tx.run(statement("store/list")).value()]

    def claim(self, name: str) -> Work:
        """The DAG, made empty if there is none."""
        work = self.find(name)
        if work is None:
            (leftovers,) = self._tx.run(statement("store/claim"), dag=name, format=FORMAT).value()
            work = self.open(name)
            if leftovers:
                work.pieces.clear()
        return work

    def create(self, name: str) -> Work:
        """A new, empty DAG."""
        work = self.claim(name)
        if not work.is_new:
            raise taken(name)
        return work

    def drop(self, name: str) -> bool:
        """Delete a DAG. Returns whether it is large, so that its nodes are only marked, for `Store.tidy`."""
        work = self.open(name)
        work.run("store/drop")
        large: bool = sum(work.run("store/measure")[0]) > pieces.LARGE
        if large:
            work.run("store/pieces/mark", writers=[""])
        else:
            work.run("store/clear")
        self._snapshot(name).graph = None
        del self._open[name]
        return large

    def tidy(self, name: str) -> None:
        """Delete the nodes under a name, unless a DAG has it."""
        work = self.claim(name)
        work.pieces.end()
        if work.is_new:
            self.drop(name)

    def finish(self) -> None:
        """Write what changed in each head."""
        for work in self._open.values():
            work.save_head()


class _DroppedMeanwhile(TransientError):
    """The DAG was dropped while we waited for its lock. The driver then starts the transaction again."""

    def is_retryable(self) -> bool:
        return True
