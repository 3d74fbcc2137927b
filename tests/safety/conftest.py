"""A server that these tests may kill, starve and fill, and what each change should do to a DAG in it."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path

import neo4j
import pytest

import hdag_graphdb as hdag
from hdag_graphdb.server.local import LocalServer
from scripts.bench.generate import ensemble
from tests.support.external import SHORT_LIVED
from tests.support.interrupt import CHANGES, contents, watching_steps


@dataclass
class Fragile:
    server: LocalServer
    small_disk: bool
    first_logins: list = field(default_factory=list)
    """What came of logging in with Neo4j's default password, again and again through the first start."""


def _mount_small_disk(folder):
    try:
        command = ["mount", "-t", "tmpfs", "-o", "size=512m", "tmpfs", folder]
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _default_login(server):
    if not (uri := server.status().uri):
        return "down"
    try:
        with neo4j.GraphDatabase.driver(uri, auth=("neo4j", "neo4j")) as driver:
            driver.verify_connectivity()
    except neo4j.exceptions.AuthError:
        return "refused"
    except neo4j.exceptions.DriverError:
        return "down"
    return "accepted"


@pytest.fixture(scope="session")
def _fragile(tmp_path_factory):
    home = tmp_path_factory.mktemp("fragile")
    fragile = Fragile(LocalServer(home), _mount_small_disk(home))
    try:
        # Neo4j would lock the user out after three wrong passwords, and so hide a right one.
        settings = "server.memory.heap.max_size=256m\ndbms.security.auth_max_failed_attempts=0\n"
        (home / "settings.conf").write_text(SHORT_LIVED + settings)
        with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor() as pool:
            patch.delenv("HDAG_HEAP", raising=False)
            start = pool.submit(fragile.server.start)
            while not wait([start], timeout=0.1).done:
                fragile.first_logins.append(_default_login(fragile.server))
            start.result()
        fragile.first_logins.append(_default_login(fragile.server))
        yield fragile
    finally:
        fragile.server.stop()
        if fragile.small_disk:
            subprocess.run(["umount", home], check=True)


@pytest.fixture
def fragile(_fragile, monkeypatch):
    """While a test has this, `hdag.connect` and commands use the fragile server."""
    if os.name != "posix":
        pytest.skip("needs POSIX signals")
    monkeypatch.setenv("HDAG_HOME", str(_fragile.server.home))
    for variable in ("NEO4J_URI", "HDAG_HEAP"):
        monkeypatch.delenv(variable, raising=False)
    return _fragile


@pytest.fixture(scope="session")
def folder(tmp_path_factory) -> Path:
    """Twelve trees on which every change has work to do."""
    folder = tmp_path_factory.mktemp("ensemble")
    ensemble(folder, leaves=400, trees=12, seed=8)
    return folder


@dataclass
class Rehearsal:
    """A DAG before and after a change that nothing disturbed, and how many steps that took."""

    old: list
    new: list
    steps: int


@pytest.fixture(scope="session")
def _rehearsals():
    return {}


@pytest.fixture
def rehearsals(fragile, folder, _rehearsals):
    """By change. Each starts from a copy of the DAG `base`."""
    if not _rehearsals:
        with hdag.connect() as db:
            base = db.load("base", sorted(folder.glob("trees/*"))[:4])
            for change, action in CHANGES.items():
                name, steps = base.copy(f"rehearsal {change}").name, []
                old = contents(db, name)
                with hdag.connect() as fresh, watching_steps(lambda steps=steps: steps.append(None)):
                    action(fresh, name, folder)
                _rehearsals[change] = Rehearsal(old, contents(db, name), len(steps))
    return _rehearsals
