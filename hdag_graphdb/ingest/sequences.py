"""Giving every node of a tree its sequence, from the tree itself, an alignment, or Sankoff."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.columns import align
from hdag_graphdb.ingest import samples as rows_of
from hdag_graphdb.ingest import shape
from hdag_graphdb.ingest.changes import (
    changes_of_states,
    is_definite,
    normalised,
    parse_changes,
    reference_array,
    settle,
    spelled,
)
from hdag_graphdb.ingest.costs import read_costs
from hdag_graphdb.ingest.frame import Frame, Origin
from hdag_graphdb.ingest.merge import sequence_digests
from hdag_graphdb.ingest.optima import Optima
from hdag_graphdb.ingest.options import ReadOptions
from hdag_graphdb.ingest.rooting import Rooting
from hdag_graphdb.ingest.samples import Samples
from hdag_graphdb.ingest.sankoff import Sankoff
from hdag_graphdb.ingest.written import Written
from hdag_graphdb.model import digest
from hdag_graphdb.model.alignment import Alignment
from hdag_graphdb.model.packed import Array, Changes, PackedTree


@dataclass
class Labelled:
    """A rooted tree without unary nodes, whose changes are settled against the DAG's reference."""

    tree: PackedTree
    twins: dict[int, list[str]]
    """By leaf, the names of the leaves with its sequence that it replaced."""
    optima: Optima | None = None


