"""Each library query against its definition, restated over the example's enumerated histories."""

import math
from collections import Counter, defaultdict

import pytest
from pytest import approx

from hdag_graphdb import HdagError
from hdag_graphdb.views.asking import lists_paths
from hdag_graphdb.views.library import library
from tests.support import histories as h

pytestmark = pytest.mark.portable

ALL = 1000
PUNE = frozenset(f"Pune-{n}" for n in range(1, 7))
OSLO = frozenset(f"Oslo-{n}" for n in range(1, 7))


def subtrees(history):
    return [history, *(child for _, child in h.branches(history))]


def changes(above, below):
    return [f"{a}{site}{b}" for site, (a, b) in enumerate(zip(above, below, strict=True), 1) if a != b]


def entropy(counts):
    return -sum(n / sum(counts) * math.log2(n / sum(counts)) for n in counts)


@pytest.fixture(scope="module")
def share(histories):
    """The mean number of times per history that a function yields each item."""

    def mean(items):
        counts = Counter(item for history in histories for item in items(history))
        assert counts
        return {item: count / len(histories) for item, count in counts.items()}

    return mean


@pytest.fixture(scope="module")
def clades(outbreak):
    """The samples of each digest."""
    return {row["clade"]: frozenset(row["samples"]) for row in outbreak.support("nodes", samples=True)}


@pytest.fixture(scope="module")
def support(share):
    return share(lambda history: map(h.clade, subtrees(history)))


@pytest.fixture(scope="module")
def events(share):
    """The support of each (mutation, clade below)."""
    return share(lambda t: ((m, h.clade(c)) for p, c in h.branches(t) for m in changes(p[0], c[0])))


@pytest.fixture(scope="module")
def reference(outbreak):
    return outbreak.query("MATCH (d:Dag {name: $dag}) RETURN d.reference AS text")[0]["text"]


@pytest.fixture
def by_clade(outbreak, clades):
    """One column of a query by clade, once the columns that describe the clade are seen to be right."""

    def column(query, key, **parameters):
        rows = outbreak.query(query, limit=ALL, **parameters)
        for row in rows:
            samples = sorted(clades[row["clade"]])
            assert (row["size"], row["examples"]) == (len(samples), samples[:3])
        assert len({row["clade"] for row in rows}) == len(rows)
        return {clades[row["clade"]]: row[key] for row in rows}

    return column


def descends(values):
    values = [round(value, 6) for value in values]
    return values == sorted(values, reverse=True)


def parents(history, sample):
    return [parent for parent, child in h.branches(history) if child[1] == sample]


def picture(rows):
    """The names of a picture's nodes, and its edges as (parent's name, child's name)."""
    nodes = {(n["name"], n.get("label"), str(n.get("subpartition"))) for n in (row["node"] for row in rows)}
    edges = [(row["parent"], row["node"]["name"]) for row in rows if row["edge"] is not None]
    return sorted(name for name, *_ in nodes), edges


def test_every_query_has_a_test():
    assert len(library()) >= 15
    assert [name for name in library() if f"test_{name.replace('-', '_')}" not in globals()] == []


def test_ancestors(outbreak, histories):
    rows = outbreak.query("ancestors", sample="Pune-4")
    chains = {0: [()]}
    for row in rows:
        chains.setdefault(row["child"], []).extend((*chain, row["size"]) for chain in chains[row["parent"]])
    expected = {tuple(h.node(t) for t in subtrees(tree) if "Pune-4" in h.clade(t)) for tree in histories}
    sizes = [tuple(len(h.clade_of_node(node)) for node in chain) for chain in expected]
    assert sorted(chains[max(chains)]) == sorted(sizes)
    assert sum(row["support"] for row in rows if row["name"] == "Pune-4") == approx(1)


def test_carriers(outbreak, histories, reference):
    leaves = filter(h.is_leaf, subtrees(histories[0]))
    expected = sorted(name for sequence, name in leaves if "G88A" in changes(reference, sequence))
    assert expected
    assert [row["leaf"] for row in outbreak.query("carriers", mutation="g88a")] == expected
    assert outbreak.query("carriers", mutation="G8A") == []


