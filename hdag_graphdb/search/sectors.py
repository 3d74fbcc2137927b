"""Cuts a tree into sectors, each small enough for the ratchet, and puts their improved forms back.

A sector is a connected set of edges. Its *terminals* are the leaves in it and the nodes that also have edges
outside it, which keep their labels. Any tree over the same terminals can take its place, and changes the
whole score by exactly the difference. So sectors are independent, and threads can share them out.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.compiled import compiled
from hdag_graphdb.search.moves import Map, draw_seed
from hdag_graphdb.search.problem import MASK, SITE, Flags, Ints, Problem, Rows, spread
from hdag_graphdb.search.ratchet import Words, ratchet
from hdag_graphdb.search.tree import INNER, TOP, Labelled, settle


def improve_sectors(
    problem: Problem, tree: Labelled, terminals: int, iterations: int, random: np.random.Generator, each: Map
) -> Labelled:
    """The tree after the ratchet has run on each of a fresh set of sectors of about `terminals`."""
    size = len(tree.parent)
    sector, terminal = _cut(problem, tree, terminals, random)
    by_node, node_bounds = _grouped(sector, sector.max())
    owners = tree.owners()
    by_change, change_bounds = _grouped(sector[owners], sector.max())
    parent = np.concatenate([tree.parent, np.full(size, -1)])
    # A lone change above a terminal costs the same in every tree. One deeper in has to be kept together.
    inside = np.zeros(size, dtype=np.bool_)
    inside[tree.parent[1:][sector[1:] == sector[tree.parent[1:]]]] = True
    seed = draw_seed(random)

    def improve(index: int) -> None:
        nodes = by_node[node_bounds[index] : node_bounds[index + 1]]
        ends = nodes[terminal[nodes]]
        if len(ends) < 3:
            return
        changes = by_change[change_bounds[index] : change_bounds[index + 1]]
        weights = 1 + inside[owners[changes]]
        counts = np.bincount(tree.changes.entries[changes] >> SITE, weights, len(problem.base))
        sites = np.flatnonzero(counts > 1)
        columns = np.zeros_like(problem.base)
        columns[sites] = np.arange(1, len(sites) + 1)
        top = tree.parent[nodes[0]]
        masks = problem.top if top == TOP else spread(problem.base, tree.labels.row(top))
        sets = _pack(tree.labels, ends, columns, problem.base[sites], masks[sites], problem.states)
        shape = _resolve(np.searchsorted(nodes, tree.parent[nodes], side="right"), terminal[nodes])
        names = np.concatenate([[top], ends, size + node_bounds[index] + np.arange(len(ends) - 1)])
        parent[names[1:]] = names[ratchet(shape, sets, iterations, seed + index)[1:]]

    list(each(improve, range(len(node_bounds) - 1)))
    return settle(problem, parent, tree.leaf, draw_seed(random))


def _grouped(sector: Ints, count: int) -> tuple[Ints, Ints]:
    """Indices in the order of their sectors, and where each sector from the first begins and ends."""
    order = np.argsort(sector, kind="stable")
    return order, np.searchsorted(sector[order], np.arange(1, count + 2))


def _cut(problem: Problem, tree: Labelled, terminals: int, random: np.random.Generator) -> tuple[Ints, Flags]:
    """For each node, the sector of the edge above it (0 for none), and whether it is a terminal there.

    A subtree with no ambiguity, whose sites change nowhere else, cannot be improved and joins no sector.
    Each other subtree gets the least of random keys of its recurring sites. A polytomy is dealt out in the
    order of these keys, so that children that change the same site tend to meet.
    """
    size = len(tree.parent)
    sites = tree.changes.entries >> SITE
    recurring = np.bincount(sites, minlength=len(problem.base))[sites] > 1
    nodes = tree.owners()
    keys = np.where((tree.leaf != INNER) & problem.ambiguous[tree.leaf], 1 + random.random(size), np.inf)
    np.minimum.at(keys, nodes[recurring], random.random(len(problem.base))[sites[recurring]])
    _pass_up(tree.parent, keys)
    order = np.lexsort((keys, -tree.parent))[:-1]
    limits = random.integers(terminals // 2, terminals + 1, size)
    terminal = tree.leaf != INNER
    return _deal(tree.parent, order, np.isfinite(keys), limits, terminal), terminal


@compiled
def _pass_up(parent: Ints, keys: NDArray[np.float64]) -> None:
    for node in range(len(parent) - 1, 0, -1):
        keys[parent[node]] = min(keys[parent[node]], keys[node])


@compiled
def _deal(parent: Ints, order: Ints, open_: Flags, limits: Ints, terminal: Flags) -> Ints:
    """Close a sector whenever some children, taken bottom-up in `order`, hold enough terminals."""
    size = len(parent)
    sector, load = np.zeros(size, np.int64), np.zeros(size, np.int64)
    count = first = 0
    for index in range(len(order)):
        node, up = order[index], parent[order[index]]
        if up != parent[order[first]]:
            first = index
        if not open_[node]:
            terminal[up] = True
            continue
        load[up] += load[node] + int(terminal[node])
        if load[up] >= limits[node] or up == TOP:
            count += 1
            for sibling in range(first, index + 1):
                sector[order[sibling]] = count if open_[order[sibling]] else 0
            first, load[up], terminal[up] = min(index + 1, len(order) - 1), 0, True
    for node in range(1, size):
        if open_[node] and not sector[node]:
            sector[node] = sector[parent[node]]
    return sector


@compiled
def _resolve(above: Ints, terminal: Flags) -> Ints:
    """The parents of a binary tree that refines a sector. Node 0 is its top, and its terminals follow.

    `above` gives each member's parent, counting from 1, with 0 for the top.
    """
    count = 0
    for flag in terminal:
        count += int(flag)
    shape, part = np.zeros(2 * count, np.int64), np.zeros(len(above) + 1, np.int64)
    shape[0] = -1
    joint = count + 1
    for member in range(len(above), 0, -1):
        own = count if terminal[member - 1] else 0
        count -= int(own > 0)
        for place in (member, above[member - 1]):
            piece = own if place == member else part[member]
            if piece and part[place]:
                shape[piece] = shape[part[place]] = joint
                piece = joint
                joint += 1
            part[place] = piece or part[place]
    return shape


@compiled
def _pack(labels: Rows, ends: Ints, columns: Ints, usual: Ints, top: Ints, states: int) -> Words:
    """Room for the sets of a sector's binary tree, with those of its top and terminals filled in.

    `columns` numbers the sites that count, from 1. `usual` and `top` have a mask for each of them.
    """
    start, stop, entries = labels
    words = len(usual) // 64 + 1
    sets = np.zeros((2 * len(ends), words, states), np.uint64)
    for column in range(words * 64):
        _set(sets, 0, column, top[column] if column < len(usual) else MASK)
        _set(sets, 1, column, usual[column] if column < len(usual) else MASK)
    for node in range(len(ends), 0, -1):
        for word in range(words):
            for state in range(states):
                sets[node, word, state] = sets[1, word, state]
        for index in range(start[ends[node - 1]], stop[ends[node - 1]]):
            if columns[entries[index] >> SITE]:
                _set(sets, node, columns[entries[index] >> SITE] - 1, entries[index] & MASK)
    return sets


@compiled
def _set(sets: Words, node: int, column: int, mask: int) -> None:
    bit = np.uint64(1) << np.uint64(column % 64)
    for state in range(sets.shape[2]):
        sets[node, column // 64, state] &= ~bit
        if mask >> state & 1:
            sets[node, column // 64, state] |= bit
