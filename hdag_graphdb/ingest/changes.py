"""Following changes of letter down a tree.

A reference here is an array of code points indexed by site, with 0 where the letter is not known.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hdag_graphdb.compiled import compiled
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import mutation
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.labelling import UNKNOWN
from hdag_graphdb.model.packed import MAX_SITE, Array, Changes, code_points, objects

_CHUNK = 4096


class Settled(NamedTuple):
    """Changes with one at most for each node and site, each from the letter that the parent really has."""

    changes: Changes
    reference: Array
    """The reference, with the sites that the changes revealed."""
    misfit: int
    """The first of the given changes whose old letter was not its parent's, or -1."""


def reference_array(reference: str) -> Array:
    """A reference from its text."""
    letters = code_points(UNKNOWN + reference)
    return np.where(letters == ord(UNKNOWN), np.int32(0), letters)


def reference_text(reference: Array) -> str:
    """The inverse of `reference_array`."""
    return reference[1:].astype("<i4").tobytes().decode("utf-32-le").replace("\0", UNKNOWN)


def settle(parents: Array, changes: Changes, reference: Array) -> Settled:
    """Compose each node's changes. An unknown site has the old letter of its first change."""
    letters = np.zeros(max(len(reference), changes.sites.max(initial=0) + 1), np.int32)
    letters[: len(reference)] = reference
    out = np.empty((4, len(changes.sites)), np.int32)
    marks, starts = np.zeros(len(letters), np.int32), np.empty(len(parents) + 1, np.int64)
    misfit = _settle(parents, *changes, letters, marks, starts, out)
    return Settled(Changes(*out[:, : starts[-1]]), letters, misfit)


def differences(parents: Array, changes: Changes, reference: Array) -> tuple[Array, Array]:
    """Each node's differences from the reference, by site: `indices[offsets[i]:offsets[i + 1]]` of changes.

    Parents come before their children, in any number of trees. The changes are settled and ascend by site.
    """
    at_reference = reference[changes.sites]
    restores = changes.news == at_reference
    gains = (changes.olds == at_reference).astype(np.int64) - restores
    sizes = np.zeros(len(parents), np.int64)
    np.add.at(sizes, changes.nodes, gains)
    _inherit(parents, sizes)
    offsets = np.append(0, np.cumsum(sizes))
    indices = np.empty(offsets[-1], np.int32)
    starts = np.searchsorted(changes.nodes, np.arange(len(parents) + 1))
    _merge(parents, starts, changes.sites, restores, offsets, indices)
    return offsets, indices


def states(parents: Array, changes: Changes, reference: Array) -> list[str]:
    """Each node's state, under the conditions of `differences`."""
    offsets, indices = differences(parents, changes, reference)
    texts = spelled(changes._replace(olds=reference[changes.sites]))
    return [",".join(group) for group in groups(texts, offsets, indices)]


def spelled(changes: Changes) -> Array:
    """The text of each change. Equal texts are one object."""
    letters = np.flatnonzero(np.bincount(np.append(changes.olds, changes.news)))
    olds, news = np.searchsorted(letters, changes.olds), np.searchsorted(letters, changes.news)
    keys, which = np.unique(changes.sites.astype(np.int64) << 32 | olds << 16 | news, return_inverse=True)
    spelling = list(map(chr, letters.tolist()))
    texts = [mutation.spell(spelling[k >> 16 & 0xFFFF], k >> 32, spelling[k & 0xFFFF]) for k in keys.tolist()]
    return objects(texts)[which]


def groups(texts: Array, offsets: Array, indices: Array) -> Iterator[list[str]]:
    """The lists `texts[indices[offsets[i]:offsets[i + 1]]]`."""
    for first in range(0, len(offsets) - 1, _CHUNK):
        bounds = offsets[first : first + _CHUNK + 1]
        chunk = texts[indices[bounds[0] : bounds[-1]]].tolist()
        yield from [chunk[start:stop] for start, stop in pairwise((bounds - bounds[0]).tolist())]


def is_definite(letters: Array, alphabet: Alphabet) -> Array:
    """Which letters are states rather than ambiguity codes."""
    table = np.zeros(129, bool)
    table[code_points(alphabet.states)] = True
    return table.take(letters, mode="clip")


