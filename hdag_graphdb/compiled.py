"""The decorator for hot loops."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile with numba on first use, cache the result on disk, and run without the interpreter lock."""
    return cast(F, numba.njit(cache=True, nogil=True)(function))
