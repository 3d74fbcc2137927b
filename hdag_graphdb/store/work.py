"""One DAG, locked, inside a transaction."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.bulk import without_collection
from hdag_graphdb.model.graph import UA, Edge, Graph, Node, Tally
from hdag_graphdb.store.head import Head
from hdag_graphdb.store.statements import statement

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Record

    from hdag_graphdb.store.pieces import Pieces

BATCH = 20_000


class Rows(list[Any]):
    """A large parameter. The driver takes the `repr` of each for its log, even when nothing is logged."""

    def __repr__(self) -> str:
        return f"<{len(self)} rows>"


@dataclass
class Snapshot:
    """The graph that was last fetched or written, kept between transactions."""

    revision: str = ""
    graph: Graph | None = None


class Work:
    """Reads and changes a DAG. Whoever alters its nodes or edges calls `changed`."""

    def __init__(
        self, tx: ManagedTransaction, name: str, locked: Record, snapshot: Snapshot, pieces: Pieces
    ) -> None:
        self.name = name
        self.pieces = pieces
        self.id: str = locked["id"]
        self._stored: dict[str, Any] = locked["head"]
        self.head = Head.read(self._stored)
        self._tx = tx
        self._snapshot = snapshot
        self._verified = False

    @property
    def is_new(self) -> bool:
        """Whether the DAG was claimed in this transaction and has no nodes yet."""
        return not self.head.revision

    def query(self, text: str, /, **parameters: Any) -> list[Record]:
        """Run Cypher text, with the DAG's name as `$dag`."""
        return list(self._tx.run(text, {"dag": self.name, **parameters}))

    def run(self, name: str, /, **parameters: Any) -> list[Record]:
        """Run `cypher/<name>.cypher`."""
        return self.query(statement(name), **parameters)

    def is_read_only(self, text: str, /, **parameters: Any) -> bool:
        """Whether Cypher text only reads, by the server's plan for it. It is not run."""
        return self._tx.run(f"EXPLAIN {text}", {"dag": self.name, **parameters}).consume().query_type == "r"

    def run_batched(self, name: str, rows: Sequence[Any]) -> list[Record]:
        """Run a statement on `$rows`, a batch at a time."""
        # A plan kept from when the database was almost empty may scan it for each row.
        text = ("CYPHER replan=force\n" if len(rows) > 1000 else "") + statement(name)
        batches = (Rows(rows[start : start + BATCH]) for start in range(0, len(rows), BATCH))
        return [record for batch in batches for record in self.query(text, rows=batch)]

    def changed(self, graph: Graph | None = None) -> None:
        """Drop all that was derived from the old nodes and edges. `graph` is the new state, if known."""
        if self.head.derived:
            self.run("store/forget_derived")
        self.head.revision, self.head.stats, self.head.derived = uuid.uuid4().hex, None, False
        self._snapshot.revision, self._snapshot.graph = self.head.revision, graph
        self._verified = True

    def mark_derived(self) -> None:
        """Record that nodes and edges now carry their support."""
        self.head.derived = True

    def verify(self) -> None:
        """Notice nodes or edges that were added or deleted by hand since the figures were kept."""
        if self._verified:
            return
        self._verified = True
        known = []
        if self.head.stats:
            known.append((self.head.stats["nodes"], self.head.stats["edges"]))
        if graph := self._cached():
            known.append((len(graph.nodes), len(graph.edges)))
        if known and set(known) != {tuple(self.run("store/measure")[0])}:
            self.changed()

    def graph(self) -> Graph:
        """The DAG as a value, fetched only if it has changed since the last time."""
        self.verify()
        graph = self._cached() or self._fetch()
        graph.steps, graph.options, graph.inputs = self.head.steps, self.head.options, self.head.inputs
        self._snapshot.revision, self._snapshot.graph = self.head.revision, graph
        return graph

    def save_head(self) -> None:
        """Write what differs in `head`."""
        head = {key: value for key, value in self.head.properties().items() if value != self._stored.get(key)}
        if head:
            self.run("store/set_head", head=head)

    def _cached(self) -> Graph | None:
        return self._snapshot.graph if self._snapshot.revision == self.head.revision else None

    def _fetch(self) -> Graph:
        nodes: list[Node] = []
        edges: list[Edge] = []
        tallies: dict[str, Tally] = {}
        index = {self.id: UA}
        try:
            with without_collection():
                for (rows,) in self._tx.run(statement("store/fetch_nodes"), dag=self.name):
                    for row in rows:
                        index[row["id"]] = len(nodes)
                        nodes.append(_node(row))
                        if row["clade_inputs"]:
                            lengths = row.get("length_sum", 0), row.get("length_inputs", 0)
                            tallies[row["clade"]] = Tally(row["clade_inputs"], *lengths)
                for (rows,) in self._tx.run(statement("store/fetch_edges"), dag=self.name):
                    edges += [
                        Edge(index[parent], index[child], tuple(mutations), weight, inputs, id)
                        for parent, child, mutations, weight, inputs, id in rows
                    ]
                return Graph.ordered(self.head.labelling, nodes, edges, tallies=tallies)
        except (KeyError, TypeError, IndexError) as error:
            raise HdagError(f"DAG {self.name!r} is not valid. `hdag check` says why.") from error


def _node(row: dict[str, Any]) -> Node:
    return Node(
        row["label"],
        tuple(row["subpartition"]),
        row["clade"],
        row["size"],
        row.get("mutations") or row.get("trait", ""),
        tuple(row.get("samples", ())),
        row["name"],
        row["inputs"],
        row["id"],
    )
