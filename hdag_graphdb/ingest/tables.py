"""Growing tables that are read and written a whole tree at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from hdag_graphdb.model.digest import Digest
from hdag_graphdb.model.packed import Array


class Columns:
    """A table that grows by doubling; `rows[k]` is its `k`th quantity."""

    def __init__(self, quantities: int, dtype: Any) -> None:
        self._space = np.zeros((quantities, 64), dtype)
        self.rows = self._space[:, :0]

    def __len__(self) -> int:
        return int(self.rows.shape[1])

    def extend(self, rows: Any) -> None:
        """Append entries, given as one array for each quantity."""
        start, stop = len(self), len(self) + len(rows[0])
        if stop > self._space.shape[1]:
            self._space = np.zeros((len(self._space), max(stop, 2 * start)), self._space.dtype)
            self._space[:, :start] = self.rows
        self.rows = self._space[:, :stop]
        self.rows[:, start:] = rows


class DigestIndex:
    """Numbers digests in the order of their arrival.

    It is a hash table with linear probing, in which all the digests of a call take each step together:
    several times faster than a dict, and a fraction of its size.
    """

    def __init__(self) -> None:
        self._lanes = Columns(2, np.uint64)
        self._slots = np.full(64, -1, np.int32)

    def __len__(self) -> int:
        return len(self._lanes)

    def numbers(self, lanes: Array) -> Array:
        """The number of each of some distinct digests. New ones get the next numbers, in order."""
        numbers = self._find(lanes) if len(self) else np.full(lanes.shape[1], -1)
        new = np.flatnonzero(numbers < 0)
        if len(new):
            first = len(self)
            numbers[new] = np.arange(first, first + len(new))
            self._lanes.extend(lanes[:, new])
            if 4 * len(self) > len(self._slots):
                first, self._slots = 0, np.full(1 << (6 * len(self)).bit_length(), -1, np.int32)
            self._place(np.arange(first, len(self)))
        return numbers

    def _find(self, lanes: Array) -> Array:
        numbers = np.empty(lanes.shape[1], np.int64)
        pending, (first, second), step = np.arange(len(numbers)), lanes, 0
        while len(pending):
            numbers[pending] = found = self._slots.take(self._slot(first, step))
            differs = (self._lanes.rows[0].take(found) != first) | (self._lanes.rows[1].take(found) != second)
            again = np.flatnonzero(differs & (found >= 0))
            pending, first, second, step = pending[again], first[again], second[again], step + 1
        return numbers

    def _place(self, numbers: Array) -> None:
        step = 0
        while len(numbers):
            slots = self._slot(self._lanes.rows[0][numbers], step)
            free = self._slots[slots] < 0
            self._slots[slots[free]] = numbers[free]
            numbers, step = numbers[self._slots[slots] != numbers], step + 1

    def _slot(self, lane: Array, step: int) -> Array:
        return (lane.view(np.int64) + step) & (len(self._slots) - 1)


class TextDigests:
    """The digests of names or traits, each worked out once."""

    def __init__(self, function: Callable[[str], Digest]) -> None:
        self._function = function
        self._numbers: dict[str, int] = {}
        self._lanes = Columns(2, np.uint64)

    def __contains__(self, text: str) -> bool:
        return text in self._numbers

    def numbers(self, texts: list[str]) -> Array:
        """A number for each text, the same for equal ones."""
        try:
            return np.fromiter(map(self._numbers.__getitem__, texts), np.int64, len(texts))
        except KeyError:
            new = [text for text in dict.fromkeys(texts) if text not in self._numbers]
            self._numbers.update(zip(new, range(len(self._lanes), len(self._lanes) + len(new)), strict=True))
            self._lanes.extend(np.fromiter(map(self._function, new), (np.uint64, 2), len(new)).T)
            return self.numbers(texts)

    def lane(self, lane: int, numbers: Array) -> Array:
        """One lane of the digests of the texts with these numbers."""
        return np.asarray(self._lanes.rows[lane].take(numbers))