def is_mutation(changes: Changes, alphabet: Alphabet) -> Array:
    """Which changes cost a step: all but those to an ambiguous letter that allows the old one."""
    costly = is_definite(changes.news, alphabet)
    doubtful = np.flatnonzero(~costly)
    if len(doubtful):
        keys = changes.olds[doubtful].astype(np.int64) << 32 | changes.news[doubtful]
        pairs, which = np.unique(keys, return_inverse=True)
        verdicts = [chr(pair >> 32) not in alphabet.allows(chr(pair & 0xFFFFFFFF)) for pair in pairs.tolist()]
        costly[doubtful] = np.array(verdicts)[which]
    return costly


def normalised(changes: Changes, alphabet: Alphabet) -> Changes:
    """The changes with their letters spelt as the alphabet has them."""
    letters, which = np.unique(np.append(changes.olds, changes.news), return_inverse=True)
    spelt = code_points(checked_letters("".join(map(chr, letters.tolist())), alphabet, "A mutation"))[which]
    return changes._replace(olds=spelt[: len(changes.olds)], news=spelt[len(changes.olds) :])


def checked_letters(text: str, alphabet: Alphabet, owner: str, also: str = "") -> str:
    """Normalised letters. Raises HdagError if one is not of the alphabet."""
    normal = alphabet.normalise(text)
    strangers = set(normal) - {*alphabet.states, *alphabet.ambiguities, *also}
    if strangers or len(normal) != len(text):
        raise HdagError(
            f"{owner} has the letter {min(strangers or normal)!r}, but the sequences are {alphabet.name} "
            f"({alphabet.states}). Check that the inputs belong together."
        )
    return normal


def parse_changes(mutations: Sequence[Sequence[str]]) -> Changes:
    """The changes of each node's list of mutations, with the letters as written."""
    rows = []
    for node, texts in enumerate(mutations):
        for text in texts:
            try:
                old, site, new = mutation.parse(text)
            except ValueError:
                site = 0
            if not 0 < site <= MAX_SITE:
                raise HdagError(f"{text[:40]!r} is no mutation. Write them as in C241T, counting from 1.")
            rows.append((node, site, ord(old), ord(new)))
    return Changes(*np.array(rows, np.int32).reshape(-1, 4).T.copy())


def changes_of_states(parents: Sequence[int], node_states: Sequence[str]) -> Changes:
    """The changes, not yet settled, that give each node its state."""
    mutations = []
    for parent, state in zip(parents, node_states, strict=True):
        before, after = set(mutation.split(node_states[parent] if parent >= 0 else "")), mutation.split(state)
        undone = [text[-1] + text[1:-1] + text[0] for text in before.difference(after)]
        mutations.append(undone + [text for text in after if text not in before])
    return parse_changes(mutations)


@compiled
def _settle(
    parents: Array,
    nodes: Array,
    sites: Array,
    olds: Array,
    news: Array,
    letters: Array,
    marks: Array,
    starts: Array,
    out: Array,
) -> int:
    """Walk the tree with the current node's sequence in `letters`, which ends as the reference."""
    misfit = -1
    given = made = 0
    for node in range(len(parents) + 1):
        starts[node] = made
        above = parents[node] if node < len(parents) else -1
        left = node - 1
        while left > above:
            for index in range(starts[left], starts[left + 1]):
                letters[out[1, index]] = out[2, index]
            left = parents[left]
        touched = made
        while given < len(nodes) and nodes[given] == node:
            site = sites[given]
            if letters[site] == 0:
                letters[site] = olds[given]
            elif letters[site] != olds[given] and misfit < 0:
                misfit = given
            if marks[site] != node + 1:
                marks[site] = node + 1
                out[1, touched] = site
                out[2, touched] = letters[site]
                touched += 1
            letters[site] = news[given]
            given += 1
        for index in range(made, touched):
            site, old = out[1, index], out[2, index]
            if letters[site] != old:
                out[0, made] = node
                out[1, made] = site
                out[2, made] = old
                out[3, made] = letters[site]
                made += 1
    return misfit


@compiled
def _inherit(parents: Array, values: Array) -> None:
    for node in range(len(parents)):
        if parents[node] >= 0:
            values[node] += values[parents[node]]


@compiled
def _merge(parents: Array, starts: Array, sites: Array, restores: Array, offsets: Array, out: Array) -> None:
    for node in range(len(parents)):
        made, own, parent = offsets[node], starts[node], parents[node]
        at, stop = (offsets[parent], offsets[parent + 1]) if parent >= 0 else (made, made)
        while made < offsets[node + 1]:
            if own == starts[node + 1] or (at < stop and sites[out[at]] < sites[own]):
                out[made] = out[at]
                made += 1
                at += 1
                continue
            if at < stop and sites[out[at]] == sites[own]:
                at += 1
            if not restores[own]:
                out[made] = own
                made += 1
            own += 1
