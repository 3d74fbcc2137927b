"""Drawing an excerpt of a DAG: a box for each node, and a port for each of its children's clades."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from itertools import pairwise
from string import ascii_uppercase

from hdag_graphdb.analysis.support import Support, to_float
from hdag_graphdb.analysis.tables import spelled
from hdag_graphdb.views.excerpt import Excerpt, Port
from hdag_graphdb.views.layers import arrange
from hdag_graphdb.views.scene import (
    GREY,
    INK,
    LEAF,
    PALE,
    RUST,
    Box,
    Curve,
    Scene,
    Text,
    percent,
    shortened,
    text_width,
)
from hdag_graphdb.views.trees import few

_MARGIN, _LINE, _BETWEEN, _KEY_LINE = 10, 19, 58, 16
_SHORT_NAME = 10


def diagram(support: Support, part: Excerpt, names: Mapping[str, list[str]]) -> Scene:
    """The drawing, with a key to its letters. `names` has the first few names of each clade."""
    return _Diagram(support, part, names).scene


class _Diagram:
    """Its items are nodes, ends as ("end", number), and the bends of long edges as (target, row)."""

    def __init__(self, support: Support, part: Excerpt, names: Mapping[str, list[str]]) -> None:
        self.support, self.graph, self.part, self.names = support, support.graph, part, names
        self.scene = Scene()
        self.row = self._rows()
        self.titles = self._titles()
        # Letters go from left to right, and the layout needs their widths: so it is done twice.
        self._name_ends(list(range(len(part.ends))))
        self._place()
        self._name_ends(sorted(range(len(part.ends)), key=lambda end: self.x["end", end]))
        self._place()
        self.tops = [float(_MARGIN)]
        for row in range(max(self.row.values())):
            self.tops.append(self.tops[-1] + self._height(row) + _BETWEEN)
        for node in part.ports:
            self._draw_node(node)
        self._draw_ends()

    def _targets(self, port: Port) -> list[Hashable]:
        return [self.graph.edges[edge].child for edge in port.edges] or [("end", port.end)]

    def _rows(self) -> dict[Hashable, int]:
        """Each node one row below its lowest parent, and each end likewise."""
        row: dict[Hashable, int] = dict.fromkeys(self.part.ports, 0)
        for node in sorted(self.part.ports, reverse=True):
            for port in self.part.ports[node]:
                for target in self._targets(port):
                    row[target] = max(row.get(target, 0), row[node] + 1)
        return row

    def _titles(self) -> dict[int, tuple[str, str]]:
        """Each node's label, short and whole. A sequence is told by its differences from the first node's."""
        labelling, states = self.graph.labelling, {n: self.graph.nodes[n].state for n in self.part.ports}
        if labelling.kind != "sequence":
            return {node: (shortened(state, 24), state) for node, state in states.items()}
        base = next(iter(states.values()))
        changes = {node: labelling.changes(base, state) for node, state in states.items()}
        counts = Counter(change for words in changes.values() for change in words)
        titles = {}
        for node, words in changes.items():
            rarest = [spelled(self.graph, word) for word in sorted(words, key=counts.__getitem__)]
            titles[node] = (f"s + {few(rarest)}", f"s + {' '.join(rarest)}") if words else ("s", "s")
        return titles

    def _name_ends(self, order: list[int]) -> None:
        self.symbols: dict[int, str] = {}
        self.lettered: list[int] = []
        for end in order:
            first, *others = (self.graph.nodes[node] for node in self.part.ends[end])
            if not others and first.size == 1 and 1 < len(first.name) <= _SHORT_NAME:
                self.symbols[end] = first.name
            else:
                count = len(self.lettered)
                self.symbols[end] = ascii_uppercase[count % 26] + "′" * (count // 26)
                self.lettered.append(end)
        self.held: dict[int, list[str]] = {}
        for node in sorted(self.part.ports):
            self.held[node] = sorted(word for port in self.part.ports[node] for word in self._held(port))

    def _held(self, port: Port) -> list[str]:
        if port.end is not None:
            return [self.symbols[port.end]]
        return self.held[self.graph.edges[port.edges[0]].child]

    def _port_texts(self, port: Port) -> tuple[str, str]:
        text = " ".join(self._held(port))
        if port.edges and len(text) > 14:
            text = f"{self.graph.nodes[self.graph.edges[port.edges[0]].child].size:,} leaves"
        return text, shortened(few([spelled(self.graph, word) for word in port.mutations], 1), 20)

    def _port_width(self, port: Port) -> float:
        text, note = self._port_texts(port)
        return max(text_width(text, 10), text_width(note, 8.5), 12) + 8

    def _route(self, node: int, target: Hashable) -> list[Hashable]:
        return [node, *((target, row) for row in range(self.row[node] + 1, self.row[target])), target]

    def _place(self) -> None:
        self.widths: dict[Hashable, float] = {
            ("end", end): max(text_width(symbol, 11) + 14, 26) for end, symbol in self.symbols.items()
        }
        rows: list[list[Hashable]] = [[] for _ in range(max(self.row.values()) + 1)]
        for item, row in self.row.items():
            rows[row].append(item)
        links: list[tuple[Hashable, Hashable]] = []
        for node, ports in self.part.ports.items():
            title = text_width(self.titles[node][0], 10) + 48
            self.widths[node] = max(sum(map(self._port_width, ports)), title)
            for target in (target for port in ports for target in self._targets(port)):
                route = self._route(node, target)
                links += pairwise(route)
                for row, bend in enumerate(route[1:-1], self.row[node] + 1):
                    if bend not in self.widths:
                        self.widths[bend] = 0
                        rows[row].append(bend)
        self.x = {item: x + _MARGIN for item, x in arrange(rows, self.widths, links).items()}
        self.scene.width = max(self.x[item] + self.widths[item] / 2 for item in self.x) + _MARGIN

    def _height(self, row: int) -> float:
        ports = (port for node, ports in self.part.ports.items() if self.row[node] == row for port in ports)
        return 2 * _LINE + 10 * any(port.mutations for port in ports)

    def _draw_node(self, node: int) -> None:
        scene, width, row = self.scene, self.widths[node], self.row[node]
        left, top, height = self.x[node] - width / 2, self.tops[row], self._height(row)
        title, whole = self.titles[node]
        scene.boxes.append(Box(left, top, width, _LINE, PALE, tip=whole))
        scene.write(Text(left + 5, top + _LINE / 2, title, 10))
        share = percent(to_float(self.support.nodes[node]))
        scene.write(Text(left + width - 5, top + _LINE / 2, share, 10, INK, "end", bold=True))

        def heading(port: Port) -> float:
            steps = [self.x[self._route(node, target)[1]] for target in self._targets(port)]
            return sum(steps) / len(steps)

        ports = sorted(self.part.ports[node], key=heading)
        stretch = width / sum(map(self._port_width, ports))
        for port in ports:
            cell = self._port_width(port) * stretch
            text, note = self._port_texts(port)
            tip = spelled(self.graph, " ".join(port.mutations))
            scene.boxes.append(Box(left, top + _LINE, cell, height - _LINE, "#ffffff", tip=tip))
            scene.write(Text(left + cell / 2, top + 1.5 * _LINE, text, 10, INK, "middle"))
            if note:
                scene.write(Text(left + cell / 2, top + 2 * _LINE + 2, note, 8.5, RUST, "middle"))
            scene.curves += self._edges(node, port, (left + cell / 2, top + height))
            left += cell

    def _edges(self, node: int, port: Port, start: tuple[float, float]) -> Iterator[Curve]:
        shares = [self.support.edges[edge] for edge in port.edges] or [self.support.nodes[node]]
        for target, share in zip(self._targets(port), map(to_float, shares), strict=True):
            points = [start]
            for row, item in enumerate(self._route(node, target)[1:], self.row[node] + 1):
                points.append((self.x[item], self.tops[row]))
                if item != target:
                    points.append((self.x[item], self.tops[row] + self._height(row)))
            yield Curve(points, 0.7 + 1.8 * share, "#2b6cb0" if port.edges else "#a3aebd")

    def _draw_ends(self) -> None:
        scene = self.scene
        for end, symbol in self.symbols.items():
            item = ("end", end)
            x, top, width = self.x[item], self.tops[self.row[item]], self.widths[item]
            for shift in (6, 3, 0) if len(self.part.ends[end]) > 1 else (0,):
                scene.boxes.append(Box(x - width / 2 + shift, top + shift, width, 22, LEAF, "#4d9b6a", 11))
            scene.write(Text(x, top + 11, symbol, 11, INK, "middle", bold=end in self.lettered))
        y = self.tops[-1] + 32.0
        for end in self.lettered:
            y += _KEY_LINE
            scene.write(Text(_MARGIN, y, self.symbols[end], 10, bold=True))
            scene.write(Text(_MARGIN + 20, y, self._describe(end), 10, GREY))
        scene.height = y + _MARGIN

    def _describe(self, end: int) -> str:
        nodes = [self.graph.nodes[node] for node in self.part.ends[end]]
        size = sum(node.size for node in nodes)
        first = heapq.nsmallest(3, (name for node in nodes for name in self.names[node.clade]))
        first = first if sum(map(len, first)) < 60 else first[:1]
        listed = ", ".join(shortened(name, 70) for name in first)
        if size == 1:
            return listed
        what = f"a clade of {size:,}" if len(nodes) == 1 else f"{size:,} leaves on {len(nodes):,} branches"
        return f"{what}: {listed}{f' +{size - len(first):,}' if size > len(first) else ''}"
