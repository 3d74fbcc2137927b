"""The letters of sequences: definite states, and ambiguity codes that allow several."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

_STATES = {"dna": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWY*", "standard": "0123456789ABCDE"}
_UNKNOWN = {"dna": "N", "protein": "X", "standard": "?"}
_IUPAC = "R:AG Y:CT S:CG W:AT K:GT M:AC B:CGT D:AGT H:ACT V:ACG"
_CODES = {"dna": _IUPAC, "protein": "B:DN Z:EQ J:IL", "standard": ""}
_SYNONYMS = {"dna": {"U": "T", "X": "N"}, "protein": {"U": "X", "O": "X"}, "standard": {}}
_FIRST_POLYMORPHISM = 0xF0000  # A private-use plane; the offset is the set of states as a bit mask.


@dataclass(frozen=True)
class Alphabet:
    """One character per site. `ambiguities` maps each code to the states that it allows."""

    name: str
    states: str
    ambiguities: Mapping[str, str] = field(hash=False)

    @classmethod
    def named(cls, name: str, gaps: str = "missing") -> Alphabet:
        """`dna`, `protein` or `standard` (morphology), with gaps `missing` or as one more `state`."""
        states = _STATES[name]
        codes = {entry[0]: entry[2:] for entry in _CODES[name].split()} | {_UNKNOWN[name]: states}
        if gaps == "state":
            states += "-"
            codes["?"] = states
        return cls(name, states, codes)

    @property
    def gaps(self) -> str:
        """`missing` or `state`."""
        return "state" if "-" in self.states else "missing"

    @property
    def missing(self) -> str:
        """The code that allows every state."""
        return "?" if "-" in self.states else _UNKNOWN[self.name]

    def normalise(self, sequence: str) -> str:
        """Upper case, with one spelling for each letter: T for U, and `missing` for `?` and such gaps."""
        spellings = _SYNONYMS[self.name] | {"?": self.missing}
        if self.gaps == "missing":
            spellings["-"] = self.missing
        return sequence.upper().translate(str.maketrans(spellings))

    def allows(self, letter: str) -> str:
        """The states that a letter may stand for."""
        return self.ambiguities.get(letter, letter)

    def code(self, states: Iterable[str]) -> str:
        """The letter for a set of states. With `standard`, pass new letters to `including`."""
        wanted = set(states)
        if len(wanted) == 1:
            return wanted.pop()
        for letter, allowed in self.ambiguities.items():
            if set(allowed) == wanted:
                return letter
        if self.name == "standard":
            return chr(_FIRST_POLYMORPHISM + sum(1 << self.states.index(state) for state in wanted))
        wider = (letter for letter, allowed in self.ambiguities.items() if wanted <= set(allowed))
        return min(wider, key=lambda letter: len(self.ambiguities[letter]))

    def including(self, letters: Iterable[str]) -> Alphabet:
        """This alphabet with the polymorphisms among `letters` as ambiguity codes."""
        masks = {letter: ord(letter) - _FIRST_POLYMORPHISM for letter in sorted(set(letters))}
        extra = {
            letter: "".join(state for bit, state in enumerate(self.states) if mask >> bit & 1)
            for letter, mask in masks.items()
            if mask > 0
        }
        return replace(self, ambiguities={**self.ambiguities, **extra})

    def spell(self, text: str) -> str:
        """Text for people: polymorphisms written out, as in `{01}`."""
        private = {ord(c): f"{{{s}}}" for c, s in self.ambiguities.items() if ord(c) > _FIRST_POLYMORPHISM}
        return text.translate(private)
