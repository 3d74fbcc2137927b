"""larch's DAG protobuf, which historydag also reads and writes."""

from __future__ import annotations

from typing import Any

from hdag_graphdb.formats.edge_list import Link, damaged, dna_labelling, draft_of_changes
from hdag_graphdb.formats.messages import BASES, message, text
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import Draft

_DNA = Alphabet.named("dna")


def read_larch(data: bytes) -> Draft:
    """The DAG in a protobuf. A leaf is ambiguous where two edges into it disagree."""
    from google.protobuf.message import DecodeError

    dag = message("Dag")
    try:
        dag.ParseFromString(data)
    except DecodeError:
        raise damaged("it is no whole protobuf") from None
    labelling = dna_labelling(text(dag.reference), text(dag.reference_name))
    links = [Link(e.parent, e.clade, e.child, [_change(m) for m in e.mutations]) for e in dag.edges]
    names: dict[int, list[str]] = {}
    for node in dag.nodes:
        names.setdefault(node.id, []).extend(map(text, node.samples))
    return draft_of_changes(labelling, links, names)


def _change(change: Any) -> tuple[int, str, str]:
    old, *new = numbers = [change.old, *change.new]
    if not new or min(numbers) < 0 or max(numbers) >= len(BASES):
        raise damaged(f"a mutation at site {change.position} lacks a valid base")
    return change.position, BASES[old], _DNA.code(BASES[number] for number in new)
