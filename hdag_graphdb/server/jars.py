"""Neo4j's jars: pinned in a lock file, fetched once into a cache, and verified."""

from __future__ import annotations

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, progress

THREADS = 8
ATTEMPTS = 3
TIMEOUT_SECONDS = 30
SIGNED_ARTIFACTS = ("eclipse-collections", "eclipse-collections-api")


@dataclass(frozen=True)
class Jar:
    """One line of a lock file."""

    size: int
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def path(self) -> Path:
        """Its place in the cache, which is laid out as a Maven repository."""
        name = "-".join(filter(None, (self.artifact, self.version, self.classifier)))
        return cache_folder().joinpath(
            "jars", *self.group.split("."), self.artifact, self.version, f"{name}.jar"
        )

    def matches(self, file: Path) -> bool:
        """Whether the file is there and is this jar."""
        return file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == self.sha256


def cache_folder() -> Path:
    """The folder of downloads, which all homes share."""
    return Path(os.environ.get("HDAG_CACHE") or user_cache_path("hdag-graphdb", False)).expanduser().resolve()


def read_lock(lock: Path) -> list[Jar]:
    """The jars that a lock file pins."""
    rows = (line.split() for line in lock.read_text().splitlines() if not line.startswith("#"))
    return [Jar(int(size), sha256, *coordinates.split(":")) for coordinates, size, sha256 in rows]


def fingerprint(paths: Iterable[Path], *extra: str) -> str:
    """A name that changes when one of the files is moved or rewritten, or an extra word changes."""
    facts = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in paths]
    return hashlib.sha256(repr((facts, extra)).encode()).hexdigest()[:20]


def fetch(lock: Path) -> list[Path]:
    """The class path of a lock file. Jars that are absent or damaged are downloaded."""
    jars = read_lock(lock)
    if all(jar.path.exists() for jar in jars) and _receipt(jars).exists():
        return list(map(_for_java, jars))
    if wanted := _wanting(jars):
        cache_folder().mkdir(parents=True, exist_ok=True)
        with FileLock(cache_folder() / "download.lock"):
            _download_all(_wanting(wanted))
    with suppress(OSError):  # A cache that someone else filled may be read-only.
        _receipt(jars).touch()
    return list(map(_for_java, jars))


def _for_java(jar: Jar) -> Path:
    """The jar, or a copy without its signature, for which the lock file's hash has stood in.

    Java would check a signature at every start, and keep the classes out of its ahead-of-time cache.
    """
    if jar.artifact not in SIGNED_ARTIFACTS:
        return jar.path
    copy = cache_folder() / f"unsigned-{jar.sha256[:20]}.jar"
    draft = copy.with_suffix(".new")
    try:
        if not zipfile.is_zipfile(copy):
            with FileLock(cache_folder() / "download.lock"):
                if not zipfile.is_zipfile(copy):
                    with zipfile.ZipFile(jar.path) as source, zipfile.ZipFile(draft, "w") as target:
                        for name in source.namelist():
                            if not name.endswith((".SF", ".RSA", "MANIFEST.MF")):
                                target.writestr(name, source.read(name))
                    draft.replace(copy)
    except OSError:
        return jar.path
    return copy


def _receipt(jars: list[Jar]) -> Path:
    """The file that says that these jars, as they are now, have been verified."""
    return (
        cache_folder() / f"{fingerprint((jar.path for jar in jars), *(jar.sha256 for jar in jars))}.verified"
    )


def _wanting(jars: list[Jar]) -> list[Jar]:
    return [jar for jar in jars if not jar.matches(jar.path)]


def _download_all(jars: list[Jar]) -> None:
    if not jars:
        return
    total = sum(jar.size for jar in jars)
    notice(f"Downloading Neo4j ({total / 1e6:.0f} MB, once) to {cache_folder()}")
    with progress("Downloading Neo4j", total) as advance, ThreadPoolExecutor(THREADS) as pool:
        for size in pool.map(_download, jars):
            advance(size)


def _download(jar: Jar) -> int:
    """Put one jar in the cache, whole and verified or not at all, and return its size."""
    from jgo.maven import MavenContext
    from requests import RequestException

    mirror = os.environ.get("HDAG_MAVEN_MIRROR", "").rstrip("/")
    for _ in range(ATTEMPTS):
        with tempfile.TemporaryDirectory(prefix="download-", dir=cache_folder()) as scratch:
            context = MavenContext(
                repo_cache=Path(scratch),
                remote_repos={"mirror": mirror} if mirror else None,
                timeout=TIMEOUT_SECONDS,
            )
            component = context.project(jar.group, jar.artifact).at_version(jar.version)
            # The errors' own texts hold the mirror's address, which may hold a password.
            try:
                file = component.artifact(classifier=jar.classifier).resolve()
            except RequestException as error:
                cause = f"the connection failed with {type(error).__name__}"
                continue
            except RuntimeError:
                cause = "the repository does not offer it"
                continue
            if jar.matches(file):
                jar.path.parent.mkdir(parents=True, exist_ok=True)
                file.replace(jar.path)
                return jar.size
            cause = "what arrived has the wrong SHA-256"
    remedy = "check HDAG_MAVEN_MIRROR" if mirror else "check the network or set HDAG_MAVEN_MIRROR"
    raise HdagError(
        f"Could not download {jar.path.name}: {cause}; {remedy} and try again, "
        f"or copy {cache_folder() / 'jars'} from a machine that has it"
    )
