"""The main job on public data, against figures from historydag and from enumeration."""

import json

import pytest

CASES = "20D 20D-eight 20D-dag-json 20D-dag-protobuf bcell bcell-dag ebola usher larch-sample 20C"
STAGES = ("merged", "completed", "trimmed", "collapsed")


@pytest.mark.parametrize("case", CASES.split())
def test_analyze_gives_the_expected_figures(case, cli, name, data, request):
    expected = json.loads((data / "expected.json").read_text())[case]
    folder = request.getfixturevalue("trees_20d")[0].parent.parent if "unpack" in expected else data
    files = [path for pattern in expected["files"] for path in sorted(folder.glob(pattern))]
    options = [data / word if "/" in word else word for word in expected["options"]]
    stored = name()
    result = cli("analyze", *files, *options, "--name", stored, "--json").json
    assert result == {"name": stored} | {stage: expected[stage] for stage in STAGES}
    assert cli("stats", stored, "--json").json == expected["collapsed"]


@pytest.mark.parametrize(("file", "figures"), [("invents", (12, 24, "3")), ("loses", (11, 25, "5"))])
def test_collapse_does_not_depend_on_edge_order(file, figures, cli, name, data):
    stored = name()
    assert cli("load", stored, data / "collapse" / f"edge-order-{file}.nhx").code == 0
    stats = cli("collapse", stored, "--json").json
    assert (stats["nodes"], stats["edges"], stats["histories"]) == figures


def test_results_on_real_data_are_valid(collapsed_20d, bcell, name):
    assert collapsed_20d.check() == []
    assert bcell.complete(into=name()).check() == []


def test_completed_traits_are_weighed(db, name, data):
    dag = db.load(name(), data / "beast2" / "H3N2.H3N2.trees", label="max").complete()
    assert (dag.stats()["edges"], dag.count()) == (9880, 115173296388167997)
    assert dag.check() == []


@pytest.mark.parametrize("fault", ["truncated", "no tree", "wrong reference", "two sequences"])
def test_a_bad_last_file_changes_nothing(fault, cli, db, name, data, tmp_path):
    good, reference = data / "usher" / "global_phylo_opt.pb", data / "usher" / "NC_045512v2.fa"
    bad = tmp_path / "last"
    files, options, cause = [good, bad], ["--reference", reference], "last"
    if fault == "truncated":
        bad.write_bytes(good.read_bytes()[:-3001])
    elif fault == "no tree":
        bad.write_text("Dear colleague,\nthe trees will follow on Monday.\n")
    elif fault == "wrong reference":
        bad.write_text(">other\n" + "ACGT" * 7500 + "\n")
        files, options, cause = [good], ["--reference", bad], "reference"
    else:
        files, options, cause = sorted(data.glob("bcell/tree_?.pb.gz")), [], "--leaves sequence"
    old, new = name(), name()
    before = cli("load", old, files[0], "--json").json
    for command in (["load", old], ["load", new], ["analyze", "--name", old, "--replace"]):
        outcome = cli(*command, *files, *options)
        assert (outcome.code, outcome.out) == (2, "")
        assert outcome.err.splitlines()[-1].startswith("Error: ") and cause in outcome.err.splitlines()[-1]
    assert new not in db
    assert db[old].check() == []
    assert cli("stats", old, "--json").json == before
