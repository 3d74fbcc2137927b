"""Parsimony by the book, on whole sequences and nested tuples. It shares no code with the search."""

import random
from itertools import product

from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling

DNA = Alphabet.named("dna")


def random_sequences(seed, leaves, sites=8, letters="ACGT"):
    """Sequences that descend from each other, with enough change for conflict."""
    rng = random.Random(seed)
    pool = [[letters[0]] * sites]
    for _ in range(leaves):
        pool.append([rng.choice(letters) if rng.random() < 0.3 else old for old in rng.choice(pool)])
    return {f"s{index}": "".join(sequence) for index, sequence in enumerate(pool[1:])}


def random_topology(names, rng, widest=2):
    nodes = list(names)
    while len(nodes) > 1:
        rng.shuffle(nodes)
        width = rng.randint(2, widest)
        nodes = [tuple(nodes[:width]), *nodes[width:]]
    return nodes[0]


def newick(tree):
    return tree if isinstance(tree, str) else f"({','.join(map(newick, tree))})"


def fasta(path, sequences):
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in sequences.items()))
    return path


def grafts(tree, leaf):
    yield tree, leaf
    if not isinstance(tree, str):
        yield from ((left, tree[1]) for left in grafts(tree[0], leaf))
        yield from ((tree[0], right) for right in grafts(tree[1], leaf))


def all_topologies(names):
    """Every rooted binary tree."""
    trees = [names[0]]
    for name in names[1:]:
        trees = [grafted for tree in trees for grafted in grafts(tree, name)]
    return trees


def sankoff(trees, sequences, alphabet=DNA, above=None):
    """The least parsimony of any of the trees. `above` is a sequence whose distance to the root counts."""
    sites = range(len(next(iter(sequences.values()))))
    known = {
        name: [
            {state: 0 if state in alphabet.allows(letter) else 99 for state in alphabet.states}
            for letter in text
        ]
        for name, text in sequences.items()
    }

    def costs(tree):
        if tree not in known:
            below = [[(column, min(column.values()) + 1) for column in costs(child)] for child in tree]
            known[tree] = [
                {
                    state: sum(min(child[site][0][state], child[site][1]) for child in below)
                    for state in alphabet.states
                }
                for site in sites
            ]
        return known[tree]

    def score(tree):
        return sum(
            min(cost + bool(above and above[site] != state) for state, cost in costs(tree)[site].items())
            for site in sites
        )

    return min(map(score, trees))


def histories(graph, node=UA):
    """Every history, as (sequence, children); a leaf's children are its name."""
    if node != UA and graph.nodes[node].size == 1:
        return {(graph.labelling.sequence(graph.nodes[node].state), graph.nodes[node].name)}
    clades = [
        [history for edge in edges for history in histories(graph, graph.edges[edge].child)]
        for edges in graph.choices[node]
    ]
    if node == UA:
        return set(clades[0])
    sequence = graph.labelling.sequence(graph.nodes[node].state)
    return {(sequence, frozenset(children)) for children in product(*clades)}


def drawn(graph, rng):
    """One history, in the form of `histories`."""
    tree = graph.tree(graph.pick(rng.choice))
    children = tree.children()

    def build(node):
        return graph.labelling.sequence(tree.states[node]), tree.names[node] or frozenset(
            map(build, children[node])
        )

    return build(0)


def topology(history):
    return history[1] if isinstance(history[1], str) else tuple(sorted(map(topology, history[1]), key=str))


def leaves_of(history):
    if isinstance(history[1], str):
        return {history[1]: history[0]}
    return {name: text for child in history[1] for name, text in leaves_of(child).items()}


def parsimony(history, alphabet=DNA, above=None):
    """The changes along a history as it is labelled."""
    sequence, children = history
    own = sum(old not in alphabet.allows(new) for old, new in zip(above or "", sequence, strict=False))
    return own + (0 if isinstance(children, str) else sum(parsimony(c, alphabet, sequence) for c in children))


def graph_of(trees, sequences, alphabet=DNA, outgroup=None, **fields):
    """The DAG of some topologies, with the reference, all of the first state, on every inner node."""
    labelling = Labelling.of_sequences(reference_of(sequences, alphabet), alphabet, **fields)
    states, samples, edges = [], [], []
    pending = [(UA, tree) for tree in trees]
    for parent, tree in pending:
        edges.append((parent, len(states)))
        is_leaf = isinstance(tree, str)
        pending += [] if is_leaf else [(len(states), child) for child in tree]
        states.append(labelling.state_of(sequences[tree]) if is_leaf else "")
        samples.append([tree] if is_leaf else [])
    graph = assemble(Draft(labelling, states, samples, edges))
    graph.options = {"outgroup": outgroup} if outgroup else {}
    return graph


def reference_of(sequences, alphabet=DNA):
    return alphabet.states[0] * len(next(iter(sequences.values())))
