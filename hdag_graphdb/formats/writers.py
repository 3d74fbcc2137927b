"""The formats that we write, and the choice among them. Each writer is imported when it is used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.formats.output import COMPRESSIONS, STDOUT, Chunks, extension, write_file, write_files

if TYPE_CHECKING:
    from hdag_graphdb.formats.outline import Outline
    from hdag_graphdb.model.graph import Graph

TREE_FORMATS = {
    "newick": (".nwk", ".newick", ".nh", ".tre", ".tree"),
    "plain": (),
    "nhx": (".nhx",),
    "nexus": (".nex", ".nexus", ".nxs", ".trees"),
    "mat": (".pb", ".mat"),
    "auspice": (".json",),
    "fasta": (".fasta", ".fa", ".fas"),
    "tsv": (".tsv",),
    "csv": (".csv",),
}
"""The formats of histories, each with its extensions."""

DAG_FORMATS = {
    "backup": (".hdag",),
    "larch": (".pb",),
    "historydag": (".json",),
    "graphml": (".graphml",),
    "dot": (".dot", ".gv"),
}
"""The formats of a whole DAG."""

LIMIT = 10_000
"""The most histories that an export lists unless told otherwise."""

_ONE_TREE = ("mat", "auspice", "fasta")


def tree_format(path: str | Path, format: str | None) -> str:
    """The format in which to write histories: the one given, else the extension's, else Newick."""
    if format is None:
        ending = extension(path)
        format = next(
            (name for name, endings in (TREE_FORMATS | DAG_FORMATS).items() if ending in endings), None
        )
    if format in DAG_FORMATS:
        raise HdagError(
            f"{format} holds a whole DAG, so use `hdag export`, or --format {_listed(TREE_FORMATS)}."
        )
    return _known(format or "newick", TREE_FORMATS)


def export_format(path: str | Path, format: str | None) -> str:
    """The format in which to write a DAG or its histories: the one given, else the extension's."""
    formats = DAG_FORMATS | TREE_FORMATS
    if format is not None:
        return _known(format, formats)
    fitting = [name for name, endings in formats.items() if extension(path) in endings]
    if len(fitting) != 1:
        where = "standard output" if str(path) == STDOUT else path
        raise HdagError(f"Cannot tell the format for {where}. Add --format {_listed(fitting or formats)}.")
    return fitting[0]


def write_trees(
    outlines: Iterable[Outline], path: str | Path, format: str, overwrite: bool, provenance: str
) -> None:
    """Write histories. Where a file holds only one, several go to numbered files: `out-1.pb`, `out-2.pb`."""
    rest = iter(outlines)
    first = list(islice(rest, 2))
    if not first:
        raise HdagError("There is no history to write.")
    if len(first) == 1 or format not in _ONE_TREE:
        write_file(path, _tree_chunks(chain(first, rest), format, provenance), overwrite)
        return
    if str(path) == STDOUT:
        raise HdagError(f"A file of {format} holds one history. Name a file, and each gets a numbered one.")
    paths: list[Path] = []

    def numbered(outline: Outline) -> tuple[Path, Chunks]:
        paths.append(_numbered(Path(path), len(paths) + 1))
        return paths[-1], _tree_chunks([outline], format, provenance)

    write_files(map(numbered, chain(first, rest)), overwrite)
    notice(f"A file of {format} holds one history, so they are in {paths[0]} to {paths[-1].name}.")


def write_dag(graph: Graph, path: str | Path, format: str, overwrite: bool, provenance: str) -> None:
    """Write a whole DAG."""
    from hdag_graphdb.formats import backup, dot, graphml, historydag, larch

    if format == "larch":
        write_file(path, larch.write_larch(graph), overwrite)
        return
    writers = {
        "backup": backup.write_backup,
        "historydag": historydag.write_historydag,
        "graphml": graphml.write_graphml,
        "dot": dot.write_dot,
    }
    write_file(path, writers[format](graph, provenance), overwrite)


def _tree_chunks(outlines: Iterable[Outline], format: str, provenance: str) -> Chunks:
    from hdag_graphdb.formats import auspice_write, mat_write, newick_write, sequences_write

    if format == "nexus":
        return newick_write.nexus(outlines, provenance)
    if format in ("tsv", "csv"):
        return sequences_write.write_branches(outlines, "\t" if format == "tsv" else ",")
    if format == "mat":
        return map(mat_write.write_mat, outlines)
    if format == "auspice":
        return chain.from_iterable(auspice_write.write_auspice(outline, provenance) for outline in outlines)
    if format == "fasta":
        return chain.from_iterable(map(sequences_write.write_fasta, outlines))
    line = {"newick": newick_write.newick, "plain": newick_write.plain, "nhx": newick_write.nhx}[format]
    return (line(outline) + "\n" for outline in outlines)


def _numbered(path: Path, number: int) -> Path:
    bare = path.with_suffix("") if path.suffix.lower() in COMPRESSIONS else path
    return path.with_name(f"{bare.stem}-{number}{path.name[len(bare.stem) :]}")


def _known(format: str, formats: Iterable[str]) -> str:
    if format not in formats:
        raise HdagError(f"There is no format {format!r}. Use {_listed(formats)}.")
    return format


def _listed(formats: Iterable[str]) -> str:
    names: Sequence[str] = list(formats)
    return f"{', '.join(names[:-1])} or {names[-1]}"
