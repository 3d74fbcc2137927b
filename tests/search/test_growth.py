"""`search`, `relabel` and `place` on stored DAGs."""

import random

import pytest

from hdag_graphdb import HdagError, HdagWarning
from hdag_graphdb.operations.limits import refuse_past
from hdag_graphdb.search import rounds
from hdag_graphdb.search.climb import Effort
from tests.search import oracle


@pytest.fixture(autouse=True)
def _short_rounds(monkeypatch):
    monkeypatch.setattr(Effort, "of", classmethod(lambda cls, *_: cls(3, 16, 192, 4)))


@pytest.fixture
def load(db, name, tmp_path):
    def load(sequences, trees=1, **options):
        rng = random.Random(0)
        path = tmp_path / "trees.nwk"
        path.write_text(
            "".join(f"[&R] {oracle.newick(oracle.random_topology(sequences, rng))};\n" for _ in range(trees))
        )
        return db.load(name(), path, alignment=oracle.fasta(tmp_path / "all.fa", sequences), **options)

    return load


def structure(dag):
    graph = dag._graph()
    return [node.key for node in graph.nodes], [(edge.parent, edge.child) for edge in graph.edges]


@pytest.mark.parametrize("outgroup", [None, "s2"])
def test_search_reaches_the_exhaustive_optimum(load, outgroup):
    for seed in range(2):
        sequences = oracle.random_sequences(seed, 6, letters="ACGTACGTN")
        dag = load(sequences, outgroup=outgroup).search(rounds=2, seed=seed)
        best = oracle.sankoff(oracle.all_topologies(list(sequences)), sequences)
        histories = oracle.histories(dag._graph())
        assert {oracle.parsimony(history) for history in histories} == {best}
        assert (dag.rounds()[-1]["parsimony"], dag.rounds()[-1]["histories"]) == (best, len(histories))
        assert not outgroup or all(outgroup in oracle.topology(history) for history in histories)


def test_unrooted_trees_stay_rooted_where_they_were(db, name, tmp_path):
    sequences = {"a": "CCCA", "b": "CCCC", "c": "AAAA", "d": "AAAA", "e": "CAAA"}
    (tmp_path / "tree.nwk").write_text("[&U] (a,(b,c),(d,e));")
    dag = db.load(name(), tmp_path / "tree.nwk", alignment=oracle.fasta(tmp_path / "all.fa", sequences))
    graph = dag.search(rounds=1, seed=0)._graph()
    assert dag.stats()["parsimony_min"] == 4
    assert all(graph.options["rooted_at"] in oracle.topology(history) for history in oracle.histories(graph))


def test_found_histories_rescore_as_reported_and_are_no_inputs(load, name):
    sequences = oracle.random_sequences(1, 40, 14)
    source = load(sequences, trees=2)
    before = structure(source)
    dag = source.search(rounds=3, seed=1, into=name())
    graph, score = dag._graph(), dag.stats()["parsimony_min"]
    assert structure(source) == before and source.rounds() == []
    assert score == dag.stats()["parsimony_max"] < source.stats()["parsimony_min"]
    assert dag.count() > 10
    for seed in range(10):
        history = oracle.drawn(graph, random.Random(seed))
        assert oracle.leaves_of(history) == sequences
        assert oracle.sankoff([oracle.topology(history)], sequences) == score
    assert graph.inputs.trees == 2
    assert not any(edge.inputs for edge in graph.edges if edge.parent < 0)
    assert structure(dag.collapse(into=name())) == structure(dag)
    again = source.search(rounds=3, seed=1, into=name())
    assert structure(again) == structure(dag)


def test_an_interrupt_keeps_finished_rounds_and_a_later_run_goes_on(load, monkeypatch):
    dag = load(oracle.random_sequences(2, 30, 12))
    start, merge, kept = dag.stats()["parsimony_min"], rounds.merge, []

    def interrupted(work, graph):
        kept.append(len(work.graph().edges))
        merge(work, graph)
        if len(kept) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(rounds, "merge", interrupted)
    with pytest.raises(KeyboardInterrupt):
        dag.search(rounds=5, seed=0)
    assert [record["round"] for record in dag.rounds()] == [0, 1]
    assert dag.stats()["edges"] == kept[1] and dag.stats()["parsimony_max"] < start
    records = dag.search(rounds=1, seed=0).rounds()
    assert [record["round"] for record in records] == [0, 1, 2]
    assert (
        records[2]["parsimony"] <= records[1]["parsimony"] and records[2]["seconds"] > records[1]["seconds"]
    )


def test_a_dag_that_cannot_be_collapsed_is_searched_all_the_same(load, monkeypatch):
    monkeypatch.setattr(rounds, "collapse", lambda work: refuse_past(0, 1, "Collapsing would add"))
    dag = load(oracle.random_sequences(3, 12, 4))
    with pytest.warns(HdagWarning, match="too large to collapse"):
        first, last = dag.search(rounds=1, seed=0).rounds()
    assert last["parsimony"] < first["parsimony"]