class Labeller:
    """Labels trees in one frame. `truth` is the alignment that overrides leaves, if there is one."""

    def __init__(self, frame: Frame, options: ReadOptions, rooting: Rooting, truth: Samples | None) -> None:
        self.frame = frame
        self.truth = truth
        self._options = options
        self._rooting = rooting
        self._costs = None if options.costs is None else read_costs(options.costs)
        self._prepared: tuple[Alignment, Sankoff] | None = None
        self._warned = False

    def label(self, written: Written, place: str, known: Callable[[], Samples]) -> Labelled:
        """Label a tree. `known` gives the samples to use if it has no sequences."""
        sequences = written.sequences() or []
        has_ancestors = bool(sequences) and any(compress(sequences, ~written.tree.is_leaf))
        overridden = self._options.alignment is not None and not has_ancestors
        if sequences and not overridden and (all(sequences) or not written.has_changes):
            return self._of_attributes(written, self._with_true_leaves(written.tree, sequences))
        if written.has_changes:
            return self._of_changes(self._placed(written, place))
        samples = self.truth or known()
        tree = replace(written.tree, tags=samples.rows(written.tree))
        return self._of_rows(tree, samples.alignment, self.admit(samples), written.source.rooted)

    def admit(self, samples: Samples) -> Changes:
        """Take in an alignment's reference: a VCF states one, and others have their commonest letters."""
        whole = samples.alignment.whole_reference
        self.frame.widen(samples.alignment.alphabet)
        try:
            return self.frame.admit(samples.reference, whole, "guess" if whole else "file")
        except HdagError as error:
            raise HdagError(f"Its alignment, {samples.alignment.source}, does not fit. {error}") from None

    def _of_attributes(self, written: Written, sequences: list[str | None]) -> Labelled:
        tree, alphabet = written.tree, self.frame.alphabet
        given = np.array([sequence is not None for sequence in sequences])
        if not given[tree.leaves].all():
            name = tree.names[tree.leaves[~given[tree.leaves]][0]]
            raise HdagError(
                f"Leaf {name!r} has no sequence, though other nodes have. Give it one, or --alignment."
            )
        alignment = attribute_alignment(written, sequences, alphabet.gaps, alphabet.name)
        self.frame.widen(alignment.alphabet)
        if (stated := _stated_reference(written, sequences[0])) is not None:
            self.frame.admit(self.frame.array_of(stated), True, "file")
        offset = self.frame.admit(reference_array(alignment.reference), True, "guess")
        tree = replace(tree, tags=np.where(given, np.cumsum(given) - 1, -1))
        return self._of_rows(tree, alignment, offset, written.source.rooted)

    def _with_true_leaves(self, tree: PackedTree, sequences: list[str | None]) -> list[str | None]:
        if self.truth is None:
            return sequences
        self.admit(self.truth)
        sequences = list(sequences)
        for leaf, row in zip(tree.leaves.tolist(), self._true_rows(tree, self.truth).tolist(), strict=True):
            if row >= 0:
                sequences[leaf] = self.truth.sequence(row, sequences[leaf] or "")
        return sequences

    def _true_rows(self, tree: PackedTree, truth: Samples) -> Array:
        return truth.find(tree.names[tree.leaves].tolist(), required=self._options.alignment is not None)

    def _of_rows(
        self, tree: PackedTree, alignment: Alignment, offset: Changes, rooted: bool | None
    ) -> Labelled:
        """Label a tree whose tags are rows. `offset` leads from the DAG's reference to the alignment's."""
        tree = shape.spliced(tree)
        assert tree.tags is not None
        tree = self._rooting.rooted(tree, rooted, labelled=bool((tree.tags[~tree.is_leaf] >= 0).any()))
        twins: dict[int, list[str]] = {}
        if self.frame.labelling.leaves == "sequence":
            assert tree.tags is not None
            tree, twins = self._without_twins(tree, rows_of.row_digests(alignment)[:, tree.tags[tree.leaves]])
        labelled = self._resolved(tree, alignment, offset)
        labelled.twins = twins
        return labelled

    def _resolved(self, tree: PackedTree, alignment: Alignment, offset: Changes) -> Labelled:
        assert tree.tags is not None
        optima = None
        changes = rows_of.changes_as_given(tree, tree.tags, alignment)
        if changes is None:
            sankoff = self._sankoff(alignment)
            optima = Optima(sankoff, tree) if self._options.resolve == "all" else None
            changes = sankoff.changes(tree, tree.tags, watch=optima.watch if optima else None)
        return Labelled(self._settled(replace(tree, changes=changes, tags=None), offset), {}, optima)

    def _sankoff(self, alignment: Alignment) -> Sankoff:
        if self._prepared is None or self._prepared[0] is not alignment:
            above = self.frame.reference if self.frame.labelling.root_mutations else None
            self._prepared = alignment, Sankoff(alignment, self._costs, above)
        return self._prepared[1]

    def _placed(self, written: Written, place: str) -> PackedTree:
        """The tree with its own changes, settled against the DAG's reference."""
        tree, source, labelling = written.tree, written.source, written.labelling
        if labelling and labelling.alphabet and source.states is not None:
            self.frame.widen(labelling.alphabet)
            tree = replace(tree, changes=changes_of_states(source.parents, source.states))
        elif source.mutations is not None:
            tree = replace(tree, changes=parse_changes(source.mutations))
        assert tree.changes is not None
        if written.tree.changes is None or self.frame.alphabet.name != "dna":
            self.frame.widen(self.frame.alphabet.including(map(chr, np.unique(tree.changes.news).tolist())))
            tree = replace(tree, changes=normalised(tree.changes, self.frame.alphabet))
        stated = labelling.reference if labelling else source.reference
        whole = labelling.whole_reference if labelling else bool(stated)
        reference = self.frame.array_of(stated or "")
        tree = shape.spliced(tree)
        assert tree.changes is not None
        settled = settle(tree.parents, tree.changes, reference)
        if whole and len(settled.reference) > len(reference):
            raise HdagError(
                f"It has a mutation past the end of its own reference of {len(reference) - 1:,} sites."
            )
        if settled.misfit >= 0:
            self._warn_of_misfit(place, tree.changes, settled.misfit)
            if tree.reference_letters is not None:
                settled.reference[tree.changes.sites] = tree.reference_letters
                settled = settle(tree.parents, tree.changes, settled.reference)
        origin: Origin = "root" if source.mutations and not source.mutations[0] and not whole else "file"
        offset = self.frame.admit(
            settled.reference, whole, origin, labelling.reference_name if labelling else ""
        )
        tree = replace(tree, changes=settled.changes)
        return self._settled(tree, offset) if len(offset.sites) else tree

    def _warn_of_misfit(self, place: str, changes: Changes, index: int) -> None:
        if not self._warned:
            self._warned = True
            text = spelled(changes.take(np.array([index])))[0]
            warn(
                f"{place}: mutation {text} starts from a letter that its parent lacks. "
                "Only its new letter is used."
            )

    def _of_changes(self, tree: PackedTree) -> Labelled:
        rooted = self._rooting.rooted(tree, rooted=True, labelled=True)
        tree = tree if rooted is tree else self._settled(rooted)
        if self.truth:
            self.admit(self.truth)
            rows = self._true_rows(tree, self.truth)
            tree = self._settled(rows_of.restored(tree, self.frame.reference, self.truth, rows))
        twins: dict[int, list[str]] = {}
        assert tree.changes is not None
        if self.frame.labelling.leaves == "sequence":
            lanes = sequence_digests(tree, tree.changes, digest.ZERO)
            tree, twins = self._without_twins(tree, lanes[:, tree.leaves])
            tree = self._settled(tree) if twins else tree
        assert tree.changes is not None
        ambiguous = ~is_definite(tree.changes.news, self.frame.alphabet)
        if tree.is_leaf[tree.changes.nodes[ambiguous]].all():
            return Labelled(tree, twins)
        alignment = rows_of.alignment_of_nodes(tree, tree.changes, self.frame.reference, self.frame.alphabet)
        labelled = self._resolved(replace(tree, tags=np.arange(len(tree))), alignment, Changes.joined([]))
        labelled.twins = twins
        return labelled

    def _settled(self, tree: PackedTree, offset: Changes | None = None) -> PackedTree:
        assert tree.changes is not None
        changes = tree.changes if offset is None else Changes.joined([offset, tree.changes])
        return replace(tree, changes=settle(tree.parents, changes, self.frame.reference).changes)

    def _without_twins(self, tree: PackedTree, lanes: Array) -> tuple[PackedTree, dict[int, list[str]]]:
        return shape.without_twins(tree, lanes, self._rooting.outgroup)


def attribute_alignment(
    written: Written, sequences: list[str | None], gaps: str, kind: str | None
) -> Alignment:
    """The alignment of the nodes that have a sequence, in their order."""
    names = written.tree.names.tolist()
    uses = Counter(names)
    rows = [
        (name if name and uses[name] == 1 else f"node {node + 1} of the tree", sequence)
        for node, (name, sequence) in enumerate(zip(names, sequences, strict=True))
        if sequence is not None
    ]
    return align(lambda: rows, gaps, kind)


def _stated_reference(written: Written, root: str | None) -> str | None:
    """The reference of a tree with sequences, if it has one or the root's mutations lead back to one."""
    source = written.source
    if source.reference or source.mutations is None or root is None or "{" in root:
        return source.reference
    letters = list(root)
    for _, site, old, _ in reversed(np.transpose(parse_changes(source.mutations[:1])).tolist()):
        if site <= len(letters):
            letters[site - 1] = chr(old)
    return "".join(letters)
