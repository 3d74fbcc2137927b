"""Reading the rows of PHYLIP, Clustal and NEXUS matrices.

Biopython's readers refuse real morphological matrices and Clustal files without their trailing spaces,
and must be told which PHYLIP layout to expect.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.columns import POLYMORPHISM
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.nexus import commands
from hdag_graphdb.formats.quoting import unquote
from hdag_graphdb.formats.statements import QUOTED, without_comments

Row = tuple[str, str]

_NAME = re.compile(rf"\s*({QUOTED}|\S+)")
_SETTING = re.compile(rf"([A-Za-z]+)(?:\s*=\s*({QUOTED}|\S+))?")
_SITE = re.compile(rf"{POLYMORPHISM.pattern}|.")
_DATATYPES = {"dna": "dna", "rna": "dna", "nucleotide": "dna", "protein": "protein"}


def phylip_rows(source: Input) -> list[Row]:
    """The rows, in whichever layout fits the header: interleaved or sequential, names relaxed or strict."""
    header, *lines = [line for line in source.text().split("\n") if line.strip()]
    taxa, sites = (int(number[:18]) for number in re.findall(r"[0-9]+", header)[:2])
    for split in (_split_at_space, _split_at_ten):
        for rows in (_interleaved(lines, taxa, split), _sequential(lines, sites, split)):
            if rows and len(rows) == taxa and all(_length(letters) == sites for _, letters in rows):
                return _matched(rows, ".")
    raise HdagError(
        f"its header announces {taxa} sequences of {sites} sites, and no PHYLIP layout of its lines gives "
        "that. Check the header, that the file is not truncated, and that it has only one data set."
    )


def clustal_rows(source: Input) -> list[Row]:
    """The rows, without the lines that mark conserved sites and the running counts."""
    lines = source.text().strip().split("\n")[1:]
    return _by_name(
        [re.sub(r"\s[0-9]+$", "", line.strip()) for line in lines if line.strip(" \t*:.").strip()]
    )


def _split_at_space(line: str) -> Row:
    name = _NAME.match(line)
    assert name
    return unquote(name[1]), line[name.end() :]


def _split_at_ten(line: str) -> Row:
    return line[:10].strip(), line[10:]


def _interleaved(lines: Sequence[str], taxa: int, split: Callable[[str], Row]) -> list[Row]:
    if not taxa or len(lines) % taxa:
        return []
    firsts = enumerate(map(split, lines[:taxa]))
    return [(name, _joined([start, *lines[row + taxa :: taxa]])) for row, (name, start) in firsts]


def _sequential(lines: Sequence[str], sites: int, split: Callable[[str], Row]) -> list[Row]:
    rows: list[tuple[str, list[str]]] = []
    length = sites
    for line in lines:
        if length >= sites:
            name, line = split(line)
            rows.append((name, []))
            length = 0
        rows[-1][1].append(line)
        length += _length(_joined([line]))
    return [(name, _joined(parts)) for name, parts in rows]


def _joined(parts: Sequence[str]) -> str:
    return "".join("".join(parts).split())


def _length(letters: str) -> int:
    return len(POLYMORPHISM.sub("?", letters) if "{" in letters or "(" in letters else letters)


def _matched(rows: list[Row], mark: str) -> list[Row]:
    """The rows with the first one's letter wherever they have the mark for "the same"."""
    if not mark or mark in rows[0][1] or not any(mark in letters for _, letters in rows):
        return rows
    first = _SITE.findall(rows[0][1])
    return [
        (name, "".join([a if b == mark else b for a, b in zip(first, _SITE.findall(letters), strict=False)]))
        for name, letters in rows
    ]


def nexus_rows(source: Input) -> tuple[list[Row], str | None]:
    """The rows of the one DATA or CHARACTERS block, and the alphabet that it declares."""
    settings: dict[str, str] = {}
    rows = None
    for block, name, text in commands(source):
        if block == "taxa" and name == "dimensions":
            settings["listed"] = _settings(text).get("ntax", "")
        elif block in ("data", "characters") and name in ("dimensions", "format") and not rows:
            settings |= _settings(text)
        elif block in ("data", "characters") and name == "matrix":
            if rows:
                raise HdagError("it has several matrices. Save the one that the trees were made from alone.")
            rows = _matrix(text, settings)
    if not rows:
        raise HdagError("it is NEXUS with no DATA or CHARACTERS matrix. Give --alignment the sequences.")
    datatype = settings.get("datatype", "").lower()
    return rows, _DATATYPES.get(datatype, "standard" if datatype in ("standard", "restriction") else None)


def _settings(text: str) -> dict[str, str]:
    return {key.lower(): unquote(value) for key, value in _SETTING.findall(without_comments(text))}


def _matrix(text: str, settings: dict[str, str]) -> list[Row]:
    datatype = settings.get("datatype", "").lower()
    for feature in ("continuous", "mixed", "transpose", "nolabels", "tokens"):
        if datatype.startswith(feature) or settings.get(feature, "no").lower() != "no":
            raise HdagError(
                f"its matrix has the format {feature.upper()}, which is not read. Save it as FASTA."
            )
    if not re.fullmatch(r"[0-9]{1,18}", settings.get("nchar", "")):
        raise HdagError("its matrix has no DIMENSIONS NCHAR=... before it. Add that.")
    sites = int(settings["nchar"])
    lines = [line for line in without_comments(text).split("\n") if line.strip()]
    if settings.get("interleave", "no").lower() == "no":
        rows = _sequential(lines, sites, _split_at_space)
    else:
        rows = _by_name(lines)
    for name, letters in rows:
        if _length(letters) != sites:
            raise HdagError(
                f"{name!r} does not have the {sites} sites of NCHAR. Check its row, that names with spaces "
                "are in apostrophes, and that FORMAT says INTERLEAVE if the matrix is."
            )
    taxa = settings.get("ntax") or settings.get("listed")
    if not rows or (taxa and taxa.lstrip("0") != str(len(rows))):
        raise HdagError(f"its matrix has {len(rows)} rows, but NTAX is {taxa!r}. Mend one or the other.")
    spellings = _spellings(settings)
    return [(name, letters.translate(spellings)) for name, letters in _matched(rows, _match_mark(settings))]


def _match_mark(settings: dict[str, str]) -> str:
    return settings.get("matchchar", "" if "." in (settings.get("gap"), settings.get("missing")) else ".")


def _by_name(lines: Sequence[str]) -> list[Row]:
    rows: dict[str, tuple[str, list[str]]] = {}
    for name, letters in map(_split_at_space, lines):
        rows.setdefault(name.replace(" ", "_"), (name, []))[1].append(letters)
    return [(name, _joined(parts)) for name, parts in rows.values()]


def _spellings(settings: dict[str, str]) -> dict[int, str]:
    """Our spelling of the symbols that FORMAT defines."""
    symbols = dict(re.findall(rf"(\S)\s*=\s*({_SITE.pattern})", settings.get("equate", "")))
    symbols |= {settings.get("gap", ""): "-", settings.get("missing", ""): "?"}
    cases = ((case, ours) for symbol, ours in symbols.items() for case in (symbol.lower(), symbol.upper()))
    return {ord(case): _joined([ours]) for case, ours in cases if len(case) == 1}
