"""Alignments and references."""

import pytest

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.alignments import read_reference
from tests.formats.text.samples import ALIGNMENTS, REFERENCES, ROWS, alignment_in, rows, save


def nexus(format, matrix, dimensions="ntax=2 nchar=4"):
    return f"#NEXUS\nbegin data;\ndimensions {dimensions};\nformat {format};\nmatrix\n{matrix}\n;\nend;\n"


def vcf(*records):
    header = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b\n"
    lines = ("x {} . {} {} . . . GT {} {}\n".format(*record.split()) for record in records)
    return (header + "".join(lines)).replace(" ", "\t")


@pytest.mark.parametrize("kind", ALIGNMENTS)
def test_every_format_gives_the_same_rows(tmp_path, kind):
    alignment = alignment_in(tmp_path, ALIGNMENTS[kind])
    assert rows(alignment) == ROWS
    assert (alignment.reference, alignment.whole_reference) == ("ACGTAA", kind != "vcf")
    assert rows(alignment_in(tmp_path, ALIGNMENTS[kind], "state")) == ROWS | {"São": "ACGT?R", "c": "ATG-AA"}


@pytest.mark.parametrize(
    ("text", "alphabet", "expected"),
    [
        (">a one\nMKVL*\n>b\nmbx-*", "protein", {"a one": "MKVL*", "b": "MBXX*"}),
        (">a\nAC..GT\n>b\nAC GT GT", "dna", {"a": "ACNNGT", "b": "ACGTGT"}),
        (">a\n01{01}\n>b\n(1,2)-?", "standard", {"a": "01{01}", "b": "{12}??"}),
        ("2 4\nHomo sapieACGT\nPan       AC GA", "dna", {"Homo sapie": "ACGT", "Pan": "ACGA"}),
        ("2 4\na_very_long_name AC\nGT\nb\nAC\nGA", "dna", {"a_very_long_name": "ACGT", "b": "ACGA"}),
        (nexus("datatype=protein", "a ACGT\nb AC\nGA"), "protein", {"a": "ACGT", "b": "ACGA"}),
        (nexus("datatype=rna matchchar=! missing=Z", "a ACGU\nb !!z!"), "dna", {"a": "ACGT", "b": "ACNT"}),
        (
            nexus('symbols="0 1" equate="P=(01)"', "a 0 1 {0 1} P\nb 1..."),
            "standard",
            {"a": "01{01}{01}", "b": "11{01}{01}"},
        ),
        (nexus("datatype=standard", "a abca\nb 0001"), "standard", {"a": "ABCA", "b": "0001"}),
    ],
)
def test_layouts_and_alphabets_are_told_by_content(tmp_path, text, alphabet, expected):
    alignment = alignment_in(tmp_path, text)
    assert (alignment.alphabet.name, rows(alignment)) == (alphabet, expected)


def test_the_reference_is_never_ambiguous(tmp_path):
    assert alignment_in(tmp_path, ">a\nNNT\n>b\nN-U\n>c\nNGC").reference == "AGT"


@pytest.mark.parametrize(
    ("records", "a", "b"),
    [
        (["3 A C,G 1 2"], "..C", "..G"),
        (["1 a r 1 0"], "R", "A"),
        (["1 A C,G 1|2 1/1"], "S", "C"),
        (["1 A C ./. ./1"], "N", "N"),
        (["1 A *,<DEL> 1 2"], "-", "?"),
        (["1 ACG A,GCG 1 2"], "A--", "GCG"),
        (["1 ACC AC 1 0"], "A-C", "ACC"),
        (["2 C T 1 0", "1 A G 0 1"], "AT", "GC"),
        (["1 A C 1 .", "1 A G 0 1"], "C", "G"),
        (["1 A C 1 0", "1 A G 1 0"], "S", "A"),
    ],
)
def test_genotypes(tmp_path, records, a, b):
    expected = {"a": a.replace("N", "?"), "b": b.replace("N", "?")}
    assert rows(alignment_in(tmp_path, vcf(*records), "state")) == expected


def test_insertions_are_left_out_with_a_warning(tmp_path):
    with pytest.warns(HdagWarning, match="inserted bases, in 1 of"):
        assert rows(alignment_in(tmp_path, vcf("1 A ATT,C 1 2"))) == {"a": "A", "b": "C"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (">a\nACGT\n>b\nAC", "'b' has 2 sites, but 'a' has 4"),
        (">a\nAC\n>a\nAC", "two sequences are called 'a'"),
        (">\nAC", "sequence 1 has no name"),
        (">a\n>b\n", "no sequences"),
        (">a\nACGTACGT\n>b\nACGTAEGT", "'b' has 'E' at site 6, which is no letter of DNA"),
        (">a\nAC—T", "'a' has '—'"),
        (">a\nACGT\n>b\n....\n>c\n..A.", "most of its letters are dots"),
        ("3 4\na ACGT\nb ACGT\n", "announces 3 sequences of 4 sites"),
        (nexus("datatype=dna", "a ACGT\nb ACG"), "'b' does not have the 4 sites"),
        (nexus("datatype=dna", "a ACGT"), "1 rows, but NTAX is '2'"),
        (nexus("datatype=continuous", "a 1.5"), "CONTINUOUS"),
        (nexus("datatype=dna", "a ACGT\nb ACGT")[:-12], "truncated"),
        (nexus("datatype=dna", "a ACGT\nb ACGT") * 2, "several matrices"),
        ("#NEXUS begin trees; tree t = (a,b); end;", "no DATA or CHARACTERS"),
        ("(a,b);", "not an alignment but a Newick tree file"),
        (vcf(), "no variants"),
        (vcf("1 A C 0 2"), "line 3: the genotype '2'"),
        (vcf("1 A <b>C</b> 0 1"), "line 3: ALT is"),
        (vcf("0 A C 0 1"), "line 3: POS is '0'"),
        (vcf("1 A C 0 1", "1 T C 0 1"), "line 4: REF differs"),
        (vcf("1 A C 0 1")[:-3], "line 3: it has 10 columns, not 11"),
        (vcf("1 A C 0 1", "2 A C 0 1").replace("x\t2", "y\t2"), "both 'x' and 'y'"),
        (vcf("1 A C 0 1").replace("\tb", "\ta"), "two are called 'a'"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    with pytest.raises(HdagError, match=rf"^\S+input[:,] .*{cause}"):
        alignment_in(tmp_path, text)


def test_references_give_their_names(tmp_path):
    names = {kind: read_reference(save(tmp_path, text))[0] for kind, text in REFERENCES.items()}
    assert names == {"fasta": "ref", "bare": "", "genbank": "ref"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ALIGNMENTS["fasta"], "several sequences"),
        (">ref\n", "sequence is empty"),
        (">ref\nAC1T", "site 3 of its sequence is '1'"),
        ("this is no sequence", "not one sequence but text"),
        (REFERENCES["genbank"][:-8], "truncated"),
    ],
)
def test_a_wrong_reference_is_named(tmp_path, text, cause):
    with pytest.raises(HdagError, match=cause):
        read_reference(save(tmp_path, text))
