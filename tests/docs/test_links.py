"""The docs' links lead somewhere, and their lists are whole."""

import re

import pytest

from hdag_graphdb.views.library import library
from tests.docs.pages import PAGES, ROOT, prose


def links(page):
    """(file, anchor) for each link within the project."""
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    parts = (target.partition("#") for target in targets if "://" not in target)
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    broken = [(to, at) for to, at in links(page) if not to.exists() or (at and at not in anchors(to))]
    assert broken == []


def test_every_page_picture_and_script_is_linked():
    linked = {path for page in PAGES for path, _ in links(page)}
    files = {*PAGES[1:], *ROOT.glob("docs/images/*.png"), *ROOT.glob("docs/images/*.svg")}
    assert (files | set(ROOT.glob("examples/*.py"))) - linked == set()


def test_the_table_of_queries_is_the_library():
    rows = re.findall(r"^\| `([\w-]+)` \|(.*)\| (.*\?) \|$", prose(ROOT / "docs" / "queries.md"), re.M)
    assert {name: (re.findall(r"\w+", takes), question) for name, takes, question in rows} == {
        name: ([key for key in query.examples if key not in ("dag", "limit")], query.question)
        for name, query in library().items()
    }
