"""Subtree-prune-and-regraft moves over the whole tree, scored on the changes along its edges.

Every node keeps its label, so a move's score is the true change in that history's parsimony, and moves on
different edges add up. A subtree lands on a node, or part-way along an edge, past the changes that it shares.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hdag_graphdb.compiled import compiled
from hdag_graphdb.search.problem import MASK, SITE, STATES, Ints, Problem
from hdag_graphdb.search.tree import INNER, ROOT, TOP, Labelled, settle, with_room

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
"""`map`, or a thread pool's."""

SUBTREE, TARGET, ON_EDGE, GAIN = range(4)
"""The columns of a table of moves."""
MOST_TIES = 64
"""Of one subtree. A leaf that is mostly unknown fits nearly anywhere."""
_SHARE = 2048


def find_moves(problem: Problem, tree: Labelled, radius: int, each: Map, movers: Ints | None = None) -> Ints:
    """For each subtree, its best moves that do not raise the score.

    It is tried all over the largest clade around it of at most `radius` nodes, and on the nearest `radius`
    edges on either side, anywhere in the tree, that change a site that its own edge changes.
    """
    lengths = tree.changes.stop - tree.changes.start
    if movers is None:
        movers = np.flatnonzero((lengths > 0) | ((tree.leaf != INNER) & problem.ambiguous[tree.leaf]))
    sites = tree.changes.entries >> SITE
    by_site = np.argsort(sites, kind="stable")
    rank = np.empty_like(by_site)
    rank[by_site] = np.arange(len(sites))
    bounds = np.searchsorted(sites[by_site], np.arange(len(problem.base) + 1))
    # Long edges share their radius between their sites, or divergent sequences would try every edge.
    reach = np.repeat(radius // np.maximum(lengths, 1) + 1, lengths)
    low, high = np.maximum(rank - reach, bounds[sites]), np.minimum(rank + reach + 1, bounds[sites + 1])
    edges = tree.owners()[by_site]
    movers = movers[movers > ROOT]
    shares = np.array_split(movers, len(movers) // _SHARE + 1)
    found = each(lambda share: _scan(problem.base, tree, share, radius, edges, low, high), shares)
    return np.concatenate(list(found)).reshape(-1, 4)


def sweep(problem: Problem, tree: Labelled, moves: Ints, random: np.random.Generator) -> Labelled:
    """The tree after as many improving moves as agree, and half of those that keep the score."""
    moves = moves[(moves[:, GAIN] > 0) | (random.random(len(moves)) < 0.5)]
    moves = moves[np.argsort(random.random(len(moves)) - moves[:, GAIN], kind="stable")]
    parent = np.concatenate([tree.parent, np.full(len(moves), -1)])
    _regraft(parent, moves)
    return settle(problem, parent, tree.leaf, draw_seed(random))


def draw_seed(random: np.random.Generator) -> int:
    """A seed for compiled code."""
    return int(random.integers(1 << 31))


@compiled
def _scan(base: Ints, tree: Labelled, movers: Ints, radius: int, edges: Ints, low: Ints, high: Ints) -> Ints:
    """The moves, flat. Change `i` has its fellows at that site on `edges[low[i]:high[i]]`."""
    parent, end, leaf = tree.parent, tree.end, tree.leaf
    first, last, labels = tree.labels
    start, stop, changes = tree.changes
    size = len(parent)
    wanted = base.copy()
    # For each node, valid while `known` names the mover: its distance, and the changes above it that help.
    distance, shared, known = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    listed, targets, path = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    found = np.zeros(0, np.int64)
    used = 0
    for mover in movers:
        distance[TOP], known[TOP] = 0, mover
        for index in range(first[mover], last[mover]):
            wanted[labels[index] >> SITE] = labels[index] & MASK
        around = parent[mover]
        targets[0], listed[around], listed[TOP] = around, mover, mover
        count = 1
        while around > ROOT and end[parent[around]] - parent[around] <= radius:
            around = parent[around]
        if end[around] - around <= radius:
            for node in range(around, end[around]):
                if listed[node] != mover:
                    targets[count], listed[node] = node, mover
                    count += 1
        for change in range(start[mover], stop[mover]):
            for index in range(low[change], high[change]):
                for node in (edges[index], parent[edges[index]]):
                    if listed[node] != mover:
                        targets[count], listed[node] = node, mover
                        count += 1
        found = with_room(found, used + 4 * MOST_TIES)
        mine, best = used, 0
        for index in range(count):
            target = node = targets[index]
            if mover <= target < end[mover]:
                continue
            depth = 0
            while known[node] != mover:
                path[depth] = node
                depth += 1
                node = parent[node]
            for level in range(depth - 1, -1, -1):
                node = path[level]
                step = helping = 0
                for change in range(start[node], stop[node]):
                    states = wanted[changes[change] >> SITE]
                    fitted, fits = changes[change] >> STATES & states != 0, changes[change] & states != 0
                    step += int(fitted) - int(fits)
                    helping += int(fits and not fitted)
                distance[node], shared[node], known[node] = distance[parent[node]] + step, helping, mover
            inner, length = leaf[target] == INNER, stop[target] - start[target]
            for on_edge in range(2):
                if on_edge:
                    apart = (shared[target] > 0 or target == ROOT) and (shared[target] < length or not inner)
                    gain = distance[parent[mover]] - distance[parent[target]] + shared[target]
                else:
                    apart = inner and target != parent[mover]
                    gain = distance[parent[mover]] - distance[target]
                if apart and gain > best:
                    used, best = mine, gain
                if apart and gain == best and used < mine + 4 * MOST_TIES:
                    found[used], found[used + 1], found[used + 2] = mover, target, on_edge
                    found[used + 3] = gain
                    used += 4
        for index in range(first[mover], last[mover]):
            wanted[labels[index] >> SITE] = base[labels[index] >> SITE]
    return found[:used]


@compiled
def _regraft(parent: Ints, moves: Ints) -> None:
    """Make each move whose edges are untouched and that makes no cycle. `parent` has room for joints."""
    touched = np.zeros(len(parent), np.int64)
    for index in range(len(moves)):
        mover, target, on_edge = moves[index, SUBTREE], moves[index, TARGET], moves[index, ON_EDGE]
        if touched[mover] or (on_edge and touched[target]):
            continue
        node = target
        while node != TOP and node != mover:
            node = parent[node]
        if node == mover:
            continue
        if on_edge:
            joint = len(parent) - 1 - index
            touched[target] = 1
            parent[joint], parent[target] = parent[target], joint
            target = joint
        parent[mover], touched[mover] = target, 1
