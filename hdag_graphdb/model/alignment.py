"""Aligned sequences, held as their differences from one reference."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hdag_graphdb.model.alphabet import Alphabet


@dataclass
class Alignment:
    """Row `i` differs from `reference` at `positions[offsets[i]:offsets[i + 1]]`, ascending and from 1.

    `codes` holds the code points of its letters there, normalised by `alphabet`.
    """

    alphabet: Alphabet
    names: list[str]
    reference: str
    """Each column's commonest state; for a VCF its REF bases, with `labelling.UNKNOWN` between them."""
    whole_reference: bool
    offsets: NDArray[np.int64]
    positions: NDArray[np.int32]
    codes: NDArray[np.uint32]
    source: str = ""
    """The file's name, for messages."""
