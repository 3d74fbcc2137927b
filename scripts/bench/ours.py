"""Our side of each case, through the public API. `python -m bench.ours TASK ARGUMENTS_AS_JSON` prints JSON.

A task returns `seconds` by step and `answers` by stage. With `rounds`, a step's time is the median of that
many, after `warm` more (one by default) that warm the server and are not counted.
"""

from __future__ import annotations

import json
import statistics
import sys
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import hdag_graphdb as hdag
from hdag_graphdb.views.library import library

STAGES = {"complete": "completed", "trim": "trimmed", "collapse": "collapsed"}

times: dict[str, list[float]] = defaultdict(list)
answers: dict[str, Any] = {}


def timed(step: str, action: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    began = time.perf_counter()
    result = action(*arguments, **options)
    times[step].append(time.perf_counter() - began)
    return result


def record(stage: str, stats: dict[str, Any]) -> None:
    answers[stage] = stats | {"histories": hex(stats["histories"])}


@contextmanager
def scratch(keep: bool = False) -> Iterator[tuple[hdag.Database, str]]:
    """A new connection, which has cached nothing, and a name that is dropped afterwards."""
    name = f"benchmark-{uuid.uuid4().hex[:8]}"
    with hdag.connect() as db:
        try:
            yield db, name
        finally:
            if name in db and not keep:
                db[name].drop()


def load(**reading: Any) -> None:
    with scratch() as (db, name):
        record("merged", timed("load", db.load, name, **reading).stats())


def operations(**reading: Any) -> None:
    with scratch() as (db, name):
        dag = db.load(name, **reading)
        record("merged", dag.stats())
        for operation, stage in STAGES.items():
            record(stage, timed(operation, getattr(dag, operation)).stats())


def pipeline(support: bool = False, keep: bool = False, **reading: Any) -> None:
    with scratch(keep) as (db, name):
        result = timed("pipeline", db.analyze, name=name, **reading)
        for stage in ("merged", *STAGES.values()):
            record(stage, result[stage])
        if support:
            timed("support", db[name].support)


def open_stored(name: str) -> None:
    connect = hdag.connect  # Its import is not timed, and nor is historydag's.

    def ask() -> dict[str, Any]:
        with connect() as db:
            return db[name].stats()

    record("merged", timed("open", ask))


def questions(name: str) -> None:
    """Each question is the first on its connection, so its time includes fetching the DAG."""
    with scratch() as (db, copy):

        def ask(step: str, question: Callable[[hdag.Dag], Any]) -> None:
            with hdag.connect() as fresh:
                timed(step, question, fresh[copy])

        dag = db[name].complete(into=copy)
        ask("histogram, completed", lambda dag: dag.histogram())
        dag.trim().collapse()
        ask("support", lambda dag: dag.support())
        ask("100 samples", lambda dag: dag.sample(100, seed=1))
        ask("consensus", lambda dag: dag.consensus())
        ask("mean RF", lambda dag: dag.distance())
        for query, values in _queries(dag, name):
            ask(f"query {query}", lambda dag: dag.query(query, **values))  # noqa: B023


def _queries(dag: hdag.Dag, other: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The library, each query with values that give it most to do."""
    sample = dag.query("unstable-samples", limit=1)[0]["sample"]
    known = {
        "sample": sample,
        "samples": [sample, dag.query("siblings", sample=sample, limit=1)[0]["sample"]],
        "clade": [dag.query("certain-clades", limit=1)[0]["clade"]],
        "mutation": dag.query("changes", limit=1)[0]["change"],
        "other": other,
    }
    for query in library().values():
        yield query.name, {key: known[key] for key in query.examples if key in known}


def main(task: str, text: str) -> None:
    arguments = json.loads(text)
    rounds, warm = arguments.pop("rounds", 0), arguments.pop("warm", 1)
    for _ in range(warm + rounds):
        globals()[task](**arguments)
    seconds = {step: statistics.median(taken[warm:] or taken) for step, taken in times.items()}
    print(json.dumps({"seconds": seconds, "answers": answers}))


if __name__ == "__main__":
    main(*sys.argv[1:])
