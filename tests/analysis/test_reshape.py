"""Trimming by any weight and the set operations, on the server, against their definitions."""

import math
import re
from pathlib import Path

import pytest

from hdag_graphdb import HdagError, HdagWarning
from tests.support import histories as h
from tests.support.histories import dag_of, graph_of, histories_of, load, random_ensemble, stored


def clades(history):
    return {h.clade(history)} | {h.clade(child) for _, child in h.branches(history) if not h.is_leaf(child)}


def rich_ensembles(number):
    ensembles = (random_ensemble(seed) for seed in range(1000))
    varied = (e for e in ensembles if len({frozenset(clades(tree)) for tree in e}) > 2)
    rich = (e for e in varied if 8 <= len(histories_of(dag_of(e))) <= 200)
    return [next(rich) for _ in range(number)]


ENSEMBLES = rich_ensembles(4)


@pytest.fixture
def make(db, name):
    return lambda histories, reference="AA": db._create(name(), graph_of(histories, reference))


def on_leaves(history):
    return sum(h.hamming(up[0], down[0]) for up, down in h.branches(history) if h.is_leaf(down))


def node_count(history):
    return len(h.edges(history))


def scaled(factor):
    def weight(parent, child):
        return h.hamming(parent.sequence, child.sequence) * factor if parent else 0

    return weight


def priced(history):
    pairs = (pair for up, down in h.branches(history) for pair in zip(up[0], down[0], strict=True))
    return sum(5 if {*pair} == {"A", "C"} else pair[0] != pair[1] for pair in pairs)


def summed_rf(history, everything):
    return sum(len(clades(history) ^ clades(other)) for other in everything)


def support_product(history, everything):
    return math.prod(
        sum(c in clades(other) for other in everything) / len(everything) for c in clades(history)
    )


WEIGHTS = {
    "maximised": ({"maximize": True}, lambda t, _: -h.parsimony(t)),
    "nodes": ({"weight": "nodes"}, lambda t, _: node_count(t)),
    "costs": ({"weight": {("A", "C"): 5}}, lambda t, _: priced(t)),
    "support": (
        {"weight": "log_support", "maximize": True},
        lambda t, ts: -round(support_product(t, ts), 12),
    ),
    "cypher": (
        {"weight": "cypher:CASE WHEN child:Leaf THEN edge.weight ELSE 0 END"},
        lambda t, _: on_leaves(t),
    ),
    "tuple": ({"weight": ("-nodes", scaled(0.1))}, lambda t, _: (-node_count(t), h.parsimony(t))),
    "floats": ({"weight": scaled(0.1)}, lambda t, _: h.parsimony(t)),
    "huge": ({"weight": (scaled(10**30), "nodes")}, lambda t, _: (h.parsimony(t), node_count(t))),
}


@pytest.mark.parametrize("kind", WEIGHTS)
def test_trim_keeps_exactly_the_best_histories(make, kind):
    options, weight = WEIGHTS[kind]
    for ensemble in ENSEMBLES:
        everything = histories_of(dag_of(ensemble))
        expected = h.trimmed(dag_of(ensemble), lambda tree, ts=everything: weight(tree, ts))
        assert stored(make(ensemble).trim(**options)) == expected


def test_trim_by_distance_to_a_dag_and_to_a_tree(make, name):
    for ensemble in ENSEMBLES[:3]:
        dag, everything = make(ensemble), histories_of(dag_of(ensemble))
        medians = h.trimmed(dag_of(ensemble), lambda tree, ts=everything: summed_rf(tree, ts))
        assert stored(dag.trim(f"rf:{dag.name}", into=name())) == medians
        farthest = h.trimmed(dag_of(ensemble), lambda tree, e=ensemble: -summed_rf(tree, e[:1]))
        assert stored(dag.trim(make(ensemble[:1])[0], maximize=True)) == farthest


