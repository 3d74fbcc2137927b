"""The inputs of one load, in order: files read a little ahead on another core, and objects from Python."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, groupby, islice
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.detect import read_placed
from hdag_graphdb.formats.files import expand, naming
from hdag_graphdb.formats.objects import as_tree, is_tree
from hdag_graphdb.ingest.rooting import with_evidence
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import Graph, Source
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.packed import PackedTree

_AHEAD = 3


class Batch(NamedTuple):
    """A file's items, or a run of objects, each with its place. Only a regular file has a fingerprint."""

    items: Iterator[tuple[str, Any]]
    path: str = ""
    fingerprint: str = ""


def listed(sources: Any) -> Iterable[Any]:
    """The sources one by one, with folders and patterns expanded. A sequence keeps its length."""
    if _is_path(sources) or _is_whole(sources) or is_tree(sources):
        sources = [sources]
    elif not isinstance(sources, Iterable) or isinstance(sources, bytes):
        as_tree(sources)
    each = chain.from_iterable(expand([source]) if _is_path(source) else [source] for source in sources)
    return list(each) if isinstance(sources, Sequence) else each


def batches(sources: Iterable[Any], burnin: str | int | None) -> Iterator[Batch]:
    """The batches of `listed` sources."""
    with ThreadPoolExecutor(2, "hdag-read") as pool:
        for are_paths, run in groupby(enumerate(sources, 1), lambda numbered: _is_path(numbered[1])):
            if not are_paths:
                if burnin:
                    warn("--burnin skips nothing among trees given as objects: it applies to files.")
                yield Batch(with_evidence(_placed(number, source) for number, source in run))
                continue
            ahead: deque[Future[Batch]] = deque()
            for _, path in run:
                ahead.append(pool.submit(_opened, path, burnin))
                if len(ahead) > _AHEAD:
                    yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()


def _is_path(source: object) -> bool:
    return isinstance(source, str | PathLike)


def _is_whole(source: object) -> bool:
    is_history = isinstance(source, tuple) and len(source) > 1 and isinstance(source[1], Labelling)
    return is_history or isinstance(source, Draft | Graph | PackedTree)


def _placed(number: int, source: Any) -> tuple[str, Any]:
    with naming(f"input {number}"):
        return f"input {number}", source if _is_whole(source) else as_tree(source)


def _opened(path: str, burnin: str | int | None) -> Batch:
    """A file with its first item read, which for a MAT is all of it."""
    items = read_placed(path, burnin)
    started = chain(list(islice(items, 1)), items)
    members = groupby(started, lambda placed: placed[0].rpartition(", tree ")[0])
    marked = chain.from_iterable(with_evidence(member) for _, member in members)
    if path == "-" or not Path(path).is_file():
        return Batch(marked)
    return Batch(marked, str(Path(path).resolve()), _fingerprint(path))


def _fingerprint(path: str) -> str:
    content, block = hashlib.sha256(), memoryview(bytearray(1 << 18))
    try:
        with Path(path).open("rb", buffering=0) as file:
            while size := file.readinto(block):
                content.update(block[:size])
    except OSError as error:
        raise HdagError(f"{path}: it cannot be read ({error.strerror}).") from None
    return content.hexdigest()[:32]


class Ledger:
    """The files loaded so far, so that none is counted twice unnoticed."""

    def __init__(self, earlier: Sequence[Source]) -> None:
        self._seen = {(source.path, source.fingerprint) for source in earlier}
        self._earlier_paths = {source.path for source in earlier}
        self._earlier_contents = {source.fingerprint: source.path for source in earlier}
        self._repeated: list[str] = []
        self._copied: list[str] = []
        self._changed: list[str] = []

    def is_new(self, batch: Batch) -> bool:
        """Whether a batch's trees count. Asking records it."""
        if not batch.fingerprint:
            return True
        if (batch.path, batch.fingerprint) in self._seen:
            self._repeated.append(batch.path)
            return False
        self._seen.add((batch.path, batch.fingerprint))
        if batch.fingerprint in self._earlier_contents:
            self._copied.append(f"{batch.path} (as {self._earlier_contents[batch.fingerprint]})")
        elif batch.path in self._earlier_paths:
            self._changed.append(batch.path)
        return True

    def report(self) -> None:
        """Warn, once for each kind of repeat."""
        for paths, message in (
            (self._repeated, "Already loaded, so merged but not counted again"),
            (self._copied, "Loaded before under another path, and now counted again"),
            (self._changed, "Changed since it was loaded, so trees that it had then now count twice"),
        ):
            if paths:
                warn(f"{message}: {paths[0]}{f' and {len(paths) - 1:,} more' if len(paths) > 1 else ''}.")
