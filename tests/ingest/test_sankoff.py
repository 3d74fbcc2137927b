"""Ancestral sequences against brute force."""

import itertools
import math
import random

import pytest

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest.costs import read_costs
from hdag_graphdb.model.alphabet import Alphabet
from tests.ingest.helpers import fasta, keys, mat, read, sequences
from tests.support.histories import enumerate_histories

pytestmark = pytest.mark.filterwarnings("ignore:(Already loaded|Loaded before)")

DNA = Alphabet.named("dna")


def random_case(rng, sites, letters="AAAACCGTNRY"):
    """A tree as {inner clade: its children's clades}, and its leaves' sequences."""
    names = "abcdef"[: rng.randint(2, 6)]
    pool, tree = list(names), {}
    while len(pool) > 1:
        rng.shuffle(pool)
        width = rng.choice([2, 3, 4]) if len(tree) < 3 else len(pool)
        clade = "".join(sorted("".join(pool[:width])))
        tree[clade], pool = pool[:width], [clade, *pool[width:]]
    return tree, {name: "".join(rng.choices(letters, k=sites)) for name in names}


def newick(tree, rng):
    def text(clade):
        return (
            f"({','.join(map(text, rng.sample(tree[clade], len(tree[clade]))))})" if clade in tree else clade
        )

    return text(max(tree, key=len)) + ";"


def cost(tree, letters, costs, above=None):
    def step(old, new):
        return min(costs.get((old, state), old != state) for state in DNA.allows(new))

    root = step(above, letters[max(tree, key=len)]) if above else 0
    return root + sum(step(letters[parent], letters[child]) for parent in tree for child in tree[parent])


def optima(tree, rows, site, costs, above=None):
    """Every best labelling of one site. Inner nodes that have a row keep within it."""
    given = {name: row[site] for name, row in rows.items()}
    choices = itertools.product(*(DNA.allows(given.get(clade, "N")) for clade in tree))
    scored = [
        (cost(tree, x := given | dict(zip(tree, pick, strict=True)), costs, above), x) for pick in choices
    ]
    best = min(score for score, _ in scored)
    return [letters for score, letters in scored if score == best]


def random_costs(rng):
    pairs = list(itertools.permutations("ACGT", 2))
    return rng.choice([{}, {p: rng.randint(2, 4) / 2 for p in pairs}, {p: rng.randint(0, 6) for p in pairs}])


@pytest.mark.parametrize("seed", range(40))
def test_the_labelling_is_optimal(file, seed):
    rng = random.Random(seed)
    sites = 150 if seed < 3 else 6
    tree, rows = random_case(rng, sites)
    costs = random_costs(rng)
    reference = "".join(rng.choices("ACGT", k=sites))
    counts_root = seed % 3 == 0
    options = {"costs": costs, "reference": file(reference), "root_mutations": counts_root}
    found = sequences(read(file(newick(tree, rng)), alignment=file(fasta(**rows)), **options))
    for site in range(sites):
        best = optima(tree, rows, site, costs, reference[site] if counts_root else None)
        assert {clade: sequence[site] for clade, sequence in found.items()} in best


@pytest.mark.parametrize("seed", range(25))
def test_resolve_all_holds_exactly_the_optimal_labellings(file, seed):
    rng = random.Random(seed)
    tree, rows = random_case(rng, 2, "ACGTN")
    rows = {name: row + row[0] for name, row in rows.items()} if len(tree) < 3 else rows
    costs = random_costs(rng)
    graph = read(file(newick(tree, rng)), alignment=file(fasta(**rows)), resolve="all", costs=costs)
    per_site = [optima(tree, rows, site, costs) for site in range(len(rows["a"]))]
    assert (stats(graph)["histories"], graph.inputs.trees) == (math.prod(map(len, per_site)), 1)

    def history(clade, pick):
        label = "".join(letters[clade] for letters in pick)
        return label, frozenset(history(child, pick) for child in tree[clade]) if clade in tree else clade

    if stats(graph)["histories"] < 1000:
        assert enumerate_histories(graph) == {
            history(max(tree, key=len), p) for p in itertools.product(*per_site)
        }


@pytest.mark.parametrize("seed", range(15))
def test_ties_depend_on_no_order_and_no_reference(file, seed):
    rng = random.Random(seed)
    tree, rows = random_case(rng, 80)
    first = read(file(newick(tree, rng)), alignment=file(fasta(**rows)))
    others = {f"other{i}": "T" * 80 for i in range(9)} | dict(reversed(rows.items()))
    reference = file("".join(rng.choices("ACGT", k=80)))
    assert keys(read(file(newick(tree, rng)), alignment=file(fasta(**others)), reference=reference)) == keys(
        first
    )
    assert keys(read(file(newick(tree, rng)), existing=first)) == keys(first)


