import random
from itertools import product

import pytest

from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.errors import HdagError, HdagWarning
from hdag_graphdb.formats.alignments import read_alignment
from hdag_graphdb.search import placement
from hdag_graphdb.search.explorer import Explorer
from hdag_graphdb.search.place import placed
from tests.search import oracle


def insertions(history, leaf):
    """Every way to hang a leaf from a node, or from a new node of any label on an edge under it."""
    sequence, children = history
    if isinstance(children, str):
        return
    yield sequence, children | {leaf}
    for child in children:
        joints = [
            (label, frozenset([child, leaf])) for label in map("".join, product("ACG", repeat=len(sequence)))
        ]
        for changed in [*joints, *insertions(child, leaf)]:
            yield sequence, children - {child} | {changed}


def is_collapsed(history):
    inner = [child for child in history[1] if not isinstance(child[1], str)]
    return all(child[0] != history[0] and is_collapsed(child) for child in inner)


def best_dag(seed, sequences, outgroup=None, **fields):
    tree = oracle.random_topology([name for name in sequences if name != outgroup], random.Random(seed))
    graph = oracle.graph_of([(outgroup, tree) if outgroup else tree], sequences, outgroup=outgroup, **fields)
    found = Explorer(graph, seed).propose(graph, lambda: False)
    found.options = graph.options
    return found


def test_samples_go_to_best_places_and_none_that_shares_a_change_is_missed(tmp_path):
    several = 0
    for seed in range(16):
        sequences = oracle.random_sequences(seed, 8, 4, "AC" if seed % 3 else "ACG")
        new = {name: sequences.pop(name) for name in ("s6", "s7")}
        graph = best_dag(seed, sequences)
        for leaf in new.items():
            before = oracle.histories(graph)
            options = {grown for history in before for grown in insertions(history, leaf[::-1])}
            scores = {history: oracle.parsimony(history) for history in options}
            least = min(scores.values())
            graph, (row,) = placed(graph, read_alignment(oracle.fasta(tmp_path / "new.fa", dict([leaf]))))
            found = oracle.histories(graph)
            assert {scores[history] for history in found} == {least}
            assert row["parsimony"] == least - oracle.parsimony(before.pop())
            assert all(len(place["mutations"]) == row["parsimony"] for place in row["places"])
            # Where the sample has a third state at a changed site, a new node on that edge only ties.
            if seed % 3:
                assert {h for h in options if scores[h] == least and is_collapsed(h)} <= found
            several += len(row["places"]) > 1
    assert several


@pytest.mark.parametrize("root_mutations", [False, True])
@pytest.mark.parametrize("outgroup", [None, "s0"])
def test_many_ambiguous_samples_add_what_is_reported(tmp_path, root_mutations, outgroup):
    for seed in range(8):
        sequences = oracle.random_sequences(seed, 14, 10, "ACGTACGTNRY")
        graph = best_dag(seed, dict(list(sequences.items())[:6]), outgroup, root_mutations=root_mutations)
        grown, rows = placed(graph, read_alignment(oracle.fasta(tmp_path / "all.fa", sequences)))
        assert [row["sample"] for row in rows] == list(sequences)[6:]
        score = stats(graph)["parsimony_min"] + sum(row["parsimony"] for row in rows)
        assert stats(grown)["parsimony_min"] == stats(grown)["parsimony_max"] == score
        history = oracle.drawn(grown, random.Random(seed))
        assert oracle.leaves_of(history) == sequences
        assert not outgroup or outgroup in oracle.topology(history)


TWO_CLADES = {"a": "CAAA", "b": "CAAA", "c": "ACAA", "d": "ACAA", "e": "AAAA"}


def test_without_room_a_sample_takes_one_place_and_all_are_reported(tmp_path, monkeypatch):
    graph = best_dag(0, TWO_CLADES)
    new = read_alignment(oracle.fasta(tmp_path / "new.fa", {"x": "CCAA"}))
    roomy, rows = placed(graph, new)
    assert {place["node"] for place in rows[0]["places"]} == {"A1C", "A2C"}
    monkeypatch.setattr(placement, "ROOM", 0)
    with pytest.warns(HdagWarning, match="no room .* 'x'"):
        tight, same = placed(graph, new)
    assert (stats(roomy)["histories"], stats(tight)["histories"], same) == (2, 1, rows)


def test_a_known_sequence_joins_its_leaf_when_leaves_go_by_sequence(tmp_path):
    graph = best_dag(0, {"a": "CAAA", "c": "ACAA", "e": "AAAA"}, leaves="sequence")
    new = read_alignment(oracle.fasta(tmp_path / "new.fa", {"x": "ACAA", "y": "ACGA", "z": "ACGA"}))
    grown, rows = placed(graph, new)
    assert sorted(leaf.samples for leaf in grown.leaves) == [("a",), ("c", "x"), ("e",), ("y", "z")]
    assert [row["places"][0]["position"] for row in rows] == ["same", "beside", "same"]


@pytest.mark.parametrize(
    ("samples", "message"),
    [({"a": "CAAA"}, "already has every sample"), ({"x": "CAA"}, "has 3 sites, but the DAG")],
)
def test_refusals(tmp_path, samples, message):
    with pytest.raises(HdagError, match=message):
        placed(best_dag(0, TWO_CLADES), read_alignment(oracle.fasta(tmp_path / "new.fa", samples)))
