"""The private Neo4j that we run for users who have none."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, progress
from hdag_graphdb.server.process import HOST, Ports, ServerProcess, recognise, search

if TYPE_CHECKING:
    from hdag_graphdb.server.launch import Release

USERNAME = "neo4j"
STOP_SECONDS = 30
PORT_ATTEMPTS = 3


@dataclass(frozen=True)
class Status:
    """Whether the server runs, and how to reach it. `uri`, `browser` and `pid` are None when it does not."""

    running: bool
    uri: str | None
    username: str
    password_file: str
    browser: str | None
    pid: int | None


class LocalServer:
    """The Neo4j of one home folder: by default HDAG_HOME, else the platform's data folder.

    What only a start needs is imported then, so that finding a running server costs milliseconds.
    """

    def __init__(self, home: Path | None = None) -> None:
        self.home = Path(home or os.environ.get("HDAG_HOME") or _platform_home()).expanduser().resolve()
        self.folder = self.home / "neo4j"
        self._password_file = self.home / "password"
        self._pid_file = self.folder / "pid"  # Written once the server answers.

    def start(self) -> Status:
        """Start the server unless it runs, and return once it answers. Several processes may call at once."""
        if server := self._recorded():
            return self._status(server)
        with self._turn():
            if not (server := self._recorded()):
                server = self._adopt() or self._launch()
                self._pid_file.write_text(str(server.process.pid))
            return self._status(server)

    def stop(self, patience: float = STOP_SECONDS) -> bool:
        """Stop the server, by force after so many seconds, and say whether it was running. The DAGs stay."""
        if not self.folder.exists():
            return False
        with self._turn():
            server = self._recorded() or search(self.folder)
            self._pid_file.unlink(missing_ok=True)
            if server:
                server.end(patience)
            return server is not None

    def status(self) -> Status:
        """Look, and change nothing."""
        return self._status(self._recorded() or search(self.folder))

    def password(self) -> str:
        """The password of the user `neo4j`."""
        try:
            return self._password_file.read_text().strip()
        except OSError as error:
            raise HdagError(
                f"Cannot read the password in {self._password_file} ({error.strerror}); "
                "`hdag server stop` and `hdag server start` replace a lost one, and keep the DAGs"
            ) from None

    def ran_out_of_memory(self) -> bool:
        """Whether Java ended the last server for lack of heap."""
        from hdag_graphdb.server.launch import CONSOLE

        log = self.folder / CONSOLE
        return log.exists() and b"Terminating due to java.lang.OutOfMemoryError" in log.read_bytes()

    def _release(self) -> Release:
        from hdag_graphdb.server.launch import CURRENT

        return CURRENT

    def _recorded(self) -> ServerProcess | None:
        try:
            return recognise(int(self._pid_file.read_text()), self.folder)
        except (OSError, ValueError):
            return None

    def _status(self, server: ServerProcess | None) -> Status:
        if server is None:
            return Status(False, None, USERNAME, str(self._password_file), None, None)
        uri, browser = f"bolt://{HOST}:{server.ports.bolt}", f"http://{HOST}:{server.ports.http}/browser/"
        return Status(True, uri, USERNAME, str(self._password_file), browser, server.process.pid)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Be the only process that starts or stops this server."""
        from filelock import FileLock

        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.folder / "lock"):
                yield
        except OSError as error:
            raise HdagError(
                f"Cannot use {error.filename or self.home} ({error.strerror}); "
                "set HDAG_HOME and HDAG_CACHE to folders that you can write to, on a disk with room"
            ) from error

    def _adopt(self) -> ServerProcess | None:
        """The server that an interrupted command began to start, once it is ready."""
        from hdag_graphdb.server.launch import wait_until_ready

        if server := search(self.folder):
            try:
                wait_until_ready(server, self.folder)
            except HdagError:
                if server.alive():
                    raise
                return None  # If it failed for a lasting reason, our own start says which.
        return server

    def _launch(self) -> ServerProcess:
        from hdag_graphdb.server import aot, credentials, jars, launch, settings

        chosen = settings.read_settings(self.home / "settings.conf")
        release = self._release()
        class_path = jars.fetch(release.lock)
        credentials.install_password(self._password_file, self.folder / "data", USERNAME)
        cached = release is launch.CURRENT
        options = aot.options(class_path, chosen.heap) if cached else []
        notice(f"Starting Neo4j in {self.home}; it runs until `hdag server stop`")
        attempts = 0
        while True:
            ports = settings.choose_ports(chosen.ports, self._last_ports())
            (self.folder / "ports").write_text(str(ports))
            server = launch.launch(release, class_path, self.folder, chosen, ports, options)
            try:
                with progress("Starting Neo4j"):
                    launch.wait_until_ready(server, self.folder)
                if cached:
                    aot.write_later(class_path, chosen.heap)
                return server
            except launch.PortTaken:
                attempts += 1
                if attempts == PORT_ATTEMPTS:
                    raise

    def _last_ports(self) -> Ports:
        """The ports of the last start: open connections, tunnels and Browser's favourites rely on them."""
        try:
            return Ports.parse((self.folder / "ports").read_text())
        except (OSError, ValueError, TypeError):
            return Ports()


def _platform_home() -> Path:
    from platformdirs import user_data_path

    return user_data_path("hdag-graphdb", False)
