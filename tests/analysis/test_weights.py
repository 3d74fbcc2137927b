"""Counts, histograms and best weights against enumeration."""

import math
import random
from collections import Counter

import pytest

from hdag_graphdb.analysis import weights
from hdag_graphdb.analysis.costs import best_history, near_best
from hdag_graphdb.analysis.histogram import histogram
from hdag_graphdb.analysis.node_view import over_edges
from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.analysis.topologies import topologies
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.restate import unlabelled
from tests.analysis.ensembles import case, cases, ladder, listed, star


def total(column, history):
    return sum(column[edge] for edge in history)


def random_column(c, rng, values):
    return [rng.choice(values) for _ in c.graph.edges]


def test_the_cases_are_varied():
    assert len(cases()) > 50
    assert sum(len(c.histories) > len(c.inputs) for c in cases()) > 20


def test_stats():
    for c in cases():
        scores = [total(weights.parsimony(c.graph), history) for history in c.histories]
        found = stats(c.graph)
        assert (found["histories"], found["parsimony_min"], found["parsimony_max"]) == (
            len(scores),
            min(scores),
            max(scores),
        )


def test_stats_of_one_tree_and_of_topologies():
    assert stats(ladder(5)) == {
        "nodes": 9,
        "edges": 9,
        "leaves": 5,
        "histories": 1,
        "parsimony_min": 0,
        "parsimony_max": 0,
    }
    assert stats(unlabelled(case(1).graph))["parsimony_min"] is None


@pytest.mark.parametrize("values", [[0, 1, 2], [-7, 0, 3], [0, 10**30, -(10**25), 1]])
def test_integer_histograms(values):
    rng = random.Random(0)
    for c in cases():
        a, b = random_column(c, rng, values), random_column(c, rng, [-1, 0, 2])
        found = histogram(c.graph, a)
        assert found == Counter(total(a, history) for history in c.histories)
        assert list(found) == sorted(found)
        assert histogram(c.graph, a, b) == Counter((total(a, h), total(b, h)) for h in c.histories)


def test_float_histograms_join_sums_that_differ_by_rounding():
    rng = random.Random(0)
    for c in cases():
        tenths, other = random_column(c, rng, [1, 2, 3]), random_column(c, rng, [0, 1])
        found = histogram(c.graph, [n / 10 for n in tenths], other)
        expected = Counter((total(tenths, h), total(other, h)) for h in c.histories)
        assert [((round(a * 10), b), n) for (a, b), n in found.items()] == sorted(expected.items())


def test_a_histogram_of_too_many_weights_is_refused(monkeypatch):
    monkeypatch.setattr("hdag_graphdb.analysis.histogram.MAX_PAIRS", 1000)
    graph, rng = star(40), random.Random(0)
    with pytest.raises(HdagError, match="too many different weights"):
        histogram(graph, [rng.random() for _ in graph.edges])


@pytest.mark.parametrize("within", [0, 1, 3])
def test_near_best_marks_the_edges_of_the_histories_near_the_best(within):
    rng = random.Random(within)
    for c in cases():
        first, last = random_column(c, rng, [0, 0, 0, 10**30]), random_column(c, rng, [-1, 0, 1, 2])
        a, b = min((total(first, h), total(last, h)) for h in c.histories)
        near = [h for h in c.histories if total(first, h) == a and total(last, h) <= b + within]
        for columns, margin in ([first, last], within), ([first, [n / 10 for n in last]], within / 10):
            marks = near_best(c.graph, columns, margin)
            assert {edge for edge, mark in enumerate(marks) if mark} == set().union(*near)


def test_the_best_history_has_the_fewest_infinite_edges():
    rng = random.Random(0)
    for c in cases():
        costs = random_column(c, rng, [0.0, 1.0, math.inf])

        def rank(history, costs=costs):
            own = [costs[edge] for edge in history]
            return own.count(math.inf), own.count(1.0)

        assert rank(best_history(c.graph, [costs])) == min(map(rank, c.histories))


def test_topologies():
    overcounted = 0
    for c in cases(200):
        distinct = len(set(map(c.clades, c.histories)))
        assert topologies(c.graph, 10**6) == (distinct, True)
        bound, exact = topologies(c.graph, 0)
        assert bound == distinct if exact else bound >= distinct
        overcounted += bound > distinct
    assert overcounted > 10


def test_a_cost_matrix():
    prices = {("A", "C"): 1, ("C", "A"): 10, ("A", "G"): 100, ("G", "A"): 1000}
    for c in cases(10):
        sequences = over_edges(c.graph, lambda p, n: zip((p or n).sequence, n.sequence, strict=True))
        expected = [sum(prices.get(pair, 0) for pair in pairs) for pairs in sequences]
        assert weights.by_matrix(c.graph, prices) == expected


def test_the_view_of_a_node():
    c = case(7)
    views = list(over_edges(c.graph, lambda parent, child: (parent, child)))
    for history in listed(c.graph):
        for _, node in (views[edge] for edge in history):
            children = [views[edge][1] for edge in history if views[edge][0] is node]
            assert node.degree == len(children) and node.is_leaf == (not children)
            assert {leaf.name for leaf in node.leaf_children} == {n.name for n in children if n.is_leaf}
            assert node.clade == set(node.samples).union(*(child.clade for child in children))
            assert node.size == len(node.clade)
            assert len(node.mutations) == sum(letter != "A" for letter in node.sequence)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, None], "coalesce"),
        ([1, "2"], "'2'"),
        ([1.0, math.nan], "NaN"),
        ([math.inf, -math.inf], "both signs"),
        ([(1, 2), 1], "1 and 2 numbers"),
        ([(), ()], "0 numbers"),
    ],
)
def test_values_that_are_no_weight(values, message):
    with pytest.raises(HdagError, match=message):
        weights.checked(values, "It")


def test_numpy_values_and_flags_are_numbers():
    import numpy as np

    columns = weights.checked([(np.int8(1), np.float32(0.5), True), (np.True_, 1, False)], "It")
    assert [[repr(value) for value in column] for column in columns] == [
        ["1", "1"],
        ["0.5", "1.0"],
        ["1", "0"],
    ]
