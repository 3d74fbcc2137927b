import random

import pytest

from hdag_graphdb.search import optimum
from hdag_graphdb.search.histories import Space
from hdag_graphdb.search.relabel import relabelled
from tests.search import oracle


def ensemble(seed, **fields):
    """Trees that keep two halves apart, so that the DAG holds every pairing of the halves' topologies."""
    rng = random.Random(seed)
    sequences = oracle.random_sequences(seed, 10, letters="ACGTACGTNR")
    halves = list(sequences)[:4], list(sequences)[4:9]
    trees = [(*(oracle.random_topology(half, rng, 3) for half in halves), "s9") for _ in range(6)]
    return sequences, oracle.graph_of(trees, sequences, **fields)


@pytest.mark.parametrize("root_mutations", [False, True])
def test_the_first_history_is_the_best_labelling_of_any_topology(root_mutations):
    for seed in range(25):
        sequences, graph = ensemble(seed, root_mutations=root_mutations)
        topologies = set(map(oracle.topology, oracle.histories(graph)))
        above = graph.labelling.reference if root_mutations else None
        (history,) = oracle.histories(relabelled(graph, 1, seed))
        assert oracle.topology(history) in topologies
        assert oracle.parsimony(history, above=above) == oracle.sankoff(topologies, sequences, above=above)


def test_too_many_combinations_are_owned_up_to(monkeypatch):
    graphs = [ensemble(seed)[1] for seed in range(5)]
    assert all(optimum.best_topology(graph, Space.of(graph).problem)[2] for graph in graphs)
    monkeypatch.setattr(optimum, "MOST_COMBINATIONS", 1)
    assert not all(optimum.best_topology(graph, Space.of(graph).problem)[2] for graph in graphs)


def test_ties_are_broken_every_way():
    sequences = {"a": "C", "b": "G", "c": "T"}
    found = oracle.histories(relabelled(oracle.graph_of([("a", "b", "c")], sequences), 40, 0))
    assert {sequence for sequence, _ in found} == {"C", "G", "T"}
