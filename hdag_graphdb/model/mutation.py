"""Mutations as text: old letter, position from 1, new letter, as in `C241T`.

Beside a digit, as in morphological data, the position stands in brackets: `0(12)1`.
"""

from __future__ import annotations

from functools import lru_cache


def spell(old: str, position: int, new: str) -> str:
    """The text of a mutation."""
    return f"{old}({position}){new}" if old.isdigit() or new.isdigit() else f"{old}{position}{new}"


@lru_cache(maxsize=1 << 18)
def parse(mutation: str) -> tuple[str, int, str]:
    """(old letter, position, new letter). Raises ValueError if the text is no mutation."""
    position = int(mutation[1:-1].strip("()"))
    return mutation[0], position, mutation[-1]


def split(state: str) -> list[str]:
    """The mutations of a sequence's state, which lists them by position with commas between."""
    return state.split(",") if state else []
