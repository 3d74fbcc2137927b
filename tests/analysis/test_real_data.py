"""Answers that other programs gave on public data."""

import pytest


def test_20d_histograms(merged_20d, name):
    assert merged_20d.histogram(inputs=True) == dict(enumerate([25, 102, 215, 279, 161, 18], 11151))
    counts = merged_20d.histogram()
    assert (counts[11149], counts[11158]) == (178109483963155218432, 2516514644382644699136)
    counts = merged_20d.complete(into=name()).histogram()
    assert sum(counts.values()) == 84558889111937379193307295006023298706393006080000
    assert (counts[11149], max(counts)) == (1053335657846616883200, 11252)


def test_20d_support_consensus_and_distance(collapsed_20d):
    shares = [row["support"] for row in collapsed_20d.support()]
    assert (len(shares), shares.count(1), sum(share > 0.5 for share in shares)) == (1691, 1555, 1569)
    assert [collapsed_20d.consensus(threshold).newick().count("(") for threshold in (1, 0.5)] == [1555, 1569]
    assert collapsed_20d.distance()["mean_rf"] == pytest.approx(61.164736, abs=1e-6)


def test_20d_unlabelled(collapsed_20d, name):
    stats = collapsed_20d.unlabel(into=name()).stats()
    assert (stats["nodes"], stats["edges"], stats["histories"]) == (5628, 7569, 219444928718045184000)
    found = collapsed_20d.topologies()
    assert found["exact"] and found["topologies"] <= stats["histories"]


def test_20d_trims_exactly_by_a_sum_past_64_bits(collapsed_20d, name):
    medians = collapsed_20d.trim(collapsed_20d, into=name())
    ((least, _),) = medians.histogram(collapsed_20d).items()
    mean = collapsed_20d.distance(collapsed_20d.best("median"))["mean_rf"]
    assert least > 2**64 and least / collapsed_20d.count() == mean
