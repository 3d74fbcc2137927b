"""The report's plots, and scenes, as matplotlib figures. pyplot and its global state are not used."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import FancyBboxPatch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from hdag_graphdb.model.counts import brief, from_decimal
from hdag_graphdb.views.scene import FONTS, GREY, INK, Scene, printable

FORMATS = ("svg", "png", "pdf")
BLUE, AMBER = "#2b6cb0", "#e09a1b"

_SIZE = (7.2, 2.5)
_LABELLED_BARS = 8
_LINEAR = 1000
"""Counts below this are plotted as they are."""
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "axes.edgecolor": GREY,
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "hdag",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}


@contextmanager
def styled() -> Iterator[None]:
    """Our style, whatever the user's own. Make and render figures within it."""
    installed = {font.name for font in fontManager.ttflist}
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        matplotlib.rcParams["font.sans-serif"] = [font for font in FONTS if font in installed]
        yield


def rendered(figure: Figure) -> dict[str, bytes]:
    """A file's content for each of `FORMATS`."""
    files = {}
    for format in FORMATS:
        content = io.BytesIO()
        figure.savefig(content, format=format, dpi=300, metadata=_UNDATED[format])
        figure.set_layout_engine(None)
        files[format] = content.getvalue()
    return files


def stages_plot(stages: Mapping[str, Mapping[str, Any]]) -> Figure:
    """The number of histories after each stage, and the range of their parsimony or else the edges."""
    figure, left, right = _pair()
    places = range(len(stages))
    _count_bars(left, places, [stats["histories"] for stats in stages.values()])
    left.set_title("Histories")
    if all(stats["parsimony_min"] is not None for stats in stages.values()):
        least, most = (
            [stats[key] for stats in stages.values()] for key in ("parsimony_min", "parsimony_max")
        )
        right.vlines(places, least, most, color=BLUE, linewidth=3)
        right.plot([*places, *places], least + most, "o", color=BLUE, markersize=5)
        right.set_ylim(*_around(min(least), max(most)))
        right.yaxis.set_major_locator(_whole_ticks())
        right.set_title("Parsimony, best to worst")
    else:
        right.bar(places, [stats["edges"] for stats in stages.values()], 0.6, color=BLUE)
        right.set_title("Edges")
    for axes in (left, right):
        axes.set_xticks(places, list(stages))
        axes.set_xlim(-0.6, len(stages) - 0.4)
    return figure


def parsimony_plot(inputs: Mapping[int, float], histories: Mapping[int, int]) -> Figure:
    """The parsimony of the input trees, if there were any, beside that of the DAG's histories."""
    if inputs:
        figure, left, right = _pair()
        bars = left.bar(list(inputs), list(inputs.values()), 0.8, color=AMBER, edgecolor=AMBER)
        if max(inputs) - min(inputs) < 2 * _LABELLED_BARS:
            left.bar_label(bars, fmt="%.4g", fontsize=7.5, padding=1)
        left.yaxis.set_major_locator(_whole_ticks(max(inputs.values()) >= 1))
        left.set(title="Input trees", ylabel="trees")
        left.margins(y=0.12)
    else:
        figure = Figure(figsize=_SIZE, layout="constrained")
        right = figure.subplots()
    _count_bars(right, list(histories), list(histories.values()))
    right.set(title="Histories in the DAG", ylabel="histories")
    for axes in figure.axes:
        axes.set(xlabel="parsimony", xlim=_around(min([*inputs, *histories]), max([*inputs, *histories])))
        axes.xaxis.set_major_locator(_whole_ticks())
    return figure


