"""Most parsimonious ancestral sequences, by Sankoff's recursion over distinct site patterns.

Patterns go 64 at a time. For one such block, a subtree in which every sequence has the alignment's reference
letter is *quiet*: it keeps that letter and counts as one leaf, so only paths to differences cost time.

Of equally good states a node takes its parent's, or else the first in the alphabet.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest import recursion
from hdag_graphdb.ingest.changes import is_definite, reference_array
from hdag_graphdb.ingest.costs import Costs
from hdag_graphdb.ingest.recursion import WIDTH
from hdag_graphdb.model import digest
from hdag_graphdb.model.alignment import Alignment
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.packed import Array, Changes, PackedTree, code_points, spans

_BARRED = 2**30


class Block(NamedTuple):
    """The recursion's result for the patterns from `first`, over the nodes that are not quiet."""

    first: int
    nodes: Array
    """Parents come before their children."""
    costs: Array
    """By node, state and pattern: the cost of the subtree, less the best."""
    states: Array
    """By node and pattern: the state chosen."""


class Sankoff:
    """An alignment, prepared for labelling any number of trees.

    `above` is a reference whose distance to the root counts.
    """

    def __init__(self, alignment: Alignment, costs: Costs | None = None, above: Array | None = None) -> None:
        alphabet = alignment.alphabet
        self.reference = reference_array(alignment.reference)
        self.letters = code_points(alphabet.states + "".join(alphabet.ambiguities))
        if len(self.letters) > 256:
            raise HdagError(
                "The sequences have over 256 different letters and polymorphisms. Write some as ?."
            )
        self._rows = len(alignment.offsets) - 1
        self.steps = _steps(alphabet, costs or {}, self._rows)
        allowed = np.array([[s in alphabet.allows(chr(c)) for s in alphabet.states] for c in self.letters])
        self._bar = np.where(allowed, 0, _BARRED).astype(np.int32)
        self._hang = (self.steps[None] + self._bar[:, None, :]).min(axis=2)

        known = self.reference > 0
        above = self.reference * 0 if above is None else above[: len(known)]
        may_be_quiet = _is_metric(self.steps)
        varied = known & ~(may_be_quiet & is_definite(self.reference, alphabet))
        varied |= known & (above > 0) & (above != self.reference)
        varied[alignment.positions] = True
        firsts = self._find_patterns(alignment, np.flatnonzero(varied), above)

        usual = np.zeros(-(-len(firsts) // WIDTH) * WIDTH, np.int64)
        usual[: len(firsts)] = self._indices(self.reference[firsts])
        self._usual = usual.reshape(-1, WIDTH)
        self._dense: Array = np.asarray(
            (self._usual >= len(alphabet.states)).any(axis=1) | (not may_be_quiet)
        )
        entry = np.zeros((len(usual), len(alphabet.states)), np.int32)
        counted = np.flatnonzero(is_definite(above[firsts], alphabet))
        entry[counted] = self.steps[self._indices(above[firsts[counted]])]
        tables = np.stack([self._hang[usual], self._bar[usual], entry], axis=1)
        self._tables = tables.reshape(-1, WIDTH, 3, len(alphabet.states)).transpose(0, 2, 3, 1).copy()

    def _find_patterns(self, alignment: Alignment, sites: Array, above: Array) -> Array:
        """Group the sites by their columns, and keep one column of each. Returns those columns' sites."""
        rows = np.repeat(np.arange(self._rows), np.diff(alignment.offsets))
        keys = np.array(digest.of_site(*(x[sites].astype(np.uint64) << 32 for x in (self.reference, above))))
        columns = np.zeros(len(self.reference), np.int64)
        columns[sites] = np.arange(len(sites))
        columns = columns[alignment.positions]
        for lane, terms in enumerate(
            digest.of_site(rows.astype(np.uint64), alignment.codes.astype(np.uint64))
        ):
            np.add.at(keys[lane], columns, terms)
        _, firsts, patterns = np.unique(
            keys.T.copy().view("V16").ravel(), return_index=True, return_inverse=True
        )
        first_rows = np.full(len(sites), self._rows)
        np.minimum.at(first_rows, columns, rows)
        order = np.lexsort((firsts, first_rows[firsts]))  # Patterns that share a row share its path.
        firsts, patterns = firsts[order], np.argsort(order)[patterns]
        self._sites = sites[np.argsort(patterns, kind="stable")]
        self._counts = np.bincount(patterns, minlength=len(firsts))
        self._starts = np.cumsum(self._counts) - self._counts
        kept = np.flatnonzero(firsts[patterns[columns]] == columns)
        kept = kept[np.argsort(patterns[columns[kept]] // WIDTH, kind="stable")]
        blocks, lanes = np.divmod(patterns[columns[kept]], WIDTH)
        self._entries = np.stack([rows[kept], lanes, self._indices(alignment.codes[kept])], 1).astype(
            np.int32
        )
        self._bounds = np.searchsorted(blocks, np.arange(len(firsts) // WIDTH + 2)).tolist()
        return np.asarray(sites[firsts])

    def _indices(self, letters: Array) -> Array:
        order = np.argsort(self.letters)
        return order[np.searchsorted(self.letters[order], letters)]

    def sites(self, pattern: int) -> list[int]:
        """The sites that have a pattern; none for the padding of the last block."""
        if pattern >= len(self._counts):
            return []
        sites: list[int] = self._sites[self._starts[pattern] :][: self._counts[pattern]].tolist()
        return sites

    def changes(self, tree: PackedTree, rows: Array, watch: Callable[[Block], None] | None = None) -> Changes:
        """Settled changes from `reference` that label a tree without unary nodes most parsimoniously.

        `rows` has each node's row of the alignment, or -1 for a free inner node.
        """
        if len(tree) == 1:
            return self._under_a_root(int(rows[0]))
        size, inner = len(tree), len(tree) - len(tree.leaves)
        nodes = np.full(self._rows + 1, -1)
        nodes[rows] = np.arange(size)
        facts = np.stack(
            [tree.parents, tree.ends, tree.degrees, rows, np.full(size, -1), np.zeros(size, "i8")]
        )
        active, out = np.empty(inner, np.int64), np.empty(size * WIDTH, np.int64)
        costs = np.empty((inner, len(self.steps), WIDTH), np.int32)
        states = np.empty((inner, WIDTH), np.uint8)
        found = [out[:0]]
        for block, usual in enumerate(self._usual):
            entries = self._entries[self._bounds[block] : self._bounds[block + 1]]
            live = active[: recursion.activate(facts, nodes, entries, self._dense[block], active)]
            recursion.start(
                facts, nodes, entries, live, usual, self._tables[block], self._hang, self._bar, costs
            )
            recursion.ascend(facts, live, self.steps, costs)
            count = recursion.descend(facts, live, usual, self.steps, costs, states, out)
            count = recursion.finish(facts, nodes, entries, live, usual, states, out, count)
            found.append(out[:count] + block * WIDTH)
            if watch:
                watch(Block(block * WIDTH, live, costs, states))
        return self._unpacked(np.concatenate(found))

    def _unpacked(self, found: Array) -> Changes:
        found = np.sort(found[found & 0xFFFFFF < len(self._counts)])
        patterns = found & 0xFFFFFF
        sites = self._sites[spans(self._starts[patterns], self._counts[patterns])]
        found = np.repeat(found, self._counts[patterns])
        return Changes.of(found >> 38, sites, self.letters[found >> 32 & 63], self.letters[found >> 24 & 255])

    def _under_a_root(self, row: int) -> Changes:
        pair = PackedTree(np.array([-1, 0]), np.array([2, 2]), np.array(["", ""], object))
        return self.changes(pair, np.array([-1, row])).renumbered(np.zeros(2, int))


def _steps(alphabet: Alphabet, costs: Costs, rows: int) -> Array:
    """The matrix in whole numbers, so that ties are exact, and small enough to sum over every row."""
    costs = {
        (alphabet.normalise(old), alphabet.normalise(new)): cost
        for (old, new), cost in costs.items()
        if alphabet.gaps == "state" or "-" not in (old, new)
    }
    if strangers := {state for pair in costs for state in pair} - set(alphabet.states):
        raise HdagError(
            f"--costs has states that are not among {alphabet.states}: {', '.join(sorted(strangers))}. "
            "Give a matrix for these sequences."
        )
    states = alphabet.states
    steps = np.array([[costs.get((old, new), old != new) for new in states] for old in states], np.float64)
    room = _BARRED / 2 / (rows + 2) / max(steps.max(), 1e-100)
    return np.rint(steps * 10.0 ** math.floor(math.log10(room))).astype(np.int32)


def _is_metric(steps: Array) -> bool:
    """Whether no change is free and no detour is cheaper, so that quiet subtrees stay quiet."""
    detours = (steps[:, :, None] + steps[None]).min(axis=1)
    return bool((detours == steps).all() and np.count_nonzero(steps == 0) == len(steps))
