"""larch's binary DAG file, dagbin."""

from __future__ import annotations

import struct
from typing import Any

from hdag_graphdb.formats.edge_list import Link, damaged, dna_labelling, draft_of_changes
from hdag_graphdb.formats.messages import text
from hdag_graphdb.model.assemble import Draft

MAGIC = b"DAGBIN"


class _Cursor:
    """Takes little-endian values from bytes, one after another."""

    def __init__(self, data: bytes, offset: int) -> None:
        self.data = data
        self.offset = offset

    def raw(self, size: int) -> bytes:
        if self.offset + size > len(self.data):
            raise damaged("it ends inside a section")
        self.offset += size
        return self.data[self.offset - size : self.offset]

    def take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.raw(struct.calcsize(f"<{layout}")))

    def count(self) -> int:
        return int.from_bytes(self.raw(8), "little")

    def string(self) -> str:
        return text(self.raw(self.count()))


def read_dagbin(data: bytes) -> Draft:
    """The DAG in a dagbin file."""
    if not data.startswith(MAGIC):
        raise damaged(f"it does not begin with {MAGIC.decode()}")
    cursor = _Cursor(data, len(MAGIC))
    header, reference = None, ""
    names: dict[int, list[str]] = {}
    links: list[Link] = []
    while cursor.offset < len(data):
        section, end = cursor.take("cQ8x")
        if section == b"H":
            header = cursor.take("QQQ")
        elif section == b"R":
            reference = cursor.string()
        elif section == b"N":
            for _ in range(cursor.count()):
                node, is_leaf = cursor.take("Q?")
                names[node] = [cursor.string()] if is_leaf else []
        elif section == b"E":
            links.extend(_link(cursor) for _ in range(cursor.count()))
        else:
            raise damaged(f"it has a section of the unknown kind {text(section)!r}")
        if not cursor.offset <= end <= len(data):
            raise damaged("a section does not end where it says")
        cursor.offset = end
    if header is None:
        raise damaged("it has no header")
    if header[:2] != (len(names), len(links)):
        raise damaged(f"it has {len(names)} of {header[0]} nodes and {len(links)} of {header[1]} edges")
    return draft_of_changes(dna_labelling(reference, ""), links, names)


def _link(cursor: _Cursor) -> Link:
    _, parent, child, clade, count = cursor.take("QQQQQ")
    changes = [cursor.take("QBB") for _ in range(count)]
    return Link(parent, clade, child, [(site, chr(old), chr(new)) for site, old, new in changes])
