"""The right answers that come with the real data."""

import re

import pytest

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.formats.detect import read_source
from tests.ingest.helpers import keys, read

pytestmark = pytest.mark.filterwarnings("ignore::hdag_graphdb.errors.HdagWarning")

POSTERIOR = "mrbayes/cetaceans.mb.no-clock.mcmc.trees"


def test_the_parsimony_of_20d_inputs(data, trees_20d):
    graph = read(trees_20d)
    assert graph.inputs.parsimony == {11151: 25, 11152: 102, 11153: 215, 11154: 279, 11155: 161, 11156: 18}
    assert (len(graph.nodes), len(graph.edges)) == (5801, 8615)


def test_20d_has_the_same_digests_from_mats_as_from_its_dag(data, trees_20d):
    trees = read(trees_20d[:3], leaves="sequence", reference=data / "20D/refseq.fasta.gz")
    assert {node.key for node in trees.nodes} < {node.key for node in read(data / "20D/full_dag.pb.gz").nodes}


def test_usher_newick_with_its_vcf(data):
    graph = read(data / "usher/global_phylo.nh", alignment=data / "usher/global_samples.vcf")
    assert (len(graph.leaves), graph.inputs.parsimony) == (422, {500: 1})


def test_usher_mat_with_its_vcf_and_newick(data):
    files = [data / "usher/global_phylo_opt.pb", data / "usher/global_phylo.nh"]
    graph = read(files, alignment=data / "usher/global_samples.vcf", reference=data / "usher/NC_045512v2.fa")
    assert (len(graph.leaves), graph.inputs.parsimony) == (422, {464: 1, 500: 1})


@pytest.mark.parametrize("resolve", ["one", "all"])
def test_dnapars(data, resolve):
    graph = read(data / "dnapars/outfile", resolve=resolve)
    assert (len(graph.leaves), graph.inputs.parsimony) == (43, {75: 20})
    assert stats(graph)["parsimony_min"] == 75


@pytest.mark.parametrize(
    ("trees", "alignment", "leaves", "first", "best"),
    [
        ("raxml/RAxML_bootstrap.H3", "raxml/Dated_FluA_H3.fas", 64, 681, 674),
        ("beast2/primate-mtDNA.trees", "beast2/primate-mtDNA.nex", 12, 1569, 1153),
        (POSTERIOR, "mrbayes/cetaceans.nex", 22, 1727, 1193),
    ],
)
def test_sankoff_scores(data, trees, alignment, leaves, first, best):
    graph = read(data / trees, alignment=data / alignment)
    assert (len(graph.leaves), min(graph.inputs.parsimony)) == (leaves, best)
    assert leaves != 64 or max(graph.inputs.parsimony) == 695
    assert read(next(read_source(data / trees)), alignment=data / alignment).inputs.parsimony == {first: 1}


@pytest.mark.parametrize(
    ("path", "options", "figures"),
    [
        ("beast2/primate-mtDNA.trees", {}, (41, 64, 10)),
        ("beast2/primate-mtDNA.trees", {"burnin": 100}, (29, 38, 6)),
        ("beast2/H3N2.H3N2.trees", {}, (659, 1889, 114091759)),
        ("beast2/H3N2.H3N2.trees", {"label": "max"}, (1085, 3056, 20557600720)),
    ],
)
def test_beast_posteriors(data, path, options, figures):
    found = stats(read(data / path, **options))
    assert (found["nodes"], found["edges"], found["histories"]) == figures


def splits(graph):
    """Each clade's leaves to its input count."""
    leaves = {leaf.clade: frozenset([leaf.name]) for leaf in graph.leaves}
    for node, choices in zip(graph.nodes, graph.choices, strict=False):
        children = [graph.nodes[graph.edges[edges[0]].child] for edges in choices]
        leaves.setdefault(node.clade, frozenset().union(*(leaves[child.clade] for child in children)))
    return {leaves[clade]: tally.inputs for clade, tally in graph.tallies.items()}


def test_raxml_support_values_are_counts_among_the_bootstraps(data):
    best = next(read_source(data / "raxml/RAxML_bipartitions.H3"))
    below = [set() for _ in best.parents]
    for node in range(len(below) - 1, 0, -1):
        below[node] = below[node] or {best.names[node]}
        below[best.parents[node]] |= below[node]
    outgroup = min(below[0])
    counts = splits(read(data / "raxml/RAxML_bootstrap.H3", outgroup=outgroup))
    inner = [node for node in range(1, len(below)) if len(below[node]) > 1]
    sides = [frozenset(below[0] - below[node] if outgroup in below[node] else below[node]) for node in inner]
    assert [counts.get(side, 0) for side in sides] == [int(best.names[node]) for node in inner]
    assert len(inner) == 61


@pytest.mark.parametrize("burnin", [0, 150])
def test_mrbayes_splits_are_paups(data, burnin):
    block = re.search(r"taxlabels(.*?);", (data / "mrbayes/cetaceans.taxa.nex").read_text(), re.I | re.S)
    taxa = block[1].split()
    graph = read(data / POSTERIOR, burnin=burnin)
    counts, root = splits(graph), graph.options["rooted_at"]
    rows = [
        line.split() for line in (data / f"mrbayes/paup-splits-burnin-{burnin}.txt").read_text().splitlines()
    ]
    rows = [row for row in rows if row and row[0][0] != "#"]
    assert len(rows) > 20
    for row in rows:
        side = {taxon for taxon, mark in zip(taxa, row[0], strict=True) if mark == "*"}
        assert counts[frozenset(set(taxa) - side if root in side else side)] == int(row[3])


def test_larch_formats_agree(data):
    assert keys(read(data / "larch/sample_dag.pb")) == keys(read(data / "larch/sample_dag.dagbin"))


@pytest.mark.parametrize(
    ("pattern", "alignment"),
    [
        ("quirks/*", None),
        ("collapse/*", None),
        ("larch/amb_mat.pb", None),
        ("larch/sample.nwk", None),
        ("mrbayes/*weighted*", None),
        ("nextstrain/timetree.nexus", None),
        ("nextstrain/zika.json", None),
        ("paup/apternodus.tre", "paup/apternodus.chars.nexus"),
        ("raxml/RAxML_bipartitions.H3", "raxml/Dated_FluA_H3.fas"),
        ("beast2/H3N2.H3N2.trees", "beast2/H3N2.nexus"),
    ],
)
def test_the_other_tree_files_load(data, pattern, alignment):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in paths:
        graph = read(path, alignment=alignment and data / alignment)
        assert graph.inputs.trees == sum(1 for _ in read_source(path))
        assert stats(graph)["histories"] >= 1
