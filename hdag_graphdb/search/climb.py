"""Improves one tree, by passes that each sweep it with moves and then run the ratchet on its sectors."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numba.core import event

from hdag_graphdb.feedback import notice
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.search.moves import GAIN, Map, draw_seed, find_moves, sweep
from hdag_graphdb.search.problem import Coding, Ints, Problem
from hdag_graphdb.search.sectors import improve_sectors
from hdag_graphdb.search.tree import INNER, ROOT, TOP, Labelled, rooted_at_home, settle


class Effort(NamedTuple):
    """How hard one round tries. It never depends on the clock, so that a seed repeats."""

    passes: int
    radius: int
    terminals: int
    iterations: int

    @classmethod
    def of(cls, rounds: int, stalled: int, leaves: int) -> Effort:
        """The effort after some rounds, of which the last `stalled` gained nothing.

        The first rounds are short, for a quick answer. Later ones are long enough to outweigh storing them,
        which for a small tree takes more passes.
        """
        most = min(max(12, 20_000 // leaves), 200)
        wider = min(stalled, 4)
        return cls(min(4 << min(rounds, 6), most), 16 << wider, 192 + 64 * wider, min(3 + 2 * rounds, 12))


def climb(
    problem: Problem,
    tree: Labelled,
    effort: Effort,
    random: np.random.Generator,
    each: Map,
    stop: Callable[[], bool],
) -> tuple[Labelled, Ints]:
    """A tree at least as good, and its moves. `stop` is asked between passes, and before each sector."""
    for _ in range(effort.passes):
        tree = sweep(problem, tree, find_moves(problem, tree, effort.radius, each), random)
        terminals = int(random.integers(effort.terminals // 3, effort.terminals + 1))
        tree = improve_sectors(problem, tree, terminals, effort.iterations, random, _until(stop, each))
        if stop():
            break
    tree = rooted_at_home(problem, tree, draw_seed(random))
    return tree, find_moves(problem, tree, 4 * effort.radius, each)


def build(problem: Problem, leaves: Ints, random: np.random.Generator, each: Map) -> Labelled:
    """A first tree, by placing the leaves in random order, in batches of a quarter of those placed so far.

    A batch is hung from the root, and then moves to its best places. As its leaves move at once, they
    miss what they share, so a quick pass follows.
    """
    leaves = random.permutation(leaves)
    tree = settle(problem, np.array([-1, TOP, ROOT, ROOT][: len(leaves) + 2]), _with_root(leaves[:2]), 0)
    placed = 2
    while placed < len(leaves):
        batch = leaves[placed : placed + placed // 4 + 1]
        placed += len(batch)
        parent = np.concatenate([tree.parent, np.full(len(batch), ROOT)])
        tree = settle(problem, parent, np.concatenate([tree.leaf, batch]), draw_seed(random))
        for _ in range(2):
            moves = find_moves(problem, tree, 256, each, np.flatnonzero(np.isin(tree.leaf, batch)))
            if not moves[:, GAIN].any():
                break
            tree = sweep(problem, tree, moves, random)
        tree = improve_sectors(problem, tree, 192, 0, random, each)
        tree = sweep(problem, tree, find_moves(problem, tree, 16, each), random)
    return rooted_at_home(problem, tree, draw_seed(random))


def _with_root(leaves: Ints) -> Ints:
    return np.concatenate([[INNER, INNER], leaves])


def _until(stop: Callable[[], bool], each: Map) -> Map:
    return lambda task, items: each(lambda item: None if stop() else task(item), items)


@cache
def prepare() -> None:
    """Compile or load the inner loops on a toy problem, and say so if they do need compiling."""
    coding = Coding(Labelling.of_sequences("AA"), ["A1C,A2C"])
    problem, random = coding.problem(["", "A1C", "A2C", "A1C,A2C"]), np.random.default_rng(0)
    with event.install_listener("numba:compile", _Announcer()):
        tree = build(problem, np.arange(4), random, map)
        climb(problem, tree, Effort(1, 4, 48, 1), random, map, lambda: False)


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            notice("Compiling the search, which takes about 20 seconds and happens only once.")
        self.said = True

    def on_end(self, _: object) -> None:
        pass
