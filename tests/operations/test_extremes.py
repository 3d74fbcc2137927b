"""Shapes that would explode or recurse, and the statements run as a user would paste them."""

import itertools
from pathlib import Path

import pytest

from hdag_graphdb import HdagError
from hdag_graphdb.store.statements import statement
from tests.support import histories as h

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "outbreak.nhx"


def cherries(count):
    """Two histories whose DAG can collapse, or not, each cherry under the root: 2 ** count forms."""
    leaves = [frozenset([("AA", f"a{i}"), ("CC", f"b{i}")]) for i in range(count)]
    return [("AA", frozenset((label, pair) for pair in leaves)) for label in ("AA", "AC")]


@pytest.mark.portable
def test_an_exploding_collapse_is_refused_with_its_size(db, name):
    dag = db._create(name(), h.graph_of(cherries(80)))
    with pytest.raises(HdagError, match=r"at least 9\.67e25 edges, over the limit of 2,000,000.*--limit"):
        dag.collapse()
    assert h.stored(dag) == h.dag_of(cherries(80))


def test_the_limit_on_collapse_can_be_raised(db, name):
    dag, into = db._create(name(), h.graph_of(cherries(6))), name()
    with pytest.raises(HdagError, match="over the limit"):
        dag.collapse(limit=100, into=into)
    assert into not in db
    assert h.stored(dag.collapse(limit=1000)) == h.collapsed(h.dag_of(cherries(6)))


def test_a_collapse_whose_forms_multiply_across_an_edge_is_refused(db, name):
    """Forty parents, each above a node with 64 forms."""
    labels = ["".join(letters) for letters in itertools.product("CGT", repeat=4)][:40]

    def widen(history):
        return history[0] * 2, history[1] if h.is_leaf(history) else frozenset(map(widen, history[1]))

    histories = [(x, frozenset([widen(below), ("AAAA", "z")])) for x in labels for below in cherries(6)]
    dag = db._create(name(), h.graph_of(histories, "AAAA"))
    with pytest.raises(HdagError, match="would add up to 3,"):
        dag.collapse(limit=1000)
    assert h.stored(dag) == h.dag_of(histories)


def test_a_large_completion_is_refused_with_its_size(cli, name):
    stored = name()
    before = cli("load", stored, EXAMPLE, "--json").json
    missing = cli("complete", stored, "--into", name(), "--json").json["edges"] - before["edges"]
    refused = cli("complete", stored, "--limit", missing - 1)
    assert refused.code == 2 and f"would add {missing} edges" in refused.err and "--limit" in refused.err
    assert cli("stats", stored, "--json").json == before
    assert cli("complete", stored, "--limit", missing).code == 0


def test_a_ladder_of_10000_leaves_goes_through_every_operation(db, name, tmp_path):
    def ladder(top):
        text = "(" * 9999 + "s0[&&NHX:sequence=C]"
        steps = (
            f",s{i}[&&NHX:sequence=A])[&&NHX:sequence={'A' if i < 9999 else top}]" for i in range(1, 10000)
        )
        return text + "".join(steps) + ";\n"

    (tmp_path / "ladder.nhx").write_text(ladder("A") + ladder("G"))
    dag = db.load(name(), tmp_path / "ladder.nhx").complete(into=name())
    assert dag.count() == 2
    assert dag.trim().stats()["nodes"] == 19999
    assert dag.collapse().stats()["nodes"] == 10001
    assert dag.check() == []


@pytest.mark.portable
def test_new_edges_get_the_mutations_that_loading_would_give(db, name, tmp_path):
    """Ambiguous and morphological states, and the root's own mutations; `check` works each edge out again."""
    (tmp_path / "trees.nwk").write_text("(((a,b),c),(d,e));\n((a,(b,c)),(d,e));\n(((a,c),b),d,e);\n")
    rows = {
        "dna": ["ACNTA", "ARGTC", "CCG-C", "TCATA", "TTANG"],
        "morphology": ["01?20", "11021", "10121", "2210?", "00100"],
    }
    for kind, sequences in rows.items():
        alignment = tmp_path / f"{kind}.fasta"
        alignment.write_text("".join(f">{n}\n{s}\n" for n, s in zip("abcde", sequences, strict=True)))
        options = {"alignment": alignment, "resolve": "all"}
        if kind == "dna":
            (tmp_path / "reference.txt").write_text("GGGGG\n")
            options |= {"reference": tmp_path / "reference.txt", "root_mutations": True}
        dag = db.load(name(), tmp_path / "trees.nwk", **options)
        before = dag.stats()["edges"]
        assert dag.complete().stats()["edges"] > before
        assert dag.check() == []
        assert dag.collapse().check() == []


@pytest.mark.portable
def test_the_statements_run_one_by_one_as_in_browser(db, name):
    by_hand, expected = db.load(name(), EXAMPLE), db.analyze(EXAMPLE, name=name())
    parameters = {"dag": by_hand.name, "limit": 10_000, "within": 0, "tolerance": 0, "edges": False}
    trim = "trim/1_best trim/3_tidy sweep"
    collapse = (
        "collapse/1_mark collapse/2_forms collapse/3_nodes collapse/4_edges collapse/5_tidy sweep weigh"
    )
    for step in f"complete weigh {trim} {collapse}".split():
        db._store.driver.execute_query(statement(f"operations/{step}"), parameters)
    assert by_hand.stats() == expected["collapsed"]
    assert h.stored(by_hand) == h.stored(db[expected["name"]])


@pytest.mark.portable
def test_operations_leave_no_working_values(db, name):
    dag = db.load(name(), EXAMPLE)
    survey = """
        MATCH (n) WHERE n.dag = $dag OR n.name = $dag MATCH (n)-[e]-(m)
        UNWIND keys(n) + [key IN keys(e) | 'edge ' + key] + labels(m) + type(e) AS word RETURN DISTINCT word
    """
    before = set(db._store.driver.execute_query(survey, dag=dag.name).records)
    dag.complete().trim(within=1).trim(weight="nodes").collapse().stats()
    assert set(db._store.driver.execute_query(survey, dag=dag.name).records) == before


@pytest.mark.portable
def test_collapse_lists_no_paths(db):
    plan = db._store.driver.execute_query("EXPLAIN " + statement("operations/collapse/3_nodes"), dag="x")
    assert "Pruning" in plan.summary.plan["args"]["string-representation"]
