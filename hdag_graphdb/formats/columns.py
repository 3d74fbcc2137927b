"""Turning rows of letters into an Alignment: telling its alphabet, and finding its commonest states."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.model.alignment import Alignment
from hdag_graphdb.model.alphabet import Alphabet

POLYMORPHISM = re.compile(r"\{[^{}()]*\}|\([^{}()]*\)")

_FIRST_GROUP = 0xE000  # Until the alphabet is known, each polymorphism is a letter from here on.
_GAPS = "-.~"
_TITLES = {"dna": "DNA", "protein": "protein", "standard": "morphological data (states 0 to 9, A to E)"}

Rows = Callable[[], Iterable[tuple[str, str]]]


def align(rows: Rows, gaps: str, datatype: str | None = None) -> Alignment:
    """The alignment of (name, letters) pairs, which are read twice so that they need not fit in memory."""
    groups: dict[str, str] = {}
    names, counts = _survey(_encoded(rows, groups))
    totals = {letter: int(column.sum()) for letter, column in counts.items()}
    members = {letter: re.sub(r"[\s,/]", "", group[1:-1]) for group, letter in groups.items()}
    seen: Counter[str] = Counter()
    for letter, total in totals.items():
        seen.update(dict.fromkeys(members.get(letter, letter), total))
    if 2 * seen["."] > sum(seen.values()):
        raise HdagError("most of its letters are dots. Save it with identical sites written out.")
    alphabet = Alphabet.named(_datatype(seen, datatype), gaps)
    spelling = {letter: _spelled(members.get(letter, letter), alphabet) for letter in counts}
    if wrong := [ord(letter) for letter, spelled in spelling.items() if not spelled]:
        name, row = next((name, row) for name, row in _encoded(rows, groups) if np.isin(row, wrong).any())
        site = int(np.isin(row, wrong).argmax())
        letter = next((group for group, own in groups.items() if ord(own) == row[site]), chr(row[site]))
        raise HdagError(
            f"{name!r} has {excerpt(letter)} at site {site + 1}, which is no letter of "
            f"{_TITLES[alphabet.name]}. Replace it, with ? if it is unknown."
        )
    alphabet = alphabet.including(spelling.values())
    table = np.zeros(ord(max(spelling)) + 1, np.uint32)
    table[list(map(ord, spelling))] = list(map(ord, spelling.values()))
    reference = _commonest(counts, spelling, alphabet)
    positions, codes = [], []
    for _, row in _encoded(rows, groups):
        letters = table[row]
        sites = np.flatnonzero(letters != reference)
        positions.append(sites.astype(np.int32) + 1)
        codes.append(letters[sites])
    offsets = np.cumsum([0, *map(len, positions)], dtype=np.int64)
    text = reference.astype(np.uint8).tobytes().decode()
    return Alignment(alphabet, names, text, True, offsets, np.concatenate(positions), np.concatenate(codes))


def _encoded(rows: Rows, groups: dict[str, str]) -> Iterator[tuple[str, NDArray[np.uint16]]]:
    def stand_in(group: re.Match[str]) -> str:
        if len(groups) > 4096:
            raise HdagError("it has too many different polymorphisms. Check that it is an alignment.")
        return groups.setdefault(group[0], chr(_FIRST_GROUP + len(groups)))

    for name, letters in rows():
        if not letters.isascii():
            odd = next(letter for letter in letters if not letter.isascii())
            raise HdagError(f"{name!r} has {odd!r} in its sequence. Replace it, with ? if it is unknown.")
        letters = letters.upper()
        if "{" in letters or "(" in letters:
            letters = POLYMORPHISM.sub(stand_in, letters)
        yield name, np.frombuffer(letters.encode("utf-16-le"), "<u2")


def _survey(rows: Iterable[tuple[str, NDArray[np.uint16]]]) -> tuple[list[str], dict[str, NDArray[np.int32]]]:
    """The names, and how often each letter stands in each column."""
    names: dict[str, None] = {}
    counts: dict[str, NDArray[np.int32]] = {}
    length = 0
    for name, row in rows:
        if not name:
            raise HdagError(f"sequence {len(names) + 1} has no name. Give it one.")
        if name in names:
            raise HdagError(f"two sequences are called {name!r}. Remove or rename one.")
        if names and len(row) != length:
            raise HdagError(
                f"{name!r} has {len(row)} sites, but {next(iter(names))!r} has {length}. "
                "Align the sequences, or check that the file is not truncated."
            )
        names[name], length = None, len(row)
        for code in np.flatnonzero(np.bincount(row)).tolist():
            if chr(code) not in counts:
                counts[chr(code)] = np.zeros(length, np.int32)
            counts[chr(code)] += row == code
    if not length:
        raise HdagError("it has no sequences. Check that the file is whole.")
    return list(names), counts


def _datatype(seen: Mapping[str, int], declared: str | None) -> str:
    """A few stray letters do not make DNA a protein: they are reported."""
    letters = {letter: count for letter, count in seen.items() if letter not in _GAPS + "?"}
    total = sum(letters.values())
    digits = sum(count for letter, count in letters.items() if letter.isdigit())
    if declared in ("dna", "protein"):
        return declared
    if 2 * digits > total or (declared and all(c in Alphabet.named("standard").states for c in letters)):
        return "standard"
    bases = sum(letters.get(base, 0) for base in "ACGTUN")
    return "dna" if bases >= 0.9 * total or set(letters) <= set("ACGTUNXRYSWKMBDHV") else "protein"


def _spelled(letters: str, alphabet: Alphabet) -> str:
    """The alphabet's letter for one letter or a polymorphism; empty if it has none."""
    normal = alphabet.normalise("".join("-" if letter in _GAPS else letter for letter in letters))
    states = {state for letter in normal for state in alphabet.allows(letter)}
    return alphabet.code(states) if states and states <= set(alphabet.states) else ""


def _commonest(
    counts: Mapping[str, NDArray[np.int32]], spelling: Mapping[str, str], alphabet: Alphabet
) -> NDArray[np.uint32]:
    length = len(next(iter(counts.values())))
    reference = np.full(length, ord(alphabet.states[0]), np.uint32)
    most = np.zeros(length, np.int32)
    for state in alphabet.states:
        if columns := [column for letter, column in counts.items() if spelling[letter] == state]:
            count = np.sum(columns, axis=0, dtype=np.int32)
            reference[count > most] = ord(state)
            np.maximum(most, count, out=most)
    return reference
