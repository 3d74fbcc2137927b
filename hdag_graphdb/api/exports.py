"""Writing a stored DAG to a file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from hdag_graphdb.api.base import DagBase
from hdag_graphdb.api.history import History, write_histories
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import progress, warn
from hdag_graphdb.formats.output import check_free
from hdag_graphdb.formats.provenance import provenance
from hdag_graphdb.formats.writers import DAG_FORMATS, LIMIT, export_format, write_dag

if TYPE_CHECKING:
    from hdag_graphdb.model.graph import Graph


class Exports(DagBase):
    """The `export` of a `Dag`."""

    def export(
        self, path: str | Path, format: str | None = None, overwrite: bool = False, limit: int = LIMIT
    ) -> None:
        """Write the DAG to a file, whole or not at all.

        The formats backup, larch, historydag, graphml and dot hold the DAG itself. The formats newick,
        plain, nhx, nexus, mat, auspice, fasta, tsv and csv list its histories, and refuse if there are more
        than `limit`. By default the extension decides. A path that ends in .gz, .xz, .bz2 or .zst is
        compressed, and `-` is standard output.
        """
        format = export_format(path, format)
        check_free(path, overwrite)
        export_graph(self._graph(), self.name, path, format, overwrite, limit)


def export_graph(graph: Graph, name: str, path: str | Path, format: str, overwrite: bool, limit: int) -> None:
    """Write a fetched DAG in a known format."""
    if format in DAG_FORMATS:
        with progress(f"Writing {path}"):
            write_dag(graph, path, format, overwrite, provenance(name, graph.steps))
    else:
        write_histories(_all_histories(graph, name, limit), path, format, overwrite, name)
    if format not in ("backup", "graphml", "dot", "historydag"):
        _warn_of_shared_samples(graph)


def _all_histories(graph: Graph, name: str, limit: int) -> Iterator[History]:
    from hdag_graphdb.analysis.sampling import Numbering
    from hdag_graphdb.analysis.support import Support

    numbering = Numbering(graph)
    if numbering.count > limit:
        raise HdagError(
            f"{name} has {_roughly(numbering.count)} histories, and the limit is {limit:,}. Draw some with "
            "`hdag sample`, write the whole DAG with --format backup or larch, or raise --limit."
        )
    support = None
    if numbering.count > 1:
        shares = Support(graph)
        support = {clade: shares.of_clade(clade) for clade in shares.clades}
    for index in range(numbering.count):
        yield History._of(graph, numbering.pick(index), support)


def _roughly(count: int) -> str:
    from decimal import Decimal

    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.1e}".replace("+", "")


def _warn_of_shared_samples(graph: Graph) -> None:
    kept = {leaf.name for leaf in graph.leaves}.union(*graph.own_samples)
    if shared := {name for leaf in graph.leaves for name in leaf.samples} - kept:
        warn(
            f"{len(shared)} sample names, such as {min(shared)!r}, each belong to several leaves and so name "
            "none in this file. --format backup keeps them."
        )
