"""The JSON of the historydag package. It has no names: a leaf is its sequence."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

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
from hdag_graphdb.model.labelling import Labelling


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
        old, new = alphabet.normalise("".join(letters))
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