@pytest.mark.parametrize("factor", [None, 0.1, 10**30])
def test_trim_within(make, caplog, factor):
    for ensemble in ENSEMBLES:
        everything = histories_of(dag_of(ensemble))
        near = [t for t in everything if h.parsimony(t) <= min(map(h.parsimony, everything)) + 1]
        dag = make(ensemble).trim(scaled(factor) if factor else "parsimony", within=factor or 1)
        assert stored(dag) == dag_of(near)
    assert "worse ones" in caplog.text


def test_an_infinite_weight_forbids_an_edge(make):
    ensemble = ENSEMBLES[0]
    dag, everything = make(ensemble), histories_of(dag_of(ensemble))
    with pytest.raises(HdagError, match="Every history has an infinite weight"):
        dag.trim(lambda parent, child: math.inf if child.is_leaf else 0)
    rare = next(c for tree in ensemble for c in clades(tree) if not all(c in clades(t) for t in ensemble))
    dag.trim(lambda parent, child: math.inf if child.clade == rare else 0)
    assert stored(dag) == dag_of(tree for tree in everything if rare not in clades(tree))


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (
            "cypher:1) AS value UNION MATCH (n:Node {dag: $dag}) SET n.size = 0 RETURN '' AS id, (1",
            "only read",
        ),
        ("cypher:edge.weight +", "expression failed"),
        ("cypher:edge.weight / 0", "by zero"),
        ("cypher:child.no_such_property", "coalesce"),
        ("cypher:child.name", "a weight is a number"),
        ("parsimoney", "no weight 'parsimoney'"),
        (3, "is no weight"),
        ({("Paris", "Rome"): 2}, "no change between"),
        ("log_input_support", "no record of input trees"),
    ],
)
def test_a_bad_weight_changes_nothing(db, make, name, weight, message):
    dag, target = make(ENSEMBLES[0]), name()
    for into in (None, target):
        with pytest.raises(HdagError, match=message):
            dag.trim(weight, into=into)
    assert stored(dag) == dag_of(ENSEMBLES[0]) and target not in db


def test_collapse_by_a_test(make, name):
    for ensemble in ENSEMBLES:
        dag = make(ensemble)
        expected = h.collapsed(dag_of(ensemble), test=lambda _, child: len(h.clade_of_node(child)) <= 3)
        assert stored(dag.collapse(where="child.size <= 3", into=name())) == expected
        expected = h.collapsed(dag_of(ensemble), test=lambda up, down: up[0][0] == down[0][0])
        assert stored(dag.collapse(where=lambda up, down: up.sequence[0] == down.sequence[0])) == expected
    for test, message in ("child.size", "true or false"), ("child.sise < 3", "null for every edge"):
        with pytest.raises(HdagError, match=message):
            dag.collapse(where=test)


def test_collapse_by_support_leaves_the_strict_consensus(make):
    dag = make(ENSEMBLES[0])
    strict = dag.consensus(1)
    assert list(dag.collapse(where="child.clade_support < 1").unlabel()) == [strict]


def test_unlabel(make):
    def bare(tree):
        return "", tree[1] if h.is_leaf(tree) else frozenset(map(bare, tree[1]))

    for ensemble in ENSEMBLES[:3]:
        assert stored(make(ensemble).unlabel()) == dag_of(map(bare, ensemble))


def test_merge_intersect_and_equality_across_references(make, name):
    for ensemble in ENSEMBLES:
        left, right = ensemble[:-1], ensemble[:1] + ensemble[2:]
        a, b = make(left), make(right, reference="CG")
        union, common = a | b, a & b
        assert (union.name, common.name) == (f"{a.name}-or-{b.name}", f"{a.name}-and-{b.name}")
        assert stored(union) == dag_of(left + right)
        assert stored(common) == dag_of(histories_of(dag_of(left)) & histories_of(dag_of(right)))
        assert union == b.merge(a, into=name())
        assert (union == common) == (dag_of(left) == dag_of(right))
        assert stored(a) == dag_of(left)
    assert (a | b).name == f"{union.name}-2"
    same = a
    a |= b
    assert a is same and a == union


