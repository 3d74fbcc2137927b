"""Reading the genotypes of a VCF, line by line, keeping only those that differ from the reference."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.files import Input, naming
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.model.alignment import Alignment
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.labelling import UNKNOWN

_MAX_POSITION = 100_000_000
_NOT_REFERENCE = re.compile(r"\t(?!0(?:[/|]0)*(?:[\t:]|$))([^\t:]*)")
_BASES = re.compile(r"[ACGTUNXRYSWKMBDHV?-]+")
_SYMBOLIC = re.compile(r"\.|<[^<>]*>|[^\[\]]*[\[\]].*")
_GENOTYPE = re.compile(r"[/|]?(\.|[0-9]{1,9})([/|](\.|[0-9]{1,9}))*")


def read_vcf(source: Input, gaps: str) -> Alignment:
    """The samples' letters. Unlike alleles make an ambiguity code, deleted sites gaps, and `.` missing."""
    lines = ((n, line.strip()) for n, line in enumerate(source.lines(), 1) if line.strip())
    header = next((line for _, line in lines if not line.startswith("##")), "")
    tabbed = "\t" in header
    names = [name.strip() for name in header.split("\t" if tabbed else None)[9:]]
    if not header.upper().startswith("#CHROM") or not names:
        raise HdagError("it has no #CHROM line that names samples. Give a VCF with genotypes.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1 or not all(names):
        raise HdagError(f"a sample has no name, or two are called {name!r}. Rename one.")
    calls = _Calls(Alphabet.named("dna", gaps), len(names))
    number = 0
    try:
        for number, line in lines:  # noqa: B007 (the handler reports it)
            calls.add(line if tabbed else "\t".join(line.split()))
    except HdagError:
        with naming(f"{source.name}, line {number}"):
            raise
    if not calls.reference:
        raise HdagError("it has no variants. Check that the file is whole.")
    if calls.insertions:
        warn(f"{source.name}: inserted bases, in {calls.insertions} of its records, are left out.")
    return calls.alignment(names)


class _Calls:
    """The letters read so far that differ from the reference."""

    def __init__(self, alphabet: Alphabet, samples: int) -> None:
        self.alphabet = alphabet
        self.samples = samples
        self.chromosome: str | None = None
        self.reference: dict[int, str] = {}
        self.insertions = 0
        self.rows, self.positions, self.codes = array("i"), array("i"), array("I")

    def add(self, line: str) -> None:
        """Take in one record."""
        if (columns := line.count("\t") + 1) != self.samples + 9:
            raise HdagError(f"it has {columns} columns, not {self.samples + 9}. Is the file truncated?")
        *fixed, cells = line.split("\t", 9)
        chromosome, position, _, ref, alts, _, _, _, keys = map(str.strip, fixed)
        if self.chromosome not in (None, chromosome):
            both = f"{excerpt(self.chromosome or '')} and {excerpt(chromosome)}"
            raise HdagError(f"the file has both {both}. Keep one chromosome or segment, as the trees do.")
        self.chromosome = chromosome
        if keys.upper().partition(":")[0] != "GT":
            raise HdagError("its FORMAT does not start with GT. Give a VCF with genotypes.")
        if not re.fullmatch(r"[0-9]{1,9}", position) or not 0 < int(position) <= _MAX_POSITION:
            raise HdagError(f"POS is {excerpt(position)}. It must be from 1 to {_MAX_POSITION:,}.")
        start, ref = int(position), self._bases(ref, "REF")
        for site, base in enumerate(ref, start):
            if self.reference.setdefault(site, base) != base:
                raise HdagError(f"REF differs from an earlier line's at position {site}. Use one reference.")
        others = [] if alts == "." else alts.split(",")
        self.insertions += any(len(alt) > len(ref) and alt.isalpha() for alt in others)
        alleles = [ref, *(self._allele(ref, alt) for alt in others)]
        for genotype, rows in _carriers("\t" + cells).items():
            for site, (base, letter) in enumerate(
                zip(ref, self._letters(genotype, alleles), strict=True), start
            ):
                if letter != base:
                    self.rows.extend(rows)
                    self.positions.extend([site] * len(rows))
                    self.codes.extend([ord(letter)] * len(rows))

    def _bases(self, text: str, column: str) -> str:
        if not _BASES.fullmatch(text.upper()):
            raise HdagError(f"{column} is {excerpt(text)}. It must be bases or IUPAC codes.")
        return self.alphabet.normalise(text)

    def _allele(self, ref: str, alt: str) -> str:
        """An allele's letters at the sites of REF."""
        gap, missing = self.alphabet.normalise("-"), self.alphabet.missing
        if alt == "*":
            return gap * len(ref)
        if _SYMBOLIC.fullmatch(alt):
            return missing * len(ref)
        alt = self._bases(alt, "ALT")
        if len(alt) == len(ref):
            return alt
        shared = 0
        while shared < min(len(ref), len(alt)) - 1 and ref[-1 - shared] == alt[-1 - shared]:
            shared += 1
        old, new, tail = ref[: len(ref) - shared], alt[: len(alt) - shared], ref[len(ref) - shared :]
        if new.startswith(old) or new.endswith(old):
            return ref
        if old.startswith(new):
            return new.ljust(len(old), gap) + tail
        return (new.rjust(len(old), gap) if old.endswith(new) else missing * len(old)) + tail

    def _letters(self, genotype: str, alleles: Sequence[str]) -> str:
        numbers = re.findall(r"[0-9]+", genotype)
        if not _GENOTYPE.fullmatch(genotype) or any(int(number) >= len(alleles) for number in numbers):
            raise HdagError(f"the genotype {excerpt(genotype)} names no allele of REF and ALT. Mend it.")
        if "." in genotype:
            return self.alphabet.missing * len(alleles[0])
        return "".join(map(self._either, zip(*(alleles[int(number)] for number in numbers), strict=True)))

    def _either(self, letters: Sequence[str]) -> str:
        return self.alphabet.code("".join(map(self.alphabet.allows, letters)))

    def alignment(self, names: list[str]) -> Alignment:
        """All that was read. Where records overlap, a sample has any letter that one of them calls."""
        rows, positions = np.frombuffer(self.rows, np.int32), np.frombuffer(self.positions, np.int32)
        order = np.lexsort((positions, rows))
        rows, positions, codes = rows[order], positions[order], np.frombuffer(self.codes, np.uint32)[order]
        keep = np.ones(len(rows), np.bool_)
        for first in _repeated(rows, positions):
            pair = [chr(code) for code in codes[first : first + 2]]
            codes[first + 1] = ord(self._either([c for c in pair if c not in "N?-"] or pair))
            keep[first] = False
        reference = bytearray(UNKNOWN.encode()) * max(self.reference)
        for site, base in self.reference.items():
            reference[site - 1] = ord(base)
        offsets = np.searchsorted(rows[keep], np.arange(len(names) + 1)).astype(np.int64)
        return Alignment(
            self.alphabet, names, reference.decode(), False, offsets, positions[keep], codes[keep]
        )


def _repeated(rows: NDArray[np.int32], positions: NDArray[np.int32]) -> Iterator[int]:
    return iter(np.flatnonzero((rows[1:] == rows[:-1]) & (positions[1:] == positions[:-1])).tolist())


def _carriers(cells: str) -> dict[str, list[int]]:
    """The samples of each genotype but the reference's. Each cell has a tab before it."""
    carriers: dict[str, list[int]] = {}
    row = at = 0
    for cell in _NOT_REFERENCE.finditer(cells):
        row += cells.count("\t", at, cell.start())
        at = cell.start()
        carriers.setdefault(cell[1].strip(), []).append(row)
    return carriers
