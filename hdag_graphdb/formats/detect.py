"""Reading any file of trees or DAGs, whatever its format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.burnin import Burnin
from hdag_graphdb.formats.dnapars import dnapars_trees
from hdag_graphdb.formats.files import Input, expand, naming, open_input
from hdag_graphdb.formats.newick import Unparsed, newick_trees
from hdag_graphdb.formats.nexus import nexus_trees
from hdag_graphdb.formats.sniff import ALIGNMENTS, sniff, what_it_is
from hdag_graphdb.formats.statements import CutOff
from hdag_graphdb.formats.tnt import tnt_trees

if TYPE_CHECKING:
    from hdag_graphdb.model.assemble import Draft
    from hdag_graphdb.model.graph import Graph
    from hdag_graphdb.model.packed import PackedTree
    from hdag_graphdb.model.tree import Tree

Item: TypeAlias = "Tree | PackedTree | Draft | Graph"

_TREE_LISTS: dict[str, Callable[[Input], Iterator[Unparsed]]] = {
    "newick": newick_trees,
    "nexus": nexus_trees,
    "tnt": tnt_trees,
    "dnapars": dnapars_trees,
}


def read_source(source: str | Path, burnin: str | int | None = None) -> Iterator[Item]:
    """The trees or DAGs of a file, folder or archive, one at a time, without each file's burn-in."""
    return (item for _, item in read_placed(source, burnin))


def read_placed(source: str | Path, burnin: str | int | None = None) -> Iterator[tuple[str, Item]]:
    """As `read_source`, each with its place for messages, such as `run1.trees, tree 17`."""
    skip = Burnin.parse(burnin)
    for path in expand([source]):
        with open_input(path) as file:
            kind = sniff(file)
            if kind in ("tar", "zip"):
                from hdag_graphdb.formats.archives import members

                for member in members(file, kind):
                    with naming(member.name):
                        yield from _read(member, sniff(member), skip)
            else:
                yield from _read(file, kind, skip)


def _read(file: Input, kind: str, burnin: Burnin) -> Iterator[tuple[str, Item]]:
    if kind in _TREE_LISTS:
        yield from _read_trees(file, _TREE_LISTS[kind], burnin)
        return
    item = _read_whole(file, kind)
    if any(burnin):
        warn("--burnin skips nothing in MATs, Auspice files and DAGs: it applies to files that list trees.")
    yield file.name, item


def _read_trees(
    file: Input, reader: Callable[[Input], Iterator[Unparsed]], burnin: Burnin
) -> Iterator[tuple[str, Tree]]:
    skip = int(burnin.share * _count(reader(file))) if burnin.share else burnin.trees
    count = 0
    try:
        for count, parse in enumerate(reader(file), 1):
            if count > skip:
                place = f"{file.name}, tree {count}"
                with naming(place):
                    tree = parse()
                yield place, tree
    except CutOff:
        if not count:
            raise HdagError("it is truncated inside its first tree. Copy or write it again.") from None
        warn(
            f"{file.name}: the last tree (number {count + 1}) is cut off, as by a running job, and left out."
        )
    if not count:
        raise HdagError("it has no trees. Check that the program that writes it has finished.")
    if count <= skip:
        raise HdagError(f"a burn-in of {skip} leaves no trees, since it has {count}. Lower --burnin.")


def _count(trees: Iterator[Unparsed]) -> int:
    count = 0
    with suppress(CutOff):
        for _ in trees:
            count += 1
    return count


def _read_whole(file: Input, kind: str) -> Item:
    if kind == "mat":
        from hdag_graphdb.formats.mat_read import read_mat

        return read_mat(file.read())
    if kind == "larch":
        from hdag_graphdb.formats.larch import read_larch

        return read_larch(file.read())
    if kind == "dagbin":
        from hdag_graphdb.formats.dagbin import read_dagbin

        return read_dagbin(file.read())
    if kind == "json":
        return _read_json(file)
    if kind in ALIGNMENTS:
        remedy = "Give it as --alignment, beside a tree file."
    elif kind in ("genbank", "sequence"):
        remedy = "If it is the reference, give it as --reference."
    elif kind in ("tar", "zip"):
        remedy = "Unpack the outer archive first."
    else:
        remedy = "Give Newick, NEXUS, TNT, dnapars, Auspice, UShER, larch or historydag files."
    raise HdagError(f"it is not a tree file but {what_it_is(file, kind)}. {remedy}")


def _read_json(file: Input) -> Item:
    from hdag_graphdb.formats.json_read import parse_json

    document = parse_json(file.text())
    keys = document.keys() if isinstance(document, dict) else set()
    if "hdag_graphdb" in keys:
        from hdag_graphdb.formats.backup import read_backup

        return read_backup(document)
    if keys & {"compact_genomes", "refseq"}:
        from hdag_graphdb.formats.historydag import read_historydag

        return read_historydag(document)
    if "tree" in keys:
        from hdag_graphdb.formats.auspice_read import read_auspice

        return read_auspice(document)
    raise HdagError("it is JSON, but no Auspice v2 tree, historydag DAG or backup. Give one of those.")
