"""Samples' sequences: alignments from what we already hold, and finding a tree's names in one."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest.changes import (
    differences,
    is_definite,
    parse_changes,
    reference_array,
    reference_text,
)
from hdag_graphdb.ingest.names import near_matches
from hdag_graphdb.model import digest, mutation
from hdag_graphdb.model.alignment import Alignment
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.graph import Node
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.naming import own_samples
from hdag_graphdb.model.packed import Array, Changes, PackedTree, spans

_NUMBER = re.compile(r"[\d./]+")


class Samples:
    """An alignment, by name. `remedy` says what to do about a name that it lacks."""

    def __init__(self, alignment: Alignment, remedy: str) -> None:
        self.alignment = alignment
        self.reference = reference_array(alignment.reference)
        self._remedy = remedy
        words = [name.split(maxsplit=1)[0] if name.strip() else name for name in alignment.names]
        uses = Counter(words)  # Tree programs keep only the first word of a FASTA header.
        self._rows = {word: row for row, word in enumerate(words) if uses[word] == 1}
        self._rows |= {name: row for row, name in enumerate(alignment.names)}

    def find(self, names: Sequence[str], required: bool = True) -> Array:
        """The row of each name, or -1 where that is allowed."""
        rows = np.fromiter(map(self._rows.get, names, repeat(-1)), np.int64, len(names))
        if required and (rows < 0).any():
            raise self._lacks([names[index] for index in np.flatnonzero(rows < 0).tolist()])
        return rows

    def rows(self, tree: PackedTree) -> Array:
        """Each node's row: every leaf has one, and an inner node may."""
        rows = np.full(len(tree), -1)
        rows[tree.leaves] = self.find(tree.names[tree.leaves].tolist())
        if len(self.alignment.names) > len(tree.leaves):
            named = np.flatnonzero(~tree.is_leaf & (tree.names != ""))
            found = self.find(tree.names[named].tolist(), required=False)
            uses = np.bincount(np.append(rows[tree.leaves], found) + 1)
            found[uses[found + 1] > 1] = -1
            numeric = np.array([bool(_NUMBER.fullmatch(name)) for name in tree.names[named]], bool)
            if (found[numeric] < 0).any():  # Support values, of which some happen to be names.
                found[numeric] = -1
            rows[named] = found
        return rows

    def sequence(self, row: int, fallback: str) -> str:
        """A row as text, with the fallback's letters at the sites that a VCF lacks."""
        span = slice(*self.alignment.offsets[row : row + 2])
        letters = self.reference.copy()
        letters[self.alignment.positions[span]] = self.alignment.codes[span]
        if not self.alignment.whole_reference and len(fallback) >= len(letters) - 1:
            letters = np.pad(letters, (0, len(fallback) + 1 - len(letters)))
            letters = np.where(letters > 0, letters, reference_array(fallback))
        return self.alignment.alphabet.spell(reference_text(letters))

    def _lacks(self, names: list[str]) -> HdagError:
        name = names[0]
        if not name:
            return HdagError(f"A leaf has no name to look up in {self.alignment.source}. Name every leaf.")
        others = f", nor are {len(names) - 1:,} more" if len(names) > 1 else ""
        hint = near_matches(name, self.alignment.names)
        return HdagError(f"Leaf {name!r} is not in {self.alignment.source}{others}.{hint} {self._remedy}")


def alignment_of(
    rows: Changes, names: list[str], reference: str, alphabet: Alphabet, whole: bool, source: str = ""
) -> Alignment:
    """The alignment in which row `i` has the changes of node `i`."""
    offsets = np.searchsorted(rows.nodes, np.arange(len(names) + 1))
    return Alignment(
        alphabet, names, reference, whole, offsets, rows.sites, rows.news.astype(np.uint32), source
    )


