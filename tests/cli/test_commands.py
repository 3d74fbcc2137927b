"""The main job and housekeeping, on the example."""

import subprocess
import sys
from pathlib import Path

import pytest

import hdag_graphdb as hdag
from hdag_graphdb.cli.main import COMMANDS

pytestmark = pytest.mark.portable

ROOT = Path(__file__).resolve().parents[2]
LABELLED, BARE, FASTA = (ROOT / "examples" / f"outbreak.{suffix}" for suffix in ("nhx", "nwk", "fasta"))


def one_line(outcome, *words):
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1), outcome
    assert all(word in outcome.err for word in words), outcome.err


def test_the_example_is_what_its_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_example.py", tmp_path], check=True)
    for path in (LABELLED, BARE, FASTA):
        assert (tmp_path / path.name).read_text() == path.read_text()


def test_every_stage_does_something_on_the_example(cli, name):
    stored = name()
    result = cli("analyze", LABELLED, "--name", stored, "--json").json
    merged, completed, trimmed, collapsed = (
        result[k] for k in ("merged", "completed", "trimmed", "collapsed")
    )
    inputs = cli("histogram", stored, "--inputs", "--json").json
    assert sum(map(int, inputs.values())) < int(merged["histories"]) < int(completed["histories"])
    assert trimmed["parsimony_max"] < min(map(int, inputs))
    assert collapsed["nodes"] < trimmed["nodes"]


def test_analyze_finds_a_free_name_and_replaces_only_when_told(cli, name, tmp_path):
    stem = name()
    path = tmp_path / f"{stem}.nhx"
    path.write_text(LABELLED.read_text())
    first = cli("analyze", path)
    assert "collapsed" in first.out and f"hdag browse {stem}" in first.err
    assert cli("analyze", path, "--json").json["name"] == f"{stem}-2"
    one_line(cli("analyze", BARE, "--name", stem), "exists", "--replace")
    replaced = cli("analyze", BARE, "--name", stem, "--replace", "--json").json
    assert cli("stats", stem, "--json").json == replaced["collapsed"]
    assert cli("check", stem).code == 0


def test_trees_without_labels_are_only_completed(cli, name, caplog):
    stored = name()
    result = cli("analyze", BARE, "--name", stored, "--json").json
    assert result["completed"] == result["trimmed"] == result["collapsed"] != result["merged"]
    assert result["merged"]["parsimony_min"] is None
    assert "--alignment" in caplog.text
    one_line(cli("trim", stored), "no labels")


def test_into_and_copy_leave_the_source_alone(cli, db, name):
    source, copy, trimmed = name(), name(), name()
    merged = cli("load", source, LABELLED, "--json").json
    assert cli("copy", source, copy, "--json").json == merged
    assert cli("trim", source, "--into", trimmed, "--json").json != merged
    assert cli("stats", source, "--json").json == merged
    one_line(cli("complete", source, "--into", trimmed), "exists")
    one_line(cli("copy", source, source), "exists")
    assert db[copy].check() == db[trimmed].check() == []
    ours, theirs = db[source]._graph(), db[copy]._graph()
    assert [(n.key, n.name, n.inputs) for n in ours.nodes] == [
        (n.key, n.name, n.inputs) for n in theirs.nodes
    ]
    assert (ours.inputs, ours.tallies, ours.labelling) == (theirs.inputs, theirs.tallies, theirs.labelling)
    listed = {row["name"]: row for row in cli("list", "--json").json}
    assert (listed[source]["stats"], listed[trimmed]["steps"]) == (merged, ["load", "trim"])
    assert source in cli("list").out


def test_drop_leaves_nothing(cli, db, name):
    stored = name()
    db.load(stored, LABELLED)
    one_line(cli("drop", stored, stored + "x"), "no DAG named", f"Did you mean {stored!r}")
    assert cli("drop", stored).code == 0
    left = db._store.driver.execute_query("MATCH (n:Node {dag: $dag}) RETURN n", dag=stored).records
    assert left == [] and stored not in db


def test_drop_asks_at_a_terminal(cli, db, name, monkeypatch):
    import io

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    stored = db.load(name(), LABELLED).name
    for answer, remains in (("n\n", True), ("y\n", False)):
        monkeypatch.setattr("sys.stdin", Terminal(answer))
        assert "for good?" in cli("drop", stored).err
        assert (stored in db) == remains


def test_a_name_is_only_text(cli, db, name):
    stored = name() + ' [b]é"}) DETACH DELETE n //`'
    assert stored in cli("load", stored, LABELLED).out
    assert db[stored].complete().trim().collapse().check() == []


def test_unequal_leaves_are_trimmed_only_when_told(cli, db, name, tmp_path):
    path = tmp_path / "two.nhx"
    a, b, c = (f"{leaf}[&&NHX:sequence={base}]" for leaf, base in zip("abc", "ACG", strict=True))
    path.write_text(f"({a},{b})[&&NHX:sequence=A];\n({a},{b},{c})[&&NHX:sequence=A];\n")
    stored = name()
    refused = cli("analyze", path, "--name", stored)
    assert refused.code == 2 and "--unequal-leaves" in refused.err and stored not in db
    assert cli("analyze", path, "--name", stored, "--unequal-leaves", "--json").json["trimmed"]["leaves"] == 2


def test_mistakes_are_one_line(cli):
    one_line(cli("analyze"), "tree files")
    one_line(cli("analyze", "no-such-file.nwk"), "no-such-file.nwk")
    one_line(cli("load", LABELLED, BARE), "name comes first")
    one_line(cli("load", " ", BARE), "cannot name a DAG")
    one_line(cli("stats", "x", "--jsn"), "--jsn")
    one_line(cli("analyse"), "analyse")


def test_every_command_has_help(cli):
    for command in (command for section in COMMANDS.values() for command in section):
        outcome = cli(command, "--help")
        assert outcome.code == 0 and f"hdag {command}" in outcome.out


def test_help_imports_nothing_heavy():
    code = "import sys; from hdag_graphdb.cli.main import run; run(['--help']); print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "analyze" in words and not {"neo4j", "numpy", "rich"} & set(words)


def test_a_wrong_server_is_one_line(db):
    with pytest.raises(hdag.HdagError, match="refused the login") as refusal:
        hdag.connect(db._store.uri, "nobody", "not-the-password")
    assert "not-the-password" not in str(refusal.value)
    with pytest.raises(hdag.HdagError, match="no address of a Neo4j"):
        hdag.connect("localhost:7687")
