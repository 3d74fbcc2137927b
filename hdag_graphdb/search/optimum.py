"""Sankoff on the DAG itself: the topology, among all that it holds, that is best once optimally labelled.

To the rest of a tree, a subtree is just its least cost and, at each site, the states that attain it. So each
node keeps a *front* of these over all its topologies, without those that another matches under every parent.
Fronts are mostly tiny, and the answer is then exact however many histories there are.

The state sets of all sites are one integer, with a plane of bits for each state.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.search.problem import Ints, Problem, spread
from hdag_graphdb.search.tree import INNER, TOP

MOST_COMBINATIONS = 1024
"""Of its children's fronts, for one node. Past this the dearest are left out, and the best may be missed."""

Shape = int | tuple["Shape", ...]
"""A leaf's index, or a node's children."""


class _Option(NamedTuple):
    cost: int
    sets: int
    shape: Shape


def best_topology(graph: Graph, problem: Problem) -> tuple[Ints, Ints, bool]:
    """Its parents and leaf indices, for `settle`, and whether it is certain to be the best."""
    planes = _Planes(problem)
    kinds, roots = _topologies(graph)
    uses = Counter(child for clades in [*kinds, [roots]] for clade in clades for child in clade)
    fronts: dict[int, list[_Option]] = {}

    def front_of(clade: Iterable[int]) -> list[_Option]:
        options = []
        for child in clade:
            uses[child] -= 1
            if kinds[child]:
                options += fronts[child] if uses[child] else fronts.pop(child)
            else:
                options.append(
                    _Option(0, planes.pack(spread(problem.base, problem.leaves.row(child))), child)
                )
        return planes.front(options)

    exact = True
    for kind, clades in enumerate(kinds):
        if clades:
            below = [front_of(clade) for clade in clades]
            while prod(map(len, below)) > MOST_COMBINATIONS:
                exact = False
                max(below, key=len).pop()
            fronts[kind] = planes.front(planes.join(below))
    top = planes.pack(problem.top)
    best = min(front_of(roots), key=lambda root: root.cost + planes.sites - planes.count(root.sets & top))
    parent, leaf = [-1], [INNER]
    pending = [(TOP, best.shape)]
    while pending:
        above, shape = pending.pop()
        if not isinstance(shape, int):
            pending += [(len(parent), child) for child in shape]
        parent.append(above)
        leaf.append(shape if isinstance(shape, int) else INNER)
    return np.array(parent), np.array(leaf), exact


def _topologies(graph: Graph) -> tuple[list[Sequence[Sequence[int]]], Sequence[int]]:
    """The DAG with nodes joined that hold the same topologies: each one's clades' children, and the roots."""
    kinds: list[Sequence[Sequence[int]]] = [() for _ in graph.leaves]
    kind_of = list(range(len(kinds)))
    known: dict[Sequence[Sequence[int]], int] = {}

    def clades(node: int) -> tuple[tuple[int, ...], ...]:
        groups = graph.choices[node]
        return tuple(tuple(sorted({kind_of[graph.edges[edge].child] for edge in group})) for group in groups)

    for node in range(len(kinds), len(graph.nodes)):
        key = clades(node)
        kind_of.append(known.setdefault(key, len(kinds)))
        if kind_of[-1] == len(kinds):
            kinds.append(key)
    return kinds, clades(UA)[0]


class _Planes:
    """Arithmetic on packed state sets."""

    def __init__(self, problem: Problem) -> None:
        self.sites = len(problem.base)
        self._bits = 1 << np.arange(problem.states)[:, None]
        self._shifts = [state * self.sites for state in range(problem.states)]
        self._plane = (1 << self.sites) - 1
        self._all = (1 << self.sites * problem.states) - 1

    def pack(self, masks: Ints) -> int:
        return int.from_bytes(np.packbits(masks & self._bits != 0, bitorder="little").tobytes(), "little")

    def count(self, sets: int) -> int:
        """The number of sites whose set is not empty."""
        return self._occupied(sets).bit_count()

    def front(self, options: list[_Option]) -> list[_Option]:
        """Cheapest first, without those that another matches under every label of the parent."""
        kept: list[_Option] = []
        for option in sorted(options, key=lambda option: option.cost) if len(options) > 1 else options:
            if all(other.cost + self.count(option.sets & ~other.sets) > option.cost for other in kept):
                kept.append(option)
        return kept

    def join(self, fronts: list[list[_Option]]) -> list[_Option]:
        """A node's options: each way to take one from each front, by Hartigan's rule."""
        fixed = [front[0] for front in fronts if len(front) == 1]
        misses = self._add_misses([], fixed)
        cost, shape = sum(option.cost for option in fixed), tuple(option.shape for option in fixed)
        options = []
        for chosen in product(*(front for front in fronts if len(front) > 1)):
            best, total = self._all, cost + sum(option.cost for option in chosen)
            for power, digit in reversed(list(enumerate(self._add_misses(misses, chosen)))):
                lower = best & ~digit
                unavoidable = self._plane ^ self._occupied(lower)
                total += unavoidable.bit_count() << power
                best = lower | best & sum(unavoidable << shift for shift in self._shifts)
            options.append(_Option(total, best, shape + tuple(option.shape for option in chosen)))
        return options

    def _occupied(self, sets: int) -> int:
        sites = 0
        for shift in self._shifts:
            sites |= sets >> shift
        return sites & self._plane

    def _add_misses(self, digits: list[int], options: Iterable[_Option]) -> list[int]:
        """Count, for each site and state, the children that lack it. `digits` are the counts in binary."""
        digits = list(digits)
        for option in options:
            carry = self._all ^ option.sets
            for place, digit in enumerate(digits):
                digits[place], carry = digit ^ carry, digit & carry
                if not carry:
                    break
            if carry:
                digits.append(carry)
        return digits
