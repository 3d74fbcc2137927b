"""From an alignment of new samples to a DAG that has them."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, progress, warn
from hdag_graphdb.formats.alignments import read_alignment
from hdag_graphdb.model import mutation
from hdag_graphdb.model.alignment import Alignment
from hdag_graphdb.model.assemble import leaf
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.operations.trim import trim
from hdag_graphdb.search.placement import Placer
from hdag_graphdb.search.problem import require_one_leaf_set, require_sequences
from hdag_graphdb.store.work import Work
from hdag_graphdb.store.write import overwrite


def read_samples(labelling: Labelling, source: str | Path) -> Alignment:
    """An alignment, read with the DAG's view of gaps."""
    require_sequences(labelling, "Placing")
    assert labelling.alphabet is not None
    return read_alignment(source, labelling.alphabet.gaps)


def place(work: Work, alignment: Alignment) -> list[dict[str, Any]]:
    """Replace the DAG by its best histories with the new samples in them. Returns a row for each sample."""
    require_one_leaf_set(work.graph(), "Placing")
    trim(work)
    graph, rows = placed(work.graph(), alignment)
    if work.head.inputs.trees:
        notice("No input tree had the new samples, so the result has no input counts or branch lengths.")
    overwrite(work, graph)
    return rows


def placed(graph: Graph, alignment: Alignment) -> tuple[Graph, list[dict[str, Any]]]:
    """A trimmed DAG with those samples that it lacks, each placed in turn, and a row for each."""
    if len(graph.leaves) < 2:
        raise HdagError(
            "A DAG of one leaf has no places. Use `hdag analyze --alignment FILE --search SECONDS`."
        )
    labelling, states = _states(graph.labelling, alignment)
    known = {name for node in graph.leaves for name in node.samples}
    new = {name: state for name, state in zip(alignment.names, states, strict=True) if name not in known}
    if not new:
        raise HdagError(
            f"The DAG already has every sample of {alignment.source}. Give new samples new names."
        )
    if len(new) < len(states):
        notice(f"Leaving {len(states) - len(new):,} samples as they are, since the DAG already has them.")
    placer = Placer(replace(graph, labelling=labelling), new.values())
    rows = []
    with progress("Placing", len(new)) as advance:
        for name, state in new.items():
            rows.append({"sample": name, **placer.add(replace(leaf(labelling, state, [name]), name=name))})
            advance(1)
    if placer.crowded:
        warn(
            f"The DAG has no room for every best place of {len(placer.crowded):,} samples, from "
            f"{placer.crowded[0]!r} on. Each went to the first that is reported for it."
        )
    return replace(placer.graph(), options=graph.options, steps=graph.steps), rows


def _states(labelling: Labelling, alignment: Alignment) -> tuple[Labelling, list[str]]:
    """The labelling, widened by what the alignment reveals, and each sample's state under it."""
    ours, theirs = len(labelling.reference), len(alignment.reference)
    if alignment.whole_reference and not labelling.whole_reference:
        raise HdagError(
            f"The DAG does not know its whole reference, so the sequences of {alignment.source} cannot be "
            "compared with it. Load its trees with --reference, or give the samples as VCF."
        )
    if labelling.whole_reference and (theirs > ours or (alignment.whole_reference and theirs < ours)):
        raise HdagError(
            f"{alignment.source} has {theirs:,} sites, but the DAG has {ours:,}. Align it to the reference."
        )
    other = replace(
        labelling,
        alphabet=alignment.alphabet,
        reference=alignment.reference,
        whole_reference=alignment.whole_reference,
        root_mutations=False,
    )
    joined = replace(
        replace(labelling, root_mutations=False).joined(other), root_mutations=labelling.root_mutations
    )
    offset, reference = joined.offset(other), alignment.reference
    pairs = zip(alignment.positions.tolist(), alignment.codes.tolist(), strict=True)
    changes = [mutation.spell(reference[site - 1], site, chr(code)) for site, code in pairs]
    return joined, [
        joined.apply(offset, changes[start:stop]) for start, stop in pairwise(alignment.offsets.tolist())
    ]
