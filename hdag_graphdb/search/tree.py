"""A tree in arrays, and how any shape gets its optimal labels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hdag_graphdb.compiled import compiled
from hdag_graphdb.search.problem import MASK, SITE, STATES, Flags, Ints, Problem, Rows

TOP = 0
"""The node above the root, which is its only child. It stands for `Problem.top`."""
ROOT = 1
INNER = -1


class Labelled(NamedTuple):
    """A tree with optimal labels. Nodes are in preorder, and `end[v]` is the first one not under `v`."""

    parent: Ints
    end: Ints
    leaf: Ints
    """The index among the problem's leaves, or `INNER`."""
    labels: Rows
    changes: Rows
    """On the edge above each node: `site << SITE | old << STATES | new`."""

    @property
    def score(self) -> int:
        """The parsimony."""
        return len(self.changes.entries)

    def owners(self) -> Ints:
        """For each entry of `changes`, the node under its edge."""
        return np.repeat(np.arange(len(self.parent)), self.changes.stop - self.changes.start)


def settle(problem: Problem, parent: Ints, leaf: Ints, seed: int, collapse: bool = True) -> Labelled:
    """Label a shape optimally, breaking ties at random, and collapse the inner edges without a change.

    The nodes may come in any order after `TOP`; those past the end of `leaf` are inner ones.
    Inner nodes with fewer than two children are left out.
    """
    leaf = np.concatenate([leaf, np.full(len(parent) - len(leaf), INNER)])
    parent, end, kept = _tidy(parent, leaf, np.zeros(len(parent), dtype=np.bool_))
    leaf = leaf[kept]
    sets = Rows(*_best_states(problem, end, leaf))
    start, stop, entries, bounds, changed = _choose_states(problem, parent, leaf, sets, seed)
    labels, changes = Rows(start, stop, entries), Rows(bounds[:-1], bounds[1:], changed)
    idle = (changes.start == changes.stop) & collapse
    idle[ROOT] = False
    parent, end, kept = _tidy(parent, leaf, idle)
    return Labelled(parent, end, leaf[kept], labels.take(kept), changes.take(kept))


def rooted_at_home(problem: Problem, tree: Labelled, seed: int) -> Labelled:
    """The tree rooted at its point nearest to `problem.home`, if the root is free to move."""
    if problem.rooted:
        return tree
    size = len(tree.parent)
    entries = tree.changes.entries
    below = tree.owners()
    home = problem.home[entries >> SITE]
    nearer = (entries & home != 0).astype(np.int64) - (entries >> STATES & home != 0)
    step = np.bincount(below, nearer, size)
    at_node = np.cumsum(step - np.bincount(tree.end, step, size + 1)[:size])
    on_edge = at_node - step + np.bincount(below, nearer > 0, size)
    at_node[tree.leaf != INNER] = at_node[TOP] = -np.inf
    node, edge = int(at_node.argmax()), int(on_edge.argmax())
    parent = np.append(tree.parent, -1)
    if on_edge[edge] > at_node[node]:
        node, parent[size], parent[edge] = size, parent[edge], size
    if node == ROOT or len(tree.leaf) <= 2:
        return tree
    above = TOP
    while node != TOP:
        parent[node], above, node = above, node, int(parent[node])
    return settle(problem, parent, tree.leaf, seed)


@compiled
def with_room(array: Ints, size: int) -> Ints:
    """The array, or a longer copy of it if it has fewer than `size` places."""
    if size <= len(array):
        return array
    longer = np.empty(2 * size, np.int64)
    for index in range(len(array)):
        longer[index] = array[index]
    return longer


@compiled
def _tidy(parent: Ints, leaf: Ints, idle: Flags) -> tuple[Ints, Ints, Ints]:
    """(parent, end, old index) in preorder, without the inner nodes that are idle or do not branch."""
    size = len(parent)
    first, following = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for node in range(1, size):
        if parent[node] >= 0:
            following[node] = first[parent[node]]
            first[parent[node]] = node
    order, stack = np.zeros(size, np.int64), np.zeros(size, np.int64)
    reached, height = 0, 1
    while height:
        height -= 1
        order[reached] = stack[height]
        child = first[stack[height]]
        reached += 1
        while child:
            stack[height] = child
            height += 1
            child = following[child]
    branches = np.zeros(size, np.int64)
    for index in range(reached - 1, 0, -1):
        node = order[index]
        if leaf[node] != INNER or branches[node]:
            branches[parent[node]] += 1
    image, kept, above = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    above[TOP] = -1
    count = 1
    for index in range(1, reached):
        node = order[index]
        image[node] = image[parent[node]]
        if leaf[node] != INNER or (branches[node] > 1 and not idle[node]):
            kept[count], above[count], image[node] = node, image[node], count
            count += 1
    end = np.zeros(count, np.int64)
    for node in range(count - 1, -1, -1):
        end[node] = end[node] or node + 1
        if node and not end[above[node]]:
            end[above[node]] = end[node]
    return above[:count], end, kept[:count]


