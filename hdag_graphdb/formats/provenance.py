"""Where an export came from, for the formats that have room to say."""

from __future__ import annotations

from collections.abc import Sequence


def provenance(name: str | None = None, steps: Sequence[str] = ()) -> str:
    """One line with the program's version, the DAG's name and what was done to it."""
    from importlib.metadata import version

    source = "" if name is None else f" from the DAG {name}"
    made = f". Steps: {'; '.join(steps)}" if steps else ""
    return " ".join(f"Written by hdag-graphdb {version('hdag-graphdb')}{source}{made}.".split())
