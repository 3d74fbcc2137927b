"""After `kill -9` of either side, the next command recovers unaided and finds the old DAG or the new one."""

import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import hdag_graphdb as hdag
from hdag_graphdb.search.rounds import Search
from hdag_graphdb.store import pieces
from hdag_graphdb.store.connection import Store
from tests.support.interrupt import CHANGES, contents, watching_steps

ROOT = Path(__file__).parents[2]
MOMENTS = ("midway", "committing")


def choose(moment, change, steps):
    """A step in the second half of the work, or the last one, which is the commit."""
    return steps if moment == "committing" else random.Random(change).randrange(steps // 2 + 1, steps)


def test_every_change_changes_something(rehearsals):
    assert [change for change, rehearsal in rehearsals.items() if rehearsal.old == rehearsal.new] == []


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.parametrize("change", CHANGES)
def test_killing_the_client(rehearsals, folder, change, moment):
    rehearsal = rehearsals[change]
    delay = random.Random(change).uniform(0, 0.004) if moment == "committing" else 0
    with hdag.connect() as db:
        name = db["base"].copy(f"client {change} {moment}").name
        arguments = map(str, (change, name, folder, choose(moment, change, rehearsal.steps), delay))
        victim = subprocess.run([sys.executable, "-m", "tests.support.interrupt", *arguments], cwd=ROOT)
        assert victim.returncode == -signal.SIGKILL
        db._store.transact(lambda transaction: transaction.find(name))  # Waits for a commit under way.
        found = contents(db, name)
        assert found == rehearsal.old or (moment == "committing" and found == rehearsal.new)
        if found == rehearsal.old:
            CHANGES[change](db, name, folder)
            assert contents(db, name) == rehearsal.new


@pytest.mark.parametrize("moment", MOMENTS)
def test_killing_the_server(fragile, rehearsals, folder, moment):
    """All six changes run at once, each on its own DAG, so that one kill and one restart serve them all."""
    with hdag.connect() as db:
        names = {change: db["base"].copy(f"server {change} {moment}").name for change in CHANGES}
    java = psutil.Process(fragile.server.status().pid)
    killer = threading.Timer(random.Random(moment).uniform(0.005, 0.03), java.kill)
    barrier = threading.Barrier(len(CHANGES), killer.start if moment == "committing" else java.kill, 120)
    own = threading.local()

    def count_down():
        own.steps -= 1
        if own.steps == 0:
            barrier.wait()

    def attempt(change):
        own.steps = choose(moment, change, rehearsals[change].steps)
        try:
            with hdag.connect() as db:
                CHANGES[change](db, names[change], folder)
        except hdag.HdagError as error:
            return str(error)

    with watching_steps(count_down), ThreadPoolExecutor(len(CHANGES)) as pool:
        errors = dict(zip(CHANGES, pool.map(attempt, CHANGES), strict=True))
    java.wait(60)

    with hdag.connect() as db:
        for change, error in errors.items():
            rehearsal, found = rehearsals[change], contents(db, names[change])
            if error is None:
                assert moment == "committing"
                assert found == rehearsal.new
            elif "either the old or the new" in error:
                assert found in (rehearsal.old, rehearsal.new)
            else:
                assert "nothing was changed" in error
                assert found == rehearsal.old


def test_the_error_says_what_was_committed_before_the_server_died(fragile, rehearsals, monkeypatch):
    """A large drop goes on to delete its nodes, and a search to its rounds. One kill serves both."""
    with hdag.connect() as db, monkeypatch.context() as patch:
        dropped, searched = db["base"].copy("dropped"), db["base"].copy("searched")
        java, tidy, run = psutil.Process(fragile.server.status().pid), Store.tidy, Search.run

        def die_then_tidy(store):
            java.kill()
            java.wait(60)
            tidy(store)

        def drop_then_run(search, change):
            with pytest.raises(hdag.HdagError, match="has stopped; 'dropped' is dropped"):
                dropped.drop()
            run(search, change)

        patch.setattr(pieces, "LARGE", 0)
        patch.setattr(Store, "tidy", die_then_tidy)
        patch.setattr(Search, "run", drop_then_run)
        with pytest.raises(hdag.HdagError, match="has stopped; every finished round is stored in 'searched'"):
            searched.search(rounds=1, seed=1)
    with hdag.connect() as db:
        assert contents(db, "dropped") == [[], []]
        assert [record["round"] for record in db["searched"].rounds()] == [0]
