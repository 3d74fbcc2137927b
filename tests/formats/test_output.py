import contextlib
import io
import os
import threading

import pytest
from xopen import xopen

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.output import COMPRESSIONS, write_file


@pytest.mark.parametrize("ending", COMPRESSIONS)
def test_the_extension_compresses(ending, tmp_path):
    path = tmp_path / f"out{ending}"
    write_file(path, ["é"] * 1000)
    assert path.stat().st_size < 200
    with xopen(path, "rb", threads=0) as file:
        assert file.read().decode() == "é" * 1000


def test_a_file_is_replaced_only_when_told(tmp_path):
    path = tmp_path / "out"
    write_file(path, "old")
    path.chmod(0o600)
    with pytest.raises(HdagError, match="--overwrite"):
        write_file(path, "new")
    assert path.read_text() == "old"
    mode = path.stat().st_mode
    write_file(path, "new", overwrite=True)
    assert (path.read_text(), path.stat().st_mode) == ("new", mode)
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    path = tmp_path / "out"

    def chunks():
        path.write_text("theirs")
        yield "ours"

    with pytest.raises(HdagError, match="already exists"):
        write_file(path, chunks())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["theirs"]


@pytest.mark.parametrize(
    ("raised", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), HdagError)]
)
def test_a_failure_leaves_the_old_file_and_nothing_else(raised, seen, tmp_path):
    path = tmp_path / "out.gz"
    path.write_text("old")

    def chunks():
        yield "half"
        raise raised

    with pytest.raises(seen):
        write_file(path, chunks(), overwrite=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("no/out", "does not exist")])
def test_a_bad_place_is_named(name, cause, tmp_path):
    with pytest.raises(HdagError, match=cause):
        write_file(tmp_path / name, "text", overwrite=True)


@pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")
def test_links_and_pipes_stay_what_they_are(tmp_path):
    link, pipe = tmp_path / "link", tmp_path / "pipe"
    link.symlink_to(tmp_path / "real")
    write_file(link, "text")
    assert link.is_symlink()
    assert (tmp_path / "real").read_text() == "text"
    os.mkfifo(pipe)
    heard = []
    listener = threading.Thread(target=lambda: heard.append(pipe.read_text()), daemon=True)
    listener.start()
    write_file(pipe, "text")
    listener.join(10)
    assert (heard, pipe.is_fifo()) == (["text"], True)


def test_standard_output(capsysbinary):
    write_file("-", b"\xff\x00")
    assert capsysbinary.readouterr().out == b"\xff\x00"
    with contextlib.redirect_stdout(io.StringIO()) as notebook:
        write_file("-", "é")
    assert notebook.getvalue() == "é"
