"""Several processes at one DAG."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

import hdag_graphdb as hdag
from tests.support.interrupt import contents, watching_steps

# Says that it is ready, and waits for the word, so that the four really run at once.
LOADER = """
import sys, hdag_graphdb as hdag, hdag_graphdb.ingest.read
with hdag.connect() as db:
    print(flush=True)
    input()
    db.load(sys.argv[1], sys.argv[2:])
"""


def nodes_and_inputs(db, name):
    """All but what follows the order of the files: their list, and which branch gives a node its caption."""
    stored = contents(db, name, ignoring=("name", "sources", "input_parsimony", "stats"))
    return stored, db[name].stats(), db[name].histogram(inputs=True)


def test_four_processes_give_the_dag_of_one_serial_load(db, name, folder):
    trees, serial, shared = sorted(folder.glob("trees/*")), name(), name()
    db.load(serial, trees)
    commands = ([sys.executable, "-c", LOADER, shared, *trees[n::4]] for n in range(4))
    loaders = [subprocess.Popen(c, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for c in commands]
    for loader in loaders:
        loader.stdout.readline()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda loader: loader.communicate(b"\n"), loaders))
    assert [loader.returncode for loader in loaders] == [0] * 4
    assert nodes_and_inputs(db, shared) == nodes_and_inputs(db, serial)
    assert sum(db[shared].histogram(inputs=True).values()) == len(trees)


def test_a_file_loaded_twice_is_noticed_and_counted_once(db, name, folder):
    tree = next(folder.glob("trees/*"))
    dag = db.load(name(), tree)
    before = nodes_and_inputs(db, dag.name)
    with pytest.warns(hdag.HdagWarning, match="Already loaded"):
        db.load(dag.name, tree)
    assert nodes_and_inputs(db, dag.name) == before


def test_a_reader_beside_a_trim_sees_before_or_after(db, name, folder):
    """A new reader sets out at each step of the trim, its commit included."""
    dag = db.load(name(), folder / "trees").complete()
    before, after = dag.histogram(), dag.trim(into=name()).histogram()
    assert before != after
    writer, readings = threading.current_thread(), []

    def read():
        with hdag.connect() as other:
            return other[dag.name].histogram()

    def send_reader():
        if threading.current_thread() is writer:
            readings.append(pool.submit(read))
            wait(readings[-1:], timeout=0.1)

    with ThreadPoolExecutor(32) as pool, watching_steps(send_reader):
        dag.trim()
    assert len(readings) > 2
    assert all(reading.result() in (before, after) for reading in readings)
    assert read() == after