def support_plot(shares: Sequence[float], input_shares: Sequence[float]) -> Figure:
    """The support of the doubtful clades, and how it compares with their share of the input trees."""
    if input_shares:
        figure, left, right = _pair()
        right.plot([0, 1], [0, 1], color="#cbd5e1", linewidth=1, zorder=0)
        right.scatter(input_shares, shares, 16, BLUE, alpha=0.55, linewidths=0, clip_on=False)
        right.set(title="Against the input trees", xlabel="share of input trees", ylabel="share of histories")
        right.set(xlim=(0, 1), ylim=(0, 1))
        right.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        figure = Figure(figsize=_SIZE, layout="constrained")
        left = figure.subplots()
    left.hist([min(share + 1e-9, 1) for share in shares], 20, range=(0, 1), color=BLUE, edgecolor="white")
    left.set(title="Doubtful clades", xlabel="share of histories", ylabel="clades", xlim=(0, 1))
    left.yaxis.set_major_locator(_whole_ticks())
    for axes in figure.axes:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def search_plot(rounds: Sequence[Mapping[str, Any]]) -> Figure:
    """The best parsimony, and how many histories have it, after each round."""
    figure, left, right = _pair()
    numbers, scores = [r["round"] for r in rounds], [r["parsimony"] for r in rounds]
    counts = [from_decimal(str(r["histories"])) for r in rounds]
    few = max(counts) < _LINEAR
    heights: Sequence[float] = counts if few else list(map(math.log10, counts))
    for axes, values, title in ((left, scores, "Best parsimony"), (right, heights, "Histories that have it")):
        axes.step(numbers, values, "o-", where="post", color=BLUE, markersize=3)
        axes.set(title=title, xlabel="round")
        axes.xaxis.set_major_locator(_whole_ticks())
    left.set_ylim(*_around(min(scores), max(scores)))
    left.yaxis.set_major_locator(_whole_ticks())
    if few:
        right.set_ylim(0, 1.12 * max(heights))
        right.yaxis.set_major_locator(_whole_ticks())
    else:
        _powers_of_ten(right, max(heights))
    return figure


def scene_plot(scene: Scene) -> Figure:
    """A scene, at 96 pixels to the inch."""
    points = 72 / 96
    figure = Figure(figsize=(scene.width / 96, scene.height / 96))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
    axes.set_axis_off()
    for (colour, width), lines in scene.lines.items():
        route = Path(
            [point for line in lines for point in line],
            [Path.LINETO if index else Path.MOVETO for line in lines for index in range(len(line))],
        )
        axes.add_artist(PathPatch(route, fill=False, color=colour, linewidth=width * points))
    for curve in scene.curves:
        controls = list(curve.controls())
        route = Path(controls, [Path.MOVETO] + [Path.CURVE4] * (len(controls) - 1))
        axes.add_artist(PathPatch(route, fill=False, color=curve.colour, linewidth=curve.width * points))
    for box in scene.boxes:
        shape = f"round,pad=0,rounding_size={box.radius}" if box.radius else "square,pad=0"
        patch = FancyBboxPatch((box.x, box.y), box.width, box.height, shape)
        patch.set(facecolor=box.fill, edgecolor=box.border, linewidth=points)
        axes.add_artist(patch)
    for text in scene.texts:
        axes.text(
            text.x,
            text.y + 0.35 * text.size,
            printable(text.text),
            size=text.size * points,
            color=text.colour,
            weight="bold" if text.bold else "normal",
            ha={"start": "left", "middle": "center", "end": "right"}[text.anchor],
        )
    return figure


def _pair() -> tuple[Figure, Axes, Axes]:
    figure = Figure(figsize=_SIZE, layout="constrained")
    left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    return figure, left, right


def _whole_ticks(integer: bool = True) -> MaxNLocator:
    return MaxNLocator(6, integer=integer, steps=[1, 2, 5, 10])


def _around(least: float, most: float) -> tuple[float, float]:
    margin = max(1, 0.05 * (most - least))
    return least - margin, most + margin


def _count_bars(axes: Axes, places: Sequence[int], counts: Sequence[int]) -> None:
    """Bars for counts of any size: as they are if small, else on a scale of powers of ten."""
    if max(counts) < _LINEAR:
        bars = axes.bar(places, counts, 0.7, color=BLUE, edgecolor=BLUE)
        axes.yaxis.set_major_locator(_whole_ticks())
        axes.margins(y=0.12)
    else:
        logs = list(map(math.log10, counts))
        floor = -0.05 * max(logs)
        bars = axes.bar(places, [log - floor for log in logs], 0.7, floor, color=BLUE, edgecolor=BLUE)
        _powers_of_ten(axes, max(logs))
    if max(places) - min(places) < _LABELLED_BARS:
        labels = [brief(count) if not 10**6 <= count < 10**12 else f"{count:.2e}" for count in counts]
        axes.bar_label(
            bars, [text.replace("+0", "").replace("+", "") for text in labels], fontsize=7.5, padding=1
        )


def _powers_of_ten(axes: Axes, most: float) -> None:
    most = max(most, 1)
    axes.set_ylim(-0.05 * most, 1.12 * most)
    axes.yaxis.set_major_locator(_whole_ticks())
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda y, _: f"1e{y:.0f}" if most > 5 and y else f"{10**y:,.0f}")
    )
