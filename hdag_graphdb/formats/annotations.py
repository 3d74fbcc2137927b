"""What comments say about nodes: `[&key=value,...]` as BEAST writes it, and `[&&NHX:key=value:...]`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.escaping import split_mutations, unescape
from hdag_graphdb.formats.quoting import excerpt, unquote
from hdag_graphdb.formats.statements import COMMENT
from hdag_graphdb.model import mutation
from hdag_graphdb.model.tree import Tree

_COMMENT = re.compile(COMMENT)
_FIELD = r"""([^=SEP]+)(?:=\s*("[^"]*"|'[^']*'(?=\s*(?:SEP|$))|BRACES|[^SEP]*))?"""
_BRACES = r"\{[^{}]*(?:\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}[^{}]*)*\}"
_BEAST_FIELD = re.compile(_FIELD.replace("SEP", ",").replace("BRACES", _BRACES))
_NHX_FIELD = re.compile(_FIELD.replace("SEP", ":").replace("BRACES", _BRACES))
_WORD = re.compile(r"\w+")
_MUTATION = re.compile(r"([^\d()>:])([0-9]{1,9})([^\d()>:])|(.)\(([0-9]{1,9})\)(.)")


class Annotations(Mapping[str, str]):
    """The fields of a node's comments, parsed when first needed, which for most nodes is never."""

    __slots__ = ("_comments", "_parsed")

    def __init__(self, comments: str) -> None:
        self._comments = comments
        self._parsed: dict[str, str] | None = None

    def _fields(self) -> dict[str, str]:
        if self._parsed is None:
            self._parsed = parse_comments(self._comments)
        return self._parsed

    def __contains__(self, key: Any) -> bool:
        if key not in self._comments and _WORD.fullmatch(key):
            return False
        return key in self._fields()

    def get(self, key: str, default: Any = None) -> Any:
        """The value of a key, or the default."""
        return self._fields()[key] if key in self else default

    def __getitem__(self, key: str) -> str:
        return self._fields()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields())

    def __len__(self) -> int:
        return len(self._fields())

    def __bool__(self) -> bool:
        return "=" in self._comments

    def __repr__(self) -> str:
        return repr(self._fields())


def parse_comments(comments: str) -> dict[str, str]:
    """The fields of some comments, brackets included. A comment without `&` has none.

    >>> parse_comments('[&range={1,2},place="Hong Kong"][&&NHX:S=human]')
    {'range': '{1,2}', 'place': 'Hong Kong', 'S': 'human'}
    """
    fields = {}
    for comment in _COMMENT.findall(comments):
        if comment[:6].upper() == "[&&NHX":
            found = _NHX_FIELD.findall(comment, 6, len(comment) - 1)
        elif comment[1] == "&":
            found = _BEAST_FIELD.findall(comment, 2, len(comment) - 1)
        else:
            continue
        for key, value in found:
            fields[unescape(unquote(key.strip().lstrip("&")))] = unescape(unquote(value.strip()))
    return fields


def read_annotations(tree: Tree) -> None:
    """Fill a tree's mutations from its nodes' `mutations`, unless those are counts or the like."""
    if not tree.attributes:
        return
    if any(fields and "mutations" in fields for fields in tree.attributes):
        tree.mutations = checked_mutations([_listed(fields) if fields else () for fields in tree.attributes])
        if (tree.attributes[0] or {}).get("gaps") == "state":
            tree.gaps = "state"


def _listed(fields: Mapping[str, str]) -> list[str]:
    """Our own files list a leaf's ambiguous letters apart, since they are no changes."""
    ambiguous = filter(_spelled, split_mutations(fields.get("ambiguous", "")))
    return [*split_mutations(fields.get("mutations", "").replace(";", ",")), *ambiguous]


def checked_mutations(lists: Sequence[Sequence[str]]) -> list[Sequence[str]] | None:
    """Lists of mutations in our spelling, or None if there are entries and none of them is a mutation."""
    spelled: list[Sequence[str]] = [tuple(map(_spelled, texts)) for texts in lists]
    wrong = next(
        (texts[ours.index("")] for texts, ours in zip(lists, spelled, strict=True) if "" in ours), None
    )
    if wrong is None:
        return spelled
    if any(map(any, spelled)):
        raise HdagError(f"{excerpt(wrong)} is not a mutation. Write them as C241T, with positions from 1.")
    return None


@lru_cache(maxsize=1 << 16)
def _spelled(text: str) -> str:
    found = _MUTATION.fullmatch(text.upper())
    if not found:
        return ""
    old, position, new = filter(None, found.groups())
    return mutation.spell(old, int(position), new) if int(position) else ""