def test_dags_that_share_nothing(make, name):
    first, second = sorted(histories_of(dag_of(ENSEMBLES[0])), key=h.newick)[:2]
    a, b = make([first]), make([second])
    with pytest.raises(HdagError, match="No history would remain"):
        a.intersect(b)
    bare = b.unlabel(into=name())
    with pytest.raises(HdagError, match="kind of label"):
        a.merge(bare)
    assert a != b and b != bare and a != "a"
    assert stored(a) == dag_of([first])


def test_a_merge_counts_each_input_once(db, name, tmp_path):
    ensemble = ENSEMBLES[0]
    whole = load(db, name(), ensemble, tmp_path)
    halves = load(db, name(), ensemble[:2], tmp_path).merge(load(db, name(), ensemble[2:], tmp_path))
    rejoined = whole.trim(into=name()).merge(whole)
    for of in ("clades", "nodes", "edges"):
        shares = [[row["input_support"] for row in dag.support(of)] for dag in (whole, halves, rejoined)]
        assert shares[0] == shares[1] == shares[2]
    assert whole.histogram(inputs=True) == halves.histogram(inputs=True) == rejoined.histogram(inputs=True)
    with pytest.warns(HdagWarning, match="count twice"):
        halves.merge(db.load(name(), tmp_path / "1.nhx"))


def test_keep(make, name):
    for ensemble in ENSEMBLES:
        dag, everything = make(ensemble), histories_of(dag_of(ensemble))
        row = min(dag.support(samples=True), key=lambda row: abs(row["support"] - 0.5))
        having = {tree for tree in everything if frozenset(row["samples"]) in clades(tree)}
        assert stored(dag.keep(having=row["samples"], into=name())) == dag_of(having)
        with pytest.raises(HdagError, match="No history would remain"):
            dag.keep(having=[row["samples"]], lacking=[row["clade"]])
        if having != everything:
            assert stored(dag.keep(lacking=row["clade"])) == dag_of(everything - having)


def test_the_documented_branching_process(db, name, tmp_path):
    """The page's closed form equals the process's own recursion, and ranks as enumeration does."""
    page = (Path(__file__).parents[2] / "docs" / "weights.md").read_text(encoding="utf-8")
    (example,) = (code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "branching" in code)

    def likelihood(cells, mutants, p=0.4, q=0.3):
        if (cells, mutants) in ((0, 0), (0, 1), (1, 0), (0, 2)):
            return {(1, 0): 1 - p, (0, 2): p * q * q}.get((cells, mutants), 0)
        parts = [(c, m) for c in range(cells + 1) for m in range(mutants + 1)][1:-1]
        both = sum(likelihood(c, m) * likelihood(cells - c, mutants - m) for c, m in parts)
        one = likelihood(cells, mutants - 1) if mutants else 0
        return 2 * p * q * (1 - q) * one + p * (1 - q) ** 2 * both

    # CC arose either from the abundant CA or from the rare AC, and parsimony cannot tell.
    common, rare, double = [("CA", f"x{i}") for i in range(4)], ("AC", "y"), ("CC", "z")
    trees = [
        ("AA", frozenset([("AA", "naive"), ("CA", frozenset([*common, double])), rare])),
        ("AA", frozenset([("AA", "naive"), ("CA", frozenset(common)), ("AC", frozenset([rare, double]))])),
    ]
    dag = load(db, name(), trees, tmp_path, leaves="sequence")
    scope = {"dag": dag}
    exec(example, scope)
    shared = likelihood(1, 2) * likelihood(1, 0)
    odds = [shared * likelihood(4, 1) * likelihood(1, 0), shared * likelihood(4, 0) * likelihood(1, 1)]
    assert dag.histogram() == {3: 2}
    assert list(dag.histogram(scope["branching"])) == pytest.approx([-math.log(p) for p in odds])
    assert [row["beside"] for row in scope["ranked"].placements("z")] == ["x0"]
