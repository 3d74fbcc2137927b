"""The report in Chromium."""

from xml.etree import ElementTree

import pytest

from tests.views.conftest import HOSTILE


@pytest.fixture
def show(tab):
    """Opens a report. The test fails on a console error, a dialog, or any request but for the file."""
    requests = []
    tab.page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))

    def show(path):
        tab.page.goto(path.as_uri())
        return tab.page

    yield show
    assert (tab.errors, tab.outside, requests) == ([], [], [tab.page.url])


def drawn_texts(page):
    """What the tree writes on its canvas, within its bounds, when it is next drawn."""
    return page.evaluate("""() => {
        const texts = [], pen = view.canvas.getContext("2d");
        pen.fillText = (text, x, y) => { if (y > 0 && y < view.height) texts.push(String(text)); };
        view.draw();
        delete pen.fillText;
        return texts;
    }""")


def test_searching_and_clicking(show, outbreak, reported):
    page = show(reported / "report.html")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert {*outbreak[0].leaves, "93%"} <= set(drawn_texts(page))
    page.fill("#search", "pune-4")
    assert page.inner_text("#chosen") == "Pune-4 · 2 places, the likeliest 53% · G88A"
    page.fill("#search", "Oslo")
    page.press("#search", "Enter")
    assert page.inner_text("#found").startswith("2 of 6")
    page.fill("#search", "T19C")
    assert page.inner_text("#chosen").startswith("Oslo-3")
    page.fill("#search", "nobody")
    assert page.inner_text("#found") == "Not found"
    page.select_option("#colour", "inputs")
    assert "77%" in drawn_texts(page)
    page.click("[data-region='2']")
    assert page.inner_text("#chosen").startswith("12 leaves · in 100% of histories · in 80% of input trees")
    with page.expect_download() as download:
        page.click("[data-save=region-1]")
    assert ElementTree.parse(download.value.path()).getroot().tag.endswith("svg")


def test_names_stay_text(show, hostile, tmp_path):
    hostile.report(tmp_path / "report.html")
    page = show(tmp_path / "report.html")
    assert page.inner_text("h1") == hostile.name
    assert set(page.locator("[data-sample]").all_inner_texts()) == set(HOSTILE[:3])
    assert "&lt;trees.nhx" in page.inner_text("#method")
    assert set(drawn_texts(page)) >= set(HOSTILE)
    for sample in HOSTILE:
        page.fill("#search", sample)
        assert page.inner_text("#chosen").split(" · ")[0] == sample
    assert (page.locator("script").count(), page.locator("img[src=x]").count()) == (2, 0)


def test_one_sample_among_thousands(show, collapsed_20d, tmp_path):
    collapsed_20d.report(tmp_path / "report.html")
    page = show(tmp_path / "report.html")
    assert "of 1,691 clades in every history\n1,555" in page.inner_text("header")
    sample = page.locator("[data-sample]").first.inner_text()
    assert sample not in drawn_texts(page)
    page.fill("#search", sample)
    assert sample in drawn_texts(page)
    page.click("#zoom-out")
    assert len(drawn_texts(page)) > 60
    page.click("#zoom-all")
    assert sample not in drawn_texts(page)
