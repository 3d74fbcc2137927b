"""The trees to skip at the start of each file."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from hdag_graphdb.errors import HdagError


class Burnin(NamedTuple):
    """A number of trees, or a share of them. At most one of the two is above zero."""

    trees: int = 0
    share: Fraction = Fraction(0)

    @classmethod
    def parse(cls, value: str | int | None) -> Burnin:
        """From `100`, `"100"` or `"10%"`."""
        text = "0" if value is None else str(value).strip()
        if re.fullmatch(r"[0-9]{1,18}", text):
            return cls(trees=int(text))
        if percent := re.fullmatch(r"([0-9]{1,2}(\.[0-9]{0,18})?) *%", text):
            return cls(share=Fraction(percent[1]) / 100)
        raise HdagError(
            f"--burnin is {text!r}. Give a number of trees (100) or a percentage below 100 (10%)."
        )
