"""Parsing JSON of any depth. Auspice nests a tree's nodes, and the standard parser recurses."""

from __future__ import annotations

import json
import re
from typing import Any

from hdag_graphdb.errors import HdagError

_SPACE = re.compile(r"[ \t\r\n]*")
_SCALARS = json.JSONDecoder()


def parse_json(text: str) -> Any:
    """The value of a JSON document."""
    try:
        try:
            return json.loads(text)
        except RecursionError:
            return _parse_deep(text)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise HdagError("its JSON is truncated. Copy or write it again.") from None
        place = f"line {error.lineno}, column {error.colno}"
        raise HdagError(
            f"its JSON is damaged or truncated at {place} ({error.msg}). Write it again."
        ) from None
    except ValueError:
        raise HdagError("its JSON has a number too long to read. Write it again.") from None


def _parse_deep(text: str) -> Any:
    def skip(at: int) -> int:
        space = _SPACE.match(text, at)
        assert space
        return space.end()

    def expect(marks: str, at: int) -> None:
        if at >= len(text) or text[at] not in marks:
            raise json.JSONDecodeError(f"Expecting one of {marks}", text, at)

    document: list[Any] = []
    stack: list[Any] = [document]
    at = skip(0)
    while True:
        container = stack[-1]
        if isinstance(container, dict):
            expect('"', at)
            key, at = _SCALARS.raw_decode(text, at)
            expect(":", at := skip(at))
            at = skip(at + 1)
        opens = text.startswith(("{", "["), at)
        value, at = ({} if text[at] == "{" else [], at + 1) if opens else _SCALARS.raw_decode(text, at)
        if isinstance(container, dict):
            container[key] = value
        else:
            container.append(value)
        at = skip(at)
        if opens:
            stack.append(value)
            if not text.startswith(("}", "]"), at):
                continue
        while len(stack) > 1 and text.startswith("}" if isinstance(stack[-1], dict) else "]", at):
            stack.pop()
            at = skip(at + 1)
        if len(stack) == 1:
            if at < len(text):
                raise json.JSONDecodeError("Extra data", text, at)
            return document[0]
        expect(",", at)
        at = skip(at + 1)
