"""A drawing as plain shapes: SVG here, and PNG or PDF in plots.py. Units are pixels, y downward."""

from __future__ import annotations

import html
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hdag_graphdb.formats.graphml import NOT_XML

INK, GREY, PALE, RUST, LEAF = "#1e293b", "#64748b", "#e8edf4", "#9a3412", "#dcfce7"
FONTS = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans")

SUPPORT_COLOURS = (
    (1.0, "all", "#334155"),
    (0.9, "90% or more", "#2b83d6"),
    (0.7, "70 to 90%", "#eda214"),
    (0.0, "under 70%", "#d1265a"),
)
"""The least support of each class, its name and its colour. They differ for the colour-blind too."""
NO_SUPPORT = "#94a3b8"

Point = tuple[float, float]


class Text(NamedTuple):
    """A line of text; `y` is its middle."""

    x: float
    y: float
    text: str
    size: float = 11
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False


class Box(NamedTuple):
    """A rectangle. `tip` shows when the pointer rests on it."""

    x: float
    y: float
    width: float
    height: float
    fill: str
    border: str = GREY
    radius: float = 0
    tip: str = ""


class Curve(NamedTuple):
    """A line that passes vertically through each of its points."""

    points: list[Point]
    width: float
    colour: str

    def controls(self) -> Iterator[Point]:
        """The first point, then three for each cubic piece."""
        yield self.points[0]
        for (x0, y0), (x1, y1) in zip(self.points, self.points[1:], strict=False):
            yield from ((x0, (y0 + y1) / 2), (x1, (y0 + y1) / 2), (x1, y1))


@dataclass
class Scene:
    """Lines are drawn first, then curves, boxes and texts."""

    width: float = 0
    height: float = 0
    lines: dict[tuple[str, float], list[list[Point]]] = field(default_factory=lambda: defaultdict(list))
    """By colour and width."""
    curves: list[Curve] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def write(self, text: Text) -> None:
        """Add a text, and widen the scene if it would stick out."""
        self.texts.append(text)
        if text.anchor == "start":
            self.width = max(self.width, text.x + text_width(text.text, text.size) + 8)

    def svg(self) -> str:
        """The scene as an SVG document."""
        width, height = round(self.width), round(self.height)
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img" '
            f'viewBox="0 0 {width} {height}" font-family="{", ".join(FONTS)}, sans-serif">'
            '<rect width="100%" height="100%" fill="#fff"/>'
        ]
        for (colour, stroke), lines in self.lines.items():
            route = "".join("M" + " ".join(map(_point, line)) for line in lines)
            parts.append(f'<path d="{route}" fill="none" stroke="{colour}" stroke-width="{stroke}"/>')
        for curve in self.curves:
            first, *rest = map(_point, curve.controls())
            parts.append(
                f'<path d="M{first}C{" ".join(rest)}" fill="none" stroke="{curve.colour}" '
                f'stroke-width="{curve.width:.1f}"/>'
            )
        for box in self.boxes:
            tip = f"<title>{_escaped(box.tip)}</title>" if box.tip else ""
            parts.append(
                f'<rect x="{box.x:.1f}" y="{box.y:.1f}" width="{box.width:.1f}" height="{box.height:.1f}" '
                f'rx="{box.radius}" fill="{box.fill}" stroke="{box.border}">{tip}</rect>'
            )
        for text in self.texts:
            weight = ' font-weight="bold"' if text.bold else ""
            parts.append(
                f'<text x="{text.x:.1f}" y="{text.y + 0.35 * text.size:.1f}" font-size="{text.size}" '
                f'fill="{text.colour}" text-anchor="{text.anchor}"{weight}>{_escaped(text.text)}</text>'
            )
        return "\n".join([*parts, "</svg>"])


def support_colour(support: float | None) -> str:
    """The colour of a branch."""
    if support is None:
        return NO_SUPPORT
    return next(colour for least, _, colour in SUPPORT_COLOURS if support >= least)


def text_width(text: str, size: float) -> float:
    """About how wide a text is, erring on the wide side."""
    return size * sum(1.0 if c > "\u2e7f" else 0.7 if c.isupper() else 0.58 for c in text)


def shortened(text: str, length: int) -> str:
    """At most `length` characters."""
    return text if len(text) <= length else text[: length - 1] + "…"


def percent(share: float) -> str:
    """A share in whole percent. Only all is 100% and only none is 0%."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "<1%" if share < 0.01 else ">99%"
    return f"{share:.0%}"


def printable(text: str) -> str:
    """Text without the control characters that XML cannot hold."""
    return NOT_XML.sub("\ufffd", text)


def _escaped(text: str) -> str:
    return html.escape(printable(text), quote=False)


def _point(point: Point) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"
