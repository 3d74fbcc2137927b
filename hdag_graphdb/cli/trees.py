"""The options and the output of the commands that print trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from hdag_graphdb.formats.output import STDOUT
from hdag_graphdb.formats.writers import TREE_FORMATS

if TYPE_CHECKING:
    from hdag_graphdb.api.history import History

Command = TypeVar("Command", bound=Callable[..., Any])

overwrite_option = click.option("--overwrite", is_flag=True, help="Replace the file if it exists.")


def tree_options(command: Command) -> Command:
    """Give a command the parameters `format`, `output` and `overwrite`."""
    format_option = click.option(
        "--format",
        type=click.Choice(list(TREE_FORMATS), case_sensitive=False),
        help="By default the output's extension decides, or else newick. plain is Newick with no comments.",
    )
    output_option = click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
    return format_option(output_option(overwrite_option(command)))


def emit_trees(histories: Iterable[History], format: str | None, output: str | None, overwrite: bool) -> None:
    """Write histories as the options of `tree_options` ask. They may come lazily."""
    from hdag_graphdb.api.history import write_histories

    write_histories(histories, output or STDOUT, format, overwrite)
