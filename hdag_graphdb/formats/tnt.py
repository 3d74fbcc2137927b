"""Reading TNT's files: trees after `tread`, and a matrix after `xread`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.escaping import quote
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.newick import Unparsed, parse_from
from hdag_graphdb.formats.quoting import excerpt
from hdag_graphdb.formats.statements import CutOff, Statement, statements
from hdag_graphdb.model.tree import Tree

_COMMAND = re.compile(r"\s*([A-Za-z]*)\s*(?:'[^']*')?")
_TOKEN = re.compile(r"[()]|=[^\s(),]*|[^\s(),=]+")
_DIMENSIONS = re.compile(r"\s*([0-9]{1,9})\s+([0-9]{1,9})\s")
_POLYMORPHISM = re.compile(r"\[([^\[\]]*)\]")


def tnt_trees(source: Input) -> Iterator[Unparsed]:
    """The trees. Leaves that are numbers get their names from the file's matrix, if it has one."""
    taxa: list[str] = []
    has_trees = False
    for name, statement in _commands(source):
        if name == "xread":
            taxa = list(_matrix(statement))
        elif name == "tread":
            has_trees = True
            *whole, last = statement.text.split("*")
            yield from (partial(_tree, source, text, taxa) for text in whole)
            if statement._replace(text=last).is_partial_tree():
                raise CutOff
            if last.strip():
                yield partial(_tree, source, last, taxa)
    if taxa and not has_trees:
        raise HdagError("it is a TNT matrix with no trees. Give it as --alignment, beside a tree file.")


def tnt_rows(source: Input) -> list[tuple[str, str]]:
    """The names and characters of the first matrix, with polymorphisms in braces."""
    for name, statement in _commands(source):
        if name == "xread":
            return list(_matrix(statement).items())
    raise HdagError("it is a TNT file with no xread matrix. Give the file of characters.")


def _commands(source: Input) -> Iterator[tuple[str, Statement]]:
    for statement in statements(source):
        found = _COMMAND.match(statement.text)
        assert found
        yield found[1].lower(), statement._replace(text=statement.text[found.end() :])


def _tree(source: Input, text: str, taxa: Sequence[str]) -> Tree:
    newick = []
    previous = "("
    for token in _TOKEN.findall(text):
        if token[0] != "=":  # What follows an equals sign is a tag, such as a support value.
            comma = "," if previous != "(" and token != ")" else ""
            newick.append(comma + (token if token in "()" else quote(_taxon(token, taxa))))
            previous = token
    if newick[:1] != ["("]:
        raise HdagError(f"{excerpt(text)} is not a tree. Save trees in parenthetical form, with 'tsave *'.")
    return parse_from(source, "".join(newick))


def _taxon(word: str, taxa: Sequence[str]) -> str:
    if not taxa or not re.fullmatch(r"[0-9]{1,9}", word) or word in taxa:
        return word
    if int(word) >= len(taxa):
        raise HdagError(f"it has taxon {word}, but the matrix has only {len(taxa)}. Save it with 'taxname='.")
    return taxa[int(word)]


def _matrix(statement: Statement) -> dict[str, str]:
    dimensions = _DIMENSIONS.match(statement.text)
    if not dimensions:
        raise HdagError("xread is not followed by the numbers of characters and of taxa. Add them.")
    rows: dict[str, str] = {}
    for line in statement.text[dimensions.end() :].split("\n"):
        if line.lstrip().startswith("&"):
            if "cont" in line.lower():
                raise HdagError("it has continuous characters. Only discrete ones can be read.")
        elif words := _POLYMORPHISM.sub(r"{\1}", line).split():
            rows[words[0]] = rows.get(words[0], "") + "".join(words[1:])
    sites = {len(re.sub(r"\{[^{}]*\}", "?", row)) for row in rows.values()}
    if len(rows) != int(dimensions[2]) or sites != {int(dimensions[1])}:
        raise HdagError(
            f"its matrix does not have the {dimensions[2]} taxa of {dimensions[1]} characters that xread "
            "announces. Check that it is whole, and that each line starts with a taxon's name."
        )
    return rows
