"""Histories as Newick, NHX and NEXUS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.escaping import escape, quote
from hdag_graphdb.formats.outline import Branch, Outline
from hdag_graphdb.formats.output import spool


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
    return nest(outline, lambda b: (_name(b.name, "plain") if b.leaf else _support(b)) + _length(b))


def newick(outline: Outline) -> str:
    """Newick with annotations in `[&key=value]` comments."""
    return _rooting(outline) + nest(outline, lambda b: _label(outline, b) + _comment(outline, b) + _length(b))


def nhx(outline: Outline) -> str:
    """Newick with annotations in `[&&NHX:key=value]` comments."""

    def describe(branch: Branch) -> str:
        notes = _notes(outline, branch)
        pairs = "".join(f":{escape(key)}={'|'.join(map(escape, values))}" for key, values in notes.items())
        return _label(outline, branch) + _length(branch) + (f"[&&NHX{pairs}]" if pairs else "")

    return _rooting(outline) + nest(outline, describe)


def nexus(outlines: Iterable[Outline], provenance: str) -> Iterator[str]:
    """A NEXUS file with a TAXA and a TREES block, and the reference in a block of our own."""
    numbers: dict[str, int] = {}
    reference = ""
    with spool() as trees:
        for count, outline in enumerate(outlines, 1):
            if outline.labelling.whole_reference:
                reference = f"BEGIN HDAG;\n  REFERENCE '{outline.labelling.reference}';\nEND;\n\n"
            trees.write(f"  TREE history{count} = [&R] {_translated(outline, numbers)}\n")
        names = [_name(name, "nexus") for name in numbers]
        remark = provenance.translate(str.maketrans("[]", "()", "'\""))
        yield f"#NEXUS\n[{remark}]\n\nBEGIN TAXA;\n  DIMENSIONS NTAX={len(names)};\n  TAXLABELS\n"
        yield from (f"    {name}\n" for name in names)
        yield f"  ;\nEND;\n\n{reference}BEGIN TREES;\n  TRANSLATE\n"
        yield ",\n".join(f"    {number} {name}" for number, name in enumerate(names, 1)) + "\n  ;\n"
        trees.seek(0)
        yield from trees
        yield "END;\n"


def _translated(outline: Outline, numbers: dict[str, int]) -> str:
    def describe(branch: Branch) -> str:
        label = numbers.setdefault(branch.name, len(numbers) + 1) if branch.leaf else _label(outline, branch)
        # Biopython's NEXUS reader counts brackets even in comments.
        comment = _comment(outline, branch).replace("(", "%28").replace(")", "%29")
        return f"{label}{comment}{_length(branch)}"

    return nest(outline, describe)


def _rooting(outline: Outline) -> str:
    """Some readers stumble on `[&R]`, so it stands only where the tree would pass for unrooted."""
    ways = sum(branch.parent == 0 for branch in outline.branches)
    return "[&R] " if ways == 3 and outline.labelling.kind == "none" else ""


def _name(name: str, dialect: str) -> str:
    if "\n" in name or "\r" in name:
        raise HdagError(f"Newick and NEXUS cannot hold the line break in {name!r}. Use --format auspice.")
    return quote(name, dialect)


def _label(outline: Outline, branch: Branch) -> str:
    if branch.leaf:
        return _name(branch.name, "newick")
    return branch.name if outline.labelling.kind == "sequence" else _support(branch)


def _support(branch: Branch) -> str:
    """Six digits, never rounded up to the 1 of a clade that every history has."""
    if branch.support is None:
        return ""
    return f"{min(branch.support, 0.999999) if branch.support < 1 else branch.support:.6g}"


def _length(branch: Branch) -> str:
    return "" if branch.length is None else f":{branch.length:.12g}"


def _notes(outline: Outline, branch: Branch) -> dict[str, list[str]]:
    """A node's annotations, each with its values."""
    labelling = outline.labelling
    notes = {}
    if labelling.kind == "trait":
        notes[labelling.attribute or "label"] = [branch.state]
    elif labelling.alphabet is not None:
        if branch.changes or branch.parent < 0:
            notes["mutations"] = list(map(outline.spell, branch.changes))
        if branch.ambiguous:
            notes["ambiguous"] = list(map(outline.spell, branch.ambiguous))
        if branch.parent < 0 and labelling.alphabet.gaps == "state":
            notes["gaps"] = ["state"]
    if branch.support is not None:
        notes.setdefault("support", [_support(branch)])
    return notes


def _comment(outline: Outline, branch: Branch) -> str:
    pairs = []
    for key, values in _notes(outline, branch).items():
        trait = outline.labelling.kind == "trait" and key == outline.labelling.attribute
        value = escape(values[0], quoted=True) if trait else ",".join(values)
        pairs.append(f"{key}={value}" if key == "support" and not trait else f'{escape(key)}="{value}"')
    return f"[&{','.join(pairs)}]" if pairs else ""
