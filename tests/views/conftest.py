from pathlib import Path

import pytest

from hdag_graphdb.cli.main import run
from tests.support import histories as h
from tests.views import chromium as driver

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "outbreak.nhx"

HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    'a"}) DETACH DELETE n //',
    "</script><img src=x onerror=alert(2)>",
    "back\\u0022 $dag {{ 7*7 }} $x^$",
]


@pytest.fixture(scope="session")
def outbreak(db, session_name):
    """The example after `analyze`: 30 histories. No test may change it."""
    return db[db.analyze(EXAMPLE, name=session_name())["name"]]


@pytest.fixture(scope="session")
def histories(outbreak):
    return list(h.histories_of(h.stored(outbreak)))


@pytest.fixture(scope="session")
def reported(outbreak, tmp_path_factory):
    """A folder with the example's `report.html` and its `plots`, from the command."""
    folder = tmp_path_factory.mktemp("report")
    assert run(["report", outbreak.name, "-o", f"{folder}/report.html", "--plots", f"{folder}/plots"]) == 0
    return folder


@pytest.fixture(scope="session")
def hostile(db, session_name, tmp_path_factory):
    """Two histories, in which the first three samples move. The DAG and its file have bad names too."""
    a, b, c, d, e = (
        f"'{name}'[&&NHX:sequence={sequence}]"
        for name, sequence in zip(HOSTILE, ["CCA", "CAA", "ACA", "AAG", "AAA"], strict=True)
    )
    path = tmp_path_factory.mktemp("hostile") / "&lt;trees.nhx"
    path.write_text(
        f"(({a},{b})[&&NHX:sequence=CAA],{c},{d},{e})[&&NHX:sequence=AAA];\n"
        f"(({a},{c})[&&NHX:sequence=ACA],{b},{d},{e})[&&NHX:sequence=AAA];\n"
    )
    return db.load(f'{session_name()} <b>"}}) DETACH DELETE n //', path)


@pytest.fixture
def places(db, name, tmp_path):
    """Two histories with a trait."""
    path = tmp_path / "places.nwk"
    tree = "((a[&place=Oslo],b[&place=Lima])[&place={}],c[&place=Lima])[&place=Lima];\n"
    path.write_text(tree.format("Oslo") + tree.format("Lima"))
    return db.load(name(), path, label="place")


@pytest.fixture
def bare(db, name, tmp_path):
    """Two histories with no labels."""
    path = tmp_path / "bare.nwk"
    path.write_text("(((a:1,b:2):1,c:1):3,d:1);\n(((a:1,c:1):1,b:2):5,d:1);\n")
    return db.load(name(), path)


@pytest.fixture(scope="session")
def chromium():
    if not driver.find_chromium():
        pytest.skip(driver.ABSENT)
    with driver.launched() as browser:
        yield browser


@pytest.fixture
def tab(chromium):
    tab = driver.Tab(chromium)
    yield tab
    tab.context.close()
