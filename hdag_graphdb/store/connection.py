"""The connection to Neo4j, and transactions on it."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import neo4j

from hdag_graphdb.errors import HdagError
from hdag_graphdb.store.failures import explained, out_of_memory
from hdag_graphdb.store.statements import statement
from hdag_graphdb.store.transaction import Transaction
from hdag_graphdb.store.work import Snapshot

T = TypeVar("T")

OLDEST_SERVER = (5, 26)

# The driver logs each retry; with no handler of its own, Python would print those lines.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Store:
    """A driver for the server that the arguments or the environment name, or else for the local one."""

    def __init__(
        self, uri: str | None, username: str | None, password: str | None, database: str | None
    ) -> None:
        uri = uri or os.environ.get("NEO4J_URI")
        self.local = not uri
        if uri:
            self.username = username or os.environ.get("NEO4J_USERNAME") or "neo4j"
            password = password or os.environ.get("NEO4J_PASSWORD")
            self.database = database or os.environ.get("NEO4J_DATABASE") or None
        else:
            from hdag_graphdb.server.local import LocalServer

            server = LocalServer()
            status = server.start()
            uri, password = str(status.uri), server.password()
            self.username, self.database = str(status.username), "neo4j"
        if "@" in uri:
            raise HdagError("NEO4J_URI must not hold a login. Use NEO4J_USERNAME and NEO4J_PASSWORD.")
        self.uri = uri
        self._snapshots: dict[str, Snapshot] = {}
        self._has_schema = False
        with explained(uri, self.local):
            unfinished = self._connect((self.username, password) if password else None)
        if unfinished:
            self.tidy()

    def _connect(self, auth: tuple[str, str] | None) -> bool:
        """Returns whether any DAG is unfinished."""
        try:
            self.driver = neo4j.GraphDatabase.driver(
                self.uri,
                auth=auth,
                connection_timeout=10,
                max_transaction_retry_time=2 if self.local else 30,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
            try:
                with self.driver.session(database=self.database) as session:
                    result = session.run(statement("store/pieces/unfinished"))
                    unfinished, agent = result.value(), result.consume().server.agent
                version = tuple(map(int, re.findall(r"\d+", agent.partition("/")[2])[:2]))
                if version < OLDEST_SERVER:
                    raise HdagError(f"The server at {self.uri} is {agent}; we need Neo4j 5.26 or later.")
                return bool(unfinished)
            except BaseException:
                self.driver.close()
                raise
        except ValueError as error:
            raise HdagError(f"Cannot reach Neo4j at {self.uri}: {error}. Check NEO4J_URI.") from error

    def close(self) -> None:
        """Close the connections. The server keeps running."""
        self.driver.close()

    def execute(self, action: Callable[[neo4j.ManagedTransaction], T], *, write: bool = True) -> T:
        """Run `action` in one transaction, all or nothing. The driver repeats it after a passing fault."""
        with explained(self.uri, self.local):
            return self._commit(action, write)

    def _commit(self, action: Callable[[neo4j.ManagedTransaction], T], write: bool = True) -> T:
        def attempt(tx: neo4j.ManagedTransaction) -> T:
            try:
                return action(tx)
            except neo4j.exceptions.Neo4jError as error:
                if out_of_memory(error):
                    with explained(self.uri, self.local):
                        raise
                raise

        with self.driver.session(database=self.database) as session:
            return session.execute_write(attempt) if write else session.execute_read(attempt)

    def transact(self, action: Callable[[Transaction], T], *, creating: bool = False) -> T:
        """Run `action` on locked DAGs. Readers lock too, since Neo4j shows a commit as it is applied."""
        if creating and not self._has_schema:
            for name in ("schema/node", "schema/dag", "schema/members"):
                self.execute(lambda tx, name=name: tx.run(statement(name)).consume())  # type: ignore[misc]
            self.execute(lambda tx: tx.run(statement("schema/wait")).consume())
            self._has_schema = True

        try:
            return self.execute(lambda tx: self._within(tx, action))
        except HdagError as error:
            # After the server's own failure, that is left to the next command.
            if creating and error.__cause__ is None:
                self.tidy()
            raise

    def _within(self, tx: neo4j.ManagedTransaction, action: Callable[[Transaction], T]) -> T:
        transaction = Transaction(tx, self._snapshot, self._commit)
        result = action(transaction)
        transaction.finish()
        return result

    def tidy(self) -> None:
        """Delete the nodes of DAGs that were dropped or never finished, unless someone is still at it."""

        def ask(name: str) -> set[str]:
            return set(self.execute(lambda tx: tx.run(statement(f"store/pieces/{name}")).value()))

        if names := ask("unfinished"):
            for name in sorted(names - ask("announced")):
                self.execute(partial(self._within, action=partial(Transaction.tidy, name=name)))

    def heads(self) -> list[dict[str, Any]]:
        """A few properties of each stored DAG. This waits for no writer."""
        return self.execute(lambda tx: tx.run(statement("store/list")).value(), write=False)

    def _snapshot(self, name: str) -> Snapshot:
        """The cache of one DAG's graph. Only the last few used are kept."""
        self._snapshots[name] = self._snapshots.pop(name, Snapshot())
        if len(self._snapshots) > 3:
            del self._snapshots[next(iter(self._snapshots))]
        return self._snapshots[name]
