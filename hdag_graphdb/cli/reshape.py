"""The commands that turn one DAG into another."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from typing import Any

import click

from hdag_graphdb.cli.common import (
    database,
    into_option,
    json_option,
    limit_option,
    show_stats,
    unequal_leaves_option,
)
from hdag_graphdb.cli.weights import samples_in, tolerance_option, weight_of, weight_option

_CLADE = "A,B,C or @FILE or a digest. May be repeated."


def _number(text: str) -> float:
    """An integer stays one, however large."""
    try:
        return int(Decimal(text)) if text.isdigit() else float(text)
    except (ValueError, InvalidOperation):
        raise ValueError(f"{text!r} is not a number.") from None


@click.command()
@click.argument("name")
@into_option
@limit_option
@json_option
def complete(name: str, as_json: bool, **options: Any) -> None:
    """Add every edge whose child's clade is in the parent's subpartition."""
    with database() as db:
        show_stats(db[name].complete(**options), as_json)


@click.command()
@click.argument("name")
@weight_option
@click.option("--maximize", is_flag=True, help="Keep the greatest weight, not the least.")
@click.option(
    "--within",
    type=_number,
    default="0",
    metavar="K",
    help="Keep the edges of every history within K of the best. They can form worse ones too.",
)
@tolerance_option
@unequal_leaves_option
@into_option
@json_option
def trim(name: str, weight: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Keep exactly the histories of best parsimony, or of any weight."""
    with database() as db:
        show_stats(db[name].trim(weight_of(weight), **options), as_json)


@click.command()
@click.argument("name")
@click.option("--where", metavar="TEST", help="Another test: Cypher over parent, edge and child.")
@into_option
@limit_option
@json_option
def collapse(name: str, as_json: bool, **options: Any) -> None:
    """In every history, join inner nodes of equal label."""
    with database() as db:
        show_stats(db[name].collapse(**options), as_json)


@click.command()
@click.argument("name")
@into_option
@json_option
def unlabel(name: str, into: str | None, as_json: bool) -> None:
    """Drop the labels, leaving topologies. Nodes join, so new topologies can arise."""
    with database() as db:
        show_stats(db[name].unlabel(into=into), as_json)


@click.command()
@click.argument("name")
@click.option("--having", multiple=True, metavar="CLADE", help=f"A clade that they must have: {_CLADE}")
@click.option("--lacking", multiple=True, metavar="CLADE", help=f"A clade that they must lack: {_CLADE}")
@into_option
@json_option
def keep(
    name: str, having: tuple[str, ...], lacking: tuple[str, ...], into: str | None, as_json: bool
) -> None:
    """Keep exactly the histories that have, or lack, a clade."""
    wanted, unwanted = ([samples_in(text) for text in given] for given in (having, lacking))
    with database() as db:
        show_stats(db[name].keep(having=wanted, lacking=unwanted, into=into), as_json)


@click.command()
@click.argument("name")
@click.argument("other")
@into_option
@json_option
def merge(name: str, other: str, into: str | None, as_json: bool) -> None:
    """Add the nodes, edges and input trees of the DAG OTHER to NAME."""
    with database() as db:
        show_stats(db[name].merge(db[other], into=into), as_json)


@click.command()
@click.argument("name")
@click.argument("other")
@into_option
@json_option
def intersect(name: str, other: str, into: str | None, as_json: bool) -> None:
    """Keep exactly the histories of NAME that the DAG OTHER has too."""
    with database() as db:
        show_stats(db[name].intersect(db[other], into=into), as_json)
