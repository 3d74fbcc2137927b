"""`hdag browse`, and Neo4j Browser in Chromium."""

import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from hdag_graphdb.server.local import LocalServer
from hdag_graphdb.views.browser import prepare
from hdag_graphdb.views.library import library


@pytest.fixture
def status(db, monkeypatch):
    if not db._store.local:
        pytest.skip("only the local server is known to have Browser")
    monkeypatch.setenv("SSH_CONNECTION", "a remote login")
    return LocalServer().status()


def first_query(url):
    return parse_qs(urlsplit(url).query)["arg"][0]


def test_directions(cli, status, bare):
    outcome = cli("browse", bare.name)
    page, bolt = urlsplit(status.browser).port, urlsplit(status.uri).port
    assert outcome.out.startswith(status.browser)
    assert f"ssh -N -L {page}:127.0.0.1:{page} -L {bolt}:127.0.0.1:{bolt} " in outcome.err
    assert status.password_file in outcome.err
    assert Path(status.password_file).read_text().strip() not in outcome.out + outcome.err
    assert len(bare.query(first_query(outcome.out.strip()))) == bare.stats()["edges"] + 1
    assert cli("browse", "no such DAG").code == 2


def test_without_a_name_it_shows_the_dags(db, status, bare):
    rows = bare.query(first_query(prepare(db._store, None).url))
    assert bare.name in {row["dag"]["name"] for row in rows}


def test_from_logging_in_to_a_favourite(db, status, outbreak, tab):
    visit, page, samples = prepare(db._store, outbreak.name), tab.page, set(outbreak[0].leaves)
    tab.log_in(visit.url, Path(visit.password_file).read_text().strip())
    tab.run()
    colours = {"root": set(), "leaf": set(), "inner": set()}
    for caption, colour in tab.nodes():
        kind = "leaf" if caption in samples else "root" if caption.startswith("test-") else "inner"
        assert kind != "inner" or re.fullmatch(r"\d+ +leaves|([ACGT]\d+[ACGT] *)+(\+\d+)?", caption)
        colours[kind].add(colour)
    assert list(map(len, colours.values())) == [1, 1, 1]
    assert len(set.union(*colours.values())) == 3

    tab.drop(visit.style)
    page.locator("g.relationship text", has_text="C61T").wait_for(state="attached")

    tab.drop(visit.favourites)
    page.click("[data-testid=navigationFavorites]")
    page.click(f"[data-testid=expandFolder-{outbreak.name}]")
    titles = page.locator("[data-testid^=scriptTitle-]").all_inner_texts()
    assert sorted(titles) == sorted(query.question for query in library().values())
    page.get_by_text(library()["unstable-samples"].question).click()
    tab.run()
    page.locator("[data-testid=frame]").first.locator("td", has_text="Pune-4").wait_for()

    # A file of the library as it stands, after its :param line.
    tab.run(f':param {{dag: "{outbreak.name}", mutation: "T19C"}}')
    page.get_by_text("Successfully set your parameters").wait_for()
    tab.run((Path(__file__).parents[2] / "cypher/queries/carriers.cypher").read_text())
    page.locator("[data-testid=frame]", has_text="Which samples have this").locator(
        "td", has_text="Oslo-3"
    ).first.wait_for()

    assert tab.outside == []
