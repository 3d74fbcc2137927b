"""Random trees and alignments, written by other libraries or in a few plain lines, read back exactly."""

import io
import json

import dendropy
import pytest
from Bio import AlignIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given, settings
from hypothesis import strategies as st

from hdag_graphdb.formats.escaping import escape, quote
from hdag_graphdb.formats.json_read import _parse_deep
from hdag_graphdb.formats.objects import as_tree
from hdag_graphdb.model.tree import Tree
from tests.formats.text.samples import alignment_in, rows, trees_in

seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None)
ANY_TEXT = st.text("ab1_ é中'\"()[]{},:;=%5D&|/\\*#", min_size=1, max_size=6)
PLAIN_TEXT = st.text("abcXYZ019_", min_size=1, max_size=8)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@st.composite
def trees(draw, text=ANY_TEXT):
    """Named leaves, with a length and a trait on every node."""
    parents, path = [-1], [0]
    for node in range(1, draw(st.integers(2, 10))):
        del path[draw(st.integers(1, len(path))) :]
        parents.append(path[-1])
        path.append(node)
    size = len(parents)
    names = draw(st.lists(text, min_size=size, max_size=size, unique_by=str.lower))
    return Tree(
        parents,
        [None if node in parents else name for node, name in enumerate(names)],
        [draw(st.floats(0, 1e6)) for _ in parents],
        [{"trait": draw(text)} for _ in parents],
    )


def nested(tree, describe, comma=",", node=0):
    below = [nested(tree, describe, comma, child) for child in tree.children()[node]]
    return (f"({comma.join(below)})" if below else "") + describe(node)


@seeded
@given(trees(), st.sampled_from(['{}[&trait="{}"]:{}', "{0}:{2}[&&NHX:trait={1}]"]), st.integers(1, 200))
def test_newick_and_nhx_even_if_wrapped(folder, tree, layout, width):
    def describe(node):
        name, trait = tree.names[node], escape(tree.attributes[node]["trait"], quoted="NHX" not in layout)
        return layout.format(quote(name) if name else "", trait, tree.lengths[node])

    text = nested(tree, describe) + ";"
    assert trees_in(folder, text * 2) == [tree, tree]
    if not any(set(name) & set("';[") for name in tree.names if name):
        assert trees_in(folder, "\n".join(text[at : at + width] for at in range(0, len(text), width))) == [
            tree
        ]


@seeded
@given(trees(), st.sampled_from([{"schema": "newick"}, {"schema": "nexus", "translate_tree_taxa": True}]))
def test_what_dendropy_holds_and_writes(folder, tree, options):
    theirs = dendropy.Tree()
    nodes = [theirs.seed_node]
    for parent, name in zip(tree.parents[1:], tree.names[1:], strict=True):
        nodes.append(nodes[parent].new_child(taxon=name and theirs.taxon_namespace.new_taxon(name)))
    for node, length in zip(nodes, tree.lengths, strict=True):
        node.edge.length = length
    text = theirs.as_string(**options, preserve_spaces=True)
    for read in (as_tree(theirs), *trees_in(folder, text)):
        assert (read.parents, read.names, read.lengths) == (tree.parents, tree.names, tree.lengths)


@seeded
@given(trees(PLAIN_TEXT))
def test_tnt(folder, tree):
    text = nested(tree, lambda node: f"{tree.names[node]} " if tree.names[node] else "", comma="")
    assert (
        trees_in(folder, f"tread 'two'\n{text}*\n{text};\nproc-;\n") == [Tree(tree.parents, tree.names)] * 2
    )


@seeded
@given(trees())
def test_auspice(folder, tree):
    nodes = [
        {"name": name, "node_attrs": {"trait": {"value": fields["trait"]}}}
        for name, fields in zip(tree.names, tree.attributes, strict=True)
    ]
    for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
        nodes[parent].setdefault("children", []).append(node)
    expected = Tree(tree.parents, tree.names, attributes=tree.attributes, rooted=True)
    assert trees_in(folder, json.dumps({"tree": nodes[0]})) == [expected]


