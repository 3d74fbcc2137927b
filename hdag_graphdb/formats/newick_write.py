"""Histories as Newick, NHX and NEXUS."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.outline import Branch, Outline
from hdag_graphdb.formats.output import spool
from hdag_graphdb.formats.quoting import escape, quote

# The standard reads a bare `_` as a space, but the programs that `plain` is for keep it, and keep quotes too.
_BARE_IN_NEWICK = re.compile(r"[A-Za-z0-9./|+-]+")
_BARE_IN_PLAIN = re.compile(r"""[^\s()\[\]{}'",:;=\\]+""")


def nest(outline: Outline, describe: Callable[[Branch], str]) -> str:
    """The brackets and commas of a Newick tree around each node's own text."""
    if len(outline.branches) == 1:
        return f"({describe(outline.branches[0])});"
    parts = []
    after_sibling = False
    for branch, entering in outline.walk():
        if entering:
            parts.append(("," if after_sibling else "") + ("" if branch.leaf else "("))
        else:
            parts.append(("" if branch.leaf else ")") + describe(branch))
        after_sibling = not entering
    return "".join(parts) + ";"


def plain(outline: Outline) -> str:
    """Newick with no comments: names, lengths, and support as the inner nodes' labels."""
    return nest(outline, lambda b: (_name(b.name, _BARE_IN_PLAIN) if b.leaf else _support(b)) + _length(b))


def newick(outline: Outline) -> str:
    """Newick with annotations in `[&key=value]` comments."""
    return _lead(outline) + nest(outline, lambda b: _label(outline, b) + _comment(outline, b) + _length(b))


def nhx(outline: Outline) -> str:
    """Newick with annotations in `[&&NHX:key=value]` comments."""

    def describe(branch: Branch) -> str:
        pairs = "".join(f":{key}={value.replace(',', '|')}" for key, value in _notes(outline, branch).items())
        return _label(outline, branch) + _length(branch) + (f"[&&NHX{pairs}]" if pairs else "")

    return _lead(outline) + nest(outline, describe)


def nexus(outlines: Iterable[Outline], provenance: str) -> Iterator[str]:
    """A NEXUS file with a TAXA and a TREES block. Each tree has the reference, if that is known."""
    numbers: dict[str, int] = {}
    with spool() as trees:
        for count, outline in enumerate(outlines, 1):
            labelling = outline.labelling
            reference = f"[&reference={labelling.reference}] " if labelling.whole_reference else ""
            lead = f"[&R] {reference}{_gaps(outline)}"
            trees.write(f"  TREE history{count} = {lead}{_translated(outline, numbers)}\n")
        names = [_name(name) for name in numbers]
        remark = provenance.translate(str.maketrans("[]", "()", "'\""))
        yield f"#NEXUS\n[{remark}]\n\nBEGIN TAXA;\n  DIMENSIONS NTAX={len(names)};\n  TAXLABELS\n"
        yield from (f"    {name}\n" for name in names)
        yield "  ;\nEND;\n\nBEGIN TREES;\n  TRANSLATE\n"
        yield ",\n".join(f"    {number} {name}" for number, name in enumerate(names, 1)) + "\n  ;\n"
        trees.seek(0)
        yield from trees
        yield "END;\n"


def _translated(outline: Outline, numbers: dict[str, int]) -> str:
    def describe(branch: Branch) -> str:
        label = numbers.setdefault(branch.name, len(numbers) + 1) if branch.leaf else _label(outline, branch)
        return f"{label}{_comment(outline, branch)}{_length(branch)}"

    return nest(outline, describe)


def _lead(outline: Outline) -> str:
    """Some readers stumble on `[&R]`, so it stands only where the tree would pass for unrooted."""
    ways = sum(branch.parent == 0 for branch in outline.branches)
    return ("[&R] " if ways == 3 and outline.labelling.kind == "none" else "") + _gaps(outline)


def _gaps(outline: Outline) -> str:
    alphabet = outline.labelling.alphabet
    return "[&gaps=state] " if alphabet and alphabet.gaps == "state" else ""


def _name(name: str, bare: re.Pattern[str] | None = None) -> str:
    if bare and bare.fullmatch(name):
        return name
    if "\n" in name or "\r" in name:
        raise HdagError(f"Newick and NEXUS cannot hold the line break in {name!r}. Use --format auspice.")
    return quote(name)


def _label(outline: Outline, branch: Branch) -> str:
    if branch.leaf:
        return _name(branch.name, _BARE_IN_NEWICK)
    return branch.name if outline.labelling.kind == "sequence" else _support(branch)


def _support(branch: Branch) -> str:
    return "" if branch.support is None else f"{branch.support:.6g}"


def _length(branch: Branch) -> str:
    return "" if branch.length is None else f":{branch.length:.12g}"


def _notes(outline: Outline, branch: Branch) -> dict[str, str]:
    """A node's annotations, escaped."""
    labelling = outline.labelling
    notes = {}
    if labelling.kind == "trait":
        notes[escape(labelling.attribute or "label")] = escape(branch.state)
    elif labelling.kind == "sequence":
        if branch.changes or branch.parent < 0:
            notes["mutations"] = outline.spell(",".join(branch.changes))
        if branch.ambiguous:
            notes["ambiguous"] = outline.spell(",".join(branch.ambiguous))
    if branch.support is not None:
        notes.setdefault("support", _support(branch))
    return notes


def _comment(outline: Outline, branch: Branch) -> str:
    pairs = [
        f"{key}={value}" if key == "support" else f'{key}="{value.replace("%20", " ")}"'
        for key, value in _notes(outline, branch).items()
    ]
    return f"[&{','.join(pairs)}]" if pairs else ""
