"""How names and annotations are spelled in Newick and NEXUS, so that what we write reads back exactly."""

from __future__ import annotations

import re

_BARE_NAME = re.compile(r"[A-Za-z0-9.]+")
_RESERVED = "%[]{}()\"',:;=\\ \t\r\n"
_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in _RESERVED}
_ESCAPED = re.compile("|".join(_ESCAPES.values()))


def quote(name: str) -> str:
    """A name in apostrophes, unless every reader would take it as it is.

    >>> quote("d'Ivoire"), quote("B.1")
    ("'d''Ivoire'", 'B.1')
    """
    return name if _BARE_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'"


def unquote(word: str) -> str:
    """The name that a word spells. An underscore stays an underscore."""
    mark = word[:1]
    if mark in ("'", '"') and len(word) > 1 and word[-1] == mark:
        return word[1:-1].replace(mark * 2, mark)
    return word


def escape(text: str) -> str:
    """An annotation's key or value, with punctuation that would end it percent-encoded.

    >>> escape("a:b [c]")
    'a%3Ab%20%5Bc%5D'
    """
    return text.translate(_ESCAPES)


def unescape(text: str) -> str:
    """The inverse of `escape`. Any other percent sign, as in `height_95%_HPD`, stays."""
    return _ESCAPED.sub(lambda found: chr(int(found[0][1:], 16)), text) if "%" in text else text


def excerpt(text: str, length: int = 40) -> str:
    """The start of some input, fit for a one-line message."""
    shown = " ".join(text[: 4 * length].split())
    return repr(shown if len(shown) <= length else shown[:length] + "...")
