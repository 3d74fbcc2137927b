"""What the report holds, and the files that it writes."""

import base64
import math
import re
from collections import Counter
from xml.etree import ElementTree

import pytest
from hypothesis import given

from hdag_graphdb.analysis.clades import first_names, leaves_under
from hdag_graphdb.analysis.support import Support
from hdag_graphdb.views import plots
from hdag_graphdb.views.diagram import diagram
from hdag_graphdb.views.excerpt import excerpt
from hdag_graphdb.views.regions import regions
from tests.support import histories as h
from tests.views.conftest import EXAMPLE


def words(page):
    return " ".join(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.S).split())


def plot_texts(page, name):
    svg = base64.b64decode(re.search(rf'download="{name}.svg" href="[^,]*,([^"]*)', page)[1])
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_the_page_and_its_plots(cli, outbreak, reported):
    page = (reported / "report.html").read_text(encoding="utf-8")
    for expected in (
        "best parsimony, 3 below any input 52",
        "merged 223 471 24 75,835 52 to 64 completed 223 933 24 1,994,425,128 52 to 79",
        "trimmed 84 162 24 1,089 52 collapsed 59 103 24 30 52",
        "the histories differ in 3 regions",
        "Pune-4 2 53% 1.00 Oslo-3 2 63% 0.95",
        "load → complete → trim → collapse",
        "outbreak.nhx 30",
    ):
        assert expected in words(page)
    assert str(EXAMPLE.parent) not in page and 'id="rounds"' not in page
    assert {"Input trees", "6", "10", "14", "Histories in the DAG", "30"} <= set(
        plot_texts(page, "parsimony")
    )
    for plot in ("stages", "parsimony", "support", "consensus", "region-1", "region-3"):
        for kind, start in {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF"}.items():
            assert (reported / "plots" / f"{plot}.{kind}").read_bytes().startswith(start)
    again = cli("report", outbreak.name, "-o", reported / "report.html")
    assert again.code == 2 and "--overwrite" in again.err


def test_it_shows_the_rounds_of_a_search(db, name, tmp_path):
    (tmp_path / "one.nhx").write_text(EXAMPLE.read_text().splitlines()[0])
    dag = db.load(name(), tmp_path / "one.nhx").search(rounds=2, seed=1)
    dag.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    scores = [record["parsimony"] for record in dag.rounds()]
    assert re.search(rf"In 2 rounds .* went from {scores[0]} to {scores[2]}\.", words(page))
    assert {"Best parsimony", "round"} <= set(plot_texts(page, "search"))
    rounds = [record | {"histories": str(record["histories"])} for record in dag.rounds()]
    assert plots.search_plot(rounds).axes[0].lines[0].get_xydata().tolist() == list(
        map(list, enumerate(scores))
    )


def test_a_trait_and_no_labels(places, bare, tmp_path):
    places.report(tmp_path / "places.html")
    assert "The trait place." in words((tmp_path / "places.html").read_text(encoding="utf-8"))
    bare.report(tmp_path / "bare.html")
    page = (tmp_path / "bare.html").read_text(encoding="utf-8")
    assert "Branch lengths are the means of the input trees" in page and 'id="parsimony"' not in page


@given(h.ensembles(most_leaves=7, most_trees=4))
def test_a_region_has_the_entropy_of_the_nodes_that_histories_have_there(ensemble):
    graph = h.graph_of(ensemble)
    nodes = [{child for _, child in h.edges(tree)} for tree in h.enumerate_histories(graph)]
    certain = set.intersection(*({h.clade_of_node(n) for n in ours if not h.is_leaf(n)} for ours in nodes))

    def owner(node):
        return min((clade for clade in certain if h.clade_of_node(node) <= clade), key=len)

    expected = {}
    for clade in certain:
        ways = Counter(frozenset(n for n in ours if owner(n) == clade) for ours in nodes)
        if len(ways) > 1:
            expected[clade] = -sum(n / len(nodes) * math.log2(n / len(nodes)) for n in ways.values())
    found = regions(Support(graph))
    named = [frozenset(graph.nodes[leaf].name for leaf in leaves_under(graph, r.tops[0])) for r in found]
    assert dict(zip(named, (region.bits for region in found), strict=True)) == pytest.approx(expected)


@given(h.ensembles(most_leaves=14))
def test_each_box_of_a_drawing_accounts_for_all_its_leaves(ensemble):
    support = Support(graph := h.graph_of(ensemble))
    for region in regions(support):
        part = excerpt(support, region.tops, region.nodes, 10)
        for node, ports in part.ports.items():
            below = [[graph.edges[p.edges[0]].child] if p.edges else part.ends[p.end] for p in ports]
            leaves = [leaf for children in below for child in children for leaf in leaves_under(graph, child)]
            assert sorted(leaves) == sorted(leaves_under(graph, node))
        scene = diagram(support, part, first_names(graph))
        assert all(box.x >= 0 and box.x + box.width <= scene.width for box in scene.boxes)
