"""The start of a load with sequences: its alphabet, reference and alignment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hdag_graphdb.formats.alignments import read_alignment, read_reference
from hdag_graphdb.formats.files import describe, naming
from hdag_graphdb.ingest.frame import Frame
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.ingest.rooting import Rooting
from hdag_graphdb.ingest.samples import Samples, alignment_of_leaves
from hdag_graphdb.ingest.sequences import Labeller, attribute_alignment
from hdag_graphdb.ingest.written import Written
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.graph import Node
from hdag_graphdb.model.labelling import Labelling

_DNA_LETTERS = set("ACGTUNXRYSWKMBDHV-?")


def begin(
    options: ReadOptions,
    existing: Existing | None,
    stored_leaves: Sequence[Node],
    rooting: Rooting,
    first: Written | Labelling,
) -> Labeller:
    """The labeller for a load that starts with this tree, or with a DAG of this labelling."""
    theirs = first if isinstance(first, Labelling) else first.labelling
    own_gaps = first.source.gaps if isinstance(first, Written) else None
    gaps = options.gaps or (theirs.alphabet.gaps if theirs and theirs.alphabet else own_gaps) or "missing"
    truth = None
    if options.alignment is not None:
        truth = Samples(read_alignment(options.alignment, gaps), "Make the names agree in both files.")
    elif existing and "alignment" in existing.options:
        truth = Samples(
            alignment_of_leaves(stored_leaves, existing.labelling), "Give its sequence with --alignment."
        )
    name, reference = ("", "") if options.reference is None else read_reference(options.reference)
    if existing:
        labelling = existing.labelling
    else:
        kind = truth.alignment.alphabet.name if truth else _kind(first, gaps, reference)
        leaves: Any = options.leaves or (theirs.leaves if theirs else "name")
        if (
            options.leaves is None
            and isinstance(first, Written)
            and not any(first.tree.names[first.tree.leaves])
        ):
            leaves = "sequence"
        counts_root = (
            bool(theirs and theirs.root_mutations)
            if options.root_mutations is None
            else options.root_mutations
        )
        labelling = Labelling(
            "sequence", leaves, alphabet=Alphabet.named(kind, gaps), root_mutations=counts_root
        )
    frame = Frame(labelling, existing is not None, existing is not None and "reference" in existing.options)
    if options.reference is not None:
        with naming(describe(options.reference)):
            frame.admit(frame.array_of(reference), True, "option", name)
    return Labeller(frame, options, rooting, truth)


def _kind(first: Written | Labelling, gaps: str, reference: str) -> str:
    """The name of the first input's alphabet."""
    theirs = first if isinstance(first, Labelling) else first.labelling
    if theirs and theirs.alphabet:
        return theirs.alphabet.name
    if isinstance(first, Labelling) or first.tree.changes is not None:
        return "dna"
    if sequences := first.sequences():
        return attribute_alignment(first, sequences, gaps, None).alphabet.name
    letters = set((first.source.reference or reference).upper())
    letters |= {end for texts in first.source.mutations or () for text in texts for end in text[0] + text[-1]}
    return "standard" if any(map(str.isdigit, letters)) else "dna" if letters <= _DNA_LETTERS else "protein"
