"""The dialects of tree files."""

import io
import json
import textwrap
import warnings

import dendropy
import pytest
from Bio import Phylo
from Bio.Phylo.BaseTree import Clade

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.newick import parse_newick
from hdag_graphdb.formats.objects import as_tree
from tests.formats.text.samples import AUSPICE, DNAPARS, NEWICK, NEXUS, TNT, leaves, trees_in

NAMES = ["Côte d'Ivoire", "b_1", "São|2"]


def test_newick_gives_all_that_is_written(tmp_path):
    first, second = trees_in(tmp_path, NEWICK)
    assert first.parents == [-1, 0, 1, 1, 0]
    assert first.names == [None, "94.3/99", *NAMES]
    assert first.lengths == [None, 2, 0.5, 0.001, None]
    assert first.attributes == [None, None, {"mutations": "A1C,G3T", "at": "{1,{2,3}}"}, {"S": "x"}, None]
    assert first.mutations == [(), (), ("A1C", "G3T"), (), ()]
    assert (first.rooted, first.weight) == (True, 0.5)
    assert leaves(second) == NAMES[::-1]
    assert (second.rooted, second.weight, second.lengths, second.attributes) == (None, 1, None, None)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(Cote_d'Ivoire/1,d'Arc);(x,y);", ["Cote_d'Ivoire/1", "d'Arc"]),
        ("( Homo sapiens :1 , Pan\t) ;", ["Homo sapiens", "Pan"]),
        ("('a;(b),[c]:d',\"e, f\");", ["a;(b),[c]:d", "e, f"]),
        ("(1,002,3.5)", ["1", "002", "3.5"]),
        ("(Gin\nkgo:0.\n5,'a\nb');", ["Ginkgo", "ab"]),
        ("[ lh=-12.5 ]([x]a[y],b:1[98])[0.0500];", ["a", "b"]),
        ("(,'');", [None, None]),
        ("(a:nan,b:-1e-9):0.0;;\n[the end]", ["a", "b"]),
    ],
)
def test_names_as_written_in_practice(tmp_path, text, names):
    assert leaves(trees_in(tmp_path, text)[0]) == names


@pytest.mark.parametrize(
    ("comment", "fields"),
    [
        ('[&a={1,2},b="x, y",!color=#ff0000]', {"a": "{1,2}", "b": "x, y", "!color": "#ff0000"}),
        ('[&set={"A,B","C"},height_95%_HPD={{1,2}}]', {"set": '{"A,B","C"}', "height_95%_HPD": "{{1,2}}"}),
        ("[&place=Cote d'Ivoire, n = 3]", {"place": "Cote d'Ivoire", "n": "3"}),
        ("[&&NHX:S=a,b:B=100]", {"S": "a,b", "B": "100"}),
        ("[&a=1][plain=2][&b=%5B1%5D]", {"a": "1", "b": "[1]"}),
    ],
)
def test_annotations_stand_before_or_after_the_colon(comment, fields):
    for place in ("a{}:1", "a:{}1", "a:1{}", "a:1 {} "):
        tree = parse_newick(f"({place.format(comment)},b);")
        assert (tree.attributes[1], tree.lengths[1]) == (fields, 1)
        assert all(tree.attributes[1].get(key) == value for key, value in fields.items())


def test_mutations_are_read_only_where_they_are_mutations():
    tree = parse_newick(
        '(a[&mutations={c1t,G20-},ambiguous="A3N"],b[&&NHX:mutations=0(2)1|A4C])[&mutations=""];'
    )
    assert tree.mutations == [(), ("C1T", "G20-", "A3N"), ("0(2)1", "A4C")]
    assert parse_newick('(a,b)[&mutations=""];').mutations == [(), (), ()]
    assert parse_newick("(a[&mutations=3],b[&mutations=120]);").mutations is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((a,b),c;", "tree 2: a '\\(' is never closed"),
        ("(a,b));", "tree 2: a '\\)' has no"),
        ("(a,b),c;", "tree 2: a comma stands outside"),
        ("(a,b)\n(c,d);", "tree 2: a '\\(' is out of place.*semicolon"),
        ("((a,b),\n(a,(b,c));", "tree 2: a '\\(' is never closed"),
        ("(A/Peru(H3N2),b);", "tree 2: .*quote names that hold brackets"),
        ("(chr1:5:0.1,b);", "tree 2: ':' is out of place"),
        ("(a:0.1 b:0.2);", "tree 2: .*is not a number"),
        ("('a,b);", "a quote is never closed"),
        ("(a[&x=1,b);", "a comment's bracket is never closed"),
        ("[&W 1/0] (a,b);", "tree 2: its weight is '1/0'"),
        ("[&W -1] (a,b);", "tree 2: its weight"),
        ('(a[&mutations="A1C,A0C"],b);', "tree 2: 'A0C' is not a mutation"),
        ("Done;", "'Done' is not a tree"),
    ],
)
def test_a_fault_between_good_trees_is_named(tmp_path, text, cause):
    with pytest.raises(HdagError, match=cause):
        trees_in(tmp_path, f"(a,b);\n{text}\n(a,b);\n")


