"""`hdag query`: its forms of output, and Cypher text."""

import csv
import io

import pytest

from hdag_graphdb.views.library import library

LEAVES = "MATCH (n:Leaf {dag: $dag}) RETURN n.name AS name ORDER BY name"


def test_it_lists_the_library(cli):
    assert [row["query"] for row in cli("query", "--json").json] == list(library())
    assert "Where can this sample attach?" in cli("query").out


def test_table_csv_json_and_pasted_cypher_agree(cli, outbreak, caplog):
    command = ("query", outbreak.name, "origins", "--param", "mutation=G88A", "-p", "limit=3")
    rows = cli(*command, "--json").json
    assert len(rows) == 3
    assert rows == outbreak.query("origins", mutation="G88A", limit=3)
    assert rows == outbreak.query(cli(*command, "--cypher").out)
    cells = list(csv.DictReader(io.StringIO(cli(*command, "--csv").out)))
    assert [(float(c["support"]), c["clade"]) for c in cells] == [(r["support"], r["clade"]) for r in rows]
    table = cli(*command)
    assert [line.split()[-1] for line in table.out.splitlines()] == ["clade", *(r["clade"] for r in rows)]
    assert "Stopped at 3 rows" in caplog.text


def test_text_comes_from_an_argument_a_file_or_a_pipe(cli, bare, tmp_path, monkeypatch):
    (tmp_path / "leaves.cypher").write_text(LEAVES)
    monkeypatch.setattr("sys.stdin", io.StringIO(LEAVES))
    for source in (LEAVES, tmp_path / "leaves.cypher", "-"):
        assert cli("query", bare.name, source, "--csv").out.split() == ["name", *"abcd"]


def test_parameters_of_text_are_read_as_json(cli):
    rows = cli("query", "RETURN $n + 1 AS n, $s AS s", "-p", "n=2", "-p", "s=Oslo", "--json").json
    assert rows == [{"n": 3, "s": "Oslo"}]


def test_text_gets_the_support_that_it_mentions(bare):
    text = "MATCH (n:Node {dag: $dag, size: 2}) RETURN n.clade_support AS support"
    assert bare.query(text) == [{"support": 0.5}] * 2


@pytest.mark.portable
def test_text_writes_only_when_told(cli, bare):
    rename = "MATCH (n:Leaf {dag: $dag, name: 'a'}) SET n.name = 'z'"
    bare.support()
    refused = cli("query", bare.name, rename)
    assert refused.code == 2 and "--write" in refused.err
    assert bare.query(LEAVES)[0] == {"name": "a"}
    assert cli("query", bare.name, rename, "--write").code == 0
    assert bare.query(LEAVES)[-1] == {"name": "z"}
    assert bare.query("MATCH (d:Dag {name: $dag}) RETURN d.derived AS derived") == [{"derived": False}]


@pytest.mark.portable
@pytest.mark.parametrize(
    ("ending", "warns"),
    [
        ("-[:CHILD*]->(n) RETURN count(n)", True),
        ("-[:CHILD*2..]->(n) RETURN count(n)", True),
        ("-[:CHILD]->+(n) RETURN count(n)", True),
        ("-[:CHILD*1..2]->(n) RETURN count(n)", False),
        ("-[:CHILD*]->(n) RETURN count(DISTINCT n)", False),
    ],
)
def test_it_warns_of_listing_paths(cli, outbreak, ending, warns):
    outcome = cli("query", outbreak.name, "MATCH (:Dag {name: $dag})" + ending)
    assert (outcome.code, "lists paths" in outcome.err) == (0, warns)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["MATCH (n)\nRETRN n"], "line 2, column 1"),
        (["RETURN 1; RETURN 2"], "wrong: Expected exactly one statement"),
        (["RETURN 1 / 0"], "by zero"),
        (["MATCH", "(n)", "RETURN"], "quotes"),
        (["absent.cypher"], "absent.cypher cannot be read"),
        (["roots", "-p", "limit"], "KEY=VALUE"),
        (["roots", "--csv", "--json"], "Choose one"),
        (["RETURN 1", "--cypher"], "library query"),
    ],
)
def test_a_mistake_is_one_line(cli, outbreak, arguments, cause):
    outcome = cli("query", outbreak.name, *arguments)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
