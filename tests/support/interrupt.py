"""Changes to a DAG, stopped at a chosen moment.

`python -m tests.support.interrupt CHANGE NAME FOLDER STEP DELAY` makes a change and kills itself part-way.
"""

import itertools
import os
import signal
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import neo4j

import hdag_graphdb as hdag
from hdag_graphdb.store.transaction import Transaction

CHANGES = {
    "load": lambda db, name, folder: db.load(name, sorted(folder.glob("trees/*"))[-3:]),
    "complete": lambda db, name, folder: db[name].complete(),
    "trim": lambda db, name, folder: db[name].trim(),
    "collapse": lambda db, name, folder: db[name].collapse(),
    "copy": lambda db, name, folder: db[name].copy(f"{name} copy"),
    "drop": lambda db, name, folder: db[name].drop(),
}


@contextmanager
def watching_steps(callback):
    """Call back, in the thread at work, before each statement and each commit. They still run."""
    run, finish = neo4j.ManagedTransaction.run, Transaction.finish

    def watched_run(*arguments, **parameters):
        callback()
        return run(*arguments, **parameters)

    def watched_finish(transaction):
        finish(transaction)
        callback()

    with patch.object(neo4j.ManagedTransaction, "run", watched_run):  # noqa: SIM117
        with patch.object(Transaction, "finish", watched_finish):
            yield


def contents(db, name, ignoring=()):
    """All that is stored under a name and under its copy's, read with none of the product's code."""

    def ask(query, dag):
        return db._store.driver.execute_query(query, dag=dag, database_=db._store.database).records

    def frozen(properties):
        kept = {
            k: v for k, v in properties.items() if k not in ("dag", "revision", *ignoring) and v not in names
        }
        return repr(sorted(kept.items()))

    names = (name, f"{name} copy")
    nodes = (
        "CALL () { MATCH (n:Dag {name: $dag}) RETURN n UNION ALL MATCH (n:Node {dag: $dag}) RETURN n } "
        "RETURN properties(n), [(n)-[e]->(c) | e {.*, label: c.label, subpartition: c.subpartition}]"
    )
    return [sorted((frozen(n), sorted(map(frozen, edges))) for n, edges in ask(nodes, dag)) for dag in names]


def main(change, name, folder, step, delay):
    killer = threading.Timer(float(delay), os.kill, (os.getpid(), signal.SIGKILL))
    steps = itertools.count(1)

    def count():
        if next(steps) == int(step):
            killer.start()
            if not float(delay):
                killer.join()

    with hdag.connect() as db, watching_steps(count):
        CHANGES[change](db, name, Path(folder))
    killer.join()


if __name__ == "__main__":
    main(*sys.argv[1:])
