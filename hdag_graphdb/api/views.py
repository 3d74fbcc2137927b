"""Seeing a DAG: queries, Neo4j Browser, the report, and other Python libraries."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from hdag_graphdb.api.base import DagBase
from hdag_graphdb.feedback import progress


class Views(DagBase):
    """The `query`, `browse` and `report` of a `Dag`, and its conversions."""

    def query(self, query: str, /, *, write: bool = False, **parameters: Any) -> list[dict[str, Any]]:
        """The rows of a library query, given by name, or of Cypher text, in which `$dag` is this DAG's name.

        Text may change the database only with `write`. Nodes and edges come as dicts of their properties.
        """
        from hdag_graphdb.views.asking import ask

        return ask(self._db._store, query, {**parameters, "dag": self.name}, write).records()

    def browse(self, open: bool = True) -> str:
        """Open Neo4j Browser at this DAG, say how to log in, and return the address."""
        from hdag_graphdb.feedback import notice
        from hdag_graphdb.views.browser import prepare

        visit = prepare(self._db._store, self.name)
        notice(visit.directions())
        if open:
            visit.open()
        return visit.url

    def report(self, output: str | Path, plots: str | Path | None = None, overwrite: bool = False) -> None:
        """Write one offline HTML page, and into the folder `plots` each plot as SVG, PNG and PDF."""
        from hdag_graphdb.formats.output import check_free
        from hdag_graphdb.views.report import write_report

        check_free(output, overwrite)
        with progress(f"Reporting on {self.name}"):
            graph, head = self._transact(lambda work: (work.graph(), work.head))
            write_report(self.name, graph, head, output, plots, overwrite)

    def to_networkx(self) -> Any:
        """The DAG as a `networkx.DiGraph`, with support. `Database.load` takes it back."""
        from hdag_graphdb.views.networks import to_networkx

        return to_networkx(self._graph(), self.name)

    def to_py2neo(self) -> Any:
        """The DAG as a `py2neo.Subgraph` that is bound to no database. It needs the extra `py2neo`."""
        from hdag_graphdb.views.networks import to_py2neo

        return to_py2neo(self._graph(), self.name)

    def _repr_svg_(self) -> str:
        from hdag_graphdb.views.picture import dag_svg

        return dag_svg(self._graph(), self.name)
