"""The exact number of histories of each weight."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpz_poly

from hdag_graphdb.analysis.costs import TOLERANCE, Column, has_floats, rows
from hdag_graphdb.analysis.recursion import LEAST, MOST, Semiring, inside, pairwise
from hdag_graphdb.analysis.support import require_inputs
from hdag_graphdb.analysis.weights import require_labels
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import UA, Graph

MAX_DEGREE = 1_000_000
"""The widest range of integer weights that is held as a polynomial."""
MAX_PAIRS = 2_000_000
"""The most pairs of weights that one product of other histograms may add."""

Shifted = tuple[int, Any]
"""(s, p) for the polynomial p times x**s, whose coefficient of x**w counts the histories of weight w."""
Sparse = dict[tuple[Any, ...], int]

_UNIT = fmpz_poly([1])


def histogram(graph: Graph, *columns: Column, tolerance: float = TOLERANCE) -> dict[Any, int]:
    """Weight to number of histories, by ascending weight. Several columns give tuples."""
    if not any(map(has_floats, columns)):
        lows = [inside(graph, LEAST, column)[UA] for column in columns]
        spans = [inside(graph, MOST, column)[UA] - low + 1 for column, low in zip(columns, lows, strict=True)]
        if math.prod(spans) <= MAX_DEGREE:
            return _dense(graph, columns, spans, lows)
    counts = _sparse(graph, columns, tolerance)
    return {weight if len(columns) > 1 else weight[0]: counts[weight] for weight in sorted(counts)}


def input_histogram(graph: Graph) -> dict[int, float]:
    """Parsimony to the number of input trees, or to their summed weight where they came with weights."""
    require_labels(graph, "parsimony")
    require_inputs(graph)
    counts = sorted(graph.inputs.parsimony.items())
    return {score: int(trees) if trees == int(trees) else trees for score, trees in counts}


def _dense(graph: Graph, columns: Sequence[Column], spans: list[int], lows: list[int]) -> dict[Any, int]:
    """By polynomials. A tuple is one number, with a digit for each column."""
    strides = [math.prod(spans[place + 1 :]) for place in range(len(spans))]
    packed = [sum(map(operator.mul, cost, strides)) for cost in zip(*columns, strict=True)]
    polynomial_product = pairwise(operator.mul, _UNIT)

    def total(terms: list[Shifted]) -> Shifted:
        low = min(shift for shift, _ in terms)
        first, *rest = (p.left_shift(shift - low) if shift > low else p for shift, p in terms)
        return low, sum(rest, first)

    ring: Semiring[Shifted] = Semiring(
        (0, _UNIT),
        total,
        lambda edge, below: (edge[0] + below[0], below[1]),
        lambda factors: (sum(shift for shift, _ in factors), polynomial_product([p for _, p in factors])),
    )
    shift, polynomial = inside(graph, ring, [(cost, _UNIT) for cost in packed], forget=True)[UA]
    start = shift - sum(map(operator.mul, lows, strides))
    counts = {code: int(count) for code, count in enumerate(polynomial.coeffs(), start) if count}
    digits = [
        [low + code // stride % span for code in counts]
        for low, stride, span in zip(lows, strides, spans, strict=True)
    ]
    return dict(zip(rows(digits), counts.values(), strict=True))


def _sparse(graph: Graph, columns: Sequence[Column], tolerance: float) -> Sparse:
    """By dictionaries, for floats and for integers that lie far apart."""
    floats = [place for place, column in enumerate(columns) if has_floats(column)]
    one: Sparse = {(0,) * len(columns): 1}

    def gather(terms: Iterable[tuple[tuple[Any, ...], int]]) -> Sparse:
        terms = list(terms)
        for place in floats if len(terms) > 1 else ():
            near = _representatives({weight[place] for weight, _ in terms}, tolerance)
            terms = [((*w[:place], near[w[place]], *w[place + 1 :]), count) for w, count in terms]
        counts: Sparse = {}
        for weight, count in terms:
            counts[weight] = counts.get(weight, 0) + count
        return counts

    def times(a: Sparse, b: Sparse) -> Sparse:
        if len(a) * len(b) > MAX_PAIRS:
            raise HdagError(
                "The histories have too many different weights to list. "
                "Use a weight that is rounded to small integers, or draw a sample."
            )
        return gather((tuple(map(operator.add, v, w)), m * n) for v, m in a.items() for w, n in b.items())

    def total(terms: list[Sparse]) -> Sparse:
        return gather(item for term in terms for item in term.items())

    ring = Semiring(one, total, times, pairwise(times, one))
    return inside(graph, ring, [{cost: 1} for cost in zip(*columns, strict=True)], forget=True)[UA]


def _representatives(values: set[float], tolerance: float) -> dict[float, float]:
    """For each value, the first of a run of values that lie within the tolerance of it."""
    near = {}
    first = min(values)
    for value in sorted(values):
        if value > first + tolerance:
            first = value
        near[value] = first
    return near
