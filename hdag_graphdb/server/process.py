"""Finding and ending a server's process.

Its command line names its folder and its ports, so the process itself is the record of what runs.
A pid file is only a short cut to it, and a stale or reused pid misleads nobody.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import psutil

HOST = "127.0.0.1"
PORTS_OPTION = "-Dhdag.ports="
POLL_SECONDS = 0.02
KILL_SECONDS = 60


class Ports(NamedTuple):
    """Where a server listens."""

    bolt: int = 0
    http: int = 0

    @classmethod
    def parse(cls, text: str) -> Ports:
        return cls(*map(int, text.split(",")))

    def __str__(self) -> str:
        return f"{self.bolt},{self.http}"


@dataclass(frozen=True)
class ServerProcess:
    """A Neo4j that we started."""

    process: psutil.Process
    ports: Ports

    def alive(self) -> bool:
        try:
            if not self.process.is_running():
                return False
            # The first thread shows as a zombie while the others still hold the files and ports.
            return self.process.status() != psutil.STATUS_ZOMBIE or self.process.num_threads() > 1
        except psutil.Error:
            return False

    def end(self, patience: float) -> None:
        """Ask it to stop, and after so many seconds kill it, which loses nothing that was committed."""
        for signal, seconds in ((self.process.terminate, patience), (self.process.kill, KILL_SECONDS)):
            with suppress(psutil.NoSuchProcess):
                signal()
            deadline = time.monotonic() + seconds
            while self.alive() and time.monotonic() < deadline:
                time.sleep(POLL_SECONDS)


def home_option(folder: Path) -> str:
    """The argument that tells Neo4j its folder, and tells us its process."""
    return f"--home-dir={folder}"


def recognise(pid: int, folder: Path) -> ServerProcess | None:
    """The process of that pid, if it is the server of this folder."""
    try:
        process = psutil.Process(pid)
        arguments = process.cmdline()
        if home_option(folder) not in arguments or process.username() != psutil.Process().username():
            return None
    except psutil.Error:
        return None
    ports = [
        argument.removeprefix(PORTS_OPTION) for argument in arguments if argument.startswith(PORTS_OPTION)
    ]
    return ServerProcess(process, Ports.parse(ports[0])) if ports else None


def search(folder: Path) -> ServerProcess | None:
    """The server of this folder among all processes: one still starting, or one whose pid file is lost."""
    return next(filter(None, (recognise(pid, folder) for pid in psutil.pids())), None)
