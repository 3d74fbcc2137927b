"""The database: a set of named DAGs."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Sequence, Set
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from hdag_graphdb.api.dag import Dag, current_stats
from hdag_graphdb.api.pipeline import run_pipeline
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.operations.limits import EDGE_LIMIT
from hdag_graphdb.store.connection import Store
from hdag_graphdb.store.failures import committed
from hdag_graphdb.store.head import FORMAT, read_stats
from hdag_graphdb.store.transaction import Transaction, check_name, missing, taken
from hdag_graphdb.store.work import Work
from hdag_graphdb.store.write import merge, overwrite

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Reading(TypedDict, total=False):
    """The reading options. One that is left out is as the DAG remembers it, or else the default."""

    reference: str | Path | None
    alignment: str | Path | None
    label: str | None
    leaves: str | None
    root_mutations: bool | None
    outgroup: str | None
    burnin: str | int | None
    gaps: str | None
    resolve: str | None
    costs: Any


def connect(
    uri: str | None = None,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
) -> Database:
    """Connect to the Neo4j that the arguments or NEO4J_URI name, or else to the local one, starting it."""
    return Database(Store(uri, username, password, database))


class Database:
    """The DAGs on one server. `db[name]` is one of them, and iterating gives their names."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def close(self) -> None:
        """Close the connection. The server keeps running."""
        self._store.close()

    def __enter__(self) -> Database:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._store.uri}>"

    def __iter__(self) -> Iterator[str]:
        return (head["name"] for head in self._store.heads())

    def __getitem__(self, name: str) -> Dag:
        names = list(self)
        if name not in names:
            raise missing(name, names)
        return Dag(self, name)

    def list(self) -> Sequence[dict[str, Any]]:
        """A row for each DAG: `name`, `format`, `kind` of label, `input_trees`, `steps`, any kept `stats`."""
        heads = self._store.heads()
        return [h | {"stats": read_stats(h["stats"]) if h["format"] == FORMAT else None} for h in heads]

    def load(self, name: str, trees: Any, **options: Unpack[Reading]) -> Dag:
        """Merge trees into the DAG of this name, new or existing: all of them, or none.

        `trees` is a file or folder, or an iterable of files, histories and Bio.Phylo or DendroPy trees.
        """
        check_name(name)
        reading = ReadOptions(**options)
        while True:
            existing = self._existing(name)
            graph = _read(trees, reading, existing)
            if self._merge(name, graph, existing):
                return Dag(self, name)
            if isinstance(trees, Iterator):
                raise HdagError(
                    f"Another process has just loaded some of these files into {name!r}. Load again."
                )

    def analyze(
        self,
        trees: Any = (),
        *,
        name: str | None = None,
        replace: bool = False,
        search: float | None = None,
        seed: int | None = None,
        limit: int = EDGE_LIMIT,
        unequal_leaves: bool = False,
        **options: Unpack[Reading],
    ) -> dict[str, Any]:
        """The main job: merge, complete, trim and collapse, kept under `name` or else under a free name.

        Returns that `name`, and `Dag.stats` as `merged`, `completed`, `trimmed` and `collapsed`.
        With `search`, the DAG then grows for so many seconds, and `searched` has the last figures; given an
        alignment, that needs no trees.
        """
        reading = ReadOptions(**options)
        if name is not None:
            check_name(name)
            if not replace and name in self:
                raise taken(name, "use --replace")
        if search is not None and not search > 0:
            raise HdagError(f"--search is a number of seconds above zero, not {search}.")
        if isinstance(trees, list | tuple) and not trees:
            if not (search and reading.alignment):
                raise HdagError(
                    "Give tree files, or --alignment with --search SECONDS to build a first tree."
                )
            from hdag_graphdb.search.start import start_graph

            graph, stem = start_graph(reading, seed), _stem(reading.alignment)
        else:
            graph, stem = _read(trees, reading, None), _stem(trees)
        if search and graph.labelling.kind != "sequence":
            raise HdagError("--search needs sequences. Give them with --alignment.")

        def analyze(transaction: Transaction) -> dict[str, Any]:
            if name is None and not replace:
                names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
                used = set(transaction.names())
                work = next(w for w in (transaction.claim(n) for n in names if n not in used) if w.is_new)
            else:
                work = _target(transaction, name or stem, replace)
            overwrite(work, graph)
            work.head.steps.append("load")
            return {"name": work.name, **run_pipeline(work, limit, unequal_leaves)}

        result = self._store.transact(analyze, creating=True)
        if graph.labelling.kind == "none":
            notice("The trees have no labels, so trim and collapse were skipped. --alignment gives labels.")
        if search:
            dag = Dag(self, result["name"])
            with committed(f"the analysis is stored as {dag.name!r}"):
                dag.search(seconds=search, seed=seed)
                result["searched"] = dag.stats()
        return result

    def _create(self, name: str, graph: Graph, replace: bool = False) -> Dag:
        """Store a graph under a new name."""
        self._store.transact(lambda t: overwrite(_target(t, name, replace), graph), creating=True)
        return Dag(self, name)

    def _existing(self, name: str) -> Existing | None:
        def describe(transaction: Transaction) -> Existing | None:
            work = transaction.find(name)
            if work is None:
                return None
            head = work.head
            return Existing(
                head.labelling, head.options, head.inputs.sources, lambda: self[name]._graph().leaves
            )

        return self._store.transact(describe)

    def _merge(self, name: str, graph: Graph, existing: Existing | None) -> bool:
        """Store what was read, unless another writer has meanwhile changed how it should have been read."""

        def store(transaction: Transaction) -> bool:
            work = transaction.claim(name)
            arrived = set(work.head.inputs.sources) - set(existing.sources if existing else ())
            made_meanwhile = existing is None and not work.is_new
            if arrived & set(graph.inputs.sources) or (made_meanwhile and work.head.options != graph.options):
                return False
            merge(work, graph)
            if "load" not in work.head.steps[-1:]:
                work.head.steps.append("load")
            current_stats(work)
            return True

        return self._store.transact(store, creating=True)


def _read(trees: Any, options: ReadOptions, existing: Existing | None) -> Graph:
    from hdag_graphdb.api.history import History
    from hdag_graphdb.ingest.read import read_graph
    from hdag_graphdb.views.networks import from_networkx, is_networkx

    def plain(source: Any) -> Any:
        if isinstance(source, History):
            return source._tree, source._labelling, source._samples
        return from_networkx(source) if is_networkx(source) else source

    if isinstance(trees, Dag):
        raise HdagError("load takes files and trees. To add a stored DAG, use merge.")
    if isinstance(trees, Sequence | Set) and not isinstance(trees, str | bytes):
        return read_graph([plain(source) for source in trees], options, existing)
    if isinstance(trees, Iterator):
        return read_graph(map(plain, trees), options, existing)
    return read_graph(plain(trees), options, existing)


def _target(transaction: Transaction, name: str, replace: bool) -> Work:
    return transaction.claim(name) if replace else transaction.create(name)


def _stem(trees: Any) -> str:
    """A name for a DAG: its one file's, or that of the folder of its files."""
    given = trees if isinstance(trees, list | tuple) else [trees]
    paths = [
        Path(item).resolve() for item in given[:2] if isinstance(item, str | os.PathLike) and item != "-"
    ]
    stem = "" if not paths else paths[0].name.partition(".")[0] if len(paths) == 1 else paths[0].parent.name
    return stem[:60] if stem.strip() and stem.isprintable() else "dag"
