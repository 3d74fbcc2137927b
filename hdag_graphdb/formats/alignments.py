"""Reading alignments and reference sequences, whatever their format."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input, open_input
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.formats.sniff import sniff, what_it_is

if TYPE_CHECKING:
    from hdag_graphdb.model.alignment import Alignment


def read_alignment(source: str | Path, gaps: str = "missing") -> Alignment:
    """A FASTA, PHYLIP, NEXUS, Clustal, TNT or VCF file, with gaps `missing` or as one more `state`."""
    with open_input(source) as file:
        alignment = _read_alignment(file, gaps)
        alignment.source = file.name
        return alignment


def _read_alignment(file: Input, gaps: str) -> Alignment:
    from hdag_graphdb.formats import columns, matrices, tnt, vcf

    kind = sniff(file)
    if kind == "vcf":
        return vcf.read_vcf(file, gaps)
    if kind == "fasta":
        return columns.align(partial(_fasta_rows, file), gaps)
    datatype = None
    if kind == "nexus":
        rows, datatype = matrices.nexus_rows(file)
    elif kind == "phylip":
        rows = matrices.phylip_rows(file)
    elif kind == "clustal":
        rows = matrices.clustal_rows(file)
    elif kind == "tnt":
        rows = tnt.tnt_rows(file)
    else:
        raise HdagError(
            f"it is not an alignment but {what_it_is(file, kind)}. "
            "Give --alignment a FASTA, PHYLIP, NEXUS, Clustal, TNT or VCF file."
        )
    return columns.align(lambda: rows, gaps, datatype)


def read_reference(source: str | Path) -> tuple[str, str]:
    """The name and upper-case sequence of a FASTA or GenBank record. Bare text has an empty name."""
    with open_input(source) as file:
        kind = sniff(file)
        if kind == "fasta":
            records = _fasta_rows(file)
        elif kind == "genbank":
            records = iter(_genbank_records(file))
        elif kind == "sequence" or (kind == "text" and re.fullmatch(rb"[0-9\s]+", file.head)):
            records = iter([("", "".join(file.text().split()))])
        else:
            what = what_it_is(file, kind)
            raise HdagError(
                f"it is not one sequence but {what}. Give --reference FASTA, GenBank or bare text."
            )
        header, sequence = next(records, ("", ""))
        if next(records, None):
            raise HdagError("it has several sequences. Give --reference one, or give them as --alignment.")
        if not sequence:
            raise HdagError("its sequence is empty. Give --reference the whole sequence.")
        if odd := re.search(r"[^0-9A-E?-]" if sequence.isdigit() else r"[^A-Za-z*?-]", sequence):
            raise HdagError(f"site {odd.start() + 1} of its sequence is {odd[0]!r}. Remove or replace it.")
        return next(iter(header.split()), ""), sequence.upper()


def _fasta_rows(file: Input) -> Iterator[tuple[str, str]]:
    name, size = None, 0
    parts: list[str] = []
    for line in map(str.strip, file.lines()):
        if line.startswith(">"):
            if name is not None:
                yield name, "".join("".join(parts).split())
            name, parts, size = line[1:].strip(), [], 0
        elif line and line[0] not in ";#":
            parts.append(line)
            size += len(line) + 50
            file.check_held(size)
    if name is not None:
        yield name, "".join("".join(parts).split())


def _genbank_records(file: Input) -> list[tuple[str, str]]:
    from Bio import SeqIO

    text = file.text().strip()
    if not text.endswith("//"):
        raise HdagError("it is truncated: a GenBank record ends with //. Download it again.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return [(record.id, str(record.seq)) for record in SeqIO.parse(io.StringIO(text), "genbank")]
    except Exception as error:  # On damaged input Biopython raises errors of many kinds.
        cause = excerpt(str(error) or type(error).__name__, 80)
        raise HdagError(f"it is not a whole GenBank record ({cause}). Save it as FASTA.") from None