def alignment_of_leaves(leaves: Sequence[Node], labelling: Labelling) -> Alignment:
    """A DAG's leaves, once under each name that is theirs alone."""
    assert labelling.alphabet is not None
    own = own_samples([leaf.samples for leaf in leaves])
    states = {name: leaf.state for leaf, names in zip(leaves, own, strict=True) for name in names}
    states |= {leaf.name: leaf.state for leaf in leaves if leaf.name}
    rows = parse_changes([mutation.split(state) for state in states.values()])
    whole = labelling.whole_reference
    return alignment_of(rows, list(states), labelling.reference, labelling.alphabet, whole, "the DAG")


def alignment_of_nodes(tree: PackedTree, changes: Changes, reference: Array, alphabet: Alphabet) -> Alignment:
    """The sequences that settled changes give to all the nodes of a tree."""
    rows = node_rows(tree, changes, reference)
    return alignment_of(rows, [""] * len(tree), reference_text(reference), alphabet, False)


def node_rows(tree: PackedTree, changes: Changes, reference: Array) -> Changes:
    """Each node's differences from the reference, from a tree's settled changes."""
    changes = changes.by_node_and_site()
    offsets, indices = differences(tree.parents, changes, reference)
    sites = changes.sites[indices]
    nodes = np.repeat(np.arange(len(tree)), np.diff(offsets))
    return Changes.of(nodes, sites, reference[sites], changes.news[indices])


def row_changes(alignment: Alignment, rows: Array, nodes: Array, reference: Array) -> Changes:
    """The changes that give some nodes these rows, from the alignment's reference."""
    counts = alignment.offsets[rows + 1] - alignment.offsets[rows]
    entries = spans(alignment.offsets[rows], counts)
    sites = alignment.positions[entries]
    return Changes.of(np.repeat(nodes, counts), sites, reference[sites], alignment.codes[entries])


def changes_as_given(tree: PackedTree, rows: Array, alignment: Alignment) -> Changes | None:
    """Changes, not yet settled, that give each node its row; None if an inner one is absent or ambiguous."""
    if rows.min() < 0:
        return None
    reference, nodes = reference_array(alignment.reference), np.arange(len(tree))
    inherited = row_changes(alignment, rows[tree.parents[1:]], nodes[1:], reference)
    if not is_definite(inherited.news, alignment.alphabet).all():
        return None
    undone = inherited._replace(olds=inherited.news, news=inherited.olds)
    return Changes.joined([undone, row_changes(alignment, rows, nodes, reference)]).by_node()


def row_digests(alignment: Alignment) -> Array:
    """Two lanes that are equal for equal rows."""
    lanes = digest.of_site(alignment.positions.astype(np.uint64), alignment.codes.astype(np.uint64))
    sums = np.cumsum(np.pad(lanes, ((0, 0), (1, 0))), axis=1)
    return np.diff(sums[:, alignment.offsets], axis=1)


def restored(tree: PackedTree, reference: Array, samples: Samples, rows: Array) -> PackedTree:
    """The tree with each leaf that has a row given that sequence. Its changes are then not settled.

    Sites that the alignment lacks stay as they were.
    """
    assert tree.changes is not None
    leaves, rows = tree.leaves[rows >= 0], rows[rows >= 0]
    had = node_rows(tree, tree.changes, reference)
    theirs = np.pad(samples.reference, (0, len(reference) - len(samples.reference)))
    had = had.take(np.isin(had.nodes, leaves) & (theirs[had.sites] > 0))
    sites = np.tile(np.flatnonzero((theirs != reference) & (theirs > 0)), len(leaves))
    shifted = Changes.of(
        np.repeat(leaves, len(sites) // max(len(leaves), 1)), sites, reference[sites], theirs[sites]
    )
    true = row_changes(samples.alignment, rows, leaves, samples.reference)
    undone = had._replace(olds=had.news, news=had.olds)
    return replace(tree, changes=Changes.joined([tree.changes, undone, shifted, true]).by_node())
