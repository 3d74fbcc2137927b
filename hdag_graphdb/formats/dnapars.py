"""Reading the `outfile` of PHYLIP's dnapars, from its tables of the states at all nodes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.newick import Unparsed
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.formats.statements import CutOff
from hdag_graphdb.model.tree import Tree

_TABLE = re.compile(r"\s*From\s+To\s+Any Steps\?", re.IGNORECASE)
_FOUND = re.compile(r"\s*([0-9]{1,9}) trees in all found", re.IGNORECASE)
_ROOT_ROW = re.compile(r"\s*root\s+([0-9]+)\s+([A-Z?.\- ]+)", re.IGNORECASE)
_ROW = re.compile(r"\s*([0-9]+)(\s+)(\S.{0,15}?)\s+(?:yes|no|maybe)\s+([A-Z?.\- ]+)", re.IGNORECASE)
_LENGTH = re.compile(r"\s*([0-9]+)\s+(\S.{0,15}?)\s+([0-9]+\.[0-9]+)")
_TREE_ART = re.compile(r"\s*([+|]|[0-9]+-|[A-Za-z]+ [a-z#])")


def dnapars_trees(source: Input) -> Iterator[Unparsed]:
    """The trees. Each node has its sequence as an attribute, ambiguous where dnapars leaves it open."""
    rows: list[str] | None = None
    lengths: list[str] = []
    promised = count = held = 0
    shape = (0, 0)
    for line in map(str.rstrip, source.lines()):
        held += len(line) + 1
        source.check_held(held)
        if rows is not None:
            if not line or _ROW.fullmatch(line) or _ROOT_ROW.fullmatch(line) or line.lstrip()[0] == "(":
                rows.append(line)
                continue
            if _TREE_ART.match(line) and not _ROOT_ROW.match(line):
                yield partial(_tree, rows, lengths)
                shape, rows, lengths, count, held = _shape(rows), None, [], count + 1, 0
            else:
                rows.append(line)
        elif _TABLE.match(line):
            rows = []
        elif found := _FOUND.match(line):
            promised += int(found[1])
        elif _LENGTH.fullmatch(line):
            lengths.append(line)
    if rows is not None:
        if count and _shape(rows) != shape:
            raise CutOff
        yield partial(_tree, rows, lengths)
    elif not count:
        raise HdagError(
            "it has no ancestral sequences. Run dnapars with option 5 (print sequences at all nodes), "
            "or give its outtree with --alignment."
        )
    if rows is None or count + 1 < promised:
        raise CutOff


def _shape(rows: list[str]) -> tuple[int, int]:
    """The number of leaves, and of sites in the table's last node: the same in every whole table of a file."""
    found = [row for row in map(_ROW.fullmatch, rows) if row]
    if not found:
        return 0, 0
    leaves = {_key(row) for row in found} - {(row[1], True) for row in found}
    last = _key(found[-1])
    return len(leaves), min(
        sum(len(row[4].replace(" ", "")) for row in found if _key(row) == key)
        for key in (last, *_ends(found))
    )


def _ends(found: list[re.Match[str]]) -> list[tuple[str, bool]]:
    return list(dict.fromkeys(map(_key, found)))[-1:]


def _key(row: re.Match[str]) -> tuple[str, bool]:
    """A node's name, and whether it is an inner one. Those are indented further than leaves of any name."""
    return row[3], row[3].isdigit() and len(row[2]) > 3


def _tree(rows: list[str], length_rows: list[str]) -> Tree:
    index: dict[tuple[str, bool], int] = {}
    tree = Tree([], [], gaps="state")
    parts: list[list[str]] = []
    for line in rows:
        if root := _ROOT_ROW.fullmatch(line):
            key, parent, letters = (root[1], True), -1, root[2]
        elif (row := _ROW.fullmatch(line)) and (row[1], True) in index:
            key, parent, letters = _key(row), index[row[1], True], row[4]
        elif not line or line.lstrip()[0] == "(":
            continue
        else:
            raise HdagError(f"the row {excerpt(line)} is damaged or truncated. Run dnapars again.")
        node = index.setdefault(key, len(index))
        if node == len(parts):
            tree.parents.append(parent)
            tree.names.append(None if key[1] else key[0])
            parts.append([])
        if tree.parents[node] != parent or (node and parent < 0):
            raise HdagError(f"two nodes are called {key[0]!r}. Make names differ in their first ten letters.")
        parts[node].append(letters.replace(" ", "").upper())
    sequences = ["".join(part) for part in parts]
    if len(sequences) < 2 or len(set(map(len, sequences))) > 1 or len(length_rows) >= len(sequences):
        raise HdagError("its table of sequences is truncated or damaged. Run dnapars again.")
    for node, sequence in enumerate(sequences):
        if node and "." in sequence:
            above = sequences[tree.parents[node]]
            sequences[node] = "".join([a if b == "." else b for a, b in zip(above, sequence, strict=True)])
    attributes: list[Mapping[str, str] | None] = [{"sequence": sequence} for sequence in sequences]
    tree.attributes = attributes
    if len(length_rows) == len(sequences) - 1:
        tree.lengths = [None, *(float(line.split()[-1]) for line in length_rows)]
    return tree
