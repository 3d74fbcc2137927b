"""Users' text inside Newick and NEXUS.

Names have a standard quoting. Comments have none that readers agree on, so there the few characters that
would end a value are written as in a URL: `%5D` for `]`.
"""

from __future__ import annotations

import re

from hdag_graphdb.model.alphabet import Alphabet

_RESERVED = "%\"'[]{}(),:;=|&\\ \t\n\r"
_CODE = "|".join(f"{ord(character):02X}" for character in _RESERVED)
_ESCAPED = re.compile(f"%({_CODE})")
_UNSAFE_IN_QUOTES = re.compile(rf"""%(?={_CODE})|["'\[\]{{}},=\\\t\n\r]|^ | $""")
_UNSAFE_BARE = re.compile(rf"%(?={_CODE})|[{re.escape(_RESERVED[1:])}]")

_WORDS = {
    "newick": re.compile(r"[A-Za-z0-9./|+-]+"),
    "plain": re.compile(r"""[^\s()\[\]{}'",:;=\\]+"""),
    "nexus": re.compile(r"[A-Za-z0-9.]+"),
}


def quote(name: str, dialect: str = "newick") -> str:
    """A name as one token. The standard reads a bare `_` as a space, so only `plain` leaves it bare."""
    return name if _WORDS[dialect].fullmatch(name) else "'" + name.replace("'", "''") + "'"


def escape(text: str, quoted: bool = False) -> str:
    """A comment's key or value. Less needs escaping if it is to stand between double quotes."""
    return (_UNSAFE_IN_QUOTES if quoted else _UNSAFE_BARE).sub(lambda found: f"%{ord(found[0]):02X}", text)


def unescape(text: str) -> str:
    """The inverse of `escape`. Any other `%`, as in `height_95%_HPD`, stays."""
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "%" in text else text


def split_mutations(value: str) -> list[str]:
    """The mutations in an unescaped value, between `,` or `|`. `0(3){01}` ends in a polymorphism."""
    if "){" in value:
        code = Alphabet.named("standard", "state").code
        value = re.sub(r"(?<=\))\{([0-9A-E-]+)\}", lambda found: code(found[1]), value)
    return re.findall(r"[^\s,|{}\"]+", value)
