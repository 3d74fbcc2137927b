"""Words in quotes: those of Newick and NEXUS files, and pieces of input shown in messages."""

from __future__ import annotations


def unquote(word: str) -> str:
    """The name that a word spells. An underscore stays an underscore, and a wrapped line is joined.

    >>> unquote("'d''Ivoire'"), unquote("Homo_sapiens")
    ("d'Ivoire", 'Homo_sapiens')
    """
    mark = word[:1]
    if mark in ("'", '"') and len(word) > 1 and word[-1] == mark:
        return word[1:-1].replace("\n", "").replace(mark * 2, mark)
    return word


def excerpt(text: str, length: int = 40) -> str:
    """The start of some input, fit for a one-line message."""
    shown = " ".join(text.lstrip()[: 4 * length].split())
    return repr(shown if len(shown) <= length else shown[:length] + "...")
