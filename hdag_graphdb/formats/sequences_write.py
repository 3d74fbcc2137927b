"""What happened along a history: every node's sequence, and every branch's mutations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.outline import Outline
from hdag_graphdb.formats.table import table_lines

COLUMNS = ("history", "parent", "node", "leaves", "length", "support", "changes", "mutations")


def write_fasta(outline: Outline) -> Iterator[str]:
    """The sequences of all nodes in preorder, under the names that the tree formats give them."""
    labelling = outline.labelling
    if labelling.alphabet is None:
        raise HdagError("FASTA needs sequences, and this tree has none. Use --format newick.")
    for branch in outline.branches:
        if re.search(r"[\r\n]", branch.name):
            raise HdagError(f"FASTA cannot hold the line break in {branch.name!r}. Use --format nexus.")
    if spaced := [branch.name for branch in outline.branches if re.search(r"\s", branch.name)]:
        warn(f"Most programs cut a FASTA name at its first space, and {len(spaced)} have one: {spaced[0]!r}.")
    for branch in outline.branches:
        yield f">{branch.name}\n{outline.spell(labelling.sequence(branch.state))}\n"


def write_branches(outlines: Iterable[Outline], delimiter: str) -> Iterator[str]:
    """A table with a row for each branch. The root's row has no parent."""
    rows = (row for number, outline in enumerate(outlines, 1) for row in _rows(number, outline))
    return table_lines(COLUMNS, rows, delimiter)


def _rows(number: int, outline: Outline) -> Iterator[tuple[object, ...]]:
    branches = outline.branches
    sizes = [int(branch.leaf) for branch in branches]
    for index in range(len(branches) - 1, 0, -1):
        sizes[branches[index].parent] += sizes[index]
    for branch, size in zip(branches, sizes, strict=True):
        root = branch.parent < 0
        changes = outline.spell(",".join(branch.changes))
        if root and outline.labelling.kind == "trait":
            changes = f">{branch.state}"
        cost = 0 if root and not outline.labelling.root_mutations else len(branch.changes)
        parent = None if root else branches[branch.parent].name
        counted = None if outline.labelling.kind == "none" else cost
        yield number, parent, branch.name, size, branch.length, branch.support, counted, changes
