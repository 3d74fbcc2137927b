"""Downloads, from a small repository on loopback."""

import hashlib
import shutil
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from hdag_graphdb.errors import HdagError
from hdag_graphdb.server.jars import SIGNED_ARTIFACTS, fetch, read_lock
from hdag_graphdb.server.launch import CURRENT

CONTENT = b"a jar"
PLACE = "org/example/thing/1.0/thing-1.0-linux.jar"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    folder, lock, cache = tmp_path / "mirror", tmp_path / "lock", tmp_path / "cache"
    (folder / PLACE).parent.mkdir(parents=True)
    (folder / PLACE).write_bytes(CONTENT)
    lock.write_text(f"# Comment\norg.example:thing:1.0:linux 5 {hashlib.sha256(CONTENT).hexdigest()}\n")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("HDAG_MAVEN_MIRROR", f"http://me:secret@127.0.0.1:{http.server_port}/")
        monkeypatch.setenv("HDAG_CACHE", str(cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield SimpleNamespace(folder=folder, lock=lock, cache=cache, http=http)
        http.shutdown()


def go_offline(mirror):
    mirror.http.shutdown()
    mirror.http.server_close()


def test_a_jar_is_downloaded_once(mirror):
    [jar] = fetch(mirror.lock)
    assert jar.read_bytes() == CONTENT
    go_offline(mirror)
    assert fetch(mirror.lock) == [jar]


def test_a_cache_filled_beforehand_needs_no_network(mirror):
    shutil.copytree(mirror.folder, mirror.cache / "jars")
    go_offline(mirror)
    assert fetch(mirror.lock)[0].read_bytes() == CONTENT


def test_a_jar_damaged_in_the_cache_is_replaced(mirror):
    [jar] = fetch(mirror.lock)
    jar.write_bytes(b"a j")
    assert fetch(mirror.lock)[0].read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda mirror: (mirror.folder / PLACE).write_bytes(b"other"), "wrong SHA-256"),
        (lambda mirror: (mirror.folder / PLACE).unlink(), "does not offer"),
        (go_offline, "connection failed"),
    ],
)
def test_a_failed_download_is_one_line_and_leaves_no_jar(mirror, fault, cause):
    fault(mirror)
    with pytest.raises(HdagError, match=rf"thing-1.0-linux.jar.*{cause}.*HDAG_MAVEN_MIRROR") as caught:
        fetch(mirror.lock)
    assert "\n" not in str(caught.value)
    assert "secret" not in str(caught.value)
    assert not list(mirror.cache.rglob("*.jar"))


def test_no_jar_on_the_class_path_is_signed():
    """A signed one slows every start. When Neo4j brings in another, it belongs in SIGNED_ARTIFACTS."""
    assert set(SIGNED_ARTIFACTS) <= {jar.artifact for jar in read_lock(CURRENT.lock)}
    for path in fetch(CURRENT.lock):
        with zipfile.ZipFile(path) as jar:
            assert not [name for name in jar.namelist() if name.endswith(".SF")], path
