"""Each operation on the server against its definition over enumerated histories."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdag_graphdb import HdagError
from hdag_graphdb.operations.collapse import collapse
from hdag_graphdb.operations.keep import keep
from hdag_graphdb.operations.trim import trim
from tests.support import histories as h

pytestmark = pytest.mark.portable


def by_edge(work, value):
    """A value for each stored edge, from its two nodes."""
    graph = work.graph()
    nodes = h.nodes_of_graph(graph)
    return {edge.id: value(nodes[edge.parent], nodes[edge.child]) for edge in graph.edges}


def drawn(dag, seed, draw):
    """A seeded value for each edge of a DAG."""
    rng = random.Random(seed)

    def order(n):
        return (n[0], [n[1]] if h.is_leaf(n) else sorted("".join(sorted(c)) for c in n[1])) if n else ("", [])

    return {edge: draw(rng) for edge in sorted(dag, key=lambda edge: [order(n) for n in edge])}


@given(h.ensembles())
def test_merge_complete_trim_collapse(db, name, tmp_path, histories):
    dag = h.load(db, name(), histories, tmp_path)
    expected = h.dag_of(histories)
    assert h.stored(dag) == expected
    for operation, definition in (("complete", h.completed), ("trim", h.trimmed), ("collapse", h.collapsed)):
        members = h.histories_of(expected)
        assert h.dag_of(members) == expected
        scores = [h.parsimony(history) for history in members]
        stats = dag.stats()
        assert (stats["histories"], stats["parsimony_min"], stats["parsimony_max"]) == (
            len(members),
            min(scores),
            max(scores),
        )
        expected = definition(expected)
        assert h.stored(getattr(dag, operation)()) == expected
        assert h.stored(getattr(dag, operation)()) == expected
    dag.drop()


@given(h.ensembles(), st.booleans())
def test_collapse_of_untrimmed_dags(db, name, histories, complete_first):
    dag = db._create(name(), h.graph_of(histories))
    expected = h.dag_of(histories)
    if complete_first:
        dag.complete()
        expected = h.completed(expected)
    assert h.stored(dag.collapse()) == h.collapsed(expected)
    dag.drop()


@given(h.ensembles(), st.integers())
def test_collapse_by_any_test(db, name, histories, seed):
    before = h.dag_of(histories)
    marked = drawn(before, seed, lambda rng: rng.random() < 0.5)

    def change(work):
        collapse(work, [id for id, mark in by_edge(work, lambda *edge: marked[edge]).items() if mark])

    dag = db._create(name(), h.graph_of(histories))._change("collapse", change)
    assert h.stored(dag) == h.collapsed(before, test=lambda *edge: marked[edge])


@given(h.ensembles(), st.integers(0, 3))
def test_trim_within(db, name, histories, within):
    dag = db._create(name(), h.graph_of(histories)).complete()
    members = h.histories_of(h.completed(h.dag_of(histories)))
    best = min(map(h.parsimony, members))
    dag._change("trim", lambda work: trim(work, within=within))
    assert h.stored(dag) == h.dag_of(m for m in members if h.parsimony(m) <= best + within)


@given(h.ensembles(), st.integers(), st.sampled_from(["integer", "float", "tuple"]))
def test_trim_by_costs(db, name, histories, seed, kind):
    before = h.completed(h.dag_of(histories))
    exact = drawn(before, seed, lambda rng: (rng.randint(-1, 1), rng.randint(0, 2) if kind == "tuple" else 0))
    as_cost = {"integer": lambda c: c[0], "float": lambda c: c[0] / 10, "tuple": lambda c: (c[0], c[1] / 10)}[
        kind
    ]

    def change(work):
        trim(work, list(by_edge(work, lambda *edge: as_cost(exact[edge])).values()), tolerance=1e-9)

    dag = db._create(name(), h.graph_of(histories)).complete()._change("trim", change)
    expected = h.trimmed(before, lambda m: tuple(map(sum, zip(*map(exact.get, h.edges(m)), strict=True))))
    assert h.stored(dag) == expected


@given(h.ensembles(), st.integers())
def test_keep(db, name, histories, seed):
    before = h.dag_of(histories)
    kept = drawn(before, seed, lambda rng: rng.random() < 0.9)
    expected = h.dag_of(m for m in h.histories_of(before) if all(map(kept.get, h.edges(m))))
    dag = db._create(name(), h.graph_of(histories))

    def change(work):
        keep(work, [id for id, mark in by_edge(work, lambda *edge: kept[edge]).items() if mark])

    if expected:
        dag._change("keep", change)
    else:
        with pytest.raises(HdagError, match="No history would remain"):
            dag._change("keep", change)
    assert h.stored(dag) == (expected or before)


@pytest.mark.filterwarnings("ignore:Loaded before")
@given(h.ensembles(), st.randoms(use_true_random=False))
def test_merge_ignores_order_and_splitting(db, name, tmp_path, histories, rng):
    whole = h.load(db, name(), histories, tmp_path)
    shuffled = rng.sample(histories, len(histories))
    cut = rng.randint(1, len(histories) - 1)
    split = h.load(db, h.load(db, name(), shuffled[:cut], tmp_path).name, shuffled[cut:], tmp_path)
    assert h.stored(split) == h.stored(whole)
    for graph in (whole._graph(), split._graph()):
        nodes = h.nodes_of_graph(graph)
        assert [n.key for n in graph.nodes] == [n.key for n in whole._graph().nodes]
        assert graph.inputs.trees == len(histories)
        for edge in graph.edges:
            child = graph.nodes[edge.child]
            had = [{c for _, c in h.edges(history)} for history in histories]
            assert edge.inputs == sum(
                (nodes[edge.parent], nodes[edge.child]) in h.edges(x) for x in histories
            )
            assert child.inputs == sum(nodes[edge.child] in found for found in had)
            clade = h.clade_of_node(nodes[edge.child])
            assert graph.tallies[child.clade].inputs == sum(
                clade in map(h.clade_of_node, found) for found in had
            )


def test_inputs_of_one_weight_give_lighter_histories_exactly_when_they_give_heavier(db, name):
    outcomes = set()
    for seed in range(400):
        histories = h.random_ensemble(seed, most_trees=12)
        scores = [h.parsimony(history) for history in histories]
        weight = max(sorted(scores), key=scores.count)
        equal = {history for history in histories if h.parsimony(history) == weight}
        spread = len(set(map(h.parsimony, h.histories_of(h.dag_of(equal))))) > 1
        if spread or seed < 10:
            stats = db._create(name(), h.graph_of(equal)).stats()
            assert (stats["parsimony_min"] < weight) == (stats["parsimony_max"] > weight) == spread
            outcomes.add(spread)
    assert outcomes == {True, False}


@given(h.ensembles())
def test_dropping_labels_bounds_the_topologies(db, name, histories):
    def bare(history):
        return "", history[1] if h.is_leaf(history) else frozenset(map(bare, history[1]))

    topologies = set(map(bare, h.histories_of(h.dag_of(histories))))
    dag = db._create(name(), h.graph_of(histories)).unlabel()
    assert h.stored(dag) == h.dag_of(map(bare, histories))
    assert dag.count() >= len(topologies)


def test_a_fixed_ancestor_is_one_more_leaf_at_the_root(db, name, tmp_path):
    inner = ("AC", frozenset([("AA", "naive"), ("AC", "a")]))
    tree = ("CC", frozenset([inner, ("CC", "b"), ("CA", "c")]))
    (history,) = h.histories_of(h.stored(h.load(db, name(), [tree], tmp_path, outgroup="naive")))
    assert ("AA", "naive") in history[1]
    assert h.parsimony(history) == h.parsimony(tree)
