"""Support, placements, summary trees and distances against enumeration."""

import math
from collections import Counter
from fractions import Fraction

import pytest
from pytest import approx

from hdag_graphdb.analysis import distance, tables
from hdag_graphdb.analysis.clades import node_id
from hdag_graphdb.analysis.placements import placements, unstable
from hdag_graphdb.analysis.summary import best, consensus
from hdag_graphdb.analysis.support import ALL, NONE, Support, holds_all_inputs, log, to_float
from hdag_graphdb.model.graph import UA
from tests.analysis.ensembles import cases


def check(c, rows, key, features):
    """The rows are one for each feature of some history, with how many histories and inputs have it."""
    expected = Counter(feature for history in c.histories for feature in set(features(history)))
    assert len(rows) == len(expected)
    for row in rows:
        assert row["histories"] == expected[key(row)]
        assert row["support"] == expected[key(row)] / len(c.histories)
        assert row["input_support"] == approx(c.input_share(lambda h, row=row: key(row) in features(h)))


def edges(c, history):
    return [c.graph.edges[edge] for edge in history]


def test_clades():
    for c in cases():
        rows = tables.clade_rows(Support(c.graph))
        check(c, rows, lambda row: row["clade"], c.clades)
        tables.add_samples(c.graph, rows)
        for row in rows:
            assert row["samples"] == sorted(c.samples(row["clade"])) and len(row["samples"]) == row["size"]
            assert row["name"].startswith(", ".join(row["samples"][:3]))
        assert holds_all_inputs(c.graph)


def test_only_certainty_rounds_to_certainty():
    tiny = ALL / 10**5000
    assert to_float(NONE) == 0 < to_float(tiny) < to_float(1 - tiny) < to_float(tiny / tiny) == 1
    assert log(tiny) == approx(-5000 * math.log(10))


def test_nodes_edges_and_mutations():
    for c in cases(30):
        support, nodes = Support(c.graph), c.graph.nodes
        ids = [*map(node_id, nodes), None]
        check(c, tables.node_rows(support), lambda r: r["node"], lambda h, c=c: [*map(node_id, c.nodes(h))])
        check(
            c,
            tables.edge_rows(support),
            lambda row: (row["parent"], row["child"]),
            lambda h, c=c, ids=ids: [(ids[e.parent], ids[e.child]) for e in edges(c, h)],
        )
        check(
            c,
            tables.mutation_rows(support),
            lambda row: (row["mutation"], row["clade"]),
            lambda h, c=c, nodes=nodes: [
                (m, nodes[e.child].clade) for e in edges(c, h) if e.parent != UA for m in e.mutations
            ],
        )


@pytest.mark.parametrize("by", ["clade", "label"])
def test_placements_and_unstable_samples(by):
    for c in cases():
        support, expected = Support(c.graph), {}
        for index, leaf in enumerate(c.graph.leaves):
            into = [e for history in c.histories for e in edges(c, history) if e.child == index]
            places = Counter(getattr(c.graph.nodes[e.parent], by) for e in into)
            rows = placements(support, leaf.name, by)
            assert [row["histories"] for row in rows] == sorted(places.values(), reverse=True)
            if by == "clade":
                assert {row["clade"]: row["histories"] for row in rows} == places
            in_inputs = c.input_share(lambda tree, c=c, leaf=leaf: leaf in c.nodes(tree))
            assert sum(row["input_support"] for row in rows) == approx(in_inputs)
            odds = [count / len(into) for count in places.values()]
            if len(odds) > 1:
                expected[leaf.name] = approx((len(odds), max(odds), -sum(p * math.log2(p) for p in odds)))
        rows = unstable(support, by)
        assert {
            row["sample"]: (row["placements"], row["support"], row["entropy"]) for row in rows
        } == expected
        assert [row["entropy"] for row in rows] == sorted((row["entropy"] for row in rows), reverse=True)


def weighted(c, inputs):
    return (
        [(tree, Fraction(w).limit_denominator(100)) for tree, w in c.inputs]
        if inputs
        else [(history, Fraction(1)) for history in c.histories]
    )


def shares(c, inputs, features):
    found, trees = Counter(), weighted(c, inputs)
    whole = sum(weight for _, weight in trees)
    for tree, weight in trees:
        found.update(dict.fromkeys(features(tree), weight / whole))
    return found


@pytest.mark.parametrize("inputs", [False, True])
@pytest.mark.parametrize("threshold", ["0.5", "0.6", "1"])
def test_consensus(threshold, inputs):
    for c in cases(150):
        support = {c.samples(clade): share for clade, share in shares(c, inputs, c.clades).items()}
        everyone = frozenset(leaf.name for leaf in c.graph.leaves)
        kept = {clade for clade, share in support.items() if share > 0.5 and share >= Fraction(threshold)}
        tree = consensus(Support(c.graph), float(threshold), inputs)
        below = [frozenset([name] if name else []) for name in tree.names]
        for node in range(len(below) - 1, 0, -1):
            below[tree.parents[node]] |= below[node]
        found = {clade: share for clade, share in zip(below, tree.support, strict=True) if len(clade) > 1}
        assert len(below) == len(found) + len(everyone)
        assert found == {clade: approx(float(support.get(clade, 0))) for clade in kept | {everyone}}


@pytest.mark.parametrize("inputs", [False, True])
@pytest.mark.parametrize("method", ["clades", "splits", "median"])
def test_best(method, inputs):
    for c in cases():

        def splits(history, c=c):
            return {(node.clade, node.subpartition) for node in c.nodes(history) if node.size > 1}

        def root(history, c=c):
            return {max(c.nodes(history), key=lambda node: node.size).clade}

        of_clade, of_split, of_root = (shares(c, inputs, features) for features in (c.clades, splits, root))
        merits = {}
        for history in c.histories:
            if method == "clades":
                merit = math.prod(of_clade[clade] for clade in c.clades(history))
            elif method == "splits":
                merit = math.prod(of_split[split] / of_clade[split[0]] for split in splits(history))
                merit *= of_root[root(history).pop()]
            else:
                merit = -sum(1 - p if clade in c.clades(history) else p for clade, p in of_clade.items())
            merits[history] = (merit, -sum(edge.weight for edge in edges(c, history)))
        assert merits[frozenset(best(Support(c.graph), method, inputs))] == max(merits.values())


def test_distances():
    for c in cases():
        support, trees = Support(c.graph), [c.clades(history) for history in c.histories]
        clades = distance.inner_clades(support)
        matrix = [[len(a ^ b) for b in trees] for a in trees]
        assert distance.mean_rf(clades, clades) == sum(map(sum, matrix)) / len(trees) ** 2
        assert distance.rf_range(c.graph, trees[0] | {"elsewhere"}) == (1, max(matrix[0]) + 1)
        counts = {clade: support.histories(share) for clade, share in clades.items()}
        costs = distance.summed_rf(c.graph, counts, len(trees))
        assert [sum(costs[edge] for edge in history) for history in c.histories] == list(map(sum, matrix))
        low, high = distance.diameter_bounds(support)
        assert any(low in row for row in matrix)
        assert low <= max(map(max, matrix)) <= high <= 2 * low
