"""Neo4j Browser: its address with a first query, a style sheet, and the library as favourites."""

from __future__ import annotations

import getpass
import io
import os
import shlex
import socket
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode, urlsplit

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.output import write_files
from hdag_graphdb.server.local import LocalServer
from hdag_graphdb.store.statements import statement
from hdag_graphdb.views.asking import derive
from hdag_graphdb.views.library import library

if TYPE_CHECKING:
    from hdag_graphdb.store.connection import Store
    from hdag_graphdb.store.work import Work

STYLE = Path(__file__).parent / "assets" / "style.grass"
WHOLE = 40
"""The most nodes of a DAG that the first query shows whole."""

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class Visit:
    """All that a user needs to get in."""

    url: str
    username: str
    password_file: str | None
    tunnel: str | None
    """The command that reaches the server from another machine, if it listens on this one alone."""
    style: Path
    favourites: Path | None

    def directions(self) -> str:
        """How to log in, and what to do then."""
        password = "your Neo4j password"
        if self.password_file:
            password = f"the password that this prints:\n    cat {shlex.quote(self.password_file)}"
        lines = [f"Log in as {self.username}, with {password}", "Then press the blue ▶ beside the query."]
        if self.tunnel and not _has_screen():
            lines.insert(0, f"To reach it from your own computer, first run there:\n    {self.tunnel}")
        lines += ["Optional, to drop on the page:", f"    {self.style}  (puts mutations on the edges)"]
        if self.favourites:
            lines.append(f"    {self.favourites}  (the query library, as favourites)")
        return "\n".join(lines)

    def open(self) -> None:
        """Show the page, if this machine has a screen. Without one, Python would start a text browser."""
        if _has_screen():
            import webbrowser

            webbrowser.open(self.url)


def prepare(store: Store, name: str | None) -> Visit:
    """Derive what the library reads, and write the files. With no name, the first query lists the DAGs."""
    local = LocalServer()
    folder = local.home / "browser"
    files = {folder / STYLE.name: STYLE.read_bytes()}
    first, favourites = statement("views/dags"), None
    if name is not None:
        other = next((head["name"] for head in store.heads() if head["name"] != name), name)
        first, queries = store.transact(lambda transaction: _queries(transaction.open(name), other))
        stem = "".join(c if c.isalnum() or c in "-_" else "_" for c in name[:60])
        favourites = folder / f"{stem}-queries.zip"
        files[favourites] = _zipped(stem, queries)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise HdagError(
            f"Cannot make {folder} ({error.strerror}). Set HDAG_HOME to a folder of yours."
        ) from None
    write_files(((path, [content]) for path, content in files.items()), overwrite=True)

    status = local.status() if store.local else None
    page, bolt = urlsplit((status and status.browser) or _usual_page(store.uri)), urlsplit(store.uri)
    arguments = {"connectURL": f"{bolt.scheme}://{quote(store.username)}@{bolt.netloc}"}
    if store.database and not store.local:
        arguments["db"] = store.database
    arguments |= {"cmd": "edit", "arg": first.strip()}
    return Visit(
        url=f"{page.geturl()}?{urlencode(arguments, quote_via=quote, safe=':/@,')}",
        username=store.username,
        password_file=status.password_file if status else None,
        tunnel=_tunnel(page.port, bolt.port or 7687) if bolt.hostname in _LOOPBACK else None,
        style=folder / STYLE.name,
        favourites=favourites,
    )


def _queries(work: Work, other: str) -> tuple[str, dict[str, str]]:
    """The first query, and those of the library that suit the DAG, with values from the DAG itself."""
    derive(work, "support best")
    queries, kind = library(), work.head.labelling.kind
    values: dict[str, Any] = {"dag": work.name, "other": other}
    restless = work.query(queries["unstable-samples"].body, limit=1)
    leaves = [leaf.name for leaf in work.graph().leaves[:2]]
    values["sample"] = restless[0]["sample"] if restless else leaves[0]
    siblings = work.query(queries["siblings"].body, sample=values["sample"], limit=1)
    values["samples"] = values["clade"] = [values["sample"], siblings[0]["sample"]] if siblings else leaves
    for change in work.query(queries["changes"].body, limit=1):
        values["mutation"] = change["change"]
    had = {None, *{"sequence": ("labels", "sequences"), "trait": ("labels",)}.get(kind, ())}
    filled = {name: query.filled(values) for name, query in queries.items() if query.needs in had}
    return filled["show-dag" if len(work.graph().nodes) <= WHOLE else "show-backbone"], filled


def _zipped(folder: str, queries: dict[str, str]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in queries.items():
            archive.writestr(f"{folder}/{name}.cypher", text)
    return content.getvalue()


def _usual_page(uri: str) -> str:
    """Where a server that is not ours serves Browser, unless it was set up otherwise."""
    address = urlsplit(uri)
    host = address.hostname or "localhost"
    if host.endswith(".databases.neo4j.io"):
        return "https://browser.neo4j.io/"
    host = f"[{host}]" if ":" in host else host
    return f"https://{host}:7473/browser/" if "+s" in address.scheme else f"http://{host}:7474/browser/"


def _tunnel(*ports: int | None) -> str:
    try:
        user = f"{getpass.getuser()}@"
    except (KeyError, OSError):
        user = ""
    forwards = " ".join(f"-L {port}:127.0.0.1:{port}" for port in ports)
    return f"ssh -N {forwards} {user}{socket.gethostname()}"


def _has_screen() -> bool:
    if os.environ.get("SSH_CONNECTION"):
        return False
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