def test_nexus_gives_all_that_is_written(tmp_path):
    first, second = trees_in(tmp_path, NEXUS)
    assert leaves(first) == leaves(second) == NAMES
    assert (first.name, first.rooted, first.weight) == ("gen.0", True, 1)
    assert first.attributes[2:4] == [{"place": "Hong Kong"}, {"rate": "2"}]
    assert (second.name, second.weight) == ("the = second", 0.25)


def test_nexus_is_unrooted_only_by_its_own_marks(tmp_path):
    def rooting(head, command):
        return trees_in(tmp_path, f"#NEXUS {head} begin trees; {command}; end;")[0].rooted

    assert rooting("", "tree t = (a:1,b:1,c:1)") is None
    assert rooting("", "tree t = [&u] (a,(b,c))") is False
    assert rooting("", "UTREE t = (a,(b,c))") is False
    assert rooting("[ID: 0123]", "tree rep.1 = (a,b,c)") is False
    assert rooting("[ID: 0123]", "tree rep.1 = (a,(b,c))") is None


def test_each_trees_block_has_its_own_translation(tmp_path):
    text = """#nexus begin taxa; taxlabels 'p q' 1 r; end;
    begin trees; translate 1 2, 2 1, 3 x,; tree a = ((1,2)3,3); endblock;
    begin paup; tree ignored; end;
    begin trees; tree b = (p_q,1,3); end;"""
    first, second = trees_in(tmp_path, text)
    assert first.names == [None, "3", "2", "1", "x"]
    assert leaves(second) == ["p q", "1", "r"]


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("translate 1 a 2 b; tree t = (1,2);", "TRANSLATE has the entry '1 a 2 b'"),
        ("translate 1 a, 1 b; tree t = (1,2);", "TRANSLATE has the entry '1 b'"),
        ("translate 1 a; tree t = (1,2);", "leaf '2' is not in the TRANSLATE"),
        ("tree t (a,b);", "has no '='"),
        ("tree t = (a,b); tre e = (a,b);", "is no command"),
        ("tree t = (a,b)\ntree u = (a,b);", "out of place"),
    ],
)
def test_nexus_faults_are_named(tmp_path, commands, cause):
    with pytest.raises(HdagError, match=cause):
        trees_in(tmp_path, f"#NEXUS\nbegin trees;\n{commands}\nend;")


