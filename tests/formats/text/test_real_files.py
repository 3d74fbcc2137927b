"""Files from the real programs, compared with what other readers find in them."""

from contextlib import closing
from itertools import islice

import dendropy
import pytest
from Bio import SeqIO

from hdag_graphdb.formats.alignments import read_alignment, read_reference
from hdag_graphdb.formats.detect import read_placed, read_source
from hdag_graphdb.formats.objects import as_tree
from tests.formats.text.samples import leaves, rows

# The file, its trees, the leaves of its last one, and DendroPy's name for the format if it reads the file.
TREE_FILES = [
    ("beast2/H3N2.H3N2.trees", 401, 24, "nexus"),
    ("beast2/primate-mtDNA.trees", 1001, 12, "nexus"),
    ("collapse/edge-order-invents.nhx", 3, 6, "newick"),
    ("collapse/edge-order-loses.nhx", 5, 4, "newick"),
    ("dnapars/outfile", 20, 43, None),
    ("larch/sample.nwk", 1, 6, None),
    ("mrbayes/cetaceans.mb.no-clock.mcmc.trees", 251, 22, "nexus"),
    ("mrbayes/cetaceans.mb.no-clock.mcmc.weighted-01.trees", 251, 22, "nexus"),
    ("nextstrain/timetree.nexus", 1, 283, None),
    ("nextstrain/zika.json", 1, 33, None),
    ("paup/apternodus.tre", 26, 30, "nexus"),
    ("quirks/ADH.nhx", 1, 8, None),
    ("quirks/APG_Angiosperms.newick", 1, 1566, "newick"),
    ("quirks/ByteOrderMarkFile.nwk", 1, 3, None),
    ("quirks/RAxML_bipartitionsBranchLabels.H3", 1, 64, "newick"),
    ("quirks/int_node_labels.nwk", 1, 28, None),
    ("quirks/multitreeblocks.nex", 9, 8, "nexus"),
    ("quirks/test_Nexus_input.nex", 3, 9, None),
    ("raxml/RAxML_bipartitions.H3", 1, 64, "newick"),
    ("raxml/RAxML_bootstrap.H3", 100, 64, "newick"),
    ("usher/global_phylo.nh", 1, 422, "newick"),
]


@pytest.mark.parametrize(("file", "count", "size", "schema"), TREE_FILES)
def test_tree_files(data, file, count, size, schema):
    trees = list(read_source(data / file))
    assert (len(trees), len(leaves(trees[-1]))) == (count, size)
    if schema:
        options = {"preserve_underscores": True, "store_tree_weights": True}
        with closing(iter(dendropy.Tree.yield_from_files([data / file], schema, **options))) as others:
            for ours, theirs in zip(trees, map(as_tree, islice(others, 20)), strict=False):
                assert (ours.parents, leaves(ours), ours.lengths) == (
                    theirs.parents,
                    leaves(theirs),
                    theirs.lengths,
                )
                assert (ours.weight, ours.rooted) == (theirs.weight, theirs.rooted)


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("20D/full_dag.json.gz", "Draft"),
        ("20D/full_dag.pb.gz", "Draft"),
        ("bcell/tree_0.pb.gz", "Draft"),
        ("larch/sample_dag.dagbin", "Draft"),
        ("larch/amb_mat.pb", "PackedTree"),
        ("ebola/output.pb.gz", "PackedTree"),
        ("usher/global_phylo_opt.pb", "PackedTree"),
    ],
)
@pytest.mark.filterwarnings("ignore::hdag_graphdb.errors.HdagWarning")
def test_other_formats_are_told_apart(data, file, kind):
    assert [type(item).__name__ for item in read_source(data / file)] == [kind]


def test_a_real_archive_streams(data):
    with closing(read_placed(data / "20D/trees.tar.xz")) as items:
        place, tree = next(items)
    assert "trees.tar.xz:20D/" in place
    assert type(tree).__name__ == "PackedTree"


def test_annotations_of_real_files(data):
    beast = next(read_source(data / "beast2/H3N2.H3N2.trees"))
    assert {fields["max"] for fields in beast.attributes} <= {"Hong_Kong", "New_York", "New_Zealand"}
    (treetime,) = read_source(data / "nextstrain/timetree.nexus")
    assert treetime.mutations[2][:2] == ("A1367G", "T3051C")
    (auspice,) = read_source(data / "nextstrain/zika.json")
    assert (auspice.mutations[1][0], auspice.attributes[1]["country"]) == ("A255G", "Singapore")


@pytest.mark.parametrize(
    ("file", "alphabet", "shape", "schema"),
    [
        ("beast2/H3N2.nexus", "dna", (24, 987), "nexus"),
        ("beast2/primate-mtDNA.nex", "dna", (12, 898), None),
        ("mrbayes/cetaceans.nex", "dna", (22, 1365), "nexus"),
        ("paup/apternodus.chars.nexus", "standard", (30, 118), None),
        ("quirks/test_Nexus_input.nex", "dna", (9, 48), None),
        ("raxml/Dated_FluA_H3.fas", "dna", (64, 1698), "fasta"),
        ("usher/global_samples.vcf", "dna", (422, 29846), None),
    ],
)
def test_alignments(data, file, alphabet, shape, schema):
    alignment = read_alignment(data / file, "state")
    assert (alignment.alphabet.name, (len(alignment.names), len(alignment.reference))) == (alphabet, shape)
    if schema:
        with (data / file).open() as stream:
            assert rows(alignment) == {r.id: str(r.seq).upper() for r in SeqIO.parse(stream, schema)}


def test_a_vcf_gives_what_its_fasta_gives(data):
    assert rows(read_alignment(data / "larch/amb.vcf")) | {"ref": "GAA"} == rows(
        read_alignment(data / "larch/amb.fasta")
    )


@pytest.mark.parametrize(
    ("file", "length"),
    [
        ("20C/ref_seq_noancestral.txt.gz", 29903),
        ("20D/refseq.fasta.gz", 29903),
        ("ebola/output.txt.gz", 18992),
        ("larch/sample_reference_sequence.fasta", 3),
        ("nextstrain/zika_outgroup.gb", 10769),
        ("usher/NC_045512v2.fa", 29903),
    ],
)
def test_references(data, file, length):
    assert len(read_reference(data / file)[1]) == length
