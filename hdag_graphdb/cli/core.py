"""The main job, loading and housekeeping."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path
from typing import Any

import click

from hdag_graphdb.cli.common import (
    STATS_COLUMNS,
    database,
    emit_json,
    json_option,
    limit_option,
    print_table,
    reading_options,
    show_stats,
    stats_cells,
    unequal_leaves_option,
)
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.counts import printable


@click.command()
@click.argument("files", nargs=-1)
@click.option("--name", help="Store the result under this name.  [default: a free one, from the files]")
@click.option("--replace", is_flag=True, help="Replace the DAG of that name.")
@click.option("--search", type=float, metavar="SECONDS", help="Then search for better histories.")
@click.option("--seed", type=int, help="The seed of that search.")
@reading_options
@unequal_leaves_option
@limit_option
@json_option
def analyze(files: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Merge the trees in FILES into one DAG, then complete, trim and collapse it.

    Completing finds more histories, trimming keeps those of best parsimony, and collapsing removes
    branches with no change. Files may be compressed, folders, or - for standard input.
    """
    with database() as db:
        stages = db.analyze(files, **options)
    name = stages.pop("name")
    if as_json:
        emit_json({"name": name} | {stage: printable(stats) for stage, stats in stages.items()})
        return
    print_table(("stage", *STATS_COLUMNS), [[stage, *stats_cells(stats)] for stage, stats in stages.items()])
    word = shlex.quote(name)
    click.echo(
        f"\nKept as {word}. Try next:\n"
        f"  hdag report {word} -o report.html\n"
        f"  hdag consensus {word}\n"
        f"  hdag browse {word}",
        err=True,
    )


@click.command()
@click.argument("name")
@click.argument("files", nargs=-1, required=True)
@reading_options
@json_option
def load(name: str, files: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Merge the trees in FILES into the DAG called NAME, new or existing."""
    if Path(name[:200]).suffix and Path(name[:200]).is_file():
        raise HdagError(f"{name!r} is a file, but the DAG's name comes first: hdag load NAME FILE...")
    with database() as db:
        show_stats(db.load(name, files, **options), as_json)


@click.command()
@click.argument("name")
@json_option
def stats(name: str, as_json: bool) -> None:
    """Show a DAG's size, its number of histories (exact with --json) and their range of parsimony."""
    with database(numpy=False) as db:
        show_stats(db[name], as_json)


@click.command("list")
@json_option
def list_(as_json: bool) -> None:
    """List the stored DAGs. Figures that nobody has asked for since the last change are left out."""
    with database(numpy=False) as db:
        rows = db.list()
    if as_json:
        emit_json([row | {"stats": row["stats"] and printable(row["stats"])} for row in rows])
    elif rows:
        print_table(
            ("name", "labels", "input trees", *STATS_COLUMNS, "steps"),
            [
                [
                    *(row["name"], row["kind"], row["input_trees"]),
                    *(stats_cells(row["stats"]) if row["stats"] else [None] * len(STATS_COLUMNS)),
                    ", ".join(row["steps"]),
                ]
                for row in rows
            ],
        )
    else:
        click.echo("No DAG is stored yet. Make one with: hdag analyze FILE...", err=True)


@click.command()
@click.argument("name")
@click.argument("new", required=False)
@click.option("--into", metavar="NEW", help="The same as NEW.")
@json_option
def copy(name: str, new: str | None, into: str | None, as_json: bool) -> None:
    """Copy the DAG called NAME to NEW."""
    if (new is None) == (into is None):
        raise click.UsageError("Give the copy one name.", click.get_current_context())
    with database() as db:
        show_stats(db[name].copy(new or into or ""), as_json)


@click.command()
@click.argument("names", nargs=-1, required=True)
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
def drop(names: tuple[str, ...], yes: bool) -> None:
    """Delete DAGs. At a terminal, this asks first."""
    with database() as db:
        for dag in [db[name] for name in dict.fromkeys(names)]:
            if yes or not sys.stdin.isatty() or click.confirm(f"Delete {dag.name!r} for good?", err=True):
                dag.drop()
                click.echo(f"Dropped {dag.name!r}.", err=True)


@click.command()
@click.argument("name")
@json_option
def check(name: str, as_json: bool) -> int:
    """Test a DAG against the validity rules, as after editing it by hand. Exits 1 if it breaks any."""
    with database() as db:
        problems = db[name].check()
    if as_json:
        emit_json({"valid": not problems, "problems": problems})
    else:
        click.echo("\n".join(problems) or f"{name!r} is valid.")
    return 1 if problems else 0
