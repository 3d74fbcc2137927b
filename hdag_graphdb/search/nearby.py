"""Finds the nodes and edges of a changing DAG that lie near a sequence, without visiting each."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Generic, Protocol, TypeVar

import numpy as np

from hdag_graphdb.search.problem import MASK, SITE, Coding, Ints


class _Stated(Protocol):
    state: str


N = TypeVar("N", bound=_Stated)


class Nearby(Generic[N]):
    """Inner nodes by state, and edges by their pair of states. So copies of a node cost no search."""

    def __init__(self, coding: Coding) -> None:
        self._coding = coding
        self._nodes: dict[str, dict[N, None]] = {}
        self._edges: dict[tuple[str, str], dict[tuple[N, N], None]] = {}
        self._pairs: list[tuple[str, str]] = []
        self._numbers: dict[str, int] = {}
        self._entries: Ints = np.zeros(0, dtype=np.int64)
        self._owners: Ints = np.zeros(0, dtype=np.int64)
        self._ends: Ints = np.zeros((0, 3), dtype=np.int64)

    def add(self, node: N, children: Iterable[N]) -> None:
        """Take in an inner node with its edges."""
        self._nodes.setdefault(node.state, {})[node] = None
        for child in children:
            pair = node.state, child.state
            if pair not in self._edges:
                self._edges[pair] = {}
                self._pairs.append(pair)
            self._edges[pair][node, child] = None

    def remove(self, node: N, children: Iterable[N]) -> None:
        """The inverse of `add`."""
        del self._nodes[node.state][node]
        if not self._nodes[node.state]:
            del self._nodes[node.state]
        for child in children:
            del self._edges[node.state, child.state][node, child]

    def near(self, state: str) -> tuple[list[N], list[tuple[N, N]]]:
        """The nearest inner nodes, and the edges that may pass as near and have a change that helps."""
        self._catch_up()
        wanted, sites = self._coding.masks(state), self._entries >> SITE
        fitted = (self._coding.base & wanted != 0).astype(np.int8)
        steps = fitted[sites] - (self._entries & MASK & wanted[sites] != 0)
        distance = np.bincount(self._owners, steps, len(self._numbers))
        inner = list(self._nodes)
        distances = distance[[self._numbers[state] for state in inner]]
        least = distances.min()
        upper, lower, length = distance[self._ends[:, 0]], distance[self._ends[:, 1]], self._ends[:, 2]
        hopeful = (np.maximum(upper, lower) - length <= least) & (lower < upper + length)
        nodes = [node for index in np.flatnonzero(distances == least) for node in self._nodes[inner[index]]]
        return nodes, [edge for index in np.flatnonzero(hopeful) for edge in self._edges[self._pairs[index]]]

    def _catch_up(self) -> None:
        """Extend the arrays by the pairs of states that are new."""
        pairs, numbers, known = self._pairs[len(self._ends) :], self._numbers, len(self._numbers)
        states = [end for end in dict.fromkeys(end for pair in pairs for end in pair) if end not in numbers]
        numbers.update({state: number for number, state in enumerate(states, known)})
        rows = self._coding.rows(states)
        self._entries = np.concatenate([self._entries, rows.entries])
        owners = np.repeat(np.arange(known, len(numbers)), rows.stop - rows.start)
        self._owners = np.concatenate([self._owners, owners])
        changes = self._coding.labelling.changes
        ends = [(numbers[upper], numbers[lower], len(changes(upper, lower))) for upper, lower in pairs]
        self._ends = np.concatenate([self._ends, np.array(ends, dtype=np.int64).reshape(-1, 3)])
