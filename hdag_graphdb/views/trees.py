"""Laying out and drawing one tree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hdag_graphdb.model.tree import Tree
from hdag_graphdb.views.scene import (
    GREY,
    INK,
    NO_SUPPORT,
    RUST,
    SUPPORT_COLOURS,
    Scene,
    Text,
    percent,
    shortened,
    support_colour,
    text_width,
)

NAMED = 150
"""The most leaves whose names are written."""

_WIDTH, _ROW, _TALLEST, _MARGIN = 560, 17, 800, 14


@dataclass
class Layout:
    """For each node of a tree, its distance from the root and its row. Smaller clades come first."""

    order: list[int]
    """The nodes in preorder."""
    x: list[float]
    y: list[float]
    sizes: list[int]
    measured: bool
    """Whether `x` comes from branch lengths. If not, the leaves are level."""

    @classmethod
    def of(cls, tree: Tree) -> Layout:
        """The layout of a tree."""
        children = tree.children()
        sizes, heights = [1] * len(children), [0] * len(children)
        for node in reversed(range(len(children))):
            if children[node]:
                sizes[node] = sum(sizes[child] for child in children[node])
                heights[node] = 1 + max(heights[child] for child in children[node])
                children[node].sort(key=lambda child: (sizes[child], tree.names[child] or ""))
        order, pending = [], [0]
        while pending:
            order.append(pending.pop())
            pending.extend(reversed(children[order[-1]]))
        lengths = [max(length or 0, 0) for length in tree.lengths or ()]
        measured = any(lengths[1:])
        x, y = [0.0] * len(order), [0.0] * len(order)
        for node in order[1:]:
            x[node] = x[tree.parents[node]] + lengths[node] if measured else heights[0] - heights[node]
        for row, leaf in enumerate(node for node in order if not children[node]):
            y[leaf] = row
        for node in reversed(order):
            if children[node]:
                y[node] = (y[children[node][0]] + y[children[node][-1]]) / 2
        return cls(order, x, y, sizes, measured)


def tree_scene(tree: Tree, notes: Sequence[str] = (), unit: str = "") -> Scene:
    """A tree coloured by its support, with a note above each branch where there is room, and a scale."""
    layout = Layout.of(tree)
    leaves, depth = layout.sizes[0], max(layout.x) or 1
    named = leaves <= NAMED
    row, scale = _ROW if named else _TALLEST / leaves, _WIDTH / depth
    xs = [_MARGIN + x * scale for x in layout.x]
    ys = [_MARGIN + y * row for y in layout.y]
    scene = Scene(_WIDTH + 2 * _MARGIN, leaves * row + 2 * _MARGIN + 24)
    stroke = 1.4 if named else 0.5
    for node in sorted(layout.order, key=layout.sizes.__getitem__):
        parent, x, y = tree.parents[node], xs[node], ys[node]
        share = tree.support[node] if tree.support and layout.sizes[node] > 1 else None
        colour = support_colour(share) if tree.support else INK
        doubtful = share is not None and share < 1
        left, top = (xs[parent], ys[parent]) if node else (x - 8, y)
        scene.lines[support_colour(tree.support[parent]) if tree.support and node else INK, stroke].append(
            [(left, top), (left, y)]
        )
        scene.lines[colour, stroke + doubtful].append([(left, y), (x, y)])
        if not named:
            continue
        if layout.sizes[node] == 1:
            scene.write(Text(x + 5, y, shortened(tree.names[node] or "", 70)))
        elif share is not None and doubtful:
            scene.write(Text(x - 3, y + 7, percent(share), 8, colour, "end", bold=True))
        if node and notes and notes[node] and text_width(notes[node], 8) < x - left:
            scene.write(Text((left + x) / 2, y - 6, notes[node], 8, RUST, "middle"))
    _add_key(scene, scale if layout.measured else 0, depth, unit, bool(tree.support))
    return scene


def _add_key(scene: Scene, scale: float, depth: float, unit: str, coloured: bool) -> None:
    x, y = float(_MARGIN), scene.height - 14
    if scale:
        length = 10 ** math.floor(math.log10(depth / 3))
        length = max(length, 1) if unit and depth >= 1 else length
        scene.lines[INK, 1.4].append([(x, y), (x + length * scale, y)])
        caption = f"{length:g} {unit}{'s' if unit and length != 1 else ''}".strip()
        scene.write(Text(x + length * scale + 6, y, caption, 10, GREY))
        x += length * scale + text_width(caption, 10) + 30
    if coloured:
        for _, name, colour in (*SUPPORT_COLOURS, (0, "sample", NO_SUPPORT)):
            scene.lines[colour, 3].append([(x, y), (x + 14, y)])
            scene.write(Text(x + 19, y, name, 10, GREY))
            x += text_width(name, 10) + 28


def few(words: Sequence[str], most: int = 2) -> str:
    """The first words, and how many more there are."""
    return " ".join(words[:most]) + (f" +{len(words) - most}" if len(words) > most else "")
