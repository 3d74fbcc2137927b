"""The cases. Each yields its rows, and the first line of its docstring is its help."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from bench import generate
from bench.measure import Run
from bench.rows import Row, alone, versus
from bench.setting import Bench, Skipped

from hdag_graphdb.server.local import LocalServer

OPERATIONS = ("complete", "trim", "collapse")
PEER_TREES = 40
MOST_GROWTH = 12
SHORT = 3
"""Work of a tenth of a second has this many times the rounds, and as many again to warm the server.

Java is still compiling after one round, and now and then Neo4j plans a statement anew, which takes 0.3 s.
"""
DENSE_TREES, DENSE_LABELS = 300, 10


def merge(bench: Bench) -> Iterator[Row]:
    """Read and merge 20D's 800 trees; historydag is timed on 40"""
    few = bench.trees_20d(max(2, PEER_TREES // bench.shrink))
    peer = bench.peer("load", bench.peer_trees("20D", **few))
    sample = versus(
        f"20D, {len(few['trees'])} trees: read and merge", bench.ours("load", rounds=1, **few), peer, "load"
    )
    yield sample
    row = alone(
        "20D, 800 trees: read and merge", bench.ours("load", rounds=bench.rounds, **bench.trees_20d()), "load"
    )
    scaled = peer.result["seconds"]["load"] * 800 / len(few["trees"])
    met = scaled > 100 * row.seconds
    yield replace(
        row, peer_seconds=scaled, target="100× faster", met=met, note="historydag's time is scaled up"
    )


def clade_20d(bench: Bench) -> Iterator[Row]:
    """Complete, trim and collapse on 20D, and its whole pipeline"""
    ours = bench.ours("operations", **_short(bench), **bench.trees_20d())
    peer = bench.peer("operations", bench.peer_20d())
    yield from (versus(f"20D: {step}", ours, peer, step) for step in OPERATIONS)
    whole = bench.ours("pipeline", rounds=1, **bench.trees_20d())
    row = alone("20D, 800 trees: whole pipeline", whole, "pipeline", 30)
    agrees = whole.result["answers"] == peer.result["answers"]
    yield replace(row, target="under 30 s and 1 GB", met=row.met and row.memory < 1e9, agrees=agrees)


def clade_20c(bench: Bench) -> Iterator[Row]:
    """The whole pipeline and each operation on 20C, of 107,165 nodes"""
    reading = {
        "trees": [bench.public("20C/20C_start_tree_no_ancestral.pb.gz")],
        "reference": bench.public("20C/ref_seq_noancestral.txt.gz"),
    }
    peer = bench.peer("operations", bench.peer_trees("20C", **reading))
    yield versus(
        "20C: whole pipeline", bench.ours("pipeline", rounds=bench.rounds, **reading), peer, "pipeline", 3
    )
    ours = bench.ours("operations", rounds=1, **reading)
    yield from (versus(f"20C: {step}", ours, peer, step) for step in OPERATIONS)


def dense(bench: Bench) -> Iterator[Row]:
    """Each operation on random refinements of one tree of 100 leaves"""
    folder = bench.generated(generate.refinements, 100, max(2, DENSE_TREES // bench.shrink), DENSE_LABELS)
    reading = {"trees": sorted(folder.glob("trees/*.pb")), "reference": folder / "reference.fasta"}
    # historydag counts the mutations above the root.
    ours = bench.ours("operations", rounds=bench.rounds, root_mutations=True, **reading)
    peer = bench.peer("operations", bench.peer_trees("dense", **reading))
    size = _size(ours.result["answers"]["completed"])
    yield from (versus(f"dense, completing to {size}: {step}", ours, peer, step) for step in OPERATIONS)


def open_stored(bench: Bench) -> Iterator[Row]:
    """Open a stored 20D and answer one question, in Python and as a command"""
    with bench.stored_20d() as name:
        ours = bench.ours("open_stored", **_short(bench), name=name)
        row = versus("open 20D, in Python", ours, bench.peer("open_stored", bench.peer_20d()), "open")
        yield replace(row, target="under 0.1 s", met=row.seconds < 0.1)
        runs = [bench.command("stats", name) for _ in range(bench.rounds + 2)]
        yield alone("`hdag stats`, the whole process", _median(runs), under=0.7)


def cold(bench: Bench) -> Iterator[Row]:
    """From a stopped server to the first answer, and to the end of 20D's pipeline"""
    if not bench.own_server:
        raise Skipped("it would stop the running server")

    def from_cold(*words: object) -> Run:
        LocalServer().stop()
        return bench.command(*words)

    with bench.stored_20d() as name:
        runs = [from_cold("stats", name) for _ in range(bench.rounds)]
        yield alone("cold start to the first answer", _median(runs), under=6)
        trees = bench.trees_20d()
        whole = from_cold(
            "analyze", *trees["trees"], "--reference", trees["reference"], "--name", name, "--replace"
        )
        yield alone("20D, 800 trees: `hdag analyze` from cold", whole)


def questions(bench: Bench) -> Iterator[Row]:
    """Histogram, support, samples, consensus, mean RF and the query library on 20D"""
    with bench.stored_20d() as name:
        ours = bench.ours("questions", rounds=bench.rounds, name=name)
    seconds = ours.result["seconds"]
    queries = sorted((step for step in seconds if step.startswith("query")), key=seconds.get)
    for step in seconds:
        if step not in queries:
            yield alone(f"20D: {step}", ours, step, 2 if step.startswith("histogram") else 1)
    slowest = alone(f"20D: the slowest of {len(queries)} library queries", ours, queries[-1], 1)
    yield replace(slowest, note=f"{queries[-1]}; the median is {seconds[queries[len(queries) // 2]]:.2g} s")


def sankoff(bench: Bench) -> Iterator[Row]:
    """Load 1,000 bare trees of 500 leaves with a 10 kb alignment"""

    def load(trees: int) -> Run:
        folder = bench.generated(generate.posterior, 500, trees, 10_000)
        return bench.ours("load", trees=folder / "trees.nwk", alignment=folder / "alignment.fasta")

    load(2)  # Compiles the loops.
    trees = max(2, 1000 // bench.shrink)
    ours = load(trees)
    row = alone(f"{trees:,} trees × 500 leaves × 10 kb: load with Sankoff", ours, "load", 60)
    yield replace(row, note=_size(ours.result["answers"]["merged"]))


def wide(bench: Bench) -> Iterator[Row]:
    """Pipeline and support on 70,000 leaves by 800 trees, and on a tenth of the leaves"""
    return _scale(bench, (7_000, 800), (70_000, 800))


def many(bench: Bench) -> Iterator[Row]:
    """The same on 10,000 trees of 3,832 leaves, and on a tenth of the trees"""
    return _scale(bench, (3_832, 1_000), (3_832, 10_000))


def huge(bench: Bench) -> Iterator[Row]:
    """The same on one tree of 1,000,000 leaves, and on one of a tenth"""
    return _scale(bench, (100_000, 1), (1_000_000, 1))


def _scale(bench: Bench, tenth: tuple[int, int], whole: tuple[int, int]) -> Iterator[Row]:
    def pipeline(leaves: int, trees: int, rounds: int) -> Row:
        leaves, trees = max(10, leaves // bench.shrink), max(1, trees // bench.shrink)
        folder = bench.generated(generate.ensemble, leaves, trees)
        ours = bench.ours(
            "pipeline",
            rounds=rounds,
            support=True,
            keep=bench.own_server,
            trees=folder / "trees",
            reference=folder / "reference.fasta",
        )
        seconds, answers = ours.result["seconds"], ours.result["answers"]
        note = f"{_size(answers['completed'])}; support took {seconds['support']:.3g} s"
        work = f"{leaves:,} leaves × {trees:,} trees: pipeline and support"
        return Row(work, sum(seconds.values()), ours.memory, ours.jvm_memory, note=note)

    yield (small := pipeline(*tenth, rounds=1))  # Warm, or else its start would flatter the ratio.
    large = pipeline(*whole, rounds=0)
    growth = large.seconds / small.seconds
    note = f"{growth:.1f} times the tenth; {large.note}"
    yield replace(large, target=f"{MOST_GROWTH} times the tenth", met=growth <= MOST_GROWTH, note=note)


def _short(bench: Bench) -> dict[str, Any]:
    return {"rounds": SHORT * bench.rounds, "warm": SHORT * bench.rounds}


def _size(stats: dict[str, Any]) -> str:
    return f"{stats['nodes']:,} nodes and {stats['edges']:,} edges"


def _median(runs: list[Run]) -> Run:
    middle = statistics.median_high(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == middle)


CASES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "merge": merge,
    "20D": clade_20d,
    "20C": clade_20c,
    "dense": dense,
    "open": open_stored,
    "cold": cold,
    "questions": questions,
    "sankoff": sankoff,
    "wide": wide,
    "many": many,
    "huge": huge,
}
