"""The compiled steps of Sankoff's recursion for one block of patterns, in the order in which they run."""

from __future__ import annotations

import numpy as np

from hdag_graphdb.compiled import compiled
from hdag_graphdb.model.packed import Array

WIDTH = 64
"""The patterns in a block. Each is a *lane* of the arrays, and a bit of a word."""

# The rows of `facts`. A node's slot is its place among the active ones, and its marks have a bit for each
# pattern of the block at which it has an entry. An entry is a row, a pattern of the block and a letter.
_PARENT, _END, _DEGREE, _ROW, _SLOT, _MARKS = range(6)


@compiled
def activate(facts: Array, nodes: Array, entries: Array, dense: bool, active: Array) -> int:
    """List the inner nodes above the entries, or all of them, and count them."""
    active[0] = facts[_SLOT, 0] = 0
    count = 1
    for index in range(len(entries) + (facts.shape[1] if dense else 0)):
        node = nodes[entries[index, 0]] if index < len(entries) else index - len(entries)
        if node < 0:
            continue
        if index < len(entries):
            facts[_MARKS, node] |= 1 << entries[index, 1]
        lowest = node = node if facts[_DEGREE, node] else facts[_PARENT, node]
        while facts[_SLOT, node] < 0:
            count += 1
            node = facts[_PARENT, node]
        slot = count
        while facts[_SLOT, lowest] < 0:
            slot -= 1
            active[slot], facts[_SLOT, lowest] = lowest, slot
            lowest = facts[_PARENT, lowest]
    return count


@compiled
def start(
    facts: Array,
    nodes: Array,
    entries: Array,
    active: Array,
    usual: Array,
    tables: Array,
    hang: Array,
    bar: Array,
    costs: Array,
) -> None:
    """Give each active node the costs of its own sequence, its leaves and its quiet children."""
    for slot in range(len(active)):
        node = active[slot]
        quiet, child = facts[_DEGREE, node], node + 1
        while child < facts[_END, node]:
            quiet -= facts[_SLOT, child] >= 0
            child = facts[_END, child]
        for state in range(costs.shape[1]):
            for lane in range(len(usual)):
                costs[slot, state, lane] = np.int32(quiet) * tables[0, state, lane]
            if facts[_ROW, node] >= 0:
                for lane in range(len(usual)):
                    costs[slot, state, lane] += tables[1, state, lane]
            if slot == 0:
                for lane in range(len(usual)):
                    costs[slot, state, lane] += tables[2, state, lane]
    for index in range(len(entries)):
        node, lane, letter = nodes[entries[index, 0]], entries[index, 1], entries[index, 2]
        if node >= 0 and facts[_DEGREE, node]:
            for state in range(costs.shape[1]):
                costs[facts[_SLOT, node], state, lane] += bar[letter, state] - bar[usual[lane], state]
        elif node >= 0:
            slot = facts[_SLOT, facts[_PARENT, node]]
            for state in range(costs.shape[1]):
                costs[slot, state, lane] += hang[letter, state] - hang[usual[lane], state]


@compiled
def ascend(facts: Array, active: Array, steps: Array, costs: Array) -> None:
    """Add each active node's costs to its parent's, and take their least from its own."""
    width = costs.shape[2]  # Loops of a constant length would be unrolled, and then not vectorised.
    least = np.empty(width, np.int32)
    for slot in range(len(active) - 1, -1, -1):
        for lane in range(width):
            least[lane] = costs[slot, 0, lane]
        for state in range(1, len(steps)):
            for lane in range(width):
                least[lane] = min(least[lane], costs[slot, state, lane])
        for state in range(len(steps)):
            for lane in range(width):
                costs[slot, state, lane] -= least[lane]
        parent = facts[_SLOT, facts[_PARENT, active[slot]]]
        for old in range(len(steps) if slot else 0):
            for lane in range(width):
                least[lane] = costs[slot, old, lane]
            for new in range(len(steps)):
                step = steps[old, new]
                for lane in range(width if new != old else 0):
                    least[lane] = min(least[lane], np.int32(costs[slot, new, lane] + step))
            for lane in range(width):
                costs[parent, old, lane] += least[lane]


@compiled
def descend(
    facts: Array, active: Array, usual: Array, steps: Array, costs: Array, states: Array, out: Array
) -> int:
    """Choose the active nodes' states, and write their changes: node, old letter, new letter and lane."""
    count = 0
    for slot in range(len(active)):
        node = active[slot]
        above = facts[_SLOT, facts[_PARENT, node]] if slot else 0
        for lane in range(WIDTH):
            old = int(states[above, lane]) if slot else 0
            new = old
            if costs[slot, old, lane]:
                best = 2**62
                for state in range(len(steps)):
                    rank = 0 if state == old else state + 1
                    value = (costs[slot, state, lane] + (steps[old, state] if slot else 0)) << 16 | rank
                    if value < best:
                        best, new = value, state
            states[slot, lane] = new
            old = old if slot else usual[lane]
            if new != old:
                out[count] = node << 38 | old << 32 | new << 24 | lane
                count += 1
    return count


@compiled
def finish(
    facts: Array,
    nodes: Array,
    entries: Array,
    active: Array,
    usual: Array,
    states: Array,
    out: Array,
    count: int,
) -> int:
    """Write the changes above leaves and quiet nodes, and clear the slots and marks."""
    for slot in range(len(active)):
        unusual = 0
        for lane in range(WIDTH):
            unusual |= int(states[slot, lane] != usual[lane]) << lane
        child = active[slot] + 1
        while unusual and child < facts[_END, active[slot]]:
            changed = unusual & ~facts[_MARKS, child] if facts[_SLOT, child] < 0 else 0
            for lane in range(WIDTH if changed else 0):
                if changed >> lane & 1:
                    out[count] = child << 38 | int(states[slot, lane]) << 32 | usual[lane] << 24 | lane
                    count += 1
            child = facts[_END, child]
    for index in range(len(entries)):
        node, lane, letter = nodes[entries[index, 0]], entries[index, 1], entries[index, 2]
        if node >= 0:
            facts[_MARKS, node] = 0
            if not facts[_DEGREE, node]:
                old = int(states[facts[_SLOT, facts[_PARENT, node]], lane])
                if old != letter:
                    out[count] = node << 38 | old << 32 | letter << 24 | lane
                    count += 1
    for node in active:
        facts[_SLOT, node] = -1
    return count