@compiled
def _best_states(problem: Problem, end: Ints, leaf: Ints) -> tuple[Ints, Ints, Ints]:
    """Hartigan's sets as rows: the states that suit each subtree best, and above them those one worse."""
    size, base, states = len(end), problem.base, problem.states
    first, last, given = problem.leaves
    start, stop = np.zeros(size, np.int64), np.zeros(size, np.int64)
    entries = np.zeros(2 * len(given), np.int64)
    votes = np.zeros(len(base) * states, np.int64)
    voters, sites = np.zeros(len(base), np.int64), np.zeros(len(base), np.int64)
    used = 0
    for node in range(size - 1, 0, -1):
        entries = with_room(entries, used + len(base))
        start[node] = used
        if leaf[node] != INNER:
            for index in range(first[leaf[node]], last[leaf[node]]):
                entries[used] = given[index]
                used += 1
        children = count = 0
        child = node + 1
        while child < end[node]:
            for index in range(start[child], stop[child]):
                site = entries[index] >> SITE
                if not voters[site]:
                    sites[count] = site
                    count += 1
                voters[site] += 1
                for state in range(states):
                    votes[site * states + state] += entries[index] >> state & 1
            children += 1
            child = end[child]
        for index in range(count):
            site = sites[index]
            most = best = near = 0
            for state in range(states):
                total = votes[site * states + state] + (base[site] >> state & 1) * (children - voters[site])
                votes[site * states + state] = 0
                if total > most:
                    most, best, near = total, 0, best if total == most + 1 else 0
                if total == most:
                    best |= 1 << state
                elif total == most - 1:
                    near |= 1 << state
            voters[site] = 0
            if best != base[site] or near:
                entries[used] = site << SITE | near << STATES | best
                used += 1
        stop[node] = used
    return start, stop, entries


@compiled
def _any_state(mask: int) -> int:
    chosen = seen = 0
    while mask:
        lowest = mask & -mask
        mask ^= lowest
        seen += 1
        if seen == 1 or np.random.random() * seen < 1:
            chosen = lowest
    return chosen


@compiled
def _choose_states(
    problem: Problem, parent: Ints, leaf: Ints, sets: Rows, seed: int
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The labels as rows, then the changes as offsets and entries."""
    np.random.seed(seed)
    size, base = len(parent), problem.base
    first, last, options = sets
    start, stop, bounds = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size + 1, np.int64)
    labels, changes = np.zeros(len(options) + len(base), np.int64), np.zeros(size, np.int64)
    own, inherited = np.zeros(len(base), np.int64), np.zeros(len(base), np.int64)
    sites = np.zeros(len(base), np.int64)
    used = changed = 0
    for index in range(first[ROOT], last[ROOT]):
        own[options[index] >> SITE] = options[index] & MASK
    for site in range(len(base)):
        allowed = problem.top[site] & (own[site] or base[site]) or problem.top[site]
        state = _any_state(allowed & problem.home[site] or allowed)
        own[site] = 0
        if state != base[site]:
            labels[used] = site << SITE | state
            used += 1
    stop[TOP] = used
    for node in range(1, size):
        labels, changes = with_room(labels, used + len(base)), with_room(changes, changed + len(base))
        start[node] = used
        count = 0
        for index in range(first[node], last[node]):
            sites[count] = options[index] >> SITE
            own[sites[count]] = options[index]
            count += 1
        for index in range(start[parent[node]], stop[parent[node]]):
            site = labels[index] >> SITE
            inherited[site] = labels[index] & MASK
            if not own[site]:
                sites[count] = site
                count += 1
        for index in range(count):
            site = sites[index]
            old, best = inherited[site] or base[site], own[site] & MASK or base[site]
            if leaf[node] != INNER:
                new = best
            else:
                new = old if old & best else _any_state(best | own[site] >> STATES & old)
            own[site] = inherited[site] = 0
            if new != base[site]:
                labels[used] = site << SITE | new
                used += 1
            if not old & new:
                changes[changed] = site << SITE | old << STATES | new
                changed += 1
        stop[node], bounds[node + 1] = used, changed
    return start, stop, labels[:used], bounds, changes[:changed]
