"""The answers as a user asks for them: from files, in Python and on the command line."""

import io
from itertools import islice

import pandas as pd
import pytest
from Bio import Phylo

from hdag_graphdb import HdagError, HdagWarning
from hdag_graphdb.model.counts import decimal
from tests.analysis.ensembles import ladder, star
from tests.support import histories as h

TREES = """\
[&R] (((A:1,B:1):2,C:1):1,((D:1,E:1):1,F:1):1);
[&R] (((A:3,B:1):4,C:1):1,((D:1,E:1):1,F:1):1);
[&R] (((A:2,B:1):3,C:1):1,((D:1,F:1):1,E:1):1);
[&R] (((A:2,C:1):1,B:1):1,((D:1,E:1):1,F:1):1);
"""
FIRST = "(((A,B),C),((D,E),F));"


@pytest.fixture
def write(tmp_path):
    def write(text, file="mine.nwk"):
        (tmp_path / file).write_text(text)
        return tmp_path / file

    return write


@pytest.fixture
def dag(db, name, write):
    """Two independent choices, so four histories, of which the inputs have three."""
    return db.load(name(), write(TREES, "trees.nwk"))


def annotations(history):
    """Each clade, as its names run together, with its support and length."""
    tree = Phylo.read(io.StringIO(history.newick(annotations=False)), "newick")
    return {
        "".join(sorted(leaf.name for leaf in node.get_terminals())): (node.confidence, node.branch_length)
        for node in tree.find_clades()
    }


def test_the_two_shares_are_kept_apart(dag, cli):
    table = pd.DataFrame(dag.support()).set_index("name")
    assert table.loc["A, B", ["size", "histories", "support", "input_support"]].tolist() == [2, 2, 0.5, 0.75]
    rows = cli("support", dag.name, "--json", "--samples").json
    assert len(rows) == 7 and rows[0]["histories"] == "4" and rows[0]["samples"] == list("ABCDEF")
    assert "A, B, C +3" in cli("support", dag.name).out


def test_support_in_the_graph_is_current_or_absent(dag):
    def stored():
        text = """MATCH ()-[e:CHILD]->(n:Node {dag: $dag}) WHERE n.size = 2
            RETURN n.support, n.clade_support, e.support, n.input_support, n.clade_input_support,
                e.input_support ORDER BY n.inputs"""
        return [tuple(record) for record in dag._transact(lambda work: work.query(text))]

    dag.support()
    assert stored() == [(0.5,) * 3 + (share,) * 3 for share in (0.25, 0.25, 0.75, 0.75)]
    dag.keep(having=["A", "B"])
    assert stored() == [(None,) * 6] * 3
    dag.support()
    assert (1.0,) * 3 + (0.75,) * 3 in stored()


def test_a_very_large_dag_stores_its_support_only_for_a_query(dag, monkeypatch, caplog):
    def stored():
        return dag._transact(lambda work: work.head.derived)

    monkeypatch.setattr("hdag_graphdb.analysis.derived.MOST_UNASKED", 10)
    assert len(dag.support()) == 7 and not stored() and "too large" in caplog.text
    assert len(dag.query("doubtful-clades")) == 4 and stored()


def test_what_is_lost_of_the_inputs_is_said(dag):
    dag.keep(lacking=["A", "C"])
    assert [row["input_support"] for row in dag.placements("C")] == [None]
    with pytest.warns(HdagWarning, match="Not every input tree"):
        dag.consensus(inputs=True)


def test_summary_trees_carry_support_and_mean_lengths(dag, cli, caplog):
    assert annotations(dag.consensus()).keys() == {*"ABCDEF", "ABC", "DEF", "ABCDEF"}
    for tree in dag.consensus(inputs=True), dag.best(inputs=True), dag.best("splits", inputs=True):
        found = annotations(tree)
        assert (found["AB"], found["DE"], found["A"]) == ((0.75, 3), (0.75, 1), (None, 2))
    assert "AB" not in annotations(dag.consensus(0.8, inputs=True))
    printed = cli("best", dag.name, "--method", "median")
    assert printed.out == dag.best("median").newick() + "\n" and "add --inputs" in printed.err + caplog.text
    assert cli("consensus", dag.name, "--inputs").out == dag.consensus(inputs=True).newick() + "\n"


