"""Reading Newick."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.annotations import Annotations, read_annotations
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.quoting import excerpt, unquote
from hdag_graphdb.formats.statements import COMMENTS, QUOTED, CutOff, statements, without_comments
from hdag_graphdb.model.tree import Tree

Unparsed = Callable[[], Tree]
"""A tree that has been found in a file. Calling it parses it, so burn-in costs no parsing."""

# One match for each bracket or comma, with the name, length and comments after it; else all the rest.
_NODE = re.compile(
    rf"""([(),])\s*({COMMENTS})(?:({QUOTED})\s*|([^(),:;\[\]'"][^(),:;\[\]]*))?({COMMENTS})"""
    rf"(?::\s*({COMMENTS})([^(),:;\[\]]*)({COMMENTS}))?|(.+)",
    re.DOTALL,
)
_LEADING = re.compile(rf"\s*{COMMENTS}")
_ROOTING = re.compile(r"\[&\s*([RU])\s*\]", re.IGNORECASE)
_WEIGHT = re.compile(r"\[&\s*W(?![A-Z_])\s*=?([^\]]*)\]", re.IGNORECASE)
_BYTES_PER_NODE = 100


def newick_trees(source: Input) -> Iterator[Unparsed]:
    """The trees of a Newick file."""
    for statement in statements(source):
        text = statement.text
        if "(" not in text and not statement.unclosed:
            if without_comments(text).strip():
                raise HdagError(f"{excerpt(text)} is not a tree. Remove it.")
        elif statement.is_partial_tree():
            raise CutOff
        else:
            yield partial(parse_from, source, text)


def parse_from(source: Input, text: str) -> Tree:
    """Parse a tree of a file, unless a small compressed file would fill the memory with it."""
    source.check_held(_BYTES_PER_NODE * (text.count(",") + text.count("(")) if len(text) > 1 << 20 else 0)
    return parse_newick(text)


def parse_newick(text: str) -> Tree:
    """One tree, as written. A line break counts for nothing, since programs wrap lines even inside names.

    >>> tree = parse_newick("[&R] ((a:1,'b c':2)95,d);")
    >>> tree.parents, tree.names, tree.rooted
    ([-1, 0, 1, 1, 0], [None, '95', 'a', 'b c', 'd'], True)
    """
    text = text.replace("\n", "").replace("\r", "").rstrip().removesuffix(";")
    leading = _LEADING.match(text)
    assert leading
    if leading.end() == len(text):
        raise HdagError("the tree is empty. Remove it.")
    tree = _parse_nodes("," + text[leading.end() :])
    if "mutations" in text:
        read_annotations(tree)
    if "&" in leading[0]:
        read_tree_comments(tree, leading[0])
    return tree


def _parse_nodes(text: str) -> Tree:
    parents: list[int] = []
    names: list[str | None] = []
    lengths: list[float | None] = []
    comments: dict[int, str] = {}
    node = parent = -1
    may_open = False
    tokens = _NODE.findall(text)
    for index, (mark, first, quoted, name, second, third, length, fourth, rest) in enumerate(tokens):
        if mark == ")":
            if parent < 0:
                raise _fault(text, index, "a ')' has no '('", "Balance the brackets")
            node, parent = parent, parents[parent]
        else:
            if mark == "(":
                if not may_open:
                    remedy = "Put a comma or semicolon before it, or quote names that hold brackets"
                    raise _fault(text, index, "a '(' is out of place", remedy)
                parent = node
            elif rest:
                remedy = "Put names with ( ) [ ] : ; or , in apostrophes, and close every quote and comment"
                raise _fault(text, index, f"{rest[0]!r} is out of place", remedy)
            elif parent < 0 and parents:
                raise _fault(text, index, "a comma stands outside all brackets", "Balance the brackets")
            node = len(parents)
            parents.append(parent)
            names.append(None)
            lengths.append(None)
        may_open = not (name or quoted or length or mark == ")")
        if name:
            names[node] = name.rstrip()
        elif quoted:
            names[node] = unquote(quoted) or None
        if length:
            try:
                number = float(length)
            except ValueError:
                remedy = "Mend it, or put names with a colon in apostrophes"
                raise _fault(text, index, f"the length {excerpt(length)} is not a number", remedy) from None
            if number - number == 0:  # Some programs write nan for a length that they lack.
                lengths[node] = number
        if first or second or third or fourth:
            comments[node] = comments.get(node, "") + first + second + third + fourth
    if parent >= 0:
        raise HdagError("a '(' is never closed, so the tree is truncated. Mend or remove it.")
    tree = Tree(parents, names, lengths if lengths.count(None) < len(lengths) else None)
    if annotated := {node: Annotations(found) for node, found in comments.items() if "[&" in found}:
        attributes: list[Mapping[str, str] | None] = [annotated.get(node) for node in range(len(parents))]
        tree.attributes = attributes
    return tree


def _fault(text: str, index: int, cause: str, remedy: str) -> HdagError:
    at = next(token for count, token in enumerate(_NODE.finditer(text)) if count == index).start()
    return HdagError(f"{cause}, near {excerpt(text[max(1, at - 20) : at + 30], 50)}. {remedy}.")


def read_tree_comments(tree: Tree, comments: str) -> None:
    """Apply the comments that stand before a tree: its rooting and its weight."""
    if rooting := _ROOTING.search(comments):
        tree.rooted = rooting[1] in "Rr"
    if weight := _WEIGHT.search(comments):
        tree.weight = _weight(weight[1])


def _weight(text: str) -> float:
    numerator, slash, denominator = text.partition("/")
    try:
        weight = float(numerator) / float(denominator if slash else 1)
    except (ValueError, ZeroDivisionError):
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise HdagError(
            f"its weight is {excerpt(text)}. Write a number from 0 up, as in [&W 0.5] or [&W 1/3]."
        )
    return weight
