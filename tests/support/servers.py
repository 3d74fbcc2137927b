"""The Neo4j that the tests use, chosen by HDAG_TEST_SERVER."""

import os
from contextlib import contextmanager

from hdag_graphdb.server.local import LocalServer


@contextmanager
def server_for_tests():
    """Yields the environment variables that lead to the server."""
    kind = os.environ.get("HDAG_TEST_SERVER", "local")
    if kind == "local":
        try:
            yield {}
        finally:
            if not os.environ.get("HDAG_TEST_HOME"):
                LocalServer().stop()
    elif kind == "container":
        from testcontainers.neo4j import Neo4jContainer

        with Neo4jContainer("neo4j:5.26") as container:
            yield _environment(container.get_connection_url(), container.username, container.password)
    else:
        from tests.support.external import external_server
        from tests.support.foreign import untouched_foreign_nodes

        with external_server(kind) as (uri, username, password):
            uri = uri.replace("bolt://", "neo4j://")
            with untouched_foreign_nodes(uri, (username, password)):
                yield _environment(uri, username, password)


def _environment(uri, username, password):
    return {"NEO4J_URI": uri, "NEO4J_USERNAME": username, "NEO4J_PASSWORD": password}
