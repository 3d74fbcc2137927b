"""How much memory the server may take."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from hdag_graphdb.errors import HdagError

MIB = 1 << 20
GIB = 1 << 30


def parse_size(text: str, source: str) -> int:
    """The bytes in a size such as 512m or 8GB. `source` names where it was written, for the error."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt])(?:i?b)?", text.strip().lower())
    if not match:
        raise HdagError(f"{source} is {text!r}, which is no size; write it like 512m or 8g")
    return int(float(match[1]) * 1024 ** ("kmgt".index(match[2]) + 1))


def usable_memory(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of the container or batch job if that is less."""
    return min([psutil.virtual_memory().total, *_cgroup_limits(root), *_slurm_limits()])


def default_heap(memory: int) -> int:
    """Half of the memory, since a change is one transaction and a transaction lives in the heap."""
    heap = max(memory // 2, 256 * MIB)
    # From 32 GiB on, Java's pointers double in size, so a heap just above holds less than one just below.
    return 31 * GIB if 31 * GIB < heap < 48 * GIB else heap


def default_page_cache(memory: int) -> int:
    """An eighth of the memory, which leaves room for Python beside the server."""
    return max(memory // 8, 32 * MIB)


def _cgroup_limits(root: Path) -> Iterator[int]:
    """The limits on this process's control group and on all above it, in versions 1 and 2."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if not controllers:
            mount, file = "sys/fs/cgroup", "memory.max"
        elif "memory" in controllers.split(","):
            mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
        else:
            continue
        group = PurePosixPath(name.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # Absent, or "max".
                yield int((root / mount / folder / file).read_text())


def _slurm_limits() -> Iterator[int]:
    def number(name: str) -> int:
        value = os.environ.get(name, "")
        return int(value) if value.isdecimal() else 0

    by_core = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
    return (megabytes * MIB for megabytes in (number("SLURM_MEM_PER_NODE"), by_core) if megabytes)
