"""The driver's errors as lines that say what to do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from hdag_graphdb.errors import HdagError


def out_of_memory(error: Exception) -> bool:
    """Whether the server refused for lack of memory, which trying again would not mend."""
    code = getattr(error, "code", None) or ""
    return "OutOfMemory" in code or "MemoryLimit" in code


@contextmanager
def explained(uri: str, local: bool) -> Iterator[None]:
    """Turn what the driver raises into HdagError. `uri` holds no password."""
    try:
        yield
    except (exceptions.Neo4jError, exceptions.DriverError) as error:
        raise HdagError(_explain(error, uri, local)) from error


def _explain(error: Exception, uri: str, local: bool) -> str:
    detail = str(getattr(error, "message", None) or error).strip().partition("\n")[0]
    if isinstance(error, exceptions.AuthError):
        if local:
            return "The local Neo4j refused its own password. Run `hdag server stop` and try again."
        return f"Neo4j at {uri} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD."
    if out_of_memory(error):
        remedy = (
            "Run `hdag server stop`, and set HDAG_HEAP higher" if local else "Give the server a larger heap"
        )
        return f"Neo4j ran out of memory, and nothing was changed. {remedy}."
    if isinstance(error, exceptions.IncompleteCommit):
        return f"Neo4j at {uri} went away while saving. The DAG is either the old or the new one: see `hdag list`."
    if isinstance(error, exceptions.ServiceUnavailable | exceptions.SessionExpired):
        remedy = (
            "Run the command again to restart it" if local else "Check NEO4J_URI and that the server runs"
        )
        return f"Cannot reach Neo4j at {uri}; nothing was changed. {remedy}."
    if isinstance(error, exceptions.ConfigurationError):
        return f"{uri!r} is no address of a Neo4j. It should look like neo4j://localhost:7687."
    return f"Neo4j refused: {detail}"
