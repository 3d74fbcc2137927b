"""The local server is the user's alone."""

import socket
import stat
import traceback
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

import hdag_graphdb as hdag


def test_the_default_password_is_refused_from_the_first_moment(fragile):
    assert fragile.first_logins[0] == "down"
    assert set(fragile.first_logins) == {"down", "refused"}


def test_it_listens_on_loopback_alone(fragile):
    status = fragile.server.start()
    sockets = psutil.Process(status.pid).net_connections()
    assert {s.laddr.ip for s in sockets} == {"127.0.0.1"}
    assert {s.raddr.ip for s in sockets if s.raddr} <= {"127.0.0.1"}
    assert {s.type for s in sockets} == {socket.SOCK_STREAM}
    listening = {s.laddr.port for s in sockets if s.status == psutil.CONN_LISTEN}
    assert listening == {urlsplit(status.uri).port, urlsplit(status.browser).port}


def test_the_password_is_in_one_private_file_and_nowhere_else(fragile, rehearsals):
    status, password = fragile.server.start(), fragile.server.password()
    java, file = psutil.Process(status.pid), Path(status.password_file)
    assert password not in repr((status, java.cmdline(), java.environ()))
    files = [path for path in fragile.server.home.rglob("*") if path.is_file()]
    assert [path for path in files if password.encode() in path.read_bytes()] == [file]
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert stat.S_IMODE(fragile.server.folder.stat().st_mode) == 0o700


def test_a_wrong_password_is_named_but_not_shown(fragile):
    uri, wrong = fragile.server.start().uri, "not-the-password"
    with pytest.raises(hdag.HdagError, match="NEO4J_PASSWORD") as caught:
        hdag.connect(uri, "neo4j", wrong)
    assert wrong not in "".join(traceback.format_exception(caught.value))


def test_a_spoilt_password_file_says_what_to_do(fragile):
    file = Path(fragile.server.start().password_file)
    password = file.read_text()
    file.write_text("spoilt")
    try:
        with pytest.raises(hdag.HdagError, match="hdag server stop"):
            hdag.connect()
    finally:
        file.write_text(password)
