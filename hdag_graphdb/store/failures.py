"""The driver's errors as lines that say what to do."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from hdag_graphdb.errors import HdagError

UNCHANGED = "nothing was changed"
UNKNOWN = "the DAG is either the old or the new one, as `hdag list` will show"

# When a write fails, Neo4j seldom tells the client why. It then refuses all work until it is restarted.
_CANNOT_WRITE = re.compile(
    "TransactionLogError|Could not ap(pend|ply the) transaction|critical error|"
    "No space left|quota exceeded|File too large"
)


def out_of_memory(error: Exception) -> bool:
    """Whether the server refused for lack of memory, which trying again would not mend."""
    return "OutOfMemory" in _code(error) or "MemoryLimit" in _code(error)


@contextmanager
def explained(uri: str, local: bool) -> Iterator[None]:
    """Turn what the driver raises into HdagError. `uri` holds no password.

    A local server that can do no more work is stopped, so that the next command starts a sound one.
    """
    try:
        yield
    except (exceptions.Neo4jError, exceptions.DriverError) as error:
        message = _explain_local(error) if local else _explain_remote(error, uri)
        raise HdagError(message or f"Neo4j refused: {_detail(error)}") from error


@contextmanager
def committed(outcome: str) -> Iterator[None]:
    """For work that follows a commit: its errors give `outcome`, as that commit stands whatever fails."""
    try:
        yield
    except HdagError as error:
        error.args = (str(error).replace(UNCHANGED, outcome).replace(UNKNOWN, outcome),)
        raise


def _explain_local(error: Exception) -> str | None:
    from hdag_graphdb.server.local import LocalServer

    server = LocalServer()
    if isinstance(error, exceptions.AuthError) or _locked_out(error):
        return (
            "The local Neo4j refused its own password. Run `hdag server stop`, "
            f"delete {server.status().password_file}, and try again; the DAGs stay."
        )
    if out_of_memory(error) or (_gone(error) and server.ran_out_of_memory()):
        return (
            f"Neo4j ran out of memory; {_outcome(error)}. "
            "Run `hdag server stop`, set HDAG_HEAP higher (write it like 16g), and try again."
        )
    if _cannot_write(error):
        server.stop(patience=0)
        return (
            f"Neo4j could not write to {server.home}, most likely as the disk is full; {_outcome(error)}. "
            "Free some space, or move that folder and set HDAG_HOME, and try again."
        )
    if isinstance(error, exceptions.DatabaseUnavailable):
        server.stop(patience=0)
        return (
            f"The local Neo4j could not open its store; {UNCHANGED}. If the disk is full, free some space. "
            f"Then try again, and see {server.folder / 'logs' / 'debug.log'} if this comes back."
        )
    if _gone(error):
        return f"The local Neo4j has stopped; {_outcome(error)}. Run the command again, which restarts it."
    return None


def _explain_remote(error: Exception, uri: str) -> str | None:
    if isinstance(error, exceptions.AuthError) or _locked_out(error):
        return f"Neo4j at {uri} refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD."
    if out_of_memory(error):
        return (
            f"Neo4j at {uri} ran out of memory; {_outcome(error)}. "
            "Raise its server.memory.heap.max_size, and dbms.memory.transaction.total.max if that is set."
        )
    if _cannot_write(error):
        return (
            f"Neo4j at {uri} could not write, most likely as its disk is full; {_outcome(error)}. "
            "Free some space there, and restart it."
        )
    if _code(error).endswith("DatabaseNotFound"):
        return f"Neo4j at {uri} has no such database. Check NEO4J_DATABASE."
    if _gone(error):
        return f"Cannot reach Neo4j at {uri}; {_outcome(error)}. Check NEO4J_URI and that the server runs."
    if isinstance(error, exceptions.ConfigurationError):
        return f"{uri!r} is no address of a Neo4j. It should look like neo4j://localhost:7687."
    return None


def _code(error: Exception) -> str:
    return getattr(error, "code", None) or ""


def _detail(error: Exception) -> str:
    return str(getattr(error, "message", None) or error).strip().partition("\n")[0]


def _locked_out(error: Exception) -> bool:
    return _code(error).endswith("AuthenticationRateLimit")


def _gone(error: Exception) -> bool:
    return isinstance(error, exceptions.ServiceUnavailable | exceptions.SessionExpired)


def _cannot_write(error: Exception) -> bool:
    # A client error may quote the user's own text.
    own_fault = isinstance(error, exceptions.DatabaseError | exceptions.TransientError)
    return own_fault and bool(_CANNOT_WRITE.search(f"{_code(error)} {_detail(error)}"))


def _outcome(error: Exception) -> str:
    """A commit holds once it is in the transaction log, whatever goes wrong after that."""
    committing = _code(error).endswith(("TransactionCommitFailed", "TransactionLogError"))
    logged = committing and not _detail(error).startswith("Could not append")
    return UNKNOWN if logged or isinstance(error, exceptions.IncompleteCommit) else UNCHANGED
