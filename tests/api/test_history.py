from dataclasses import replace

import pytest

from hdag_graphdb.api.history import History
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree
from tests.formats.made import DNA, read

TREE = Tree([-1, 0, 0, 2, 2], [None, "a", None, "b_1", "c"], states=["A1C", "A1N", "", "C2T", ""])


def only(graph):
    return History._of(graph, graph.pick(min))


def test_newick_has_mutations_and_counts_them_as_lengths():
    history = History(TREE, DNA)
    assert history.newick() == (
        """(a[&ambiguous="C1N"]:0,('b_1'[&mutations="C2T"]:1,c:0)node2[&mutations="C1A"]:1)"""
        """node1[&mutations="A1C"];"""
    )
    assert history.newick(annotations=False) == "(a:0,(b_1:1,c:0):1);"
    assert repr(history) == "<History of 3 leaves, parsimony 2>"
    assert History(TREE, replace(DNA, root_mutations=True)).parsimony == 3


def test_a_summary_tree_has_support_and_no_parsimony():
    history = History(replace(TREE, states=None, support=[1, 1, 0.75, 1, 1]), DNA)
    assert history.newick() == "(a,('b_1',c)0.75[&support=0.75])1[&support=1];"
    assert history.parsimony is None


def test_support_is_not_rounded_up_to_certainty():
    history = History(replace(TREE, states=None, support=[1, 1, 0.9999996, 1, 1]), DNA)
    assert history.newick(annotations=False) == "(a,(b_1,c)0.999999)1;"


def test_lengths_are_the_means_of_the_inputs(tmp_path):
    (tmp_path / "in.nwk").write_text("(a:1,b:0.25);(a:2,b);")
    assert only(read([tmp_path / "in.nwk"])).newick() in ("(a:1.5,b:0.25);", "(b:0.25,a:1.5);")


def test_a_leaf_of_several_samples_becomes_a_definite_node_above_them():
    labelling = replace(DNA, leaves="sequence")
    draft = Draft(labelling, ["", "", "A1N,C2R"], [[], ["a"], ["b", "c"]], [(-1, 0), (0, 1), (0, 2)])
    history = only(assemble(draft))
    assert sorted(history.leaves) == ["a", "b", "c"]
    assert (
        '(b[&ambiguous="A1N,A2R"]:0,c[&ambiguous="A1N,A2R"]:0)node2[&mutations="C2A"]:1' in history.newick()
    )
    assert sorted(leaf.name for leaf in history.to_biophylo().get_terminals()) == ["a", "b", "c"]


def test_equality_is_of_clades_and_labels():
    history = History(TREE, DNA)
    reordered = only(assemble(Draft.of_tree(TREE, DNA)))
    relabelled = History(replace(TREE, states=["", *TREE.states[1:]]), DNA)
    regrouped = History(replace(TREE, names=[None, "c", None, "b_1", "a"]), DNA)
    assert history == reordered
    assert len({history, reordered, relabelled, regrouped}) == 3


def test_write_goes_by_extension_and_keeps_files(tmp_path):
    history = History(replace(TREE, states=None), Labelling())
    history.write(tmp_path / "out.nex")
    assert (tmp_path / "out.nex").read_text().startswith("#NEXUS")
    with pytest.raises(HdagError, match="already exists"):
        history.write(tmp_path / "out.nex")
    history.write(tmp_path / "out.nex", "plain", overwrite=True)
    assert (tmp_path / "out.nex").read_text() == "(a,(b_1,c));\n"
