"""The files inside a tar or zip archive. Nothing is ever extracted under its own name."""

from __future__ import annotations

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input, is_hidden, spooled

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_ODDITIES = (OSError, EOFError, ValueError, RuntimeError, OverflowError)


def members(archive: Input, kind: str) -> Iterator[Input]:
    """Each file of a `tar` or `zip` archive, hidden ones aside. It is readable until the next is taken."""
    total = count = 0
    try:
        for name, size, stream in _tar_files(archive) if kind == "tar" else _zip_files(archive):
            total += size
            archive.check_unpacked(total)
            if not is_hidden(name):
                count += 1
                with spooled(stream) as raw:
                    shown = name if name.isprintable() else ascii(name)
                    yield Input(f"{archive.name}:{shown}", raw, archive)
    except _DAMAGE + _ODDITIES as error:
        cause = " ".join(str(error).split())
        raise HdagError(
            f"the {kind} archive cannot be read ({cause}). Unpack it, or copy it again."
        ) from None
    if not count:
        raise HdagError(f"the {kind} archive has no files. Check how it was made.")


def _tar_files(archive: Input) -> Iterator[tuple[str, int, IO[bytes]]]:
    content = _Content(archive)
    with tarfile.open(fileobj=io.BufferedReader(content), mode="r|", bufsize=1 << 16, tarinfo=_Entry) as tar:
        for entry in tar:
            if entry.isfile() and (stream := tar.extractfile(entry)):
                yield entry.name, entry.size, stream
            elif not entry.isdir() and not is_hidden(entry.name):
                raise HdagError(f"{entry.name!r} in the archive is a link, not a file. Unpack it first.")
    while content.read(1 << 20):  # A compressed stream's checksum stands at its end.
        pass


class _Entry(tarfile.TarInfo):
    """Left to itself, tarfile takes a damaged or missing header for the archive's end."""

    @classmethod
    def fromtarfile(cls, tar: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(tar)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError("it is truncated or damaged") from None


def _zip_files(archive: Input) -> Iterator[tuple[str, int, IO[bytes]]]:
    with zipfile.ZipFile(archive.raw) as contents:
        for entry in contents.infolist():
            if not entry.is_dir():
                with contents.open(entry) as stream:
                    yield entry.filename, entry.file_size, stream


class _Content(io.RawIOBase):
    """An input's unpacked bytes as a stream."""

    def __init__(self, source: Input) -> None:
        self._blocks = source.blocks()
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size