def test_certain_clades(by_clade, support):
    found = by_clade("certain-clades", "support")
    assert found == {clade: 1 for clade, p in support.items() if p == 1 and len(clade) > 1}
    assert descends(map(len, found))


def test_changes(outbreak, events, places):
    rows = outbreak.query("changes", limit=ALL)
    assert {row["change"] for row in rows} == {mutation for mutation, _ in events}
    for row in rows:
        shares = [p for (mutation, _), p in events.items() if mutation == row["change"]]
        assert (row["times"], row["branches"]) == approx((sum(shares), len(shares)))
    assert descends(row["times"] for row in rows)
    assert [tuple(row.values()) for row in places.query("changes")] == [
        ("Lima>Oslo", 1, 2),
        ("Oslo>Lima", 0.5, 1),
    ]


def test_common_ancestors(outbreak, share, clades, reference):
    samples = {"Pune-4", "Accra-1", "Oslo-3"}

    def latest(tree):
        yield h.node(min((t for t in subtrees(tree) if samples <= h.clade(t)), key=lambda t: len(h.clade(t))))

    expected = Counter(
        (h.clade_of_node(node), ",".join(changes(reference, node[0])), round(p, 6))
        for node, p in share(latest).items()
    )
    rows = outbreak.query("common-ancestors", samples=samples)
    assert len(rows) > 1
    assert Counter((clades[r["clade"]], r["label"], round(r["support"], 6)) for r in rows) == expected


def test_difference(outbreak, name, by_clade, support):
    other = outbreak.keep(lacking=[PUNE], into=name())
    theirs = {h.clade(t) for tree in h.histories_of(h.stored(other)) for t in subtrees(tree)}
    found = by_clade("difference", "support", other=other.name)
    assert PUNE in found
    assert found == approx({clade: p for clade, p in support.items() if clade not in theirs})
    assert other.query("difference", other=outbreak.name) == []


def test_disagreements(by_clade, share):
    ways = defaultdict(list)
    for node, p in share(lambda tree: map(h.node, subtrees(tree))).items():
        ways[h.clade_of_node(node)].append(p)
    ways = {clade: shares for clade, shares in ways.items() if len(shares) > 1}
    bits = by_clade("disagreements", "bits")
    assert bits == approx({clade: sum(shares) * entropy(shares) for clade, shares in ways.items()})
    assert descends(bits.values())
    assert by_clade("disagreements", "resolutions") == {clade: len(shares) for clade, shares in ways.items()}


def test_doubtful_clades(by_clade, support):
    found = by_clade("doubtful-clades", "support")
    assert found == approx({clade: p for clade, p in support.items() if p < 1})
    assert descends(-abs(p - 0.5) for p in found.values())


def test_long_branches(by_clade, events, support):
    lengths = Counter()
    for (_, clade), p in events.items():
        lengths[clade] += p / support[clade]
    found = by_clade("long-branches", "changes")
    assert found == approx(dict(lengths))
    assert descends(found.values())


def test_members(outbreak, clades):
    digest = next(digest for digest, samples in clades.items() if samples == PUNE)
    for given, expected in ((["Oslo-1", "Oslo-3"], OSLO), ([digest], PUNE), ("Lima-3", ["Lima-3"])):
        assert [row["leaf"] for row in outbreak.query("members", clade=given)] == sorted(expected)


def test_new_clades(db, name, bare, tmp_path):
    assert bare.query("new-clades") == []
    (tmp_path / "one.nwk").write_text("(((a,b),c),d);")
    db.load(name := name(), tmp_path / "one.nwk")
    # A DAG that is loaded whole brings histories, but no input trees.
    rows = db.load(name, bare.to_networkx()).query("new-clades")
    assert [(row["examples"], row["support"], row["input_support"]) for row in rows] == [(["a", "c"], 0.5, 0)]


