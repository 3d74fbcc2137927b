import random

import pytest
from hypothesis import given

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.newick import parse_newick
from tests.ingest.helpers import clade_names, keys, lengths, mat, read, sequences
from tests.support import histories as definition

WRITINGS = ["(a:1,b:2,(c:3,d:4):5);", "(d:4,(b:2,a:1):5,c:3);", "[&U]((a:1,b:2):1,(c:3,d:4):4);"]


def clades(graph):
    return {name for name in clade_names(graph).values() if len(name) > 1}


@pytest.mark.parametrize("text", WRITINGS)
def test_every_writing_of_an_unrooted_tree_gets_one_root(file, caplog, text):
    graph = read(file(text))
    assert lengths(graph) == {"a": 0.5, "bcd": 0.5, "b": 2, "c": 3, "d": 4, "cd": 5}
    assert graph.options == {"rooted_at": "a"}
    assert "rooted at leaf 'a'" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "(a,b,(c,d));",
        "[&R](a:1,b:2,(c:3,d:4):5);",
        "(a:1,b:2,(c:3,d:4):5);\n(a:1,b:1,c:1,d:1);",
        "[&U](a[&sequence=A],b[&sequence=A],(c[&sequence=A],d[&sequence=A])[&sequence=A])[&sequence=A];",
    ],
)
def test_other_trees_are_rooted_as_written(file, text):
    graph = read(file(text))
    assert (clades(graph), graph.options) == ({"cd", "abcd"}, {})


def test_an_outgroup_is_remembered(file):
    first = read(file("((a,b),(c,d));"), outgroup="d")
    assert clades(first) == {"ab", "abc", "abcd"}
    assert keys(read(file("(a,b,(c,d));"), existing=first)) == keys(first)
    with pytest.raises(HdagError, match="with --outgroup d, and this load is with --outgroup a"):
        read(file("(a,b,(c,d));"), existing=first, outgroup="a")


def test_a_missing_outgroup(file):
    with pytest.raises(HdagError, match=r"tree 1: The outgroup 'naive_1' .* 'naive 1'"):
        read(file("((a,b),'naive 1');"), outgroup="naive_1")


def test_unrooted_trees_with_different_first_leaves_warn(file):
    with pytest.warns(HdagWarning) as caught:
        read(file("[&U](a,b,(c,d));\n[&U](e,b,(c,d));"))
    assert "rooted at different ones" in str(caught[0].message)


def test_rerooting_mutations_keeps_every_sequence(file):
    data = mat("(((a,b),c),d,e);", ["A4T"], ["A1C"], ["C1G", "A2C"], ["A3C"], [], [], [], [])
    graph = read(file(data), outgroup="a", reference=file("AAAA"))
    assert sequences(graph) == {
        **{"a": "GCCT", "b": "GCAT", "c": "CAAT", "d": "AAAT", "e": "AAAT"},
        **{"abcde": "GCAT", "cde": "CAAT", "de": "AAAT"},
    }
    assert graph.inputs.parsimony == {4: 1}


@given(definition.ensembles(most_leaves=12))
def test_rerooting_keeps_the_splits(histories):
    tree = parse_newick(definition.newick(histories[0]))
    tree.attributes = None
    tree.lengths = [None, *(random.Random(node).randint(1, 9) for node in range(1, len(tree.parents)))]
    tree.rooted = True
    before, after = read(tree), read(tree, outgroup="c")
    everyone = {leaf.name for leaf in before.leaves}

    def splits(graph):
        summed = {}
        for clade, length in lengths(graph).items():
            side = frozenset(everyone - set(clade) if "c" in clade else clade)
            summed[side] = summed.get(side, 0) + length
        return summed

    assert splits(after) == splits(before)
    assert "".join(sorted(everyone - {"c"})) in clades(after)


def test_three_way_roots_without_lengths_get_a_hint(file, caplog):
    read(file("(a,b,(c,d));\n(a,b,c,d);"))
    assert not caplog.text
    read(file("(a,b,(c,d));\n(a,c,(b,d));"))
    assert "give --outgroup" in caplog.text