def test_a_users_tree_is_annotated(dag, cli, write):
    path = write("(((A:9,B:9):7,C:9):9,((E:9,F:9):8,D:9):9);")
    found = annotations(dag.support(tree=path, inputs=True))
    assert (found["AB"], found["EF"], found["DEF"]) == ((0.75, 7), (0, 8), (1, 9))
    assert ")0.5:7" in cli("support", dag.name, "--tree", path, "--format", "plain").out
    with pytest.warns(HdagWarning, match="lacks the sample 'F'"):
        dag.support(tree="(((A,B),C),(D,E));")


def test_a_three_way_root_stays_where_it_is_for_a_rooted_dag(dag):
    with pytest.warns(HdagWarning, match="looks unrooted"):
        assert annotations(dag.support(tree="((A:1,B:1):1,C:1,((D:1,E:1):1,F:1):1);"))["AB"] == (0.5, 1)


def test_a_tree_is_rooted_at_the_dags_outgroup(db, name, write):
    dag = db.load(name(), write(TREES), outgroup="F")
    assert FIRST in dag and "(A,B,(C,(F,(D,E))));" in dag and "(A,B,(D,(F,(C,E))));" not in dag
    assert "((A,B),C);" not in dag


def test_distances(db, name, dag, cli, write):
    assert cli("distance", dag.name, "--json").json == {"mean_rf": 2, "diameter_min": 4, "diameter_max": 4}
    assert dag.distance(FIRST) == {"mean_rf": 2, "min_rf": 0, "max_rf": 4}
    other = db.load(name(), write("(((A,B),C),((E,F),D));"))
    assert cli("distance", dag.name, other.name, "--json").json == {"mean_rf": 3}
    assert cli("histogram", dag.name, "--weight", f"rf:{write(FIRST)}", "--json").json == {
        "0": "1",
        "2": "2",
        "4": "1",
    }


def test_indexing_iteration_and_cover(db, name, dag, cli):
    histories = list(dag)
    assert len(set(histories)) == dag.count() == 4
    assert [dag[0], dag[-1]] == histories[::3]
    with pytest.raises(IndexError):
        dag[4]
    assert len(dag.cover()) == len(cli("cover", dag.name).out.splitlines()) == 2
    assert db.load(name(), dag.cover()) == dag
    assert cli("topologies", dag.name, "--json").json == {"topologies": "4", "exact": True}


def test_draws_repeat_under_a_seed(dag, name, cli):
    draws = dag.sample(40, seed=1)
    assert draws == dag.copy(name()).sample(40, seed=1) != dag.sample(40, seed=2)
    assert set(draws) == set(dag)
    assert cli("sample", dag.name, "-n", 40, "--seed", 1).out.splitlines() == [d.newick() for d in draws]
    assert all("AC" in annotations(draw) for draw in dag.sample(20, seed=1, through=["A", "C"], inputs=True))
    cold = dag.sample(20, seed=1, temperature=0.01, weight="-log_input_support")
    assert set(cold) == {dag.best(inputs=True)}


def test_placements(dag, cli):
    rows = cli("placements", dag.name, "C", "--json").json
    assert {row["beside"]: row["input_support"] for row in rows} == {"A, B": 0.75, "A": 0.25}
    assert cli("unstable", dag.name, "--json").json[0] == {
        "sample": "A",
        "placements": 2,
        "support": 0.5,
        "entropy": 1,
    }


def test_membership_by_topology(dag):
    assert "(((A,C),B),((D,F),E));" in dag and Phylo.read(io.StringIO(FIRST), "newick") in dag
    for tree in "((A,B,C),((D,E),F));", "((A,B),C);", "(((A,B),C),((D,E),G));", "(((B,C),A),((D,E),F));":
        assert tree not in dag


def test_membership_with_labels(db, name, tmp_path, write):
    ensemble = h.random_ensemble(3)
    dag = h.load(db, name(), ensemble, tmp_path)
    first = ensemble[0]
    assert all(history in dag and history.newick() in dag for history in islice(dag, 5))
    assert h.newick(first) in dag and h.newick(("TT", first[1])) not in dag
    assert dag[0].newick(annotations=False) in dag
    other_leaves = h.newick(first).replace("a[&&NHX:sequence=", "a[&&NHX:sequence=TT,was=")
    assert write(other_leaves.replace(",was", ":was")) not in dag


