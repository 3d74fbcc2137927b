import copy
import gzip
import json
import random

import pytest

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.backup import checksum, read_backup, write_backup
from hdag_graphdb.formats.dagbin import read_dagbin
from hdag_graphdb.formats.historydag import read_historydag, write_historydag
from hdag_graphdb.formats.larch import read_larch, write_larch
from hdag_graphdb.formats.messages import BASES, message
from hdag_graphdb.model.assemble import assemble
from tests.formats.made import ladder, made, shape

pytestmark = pytest.mark.filterwarnings("ignore::hdag_graphdb.errors.HdagWarning")

# Two roots, AA and CA, over the leaves 1 and 2. An edge is (parent, clade, child, mutations).
TWO_ROOTS = [
    (0, 0, 3, ""),
    (0, 0, 4, "A1C"),
    (3, 0, 1, ""),
    (3, 1, 2, "A2G"),
    (4, 0, 1, ""),
    (4, 1, 2, "C1A A2G"),
]


def larch(edges=TWO_ROOTS, names=("a", "b")):
    dag = message("Dag")
    dag.reference = b"AA"
    for parent, clade, child, changes in edges:
        edge = dag.edges.add(parent=parent, clade=clade, child=child)
        for old, site, new in changes.split():
            edge.mutations.add(position=int(site), old=BASES.index(old), new=[BASES.index(new)])
    for node, name in enumerate(names, 1):
        dag.nodes.add(id=node, samples=[name.encode()])
    return dag.SerializeToString()


def test_real_files(data):
    protobuf = assemble(read_larch(gzip.decompress((data / "20D/full_dag.pb.gz").read_bytes())))
    document = json.loads(gzip.decompress((data / "20D/full_dag.json.gz").read_bytes()))
    assert (len(protobuf.nodes), len(protobuf.edges)) == (5801, 8615)
    assert shape(assemble(read_historydag(document))) == shape(protobuf)


def test_dagbin_is_the_same_dag_as_its_protobuf(data):
    with pytest.warns(HdagWarning, match="misstate the old base"):
        graph = assemble(read_dagbin((data / "larch/sample_dag.dagbin").read_bytes()))
    assert shape(graph) == shape(assemble(read_larch((data / "larch/sample_dag.pb").read_bytes())))
    assert sum(edge.weight for edge in graph.edges) == 26
    assert not any(leaf.samples for leaf in graph.leaves)


def test_a_leaf_is_ambiguous_where_its_edges_disagree():
    graph = assemble(read_larch(larch()))
    assert {leaf.name: leaf.state for leaf in graph.leaves} == {"a": "A1M", "b": "A2G"}
    assert sum(edge.weight for edge in graph.edges) == 3


@pytest.mark.parametrize("names", [(), ("<>", "<2G,>"), ("a", "")])
def test_leaves_without_real_names_go_by_sequence(names):
    assert read_larch(larch(names=names)).labelling.leaves == "sequence"


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ([*TWO_ROOTS[:3], (3, 0, 2, "A2G"), *TWO_ROOTS[4:]], "clade indices of node 3"),
        ([*TWO_ROOTS, (3, 2, 1, "")], "clade indices of node 3"),
        ([*TWO_ROOTS[:3], (3, 2, 2, "A2G"), *TWO_ROOTS[4:]], "clade indices of node 3"),
        ([*TWO_ROOTS, (0, 0, 3, "A1G")], "inner node 3 different sequences"),
        ([*TWO_ROOTS, (1, 0, 3, "")], "cycle"),
        (TWO_ROOTS[1:], "2 nodes have no parent"),
        ([(0, 0, 1, "")], "no edge leads to sample 'b'"),
        ([(0, 0, 3, "A3C"), *TWO_ROOTS[1:]], "site 3 of 2"),
    ],
)
def test_a_dag_that_contradicts_itself_is_refused(edges, cause):
    with pytest.raises(HdagError, match=cause):
        read_larch(larch(edges))


def test_json_clades_must_agree_with_the_children():
    document = json.loads("".join(write_historydag(ladder(4), "")))
    document["nodes"][-2][1][1].pop()
    with pytest.raises(HdagError, match="clades of node 6"):
        read_historydag(document)


@pytest.fixture(params=["larch", "dagbin"])
def binary(request):
    if request.param == "larch":
        return read_larch, write_larch(made("dna"))
    return read_dagbin, (request.getfixturevalue("data") / "larch/sample_dag.dagbin").read_bytes()


def test_every_truncation_is_refused(binary):
    reader, whole = binary
    for length in range(len(whole)):
        with pytest.raises(HdagError):
            reader(whole[:length])


def refusals(read, inputs):
    refused = 0
    for given in inputs:
        try:
            read(given)
        except HdagError as error:
            assert "\n" not in str(error)
            refused += 1
    return refused


def test_mangled_bytes_give_only_our_error(binary):
    reader, whole = binary
    rng = random.Random(1)

    def mangled():
        content = bytearray(whole)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.choice([0, 1, 1, 1, 1, 4])] = [rng.choice([0, 1, 2, 7, rng.randrange(256)])]
        return bytes(content)

    assert refusals(lambda content: assemble(reader(content)), (mangled() for _ in range(1500))) > 500


def mangled_documents(document, count):
    rng = random.Random(2)
    junk = [None, -1, 0, 1, 3, 10**30, 1.5, True, "", "A", "A9C", "A0", "\n", [], [[]], [0, 1], {}, {"a": 1}]
    for _ in range(count):
        result = owner = copy.deepcopy(document)
        while True:
            key = rng.choice(list(owner) if isinstance(owner, dict) else range(len(owner)))
            if not (isinstance(owner[key], list | dict) and owner[key] and rng.random() < 0.85):
                break
            owner = owner[key]
        if rng.random() < 0.2:
            del owner[key]
        else:
            owner[key] = rng.choice(junk)
        yield result


def test_mangled_historydag_json_gives_only_our_error():
    document = json.loads("".join(write_historydag(ladder(4), "")))
    assert refusals(lambda d: assemble(read_historydag(d)), mangled_documents(document, 1500)) > 700


def test_a_changed_backup_is_refused():
    document = json.loads("".join(write_backup(made("dna", "abc"), "")))
    changed = [other for other in mangled_documents(document, 300) if other != document]
    assert refusals(read_backup, changed) == len(changed)
    resealed = (other | {"sha256": checksum(other)} for other in mangled_documents(document, 1000))
    assert refusals(read_backup, resealed) > 300


def test_a_newer_backup_is_refused():
    with pytest.raises(HdagError, match=r"format 2.*Upgrade"):
        read_backup({"hdag_graphdb": 2})
