"""Answers that other programs gave on public data."""

import io

import pytest
from Bio import Phylo


def test_20d_histograms(merged_20d, name):
    assert merged_20d.histogram(inputs=True) == dict(enumerate([25, 102, 215, 279, 161, 18], 11151))
    counts = merged_20d.histogram()
    assert (counts[11149], counts[11158]) == (178109483963155218432, 2516514644382644699136)
    counts = merged_20d.complete(into=name()).histogram()
    assert sum(counts.values()) == 84558889111937379193307295006023298706393006080000
    assert (counts[11149], max(counts)) == (1053335657846616883200, 11252)


def test_20d_support_consensus_and_distance(collapsed_20d):
    shares = [row["support"] for row in collapsed_20d.support()]
    assert (len(shares), shares.count(1), sum(share > 0.5 for share in shares)) == (1691, 1555, 1569)
    assert [collapsed_20d.consensus(threshold).newick().count("(") for threshold in (1, 0.5)] == [1555, 1569]
    assert collapsed_20d.distance()["mean_rf"] == pytest.approx(61.164736, abs=1e-6)


def test_20d_unlabelled(collapsed_20d, name):
    stats = collapsed_20d.unlabel(into=name()).stats()
    assert (stats["nodes"], stats["edges"], stats["histories"]) == (5628, 7569, 219444928718045184000)
    found = collapsed_20d.topologies()
    assert found["exact"] and found["topologies"] <= stats["histories"]


def test_20d_trims_exactly_by_a_sum_past_64_bits(collapsed_20d, name):
    medians = collapsed_20d.trim(collapsed_20d, into=name())
    ((least, _),) = medians.histogram(collapsed_20d).items()
    mean = collapsed_20d.distance(collapsed_20d.best("median"))["mean_rf"]
    assert least > 2**64 and least / collapsed_20d.count() == mean


def split(side, everyone):
    return frozenset([frozenset(side), frozenset(everyone) - frozenset(side)])


def supported_splits(newick):
    tree = Phylo.read(io.StringIO(newick), "newick")
    everyone = [leaf.name for leaf in tree.get_terminals()]
    sides = (([leaf.name for leaf in node.get_terminals()], node) for node in tree.get_nonterminals())
    return {split(side, everyone): node.confidence for side, node in sides if len(side) < len(everyone) - 1}


@pytest.mark.parametrize("outgroup", [None, "A_Hokkaido_M1_2014_H3N2_2014"])
def test_input_support_is_raxmls(db, name, data, outgroup):
    dag = db.load(name(), data / "raxml" / "RAxML_bootstrap.H3", outgroup=outgroup)
    best = data / "raxml" / "RAxML_bipartitions.H3"
    ours = supported_splits(dag.support(tree=best, inputs=True).newick(annotations=False))
    assert {key: round(100 * share) for key, share in ours.items()} == supported_splits(best.read_text())
    assert len(ours) == 61


@pytest.mark.parametrize("burnin", [0, 150])
def test_input_support_is_paups(db, name, data, burnin):
    folder = data / "mrbayes"
    taxa = (folder / "cetaceans.taxa.nex").read_text().partition("TAXLABELS")[2].partition(";")[0].split()
    lines = (folder / f"paup-splits-burnin-{burnin}.txt").read_text().splitlines()
    theirs = {
        split([taxon for taxon, mark in zip(taxa, row[0], strict=True) if mark == "*"], taxa): int(row[3])
        for row in (line.split() for line in lines if line.startswith((".", "*")))
    }
    dag = db.load(name(), folder / "cetaceans.mb.no-clock.mcmc.trees", burnin=burnin)
    rows = [row for row in dag.support(samples=True) if row["size"] < len(taxa) - 1]
    assert {split(r["samples"], taxa): round(r["input_support"] * (251 - burnin)) for r in rows} == theirs
