"""Merging trees gives the definition's DAG, with the model's digests and the right counts."""

import tracemalloc
from collections import Counter

import pytest
from hypothesis import given

from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.newick import parse_newick
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.restate import rebase
from hdag_graphdb.model.union import Union
from tests.ingest.helpers import clade_names, fasta, keys, lengths, read, sequences
from tests.support import histories as definition


def trees(histories):
    return [parse_newick(definition.newick(history)) for history in histories]


def redone(graph):
    """The graph as the model's own assembly makes it from states and names."""
    edges = [(edge.parent, edge.child) for edge in graph.edges]
    states, samples = [node.state for node in graph.nodes], [node.samples for node in graph.nodes]
    return assemble(Draft(graph.labelling, states, samples, edges))


def facts(graph):
    nodes = [(node.key, node.clade, node.size, node.state, node.samples, node.name) for node in graph.nodes]
    return nodes, [(edge.parent, edge.child, tuple(edge.mutations), edge.weight) for edge in graph.edges]


@given(definition.ensembles())
def test_the_union_and_its_counts_are_the_definitions(histories):
    graph = read(trees(histories))
    assert definition.dag_of_graph(graph) == definition.dag_of(histories)
    assert keys(graph) == keys(definition.graph_of(histories))
    nodes = definition.nodes_of_graph(graph)
    edges = Counter(edge for history in histories for edge in definition.edges(history))
    assert {(nodes[edge.parent], nodes[edge.child]): edge.inputs for edge in graph.edges} == edges
    children = Counter(child for _, child in edges.elements())
    assert {nodes[index]: node.inputs for index, node in enumerate(graph.nodes)} == children
    clades = Counter("".join(sorted(definition.clade_of_node(node))) for node in children.elements())
    assert {name: graph.tallies[clade].inputs for clade, name in clade_names(graph).items()} == clades
    assert graph.inputs.parsimony == Counter(map(definition.parsimony, histories))
    assert graph.inputs.trees == len(histories)


@pytest.mark.parametrize("options", [{}, {"leaves": "sequence"}, {"label": "none"}, {"outgroup": "b"}])
@given(histories=definition.ensembles())
def test_digests_and_mutations_equal_the_models(options, histories):
    graph = read(trees(histories), **options)
    assert facts(graph) == facts(redone(graph))


@given(definition.ensembles())
def test_traits_equal_the_models(histories):
    text = [definition.newick(history).replace("sequence=", "place=") for history in histories]
    graph = read(map(parse_newick, text), label="place")
    assert definition.dag_of_graph(graph) == definition.dag_of(histories)
    assert facts(graph) == facts(redone(graph))


@given(definition.ensembles())
def test_order_and_split_do_not_matter(histories):
    whole = read(trees(histories))
    first = read(trees(histories[-1:]))
    later = read(trees(histories[-2::-1]), existing=first)
    union = Union(first.labelling)
    union.add(first)
    union.add(rebase(later, first.labelling))
    split = union.graph()
    assert (keys(split), split.tallies, split.inputs) == (keys(whole), whole.tallies, whole.inputs)


@given(definition.ensembles())
def test_histories_read_back(histories):
    graph = read(trees(histories))
    picked = [(graph.tree(graph.pick(choose)), graph.labelling) for choose in (min, max)]
    again = read(picked)
    assert definition.dag_of_graph(again) <= definition.dag_of_graph(graph)
    assert again.inputs.trees == 2


def test_unary_nodes_are_spliced_with_mutations_composed_and_lengths_added(file):
    text = '((((a:1[&mutations="A1G,A2C"]):2[&mutations="C1A,C2A"],b:1):1,c:1):5[&mutations="C3T"]);'
    graph = read(file(text), reference=file("CCC"))
    assert sequences(graph) == {"a": "GCT", "b": "CCT", "c": "CCT", "ab": "CCT", "abc": "CCT"}
    assert sorted(tuple(edge.mutations) for edge in graph.edges if edge.mutations) == [("C1G",), ("C3T",)]
    assert lengths(graph) == {"a": 3, "b": 1, "c": 1, "ab": 1}


def test_weights_scale_counts_and_lengths(file):
    graph = read(file("[&W 1/4]((a:1,b:1):2,c:1);\n[&W 3/4]((a:5,c:1):1,b:1);"))
    names = clade_names(graph)
    assert {names[clade]: tally.inputs for clade, tally in graph.tallies.items()}["ab"] == 0.25
    assert (lengths(graph)["a"], graph.inputs.trees, graph.inputs.weight) == (4, 2, 1)


def test_equal_sequences_become_one_leaf_with_all_names(file):
    alignment = file(fasta(a="AA", b="CC", c="AA", d="CG"))
    graph = read(file("((a,b),(c,d));"), alignment=alignment, leaves="sequence")
    assert sorted(leaf.samples for leaf in graph.leaves) == [("a", "c"), ("b",), ("d",)]
    assert keys(graph) == keys(read(file("((d,c),(b,a));"), alignment=alignment, leaves="sequence"))
    assert len(read(file("((a,b),(c,d));"), alignment=alignment).leaves) == 4


def test_nameless_leaves_go_by_sequence(file):
    graph = read(file("([&sequence=A],[&sequence=C])[&sequence=A];"))
    assert (graph.labelling.leaves, [leaf.samples for leaf in graph.leaves]) == ("sequence", [(), ()])


@pytest.mark.parametrize("options", [{}, {"outgroup": "t0"}])
def test_a_ladder_of_ten_thousand_leaves(file, options):
    size = 10_000
    ladder = "(" * (size - 1) + "t0" + "".join(f",t{i}:1):1" for i in range(1, size)) + ";"
    rows = {f"t{i}": "AC"[i >= 5000] + "GT"[i == 77] for i in range(size)}
    graph = read(file(ladder), alignment=file(fasta(**rows)), **options)
    assert (len(graph.nodes), graph.inputs.parsimony) == (2 * size - 1, {2: 1})


def test_trees_that_add_nothing_take_no_memory():
    tree = parse_newick("(" * 199 + "t0" + "".join(f",t{i}:1):1" for i in range(1, 200)) + ";")

    def peak(count):
        tracemalloc.start()
        read(tree for _ in range(count))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(200) < 1.2 * peak(10)


def test_unequal_leaves_are_named(file):
    with pytest.warns(HdagWarning, match="some lack 'd'"):
        first = read([file("((a,b),c);"), file("((a,b),(c,d));")])
    with pytest.warns(HdagWarning, match="add 'e' and lack 'c', 'd'"):
        read(file("((a,b),e);"), existing=first)


def test_one_name_with_two_sequences_names_the_tree(file):
    one, two = (f"(a[&sequence=A],b[&sequence={base}])[&sequence=A];\n" for base in "CG")
    path = file(one + two)
    with pytest.raises(
        HdagError, match=rf"{path.name}, tree 2: Sample 'b' .* --leaves sequence .* --alignment"
    ):
        read(path)
    with pytest.raises(HdagError, match="tree 1: Sample 'b' has two"):
        read(file(two), existing=read(file(one)))


def test_leaves_that_share_a_name(file):
    with pytest.warns(HdagWarning, match="told apart by their species"):
        graph = read(file("((g[&&NHX:S=man],h),g[&&NHX:S=yeast]);"))
    assert {leaf.name for leaf in graph.leaves} == {"g_man", "g_yeast", "h"}
    with pytest.raises(HdagError, match="Two leaves are named 'g'"):
        read(file("((g[&rate=1],h),g[&rate=2]);"))
