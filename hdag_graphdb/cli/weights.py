"""The options that name a weight or a clade."""

from __future__ import annotations

import click

from hdag_graphdb.analysis.costs import TOLERANCE

weight_option = click.option(
    "--weight",
    multiple=True,
    metavar="WEIGHT",
    help="parsimony (the default), nodes, log_support, log_input_support, costs:FILE, rf:DAG, rf:FILE or "
    "cypher:EXPRESSION. A leading - negates it. Repeat the option to break ties.",
)
tolerance_option = click.option(
    "--tolerance",
    type=click.FloatRange(min=0),
    default=TOLERANCE,
    show_default=True,
    help="Float weights this close are equal.",
)


def weight_of(given: tuple[str, ...]) -> str | tuple[str, ...]:
    """The weight that the repeated option stands for."""
    return given if len(given) > 1 else given[0] if given else "parsimony"


def samples_in(text: str) -> list[str]:
    """The samples of `A,B,C`, or of `@FILE` with one on each line."""
    if text.startswith("@"):
        from hdag_graphdb.formats.files import open_input

        with open_input(text[1:]) as file:
            return [line.strip() for line in file.lines() if line.strip()]
    return [name.strip() for name in text.split(",") if name.strip()]
