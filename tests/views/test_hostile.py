"""Names stay text. The page itself is in test_report_page.py."""

import csv
import io
import json
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest

from hdag_graphdb.views.browser import prepare
from tests.views.conftest import HOSTILE


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_csv(cli, hostile):
    out = cli("query", hostile.name, "members", "-p", f"clade={json.dumps(HOSTILE)}", "--csv").out
    rows = list(csv.DictReader(io.StringIO(out)))
    assert {row["leaf"] for row in rows} == set(HOSTILE) - {"=1+1"} | {"'=1+1"}
    assert sorted(json.loads(row["samples"])[0] for row in rows) == sorted(HOSTILE)


@pytest.mark.portable
@pytest.mark.parametrize("sample", HOSTILE)
def test_cypher(cli, hostile, sample):
    command = ("query", hostile.name, "show-ancestors", "-p", f"sample={sample}")
    rows = cli(*command, "--json").json
    assert (rows[0]["node"]["name"], rows[-1]["node"]["name"]) == (hostile.name, sample)
    # Without `write`, text that had become a DELETE would be refused.
    assert hostile.query(cli(*command, "--cypher").out) == rows


def test_favourites(db, hostile):
    with zipfile.ZipFile(prepare(db._store, hostile.name).favourites) as archive:
        queries = {name.split("/")[1]: archive.read(name).decode() for name in archive.namelist()}
    assert [row["node"]["name"] for row in hostile.query(queries["show-best.cypher"])][-5:] == sorted(HOSTILE)
    assert len(hostile.query(queries["placements.cypher"])) == 2


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_dot(hostile, tmp_path):
    hostile.export(tmp_path / "dag.dot")
    svg = subprocess.run(["dot", "-Tsvg", tmp_path / "dag.dot"], capture_output=True, check=True).stdout
    assert set(texts(svg)) >= set(HOSTILE)


def test_notebook_pictures(hostile):
    assert set(texts(hostile[0]._repr_svg_())) >= set(HOSTILE)
    written = "\n".join(texts(hostile._repr_svg_()))
    assert [name for name in [*HOSTILE, hostile.name] if name not in written] == []
