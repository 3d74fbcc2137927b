"""The protobuf messages of larch's DAG and UShER's MAT.

They are described at run time, so they suit every release of the `protobuf` library. Text is declared as
bytes, which is the same on the wire and lets through names that are not UTF-8.
"""

from __future__ import annotations

from functools import cache
from typing import Any

BASES = "ACGT"
"""Both formats number the bases in this order."""

# Per message, its fields as `number name type`, with `*` after the type of one that repeats.
_MESSAGES = {
    "Dag": "1 edges Edge*, 2 nodes NodeName*, 3 reference_name bytes, 4 reference bytes",
    "Edge": "1 id int64, 2 parent int64, 3 clade int64, 4 child int64, 5 mutations EdgeMutation*",
    "EdgeMutation": "1 position int32, 2 old int32, 3 new int32*, 5 chromosome bytes",
    "NodeName": "1 id int64, 2 samples bytes*",
    "Mat": "1 newick bytes, 2 branches Branch*, 3 condensed Condensed*, 4 metadata Metadata*",
    "Branch": "1 mutations BranchMutation*",
    "BranchMutation": "1 position int32, 2 reference int32, 3 old int32, 4 new int32*, 5 chromosome bytes",
    "Condensed": "1 name bytes, 2 samples bytes*",
    "Metadata": "1 annotations bytes*",
}


def message(name: str) -> Any:
    """A new, empty `Dag` or `Mat`."""
    from google.protobuf.message_factory import GetMessageClass

    return GetMessageClass(_pool().FindMessageTypeByName(f"hdag.{name}"))()


def text(raw: bytes) -> str:
    """A name from a binary file: UTF-8, or else Latin-1."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


@cache
def _pool() -> Any:
    from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
    from google.protobuf.descriptor_pb2 import FileDescriptorProto
    from google.protobuf.descriptor_pool import DescriptorPool

    scalars = {"int32": Field.TYPE_INT32, "int64": Field.TYPE_INT64, "bytes": Field.TYPE_BYTES}
    file = FileDescriptorProto(name="hdag.proto", package="hdag", syntax="proto3")
    for title, fields in _MESSAGES.items():
        described = file.message_type.add(name=title)
        for number, name, kind in map(str.split, fields.split(",")):
            label = Field.LABEL_REPEATED if kind.endswith("*") else Field.LABEL_OPTIONAL
            kind = kind.rstrip("*")
            field = described.field.add(name=name, number=int(number), label=label)
            field.type = scalars.get(kind, Field.TYPE_MESSAGE)
            if kind not in scalars:
                field.type_name = f".hdag.{kind}"
    pool = DescriptorPool()
    pool.Add(file)
    return pool
