"""Histories as Newick, NHX and NEXUS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from hdag_graphdb.formats.escaping import escape, quote
from hdag_graphdb.formats.outline import Branch, Outline
from hdag_graphdb.formats.output import spool
from hdag_graphdb.model.labelling import Labelling


def nest(outline: Outline, describe: Callable[[Branch], str]) -> str:
    """The brackets and commas of a Newick tree around each node's own text."""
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
    return nest(outline, lambda b: (quote(b.name, "plain") if b.leaf else _support(b)) + _length(b))


def newick(outline: Outline) -> str:
    """Newick with annotations in `[&key=value]` comments."""
    text = nest(outline, lambda b: _label(outline, b) + _comment(outline, b) + _length(b))
    return _rooting(outline) + text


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
    labelling = Labelling()
    with spool() as trees:
        for count, outline in enumerate(outlines, 1):
            labelling = outline.labelling
            trees.write(f"  TREE history{count} = [&R] {_translated(outline, numbers)}\n")
        names = [quote(name, "nexus") for name in numbers]
        yield f"#NEXUS\n[{provenance.translate(str.maketrans('[]', '()', chr(39) + chr(34)))}]\n\n"
        yield f"BEGIN TAXA;\n  DIMENSIONS NTAX={len(names)};\n  TAXLABELS\n"
        yield from (f"    {name}\n" for name in names)
        yield "  ;\nEND;\n\n"
        if labelling.whole_reference:
            yield f"BEGIN HDAG;\n  REFERENCE '{labelling.reference}';\nEND;\n\n"
        yield "BEGIN TREES;\n  TRANSLATE\n"
        yield ",\n".join(f"    {number} {name}" for number, name in enumerate(names, 1)) + "\n  ;\n"
        trees.seek(0)
        yield from trees
        yield "END;\n"


def _translated(outline: Outline, numbers: dict[str, int]) -> str:
    def describe(branch: Branch) -> str:
        label = numbers.setdefault(branch.name, len(numbers) + 1) if branch.leaf else _label(outline, branch)
        return f"{label}{_comment(outline, branch)}{_length(branch)}"

    return nest(outline, describe)


def _rooting(outline: Outline) -> str:
    """Some readers stumble on `[&R]`, so it stands only where the tree would pass for unrooted."""
    ways = sum(branch.parent == 0 for branch in outline.branches)
    return "[&R] " if ways == 3 and outline.labelling.kind == "none" else ""


def _label(outline: Outline, branch: Branch) -> str:
    if branch.leaf:
        return quote(branch.name)
    return branch.name if outline.labelling.kind == "sequence" else _support(branch)


def _support(branch: Branch) -> str:
    return "" if branch.support is None else f"{branch.support:.6g}"


def _length(branch: Branch) -> str:
    return "" if branch.length is None else f":{branch.length:.12g}"


def _notes(outline: Outline, branch: Branch) -> dict[str, list[str]]:
    labelling = outline.labelling
    notes = {}
    if labelling.kind == "trait":
        notes[labelling.attribute or "label"] = [branch.state]
    elif labelling.alphabet is not None:
        if branch.changes or branch.parent < 0:
            notes["mutations"] = _spelled(labelling, branch.changes)
        if branch.ambiguous:
            notes["ambiguous"] = _spelled(labelling, branch.ambiguous)
        if branch.parent < 0 and labelling.alphabet.gaps == "state":
            notes["gaps"] = ["state"]
    if branch.support is not None:
        notes.setdefault("support", [_support(branch)])
    return notes


def _spelled(labelling: Labelling, changes: Iterable[str]) -> list[str]:
    assert labelling.alphabet is not None
    return [text if text.isascii() else labelling.alphabet.spell(text) for text in changes]


def _comment(outline: Outline, branch: Branch) -> str:
    pairs = []
    for key, values in _notes(outline, branch).items():
        value = ",".join(escape(value, quoted=True) for value in values)
        number = key == "support" and key != outline.labelling.attribute
        pairs.append(f"{key}={value}" if number else f'{escape(key)}="{value}"')
    return f"[&{','.join(pairs)}]" if pairs else ""
