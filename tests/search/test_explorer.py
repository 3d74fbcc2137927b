"""One round's work, before the database sees it."""

import random

import numpy as np
import pytest

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.search import explorer
from hdag_graphdb.search.climb import build
from hdag_graphdb.search.explorer import Explorer
from hdag_graphdb.search.histories import Space
from hdag_graphdb.search.moves import GAIN, find_moves, sweep
from hdag_graphdb.search.sectors import improve_sectors
from hdag_graphdb.search.tree import settle
from tests.search import oracle

ALPHABETS = {
    "dna": (oracle.DNA, "ACGT"),
    "ambiguous": (oracle.DNA, "ACGTACGTNRY"),
    "gaps": (Alphabet.named("dna", "state"), "ACG-?N"),
    "protein": (Alphabet.named("protein", "state"), "ADNY*-BX"),
    "morphology": (Alphabet.named("standard"), "0011?2"),
}


def start(seed, leaves, kind="dna", sites=8, outgroup=None, **fields):
    alphabet, letters = ALPHABETS[kind]
    sequences = oracle.random_sequences(seed, leaves, sites, letters)
    tree = oracle.random_topology([name for name in sequences if name != outgroup], random.Random(seed), 3)
    tree = (outgroup, tree) if outgroup else tree
    return sequences, tree, oracle.graph_of([tree], sequences, alphabet, outgroup, **fields)


def settled(graph, seed):
    space = Space.of(graph)
    return space, settle(space.problem, *space.shape(graph, graph.pick(min)), seed)


@pytest.mark.parametrize("kind", ALPHABETS)
@pytest.mark.parametrize("root_mutations", [False, True])
@pytest.mark.parametrize("outgroup", [None, "s0"])
def test_a_round_reaches_the_exhaustive_optimum(kind, root_mutations, outgroup):
    for seed, leaves in enumerate([3, 4, 5, 6]):
        sequences, _, graph = start(seed, leaves, kind, 6, outgroup, root_mutations=root_mutations)
        alphabet = graph.labelling.alphabet
        above = graph.labelling.reference if root_mutations else None
        trees = oracle.all_topologies([name for name in sequences if name != outgroup])
        best = oracle.sankoff(
            [(outgroup, t) for t in trees] if outgroup else trees, sequences, alphabet, above
        )
        for history in oracle.histories(Explorer(graph, seed).propose(graph, lambda: False)):
            assert oracle.parsimony(history, alphabet, above) == best
            assert oracle.leaves_of(history) == sequences
            assert not outgroup or outgroup in oracle.topology(history)


@pytest.mark.parametrize("kind", ALPHABETS)
@pytest.mark.parametrize("root_mutations", [False, True])
def test_labels_are_optimal_and_each_move_scores_as_it_says(kind, root_mutations):
    gains = set()
    for seed in range(4):
        sequences, topology, graph = start(seed, 12, kind, root_mutations=root_mutations)
        space, tree = settled(graph, seed)
        above = graph.labelling.reference if root_mutations else None
        assert tree.score == oracle.sankoff([topology], sequences, graph.labelling.alphabet, above)
        for move in find_moves(space.problem, tree, 64, map).tolist():
            figures = stats(space.graph([(tree, [move])]))
            assert figures["parsimony_max"] == tree.score
            # Taking a child from a node can also spare that node's changes.
            assert figures["parsimony_min"] <= tree.score - move[GAIN]
            gains.add(move[GAIN])
    assert {0, 1} <= gains


def test_siblings_that_share_a_mutation_are_joined_in_a_wide_polytomy():
    sequences = {f"s{index}": "A" * (index // 2) + "C" + "A" * (199 - index // 2) for index in range(400)}
    space, tree = settled(oracle.graph_of([tuple(sequences)], sequences), 0)
    moves = find_moves(space.problem, tree, 2, map)
    assert (tree.score, sweep(space.problem, tree, moves, np.random.default_rng(0)).score) == (400, 200)


@pytest.mark.parametrize("kind", ["dna", "ambiguous"])
def test_small_sectors_never_raise_the_score(kind):
    sequences, _, graph = start(1, 150, kind, 70)
    space, tree = settled(graph, 0)
    scores = [tree.score]
    for seed in range(12):
        tree = improve_sectors(space.problem, tree, 4 + seed, 1, np.random.default_rng(seed), map)
        scores.append(tree.score)
    assert scores == sorted(scores, reverse=True) and scores[-1] < scores[0]
    (history,) = oracle.histories(space.graph([(tree, ())]))
    assert oracle.sankoff([oracle.topology(history)], sequences) == tree.score


def test_threads_do_not_change_the_result(monkeypatch):
    _, _, graph = start(2, 560, sites=20)
    results = []
    for cores in ({0}, {0, 1, 2}):
        monkeypatch.setattr(explorer.os, "sched_getaffinity", lambda _, cores=cores: cores, raising=False)
        results.append(Explorer(graph, 5).propose(graph, lambda: False))
    assert results[0] == results[1]


def test_a_free_root_stays_by_the_old_one():
    sequences = {
        "a": "CCAAAAA",
        "b": "CCCAAAA",
        "c": "CACAAAA",
        "d": "AAAGGAA",
        "e": "AAAGGGA",
        "f": "AAAGAAG",
    }
    graph = oracle.graph_of([(("a", "d"), ("b", "e"), ("c", "f"))], sequences)
    for history in oracle.histories(Explorer(graph, 0).propose(graph, lambda: False)):
        assert sorted("".join(sorted(oracle.leaves_of(child))) for child in history[1]) == ["abc", "def"]


def test_a_full_dag_takes_only_better_histories(monkeypatch):
    monkeypatch.setattr(explorer, "ROOM", -1000)
    _, _, graph = start(3, 6)
    run = Explorer(graph, 0)
    best = run.propose(graph, lambda: False)
    assert stats(best)["parsimony_max"] < stats(graph)["parsimony_min"]
    assert run.propose(best, lambda: False) is None


def test_placement_builds_a_tree_far_better_than_a_random_one():
    sequences, _, graph = start(4, 80, sites=60)
    space, tree = settled(graph, 0)
    built = build(space.problem, np.arange(80), np.random.default_rng(0), map)
    (history,) = oracle.histories(space.graph([(built, ())]))
    assert oracle.leaves_of(history) == sequences
    assert oracle.parsimony(history) == built.score < 0.7 * tree.score


@pytest.mark.parametrize(
    ("sequences", "reference", "best"),
    [
        (dict.fromkeys("abcd", "AC"), "AC", 0),
        (dict.fromkeys("abcd", "NN"), "AC", 0),
        ({"a": "AC", "b": "GT", "c": "AC", "d": "GN", "e": "NT"}, "NR", 2),
    ],
)
def test_no_variation_and_an_ambiguous_reference(sequences, reference, best):
    labelling = Labelling.of_sequences(reference)
    states = ["", *map(labelling.state_of, sequences.values())]
    edges = [(UA, 0), *((0, leaf) for leaf in range(1, len(states)))]
    graph = assemble(Draft(labelling, states, [(), *([name] for name in sequences)], edges))
    for history in oracle.histories(Explorer(graph, 0).propose(graph, lambda: False)):
        assert (oracle.parsimony(history), oracle.leaves_of(history)) == (best, sequences)
        assert set(history[0]) <= set("ACGT")
