"""The stored graph: its constraint, its check, its neighbours and its format."""

import json
from pathlib import Path

import pytest
from neo4j.exceptions import ConstraintError

from hdag_graphdb import HdagError
from hdag_graphdb.model.counts import decimal
from hdag_graphdb.store.head import FORMAT, Head
from tests.support import histories as h
from tests.support.foreign import untouched_on

pytestmark = pytest.mark.portable

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "outbreak.nhx"
STORES = Path(__file__).parent / "stores"

INNER = "MATCH (n:Node {dag: $dag}) WHERE n.size = 3 WITH n LIMIT 1 "
EDGE = "MATCH (p:Node {dag: $dag})-[e]->(n:Leaf) WITH p, e, n LIMIT 1 "


def edit(dag, cypher):
    return dag._db._store.driver.execute_query(cypher, dag=dag.name).records


def test_a_node_is_unique(db, name):
    with pytest.raises(ConstraintError):
        edit(db.load(name(), EXAMPLE), INNER + "CREATE (twin:Node) SET twin = properties(n)")


@pytest.mark.parametrize(
    ("cypher", "problem"),
    [
        (EDGE + "DELETE e", "has no edge"),
        (INNER + "MATCH ()-[e]->(n) DELETE e", "does not reach"),
        (EDGE + "CREATE (p)-[twin:CHILD]->(n) SET twin = properties(e)", "repeated"),
        (EDGE + "CREATE (n)-[back:CHILD]->(p) SET back = properties(e)", "not smaller"),
        (INNER + "SET n.clades = n.clades[1..]", "not in its parent's subpartition"),
        (INNER + "REMOVE n.clade", "lacks a property"),
        (INNER + "SET n.subpartition = [1, 2]", "digests"),
        (INNER + "SET n.mutations = 'nonsense'", "malformed"),
        (EDGE + "SET e.weight = e.weight + 1", "weight"),
        ("MATCH (:Dag {name: $dag})-[e]->() DELETE e", "universal ancestor has no edge"),
    ],
)
def test_check_names_what_an_edit_broke(cypher, problem, db, cli, name):
    dag = db.load(name(), EXAMPLE)
    edit(dag, cypher)
    outcome = cli("check", dag.name)
    assert outcome.code == 1 and problem in outcome.out


def test_kept_figures_and_support_never_outlive_a_change(db, name):
    supported = "MATCH (n:Node {dag: $dag})<-[e]-() RETURN count(n.support) + count(e.support)"
    dag = db.load(name(), EXAMPLE)
    dag.support()
    assert edit(dag, supported)[0][0] > 0
    before = dag.trim().count()
    assert edit(dag, supported)[0][0] == 0
    choice = (
        "MATCH (p:Node {dag: $dag})-[e]->(a), (p)-->(b) WHERE a.clade = b.clade AND COUNT { ()-->(a) } > 1 "
    )
    edit(dag, choice + "WITH e LIMIT 1 DELETE e")
    assert dag.stats()["histories"] < before


def test_other_peoples_nodes_stay_untouched(db, name):
    shared = name()
    with untouched_on(db._store.driver, shared):
        assert shared not in db
        expected = db.analyze(EXAMPLE, name=name())["collapsed"]
        assert db.analyze(EXAMPLE, name=shared)["collapsed"] == expected
        dag = db[shared]
        dag.support()
        assert dag.copy(name()).stats() == expected
        assert dag.check() == []
        db.analyze(EXAMPLE, name=shared, replace=True)
        dag.drop()


def test_a_newer_format_is_refused_by_name(db, cli, name):
    dag = db.load(name(), EXAMPLE)
    edit(dag, f"MATCH (d:Dag {{name: $dag}}) SET d.format = {FORMAT + 1}")
    try:
        for command in (["stats"], ["trim"], ["drop"]):
            outcome = cli(*command, dag.name)
            assert outcome.code == 2 and f"{dag.name!r} has format {FORMAT + 1}" in outcome.err
        with pytest.raises(HdagError, match="Upgrade"):
            db.load(dag.name, EXAMPLE)
        assert dag.name in cli("list").out
    finally:
        edit(dag, f"MATCH (d:Dag {{name: $dag}}) SET d.format = {FORMAT}")


def test_every_format_has_a_committed_store():
    assert {path.name.split("-")[1] for path in STORES.glob("*.cypher")} == {
        str(n + 1) for n in range(FORMAT)
    }


@pytest.mark.filterwarnings("ignore:Loaded before")
@pytest.mark.parametrize("path", sorted(STORES.glob("*.cypher")), ids=lambda path: path.stem)
def test_a_store_of_each_format_opens_whole(path, db, name):
    expected = json.loads(path.with_suffix(".json").read_text())
    stored = name()
    db._store.driver.execute_query(path.read_text(), dag=stored)
    dag = db[stored]
    assert dag.check() == []
    assert dag.stats() == expected["stats"]
    assert sorted(history.newick() for history in dag) == expected["histories"]
    assert [row["input_support"] for row in dag.support()] == expected["input_support"]
    again = db.load(stored, STORES / "trees.nwk")
    assert (again.stats(), again._graph().inputs.trees) == (expected["stats"], 6)


def test_counts_of_any_length_are_kept(db, name):
    head = db._create(name(), h.graph_of(h.random_ensemble(1)))._transact(lambda work: work.head)
    head.stats = {"histories": 7**9000}
    properties = {key: value for key, value in head.properties().items() if value is not None}
    assert Head.read(properties | {"format": FORMAT}) == head
    assert len(decimal(7**9000)) == 7606
