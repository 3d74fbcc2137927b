"""Reading the commands of a NEXUS file, and the trees among them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.newick import Unparsed, parse_from, read_tree_comments
from hdag_graphdb.formats.quoting import excerpt, unquote
from hdag_graphdb.formats.statements import COMMENT, COMMENTS, QUOTED, CutOff, statements, without_comments
from hdag_graphdb.model.tree import Tree

_COMMAND = re.compile(rf"\s*{COMMENTS}(?:#NEXUS\s*{COMMENTS})?([A-Za-z]*)", re.IGNORECASE)
_WORD = re.compile(rf"{QUOTED}|\S+")
_ENTRY_WORD = re.compile(rf"{QUOTED}|[^\s,]+|,")
_TREE_HEAD = re.compile(rf"""(?:{COMMENT}|{QUOTED}|[^=(\['"]|['"])*""")
_MRBAYES = re.compile(r"\[ID: *[0-9]+\]")


class Command(NamedTuple):
    """A command's block and name, in lower case, and the text after the name."""

    block: str
    name: str
    text: str


def commands(source: Input) -> Iterator[Command]:
    """The commands of a file. The last block need not end, since a running job has yet to end it."""
    block = ""
    for statement in statements(source):
        found = _COMMAND.match(statement.text)
        assert found
        name, text = found[1].lower(), statement.text[found.end() :]
        if not statement.ended:
            if not statement.unclosed and not text.strip() and "endblock".startswith(name):
                return
            if block == "trees" and ("tree".startswith(name) or name == "utree"):
                if statement.is_partial_tree():
                    raise CutOff
            elif block or name == "begin" or statement.unclosed:
                raise HdagError(f"it is truncated, in {excerpt(found[1] + text)}. Copy or write it again.")
        if name == "begin":
            block = without_comments(text).strip().lower()
        yield Command(block, name, text)
        if name in ("end", "endblock"):
            block = ""


def words(text: str) -> list[str]:
    """The words of a command, without quotes and comments."""
    return [unquote(word) for word in _WORD.findall(without_comments(text))]


def nexus_trees(source: Input) -> Iterator[Unparsed]:
    """The trees of all TREES blocks. Files that we wrote give their reference in a block before them."""
    taxa: list[str] = []
    translation: dict[str, str] = {}
    reference = None
    by_mrbayes = bool(_MRBAYES.search(source.start))
    has_trees = has_matrix = False
    for block, name, text in commands(source):
        if name == "taxlabels":
            taxa = words(text)
        elif block == "hdag" and name == "reference":
            reference = "".join(words(text)).upper() or None
        elif block in ("data", "characters") and name == "matrix":
            has_matrix = True
        elif block == "trees" and name == "begin":
            translation = _numbering(taxa)
        elif block == "trees" and name == "translate":
            translation = _translation(text)
        elif name in ("tree", "utree") and block in ("trees", ""):
            has_trees = True
            yield partial(_tree, source, text, translation, reference, name == "utree", by_mrbayes)
        elif (
            block == "trees" and name not in ("title", "link", "properties") and "(" in without_comments(text)
        ):
            raise HdagError(
                f"{excerpt(name + text)} in the TREES block is no command. Write tree NAME = (...);"
            )
    if has_matrix and not has_trees:
        raise HdagError("it is a NEXUS alignment with no trees. Give it as --alignment, beside a tree file.")


def _numbering(taxa: Sequence[str]) -> dict[str, str]:
    """Without TRANSLATE a leaf is a taxon's name, with underscores for spaces if need be, or its number."""
    numbers = {str(number): taxon for number, taxon in enumerate(taxa, 1)}
    return numbers | {taxon.replace(" ", "_"): taxon for taxon in taxa} | {taxon: taxon for taxon in taxa}


def _translation(text: str) -> dict[str, str]:
    table = _Translation()
    entry: list[str] = []
    for word in [*_ENTRY_WORD.findall(without_comments(text)), ","]:
        if word != ",":
            entry.append(unquote(word))
        elif entry:
            if len(entry) != 2 or table.setdefault(entry[0], entry[1]) != entry[1]:
                raise HdagError(
                    f"TRANSLATE has the entry {excerpt(' '.join(entry))}. Give each key once, with one name "
                    "(in apostrophes if it has spaces) and then a comma."
                )
            entry = []
    return table


class _Translation(dict[str, str]):
    """A TRANSLATE table, in which a leaf's number must be found."""


def _tree(
    source: Input,
    text: str,
    translation: Mapping[str, str],
    reference: str | None,
    utree: bool,
    by_mrbayes: bool,
) -> Tree:
    head = _TREE_HEAD.match(text)
    assert head
    if text[head.end() : head.end() + 1] != "=":
        raise HdagError(f"{excerpt(text)} has no '=' before the tree. Write tree NAME = (...);")
    tree = parse_from(source, text[head.end() + 1 :])
    tree.name = unquote(without_comments(head[0]).strip().lstrip("*").strip()) or None
    tree.reference = reference
    if "[&" in head[0]:
        read_tree_comments(tree, head[0])
    if tree.rooted is None and (utree or (by_mrbayes and tree.parents.count(0) == 3)):
        tree.rooted = False
    if translation:
        _translate(tree, translation)
    return tree


def _translate(tree: Tree, translation: Mapping[str, str]) -> None:
    inner = set(tree.parents)
    names = tree.names
    for node, name in enumerate(names):
        if name is None or node in inner:
            continue
        if name in translation:
            names[node] = translation[name]
        elif name.isdigit() and isinstance(translation, _Translation) and name not in translation.values():
            raise HdagError(f"the leaf {excerpt(name)} is not in the TRANSLATE table. Add it there.")
