import socket

import pytest

from hdag_graphdb.errors import HdagError
from hdag_graphdb.server.memory import GIB, MIB
from hdag_graphdb.server.process import HOST, Ports
from hdag_graphdb.server.settings import choose_ports, read_settings


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.delenv("HDAG_HEAP", raising=False)
    monkeypatch.delenv("HDAG_PAGECACHE", raising=False)

    def read(*lines):
        (tmp_path / "settings.conf").write_text("\n".join(lines))
        return read_settings(tmp_path / "settings.conf")

    return read


def written(settings):
    return dict(line.split("=", 1) for line in settings.configuration(Ports(1, 2), {}).splitlines()[1:])


def test_the_environment_beats_the_file(read, monkeypatch):
    monkeypatch.setenv("HDAG_HEAP", "3g")
    settings = read("server.memory.heap.max_size=1g", "# a comment", "server.memory.pagecache.size = 64m")
    assert (settings.heap, settings.page_cache) == (3 * GIB, 64 * MIB)


def test_the_file_beats_our_defaults_but_cannot_open_the_server(read):
    settings = read(
        "db.tx_log.rotation.retention_policy=2 days",
        "dbms.security.auth_enabled=false",
        "server.default_listen_address=0.0.0.0",
        "server.jvm.additional=-Da=1",
        "server.jvm.additional=-Db=2",
    )
    assert settings.java_options == ("-Da=1", "-Db=2")
    assert written(settings)["db.tx_log.rotation.retention_policy"] == "2 days"
    assert written(settings)["dbms.security.auth_enabled"] == "true"
    assert written(settings)["server.default_listen_address"] == HOST


def test_the_file_may_fix_a_port(read):
    assert read("server.http.listen_address=:7474").ports == Ports(0, 7474)


@pytest.mark.parametrize(
    ("line", "message"),
    [("server.bolt.listen_address=0.0.0.0:7687", "loopback only.*NEO4J_URI"), ("heap 2g", "Line 1 of")],
)
def test_bad_lines(read, line, message):
    with pytest.raises(HdagError, match=message):
        read(line)


def test_a_taken_port_is_passed_over_unless_it_is_required():
    with socket.create_server((HOST, 0)) as other:
        taken = other.getsockname()[1]
        free = choose_ports(Ports(), Ports()).http
        chosen = choose_ports(Ports(), Ports(taken, free))
        assert chosen.bolt not in (0, taken)
        assert chosen.http == free
        with pytest.raises(HdagError, match=f"Port {taken} is taken"):
            choose_ports(Ports(taken, 0), Ports())