@pytest.mark.parametrize("seed", range(15))
def test_ambiguous_inner_states_are_resolved_within_what_they_allow(file, seed):
    rng = random.Random(seed)
    tree, rows = random_case(rng, 5)
    rows |= {clade: "".join(rng.choices("ACNNRYB", k=5)) for clade in tree}

    def text(clade):
        inside = f"({','.join(map(text, tree[clade]))})" if clade in tree else clade
        return f"{inside}[&sequence={rows[clade]}]"

    found = sequences(read(file(text(max(tree, key=len)) + ";")))
    for site in range(5):
        assert {clade: sequence[site] for clade, sequence in found.items()} in optima(tree, rows, site, {})


def test_ambiguous_inner_mutations_are_resolved(file):
    text = '((a[&mutations="N1G"],b[&mutations="N1G"])[&mutations="A1N"],c,d);'
    graph = read(file(text), reference=file("AT"))
    assert (sequences(graph)["ab"], graph.inputs.parsimony) == ("GT", {1: 1})


def test_inner_sequences_of_the_alignment_are_used_as_given(file):
    alignment = file(fasta(a="AA", b="AA", c="AA", n1="TN"))
    assert sequences(read(file("((a,b)n1,c);"), alignment=alignment))["ab"] == "TA"


def test_a_support_value_is_no_sequence_name(file):
    alignment = file(fasta(**{"1": "A", "2": "A", "3": "A", "4": "A", "95": "T"}))
    assert read(file("(((1,2)95,3)80,4);"), alignment=alignment).inputs.parsimony == {0: 1}


def test_gaps_are_missing_or_a_state(file):
    tree, alignment = file("((a,b),c);"), file(fasta(a="A-", b="AC", c="A?"))
    assert read(tree, alignment=alignment).inputs.parsimony == {0: 1}
    assert read(tree, alignment=alignment, gaps="state").inputs.parsimony == {1: 1}


def test_protein_and_morphology(file):
    tree = file("((a,b),(c,d));")
    assert read(tree, alignment=file(fasta(a="ELF", b="EIF", c="QJF", d="QLX"))).inputs.parsimony == {2: 1}
    assert read(tree, alignment=file(fasta(a="00", b="0{12}", c="12", d="1?"))).inputs.parsimony == {2: 1}


def test_an_alignment_restores_the_leaves_of_mats(file):
    filled = [file(mat("((a,b),c);", [], ["A1C"], [], changes, [])) for changes in ([], ["G2T"])]
    with pytest.raises(HdagError, match="two different sequences"):
        read(filled)
    graph = read(filled, alignment=file(fasta(a="CGT", b="CNT", c="AGT")))
    assert sequences(graph) == {"a": "CGT", "b": "CNT", "c": "AGT", "ab": "CGT", "abc": "AGT"}
    assert graph.inputs.parsimony == {1: 2}
    assert keys(read(filled[1], existing=graph)) == keys(graph)


def test_an_alignment_overrides_the_leaves_of_a_tree_with_sequences(file):
    text = "((a[&sequence=AC],b[&sequence=AG])[&sequence=TT],c[&sequence=AA])[&sequence=AA];"
    graph = read(file(text), alignment=file(fasta(a="AN", b="CG", c="AA")))
    assert sequences(graph) == {"a": "AN", "b": "CG", "c": "AA", "ab": "TT", "abc": "AA"}


def test_one_leaf_alone(file):
    assert sequences(read(file("(a);"), alignment=file(fasta(a="ANT", b="CCT", c="CCT")))) == {"a": "ANT"}


@pytest.mark.parametrize(
    ("name", "near"),
    [("Homo_sapiens", "Homo sapiens"), ("Pan_troglodytes", "Pan_troglo"), ("gorila", "gorilla")],
)
def test_a_missing_name_shows_near_matches(file, name, near):
    alignment = file(">Homo sapiens\nA\n>Pan_troglo\nC\n>gorilla\nG\n>x described\nT\n")
    with pytest.raises(HdagError, match=f"tree 1: Leaf '{name}' is not in .* Near matches: '{near}'"):
        read(file(f"(x,{name});"), alignment=alignment)


def test_too_many_labellings_are_refused(file):
    with pytest.raises(HdagError, match=r"past the limit of 250,000 .* --resolve one"):
        read(file("(a,b);"), alignment=file(fasta(a="A" * 40, b="C" * 40)), resolve="all")


def test_cost_matrices(file):
    wanted = {("A", "C"): 2, ("C", "A"): 1.5}
    for text in ("A C\nA 0 2\nC 1.5 0\n", "# note\n,A,C\nA,-,2\nC,1.5,-\n", "from\tA\tC\nA\t0\t2\nC\t1.5\t0"):
        assert read_costs(file(text)) == wanted
    assert read_costs({"A": {"C": 2}, "C": {"A": 1.5}}) == wanted
    assert read_costs({("A", "G"): 3}) == {("A", "G"): 3, ("G", "A"): 3}
    for text in ("", "A C\nA 0 x\nC 1 0", "A C\nA 0 -1\nC 1 0", "A C\nA 1 1\nC 1 0", "A C\nA 0 1\nG 1 0"):
        with pytest.raises(HdagError):
            read_costs(file(text))
    with pytest.raises(HdagError, match=r"--costs has states .*: Z"):
        read(file("(a,b);"), alignment=file(fasta(a="A", b="C")), costs={"AZ": 1})
