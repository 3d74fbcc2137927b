"""Draws, indices, covers and conditions on clades against enumeration."""

import math
import random
from itertools import combinations, islice

from hdag_graphdb.analysis import clades, sampling
from tests.analysis.ensembles import cases, chi_squared

DRAWS = 3000
SIGMAS = 4


def rich():
    return [c for c in cases() if 12 <= len(c.histories) <= 60][:5]


def test_draws_are_uniform_where_a_coin_for_each_edge_is_not():
    rng = random.Random(1)
    for c in rich():
        even = dict.fromkeys(c.histories, 1)
        assert chi_squared(islice(sampling.uniform(c.graph, rng), DRAWS), even) < SIGMAS
        assert chi_squared((c.graph.pick(rng.choice) for _ in range(DRAWS)), even) > 10 * SIGMAS


def test_draws_at_a_temperature():
    rng = random.Random(2)
    for c in rich():
        costs = [edge.weight + 10**400 * (edge.parent < 0) for edge in c.graph.edges]
        odds = {h: math.exp(-sum(c.graph.edges[edge].weight for edge in h) / 3) for h in c.histories}
        draws = list(
            islice(sampling.weighted(c.graph, rng, sampling.boltzmann_logs(c.graph, costs, 3)), DRAWS)
        )
        assert chi_squared(draws, odds) < SIGMAS < chi_squared(draws, dict.fromkeys(odds, 1))


def test_draws_by_input_frequency():
    rng = random.Random(3)
    for c in rich():
        seen = [node.inputs for node in c.graph.nodes] + [c.graph.inputs.weight]
        chances = [edge.inputs / seen[edge.parent] for edge in c.graph.edges]
        odds = {history: math.prod(chances[edge] for edge in history) for history in c.histories}
        draws = islice(sampling.weighted(c.graph, rng, sampling.input_logs(c.graph)), DRAWS)
        assert chi_squared(draws, odds) < SIGMAS


def test_draws_through_a_node():
    rng = random.Random(4)
    for c in rich():
        inner = [node for node in c.graph.nodes if node.size > 1]
        node = max(
            inner, key=lambda node, c=c: sum(node in c.nodes(h) for h in c.histories) % len(c.histories)
        )
        allowed = clades.edges_through(c.graph, clades.node_id(node))
        odds = {history: int(node in c.nodes(history)) for history in c.histories}
        assert chi_squared(islice(sampling.uniform(c.graph, rng, allowed), 1000), odds) < SIGMAS
        flat = [0.0] * len(allowed)
        assert chi_squared(islice(sampling.weighted(c.graph, rng, flat, allowed), 1000), odds) < SIGMAS


def test_marks_select_the_histories_with_and_without_a_clade_or_a_node():
    for c in cases(30):

        def selected(marks, c=c):
            return {history for history in c.histories if all(marks[edge] for edge in history)}

        present = {history: {node.clade for node in c.nodes(history)} for history in c.histories}
        for size in range(1, len(c.graph.leaves) + 1):
            for leaves in combinations(range(len(c.graph.leaves)), size):
                clade = clades.clade_of(c.graph, leaves)
                having = {history for history in c.histories if clade in present[history]}
                assert selected(clades.edges_having(c.graph, leaves)) == having
                assert selected(clades.edges_lacking(c.graph, leaves)) == set(c.histories) - having
        for node in c.graph.nodes:
            through = {history for history in c.histories if node in c.nodes(history)}
            assert selected(clades.edges_through(c.graph, clades.node_id(node))) == through


def test_each_index_is_another_history():
    for c in cases():
        numbering = sampling.Numbering(c.graph)
        picks = [numbering.pick(index) for index in range(numbering.count)]
        assert len(picks) == len(c.histories) and set(map(frozenset, picks)) == set(c.histories)
        last = set(picks[-1])
        assert picks[-1] == c.graph.pick(lambda options, last=last: last.intersection(options).pop())


def test_a_cover_takes_the_most_new_edges_each_time():
    for c in cases():
        missing = set(range(len(c.graph.edges)))
        for history in map(frozenset, sampling.cover(c.graph)):
            assert history in c.histories
            assert len(history & missing) == max(len(other & missing) for other in c.histories) > 0
            missing -= history
        assert not missing
