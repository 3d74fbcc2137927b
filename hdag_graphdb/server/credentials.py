"""The local server's password, which is random and in force before Neo4j first listens."""

from __future__ import annotations

import hashlib
import os
import secrets
import shutil
from pathlib import Path

HASH_ROUNDS = 1024


def install_password(file: Path, data: Path, username: str) -> None:
    """Make the password in the file, or a new one if it has none, that of a stopped server."""
    if not file.exists() or not file.read_text().strip():
        _write_private(file, secrets.token_hex(16))
    file.chmod(0o600)
    password = file.read_text().strip()
    initial = data / "dbms" / "auth.ini"
    if _holds(initial, username, password):
        return
    # Neo4j reads auth.ini only as it makes its system database. That holds the users and no DAG.
    for folder in (data / "databases" / "system", data / "transactions" / "system"):
        if folder.exists():
            shutil.rmtree(folder)
    _write_private(initial, _entry(username, password, secrets.token_bytes(32)))


def _entry(username: str, password: str, salt: bytes) -> str:
    """What Neo4j's admin tool would write. That takes the password as an argument, which others can see."""
    digest = salt + password.encode()
    for _ in range(HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    return f"{username}:SHA-256,{digest.hex().upper()},{salt.hex().upper()},{HASH_ROUNDS}:"


def _holds(initial: Path, username: str, password: str) -> bool:
    try:
        entry = initial.read_text().strip()
        return entry == _entry(username, password, bytes.fromhex(entry.split(",")[2]))
    except (FileNotFoundError, IndexError, ValueError):
        return False


def _write_private(file: Path, line: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as stream:
        stream.write(line + "\n")
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