def test_origins(by_clade, events, places):
    expected = {clade: p for (mutation, clade), p in events.items() if mutation == "G88A"}
    assert len(expected) == 5
    assert by_clade("origins", "support", mutation="G88A") == approx(expected)
    rows = places.query("origins", mutation="Lima>Oslo")
    assert [(row["examples"], row["support"]) for row in rows] == [(["a", "b"], 0.5), (["a"], 0.5)]


def test_placements(outbreak, share, clades, bare):
    expected = share(lambda t: (tuple(changes(p[0], c[0])) for p, c in h.branches(t) if c[1] == "Pune-4"))
    rows = outbreak.query("placements", sample="Pune-4")
    assert len(rows) == 2
    assert {tuple(row["mutations"]): row["support"] for row in rows} == approx(expected)
    assert [row["beside"] for row in rows] == [sorted(clades[r["clade"]] - {"Pune-4"})[:3] for r in rows]
    rows = bare.query("placements", sample="a")
    assert sorted((row["beside"], row["support"]) for row in rows) == [(["b"], 0.5), (["c"], 0.5)]


def test_recurrent_sites(outbreak, events):
    sites = Counter()
    for (mutation, _), p in events.items():
        sites[int(mutation[1:-1])] += p
    rows = outbreak.query("recurrent-sites", limit=ALL)
    assert {row["site"]: row["changes"] for row in rows} == approx(
        {s: n for s, n in sites.items() if n > 1.001}
    )
    assert rows[0] == {"site": 88, "changes": 5, "mutations": ["G88A", "A88G"]}


def test_resolutions(outbreak, share, reference):
    nodes = share(lambda tree: (h.node(t) for t in subtrees(tree) if h.clade(t) == PUNE))
    common_parts = frozenset.intersection(*(parts for _, parts in nodes))
    common = set.intersection(*(set(changes(reference, label)) for label, _ in nodes))
    expected = [
        (
            [m for m in changes(reference, label) if m not in common],
            sorted(min(part) + f" +{len(part) - 1}" * (len(part) > 1) for part in parts - common_parts),
            round(p, 6),
        )
        for (label, parts), p in nodes.items()
    ]
    rows = outbreak.query("resolutions", clade="Pune-1,Pune-2")
    assert len(rows) == 2
    assert sorted((r["label"], sorted(r["parts"]), round(r["support"], 6)) for r in rows) == sorted(expected)


def test_reversions(outbreak, events, clades, reference):
    rows = outbreak.query("reversions", limit=ALL)
    expected = {(m, clade): p for (m, clade), p in events.items() if reference[int(m[1:-1]) - 1] == m[-1]}
    assert expected
    assert {(row["mutation"], clades[row["clade"]]): row["support"] for row in rows} == approx(expected)


def test_roots(outbreak, share, reference, places):
    expected = share(lambda tree: [",".join(changes(reference, tree[0]))])
    assert {row["label"]: row["support"] for row in outbreak.query("roots")} == approx(expected)
    assert places.query("roots") == [{"support": 1, "resolutions": 1, "label": "Lima"}]


def test_show_ancestors(outbreak, histories):
    edges = [(p, c) for p, c in h.dag_of(histories) if "Pune-4" in h.clade_of_node(c)]
    names, found = picture(outbreak.query("show-ancestors", sample="Pune-4"))
    assert (len(names), len(found)) == (len({child for _, child in edges}) + 1, len(edges))
    assert {outbreak.name, "Pune-4"} <= set(names)


def test_show_backbone(outbreak):
    tree = outbreak.best().to_biophylo()
    largest = sorted(tree.get_nonterminals(), key=lambda clade: -clade.count_terminals())[:2]
    rows = outbreak.query("show-backbone", limit=2)
    sizes = [row["node"].get("size", 0) for row in rows]
    assert [size for size in sizes if size > 1] == [clade.count_terminals() for clade in largest]
    own = [[child.name for child in clade if child.is_terminal()] for clade in largest]
    leaves = [row["node"]["name"] for row in rows if row["node"].get("size") == 1]
    assert leaves == sorted(min(names) for names in own if names)
    assert len(picture(rows)[1]) == len(rows) - 1


