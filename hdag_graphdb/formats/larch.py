"""larch's DAG protobuf, which historydag also reads and writes."""

from __future__ import annotations

from typing import Any

from hdag_graphdb.formats.bases import (
    has_ambiguous_leaves,
    note_root_mutations,
    numbered,
    require_dna,
    warn_resolved,
)
from hdag_graphdb.formats.edge_list import Link, damaged, dna_labelling, draft_of_changes
from hdag_graphdb.formats.messages import BASES, message, text
from hdag_graphdb.formats.outline import definite
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import Graph

_TITLE = "A larch protobuf"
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


def write_larch(graph: Graph) -> bytes:
    """The protobuf of a DAG. On each edge into an ambiguous leaf, the leaf has its cheapest bases."""
    labelling = graph.labelling
    require_dna(labelling, _TITLE, "backup", whole=True)
    dag = message("Dag")
    dag.reference_name, dag.reference = labelling.reference_name.encode(), labelling.reference.encode()
    top = len(graph.nodes)
    for parent, clades in enumerate(graph.choices):
        for clade, options in enumerate(clades):
            for edge in map(graph.edges.__getitem__, options):
                written = dag.edges.add(id=len(dag.edges), parent=parent, clade=clade, child=edge.child)
                for site, old, new in numbered(definite(labelling, edge.mutations), _TITLE, "backup"):
                    written.mutations.add(position=site, old=old, new=[new])
    for leaf, own in zip(graph.leaves, graph.own_samples, strict=True):
        names = dict.fromkeys([leaf.name, *own])
        dag.nodes.add(id=len(dag.nodes), samples=[name.encode() for name in names])
    for node in range(len(graph.leaves), top + 1):
        dag.nodes.add(id=node)
    if has_ambiguous_leaves(graph):
        warn_resolved(_TITLE, "backup")
    note_root_mutations(graph)
    return bytes(dag.SerializeToString())
