"""History counts as text. Python's own conversions refuse over 4,300 digits."""

from __future__ import annotations

from decimal import Decimal
from typing import Any


def decimal(count: int) -> str:
    """All the digits of an integer."""
    return str(Decimal(count))


def from_decimal(text: str) -> int:
    """The inverse of `decimal`."""
    return int(Decimal(text))


def brief(count: int) -> str:
    """A count for people: exact up to a trillion, then like 1.19e24."""
    return f"{count:,}" if count < 10**12 else f"{Decimal(count):.2e}".replace("+", "")


def printable(stats: dict[str, Any]) -> dict[str, Any]:
    """A DAG's figures for JSON, where `histories` is a decimal string."""
    return stats | {"histories": decimal(stats["histories"])}
