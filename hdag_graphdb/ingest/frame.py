"""The labelling of the DAG being read, whose reference grows as the inputs reveal it."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.ingest.changes import checked_letters, is_definite, reference_array, reference_text
from hdag_graphdb.model import digest
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.labelling import UNKNOWN, Labelling
from hdag_graphdb.model.packed import Array, Changes

Origin = Literal["option", "file", "root", "guess"]
"""Where a reference comes from: --reference, an input, a tree whose mutations start from its own root (as
TreeTime's do), or the commonest letters of an alignment."""


class Frame:
    """One reference for all inputs. A site keeps the first letter that it is given."""

    def __init__(self, labelling: Labelling, stored: bool, given_before: bool) -> None:
        assert labelling.alphabet is not None
        self.alphabet = labelling.alphabet
        self.labelling = labelling
        """Current in all but the text of its reference, which `finished` has."""
        self.reference = reference_array(labelling.reference)
        self._anchored = self._keeps_anchor = stored
        self._last = "", reference_array("")
        self._given_before = given_before
        self._given = self._warned_of_root = False
        self._may_warn = not labelling.whole_reference

    def finished(self) -> Labelling:
        """The labelling with all that is known so far."""
        return replace(self.labelling, reference=reference_text(self.reference))

    def anchored(self) -> Labelling:
        """The finished labelling as it would be had the whole reference come first."""
        labelling = self.finished()
        if labelling.whole_reference and labelling.anchor == digest.ZERO and not self._keeps_anchor:
            return replace(labelling, anchor=digest.of_sequence(labelling.reference))
        return labelling

    def array_of(self, reference: str) -> Array:
        """An input's reference, as `admit` takes it."""
        if reference != self._last[0]:
            letters = checked_letters(reference, self.alphabet, "The reference", also=UNKNOWN)
            self._last = reference, reference_array(letters)
        return self._last[1]

    def admit_labelling(self, labelling: Labelling) -> None:
        """Take in the alphabet and reference of a whole DAG."""
        assert labelling.alphabet is not None
        self.widen(labelling.alphabet)
        if not self._anchored:  # A backup keeps its digests.
            self.labelling = replace(self.labelling, anchor=labelling.anchor)
            self._anchored, self._keeps_anchor = True, labelling.whole_reference
        self.admit(
            self.array_of(labelling.reference), labelling.whole_reference, "file", labelling.reference_name
        )

    def widen(self, alphabet: Alphabet) -> None:
        """Learn an input's polymorphisms. Raises HdagError if it has states that we lack."""
        if alphabet.name != self.alphabet.name:
            raise HdagError(
                f"Its sequences are {alphabet.name}, but those before it are {self.alphabet.name}. "
                "Keep them in two DAGs."
            )
        if alphabet.gaps == "state" != self.alphabet.gaps:
            raise HdagError("Its gaps are a state, but this load takes gaps as missing. Use --gaps state.")
        if not alphabet.ambiguities.keys() <= self.alphabet.ambiguities.keys():
            self.alphabet = self.alphabet.including(alphabet.ambiguities)
            self.labelling = replace(self.labelling, alphabet=self.alphabet)

    def admit(self, reference: Array, whole: bool, origin: Origin, name: str = "") -> Changes:
        """Take in an input's reference. Returns the changes, all on node 0, from ours to it."""
        self._check_length(len(reference) - 1, whole, origin)
        if len(reference) > len(self.reference):
            self.reference = np.pad(self.reference, (0, len(reference) - len(self.reference)))
        ours = self.reference[: len(reference)]
        differing = np.flatnonzero((reference != ours) & (reference > 0))
        unknown = ours[differing] == 0
        if origin == "guess" and self.labelling.root_mutations and unknown.any():
            raise HdagError("--root-mutations counts changes from the reference. Give it with --reference.")
        ours[differing[unknown]] = reference[differing[unknown]]
        sites = differing[~unknown]
        offset = Changes.of(0, sites, ours[sites], reference[sites])
        if len(sites) and origin == "root" and self._is_near(reference, len(sites)):
            self._warn_of_root(len(sites))
        elif len(sites) and origin != "guess":
            self._object(offset, whole, origin)
        if whole and not self.labelling.whole_reference:
            self.labelling = replace(self.labelling, whole_reference=True)
            if not self._anchored:
                self.labelling = replace(self.labelling, anchor=digest.of_sequence(reference_text(ours)))
        if name and not self.labelling.reference_name and not len(sites):
            self.labelling = replace(self.labelling, reference_name=name)
        self._anchored = True
        self._given |= origin == "option"
        self._may_warn &= not whole
        return offset

    def _is_near(self, root: Array, differing: int) -> bool:
        """Whether a root may descend from the user's reference. A wrong one differs at most sites."""
        return (self._given or self._given_before) and 10 * differing <= int(np.count_nonzero(root))

    def _warn_of_root(self, differing: int) -> None:
        if not self._warned_of_root:
            self._warned_of_root = True
            warn(
                f"A tree's root differs from the reference at {differing:,} of the sites that mutate. At all "
                "others it is taken to agree; to be exact, give the root's sequence as --reference."
            )

    def _check_length(self, length: int, whole: bool, origin: Origin) -> None:
        ours = len(self.reference) - 1
        if not ((whole and length < ours) or (self.labelling.whole_reference and length > ours)):
            return
        theirs = f"has {length:,} sites" if whole else f"has a change at site {length:,}"
        if self._given and origin != "option":
            raise HdagError(f"It {theirs}, but the reference has {ours:,}. Give the right --reference.")
        extent = "have" if self.labelling.whole_reference else "reach site"
        raise HdagError(
            f"It {theirs}, but the sequences before it {extent} {ours:,}. Align all to one reference."
        )

    def _object(self, offset: Changes, whole: bool, origin: Origin) -> None:
        offset = offset.take(
            is_definite(offset.olds, self.alphabet) & is_definite(offset.news, self.alphabet)
        )
        if not len(offset.sites):
            return
        site, ours, theirs = offset.sites[0], chr(offset.olds[0]), chr(offset.news[0])
        others = f" (and differs at {len(offset.sites) - 1:,} more)" if len(offset.sites) > 1 else ""
        if origin == "option":
            raise HdagError(
                f"The reference has {theirs} at site {site} where the DAG's has {ours}{others}. "
                "Leave --reference out, or load into a new DAG."
            )
        if self._given or (self._given_before and not whole):
            raise HdagError(
                f"The reference has {ours} at site {site} where this file has {theirs}{others}. "
                "Give the --reference that the file was made with."
            )
        difference = f"{theirs} at site {site} where an earlier input's has {ours}{others}"
        if self.labelling.root_mutations:
            raise HdagError(f"With --root-mutations all need one reference, but this one has {difference}.")
        if self._may_warn and not whole:
            self._may_warn = False
            warn(f"An input's reference has {difference}. They are taken to agree wherever one is silent.")