@pytest.mark.parametrize(
    ("whole", "last", "ending"),
    [
        ("(a,b);\n", "[&U] (('c d':1e-3,e[&x=\"y\"]),f)", ";\n"),
        (
            "#NEXUS\nbegin trees;\ntree s = (a,b);\n",
            "tree t [&p=1] = (('c d':1e-3,e[&x={1,2}]),f)",
            ";\nend;",
        ),
        ("tread\n(a b )*\n", "((c d )e )", ";\nproc-;"),
    ],
)
def test_a_file_cut_anywhere_in_its_last_tree_gives_the_others(tmp_path, whole, last, ending):
    complete = trees_in(tmp_path, whole + last + ending)
    assert len(complete) == 2
    for size in range(last.index("(") + 1, len(last)):
        with pytest.warns(HdagWarning, match=r"last tree \(number 2\) is cut off"):
            assert trees_in(tmp_path, whole + last[:size]) == complete[:1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for size in range(last.index("(") + 1):
            assert trees_in(tmp_path, whole + last[:size]) == complete[:1]
        warnings.simplefilter("error")
        for size in range(len(ending)):
            assert trees_in(tmp_path, whole + last + ending[:size]) == complete


@pytest.mark.parametrize(
    "text",
    ["((a,b),", NEXUS[: NEXUS.index("2 b_1")], NEXUS[: NEXUS.index("rate")], NEXUS + "begin sets; char"],
)
def test_truncation_elsewhere_is_an_error(tmp_path, text):
    with pytest.raises(HdagError, match="truncated"):
        trees_in(tmp_path, text)


@pytest.mark.parametrize(("burnin", "first"), [(3, 3), ("3", 3), ("30%", 3), ("39.9 %", 3), ("90%", 9)])
def test_burn_in_is_skipped_without_parsing(tmp_path, burnin, first):
    text = "(not:a:tree);" * 3 + "".join(f"(a,t{n});" for n in range(3, 10))
    assert [leaves(tree)[1] for tree in trees_in(tmp_path, text, burnin)] == [
        f"t{n}" for n in range(first, 10)
    ]


@pytest.mark.parametrize("burnin", [2, "100%", "0.1", -1, "ten"])
def test_an_impossible_burn_in_is_refused(tmp_path, burnin):
    with pytest.raises(HdagError, match="--burnin"):
        trees_in(tmp_path, NEWICK, burnin)


def test_tnt_numbers_are_named_by_the_matrix(tmp_path):
    first, second = trees_in(tmp_path, TNT)
    assert (first.parents, second.parents) == ([-1, 0, 0, 2, 2], [-1, 0, 1, 1, 0])
    assert leaves(first) == leaves(second) == ["Aus", "Bus", "Cus"]
    with pytest.raises(HdagError, match="taxon 3, but the matrix has only 3"):
        trees_in(tmp_path, TNT.replace("(1 2 )", "(1 3 )"))


def test_dnapars_gives_every_node_its_sequence(tmp_path):
    first, second = trees_in(tmp_path, DNAPARS)
    assert first == second
    assert (first.parents, first.names) == ([-1, 0, 1, 1, 0], [None, None, "2", "no", "Homo sapie"])
    assert [fields["sequence"] for fields in first.attributes[:4]] == [
        "AAGGTCGCCAAACAC-G",
        "VAGGTCGCCAAACACCG",
        "CAGGTCGCCAAAAACCG",
        "GAGGTCGCCAAACACCN",
    ]
    assert (first.gaps, first.lengths[2]) == ("state", 0.096296)


def test_dnapars_cut_anywhere_in_its_last_tree_gives_the_others(tmp_path):
    first = trees_in(tmp_path, DNAPARS)[0]
    for size in range(DNAPARS.rindex("  +--2") - 2, len(DNAPARS.rstrip())):
        with pytest.warns(HdagWarning, match="cut off"):
            assert trees_in(tmp_path, DNAPARS[:size]) == [first]


def test_dnapars_faults_are_named(tmp_path):
    with pytest.raises(HdagError, match="option 5"):
        trees_in(tmp_path, DNAPARS[: DNAPARS.index("From")])
    with pytest.raises(HdagError, match="two nodes are called 'no'"):
        trees_in(tmp_path, DNAPARS.replace("   2   2 ", "   2   no"))


def test_auspice_gives_traits_mutations_and_the_reference(tmp_path):
    (tree,) = trees_in(tmp_path, AUSPICE)
    assert (tree.parents, tree.names, tree.lengths) == ([-1, 0, 0], ["NODE_0", "a", "b"], [None, 2, 0.5])
    assert (tree.mutations, tree.reference, tree.rooted) == ([(), ("A1G", "T4-"), ()], "ACGT", True)
    assert tree.attributes[0]["country"] == "Perú"
    assert tree.attributes[1] == {"div": "2", "num_date": "2016.5", "accession": "KX1"}
    with pytest.raises(HdagError, match="2 subtrees"):
        trees_in(tmp_path, json.dumps({"tree": [{}, {}]}))
    with pytest.warns(HdagWarning, match="--burnin skips nothing"):
        assert trees_in(tmp_path, AUSPICE, 10) == [tree]


def test_objects_give_what_their_files_give():
    text = "((a[&place=Peru,mutations=A1C]:1,'b c'[&place=Chile]:2)x:3,d_e:4);"
    ours = parse_newick(text)
    biopython = Phylo.read(io.StringIO(text), "newick")
    dendro = dendropy.Tree.get(data=text, schema="newick", preserve_underscores=True)
    for value in (biopython, biopython.root, dendro):
        assert as_tree(value) == ours
    weighted = dendropy.Tree.get(data="[&U] [&W 1/4] (a,b,c);", schema="newick", store_tree_weights=True)
    assert (as_tree(weighted).rooted, as_tree(weighted).weight) == (False, 0.25)


def test_text_set_on_a_clade_is_an_attribute():
    leaf = Clade(name="a")
    leaf.sequence = "ACGT"
    assert as_tree(Clade(clades=[leaf, Clade(name="b")])).attributes == [None, {"sequence": "ACGT"}, None]
    with pytest.raises(HdagError, match="stands twice"):
        as_tree(Clade(clades=[leaf, leaf]))
    with pytest.raises(HdagError, match="A dict is not a tree"):
        as_tree({})


def test_a_ladder_of_10000_leaves_reads(tmp_path):
    names = [f"t{n}" for n in range(10_000)]
    *others, last = names
    newick = "".join(f"({name}," for name in others) + last + ")" * len(others) + ";"
    nodes = "".join(f'{{"children": [{{"name": "{name}"}}, ' for name in others)
    clade = Clade(name=last)
    for name in reversed(others):
        clade = Clade(clades=[Clade(name=name), clade])
    texts = [
        textwrap.fill(newick, 80),
        f"#NEXUS begin trees; tree t = {newick} end;",
        f"tread {newick.replace(',', ' ')}",
        f'{{"tree": {nodes}{{"name": "{last}"}}{"]}" * len(others)}}}',
    ]
    for tree in (as_tree(clade), *(trees_in(tmp_path, text)[0] for text in texts)):
        assert leaves(tree) == names
        assert tree.parents == [-1, *(node // 2 * 2 for node in range(2 * len(others)))]
