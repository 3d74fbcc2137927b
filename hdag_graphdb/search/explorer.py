"""The part of a search that needs no database: from a DAG of best histories to what a round adds to it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from random import Random
from threading import Event

import numpy as np

from hdag_graphdb.analysis.sampling import uniform
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.search.climb import Effort, climb
from hdag_graphdb.search.histories import Space, affordable
from hdag_graphdb.search.moves import GAIN, Map, draw_seed
from hdag_graphdb.search.problem import Ints
from hdag_graphdb.search.tree import Labelled, settle

FEW_LEAVES = 500
"""Up to this many, a tree has too few sectors to share out, so two histories are improved side by side."""
ROOM = 20_000
"""The edges that one run may add without lowering the score, besides two for each leaf."""


@contextmanager
def threads() -> Iterator[tuple[Map, Callable[[], bool]]]:
    """A `map` over the cores that we may use, and a test for tasks to end early on, as after Ctrl-C."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    leaving = Event()
    with ThreadPoolExecutor(min(cores or 1, 16)) as pool:
        try:
            yield pool.map, leaving.is_set
        finally:
            leaving.set()


class Explorer:
    """One run. All that it does follows from the seed and the DAGs that it is shown, not from the threads."""

    def __init__(self, graph: Graph, seed: int | None) -> None:
        self._space = Space.of(graph)
        self._random = np.random.default_rng(Random(seed).getrandbits(64))
        self._limit = len(graph.edges) + ROOM + 2 * len(graph.leaves)
        self._rounds = self._stalled = 0
        self._best: int | None = None
        self._unstored: list[Labelled] = []

    def propose(self, graph: Graph, out_of_time: Callable[[], bool]) -> Graph | None:
        """Histories at least as good as the DAG's, which must be trimmed. None if it has no room for them."""
        problem, leaves = self._space.problem, len(graph.leaves)
        trees = self._unstored or self._draw(graph, 2 if leaves <= FEW_LEAVES else 1)
        before = min(tree.score for tree in trees)
        self._stalled = self._stalled + 1 if before == self._best else 0
        effort = Effort.of(self._rounds, self._stalled, leaves)
        self._rounds, self._best = self._rounds + 1, before
        randoms = [np.random.default_rng(draw_seed(self._random)) for _ in trees]
        with threads() as (each, leaving):

            def improve(index: int) -> tuple[Labelled, Ints]:
                inner: Map = each if len(trees) == 1 else map
                return climb(
                    problem, trees[index], effort, randoms[index], inner, lambda: leaving() or out_of_time()
                )

            found = [improve(0)] if len(trees) == 1 else list(each(improve, range(len(trees))))
        room = self._limit - len(graph.edges)
        if room <= 0 and not any(tree.score < before or moves[:, GAIN].any() for tree, moves in found):
            self._unstored = [tree for tree, _ in found]
            return None
        self._unstored = []
        edges = max(min(room // 4, ROOM // 10 + leaves), leaves // 4 + 100)
        return self._space.graph(
            (tree, affordable(tree, moves, edges, self._random)) for tree, moves in found
        )

    def _draw(self, graph: Graph, count: int) -> list[Labelled]:
        draws = uniform(graph, Random(draw_seed(self._random)))
        shapes = [self._space.shape(graph, next(draws)) for _ in range(count)]
        return [settle(self._space.problem, *shape, draw_seed(self._random)) for shape in shapes]
