"""The life of a real server, in a home of its own. Starts are slow, so a test checks several things."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import neo4j
import psutil
import pytest

from hdag_graphdb.errors import HdagError
from hdag_graphdb.server.aot import TRAINING
from hdag_graphdb.server.local import LocalServer

HDAG = [sys.executable, "-c", "from hdag_graphdb.cli.main import main; main()"]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    server = LocalServer(tmp_path_factory.mktemp("local") / "a home, née odd")
    yield server
    server.stop()


def environment(server):
    return {**os.environ, "HDAG_HOME": str(server.home), "NEO4J_URI": ""}


def command(server, *words):
    return subprocess.run(
        [*HDAG, "server", *words], env=environment(server), capture_output=True, text=True, check=True
    ).stdout


def ask(server, *statements, **parameters):
    with neo4j.GraphDatabase.driver(server.status().uri, auth=("neo4j", server.password())) as driver:
        return [driver.execute_query(statement, parameters).records for statement in statements][-1]


def test_looking_at_a_new_home_makes_nothing(tmp_path):
    server = LocalServer(tmp_path / "home")
    assert json.loads(command(server, "status", "--json")) == {
        "running": False,
        "uri": None,
        "username": "neo4j",
        "password_file": str(server.home / "password"),
        "browser": None,
        "pid": None,
    }
    assert "not running" in command(server, "stop")
    assert not server.home.exists()


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
def test_commands_share_the_server_of_an_interrupted_one(local):
    local.stop()
    first = subprocess.Popen(
        [*HDAG, "server", "start"],
        env=environment(local),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    )
    while not (pid := local.status().pid):
        assert first.poll() is None
        time.sleep(0.05)
    os.killpg(first.pid, signal.SIGINT)
    assert first.wait() != 0
    with ThreadPoolExecutor() as pool:
        answers = pool.map(lambda _: json.loads(command(local, "start", "--json")), range(2))
    assert [answer["pid"] for answer in answers] == [pid, pid]
    assert ask(local, "RETURN 1")[0][0] == 1


def test_finding_a_running_server_imports_nothing_heavy(local):
    local.start()
    code = "import sys, hdag_graphdb.server.local as local; local.LocalServer().start(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], env=environment(local), text=True).split()
    assert not {"jgo", "rich", "neo4j", "filelock", "requests"} & set(modules)


def test_browser_is_served_and_may_ask_no_third_party(local):
    status = local.start()
    with build_opener(ProxyHandler({})).open(status.browser) as page:
        assert b"Neo4j Browser" in page.read()
        policy = page.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert status.uri.replace("bolt", "ws") in policy
    assert "https:" not in policy


def test_the_training_statements_run(local):
    local.start()
    ask(local, *TRAINING.read_text().split(";")[:-1], rows=[{"key": "0", "size": 0}])
    assert ask(local, "MATCH (n:Sample) RETURN n") == []


def test_a_lost_pid_file_is_mended(local):
    pid = local.start().pid
    (local.folder / "pid").write_text("nonsense")
    assert local.status().pid == pid
    assert local.start().pid == pid


def test_the_data_outlive_a_kill_a_reused_pid_a_taken_port_and_a_lost_password(local):
    before, password = local.start(), local.password()
    ask(local, "CREATE (:Kept {answer: 42})")
    process = psutil.Process(before.pid)
    process.kill()
    process.wait()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        (local.folder / "pid").write_text(str(bystander.pid))
        assert not local.status().running
        assert not local.stop()
        assert bystander.poll() is None
        bystander.communicate(b"\n")
    (local.home / "password").unlink()
    with pytest.raises(HdagError, match="hdag server stop"):
        local.password()
    with socket.create_server(("127.0.0.1", urlsplit(before.uri).port)):
        after = local.start()
    assert after.uri != before.uri
    assert after.browser == before.browser
    assert local.password() != password
    assert ask(local, "MATCH (n:Kept) RETURN n.answer")[0][0] == 42


def test_stop(local):
    local.start()
    assert command(local, "stop") == "Stopped.\n"
    assert not local.status().running


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("no.such.setting=1", r"no\.such\.setting.*settings\.conf"),
        ("server.jvm.additional=-XX:+NoSuchOption", r"NoSuchOption.*settings\.conf"),
        ("server.memory.heap.max_size=1m", "HDAG_HEAP"),
    ],
)
def test_a_server_that_cannot_start_says_why_in_one_line(tmp_path, line, message, monkeypatch):
    monkeypatch.delenv("HDAG_HEAP", raising=False)
    (tmp_path / "settings.conf").write_text(line)
    server = LocalServer(tmp_path)
    try:
        with pytest.raises(HdagError, match=message) as caught:
            server.start()
        assert "\n" not in str(caught.value)
    finally:
        assert not server.stop()


def test_a_home_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(HdagError, match="set HDAG_HOME"):
        LocalServer(tmp_path / "file").start()
