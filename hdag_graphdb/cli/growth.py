"""`hdag search`, `relabel` and `place`."""

from __future__ import annotations

import click

from hdag_graphdb.api.growth import DRAWS, SECONDS
from hdag_graphdb.cli.common import database, emit_json, into_option, json_option, print_table, show_stats
from hdag_graphdb.model.counts import printable

_seed_option = click.option("--seed", type=int, help="Make the random choices repeatable.")


@click.command()
@click.argument("name")
@click.option("--seconds", type=float, help=f"Stop after this long.  [default: {SECONDS}, without --rounds]")
@click.option("--rounds", type=int, help="Stop after this many rounds. With --seed, it repeats exactly.")
@_seed_option
@into_option
@json_option
def search(
    name: str, seconds: float | None, rounds: int | None, seed: int | None, into: str | None, as_json: bool
) -> None:
    """Look for histories as good or better, and keep the best.

    Worse histories are dropped, so use --into to keep the source. Ctrl-C keeps every finished round, and a
    later search goes on from there.
    """
    with database() as db:
        dag = db[name].search(seconds, rounds, seed, into)
        if as_json:
            emit_json(printable(dag.stats()) | {"rounds": [printable(record) for record in dag.rounds()]})
        else:
            show_stats(dag, as_json)


@click.command()
@click.argument("name")
@click.option("-n", type=int, default=DRAWS, show_default=True, help="How many histories to relabel.")
@_seed_option
@into_option
@json_option
def relabel(name: str, n: int, seed: int | None, into: str | None, as_json: bool) -> None:
    """Add optimal ancestral labels for the DAG's topologies.

    The topology that scores best is always among them. No history is lost.
    """
    with database() as db:
        show_stats(db[name].relabel(n, seed, into), as_json)


@click.command()
@click.argument("name")
@click.option("--alignment", required=True, metavar="FILE", help="The new samples, aligned as the DAG's are.")
@into_option
@json_option
def place(name: str, alignment: str, into: str | None, as_json: bool) -> None:
    """Add new samples at all their equally best places.

    Only the best histories take them, and input counts are dropped, so use --into to keep the source.
    """
    with database() as db:
        _, rows = db[name].place(alignment, into)
    if as_json:
        emit_json(rows)
        return
    print_table(
        ["sample", "parsimony", "position", "node", "size", "mutations"],
        [
            [
                row["sample"],
                row["parsimony"],
                at["position"],
                at["node"],
                at["size"],
                " ".join(at["mutations"]),
            ]
            for row in rows
            for at in row["places"]
        ],
    )
