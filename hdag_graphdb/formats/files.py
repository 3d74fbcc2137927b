"""Opening input: files, folders, archives and standard input, compressed or not, in any usual encoding."""

from __future__ import annotations

import codecs
import glob
import io
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.formats.quoting import excerpt

LIMIT_SETTING = "HDAG_MAX_UNPACKED_MB"
_MB = 1 << 20
_ALWAYS_ALLOWED = 256 * _MB
_STREAMED_RATIO = 5000  # Alignments of near-identical genomes reach a few thousand to one.
_HELD_RATIO = 100
_SPOOLED_IN_MEMORY = 16 * _MB
_HEAD = 1 << 16
_COMPRESSIONS: dict[Any, re.Pattern[bytes]] = {
    "gz": re.compile(rb"\x1f\x8b"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "zst": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def describe(source: str | Path) -> str:
    """What messages call a source."""
    return "standard input" if str(source) == "-" else str(source)


def expand(paths: Iterable[str | Path]) -> list[str]:
    """The files that paths stand for: a folder's at any depth, hidden ones aside, and a pattern's matches."""
    files: list[str] = []
    for given in map(str, paths):
        name = os.path.expanduser(given)  # noqa: PTH111 (Path would raise for an unknown user)
        if given == "-":
            files.append(given)
        elif os.path.lexists(name):
            files += _files_in(name)
        elif matches := glob.glob(name):  # noqa: PTH207 (the pattern may be absolute)
            files += [file for match in sorted(matches, key=_natural) for file in _files_in(match)]
        else:
            raise HdagError(f"{given}: there is no such file or folder. Check the path.")
    return files


def is_hidden(name: str) -> bool:
    """Whether a path inside a folder or archive is one that systems and editors leave there."""
    litter = ("__MACOSX", "Thumbs.db", "desktop.ini")
    return any(part in litter or (part[0] == "." and part != "..") for part in Path(name).parts)


def _files_in(name: str) -> list[str]:
    if not Path(name).is_dir():
        return [name]

    def refuse(error: OSError) -> None:
        raise HdagError(f"{error.filename}: cannot be read ({error.strerror}).")

    files = []
    for folder, folders, names in os.walk(name, onerror=refuse):
        folders[:] = [inner for inner in folders if not is_hidden(inner)]
        files += [str(Path(folder, inner)) for inner in names if not is_hidden(inner)]
    if not files:
        raise HdagError(f"{name}: the folder has no files. Check the path.")
    return sorted(files, key=_natural)


def _natural(name: str) -> list[tuple[str, int]]:
    return [(text, int(number or -1)) for text, number in re.findall(r"([^0-9]*)([0-9]*)", name)]


@contextmanager
def open_input(source: str | Path) -> Iterator[Input]:
    """Open a file, or standard input for `-`. Errors raised meanwhile get its name in front."""
    with naming(describe(source)), ExitStack() as stack:
        try:
            if str(source) == "-":
                raw = stack.enter_context(spooled(_standard_input()))
            else:
                raw = stack.enter_context(Path(source).expanduser().open("rb"))
                if not raw.seekable():
                    raw = stack.enter_context(spooled(raw))
        except FileNotFoundError:
            raise HdagError("there is no such file. Check the path.") from None
        except IsADirectoryError:
            raise HdagError("it is a folder. Name one file.") from None
        except (OSError, ValueError, RuntimeError) as error:
            raise HdagError(f"it cannot be read ({getattr(error, 'strerror', None) or error}).") from None
        yield Input(describe(source), raw)


def _standard_input() -> IO[bytes]:
    if sys.stdin is None or sys.stdin.isatty():
        raise HdagError("nothing is piped in. Name a file instead of '-'.")
    return getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())


@contextmanager
def spooled(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """A copy of a stream that can be read again: in memory if small, else in a temporary file."""
    start = stream.read(_SPOOLED_IN_MEMORY)
    with io.BytesIO() if len(start) < _SPOOLED_IN_MEMORY else TemporaryFile() as copy:
        copy.write(start)
        shutil.copyfileobj(stream, copy, _MB)
        yield copy


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put a place in front of the errors raised meanwhile, unless they have a more exact one."""
    try:
        yield
    except HdagError as error:
        if not str(error).startswith((f"{place}:", f"{place}, ")):
            error.args = (f"{place}: {error}",)
        raise


class Input:
    """One file's content, unpacked. It can be read any number of times, by one reader at a time."""

    def __init__(self, name: str, raw: IO[bytes], archive: Input | None = None) -> None:
        self.name = name
        self.raw = raw
        size = raw.seek(0, io.SEEK_END)
        self._packed_size: int = min(size, archive._packed_size) if archive else size
        raw.seek(0)
        magic = raw.read(10)
        self.compression = next((kind for kind, mark in _COMPRESSIONS.items() if mark.match(magic)), None)
        self._guarded = bool(self.compression or archive)
        self._told_of_encoding = False

    def blocks(self, size: int = _MB) -> Iterator[bytes]:
        """The bytes, from the start."""
        self.raw.seek(0)
        stream, total = self.raw, 0
        while True:
            try:
                if self.compression and not total:
                    from xopen import xopen

                    stream = xopen(
                        io.BufferedReader(_Borrowed(self.raw)), "rb", threads=0, format=self.compression
                    )
                block = stream.read(size)
            except EOFError:
                raise HdagError("its compressed data is truncated. Copy or download it again.") from None
            except Exception as error:  # Each decompressor has errors of its own.
                raise HdagError(f"it is damaged or unreadable ({error}). Copy it again.") from None
            if not block:
                return
            total += len(block)
            if self._guarded:
                self.check_unpacked(total)
            yield block

    def check_unpacked(self, size: int) -> None:
        """Refuse to unpack this many bytes in all, if that is more than the file can plausibly hold."""
        self._check(size, _STREAMED_RATIO, "it unpacks")

    def check_held(self, size: int) -> None:
        """Refuse to hold this many bytes in memory, if a small compressed file is asking for them."""
        if self._guarded and size > _MB:
            self._check(size, _HELD_RATIO, "one piece of it unpacks")

    def _check(self, size: int, ratio: int, what: str) -> None:
        limit = max(_ALWAYS_ALLOWED, ratio * self._packed_size)
        if setting := os.environ.get(LIMIT_SETTING):
            if not re.fullmatch(r"[0-9]{1,15}", setting):
                raise HdagError(f"{LIMIT_SETTING} is {setting!r}. Set it to a whole number of megabytes.")
            limit = int(setting) * _MB
        if size > limit:
            raise HdagError(
                f"{what} to more than the limit of {limit // _MB} MB, from {self._packed_size:,} bytes, as a "
                f"compression bomb would. If you trust it, set {LIMIT_SETTING} higher or unpack it first."
            )

    @cached_property
    def head(self) -> bytes:
        """The first bytes, which tell the format."""
        return next(self.blocks(_HEAD), b"")

    def read(self) -> bytes:
        """All the bytes."""
        if len(self.head) < _HEAD:
            return self.head
        if not self.compression:
            self.check_held(self.raw.seek(0, io.SEEK_END))
            self.raw.seek(0)
            return self.raw.read()
        whole = io.BytesIO()
        for block in self.blocks():
            self.check_held(whole.tell() + len(block))
            whole.write(block)
        return whole.getvalue()

    @cached_property
    def encoding(self) -> str:
        """UTF-16 or UTF-32 where a mark or the pattern of zero bytes says so, else UTF-8."""
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.head.startswith(mark):
                return encoding
        even, odd = self.head[:200:2], self.head[1:200:2]
        for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
            if high[:1] == b"\0" and 2 * high.count(0) > len(high) and 0 not in low[:8]:
                return encoding
        return "utf-8"

    def chunks(self, size: int = _MB) -> Iterator[str]:
        """The text, from the start, with every line ending as a line feed and no byte-order marks."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        for block in self.blocks(size):
            state = decoder.getstate()
            try:
                text = decoder.decode(block)
            except UnicodeDecodeError as error:
                self._fall_back(error.object[max(0, error.start - 10) : error.end + 10])
                decoder = codecs.getincrementaldecoder("utf-8")(_WESTERN)
                decoder.setstate(state)
                text = decoder.decode(block)
            if "\0" in text:
                raise HdagError("its text has zero bytes in it, as a crash can leave. Remove them.")
            yield newlines.decode(text).replace("\ufeff", "").replace("\x1a", "")
        yield newlines.decode(_western_text(decoder.getstate()[0]), final=True)

    @cached_property
    def start(self) -> str:
        """The first pages of the text, without the blank lines before them."""
        text = ""
        for count, chunk in enumerate(self.chunks(_HEAD)):
            self.check_held(count * _HEAD)
            text = (text + chunk).lstrip()
            if len(text) >= _HEAD // 4:
                break
        return text

    def _fall_back(self, sample: bytes) -> None:
        if self.encoding != "utf-8":
            raise HdagError(f"it starts as {self.encoding.upper()} text but is damaged. Save it as UTF-8.")
        if not self._told_of_encoding:
            self._told_of_encoding = True
            notice(
                f"{self.name} is not UTF-8, so it is read as Latin-1, which gives "
                f"{excerpt(_western_text(sample))}. If that is wrong, save it as UTF-8."
            )

    def text(self) -> str:
        """All the text."""
        chunks, size = [], 0
        for chunk in self.chunks():
            size += len(chunk)
            self.check_held(size)
            chunks.append(chunk)
        return "".join(chunks)

    def lines(self) -> Iterator[str]:
        """The lines, without their endings."""
        pending: list[str] = []
        for chunk in self.chunks():
            *whole, rest = chunk.split("\n")
            if whole:
                whole[0] = "".join([*pending, whole[0]])
                pending = []
                yield from whole
            pending.append(rest)
            self.check_held(sum(map(len, pending)))
        if any(pending):
            yield "".join(pending)


class _Borrowed(io.RawIOBase):
    """A view of a file that a decompressor may close without closing the file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _western_text(data: bytes) -> str:
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in data)


def _read_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _western_text(error.object[error.start : error.end]), error.end


_WESTERN = "hdag_graphdb.western"
codecs.register_error(_WESTERN, _read_as_western)
