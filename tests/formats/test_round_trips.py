"""What we write, we read back."""

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, settings

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.formats.backup import read_backup
from hdag_graphdb.formats.writers import DAG_FORMATS, TREE_FORMATS
from hdag_graphdb.model.restate import restate, unlabelled
from tests.formats.made import LABELLINGS, export, graphs, ladder, made, read, shape

pytestmark = pytest.mark.filterwarnings("ignore::hdag_graphdb.errors.HdagWarning")
quick = settings(max_examples=20, deadline=None, derandomize=True, database=None)

HELD = [
    *((format, kind) for format in ("newick", "nhx", "nexus", "backup") for kind in LABELLINGS),
    *(("auspice", kind) for kind in ("dna", "ambiguous", "trait", "none")),
    ("mat", "dna"),
    ("larch", "dna"),
]


def again(graph, format, folder=None, **options):
    """The graph, written and read. A format with no room for the reference is given it."""
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        files = export(graph, Path(scratch, "out"), format)
        if graph.labelling.whole_reference and format in ("newick", "nhx", "mat"):
            options["reference"] = Path(scratch, "reference.fasta")
            options["reference"].write_text(f">ref\n{graph.labelling.reference}\n")
        if graph.labelling.kind == "trait" and format != "backup":
            options["label"] = graph.labelling.attribute
        return read(files, **options)


def by_sequence(graph):
    labelling = replace(graph.labelling, leaves="sequence")
    return restate(graph, labelling, [node.state for node in graph.nodes])


@pytest.mark.parametrize(("format", "kind"), HELD)
def test_the_same_dag_comes_back(format, kind):
    @quick
    @given(graphs(kind))
    def check(graph):
        assert shape(again(graph, format)) == shape(graph)

    check()


@pytest.mark.parametrize("format", ["newick", "nhx", "nexus", "mat", "auspice", "larch", "backup"])
def test_a_lone_leaf_comes_back(format):
    graph = made("dna", ["only one"], seed=1)
    assert graph.nodes[0].state
    assert shape(again(graph, format)) == shape(graph)


@quick
@given(graphs("none"))
def test_plain_newick_keeps_the_topologies(graph):
    assume(all(len(clades) != 3 for clades in graph.choices))
    assert shape(again(graph, "plain")) == shape(graph)


@quick
@given(graphs("ambiguous"))
def test_historydag_json_keeps_all_but_the_names(graph):
    assume(len({leaf.state for leaf in graph.leaves}) == len(graph.leaves))
    assert shape(again(graph, "historydag")) == shape(by_sequence(graph))


@quick
@given(graphs("ambiguous"))
def test_larch_keeps_the_parsimony_of_ambiguous_leaves(graph):
    back = again(graph, "larch")
    assert stats(back) == stats(graph)
    assert sorted(edge.weight for edge in back.edges) == sorted(edge.weight for edge in graph.edges)


@quick
@given(graphs("ambiguous", trees=1))
def test_a_mat_keeps_the_parsimony_of_ambiguous_leaves(graph):
    assert stats(again(graph, "mat")) == stats(graph)


@pytest.mark.parametrize("kind", ["dna", "ambiguous", "protein"])
def test_ancestral_fasta_labels_the_tree_again(kind, tmp_path):
    graph = made(kind, "abcdefg", trees=1)
    (fasta,) = export(graph, tmp_path / "out.fasta", "fasta")
    (tree,) = export(graph, tmp_path / "out.nwk", "newick")
    tree.write_text(re.sub(r"\[.*?\]", "", tree.read_text()))
    assert shape(read([tree], alignment=fasta)) == shape(graph)


def test_newick_needs_no_reference_for_the_same_histories(tmp_path):
    graph = made("ambiguous")
    back = read(export(graph, tmp_path / "out.nwk", "newick"))
    assert stats(back) == stats(graph)
    assert sorted(node.state for node in back.nodes) == sorted(node.state for node in graph.nodes)


def test_a_backup_loses_nothing(tmp_path):
    trees = tmp_path / "trees.nwk"
    trees.write_text(
        "[&W 1/3] ((a[&place=x]:1,b[&place=y]:0.1)[&place=x]:2,c[&place=y]:3)[&place=y];\n"
        "(a[&place=x],(b[&place=y],c[&place=y])[&place=y])[&place=x];\n"
    )
    graph = replace(read([trees], label="place"), steps=["load", "trim"], options={"outgroup": "é"})
    assert graph.tallies
    assert graph.inputs.sources
    (backup,) = export(graph, tmp_path / "out.hdag", "backup")
    assert read_backup(json.loads(backup.read_text())) == graph


@pytest.mark.parametrize("format", ["backup", "larch", "historydag", "nexus"])
def test_real_antibody_histories_come_back(format, data, tmp_path):
    graph = read(
        sorted(data.glob("bcell/tree_*.pb.gz"))[: 12 if format == "nexus" else None], leaves="sequence"
    )
    assert shape(again(graph, format, tmp_path, leaves="sequence")) == shape(graph)


@pytest.mark.parametrize("format", ["newick", "nhx", "nexus", "mat", "auspice", "larch"])
def test_a_real_mat_comes_back(format, data, tmp_path):
    graph = read([data / "ebola/output.pb.gz"], reference=data / "ebola/output.txt.gz")
    assert shape(again(graph, format, tmp_path)) == shape(graph)


@pytest.mark.parametrize("format", ["newick", "nexus", "mat", "auspice", "larch"])
def test_leaves_that_stand_for_several_samples_keep_them(format, data, tmp_path):
    files = {"reference": data / "usher/NC_045512v2.fa", "leaves": "sequence"}
    graph = read([data / "usher/global_phylo_opt.pb"], **files)
    assert max(len(leaf.samples) for leaf in graph.leaves) > 1
    back = again(graph, format, tmp_path, leaves="sequence")
    assert shape(back) == shape(graph)
    assert [leaf.samples for leaf in back.leaves] == [leaf.samples for leaf in graph.leaves]


@pytest.fixture(scope="module")
def deep():
    return ladder(10_000)


@pytest.mark.parametrize("format", [*DAG_FORMATS, *TREE_FORMATS])
def test_a_ladder_of_10_000_leaves(format, deep, tmp_path):
    if format in ("backup", "larch", "newick", "nexus", "mat", "auspice"):
        assert shape(again(deep, format, tmp_path)) == shape(deep)
    elif format == "plain":
        assert shape(again(deep, format, tmp_path)) == shape(unlabelled(deep))
    else:
        (file,) = export(deep, tmp_path / "out", format)
        last = b'[200,["A","G"]]' if format == "historydag" else b"s9999"
        with file.open("rb") as lines:
            assert any(last in line for line in lines)
        file.unlink()
