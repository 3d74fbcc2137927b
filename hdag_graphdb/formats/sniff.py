"""Telling a file's format from its first bytes."""

from __future__ import annotations

import re

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.formats.statements import COMMENTS

ALIGNMENTS = {
    "fasta": "a FASTA alignment",
    "phylip": "a PHYLIP alignment",
    "clustal": "a Clustal alignment",
    "vcf": "a VCF",
}
DESCRIPTIONS = ALIGNMENTS | {
    "newick": "a Newick tree file",
    "nexus": "a NEXUS file",
    "tnt": "a TNT file",
    "dnapars": "a dnapars outfile",
    "json": "a JSON file",
    "mat": "an UShER MAT",
    "larch": "a protobuf",
    "dagbin": "a larch DAG",
    "genbank": "a GenBank record",
    "sequence": "a bare sequence",
    "tar": "a tar archive",
    "zip": "a zip archive",
    "xml": "XML or HTML",
    "binary": "binary data of an unknown kind",
}

_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_DAG_FIELDS = b"\x0a\x12\x1a\x22"
_FIRST_FIELDS = 12  # A protobuf of edges has a control byte within this many.
_PICKLE = re.compile(rb"\x80[\x02-\x05]|c(copy_?reg|historydag[\w.]*)\n|\([dl]p[01]\n")
_MAT = re.compile(rb"\n([\x80-\xff]{0,4})[\x01-\x7f]\(")
_PACKED_TWICE = re.compile(rb"\x1f\x8b|\xfd7zXZ\x00|BZh[1-9]1AY&SY|\x28\xb5\x2f\xfd")
_TEXT_FORMATS = {
    "nexus": rf"{COMMENTS}(#NEXUS|begin\s+(trees|taxa|data|characters)\s*;)",
    "json": r"""\{\s*["}]|\[\s*\{\s*\"""",
    "newick": rf"{COMMENTS}\(|\[[^\]]*$|\[&",
    "fasta": r"([;#].*\n\s*)*>",
    "vcf": r"##fileformat=VCF|(##.*\n\s*)*#CHROM\s",
    "clustal": r"CLUSTAL|MUSCLE \(|PROBCONS|MSAPROBS|Kalign",
    "genbank": r"LOCUS\s",
    "dnapars": r"DNA parsimony algorithm",
    "tnt": r"([^;]*;){0,40}\s*[tx]read\s",
    "phylip": r"[0-9]+[ \t]+[0-9]+[ \tA-Z]*\n",
    "xml": r"<[?!a-z]",
    "sequence": r"[A-Z*?-]+([ \t]*\n\s*[A-Z*?-]+)*\s*$|[ACGTUN\s]+$",
}


def sniff(source: Input) -> str:
    """A key of DESCRIPTIONS, or `text`. Raises HdagError for what is never read, such as an empty file."""
    head = source.head
    if head[257:262] == b"ustar" and b"\0" in head[:257]:
        return "tar"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not source.compression:
        return "zip"
    if head.startswith(b"DAGBIN"):
        return "dagbin"
    if _PICKLE.match(head):
        raise HdagError(
            "it is a Python pickle, which could run any code, so it is never loaded. In historydag, write a "
            "protobuf instead: CGHistoryDag.from_history_dag(dag).to_protobuf_file('dag.pb')."
        )
    if _PACKED_TWICE.match(head):
        raise HdagError("it is compressed twice. Unpack it once.")
    if (mat := _MAT.match(head)) and (mat[1] or _CONTROL.search(head)):
        return "mat"
    if source.encoding == "utf-8" and (control := _CONTROL.search(head)):
        if control.start() < _FIRST_FIELDS or len(_CONTROL.findall(head.rstrip(b"\0"))) > len(head) // 50 + 2:
            return "larch" if head[0] in _DAG_FIELDS else "binary"
        line = head.count(b"\n", 0, control.start()) + 1
        raise HdagError(f"line {line} has the control character {control[0].decode()!r}. Remove it.")
    text = source.start
    if not text:
        raise HdagError("it is empty. Check that the program that writes it has finished.")
    if text.startswith("version https://git-lfs"):
        raise HdagError("it is a Git LFS pointer, not the data. Fetch that with 'git lfs pull'.")
    return next((kind for kind, mark in _TEXT_FORMATS.items() if re.match(mark, text, re.IGNORECASE)), "text")


def what_it_is(source: Input, kind: str) -> str:
    """A file's kind, as words that follow "it is"."""
    return DESCRIPTIONS.get(kind) or f"text that starts {excerpt(source.start)}"
