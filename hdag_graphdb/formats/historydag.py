"""The JSON of the historydag package. It has no names: a leaf is its sequence."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.bases import has_ambiguous_leaves, note_root_mutations, require_dna
from hdag_graphdb.formats.edge_list import (
    Link,
    clade_marks,
    damaged,
    descend,
    dna_labelling,
    draft,
    leaf_mark,
)
from hdag_graphdb.model import mutation
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.labelling import Labelling

_TITLE = "historydag JSON"

# Each node lists every leaf below it, so a deep DAG's file is quadratic. These count such entries.
WARN_ENTRIES = 10_000_000
MAX_ENTRIES = 200_000_000


def read_historydag(document: dict[str, Any]) -> Draft:
    """The DAG in a parsed document. A gap is a state, as historydag counts it."""
    try:
        return _read(document)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise damaged(
            "its refseq, compact_genomes, nodes or edges are not as historydag writes them"
        ) from None


def _read(document: dict[str, Any]) -> Draft:
    name, reference = document["refseq"]
    gapped = any("-" in letters for genome in document["compact_genomes"] for _, letters in genome)
    labelling = dna_labelling(reference, str(name or ""), "state" if gapped else "missing")
    genomes = dict(enumerate(_state(labelling, genome) for genome in document["compact_genomes"]))
    nodes = dict(enumerate(document["nodes"]))
    below = descend([Link(parent, clade, child) for parent, child, clade in document["edges"]])
    if below.keys() != nodes.keys() or next(iter(below)) != len(nodes) - 1:
        raise damaged("its edges do not join all its nodes under the last one")
    states = {node: genomes[nodes[node][0]] for node in list(below)[1:]}
    marks = {index: leaf_mark(state) for index, state in genomes.items()}
    assert labelling.alphabet is not None
    definite = labelling.alphabet.states
    for node, clades in clade_marks(below, states).items():
        if clades != [sum(map(marks.__getitem__, clade)) for clade in nodes[node][1]]:
            raise damaged(f"the clades of node {node} do not agree with its children")
        if clades and any(change[-1] not in definite for change in mutation.split(states[node])):
            raise damaged(f"inner node {node} has an ambiguous base")
    return draft(replace(labelling, leaves="sequence"), below, states, {})


def _state(labelling: Labelling, genome: list[Any]) -> str:
    alphabet = labelling.alphabet
    assert alphabet is not None
    changes = {}
    for site, letters in genome:
        old, new = list(alphabet.normalise("".join(letters)))
        if (
            type(site) is not int
            or site < 1
            or site in changes
            or labelling.reference[site - 1 : site] != old
        ):
            raise damaged(f"a genome has {old!r} at site {site!r}, which does not fit the reference")
        if new not in alphabet.states and new not in alphabet.ambiguities:
            raise damaged(f"a genome has {new!r} at site {site}, which is no base")
        changes[site] = mutation.spell(old, site, new)
    return labelling.apply("", changes.values())


def write_historydag(graph: Graph, provenance: str) -> Iterator[str]:
    """The JSON of a DAG, streamed."""
    _check_fit(graph)
    labelling = graph.labelling
    genomes = {state: index for index, state in enumerate(dict.fromkeys(n.state for n in graph.nodes))}
    yield f'{{"refseq": {json.dumps([labelling.reference_name or "reference", labelling.reference])},\n'
    yield f'"provenance": {json.dumps(provenance)},\n"compact_genomes": [\n'
    for state in genomes:
        changes = map(mutation.parse, mutation.split(state))
        yield "[" + ",".join([f'[{site},["{old}","{new}"]]' for old, site, new in changes]) + "],\n"
    yield '[]],\n"nodes": [\n'
    for node, clades in zip(graph.nodes, _clade_lists(graph), strict=True):
        yield f"[{genomes[node.state]},[{clades}]],\n"
    yield f'[{len(genomes)},[{list(range(len(graph.leaves)))}]]],\n"edges": [\n'
    yield ",\n".join(
        f"[{parent},{graph.edges[index].child},{clade}]"
        for parent, clades in enumerate(graph.choices)
        for clade, options in enumerate(clades)
        for index in options
    )
    yield "]}\n"


def _clade_lists(graph: Graph) -> Iterator[str]:
    """Each node's clades as JSON. A leaf's genome has the leaf's index. No text outlives its last use."""
    below = [[graph.nodes[graph.edges[o[0]].child].clade for o in clades] for clades in graph.choices[:-1]]
    uses = Counter(clade for clades in below for clade in clades)
    members: dict[str, str] = {}
    for index, (node, clades) in enumerate(zip(graph.nodes, below, strict=True)):
        parts = [members[clade] for clade in clades]
        yield ",".join([f"[{part}]" for part in parts])
        if uses[node.clade] and node.clade not in members:
            members[node.clade] = ",".join(parts) or str(index)
        for clade in clades:
            uses[clade] -= 1
            if not uses[clade]:
                del members[clade]


def _check_fit(graph: Graph) -> None:
    require_dna(graph.labelling, _TITLE, "backup", whole=True)
    first: dict[str, str] = {}
    for leaf in graph.leaves:
        if first.setdefault(leaf.state, leaf.name) != leaf.name:
            raise HdagError(
                f"{_TITLE} tells leaves by their sequence, and {first[leaf.state]!r} and {leaf.name!r} "
                "have the same one. Use --format larch, which historydag also reads."
            )
    entries = sum(node.size for node in graph.nodes)
    size = f"{_TITLE} lists every leaf under every node, which here makes {entries:,} entries"
    if entries > MAX_ENTRIES:
        raise HdagError(
            f"{size}; the limit is {MAX_ENTRIES:,}. Use --format larch, which historydag also reads."
        )
    if entries > WARN_ENTRIES:
        warn(f"{size}, and takes some 40 bytes of memory each to read. --format larch is far smaller.")
    if any(leaf.samples for leaf in graph.leaves):
        warn(f"{_TITLE} has no place for sample names, so they were left out. --format larch keeps them.")
    if has_ambiguous_leaves(graph):
        warn("historydag counts an ambiguous base in JSON as a mutation. --format larch keeps the parsimony.")
    note_root_mutations(graph)
