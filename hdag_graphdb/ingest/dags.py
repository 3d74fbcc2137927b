"""Inputs that are DAGs of several histories, brought under the reading options."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest.written import Written
from hdag_graphdb.model import mutation
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA, Graph, Inputs
from hdag_graphdb.model.labelling import UNKNOWN, Labelling

if TYPE_CHECKING:
    from hdag_graphdb.ingest.samples import Samples


def only_history(graph: Graph) -> Written | None:
    """The graph's history, if it has exactly one."""
    if len(graph.edges) != len(graph.nodes) or len(graph.choices[UA][0]) > 1:
        return None
    picked = graph.pick(min)
    samples = {place: graph.nodes[graph.edges[edge].child].samples for place, edge in enumerate(picked)}
    return Written.of_history(graph.tree(picked), graph.labelling, samples)


def assembled(draft: Draft, labelling: Labelling, truth: Samples | None, required: bool) -> Graph:
    """A draft's graph under a labelling that has admitted its reference, with true leaves where known."""
    states = list(draft.states)
    if offset := labelling.offset(draft.labelling):
        states = [labelling.apply(offset, mutation.split(state)) for state in states]
    if truth:
        alignment, reference = truth.alignment, truth.alignment.reference
        shift = mutation.split(labelling.offset(replace(labelling, reference=reference)))
        leaves = sorted(set(range(len(states))) - {parent for parent, _ in draft.edges})
        rows = truth.find([next(iter(draft.samples[leaf]), "") for leaf in leaves], required)
        for leaf, row in zip(leaves, rows.tolist(), strict=True):
            if row >= 0:
                span = slice(*alignment.offsets[row : row + 2])
                entries = zip(alignment.positions[span].tolist(), alignment.codes[span].tolist(), strict=True)
                true = [mutation.spell(reference[site - 1], site, chr(code)) for site, code in entries]
                kept = [text for text in mutation.split(states[leaf]) if not _covers(reference, text)]
                states[leaf] = labelling.apply("", kept + shift + true)
    return assemble(Draft(labelling, states, draft.samples, draft.edges))


def _covers(reference: str, text: str) -> bool:
    site = mutation.parse(text)[1]
    return site <= len(reference) and reference[site - 1] != UNKNOWN


def check_outgroup(graph: Graph, outgroup: str) -> None:
    """Raise HdagError unless the outgroup hangs from every root."""
    for edge in graph.choices[UA][0]:
        children = (graph.edges[edges[0]].child for edges in graph.choices[graph.edges[edge].child])
        if not any(outgroup in graph.nodes[child].samples for child in children):
            raise HdagError(
                f"A DAG of several histories cannot be rooted anew, and {outgroup!r} does not hang from "
                "all its roots. Load it without --outgroup."
            )


def uncounted(graph: Graph) -> Graph:
    """The same histories, with no record of input trees."""
    nodes = [replace(node, inputs=0) for node in graph.nodes]
    edges = [replace(edge, inputs=0) for edge in graph.edges]
    return replace(graph, nodes=nodes, edges=edges, tallies={}, inputs=Inputs())