def test_show_best(outbreak, clades):
    expected = [
        (sorted(leaf.name for leaf in clade.get_terminals()), clade.mutations)
        for clade in outbreak.best().to_biophylo().find_clades()
    ]
    top, *rows = outbreak.query("show-best")
    assert top["node"]["name"] == outbreak.name
    assert sorted((sorted(clades[r["node"]["clade"]]), r["edge"]["mutations"]) for r in rows) == sorted(
        expected
    )
    assert sum(row["edge"]["weight"] for row in rows) == 52


def test_show_clade(outbreak, histories):
    edges = {(h.node(p), h.node(c)) for tree in histories for p, c in h.branches(tree) if h.clade(p) <= OSLO}
    names, found = picture(outbreak.query("show-clade", clade=["Oslo-1", "Oslo-3"]))
    assert (len(names), len(found)) == (len({node for edge in edges for node in edge}), len(edges))
    assert set(names) >= OSLO


def test_show_dag(outbreak):
    names, edges = picture(outbreak.query("show-dag"))
    assert (len(names), len(edges)) == (59 + 1, 103)
    assert picture(outbreak.query("show-dag", limit=2))[1] == [(outbreak.name, "24 leaves")] * 2


def test_siblings(outbreak, share):
    expected = share(lambda t: (c[1] for p in parents(t, "Pune-4") for c in p[1] if h.is_leaf(c)))
    del expected["Pune-4"]
    assert expected
    rows = outbreak.query("siblings", sample="Pune-4")
    assert {row["sample"]: row["support"] for row in rows} == approx(expected)


def test_unstable_samples(outbreak, share, histories):
    expected = []
    for sample in h.clade(histories[0]):
        odds = share(lambda tree, sample=sample: (parent[0] for parent in parents(tree, sample))).values()
        if len(odds) > 1:
            expected.append((sample, len(odds), max(odds), entropy(odds)))
    rows = [tuple(row.values()) for row in outbreak.query("unstable-samples")]
    assert len(rows) == 2
    assert rows == [approx(row) for row in sorted(expected, key=lambda row: -row[3])]


@pytest.mark.parametrize("query", library().values(), ids=list(library()))
def test_a_file_runs_with_its_own_examples_and_lists_no_paths(db, outbreak, query):
    values = {key: outbreak.name if key in ("dag", "other") else v for key, v in query.examples.items()}
    outbreak.query("show-best")
    result, summary = db._store.execute(lambda tx: (list(r := tx.run(query.body, values)), r.consume()))
    assert result or query.name in ("difference", "new-clades")
    assert summary.query_type == "r"
    assert not lists_paths(
        db._store.execute(lambda tx: tx.run(f"EXPLAIN {query.body}", values).consume().plan)
    )


def test_answers_follow_a_change(outbreak, name):
    dag = outbreak.copy(name())
    assert len(dag.query("placements", sample="Pune-4")) == 2
    dag.query("show-best")
    dag.keep(lacking=[PUNE])
    assert sum(row["support"] for row in dag.query("roots")) == approx(1)
    assert sum(row["edge"]["weight"] for row in dag.query("show-best")[1:]) == 52


@pytest.mark.parametrize(
    ("query", "parameters", "cause"),
    [
        ("disagrements", {}, "Did you mean 'disagreements'"),
        ("placements", {}, "needs --param sample="),
        ("placements", {"sample": "nobody"}, "no sample 'nobody'"),
        ("roots", {"limt": 1}, "no parameter 'limt'"),
        ("roots", {"limit": -1}, "whole number"),
        ("origins", {"mutation": "241"}, "like C241T"),
        ("members", {"clade": []}, "at least one sample"),
        ("difference", {"other": "no such DAG"}, "no such DAG"),
    ],
)
def test_bad_parameters(outbreak, query, parameters, cause):
    with pytest.raises(HdagError, match=cause):
        outbreak.query(query, **parameters)


def test_a_query_names_the_labels_that_it_needs(bare, places):
    with pytest.raises(HdagError, match="needs labels"):
        bare.query("changes")
    with pytest.raises(HdagError, match="needs sequences"):
        places.query("recurrent-sites")
