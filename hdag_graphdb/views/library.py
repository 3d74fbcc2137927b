"""The query library: the files in cypher/queries/, and what their opening comments say of them."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.store.statements import FOLDER, statement

_LONGEST = 2**63 - 1


@dataclass(frozen=True)
class Query:
    """A question and its Cypher."""

    name: str
    comments: tuple[str, ...]
    """The question, then notes and a line for each parameter."""
    examples: Mapping[str, Any]
    """The values of the `:param` line. They give each parameter's type, and a number is also its default."""
    body: str

    @property
    def question(self) -> str:
        """What it asks."""
        return self.comments[0]

    @property
    def needs(self) -> str | None:
        """`labels` or `sequences`, if it has no meaning without."""
        found = re.search(r"Needs (labels|sequences)\.", " ".join(self.comments))
        return found[1] if found else None

    def values(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters, checked and with defaults. Text may stand for a number, and `A,B` for a list."""
        if unknown := sorted(given.keys() - self.examples.keys()):
            raise HdagError(
                f"{self.name} has no parameter {unknown[0]!r}. It has {', '.join(self.examples)}."
            )
        values = {}
        for key, example in self.examples.items():
            if key not in given and not isinstance(example, int):
                meaning = next(line for line in self.comments if line.startswith(f"${key}:"))
                raise HdagError(f"{self.name} needs --param {key}=... ({meaning.partition(': ')[2]}).")
            values[key] = _like(example, key, given.get(key, example))
        return values

    def filled(self, values: Mapping[str, Any]) -> str:
        """The question and the Cypher with these values written in, to paste into Browser."""
        known = {**self.examples, **values}
        body = re.sub(r"\$(\w+)", lambda found: literal(known[found[1]]), self.body)
        return f"// {self.question}\n{body}"


@cache
def library() -> dict[str, Query]:
    """The queries by name."""
    return {name: _read(name) for name in sorted(path.stem for path in (FOLDER / "queries").glob("*.cypher"))}


def is_name(text: str) -> bool:
    """Whether text is meant as a query's name. Cypher is never one word."""
    return re.fullmatch(r"[\w.-]*", text) is not None


def find(name: str) -> Query:
    """The query of this name."""
    if name not in library():
        near = difflib.get_close_matches(name, library(), n=1)
        hint = f"Did you mean {near[0]!r}?" if near else "`hdag query` lists them."
        raise HdagError(f"The library has no query {name!r}. {hint}")
    return library()[name]


def literal(value: int | str | list[str]) -> str:
    """A value as Cypher. Only text for Browser's editor needs this: what we run takes parameters."""
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    # Cypher reads \uXXXX before it finds the strings, so no backslash may be left standing before a u.
    return " + ".join(json.dumps(part, ensure_ascii=False) for part in _parts(value))


def _parts(value: int | str) -> list[int] | list[str]:
    return [value] if isinstance(value, int) else re.split(r"(?<=\\)(?=u)", value)


def _read(name: str) -> Query:
    header, _, rest = statement(f"queries/{name}").partition("// :param ")
    values, _, body = rest.partition("\n")
    comments = tuple(line.removeprefix("// ") for line in header.splitlines())
    return Query(name, comments, json.loads(re.sub(r"(\w+): ", r'"\1": ', values)), body)


def _like(example: Any, key: str, value: Any) -> Any:
    if isinstance(example, int):
        if not str(value).isdecimal():
            raise HdagError(f"{key} is a whole number from 0 up, not {value!r}.")
        return min(int(value), _LONGEST)
    if isinstance(example, str):
        return str(value)
    words = list(dict.fromkeys(map(str, value.split(",") if isinstance(value, str) else value)))
    if not words:
        raise HdagError(f"{key} needs at least one sample.")
    return words