@seeded
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | ANY_TEXT,
        lambda values: st.lists(values, max_size=3) | st.dictionaries(ANY_TEXT, values, max_size=3),
    ),
    st.sampled_from([None, 1]),
)
def test_json_without_recursion(value, indent):
    assert _parse_deep(json.dumps(value, indent=indent)) == value


@seeded
@given(trees(PLAIN_TEXT), st.data())
def test_dnapars(folder, tree, data):
    sequences = [data.draw(st.text("ACGTRN?-", min_size=7, max_size=7)) for _ in tree.parents]
    lines = ["DNA parsimony algorithm", "From    To     Any Steps?    State at upper node"]
    for block in (slice(4), slice(4, None)):
        lines.append(f"\nroot      1                {sequences[0][block]}")
        for node, parent in list(enumerate(tree.parents))[1:]:
            name = tree.names[node] or f"{node + 1:4}"
            lines.append(f"{parent + 1:4}   {name:10}   yes    {sequences[node][block]}")
    attributes = [{"sequence": sequence} for sequence in sequences]
    assert trees_in(folder, "\n".join(lines)) == [
        Tree(tree.parents, tree.names, None, attributes, gaps="state")
    ]


@st.composite
def alignments(draw, letters="ACGTACGTRYN-", first="A"):
    """Each row starts with a letter that settles the alphabet."""
    size = draw(st.integers(0, 130))
    row = st.text(letters, min_size=size, max_size=size).map(lambda text: first * 40 + text)
    return draw(st.dictionaries(PLAIN_TEXT, row, min_size=2, max_size=4))


@seeded
@given(
    alignments().map(lambda found: ("DNA", found))
    | alignments("ACDEFGHIKLMNPQRSTVWYBX-", "E").map(lambda found: ("protein", found)),
    st.sampled_from(["fasta", "phylip", "phylip-relaxed", "phylip-sequential", "clustal", "nexus"]),
)
def test_what_biopython_writes(folder, case, format):
    kind, sequences = case
    records = [
        SeqRecord(Seq(row), name, "", "", None, None, {"molecule_type": kind})
        for name, row in sequences.items()
    ]
    text = io.StringIO()
    AlignIO.write(MultipleSeqAlignment(records), text, format)
    alignment = alignment_in(folder, text.getvalue(), "state")
    assert (alignment.alphabet.name, rows(alignment)) == (kind.lower(), sequences)


@seeded
@given(
    st.lists(
        st.lists(st.sampled_from(["0", "1", "2", "?", "{01}", "{012}"]), min_size=9, max_size=9), min_size=1
    )
)
def test_morphology(folder, matrix):
    sequences = {f"t{n}": "0" + "".join(row) for n, row in enumerate(matrix)}
    body = "\n".join(f"{name} {row}" for name, row in sequences.items())
    for text in (
        f"#NEXUS begin data; dimensions nchar=10; matrix\n{body};",
        f"xread 10 {len(matrix)}\n{body.replace('{', '[').replace('}', ']')};",
    ):
        assert rows(alignment_in(folder, text)) == sequences


@seeded
@given(alignments("ACGTRYN"), st.sampled_from(["{}", "{0}/{0}", "{0}|{0}:30"]))
def test_vcf(folder, sequences, genotype):
    lines = ["\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *sequences])]
    for position, column in enumerate(zip(*sequences.values(), strict=True), 1):
        alleles = ["A", *sorted(set(column) - {"A", "N"})]
        calls = [genotype.format("." if letter == "N" else alleles.index(letter)) for letter in column]
        lines.append("\t".join([f"x\t{position}\t.\tA", ",".join(alleles[1:]) or ".", ".\t.\t.\tGT", *calls]))
    assert rows(alignment_in(folder, "\n".join(lines))) == sequences
