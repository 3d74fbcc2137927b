"""Names for leaves that go by sequence."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from hdag_graphdb.model import mutation

_MUTATION = r".(?:\d+|\(\d+\))."
PLACEHOLDER = re.compile(rf"seq-(?:reference|{_MUTATION}(?:\.{_MUTATION})*(?:\+\d+)?)")
"""What we call a leaf that has no sample's name of its own."""


def own_samples(samples: Sequence[Sequence[str]]) -> list[list[str]]:
    """Of each leaf's samples, those that no other leaf has."""
    claims = Counter(name for names in samples for name in names)
    return [[name for name in names if claims[name] == 1] for names in samples]


def leaf_names(samples: Sequence[Sequence[str]], states: Sequence[str]) -> list[str]:
    """A name for each of some distinct sequences: a sample's where one is its alone, or else a placeholder.

    That has the leaf's rarest mutations, as few as tell it from the others, and the number of the rest.
    """
    own = [[name for name in names if not PLACEHOLDER.fullmatch(name)] for names in own_samples(samples)]
    if all(own):
        return list(map(min, own))
    lists = list(map(mutation.split, states))
    carriers = Counter(text for texts in lists for text in texts)
    for texts in lists:
        texts.sort(key=carriers.__getitem__)
    shown = [1] * len(lists)
    for a, b in pairwise(sorted(range(len(lists)), key=lambda leaf: (len(lists[leaf]), lists[leaf]))):
        if len(lists[a]) == len(lists[b]):
            pairs = enumerate(zip(lists[a], lists[b], strict=True), 1)
            needed = next((count for count, (x, y) in pairs if x != y), 1)
            shown[a], shown[b] = max(shown[a], needed), needed
    return [
        min(names) if names else _placeholder(texts, count)
        for names, texts, count in zip(own, lists, shown, strict=True)
    ]


def _placeholder(mutations: list[str], shown: int) -> str:
    rest = f"+{len(mutations) - shown}" if len(mutations) > shown else ""
    return f"seq-{'.'.join(mutations[:shown]) or 'reference'}{rest}"
