"""The local server's password, which is random and in force before Neo4j first listens."""

from __future__ import annotations

import hashlib
import os
import secrets
import shutil
from pathlib import Path

HASH_ROUNDS = 1024


def install_password(file: Path, data: Path, username: str) -> None:
    """Make the password file if there is none, and make its password the first one of a new store."""
    if not file.exists() or not file.read_text().strip():
        _write_private(file, secrets.token_hex(16))
        # Neo4j keeps its users in the system database, and rebuilds that around the DAGs when it is gone.
        _forget_users(data)
    salt = secrets.token_bytes(32)
    digest = salt + file.read_text().strip().encode()
    for _ in range(HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    # Neo4j's admin tool writes this same line, but takes the password as an argument that others can see.
    line = f"{username}:SHA-256,{digest.hex().upper()},{salt.hex().upper()},{HASH_ROUNDS}:"
    _write_private(data / "dbms" / "auth.ini", line)


def _forget_users(data: Path) -> None:
    for folder in (data / "databases" / "system", data / "transactions" / "system"):
        if folder.exists():
            shutil.rmtree(folder)


def _write_private(file: Path, line: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as stream:
        stream.write(line + "\n")
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
