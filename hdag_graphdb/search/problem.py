"""The leaves of a DAG as arrays of bit masks, and the way back to states.

Only the sites at which some leaf differs from the reference take part. A *row* is a sequence, as its
differences from the reference in any order; an *entry* is one of them, `site << SITE | mask of states`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import mutation
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.labelling import Labelling

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

STATES = 22
"""The most states that a mask holds: amino acids, stop and gap."""
MASK = (1 << STATES) - 1
SITE = 2 * STATES
"""The bits between mask and site hold a second mask, where one is needed."""
MOST_SITES = 1 << (63 - SITE)


class Rows(NamedTuple):
    """Row `i` is `entries[start[i]:stop[i]]`."""

    start: Ints
    stop: Ints
    entries: Ints

    def row(self, index: int) -> Ints:
        """One row."""
        return self.entries[self.start[index] : self.stop[index]]

    def take(self, indices: Ints) -> Rows:
        """Some of the rows, sharing their entries."""
        return Rows(self.start[indices], self.stop[indices], self.entries)


class Problem(NamedTuple):
    """What a tree is scored against. `base`, `top` and `home` have a mask for each site."""

    states: int
    base: Ints
    """The reference."""
    top: Ints
    """What hangs above the root: the reference or the outgroup, or else every state, which costs nothing."""
    home: Ints
    """The sequence that the root keeps close to, where that is free."""
    leaves: Rows
    ambiguous: Flags
    """For each leaf, whether it allows several states somewhere."""

    @property
    def rooted(self) -> bool:
        """Whether the place of the root bears on the score."""
        return bool((self.top != (1 << self.states) - 1).any())


class Coding:
    """Turns states into rows and back, over the sites at which the given states leave the reference."""

    def __init__(self, labelling: Labelling, states: Iterable[str]) -> None:
        assert labelling.alphabet is not None
        self.labelling = labelling
        self.alphabet = labelling.alphabet
        texts = {text for state in states for text in mutation.split(state)}
        self._origins = sorted({(position, old) for old, position, _ in map(mutation.parse, texts)})
        if len(self._origins) > MOST_SITES:
            raise HdagError(f"The sequences vary at more than {MOST_SITES:,} sites. Search fewer sites.")
        self._sites = {position: site for site, (position, _) in enumerate(self._origins)}
        self.base = np.array([self._mask(old) for _, old in self._origins], dtype=np.int64)
        self._entry = cache(self._encode)
        self._text = cache(self._spell)

    def rows(self, states: Iterable[str]) -> Rows:
        """The rows of states that leave the reference only at the coding's sites."""
        entries: list[int] = []
        offsets = [0]
        for state in states:
            entries.extend(map(self._entry, mutation.split(state)))
            offsets.append(len(entries))
        bounds = np.array(offsets, dtype=np.int64)
        return Rows(bounds[:-1].copy(), bounds[1:].copy(), np.array(entries, dtype=np.int64))

    def masks(self, state: str) -> Ints:
        """A state with a mask for every site."""
        return spread(self.base, self.rows([state]).entries)

    def state(self, row: Ints) -> str:
        """The state of a row without ambiguity."""
        return ",".join(map(self._text, sorted(row.tolist())))

    def problem(self, leaves: Sequence[str], home: str = "", outgroup: str | None = None) -> Problem:
        """The problem of joining leaves, given by their states. The outgroup is not among them."""
        count = len(self.alphabet.states)
        top = self.base if self.labelling.root_mutations else np.full_like(self.base, (1 << count) - 1)
        if outgroup is not None:
            outside = self.masks(outgroup)
            top = np.where(top & outside, top & outside, top | outside)
        rows = self.rows(leaves)
        masks = rows.entries & MASK
        several = np.concatenate([[0], np.cumsum(masks & (masks - 1) != 0)])
        ambiguous = (several[rows.stop] > several[rows.start]) | (self.base & (self.base - 1)).any()
        return Problem(count, self.base, top, self.masks(home), rows, ambiguous)

    def _mask(self, letter: str) -> int:
        states = self.alphabet.states
        allowed = self.alphabet.allows(letter)
        return sum(1 << bit for bit, state in enumerate(states) if state in allowed) or (1 << len(states)) - 1

    def _encode(self, text: str) -> int:
        _, position, new = mutation.parse(text)
        return self._sites[position] << SITE | self._mask(new)

    def _spell(self, entry: int) -> str:
        position, old = self._origins[entry >> SITE]
        new = self.alphabet.states[(entry & MASK).bit_length() - 1]
        return mutation.spell(old, position, new)


def spread(base: Ints, row: Ints) -> Ints:
    """A row with a mask for every site."""
    masks = base.copy()
    masks[row >> SITE] = row & MASK
    return masks


def gather(base: Ints, masks: Ints) -> Ints:
    """The inverse of `spread`."""
    sites = np.flatnonzero(masks != base)
    return sites << SITE | masks[sites]


def require_sequences(labelling: Labelling, verb: str) -> None:
    """Refuse a DAG whose labels are not sequences."""
    if labelling.kind != "sequence":
        has = f"the trait {labelling.attribute!r}" if labelling.kind == "trait" else "no labels"
        raise HdagError(f"{verb} needs sequences, but this DAG has {has}. Load its trees with --alignment.")


def require_one_leaf_set(graph: Graph, verb: str) -> None:
    """Refuse a DAG whose histories differ in their leaves, and so cannot be compared."""
    if len({graph.nodes[graph.edges[edge].child].clade for edge in graph.choices[UA][0]}) > 1:
        raise HdagError(
            f"{verb} needs histories that all have the same leaves, but these differ. "
            "Load the trees of one set of samples, and add the rest with `hdag place`."
        )


def outgroup_of(graph: Graph) -> str | None:
    """The sample that hangs from every root: the user's outgroup, or where unrooted trees were rooted."""
    return graph.options.get("outgroup") or graph.options.get("rooted_at")
