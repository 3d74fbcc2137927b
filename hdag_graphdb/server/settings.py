"""The local server's settings: ours, then the user's own, then those that keep it private."""

from __future__ import annotations

import os
import socket
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from hdag_graphdb.errors import HdagError
from hdag_graphdb.server import memory
from hdag_graphdb.server.process import HOST, Ports

HEAP = "server.memory.heap.max_size"
PAGE_CACHE = "server.memory.pagecache.size"
JAVA_OPTION = "server.jvm.additional"
PORT_KEYS = ("server.bolt.listen_address", "server.http.listen_address")

DEFAULTS = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    # Logs are kept only until a checkpoint has put their changes in the store.
    "db.tx_log.rotation.retention_policy": "keep_none",
    "db.tx_log.rotation.size": "16m",
    "db.tx_log.preallocate": "false",
    "db.checkpoint.interval.time": "30s",
    "db.checkpoint.iops.limit": "-1",
    "db.store.files.preallocate": "false",
    # These two only slow the start.
    "server.http_enabled_modules": "BROWSER",
    "internal.dbms.dump_diagnostics": "false",
}

# The page may ask its own server and nobody else.
BROWSER_POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; "
    "object-src 'none'; frame-ancestors 'none'; connect-src 'self' ws://{host}:{port} ws://localhost:{port}"
)


@dataclass(frozen=True)
class Settings:
    """What the user chose, with the sizes worked out."""

    heap: int
    page_cache: int
    ports: Ports  # 0 where any will do
    java_options: tuple[str, ...]
    neo4j: dict[str, str]

    def configuration(self, ports: Ports, of_release: dict[str, str]) -> str:
        """The text of Neo4j's own settings file."""
        policy = BROWSER_POLICY.format(host=HOST, port=ports.bolt)
        values = {
            **DEFAULTS,
            **of_release,
            "dbms.security.http_static_content_security_policy_header": policy,
            **self.neo4j,
            PAGE_CACHE: str(self.page_cache),
            "dbms.security.auth_enabled": "true",
            "server.default_listen_address": HOST,
            "server.https.enabled": "false",
        }
        for connector, port in ports._asdict().items():
            values[f"server.{connector}.enabled"] = "true"
            values[f"server.{connector}.listen_address"] = f"{HOST}:{port}"
            values[f"server.{connector}.advertised_address"] = f"{HOST}:{port}"
        lines = [f"{key}={value}\n" for key, value in values.items()]
        return "# Rewritten at each start. Your own settings go in settings.conf, in HDAG_HOME.\n" + "".join(
            lines
        )


def read_settings(file: Path) -> Settings:
    """The settings from the environment, the user's file if there is one, and the machine."""
    pairs = _read_pairs(file)
    values = {key: value for key, value in pairs if key != JAVA_OPTION}
    usable = memory.usable_memory()

    def size(variable: str, key: str, default: int) -> int:
        in_file = values.pop(key, None)
        if text := os.environ.get(variable):
            return memory.parse_size(text, variable)
        return memory.parse_size(in_file, f"{key} in {file}") if in_file else default

    def port(key: str) -> int:
        host, _, number = values.pop(key, ":0").rpartition(":")
        if host not in ("", "localhost", HOST) or not number.isdecimal() or int(number) > 65535:
            raise HdagError(
                f"{key} in {file} must be a port alone, like :7687, as the local server listens on loopback "
                "only; to reach a server from other machines, run your own and set NEO4J_URI"
            )
        return int(number)

    return Settings(
        heap=size("HDAG_HEAP", HEAP, memory.default_heap(usable)),
        page_cache=size("HDAG_PAGECACHE", PAGE_CACHE, memory.default_page_cache(usable)),
        ports=Ports(*map(port, PORT_KEYS)),
        java_options=tuple(value for key, value in pairs if key == JAVA_OPTION),
        neo4j=values,
    )


def choose_ports(required: Ports, preferred: Ports) -> Ports:
    """Free ports: the required ones, else the preferred ones, else any. 0 is no wish."""
    chosen = []
    with ExitStack() as held:
        for key, must, may in zip(PORT_KEYS, required, preferred, strict=True):
            for port in [must] if must else [may, 0]:
                try:
                    chosen.append(held.enter_context(socket.create_server((HOST, port))).getsockname()[1])
                    break
                except OSError:
                    if not port:
                        raise
            else:
                raise HdagError(f"Port {must} is taken; free it, or change {key} in settings.conf")
    return Ports(*chosen)


def _read_pairs(file: Path) -> list[tuple[str, str]]:
    pairs = []
    lines = file.read_text(encoding="utf-8", errors="replace").splitlines() if file.exists() else []
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#"):
            key, equals, value = line.partition("=")
            if not equals:
                raise HdagError(f"Line {number} of {file} is no setting; write it as key=value")
            pairs.append((key.strip(), value.strip()))
    return pairs
