"""Writing files: whole or not at all, compressed by extension, and over others only when told."""

from __future__ import annotations

import codecs
import io
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from hdag_graphdb.errors import HdagError

STDOUT = "-"
COMPRESSIONS = (".gz", ".xz", ".bz2", ".zst")

Chunks = Iterable[str] | Iterable[bytes]
"""A file's content in pieces. Text is written as UTF-8."""


def extension(path: str | Path) -> str:
    """The lower-case extension under any compression: `.nwk` for `trees.nwk.gz`."""
    name = Path(Path(path).name.lower())
    return (name.with_suffix("") if name.suffix in COMPRESSIONS else name).suffix


def check_free(path: str | Path, overwrite: bool) -> None:
    """Raise HdagError if the path is sure to be refused. Call it before long work."""
    if str(path) == STDOUT:
        return
    target = Path(path).expanduser()
    with _reporting(path):
        if target.is_dir():
            raise HdagError(f"{str(path)!r} is a folder. Give the name of a file.")
        if not target.parent.is_dir():
            raise HdagError(f"The folder {target.parent} does not exist. Make it first.")
        if target.is_file() and not overwrite:
            raise _exists(path)


def write_file(path: str | Path, content: str | bytes | Chunks, overwrite: bool = False) -> None:
    """Write one file, or standard output for `-`."""
    chunks: Any = [content] if isinstance(content, str | bytes) else content
    write_files([(path, chunks)], overwrite)


def write_files(files: Iterable[tuple[str | Path, Chunks]], overwrite: bool = False) -> None:
    """Write several files. None takes its name until all are whole. Pipes and devices are streamed to."""
    drafts: list[tuple[Path, Path]] = []
    try:
        for path, chunks in files:
            check_free(path, overwrite)
            if str(path) == STDOUT:
                _print(chunks)
                continue
            target = Path(path).expanduser()
            with _reporting(path):
                if target.exists() and not target.is_file():
                    with target.open("wb") as stream:
                        _fill(stream, chunks, target.suffix)
                    continue
                final = target.resolve()
                drafts.append((final.with_name(f".hdag-{secrets.token_hex(6)}.part"), final))
                with drafts[-1][0].open("xb") as stream:
                    _fill(stream, chunks, target.suffix)
                    stream.flush()
                    os.fsync(stream.fileno())
        for draft, final in drafts:
            with _reporting(final):
                _publish(draft, final, overwrite)
    finally:
        for draft, _ in drafts:
            if os.path.lexists(draft):
                draft.unlink()


@contextmanager
def spool() -> Iterator[IO[str]]:
    """Room for text that must wait for what comes before it in a file."""
    with tempfile.SpooledTemporaryFile(1 << 24, "w+", encoding="utf-8", newline="") as held:
        yield held


def _encoded(chunks: Chunks) -> Iterator[bytes]:
    return (c if isinstance(c, bytes) else c.encode("utf-8", "backslashreplace") for c in chunks)


def _fill(stream: IO[bytes], chunks: Chunks, suffix: str) -> None:
    with ExitStack() as stack:
        if suffix.lower() in COMPRESSIONS:
            from xopen import xopen

            compression: Any = suffix.lower()[1:]
            stream = stack.enter_context(xopen(stream, "wb", format=compression, threads=0))
        for chunk in _encoded(chunks):
            stream.write(chunk)


def _print(chunks: Chunks) -> None:
    sys.stdout.flush()
    raw: io.BufferedIOBase | None = getattr(sys.stdout, "buffer", None)
    if raw is not None:
        raw.writelines(_encoded(chunks))
    else:
        sys.stdout.writelines(codecs.iterdecode(_encoded(chunks), "utf-8", "backslashreplace"))
    sys.stdout.flush()


def _publish(draft: Path, final: Path, overwrite: bool) -> None:
    if overwrite:
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
        return
    try:
        os.link(draft, final)  # Unlike a rename, this fails if the file has appeared meanwhile.
    except OSError:
        if final.exists():
            raise _exists(final) from None
        draft.rename(final)


def _exists(path: str | Path) -> HdagError:
    return HdagError(f"{path} already exists. Use --overwrite to replace it.")


@contextmanager
def _reporting(path: str | Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise HdagError(f"Cannot write {path}: {error.strerror or error}.") from error
