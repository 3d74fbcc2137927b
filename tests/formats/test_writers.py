"""The choice of format, and what each format refuses or warns of."""

from dataclasses import replace

import pytest

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats import historydag
from hdag_graphdb.formats.table import table_lines
from hdag_graphdb.formats.writers import export_format, tree_format
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from tests.formats.made import DNA, export, ladder, made


def cherry(first, second, labelling=DNA, samples=(["a"], ["b"])):
    return assemble(Draft(labelling, ["", first, second], [[], *samples], [(UA, 0), (0, 1), (0, 2)]))


def test_the_extension_decides_where_it_can():
    assert [export_format(path, None) for path in ("a.NEX.gz", "a.b.hdag", "a.gv")] == [
        "nexus",
        "backup",
        "dot",
    ]
    assert [tree_format(path, None) for path in ("a.pb", "a.json", "a.txt", "-")] == [
        "mat",
        "auspice",
        "newick",
        "newick",
    ]
    assert export_format("a.nwk", "larch") == "larch"


@pytest.mark.parametrize(
    ("choose", "path", "format", "remedy"),
    [
        (export_format, "a.pb", None, "--format larch or mat"),
        (export_format, "a.json.gz", None, "--format historydag or auspice"),
        (export_format, "-", None, "standard output"),
        (export_format, "a.nwk", "phyloxml", "no format 'phyloxml'"),
        (tree_format, "a.graphml", None, "hdag export"),
    ],
)
def test_no_format_is_guessed(choose, path, format, remedy):
    with pytest.raises(HdagError, match=remedy):
        choose(path, format)


PARTIAL = replace(DNA, whole_reference=False)


@pytest.mark.parametrize(
    ("graph", "format", "cause"),
    [
        (made("trait"), "mat", "the trait 'place'"),
        (made("none"), "larch", "no labels"),
        (made("protein"), "larch", "proteins"),
        (made("protein"), "auspice", "proteins"),
        (made("standard"), "historydag", "morphological"),
        (made("gaps"), "mat", "only A, C, G and T"),
        (made("gaps"), "larch", "only A, C, G and T"),
        (made("trait"), "fasta", "needs sequences"),
        (cherry("", "A1C", PARTIAL), "fasta", "--reference"),
        (cherry("", "A1C", PARTIAL), "larch", "--reference"),
        (cherry("A1C", "A1C"), "historydag", "have the same one"),
        (made("dna", ["a", "b\nc"]), "newick", "line break"),
        (made("dna", ["a", "b\nc"]), "fasta", "line break"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(graph, format, cause, tmp_path):
    with pytest.raises(HdagError, match=cause):
        export(graph, tmp_path / "out", format)
    assert not list(tmp_path.iterdir())


SHARED = cherry("", "A1C", replace(DNA, leaves="sequence"), (["a", "x"], ["x"]))


@pytest.mark.parametrize(
    ("graph", "format", "loss"),
    [
        (cherry("", "A1N"), "mat", "ambiguous"),
        (cherry("", "A1Y"), "larch", "ambiguous"),
        (cherry("", "A1C"), "historydag", "sample names"),
        (made("dna", ["a", "b c"], trees=1), "fasta", "first space"),
        (made("dna", ["a", "b\x01"]), "graphml", "control characters"),
        (made("gaps"), "auspice", "--gaps state"),
        (SHARED, "newick", "several leaves"),
    ],
)
def test_what_a_format_drops_is_said(graph, format, loss, tmp_path):
    with pytest.warns(HdagWarning, match=loss):
        export(graph, tmp_path / "out", format)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["mat", "larch", "newick", "auspice", "fasta", "graphml", "backup"])
def test_nothing_is_said_when_nothing_is_dropped(format, tmp_path):
    assert export(cherry("", "A1C"), tmp_path / "out", format)


def test_the_scores_of_larch_are_explained(tmp_path, caplog):
    export(cherry("", "A1C"), tmp_path / "same", "larch")
    assert "--root-mutations" not in caplog.text
    export(made("dna"), tmp_path / "higher", "larch")
    assert "--root-mutations" in caplog.text


def test_quadratic_json_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(historydag, "MAX_ENTRIES", 50)
    with pytest.raises(HdagError, match=r"64 entries.*larch"):
        export(ladder(10), tmp_path / "out", "historydag")


def test_formats_of_one_history_get_numbered_files(tmp_path):
    files = export(made("dna"), tmp_path / "my.tree.pb.gz", "mat")
    assert [file.name for file in files] == [f"my.tree-{number}.pb.gz" for number in (1, 2, 3)]


def test_numbered_files_appear_all_or_none(tmp_path):
    (tmp_path / "out-3.pb").write_text("mine")
    with pytest.raises(HdagError, match=r"out-3\.pb already exists"):
        export(made("dna"), tmp_path / "out.pb", "mat")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_cells_that_look_like_formulas_stay_text():
    row = ["=1+1", " @x", "-5A", "+", -5, None, ["a"], "a,b"]
    assert list(table_lines(["=c"], [row])) == ["'=c\n", '\'=1+1,\' @x,\'-5A,\'+,-5,,"[""a""]","a,b"\n']