def test_leaves_that_stand_for_several_samples(db, name, tmp_path):
    twins = ("AA", frozenset([("AA", "a1"), ("AA", "a2")]))
    tree = ("CC", frozenset([("AC", frozenset([twins, ("AC", "b")])), ("CC", "c")]))
    dag = h.load(db, name(), [tree], tmp_path, leaves="sequence")
    assert sorted(dag.consensus().leaves) == dag.support(samples=True)[0]["samples"] == ["a1", "a2", "b", "c"]
    assert "(((a1,a2),b),c);" in dag and "((a2,b),c);" in dag and "((a2,c),b);" not in dag
    assert dag.distance("((a1,a2,b),c);")["mean_rf"] == 0
    assert dag.placements("a2")[0]["beside"] == "b"


def test_a_traits_changes(db, name, write):
    text = "((A[&at=Rome],B[&at=Oslo])[&at={}],C[&at=Rome])[&at=Rome];\n"
    dag = db.load(name(), write(text.format("Rome") + text.format("Lima")), label="at")
    assert dag.histogram() == dag.histogram(inputs=True) == {1: 1, 3: 1}
    assert dag.histogram({("Rome", "Oslo"): 7.5}) == {3: 1, 7.5: 1}
    assert {row["mutation"] for row in dag.support("mutations")} >= {"Rome>Oslo", "Lima>Rome"}
    assert text.format("Lima") in dag and text.format("Oslo") not in dag


def test_the_reshaping_commands(dag, name, cli, write):
    a, b = name(), name()
    clade = write("A\nB\n", "clade.txt")
    assert cli("keep", dag.name, "--having", f"@{clade}", "--into", a, "--json").json["histories"] == "2"
    assert cli("keep", dag.name, "--lacking", "D,E", "--into", b, "--json").json["histories"] == "2"
    assert cli("intersect", a, b, "--into", name(), "--json").json["histories"] == "1"
    assert cli("merge", a, b, "--json").json["histories"] == "4"
    trim = ["trim", a, "--weight", "nodes", "--weight=-log_input_support", "--json"]
    assert cli(*trim).json["histories"] == "1"
    assert cli("collapse", a, "--where", "child.size = 2", "--json").json["nodes"] == 9
    assert cli("unlabel", a, "--json").json["nodes"] == 9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["histogram"], "has no labels"),
        (["histogram", "--inputs", "--weight", "nodes"], "only the parsimony"),
        (["support", "--of", "mutations"], "has no labels"),
        (["support", "--inputs"], "goes with --tree"),
        (["support", "--tree", "no-such-file.nwk"], "no such file"),
        (["support", "--tree", "((A,B),Cc);"], "no sample 'Cc'"),
        (["consensus", "--threshold", "0.3"], "from 0.5 to 1"),
        (["placements", "AA"], "Did you mean 'A'?"),
        (["sample", "--through", "A,D"], "No history"),
        (["sample", "--weight", "nodes"], "--temperature"),
        (["sample", "--temperature", "0"], "above 0"),
        (["trim", "--weight", "nodes", "--weight", "nodes", "--within", "1"], "one number"),
        (["trim", "--weight", "nodes", "--within", "some"], "not a number"),
        (["keep"], "--having or --lacking"),
    ],
)
def test_a_users_error_is_one_line(dag, cli, arguments, message):
    outcome = cli(arguments[0], dag.name, *arguments[1:])
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1) and message in outcome.err


def test_a_file_of_several_trees_is_no_tree(dag, write):
    with pytest.raises(HdagError, match="exactly one tree"):
        dag.distance(write(TREES))


def test_a_deep_ladder_goes_through_every_answer(db, name):
    dag = db._create(name(), ladder(10_000, labels=2, every=100))
    assert dag.count() == sum(dag.histogram().values()) == 2**99
    assert dag.topologies() == {"topologies": 1, "exact": True}
    assert {(row["support"], row["input_support"]) for row in dag.support()} == {(1, None)}
    assert len(dag.unstable()) == 99 and len(dag.placements("s100")) == len(dag.cover()) == 2
    assert dag.distance()["mean_rf"] == dag.distance(dag.consensus())["max_rf"] == 0
    assert dag.best().parsimony == 0
    assert dag[2**98] in dag and dag.sample(through=["s0", "s1"], temperature=1)[0].newick(False) in dag


def test_a_count_of_thousands_of_digits():
    from hdag_graphdb.analysis import sampling, tables
    from hdag_graphdb.analysis.support import Support

    graph = star(15_000)
    support = Support(graph)
    assert len(decimal(support.total)) == 4516
    assert {(row["histories"], row["support"]) for row in tables.clade_rows(support)} == {(2**15_000, 1)}
    last = sampling.Numbering(graph).pick(support.total - 1)
    assert last == graph.pick(max)
