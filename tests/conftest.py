"""Fixtures. The tests run against a real Neo4j of their own, and never a user's."""

import itertools
import json
import os
import subprocess
import sys
import tarfile
import uuid
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import hdag_graphdb as hdag
from hdag_graphdb.cli.main import run
from tests.support.servers import server_for_tests

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("short", settings.get_profile("seeded"), max_examples=8)


def pytest_configure(config):
    settings.load_profile(config.getoption("hypothesis_profile") or "seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Two workers share the tests so that only one of them has to start, and warm, the common server."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("db" if "db" in item.fixturenames else "rest"))


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    """Even a test that asks for no server cannot reach the user's."""
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE"):
            patch.delenv(variable, raising=False)
        patch.setenv("HDAG_HOME", os.environ.get("HDAG_TEST_HOME") or str(tmp_path_factory.mktemp("home")))
        yield patch


@pytest.fixture(scope="session")
def db(_isolated):
    with server_for_tests() as environment:
        for variable, value in environment.items():
            _isolated.setenv(variable, value)
        with hdag.connect() as database:
            yield database


def _names(db):
    prefix = f"test-{uuid.uuid4().hex[:8]}"
    numbers = itertools.count()
    yield lambda: f"{prefix}-{next(numbers)}"
    for name in list(db):
        if prefix in name:
            db[name].drop()


@pytest.fixture
def name(db):
    """Gives fresh names; the DAGs under them are dropped after the test."""
    yield from _names(db)


@pytest.fixture(scope="session")
def session_name(db):
    yield from _names(db)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(db, capsys):
    """Runs `hdag` in this process."""

    def call(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("HDAG_TEST_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"the public data is not at {folder}; HDAG_TEST_DATA names its folder")
    return folder


@pytest.fixture(scope="session")
def trees_20d(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    with tarfile.open(data / "20D" / "trees.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    paths = sorted(folder.glob("20D/*.pb"))
    yield paths
    for path in paths:
        path.unlink()


@pytest.fixture(scope="session")
def merged_20d(db, session_name, data, trees_20d):
    return db.load(session_name(), trees_20d, reference=data / "20D" / "refseq.fasta.gz")


@pytest.fixture(scope="session")
def collapsed_20d(merged_20d, session_name):
    return merged_20d.complete(into=session_name()).trim().collapse()


@pytest.fixture(scope="session")
def bcell(db, session_name, data):
    return db.load(session_name(), sorted(data.glob("bcell/tree_*.pb.gz")), leaves="sequence")


@pytest.fixture(scope="session")
def peer_python():
    """A Python with historydag. It is GPL, so it lives in an environment of its own and is only run."""
    folder = ROOT / ".venv-peer"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        install = [python, "-m", "pip", "install", "-q", "historydag==1.3.1", "protobuf", "six"]
        if subprocess.run(install).returncode:
            pytest.skip("historydag could not be installed")
        (folder / "ready").touch()
    return python
