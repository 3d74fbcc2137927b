"""What the labels of one DAG mean, and the arithmetic on their readable form, the *state*.

A state is a string: for a sequence its differences from the reference (`C241T,A23403G`, by position),
for a trait its value, and empty where there are no labels.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import digest, mutation
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.digest import Digest

UNKNOWN = "."
"""A site of the reference that no file has given yet."""


@dataclass(frozen=True)
class Labelling:
    """The kind of label, and all that it takes to interpret states and to digest them.

    Without `whole_reference`, the reference has only the sites that mutations revealed.
    `anchor` is the digest of the reference. It is fixed when the DAG is made: the sum over all sites, so that
    a sequence has one digest under any reference, or zero if the whole reference was not known then.
    """

    kind: Literal["sequence", "trait", "none"] = "none"
    leaves: Literal["name", "sequence"] = "name"
    attribute: str | None = None
    alphabet: Alphabet | None = None
    reference: str = ""
    reference_name: str = ""
    whole_reference: bool = False
    anchor: Digest = digest.ZERO
    root_mutations: bool = False

    @classmethod
    def of_sequences(cls, reference: str, alphabet: Alphabet | None = None, **fields: Any) -> Labelling:
        """Sequence labels (DNA by default) against a whole reference."""
        return cls(
            kind="sequence",
            alphabet=alphabet or Alphabet.named("dna"),
            reference=reference,
            whole_reference=True,
            anchor=digest.of_sequence(reference),
            **fields,
        )

    def to_json(self) -> dict[str, Any]:
        """Plain values that `from_json` reads back."""
        return asdict(self)

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Labelling:
        """The inverse of `to_json`."""
        alphabet = Alphabet(**fields["alphabet"]) if fields["alphabet"] else None
        return cls(**{**fields, "alphabet": alphabet, "anchor": tuple(fields["anchor"])})

    def digest(self, state: str) -> Digest:
        """The digest of a state: the label of an inner node."""
        if self.kind == "sequence":
            return digest.total([self.anchor, *map(_mutation_digest, mutation.split(state))])
        return digest.of_trait(state) if self.kind == "trait" else digest.ZERO

    def changes(self, parent: str, child: str) -> tuple[str, ...]:
        """The changes along an edge between two states. Their number is the edge's parsimony.

        A child's ambiguous letter is no change where it allows the parent's.
        """
        if parent == child:
            return ()
        if self.alphabet is None:
            return (f"{parent}>{child}",)
        before, after = set(mutation.split(parent)), set(mutation.split(child))
        sites = {site: (new, old) for old, site, new in map(mutation.parse, before - after)}
        for old, site, new in map(mutation.parse, after - before):
            sites[site] = (sites[site][0] if site in sites else old, new)
        allows = self.alphabet.allows
        pairs = sorted(sites.items())
        return tuple(mutation.spell(old, site, new) for site, (old, new) in pairs if old not in allows(new))

    def root_edge(self, state: str) -> tuple[tuple[str, ...], int]:
        """The changes on the edge from the universal ancestor to a root, and that edge's weight."""
        changes = self.changes("", state) if self.kind == "sequence" else ()
        return changes, len(changes) if self.root_mutations else 0

    def apply(self, state: str, mutations: Iterable[str]) -> str:
        """A sequence's state after more mutations. A site's first old letter is taken as the reference's."""
        sites = {mutation.parse(text)[1]: text for text in mutation.split(state)}
        for old, site, new in map(mutation.parse, mutations):
            origin = sites.pop(site)[0] if site in sites else old
            if origin != new:
                sites[site] = mutation.spell(origin, site, new)
        return ",".join([sites[site] for site in sorted(sites)])

    def state_of(self, sequence: str) -> str:
        """The state of a normalised sequence of the reference's length."""
        import numpy as np

        ours, theirs = (np.frombuffer(s.encode("utf-32-le"), "<u4") for s in (self.reference, sequence))
        sites = np.flatnonzero(ours != theirs).tolist()
        return ",".join([mutation.spell(self.reference[i], i + 1, sequence[i]) for i in sites])

    def sequence(self, state: str) -> str:
        """The whole sequence of a state."""
        if self.kind != "sequence":
            raise HdagError("This DAG has no sequences. Load its trees with --alignment.")
        if not self.whole_reference:
            raise HdagError("Whole sequences need the reference. Load the trees with --reference.")
        letters = list(self.reference)
        for _, site, new in map(mutation.parse, mutation.split(state)):
            letters[site - 1] = new
        return "".join(letters)

    def joined(self, other: Labelling) -> Labelling:
        """This labelling, widened so that it can also express the other's states. Its digests stay.

        Raises HdagError if the two cannot share a DAG.
        """
        for what, ours, theirs in (
            ("the kind of label (--label, --alignment)", self.kind, other.kind),
            ("what a leaf is (--leaves)", self.leaves, other.leaves),
            ("--root-mutations", self.root_mutations, other.root_mutations),
            ("the trait (--label)", *(s.attribute if s.kind == "trait" else None for s in (self, other))),
            ("the alphabet", *(s.alphabet and s.alphabet.name for s in (self, other))),
            ("--gaps", *(s.alphabet and s.alphabet.gaps for s in (self, other))),
        ):
            if ours != theirs:
                raise HdagError(f"The inputs differ in {what}: {ours} and {theirs}. Keep them in two DAGs.")
        if self.alphabet is None or other.alphabet is None:
            return self
        alphabet = self.alphabet.including(other.alphabet.ambiguities)
        if self.reference == other.reference and self.whole_reference >= other.whole_reference:
            return replace(self, alphabet=alphabet)
        length = max(len(self.reference), len(other.reference))
        if any(s.whole_reference and len(s.reference) < length for s in (self, other)):
            raise HdagError(
                f"The references differ in length: {len(self.reference)} and {len(other.reference)} sites. "
                "Align all inputs to one reference."
            )
        pairs = zip(
            self.reference.ljust(length, UNKNOWN), other.reference.ljust(length, UNKNOWN), strict=True
        )
        joined = replace(
            self,
            alphabet=alphabet,
            reference="".join(theirs if ours == UNKNOWN else ours for ours, theirs in pairs),
            reference_name=self.reference_name or other.reference_name,
            whole_reference=self.whole_reference or other.whole_reference,
        )
        if self.root_mutations and joined.offset(other):
            raise HdagError("With --root-mutations all inputs need one reference, but theirs differ.")
        return joined

    def offset(self, other: Labelling) -> str:
        """The other's reference as a state of this labelling, over the sites that both know."""
        if self.reference == other.reference:
            return ""
        return ",".join(
            mutation.spell(ours, site, theirs)
            for site, (ours, theirs) in enumerate(zip(self.reference, other.reference, strict=False), 1)
            if ours != theirs and UNKNOWN not in (ours, theirs)
        )


@lru_cache(maxsize=1 << 18)
def _mutation_digest(text: str) -> Digest:
    old, site, new = mutation.parse(text)
    (a, b), (c, d) = digest.of_site(site, ord(new)), digest.of_site(site, ord(old))
    return a - c, b - d
