"""Additive digests: two lanes of 61 bits, each summed modulo 2**61.

Stored DAGs depend on every constant here, so none may change without a new format version.
The lane functions take Python integers or numpy arrays of uint64 alike.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Any, TypeVar

Digest = tuple[int, int]
Lane = TypeVar("Lane", bound=Any)

MASK = 2**61 - 1
ZERO: Digest = (0, 0)

_WORD = 2**64 - 1


def _mix(x: Any) -> Any:
    """The SplitMix64 finaliser."""
    x = ((x ^ (x >> 30)) * 0xBF58476D1CE4E5B9) & _WORD
    x = ((x ^ (x >> 27)) * 0x94D049BB133111EB) & _WORD
    return x ^ (x >> 31)


def _of_pair(a: Any, b: Any, seeds: tuple[int, int]) -> tuple[Any, Any]:
    return _mix(_mix(a ^ seeds[0]) ^ b) & MASK, _mix(_mix(b ^ seeds[1]) ^ a) & MASK


def _of_text(text: str, domain: bytes) -> Digest:
    raw = hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16, person=domain).digest()
    return int.from_bytes(raw[:8], "big") & MASK, int.from_bytes(raw[8:], "big") & MASK


def of_name(name: str) -> Digest:
    """The clade of a leaf that goes by name. The leaf's label is this plus its state's digest."""
    return _of_text(name, b"name")


def of_trait(value: str) -> Digest:
    """The digest of a trait's value."""
    return _of_text(value, b"trait")


def of_site(position: Lane, code: Lane) -> tuple[Lane, Lane]:
    """One site's part of a sequence's digest; `code` is the code point of its letter."""
    return _of_pair(position, code, (0x243F6A8885A308D3, 0x13198A2E03707344))


def of_leaf(a: Lane, b: Lane) -> tuple[Lane, Lane]:
    """The clade of a leaf that goes by sequence, from the two lanes of its label."""
    return _of_pair(a, b, (0xA4093822299F31D0, 0x082EFA98EC4E6C89))


def share(a: Lane, b: Lane) -> tuple[Lane, Lane]:
    """What a clade, given by its two lanes, adds to a subpartition that holds it."""
    return _of_pair(a, b, (0x452821E638D01377, 0xBE5466CF34E90C6C))


def of_sequence(sequence: str) -> Digest:
    """The sum of all the sites of a sequence."""
    import numpy as np

    codes = np.frombuffer(sequence.encode("utf-32-le"), dtype="<u4").astype(np.uint64)
    a, b = of_site(np.arange(1, len(codes) + 1, dtype=np.uint64), codes)
    return int(a.sum()) & MASK, int(b.sum()) & MASK


def total(digests: Iterable[Digest]) -> Digest:
    """The sum of digests."""
    a = b = 0
    for x, y in digests:
        a += x
        b += y
    return a & MASK, b & MASK


def to_hex(digest: Digest) -> str:
    """The stored form of a label or a clade: 32 hexadecimal digits."""
    return f"{digest[0]:016x}{digest[1]:016x}"


def from_hex(text: str) -> Digest:
    """The inverse of `to_hex`."""
    return int(text[:16], 16), int(text[16:], 16)
