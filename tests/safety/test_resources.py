"""Too little heap or disk gives a line that says what to do, and the old DAG."""

import os
import shutil
from contextlib import contextmanager, suppress

import psutil
import pytest

import hdag_graphdb as hdag
from hdag_graphdb.cli.main import run
from scripts.bench.generate import ensemble
from tests.support.interrupt import contents


def failing_load(capsys, name, folder):
    capsys.readouterr()
    assert run(["analyze", str(folder / "trees"), "--name", name, "--replace"]) == 2
    return capsys.readouterr().err.splitlines()[-1]


@contextmanager
def full_disk(fragile):
    """Leave the server little room: on its small disk, or else by a limit on the size of its files."""
    if fragile.small_disk:
        filler = fragile.server.home / "filler"
        with filler.open("wb") as stream:
            os.posix_fallocate(stream.fileno(), 0, shutil.disk_usage(filler).free - 100_000)
        try:
            yield
        finally:
            filler.unlink()
    elif hasattr(psutil, "RLIMIT_FSIZE"):
        java = psutil.Process(fragile.server.start().pid)
        limits = java.rlimit(psutil.RLIMIT_FSIZE)
        java.rlimit(psutil.RLIMIT_FSIZE, (100_000, limits[1]))
        try:
            yield
        finally:
            with suppress(psutil.NoSuchProcess):
                java.rlimit(psutil.RLIMIT_FSIZE, limits)
    else:
        pytest.skip("cannot mount a small disk here, nor limit the size of a running process's files")


def test_a_full_disk(fragile, rehearsals, tmp_path, capsys):
    ensemble(tmp_path, leaves=2000, trees=1)
    with hdag.connect() as db:
        name = db["base"].copy("disk").name
    with full_disk(fragile):
        message = failing_load(capsys, name, tmp_path)
    assert "disk is full" in message
    assert "Free some space" in message
    with hdag.connect() as db:
        assert contents(db, name) == rehearsals["load"].old
        assert db.analyze(tmp_path / "trees", name=name, replace=True)["merged"]["leaves"] == 2000


def test_a_heap_too_small(fragile, rehearsals, tmp_path, capsys):
    ensemble(tmp_path, leaves=30_000, trees=1)
    with hdag.connect() as db:
        name, pid = db["base"].copy("heap").name, fragile.server.status().pid
        message = failing_load(capsys, name, tmp_path)
        assert "out of memory" in message
        assert "HDAG_HEAP" in message
        assert fragile.server.status().pid == pid
        assert contents(db, name) == rehearsals["load"].old
        assert db.load("new", tmp_path / "trees").stats()["leaves"] == 30_000  # A new DAG need not fit.
