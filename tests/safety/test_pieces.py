"""A large DAG is made and dropped in many transactions, and still exists whole or not at all."""

import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

import hdag_graphdb as hdag
from hdag_graphdb.store import pieces
from scripts.bench.generate import ensemble
from tests.support.interrupt import contents, watching_steps

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    ensemble(folder, leaves=10_000, trees=3)
    return folder


def stored(db, name):
    """The labels of all that is under a name, with their counts."""
    query = """MATCH (n:Dag|Node|HdagUnfinished) WHERE coalesce(n.dag, n.name) = $dag
        RETURN [label IN labels(n) WHERE label <> 'Leaf'][0], count(*)"""
    return dict(db._store.driver.execute_query(query, dag=name).records)


def kill_client(change, name, folder, step):
    command = [sys.executable, "-m", "tests.support.interrupt", change, name, folder, str(step), "0"]
    assert subprocess.run(command, cwd=ROOT).returncode == -signal.SIGKILL


@pytest.mark.portable
def test_pieces_give_the_same_dag_and_leave_nothing_when_dropped(db, name, folder, monkeypatch):
    whole = db.analyze(folder / "trees", name=name())["name"]
    monkeypatch.setattr(pieces, "LARGE", 0)
    monkeypatch.setattr(pieces, "PIECE", 50)
    pieced = db.analyze(folder / "trees", name=name())["name"]
    assert contents(db, pieced) == contents(db, whole)
    assert "HdagUnfinished" not in stored(db, pieced)
    db[pieced].drop()
    assert stored(db, pieced) == {}


def test_a_refusal_after_the_pieces_leaves_nothing(db, name, folder, monkeypatch):
    monkeypatch.setattr(pieces, "LARGE", 0)
    with pytest.raises(hdag.HdagError, match="--limit"):
        db.analyze(folder / "trees", name=(refused := name()), limit=1)
    assert stored(db, refused) == {}


@pytest.mark.portable
def test_others_neither_see_nor_disturb_an_unfinished_dag(db, name, folder, monkeypatch):
    monkeypatch.setattr(pieces, "LARGE", 0)
    loader, new, seen = threading.current_thread(), name(), []

    def look():
        with hdag.connect() as other:
            seen.append((new in other, "Node" in stored(other, new)))

    def send_looker():
        if threading.current_thread() is loader:
            (looker := threading.Thread(target=look)).start()
            looker.join()

    with watching_steps(send_looker):
        dag = db.load(new, folder / "trees")
    assert set(seen) == {(False, False), (False, True)}
    assert dag.check() == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_killing_the_client_of_a_load_and_of_a_drop(db, name, large):
    new, steps = name(), random.Random(1)
    kill_client("load", new, large, steps.randrange(22, 28))
    assert stored(db, new).keys() == {"Node", "HdagUnfinished"}
    dag = db.load(new, large / "trees")  # This connection was open, so it meets the leftovers.
    assert dag.check() == []
    assert stored(db, new) == {"Dag": 1, "Node": dag.stats()["nodes"]}

    kill_client("drop", new, large, steps.randrange(18, 21))
    assert stored(db, new).keys() == {"Node", "HdagUnfinished"}
    db._store.execute(lambda tx: tx.run("MERGE (d:Dag {name: $n, format: 1}) DELETE d", n=new).consume())
    with hdag.connect() as after:  # The line above waited until the server had let go of the dead client.
        assert new not in after and stored(after, new) == {}


def test_killing_the_server_of_a_load(fragile, folder, monkeypatch):
    monkeypatch.setattr(pieces, "LARGE", 0)
    monkeypatch.setattr(pieces, "PIECE", 50)
    java, writes = psutil.Process(fragile.server.start().pid), []

    def count():
        writes.append(threading.current_thread().name.startswith("hdag-write"))
        if writes[-1] and sum(writes) == 9:
            java.kill()

    with hdag.connect() as db, watching_steps(count), pytest.raises(hdag.HdagError, match="has stopped"):
        db.load("large", folder / "trees")
    java.wait(60)
    with hdag.connect() as db:
        assert stored(db, "large") == {}
