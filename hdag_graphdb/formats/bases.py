"""The limits of the formats that hold only DNA."""

from __future__ import annotations

from collections.abc import Sequence

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, warn
from hdag_graphdb.formats.messages import BASES
from hdag_graphdb.model import mutation
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.labelling import Labelling


def require_dna(labelling: Labelling, title: str, instead: str, whole: bool = False) -> None:
    """Refuse other labels than DNA, or with `whole` a reference that is known only in part."""
    if labelling.alphabet is None or labelling.alphabet.name != "dna":
        other = {"protein": "proteins", "standard": "morphological characters"}
        has = f"the trait {labelling.attribute!r}" if labelling.kind == "trait" else "no labels"
        has = other[labelling.alphabet.name] if labelling.alphabet else has
        raise HdagError(f"{title} holds only DNA, but these histories have {has}. Use --format {instead}.")
    if whole and not labelling.whole_reference:
        raise HdagError(
            f"{title} needs the whole reference. Load the trees with --reference, or use --format {instead}."
        )


def numbered(changes: Sequence[str], title: str, instead: str) -> list[tuple[int, int, int]]:
    """(position, old base, new base) for each change, as the protobufs number them."""
    result = []
    for old, site, new in map(mutation.parse, changes):
        if old not in BASES or new not in BASES:
            raise HdagError(
                f"{title} holds only A, C, G and T, not the change {old}{site}{new}. Use --format {instead}."
            )
        result.append((site, BASES.index(old), BASES.index(new)))
    return result


def warn_resolved(title: str, instead: str) -> None:
    """Say that ambiguous leaves were written as definite ones."""
    warn(
        f"{title} cannot hold ambiguous bases, so each was written as a base that it allows, at the same "
        f"parsimony. --format {instead} keeps them."
    )


def has_ambiguous_leaves(graph: Graph) -> bool:
    """Whether any leaf has an ambiguous letter in place of the reference's."""
    alphabet = graph.labelling.alphabet
    codes = alphabet.ambiguities if alphabet else ()
    return any(f"{code}," in state for state in (f"{leaf.state}," for leaf in graph.leaves) for code in codes)


def note_root_mutations(graph: Graph) -> None:
    """Say so if larch and historydag will find a higher parsimony than ours."""
    roots = (graph.edges[index] for index in graph.choices[UA][0])
    if any(len(edge.mutations) > edge.weight for edge in roots):
        notice(
            "larch and historydag also count the mutations from the reference to the root, so their scores "
            "will be those of --root-mutations."
        )
