"""Throw-away servers that stand for a user's own Neo4j."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hdag_graphdb.server.launch import CURRENT, Release
from hdag_graphdb.server.local import LocalServer

OLDEST = Release(Path(__file__).with_name("neo4j-5.26.lock"), "org.neo4j.server.CommunityEntryPoint")
# A server that lives for a minute gains less from Java's optimising compiler than the compiling costs.
SHORT_LIVED = "server.jvm.additional=-XX:TieredStopAtLevel=1\n"
KINDS = {"5.26": (OLDEST, ""), "cypher25": (CURRENT, "db.query.default_language=CYPHER_25\n")}


class _Server(LocalServer):
    def __init__(self, home: Path, release: Release) -> None:
        super().__init__(home)
        self.release = release

    def _release(self) -> Release:
        return self.release


@contextmanager
def external_server(kind: str) -> Iterator[tuple[str, str, str]]:
    """Run the oldest Neo4j that we support ("5.26"), or the current one speaking Cypher 25 ("cypher25").

    Yields the address, the user name and the password.
    """
    release, settings = KINDS[kind]
    with tempfile.TemporaryDirectory(prefix="hdag-external-") as home:
        Path(home, "settings.conf").write_text(SHORT_LIVED + settings)
        server = _Server(Path(home), release)
        try:
            status = server.start()
            assert status.uri
            yield status.uri, status.username, server.password()
        finally:
            server.stop()
