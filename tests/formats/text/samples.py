"""Small files of every text format, and helpers that read them."""

import json

from hdag_graphdb.formats.alignments import read_alignment
from hdag_graphdb.formats.detect import read_source

NEWICK = """\
[&R] [&W 1/2] (('Côte d''Ivoire':0.5[&mutations="A1C,G3T",at={1,{2,3}}],b_1[&&NHX:S=x]:1e-3)94.3/99:2,São|2);
((São|2,b_1)[a [nested] comment; with a semicolon],'Côte d''Ivoire');
"""

NEXUS = """\
#NEXUS
[ID: 123] [a comment, isn't it; yes]
begin taxa;
  dimensions ntax=3;
  taxlabels 'Côte d''Ivoire' b_1 São|2;
end;
begin trees;
  translate
    1 'Côte d''Ivoire',
    2 b_1,
    3 São|2;
  tree gen.0 [&lnP=-12.5,posterior=-3] = [&R] ((1[&place="Hong Kong"]:0.1,2:[&rate=2]0.2):0.3,3:0.4);
  tree * 'the = second' = [&W 0.25] (1,2,3);
end;
"""

TNT = """\
xread 'two; characters'
2 3
Aus 0[01]
Bus 1?
Cus 11
;
tread 'trees from TNT'
(0 (1 2 ))*
((Aus Bus )=87 Cus );
proc-;
"""

_DNAPARS_TREE = """
  +--2
  |
  1--Homo sapie

requires a total of      3.000

  between      and       length
  -------      ---       ------
     1           2       0.074074
     2      2            0.096296
     2      no           0.000000
     1      Homo sapie   0.066667

From    To     Any Steps?    State at upper node
                             ( . means same as in the node below it on tree)

          1                AAGGTCGCCA AACA
   1      2         yes    V......... ....
   2   2            yes    C......... ..A.
   2   no           no     G......... ....
   1   Homo sapie   yes    ..C....... ....

          1                C-G
   1      2         yes    .C.
   2   2            no     ...
   2   no          maybe   ..N
   1   Homo sapie   no     ...

"""
DNAPARS = "\nDNA parsimony algorithm, version 3.697\n\n     2 trees in all found\n" + _DNAPARS_TREE * 2

AUSPICE = json.dumps(
    {
        "version": "v2",
        "meta": {},
        "root_sequence": {"nuc": "acgt"},
        "tree": {
            "name": "NODE_0",
            "node_attrs": {"div": 0, "country": {"value": "Perú", "entropy": 0.1}},
            "children": [
                {
                    "name": "a",
                    "node_attrs": {"div": 2, "num_date": {"value": 2016.5}, "accession": "KX1"},
                    "branch_attrs": {"mutations": {"nuc": ["A1G", "T4-"], "E": ["D1G"]}},
                },
                {"name": "b", "node_attrs": {"div": 0.5}},
            ],
        },
    },
    ensure_ascii=False,
    indent=1,
)

TREES = {"newick": NEWICK, "nexus": NEXUS, "tnt": TNT, "dnapars": DNAPARS, "auspice": AUSPICE}

ROWS = {"São": "ACGTNR", "b_1": "ACGTAA", "c": "ATGNAA"}
ALIGNMENTS = {
    "fasta": ">São\nacgu\n?r\n>b_1\nACGTAA\n>c\nATG-AA\n",
    "phylip": "3 6\nSão ACG\nb_1 ACG\nc   .T.\n\nT?R\nTAA\n-AA\n",
    "nexus": "#NEXUS\nbegin data;\ndimensions ntax=3 nchar=6;\nformat datatype=dna gap=~ interleave;\n"
    "matrix\n'São' ACG [3]\nb_1 ACG\nc ATG\n\nSão T?{AG}\nb_1 TAA\nc ~AA\n;\nend;\n",
    "clustal": "CLUSTAL W (1.83) multiple sequence alignment\n\n"
    "São   ACGT?R\nb_1   ACGTAA\nc     ATG-AA\n      * *   \n",
    "tnt": "xread\n6 3\n&[dna]\nSão ACGT?[AG]\nb_1 ACGTAA\nc ATG-AA\n;\nproc/;\n",
    "vcf": "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tSão\tb_1\tc\n"
    "x\t1\t.\tAC\tAT\t.\t.\t.\tGT\t0\t0\t1\nx\t3\t.\tGT\tG\t.\t.\t.\tGT:DP\t0:5\t0:7\t1:2\n"
    "x\t5\t.\tA\t.\t.\t.\t.\tGT\t.\t0\t0\nx\t6\t.\tA\tC,G\t.\t.\t.\tGT\t0/2\t0|0\t0/0\n",
}

REFERENCES = {
    "fasta": ">ref the description\nACGTAC\ngtacgt\n",
    "bare": "ACGTAC\ngtacgt\n",
    "genbank": "LOCUS       ref                       12 bp    DNA     linear   VRL 01-JAN-2020\n"
    "DEFINITION  A reference.\nACCESSION   ref\nFEATURES             Location/Qualifiers\n"
    "     source          1..12\nORIGIN\n        1 acgtacgtac gt\n//\n",
}


def save(folder, content, name="input"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def trees_in(folder, content, burnin=None):
    return list(read_source(save(folder, content), burnin))


def alignment_in(folder, content, gaps="missing"):
    return read_alignment(save(folder, content), gaps)


def leaves(tree):
    inner = set(tree.parents)
    return [name for node, name in enumerate(tree.names) if node not in inner]


def rows(alignment):
    """Each name's whole sequence, with polymorphisms written out."""
    sequences = {}
    for row, name in enumerate(alignment.names):
        letters = list(alignment.reference)
        own = slice(alignment.offsets[row], alignment.offsets[row + 1])
        assert list(alignment.positions[own]) == sorted(set(alignment.positions[own]))
        for position, code in zip(alignment.positions[own], alignment.codes[own], strict=True):
            assert letters[position - 1] != chr(code)
            letters[position - 1] = chr(code)
        sequences[name] = alignment.alphabet.spell("".join(letters))
    return sequences
