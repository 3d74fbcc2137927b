"""networkx, Bio.Phylo, pandas, py2neo and notebooks."""

import io
import subprocess
import sys
from xml.etree import ElementTree

import networkx
import pandas
import pytest
from Bio import Phylo

from hdag_graphdb import HdagError
from tests.support import histories as h


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_networkx_has_the_nodes_edges_and_support(outbreak):
    network = outbreak.to_networkx()
    assert (len(network), network.number_of_edges()) == (59 + 1, 103)
    assert networkx.get_node_attributes(network, "support") == {
        row["node"]: row["support"] for row in outbreak.support("nodes")
    }
    assert sum(e["weight"] * e["support"] for *_, e in network.edges(data=True)) == pytest.approx(52)


@pytest.mark.parametrize("fixture", ["outbreak", "places", "bare", "hostile"])
def test_networkx_and_back(db, name, request, fixture):
    dag = request.getfixturevalue(fixture)
    assert h.stored(db.load(name(), dag.to_networkx())) == h.stored(dag)


def test_removing_a_node_in_networkx_removes_its_histories(db, name, outbreak, histories):
    pair = {"Pune-1", "Pune-6"}
    network = outbreak.to_networkx()
    rows = outbreak.support("nodes", samples=True)
    network.remove_nodes_from(row["node"] for row in rows if set(row["samples"]) == pair)
    left = [tree for tree in histories if all(h.clade(child) != pair for _, child in h.branches(tree))]
    assert len(left) == 16
    assert h.stored(db.load(name(), network)) == h.dag_of(left)


def test_any_directed_tree_loads_as_a_topology(db, name):
    dag = db.load(name(), networkx.DiGraph([(0, 1), (0, "c"), (1, "a"), (1, "b")]))
    assert dag.count() == 1 and "((a,b),c);" in dag


def test_a_wrong_graph_is_refused(db, name, outbreak):
    unlabelled, cut = outbreak.to_networkx(), outbreak.to_networkx()
    del unlabelled.nodes[next(unlabelled.successors("UA"))]["mutations"]
    cut.remove_node(next(key for key, sample in cut.nodes(data="name") if sample == "Oslo-1"))
    for network, cause in (
        (networkx.DiGraph([(0, 1), (1, 0)]), "no cycle"),
        (networkx.Graph([(0, 1)]), "directed"),
        (unlabelled, "missing or wrong: 'mutations'"),
        (cut, "No whole history"),
    ):
        with pytest.raises(HdagError, match=cause):
            db.load(name(), network)


def test_biophylo(outbreak, places):
    best = outbreak.best()
    tree = best.to_biophylo()
    assert [leaf.name for leaf in tree.get_terminals()] == best.leaves
    below = [clade for clade in tree.find_clades() if clade is not tree.root]
    assert sum(len(clade.mutations) for clade in below) == tree.total_branch_length() == 52
    support = {frozenset(row["samples"]): row["support"] for row in outbreak.support(samples=True)}
    for clade in tree.get_nonterminals():
        assert clade.confidence == support[frozenset(leaf.name for leaf in clade.get_terminals())]
    Phylo.write(tree, written := io.StringIO(), "newick")
    assert written.getvalue() in outbreak
    traits = {leaf.name: leaf.trait for leaf in places[0].to_biophylo().get_terminals()}
    assert traits == {"a": "Oslo", "b": "Lima", "c": "Lima"}


def test_tables_go_into_pandas(outbreak):
    clades = pandas.DataFrame(outbreak.support())
    doubtful = pandas.DataFrame(outbreak.query("doubtful-clades"))
    joined = clades.merge(doubtful, on="clade")
    assert (len(clades), len(joined)) == (23, 9)
    assert joined.support_x.dtype == float and (joined.support_x == joined.support_y).all()
    assert pandas.DataFrame(outbreak.unstable())["sample"].tolist() == ["Pune-4", "Oslo-3"]


def test_py2neo(outbreak):
    subgraph = outbreak.to_py2neo()
    assert (len(subgraph.nodes), len(subgraph.relationships)) == (59 + 1, 103)
    assert (set(subgraph.labels()), set(subgraph.types())) == ({"Dag", "Node", "Leaf"}, {"CHILD"})
    assert {node["name"] for node in subgraph.nodes if node.has_label("Leaf")} == set(outbreak[0].leaves)


def test_py2neo_names_its_extra(outbreak, monkeypatch):
    monkeypatch.setitem(sys.modules, "py2neo", None)
    with pytest.raises(HdagError, match=r"hdag-graphdb\[py2neo\]"):
        outbreak.to_py2neo()


def test_a_history_shows_its_samples_mutations_and_support(outbreak):
    assert {*outbreak[0].leaves, "T19C"} <= {w for t in texts(outbreak[0]._repr_svg_()) for w in t.split()}
    assert {"60%", "93%"} <= set(texts(outbreak.consensus()._repr_svg_()))


def test_a_dag_shows_its_nodes_and_says_if_there_are_more(outbreak, places):
    small = texts(places._repr_svg_())
    assert (small.count("50%"), small.count("100%"), small.count("Oslo")) == (2, 1, 1)
    assert small[-1].endswith("leaves 3, histories 2.")
    assert texts(outbreak._repr_svg_())[-1].endswith("of 35 inner nodes.")


def test_heavy_libraries_load_only_when_used(outbreak):
    # pandas and numpy are left out: the Neo4j driver imports them if they are installed.
    program = """
import sys, hdag_graphdb as hdag
heavy = {"Bio", "jinja2", "matplotlib", "networkx", "numba", "py2neo"}
print("neo4j" in sys.modules)
dag = hdag.connect()[sys.argv[1]]
dag.query("roots"), dag._repr_svg_(), dag.best()._repr_svg_()
print(*heavy & sys.modules.keys(), end=".")
dag.to_networkx()
print(*heavy & sys.modules.keys())
"""
    done = subprocess.run([sys.executable, "-c", program, outbreak.name], capture_output=True, text=True)
    assert done.stdout.split() == ["False", ".networkx"], done.stderr