@pytest.mark.parametrize("leaves", [1, 2, 3, 6])
def test_analyze_starts_from_an_alignment_alone(cli, db, name, tmp_path, leaves):
    sequences, dag = oracle.random_sequences(5, leaves), name()
    alignment = oracle.fasta(tmp_path / "all.fa", sequences)
    result = cli("analyze", "--alignment", alignment, "--search", 0.5, "--name", dag, "--json").json
    assert result["searched"]["parsimony_max"] == oracle.sankoff(
        oracle.all_topologies(list(sequences)), sequences
    )
    assert db[dag]._graph().inputs.trees == 0


def test_the_command_reports_each_round(cli, load, caplog):
    dag = load(oracle.random_sequences(6, 10))
    outcome = cli("search", dag.name, "--rounds", 2, "--seed", 1, "--json")
    last = outcome.json["rounds"][-1]
    assert (last["round"], last["histories"]) == (2, str(dag.count()))
    assert last["parsimony"] == outcome.json["parsimony_min"]
    assert f"parsimony {last['parsimony']}" in caplog.messages[-1]


def test_relabel_loses_no_history_and_finds_the_best_labels(db, name, cli):
    sequences = oracle.random_sequences(7, 7)
    trees = [oracle.random_topology(sequences, random.Random(seed), 3) for seed in range(4)]
    dag = db._create(name(), oracle.graph_of(trees, sequences))
    before, worse = oracle.histories(dag._graph()), dag.stats()["parsimony_min"]
    result = cli("relabel", dag.name, "--seed", 1, "--json").json
    assert before < oracle.histories(dag._graph())
    assert result["parsimony_min"] == oracle.sankoff(map(oracle.topology, before), sequences) < worse


def test_relabel_takes_a_trait(db, name, tmp_path):
    path = tmp_path / "places.nwk"
    path.write_text("((a[&at=Oslo],b[&at=Oslo])[&at=Lima],(c[&at=Oslo],d[&at=Pune])[&at=Lima])[&at=Lima];")
    dag = db.load(name(), path, label="at")
    figures = dag.relabel(seed=0).stats()
    assert (figures["parsimony_min"], figures["parsimony_max"], figures["histories"]) == (1, 4, 2)
    with pytest.raises(HdagError, match="needs sequences, but this DAG has the trait 'at'"):
        dag.search(rounds=1)


def test_place_reports_its_places_and_drops_input_counts(cli, db, name, tmp_path):
    path = tmp_path / "tree.nwk"
    path.write_text("[&R] ((a,b),(c,d),e);")
    old = {"a": "CAAA", "b": "CAAA", "c": "ACAA", "d": "ACAA", "e": "AAAA"}
    source, into = db.load(name(), path, alignment=oracle.fasta(tmp_path / "old.fa", old)), name()
    new = oracle.fasta(tmp_path / "new.fa", {"x": "CCAA"})
    (row,) = cli("place", source.name, "--alignment", new, "--into", into, "--json").json
    assert (row["sample"], row["parsimony"]) == ("x", 1)
    assert sorted(place["mutations"] for place in row["places"]) == [["A1C"], ["A2C"]]
    assert set(map(oracle.topology, oracle.histories(db[into]._graph()))) == {
        (("a", "b", "x"), ("c", "d"), "e"),
        (("a", "b"), ("c", "d", "x"), "e"),
    }
    assert (source._graph().inputs.trees, db[into]._graph().inputs.trees) == (1, 0)
    assert "A1C" in cli("place", source.name, "--alignment", new).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["search"], "has no labels"),
        (["search", "--seconds", "0"], "seconds above 0"),
        (["search", "--seconds", "nan"], "seconds above 0"),
        (["search", "--rounds", "-1"], "rounds above 0"),
        (["relabel"], "no labels"),
        (["relabel", "-n", "0"], "above 0"),
        (["place", "--alignment", "new.fa"], "has no labels"),
    ],
)
def test_refusals_leave_nothing_behind(cli, db, name, tmp_path, arguments, message):
    (tmp_path / "tree.nwk").write_text("((a,b),c);")
    dag, into = db.load(name(), tmp_path / "tree.nwk"), name()
    outcome = cli(*arguments, dag.name, "--into", into)
    assert outcome.code == 2 and message in outcome.err and into not in db


def test_unequal_leaves_are_refused(db, name):
    sequences = oracle.random_sequences(8, 4)
    dag = db._create(name(), oracle.graph_of([("s0", "s1", "s2"), ("s0", "s1", "s3")], sequences))
    with pytest.raises(HdagError, match="same leaves"):
        dag.search(rounds=1)
