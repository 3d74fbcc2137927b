"""What we tell the user on standard error while working: notices, warnings and progress."""

from __future__ import annotations

import logging
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hdag_graphdb.errors import HdagWarning

LOGGER = logging.getLogger("hdag_graphdb")

_display = threading.Lock()


def notice(message: str) -> None:
    """Say one line about a choice made for the user. It shows unless the logger is silenced."""
    LOGGER.warning("%s", message)


def warn(message: str) -> None:
    """Warn of something doubtful in the input or the result."""
    warnings.warn(message, HdagWarning, stacklevel=2)


@contextmanager
def progress(description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Show a bar, or a spinner with no total, at a terminal. Yields the function that advances it.

    Only the outermost of nested bars shows.
    """
    if not sys.stderr.isatty() or not _display.acquire(blocking=False):
        yield lambda amount: None
        return
    try:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        label = TextColumn("{task.description}", markup=False)
        columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(description, total=total)
            yield lambda amount: bar.advance(task, amount)
    finally:
        _display.release()
