"""Small random DAGs, with every history listed, to hold the answers against their definitions."""

import random
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import chain, product

from hdag_graphdb.model.assemble import Draft, add_draft, assemble
from hdag_graphdb.model.graph import UA, Graph, Inputs, Tally
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.model.union import Union

LABELLING = Labelling.of_sequences("AA")
STATES = ["", "A1C", "A2G", "A1C,A2G"]


@dataclass
class Case:
    graph: Graph
    histories: list[frozenset[int]]
    """Each as its edge indices."""
    inputs: list[tuple[frozenset[int], float]]
    """Each input tree with its weight."""

    def nodes(self, history):
        return [self.graph.nodes[self.graph.edges[edge].child] for edge in history]

    def clades(self, history):
        return frozenset(node.clade for node in self.nodes(history) if node.size > 1)

    def rf(self, a, b):
        return len(self.clades(a) ^ self.clades(b))

    def samples(self, clade):
        """The names in a clade."""
        graph = self.graph
        index = next(i for i, node in enumerate(graph.nodes) if node.clade == clade)
        below = [graph.nodes[graph.edges[edge].child] for edge in listed(graph, index)[0]]
        return frozenset(node.name for node in [graph.nodes[index], *below] if node.size == 1)

    def input_share(self, test):
        return sum(w for tree, w in self.inputs if test(tree)) / sum(w for _, w in self.inputs)


def listed(graph, top=UA):
    """Every way to take one edge for each clade of each node reached."""

    @cache
    def below(node):
        clades = {}
        for index, edge in enumerate(graph.edges):
            if edge.parent == node:
                ways = clades.setdefault(node == UA or graph.nodes[edge.child].clade, [])
                ways.extend(rest | {index} for rest in below(edge.child))
        return [frozenset(chain(*parts)) for parts in product(*clades.values())]

    return below(top)


def random_tree(rng, names, labels, seed):
    """Under one seed a clade splits in two ways at most, so trees share many nodes."""
    tree = Tree([], [], states=[])
    pending = [(-1, names)]
    while pending:
        parent, clade = pending.pop()
        tree.parents.append(parent)
        tree.names.append(clade[0] if len(clade) == 1 else None)
        tree.states.append(STATES[ord(clade[0]) % 4] if len(clade) == 1 else rng.choice(labels))
        if len(clade) > 1:
            way = random.Random(f"{seed}{sorted(clade)}{rng.random() < 0.35}")
            clade = way.sample(sorted(clade), len(clade)) if way.random() < 0.3 else sorted(clade)
            cuts = sorted(way.sample(range(1, len(clade)), min(len(clade) - 1, way.choice([1, 1, 1, 2]))))
            pairs = zip([0, *cuts], [*cuts, None], strict=True)
            pending.extend((len(tree.parents) - 1, clade[a:b]) for a, b in pairs)
    return tree


@cache
def case(seed):
    """A DAG of weighted input trees. Some have unequal leaves, and some are completed."""
    rng = random.Random(seed)
    names = list("abcdefghi"[: rng.choice([3, 5, 6, 7, 7, 8, 8, 9])])
    labels = STATES[: rng.choice([1, 2, 2, 3])]
    union, trees, whole = Union(LABELLING), [], Inputs()
    for _ in range(rng.randint(3, 12)):
        tree = random_tree(rng, names[rng.random() < 0.3 and seed % 4 == 0 :], labels, seed)
        weight = rng.choice([0.1, 0.25, 1 / 3]) if seed % 3 == 0 else 1
        placed = [places[0] for places in add_draft(union, Draft.of_tree(tree, LABELLING))] + [UA]
        keys = [union.nodes[index].key for index in placed[:-1]] + [None]
        for node, parent in enumerate(tree.parents):
            union.nodes[placed[node]].inputs += weight
            union.add_edge(placed[parent], placed[node], weight)
            union.add_tally(union.nodes[placed[node]].clade, Tally(weight))
        trees.append(({(keys[parent], keys[node]) for node, parent in enumerate(tree.parents)}, weight))
        whole = whole.plus(Inputs(1, weight))
    union.inputs = whole
    if seed % 5 == 0:
        for parent, child in list(union._edges):
            for other, node in enumerate(union.nodes):
                if parent != UA and node.clade == union.nodes[child].clade:
                    union.add_edge(parent, other)
    graph = union.graph()
    keys = [node.key for node in graph.nodes] + [None]
    index = {(keys[edge.parent], keys[edge.child]): i for i, edge in enumerate(graph.edges)}
    return Case(graph, listed(graph), [(frozenset(map(index.get, edges)), w) for edges, w in trees])


def cases(number=60):
    return [case(seed) for seed in range(number) if len(case(seed).histories) <= 400]


def chi_squared(draws, odds):
    """The statistic, in standard deviations above its mean."""
    seen, total = Counter(map(frozenset, draws)), sum(odds.values())
    assert set(seen) <= {history for history, p in odds.items() if p}
    expected = {history: p / total * seen.total() for history, p in odds.items() if p}
    statistic = sum((seen[history] - mean) ** 2 / mean for history, mean in expected.items())
    freedom = len(expected) - 1
    return (statistic - freedom) / (2 * freedom) ** 0.5 if freedom else 0


def ladder(leaves, labels=1, every=1):
    """A ladder whose every `every`th rung may have any of the first `labels` states."""
    states, samples, edges, below = [""], [("s0",)], [], [0]
    for number in range(1, leaves):
        leaf, options = len(states), STATES[: labels if number % every == 0 else 1]
        states += ["", *options]
        samples += [(f"s{number}",)] + [()] * len(options)
        rung = list(range(leaf + 1, len(states)))
        edges += [(node, child) for node in rung for child in [leaf, *below]]
        below = rung
    return assemble(Draft(LABELLING, states, samples, edges + [(UA, root) for root in below]))


def star(cherries):
    """One root over many cherries, each of which has two labels."""
    states, samples, edges = [""], [()], [(UA, 0)]
    for number in range(cherries):
        first = len(states)
        states += ["", "", "", "A1C"]
        samples += [(f"a{number}",), (f"b{number}",), (), ()]
        for node in (first + 2, first + 3):
            edges += [(0, node), (node, first), (node, first + 1)]
    return assemble(Draft(LABELLING, states, samples, edges))
