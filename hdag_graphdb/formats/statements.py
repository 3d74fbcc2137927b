"""Splitting Newick and NEXUS text at its semicolons, as it streams in and without parsing it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.files import Input
from hdag_graphdb.formats.quoting import excerpt


def _comment(depth: int) -> str:
    inner = rf"(?:{_comment(depth - 1)}[^\[\]]*)*" if depth else ""
    return rf"\[[^\[\]]*{inner}\]"


COMMENT = _comment(4)
"""A pattern for one comment, with others nested in it."""
COMMENTS = rf"(?:{COMMENT}\s*)*"
QUOTED = r"""'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*\""""

_PLAIN = re.compile(r"""(?:[^;'"\[]+|\[[^\[\]]*\])*""")
_BRACKET = re.compile(r"[\[\]]")
_BEFORE_A_WORD = "(),;=]"
_QUOTED_OR_COMMENT = re.compile(rf"(?<![^\s(),;=\]])({QUOTED})|{COMMENT}")
_LATER_STATEMENT = re.compile(r";[ \t]*(?:\n|\(|\[&|$)")


class CutOff(HdagError):
    """The file ends in the middle of a tree."""


class Statement(NamedTuple):
    """Text up to a semicolon. Only the last of a file can lack it, or end inside a quote or comment."""

    text: str
    ended: bool = True
    unclosed: bool = False

    def is_partial_tree(self) -> bool:
        """Whether the file ends before this tree does."""
        if self.ended or self.unclosed:
            return self.unclosed
        bare = _QUOTED_OR_COMMENT.sub("", self.text)
        return "(" not in bare or bare.count("(") > bare.count(")")


def without_comments(text: str) -> str:
    """The text with its comments removed. Brackets inside quotes stay."""
    return _QUOTED_OR_COMMENT.sub(lambda found: found[1] or "", text) if "[" in text else text


def statements(source: Input) -> Iterator[Statement]:
    """The statements of a file. An apostrophe inside a word, as in `d'Ivoire`, opens no quote."""
    pieces: list[str] = []
    held = depth = 0
    quote = ""
    before = " "
    closed_at = -1
    for chunk in source.chunks():
        start = at = 0
        while at < len(chunk):
            if depth:
                bracket = _BRACKET.search(chunk, at)
                if not bracket:
                    break
                depth += 1 if bracket[0] == "[" else -1
                at = bracket.end()
            elif quote:
                at = chunk.find(quote, at) + 1
                if not at:
                    break
                quote, closed_at = "", at
            else:
                plain = _PLAIN.match(chunk, at)
                assert plain
                at = plain.end()
                mark = chunk[at : at + 1]
                if mark == ";":
                    yield Statement("".join([*pieces, chunk[start:at]]))
                    pieces, held, start = [], 0, at + 1
                elif mark == "[":
                    depth = 1
                elif mark:
                    previous = chunk[at - 1] if at else before
                    if at == closed_at or previous in _BEFORE_A_WORD or previous.isspace():
                        quote = mark
                at += 1
        pieces.append(chunk[start:])
        held += len(chunk) - start
        source.check_held(held)
        before = chunk[-1:] or before
        closed_at = 0 if closed_at == len(chunk) else -1
    rest = "".join(pieces)
    if (depth or quote) and _LATER_STATEMENT.search(rest):
        what = "comment's bracket" if depth else "quote"
        raise HdagError(f"a {what} is never closed, in the part that starts {excerpt(rest)}. Close it.")
    if depth or quote or without_comments(rest).strip():
        yield Statement(rest, ended=False, unclosed=bool(depth or quote))
