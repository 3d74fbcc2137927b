"""Reading the `outfile` of PHYLIP's dnapars, from its tables of the states at all nodes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.newick import Unparsed
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.formats.statements import CutOff
from hdag_graphdb.model.tree import Tree

_HEADING = re.compile(r"\s*From\s+To\s+Any Steps\?", re.IGNORECASE)
_FOUND = re.compile(r"\s*([0-9]{1,9}) trees in all found", re.IGNORECASE)
_ROOT_ROW = re.compile(r"\s*(?:root\s+)?([0-9]+)\s{8,}([A-Z?.-][A-Z?.\- ]*)", re.IGNORECASE)
_ROW = re.compile(r"\s*([0-9]+)(\s+)(\S.{0,9})\s+(?:yes|no|maybe)\s+([A-Z?.-][A-Z?.\- ]*)", re.IGNORECASE)
_LENGTH = re.compile(r"\s*[0-9]+\s+\S.{0,9}\s+([0-9]{1,9}\.[0-9]+)")
_AFTER_TABLE = re.compile(r"\s*([+|]|requires a total|between\s|steps in|Data set|DNA pars)", re.IGNORECASE)
_LEAF_INDENT = 3


def dnapars_trees(source: Input) -> Iterator[Unparsed]:
    """The trees. Each node has its sequence as an attribute, ambiguous where dnapars leaves it open."""
    table, previous = _Table(), None
    inside = False
    promised = count = held = 0
    for line in filter(None, map(str.rstrip, source.lines())):
        held += len(line) + 50
        source.check_held(held)
        heading = _HEADING.match(line)
        if inside and (heading or _AFTER_TABLE.match(line)):
            yield table.tree
            table, previous, inside, count, held = _Table(), table, False, count + 1, 0
        if heading:
            inside = True
        elif inside:
            if not line.lstrip().startswith("("):
                table.rows.append(line)
        elif found := _FOUND.match(line):
            promised += int(found[1])
        elif length := _LENGTH.fullmatch(line):
            table.lengths.append(float(length[1]))
    if not inside and not count:
        raise HdagError(
            "it has no ancestral sequences. Run dnapars with option 5 (print sequences at all nodes), "
            "or give its outtree with --alignment."
        )
    if not inside or (previous and table.size() < previous.size()):
        raise CutOff
    yield table.tree
    if count + 1 < promised:
        raise CutOff


@dataclass
class _Table:
    """One tree's rows of states, which come in blocks of sites, and its branch lengths in the same order."""

    rows: list[str] = field(default_factory=list)
    lengths: list[float] = field(default_factory=list)

    def size(self) -> int:
        """How many letters the leaves have in all, which is the same for every whole table of a file."""
        try:
            tree = self.tree()
        except HdagError:
            return 0
        pairs = zip(tree.names, tree.attributes or (), strict=True)
        return sum(len(fields["sequence"]) for name, fields in pairs if name and fields)

    def tree(self) -> Tree:
        """Parse the rows."""
        tree, sequences = self._nodes()
        if len(sequences) < 2 or len(set(map(len, sequences))) > 1 or len(self.lengths) >= len(sequences):
            raise HdagError("its table of sequences is truncated or damaged. Run dnapars again.")
        for node, sequence in enumerate(sequences):
            if node and "." in sequence:
                pairs = zip(sequences[tree.parents[node]], sequence, strict=True)
                sequences[node] = "".join([above if own == "." else own for above, own in pairs])
        attributes: list[Mapping[str, str] | None] = [{"sequence": sequence} for sequence in sequences]
        tree.attributes = attributes
        if len(self.lengths) == len(sequences) - 1:
            tree.lengths = [None, *self.lengths]
        return tree

    def _nodes(self) -> tuple[Tree, list[str]]:
        """Leaves may have numbers for names, but inner nodes' numbers are aligned to the right."""
        matches = [_ROW.fullmatch(line) for line in self.rows]
        inner = {row[1] for row in matches if row}
        index: dict[tuple[str, bool], int] = {}
        tree = Tree([], [], gaps="state")
        parts: list[list[str]] = []
        for line, row in zip(self.rows, matches, strict=True):
            if row and (row[1], True) in index:
                name, parent, letters = row[3].rstrip(), index[row[1], True], row[4]
                is_inner = name in inner and (len(row[2]) > _LEAF_INDENT or len(name) > _LEAF_INDENT)
            elif not row and (root := _ROOT_ROW.fullmatch(line)):
                name, parent, letters, is_inner = root[1], -1, root[2], True
            else:
                raise HdagError(f"the row {excerpt(line)} is damaged or truncated. Run dnapars again.")
            node = index.setdefault((name, is_inner), len(index))
            if node == len(parts):
                tree.parents.append(parent)
                tree.names.append(None if is_inner else name)
                parts.append([])
            if tree.parents[node] != parent or (node and (parent < 0 or len(parts[node]) >= len(parts[0]))):
                raise HdagError(
                    f"two nodes are called {name!r}. Make names differ in their first ten letters."
                )
            parts[node].append(letters.replace(" ", "").upper())
        return tree, ["".join(part) for part in parts]
