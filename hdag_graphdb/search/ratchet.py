"""The parsimony ratchet on a small binary tree, with exact Fitch sets packed 64 sites to a word.

Node 0 is a leaf above the root. For each node, `below` has the Fitch sets of its subtree, `above` those of
the rest of the tree, and `along` those of a root placed on its edge. Grafting a subtree on an edge costs
exactly the sites at which its sets miss that edge's. A move updates only the sets that it changes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.compiled import compiled
from hdag_graphdb.search.problem import Ints

Words = NDArray[np.uint64]

_NEVER = 1 << 40


class Binary(NamedTuple):
    """Leaves come first; `below` and `above` are [node, word, state], `along` has node last."""

    parent: Ints
    children: Ints
    below: Words
    above: Words
    along: Words
    stack: Ints


@compiled
def ratchet(parent: Ints, below: Words, iterations: int, seed: int) -> Ints:
    """The parents of a tree at least as good, given the leaves' sets in `below`.

    Each iteration climbs with some sites dropped and some doubled, climbs again with true weights, and is
    undone if it ends worse.
    """
    np.random.seed(seed)
    size, words, states = below.shape
    along = np.zeros((words, states, size), np.uint64)
    children, stack = np.zeros((size, 2), np.int64), np.zeros(4 * size, np.int64)
    tree = Binary(parent.copy(), children, below, below.copy(), along, stack)
    once, twice = np.zeros(words, np.uint64), np.zeros(words, np.uint64)
    best = _NEVER
    _rebuild(tree)
    for climb in range(2 * iterations + 1):
        shaken = climb % 2 == 1
        rate = 0.05 + 0.3 * np.random.random()
        for word in range(words):
            once[word], twice[word] = ~np.uint64(0), np.uint64(0)
            for bit in range(64 if shaken else 0):
                chance = np.random.random()
                once[word] ^= np.uint64(chance < rate) << np.uint64(bit)
                twice[word] |= np.uint64(chance > 1 - rate) << np.uint64(bit)
        while _sweep(tree, once, twice) and not shaken:
            pass
        if shaken:
            continue
        length = _length(tree)
        if length <= best:
            best, parent = length, tree.parent.copy()
        else:
            for node in range(size):
                tree.parent[node] = parent[node]
            _rebuild(tree)
    return parent


@compiled
def _ones(word: np.uint64) -> np.int64:
    """The number of bits set. The compiler knows this idiom, and uses the processor's instruction."""
    word = word - (word >> np.uint64(1) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + (word >> np.uint64(2) & np.uint64(0x3333333333333333))
    word = word + (word >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(word * np.uint64(0x0101010101010101) >> np.uint64(56))


@compiled
def _length(tree: Binary) -> int:
    """The parsimony of the tree."""
    children, below = tree.children, tree.below
    size, words, states = below.shape
    length = 0
    for node in range(size // 2, size):
        # The last leaf's turn goes to node 0, whose "children" are the root and itself.
        left, right = children[node if node > size // 2 else 0]
        for word in range(words):
            common = np.uint64(0)
            for state in range(states):
                common |= below[left, word, state] & below[right, word, state]
            length += int(_ones(~common))
    return length


@compiled
def _rebuild(tree: Binary) -> None:
    """Work out the children and all the sets from the parents."""
    parent, children = tree.parent, tree.children
    size = len(parent)
    for node in range(size):
        children[node, 0] = children[node, 1] = 0
    for node in range(1, size):
        children[parent[node], int(children[parent[node], 0] != 0)] = node
    # An update runs on until nothing changes, so any order of them leaves every set right.
    for node in range(size // 2 + 1, size):
        _update(tree, node)


@compiled
def _update(tree: Binary, node: int) -> None:
    """Mend the sets after a change in a node's children: upwards, then downwards, as far as they change."""
    parent, children, below, above, along, stack = tree
    _, words, states = below.shape
    height = 0
    while node:
        left, right = children[node, 0], children[node, 1]
        changed = np.uint64(height == 0)
        stack[height], stack[height + 1] = left, right
        height += 2
        for word in range(words):
            common = np.uint64(0)
            for state in range(states):
                common |= below[left, word, state] & below[right, word, state]
            for state in range(states):
                a, b = below[left, word, state], below[right, word, state]
                joined = a & b | (a | b) & ~common
                changed |= joined ^ below[node, word, state]
                below[node, word, state] = joined
        if not changed:
            break
        node = parent[node]
    if not node:
        stack[height] = children[0, 0]
        height += 1
    while height:
        height -= 1
        node = stack[height]
        up = parent[node]
        sibling = children[up, 0] + children[up, 1] - node
        changed = np.uint64(0)
        for word in range(words):
            common = meeting = np.uint64(0)
            for state in range(states):
                common |= above[up, word, state] & below[sibling, word, state]
            for state in range(states):
                a, b = above[up, word, state], below[sibling, word, state]
                joined = a & b | (a | b) & ~common
                changed |= joined ^ above[node, word, state]
                above[node, word, state] = joined
                meeting |= joined & below[node, word, state]
            for state in range(states):
                a, b = above[node, word, state], below[node, word, state]
                along[word, state, node] = a & b | (a | b) & ~meeting
        if changed and children[node, 0]:
            stack[height], stack[height + 1] = children[node, 0], children[node, 1]
            height += 2


@compiled
def _sweep(tree: Binary, once: Words, twice: Words) -> bool:
    """Move each subtree, in random order, to one of its best edges. Returns whether that gained anything."""
    parent, children, below, _, along, stack = tree
    size, words, states = below.shape
    order, costs, met = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.uint64)
    for node in range(size):
        other = int(np.random.random() * (node + 1))
        order[node] = order[other]
        order[other] = node
    gained = False
    for mover in order:
        joint = parent[mover]
        if joint <= 0:
            continue
        sibling, up = children[joint, 0] + children[joint, 1] - mover, parent[joint]
        children[up, int(children[up, 1] == joint)], parent[sibling] = sibling, up
        _update(tree, up)
        for node in range(size):
            costs[node] = 0
        for word in range(words):
            for state in range(states):
                wanted = below[mover, word, state]
                for node in range(size):
                    met[node] |= along[word, state, node] & wanted
            counted, doubled = once[word], twice[word]
            for node in range(size):
                costs[node] += _ones(~met[node] & counted) + _ones(~met[node] & doubled)
                met[node] = 0
        costs[0] = costs[joint] = _NEVER
        stack[0], height = mover, 1
        while height:
            height -= 1
            node = stack[height]
            costs[node] = _NEVER
            if children[node, 0]:
                stack[height], stack[height + 1] = children[node, 0], children[node, 1]
                height += 2
        least, ties = _NEVER, 0
        for node in range(size):
            least = min(least, costs[node])
        for node in range(size):
            stack[ties] = node
            ties += int(costs[node] == least)
        gained |= least < costs[sibling]
        target = stack[int(np.random.random() * ties)]
        up = parent[target]
        children[up, int(children[up, 1] == target)], parent[joint] = joint, up
        children[joint, 0], children[joint, 1], parent[target] = target, mover, joint
        _update(tree, joint)
    return gained
