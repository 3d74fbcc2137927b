"""What we write, other programs read."""

import csv
import json
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import dendropy
import networkx
import pytest
from Bio import Phylo, SeqIO

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.formats.quoting import unquote
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.restate import restate
from tests.formats.made import LABELLINGS, NAMES, export, made, read, shape

pytestmark = pytest.mark.filterwarnings("ignore::hdag_graphdb.errors.HdagWarning")

PEER = """
import json, sys
from historydag import mutation_annotated_dag as files
for path in sys.argv[1:]:
    if path.endswith(".json"):
        dag = files.load_json_file(path)
    else:
        dag = files.load_MAD_protobuf_file(path, compact_genomes=True)
    scores = dag.weight_count()
    print(json.dumps([dag.count_histories(), min(scores), max(scores)]))
"""


def counting_roots(graph):
    """historydag always scores as we do with --root-mutations."""
    return restate(graph, replace(graph.labelling, root_mutations=True), [node.state for node in graph.nodes])


def test_historydag_finds_the_same_count_and_scores(peer_python, data, tmp_path):
    bcell = read(sorted(data.glob("bcell/tree_*.pb.gz")), leaves="sequence")
    cases = [(bcell, "larch"), (bcell, "historydag"), (counting_roots(made("ambiguous")), "larch")]
    cases.append((counting_roots(made("dna", "abc", seed=2)), "historydag"))
    files = []
    for number, (graph, format) in enumerate(cases):
        files += export(graph, tmp_path / f"{number}.{'pb' if format == 'larch' else 'json'}", format)
    answer = subprocess.run([peer_python, "-c", PEER, *files], capture_output=True, text=True, check=True)
    ours = [[stats(g)[key] for key in ("histories", "parsimony_min", "parsimony_max")] for g, _ in cases]
    assert list(map(json.loads, answer.stdout.splitlines())) == ours
    assert ours[0] == [818, 75, 84]


def clades(graph):
    below = {leaf.clade: {leaf.name} for leaf in graph.leaves}
    for edge in graph.edges:
        if edge.parent != UA:
            below.setdefault(graph.nodes[edge.parent].clade, set()).update(
                below[graph.nodes[edge.child].clade]
            )
    return set(map(frozenset, below.values()))


@pytest.mark.parametrize("kind", LABELLINGS)
@pytest.mark.parametrize("format", ["newick", "plain", "nhx", "nexus"])
def test_dendropy_reads_names_and_clades(format, kind, tmp_path):
    graph = made(kind)
    (file,) = export(graph, tmp_path / "out", format)
    trees = dendropy.TreeList.get(
        data=file.read_text("utf-8"),
        schema="nexus" if format == "nexus" else "newick",
        preserve_underscores=format == "plain",
    )
    found = {frozenset(leaf.taxon.label for leaf in node.leaf_iter()) for tree in trees for node in tree}
    assert (len(trees), found) == (stats(graph)["histories"], clades(graph))


@pytest.mark.parametrize("kind", LABELLINGS)
@pytest.mark.parametrize("format", ["newick", "plain", "nhx", "nexus"])
def test_biopython_reads_names_and_clades(format, kind, tmp_path):
    graph = made(kind)
    (file,) = export(graph, tmp_path / "out", format)
    with file.open(encoding="utf-8") as text:
        trees = list(Phylo.parse(text, "nexus" if format == "nexus" else "newick"))
    name = unquote if format == "nexus" else str  # Its NEXUS reader hands on a name with its quotes.
    found = {frozenset(name(leaf.name) for leaf in c.get_terminals()) for t in trees for c in t.find_clades()}
    assert (len(trees), found) == (stats(graph)["histories"], clades(graph))


def test_biopython_reads_the_sequences(tmp_path):
    graph = made("ambiguous", trees=1)
    with export(graph, tmp_path / "out.fasta", "fasta")[0].open(encoding="utf-8") as text:
        records = {record.description: str(record.seq) for record in SeqIO.parse(text, "fasta")}
    assert sorted(records.values()) == sorted(graph.labelling.sequence(node.state) for node in graph.nodes)
    assert all(records[leaf.name] == graph.labelling.sequence(leaf.state) for leaf in graph.leaves)


@pytest.mark.parametrize("kind", ["ambiguous", "trait", "none"])
def test_networkx_reads_the_same_dag(kind, tmp_path):
    graph = made(kind)
    network = networkx.read_graphml(export(graph, tmp_path / "out.graphml", "graphml")[0])
    nodes = {key: fields for key, fields in network.nodes(data=True) if key != "ua"}
    index = {"ua": UA} | {key: place for place, key in enumerate(nodes)}
    states = [fields.get("mutations", fields.get("trait", "")) for fields in nodes.values()]
    samples = [json.loads(fields.get("samples", "[]")) for fields in nodes.values()]
    edges = [(index[parent], index[child]) for parent, child in network.edges]
    assert shape(assemble(Draft(graph.labelling, states, samples, edges))) == shape(graph)
    assert network.size("weight") == sum(edge.weight for edge in graph.edges)
    assert "from the DAG made" in network.graph["provenance"]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("kind", ["dna", "trait", "none"])
def test_graphviz_draws_names_as_text(kind, tmp_path):
    names = [*NAMES, "</td>]]>", "back\\", "&amp;"]
    graph = made(kind, names, places=['"]; x -> y', "<i>"])
    (file,) = export(graph, tmp_path / "out.dot", "dot")
    drawn = subprocess.run(["dot", "-Tsvg", file], capture_output=True, check=True)
    picture = ElementTree.fromstring(drawn.stdout)
    assert b"rror" not in drawn.stderr
    assert {text.text for text in picture.iterfind(".//{*}text")} >= set(names)
    assert len(picture.findall(".//{*}g[@class='node']")) == len(graph.nodes) + 1
    assert len(picture.findall(".//{*}g[@class='edge']")) == len(graph.edges)


@pytest.mark.parametrize(("format", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_the_table_of_branches_is_safe_in_a_spreadsheet(format, delimiter, tmp_path):
    graph = made("ambiguous", trees=1)
    with export(graph, tmp_path / "out", format)[0].open(encoding="utf-8", newline="") as text:
        rows = list(csv.DictReader(text, delimiter=delimiter))
    assert {row["node"] for row in rows if row["leaves"] == "1"} == {*NAMES, "'=1+1"} - {"=1+1"}
    assert len({row["node"] for row in rows}) == len(graph.nodes)
    assert sum(int(row["changes"]) for row in rows) == stats(graph)["parsimony_min"]
    assert sorted(row["mutations"] for row in rows) == sorted(",".join(e.mutations) for e in graph.edges)
