"""The definitions, restated over enumerated histories.

A history is `(sequence, name)` for a leaf, and `(sequence, frozenset of histories)` for an inner node.
"""

import itertools
import random
from functools import cache

from hypothesis import strategies as st

from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling

SEQUENCES = ["AA", "AC", "CC", "CA", "GA"]


def is_leaf(history):
    return isinstance(history[1], str)


@cache
def clade(history):
    return frozenset([history[1]]) if is_leaf(history) else frozenset().union(*map(clade, history[1]))


def node(history):
    """(label, subpartition); a leaf's name is part of its label."""
    return history if is_leaf(history) else (history[0], frozenset(map(clade, history[1])))


def edges(history):
    """The (parent, child) pairs of nodes, with None for the universal ancestor."""
    return {(None, node(history))} | {(node(parent), node(child)) for parent, child in branches(history)}


def branches(history):
    """The (parent, child) pairs of subhistories."""
    if not is_leaf(history):
        for child in history[1]:
            yield history, child
            yield from branches(child)


def dag_of(histories):
    """A DAG as its set of edges, which also gives its nodes."""
    return set().union(*map(edges, histories))


def clade_of_node(n):
    return frozenset([n[1]]) if is_leaf(n) else frozenset().union(*n[1])


def histories_of(dag):
    """One edge from the universal ancestor, then one for each clade of each node reached."""

    @cache
    def below(n):
        if is_leaf(n):
            return [n]
        options = [
            [h for p, c in dag if p == n and clade_of_node(c) == part for h in below(c)] for part in n[1]
        ]
        return [(n[0], frozenset(choice)) for choice in itertools.product(*options)]

    return {history for parent, root in dag if parent is None for history in below(root)}


def hamming(a, b):
    return sum(x != y for x, y in zip(a, b, strict=True))


def parsimony(history):
    return sum(hamming(parent[0], child[0]) for parent, child in branches(history))


def completed(dag):
    nodes = {child for _, child in dag}
    return dag | {(p, c) for p in nodes if not is_leaf(p) for c in nodes if clade_of_node(c) in p[1]}


def trimmed(dag, weight=parsimony):
    histories = histories_of(dag)
    best = min(map(weight, histories))
    return dag_of(history for history in histories if weight(history) == best)


def collapsed_history(history, test=lambda parent, child: parent[0] == child[0]):
    if is_leaf(history):
        return history
    children = set()
    for child in history[1]:
        done = collapsed_history(child, test)
        children |= done[1] if not is_leaf(child) and test(node(history), node(child)) else {done}
    return history[0], frozenset(children)


def collapsed(dag, **test):
    return dag_of(collapsed_history(history, **test) for history in histories_of(dag))


def random_history(rng, leaves, sequences):
    """A history on these leaves, with polytomies."""
    pool = list(leaves)
    while len(pool) > 1:
        rng.shuffle(pool)
        width = rng.choice([2, 2, 2, 3, 4])
        pool = [(rng.choice(sequences), frozenset(pool[:width])), *pool[width:]]
    return pool[0]


def _varied(rng, history, sequences):
    """The history with some labels changed and some subtrees drawn again, so that much of it still merges."""
    if is_leaf(history):
        return history
    if rng.random() < 0.25:
        leaves = sorted(child for _, child in branches(history) if is_leaf(child))
        return random_history(rng, leaves, sequences)
    label = rng.choice(sequences) if rng.random() < 0.35 else history[0]
    return label, frozenset(_varied(rng, child, sequences) for child in _in_order(history))


def random_ensemble(seed, most_leaves=8, most_trees=6):
    rng = random.Random(seed)
    sequences = SEQUENCES[: rng.randint(1, 4) + (rng.random() < 0.8)]
    leaves = [(rng.choice(SEQUENCES), name) for name in "abcdefghijklmnop"[: rng.randint(3, most_leaves)]]
    histories = [random_history(rng, leaves, sequences)]
    for _ in range(rng.randint(1, most_trees - 1)):
        histories.append(_varied(rng, rng.choice(histories), sequences))
    return histories


def ensembles(most_leaves=8, most_trees=6):
    """Lists of related histories on one set of leaves, with polytomies and equal labels."""
    return st.integers(0, 2**32).map(lambda seed: random_ensemble(seed, most_leaves, most_trees))


def _in_order(history):
    return sorted(history[1], key=lambda child: min(clade(child)))


def newick(history):
    def text(h):
        inside = h[1] if is_leaf(h) else f"({','.join(map(text, _in_order(h)))})"
        return f"{inside}[&&NHX:sequence={h[0]}]"

    return text(history) + ";"


def load(db, name, histories, tmp_path, **options):
    """Load histories through a file of their own."""
    path = next(p for number in itertools.count() if not (p := tmp_path / f"{number}.nhx").exists())
    path.write_text("".join(newick(history) + "\n" for history in histories))
    return db.load(name, path, **options)


def graph_of(histories, reference="AA"):
    """The Graph of histories, made with no files and no input counts."""
    labelling = Labelling.of_sequences(reference)
    dag = dag_of(histories)
    nodes = list({child for _, child in dag})
    index = {n: i for i, n in enumerate(nodes)} | {None: UA}
    states = [labelling.state_of(n[0]) for n in nodes]
    samples = [[n[1]] if is_leaf(n) else [] for n in nodes]
    return assemble(Draft(labelling, states, samples, [(index[p], index[c]) for p, c in dag]))


def nodes_of_graph(graph):
    """Each node of a Graph as `node` gives it, from its state and edges and not its digests; then None."""
    nodes = []
    for n, choices in zip(graph.nodes, graph.choices, strict=False):
        label = graph.labelling.sequence(n.state) if graph.labelling.kind == "sequence" else n.state
        parts = frozenset(clade_of_node(nodes[graph.edges[e].child]) for options in choices for e in options)
        nodes.append((label, parts or n.name))
    return [*nodes, None]


def dag_of_graph(graph):
    nodes = nodes_of_graph(graph)
    dag = {(nodes[edge.parent], nodes[edge.child]) for edge in graph.edges}
    assert len(dag) == len(graph.edges)
    assert {child for _, child in dag} == set(nodes[:-1]) and len(set(nodes)) == len(nodes)
    return dag


def enumerate_histories(graph):
    return histories_of(dag_of_graph(graph))


def stored(dag):
    """The edges of a Dag as the server has them, once it has passed its check."""
    assert dag.check() == []
    return dag_of_graph(dag._graph())
