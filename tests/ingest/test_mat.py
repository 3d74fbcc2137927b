import contextlib
import random
import warnings

import pytest

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.mat_read import read_mat
from tests.ingest.helpers import clade_names, keys, mat, read, sequences

CONDENSED = "node_1_condensed_2_leaves"
LISTS = ["A1C"], ["G2T"], [(2, "G", "T", "A")], [], [(3, "T", "T", "CT")]
WHOLE = mat(f"((a:1,{CONDENSED}:0)7:1,é:1);", *LISTS, condensed={CONDENSED: ["x", "y"]})


def test_mutations_condensed_leaves_and_ambiguous_bases(file):
    graph = read(file(WHOLE), reference=file(">r\nagua"))
    assert sequences(graph) == {
        **{"a": "CATA", "x": "CTTA", "y": "CTTA", "é": "CGYA"},
        **{"xy": "CTTA", "axy": "CTTA", "axyé": "CGTA"},
    }
    assert (graph.inputs.parsimony, graph.labelling.reference_name) == ({2: 1}, "r")
    assert read(file(WHOLE), root_mutations=True).inputs.parsimony == {3: 1}


def test_without_a_reference_the_revealed_sites_stand_in(file):
    first = read(file(mat("(a,b);", [], ["G2T"], [])))
    assert (first.labelling.reference, first.labelling.whole_reference) == (".G", False)
    with pytest.warns(HdagWarning, match="same leaves"):
        later = read(file(mat("(a,c);", [], ["G2T"], ["A4C"])), existing=first, reference=file("TGCA"))
    assert (later.labelling.reference, later.labelling.anchor) == ("TGCA", first.labelling.anchor)
    assert len({leaf.key for leaf in first.leaves + later.leaves}) == 3


def test_digests_do_not_depend_on_when_the_whole_reference_comes(file):
    files = [file(mat("(a,b);", [], ["G2T"], [])), file("(a[&sequence=AT],b[&sequence=AG])[&sequence=AT];")]
    assert keys(read(files)) == keys(read(files[::-1]))


@pytest.mark.parametrize(
    ("reference", "message"), [("ACTA", "has C at site 2 where this file has G"), ("AG", "site 3")]
)
def test_a_wrong_reference(file, reference, message):
    with pytest.raises(HdagError, match=f"{message}.*--reference"):
        read(file(WHOLE), reference=file(reference))


def test_a_remembered_reference_checks_later_loads(file):
    first = read(file(WHOLE), reference=file("AGTA"))
    with pytest.raises(HdagError, match="has A at site 4 where this file has C"):
        read(file(mat("(p,q);", [], ["C4T"], [])), existing=first)
    with pytest.raises(HdagError, match="where the DAG's has A"):
        read(file(WHOLE), existing=first, reference=file("AGTC"))


def test_masked_mutations_are_left_out(file):
    masked = mat("(a,b);", [], [(-1, "?", "?", "?"), "A1C"], [])
    assert keys(read(file(masked))) == keys(read(file(mat("(a,b);", [], ["A1C"], []))))


def test_a_stale_parent_base_warns_and_the_new_base_holds(file):
    data = mat("((a,b),c);", [], [(1, "A", "T", "C")], [], [], [(1, "A", "A", "G")])
    with pytest.warns(HdagWarning, match="starts from a letter that its parent lacks"):
        graph = read(file(data), reference=file("A"))
    assert sequences(graph) == {"a": "C", "b": "C", "c": "G", "ab": "C", "abc": "A"}


def test_quoted_and_odd_names(file):
    assert {leaf.name for leaf in read(file(mat("('a,b':1,c);", [], [], []))).leaves} == {"a,b", "c"}
    assert "d'Ix y" in clade_names(read(file(mat("(d'I:1,x y);", [], [], [])))).values()


def test_every_truncation_is_noticed():
    for size in range(len(WHOLE)):
        with pytest.raises(HdagError):
            read_mat(WHOLE[:size])


def test_a_cut_among_the_annotations_warns(file):
    with pytest.warns(HdagWarning, match="may be cut off"):
        read(file(mat("(a,b);", [], ["C1T", "G2C"], [], metadata=2)))


@pytest.mark.parametrize(
    "newick", ["(a,b", "(a,b));", "a,b,c;", "(a,b)(c);", "(a(,b);", "", "(a,a);", "(a,);"]
)
def test_a_bad_tree(newick):
    with pytest.raises(HdagError):
        read(read_mat(mat(newick, [], [], [])))


def test_mangled_files_give_only_our_error():
    rng = random.Random(1)
    loaded = 0
    for _ in range(3000):
        data = bytearray(WHOLE)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 1, 1, 4])] = rng.choice(
                [rng.randbytes(1), b"(", b",", b"\xff" * 9, b""]
            )
        with contextlib.suppress(HdagError), warnings.catch_warnings():
            warnings.simplefilter("ignore", HdagWarning)
            loaded += bool(read(read_mat(bytes(data))).nodes)
    assert 0 < loaded < 1500
