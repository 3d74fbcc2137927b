"""Options, mixed inputs, DAG files and later loads."""

import io

import pytest
from Bio import Phylo

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.ingest.options import ReadOptions
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.labelling import Labelling
from tests.ingest.helpers import fasta, keys, mat, read, sequences

pytestmark = pytest.mark.filterwarnings("ignore:(Already loaded|Loaded before)")

TREE = (
    "((a[&sequence=CA,at=x],b[&sequence=CC,at=y])[&sequence=CA,at=x],"
    "c[&sequence=AA,at=y])[&sequence=AA,at=y];"
)


def draft(reference, states, edges, names="abc"):
    samples = [[name] for name in names] + [[]] * (len(states) - len(names))
    return Draft(
        Labelling.of_sequences(reference, leaves="name" if names else "sequence"), states, samples, edges
    )


ONE = [(-1, 4), (4, 3), (4, 2), (3, 0), (3, 1)]
TWO = [*ONE, (4, 5), (5, 0), (5, 1)]
STATES = ["A1C", "A1C,A2C", "", "A1C", "", "A1C,A2C"]


@pytest.mark.parametrize(
    "options", [{"leaves": "x"}, {"gaps": "x"}, {"resolve": "x"}, {"burnin": -1}, {"label": ""}]
)
def test_bad_values(options):
    with pytest.raises(HdagError, match=f"--{next(iter(options))}"):
        ReadOptions(**options)


def test_one_history_is_the_same_in_every_format(file):
    inputs = [
        file(TREE),
        file(mat("((a,b),c);", [], ["A1C"], [], ["A2C"], [])),
        draft("AA", STATES[:5], ONE),
        draft("CC", ["C2A", "", "C1A,C2A", "C2A", "C1A,C2A"], ONE),
        Phylo.read(io.StringIO(TREE), "newick"),
    ]
    graph = read(inputs)
    assert (len(graph.edges), graph.inputs.parsimony) == (5, {2: 5})
    assert keys(read(inputs[::-1])) == keys(graph)


def test_a_dag_of_several_histories_adds_no_counts(file):
    graph = read([draft("AA", STATES, TWO), file(TREE)])
    assert (len(graph.nodes), graph.inputs.trees) == (6, 1)
    assert sorted(node.inputs for node in graph.nodes) == [0, 1, 1, 1, 1, 1]
    assert len(read(draft("AA", STATES, TWO), label="none").nodes) == 5
    with pytest.raises(HdagError, match="cannot be rooted anew"):
        read(draft("AA", STATES, TWO), outgroup="a")


def test_an_alignment_restores_the_leaves_of_a_dag(file):
    graph = read(draft("AA", STATES, TWO), alignment=file(fasta(a="CA", b="CN", c="AA")))
    assert sorted(graph.labelling.sequence(leaf.state) for leaf in graph.leaves) == ["AA", "CA", "CN"]


def test_nameless_dags_need_leaves_by_sequence_beside_named_trees(file):
    inputs = [file(TREE), draft("AA", STATES, TWO, names="")]
    with pytest.raises(HdagError, match="--leaves sequence"):
        read(inputs)
    assert [leaf.name for leaf in sorted(read(inputs, leaves="sequence").leaves, key=lambda n: n.name)] == [
        *"abc"
    ]


def test_a_backup_keeps_its_counts_and_options(file):
    graph = read([file(TREE), file(TREE)], outgroup="c")
    again = read(graph)
    assert (again.nodes, again.edges, again.tallies) == (graph.nodes, graph.edges, graph.tallies)
    assert (again.inputs, again.options, again.labelling) == (graph.inputs, graph.options, graph.labelling)
    assert read([graph, file(TREE)]).inputs.trees == 3
    with pytest.raises(HdagError, match="without --root-mutations"):
        read(graph, root_mutations=True)


def test_any_attribute_is_a_label(file):
    graph = read(file(TREE), label="at")
    assert (graph.labelling.kind, graph.inputs.parsimony) == ("trait", {2: 1})
    assert keys(read(file(TREE), existing=graph)) == keys(graph)
    with pytest.raises(HdagError, match="one of: at, sequence"):
        read(file(TREE), label="host")
    with pytest.raises(HdagError, match="inner node above 'a' has no 'at'"):
        read(file("(a[&at=x],b[&at=y]);"), label="at")


def test_bare_trees_take_the_sequences_of_the_leaves_so_far(file):
    graph = read([file(TREE), file("((a,c),b);")])
    assert graph.inputs.parsimony == {2: 2}
    assert sequences(read(file("((b,c),a);"), existing=graph))["b"] == "CC"
    with pytest.raises(HdagError, match=r"Leaf 'z' is not in the DAG.*--alignment"):
        read(file("((a,c),z);"), existing=graph)
    with pytest.raises(HdagError, match="the trees before it have none"):
        read([file("((a,c),b);"), file(TREE)])


@pytest.mark.parametrize(
    "option",
    [{"leaves": "sequence"}, {"root_mutations": True}, {"gaps": "state"}, {"label": "at"}, {"outgroup": "a"}],
)
def test_a_conflicting_later_load_is_refused(file, option):
    with pytest.raises(HdagError, match=f"The DAG was loaded .*--{next(iter(option)).replace('_', '-')}"):
        read(file(TREE), existing=read(file(TREE)), **option)


def test_root_mutations_need_one_real_reference(file):
    assert read(file(TREE), root_mutations=True, reference=file("GG")).inputs.parsimony == {4: 1}
    with pytest.raises(HdagError, match="Give it with --reference"):
        read(file(TREE), root_mutations=True)
    with pytest.raises(HdagError, match="all need one reference"):
        read([draft("AA", STATES, TWO), draft("AT", [""] * 5, ONE)], root_mutations=True)


def test_sequences_of_two_lengths(file):
    with pytest.raises(HdagError, match="has 3 sites, but the sequences before it have 2"):
        read([file(TREE), file("(x[&sequence=AAA],y[&sequence=AAC]);")])


def test_a_file_counts_once(file):
    path = file(TREE)
    with pytest.warns(HdagWarning, match="not counted again"):
        graph = read([path, path.parent / "." / path.name, file(TREE)])
    assert (graph.inputs.trees, [source.trees for source in graph.inputs.sources]) == (2, [1, 1])
    with pytest.warns(HdagWarning, match="not counted again"):
        again = read(path, existing=graph)
    assert (keys(again), again.inputs.trees, again.tallies) == (keys(graph), 0, {})
    assert {edge.inputs for edge in again.edges} == {0}
    with pytest.warns(HdagWarning, match="under another path"):
        assert read(file(TREE), existing=graph).inputs.trees == 1
    path.write_text(TREE * 2)
    with pytest.warns(HdagWarning, match="Changed since"):
        assert read(path, existing=graph).inputs.trees == 2


@pytest.mark.parametrize(
    ("sources", "message"), [([], "no trees"), (7, "not a tree"), ([None], "input 1: .*not a tree")]
)
def test_what_is_no_input(sources, message):
    with pytest.raises(HdagError, match=message):
        read(sources)


def test_mutations_from_a_root_near_the_reference(file):
    mutations = ",".join(f"A{site}C" for site in range(1, 11))
    path = file(f'(a[&mutations="{mutations}"],b);')
    with pytest.warns(HdagWarning, match="root differs from the reference at 1 of"):
        assert sequences(read(path, reference=file("G" + "A" * 9 + "T")))["b"] == "A" * 10 + "T"
    with pytest.raises(HdagError, match="has G at site 1 where this file has A"):
        read(path, reference=file("G" * 11))
