"""Options and output that commands share."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import click

from hdag_graphdb.model.bulk import without_collection
from hdag_graphdb.model.counts import brief, printable

if TYPE_CHECKING:
    from hdag_graphdb.api.dag import Dag
    from hdag_graphdb.api.database import Database

F = TypeVar("F", bound=Callable[..., Any])

STATS_COLUMNS = ("nodes", "edges", "leaves", "histories", "parsimony")

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
into_option = click.option("--into", metavar="NEW", help="Leave the DAG alone, and store the result as NEW.")
unequal_leaves_option = click.option(
    "--unequal-leaves", is_flag=True, help="Trim even if the histories have different leaves."
)

_READING = (
    click.option("--reference", metavar="FILE", help="The reference sequence: FASTA or bare text."),
    click.option(
        "--alignment", metavar="FILE", help="The samples' sequences: FASTA, PHYLIP, NEXUS, Clustal, VCF."
    ),
    click.option(
        "--label", metavar="ATTRIBUTE", help="The node attribute that is the label.  [default: sequence]"
    ),
    click.option(
        "--leaves", type=click.Choice(["name", "sequence"]), help="What identifies a leaf.  [default: name]"
    ),
    click.option(
        "--root-mutations", is_flag=True, default=None, help="Count mutations from reference to root."
    ),
    click.option("--outgroup", metavar="NAME", help="Hang this leaf from the root of every tree."),
    click.option("--burnin", metavar="N|N%", help="Skip the first trees of each file."),
    click.option(
        "--gaps", type=click.Choice(["missing", "state"]), help="What a gap is.  [default: missing]"
    ),
    click.option(
        "--resolve",
        type=click.Choice(["one", "all"]),
        help="How many optimal labellings to keep.  [default: one]",
    ),
    click.option("--costs", metavar="FILE", help="A cost matrix for inferring ancestral sequences."),
)


def reading_options(command: F) -> F:
    """Add the reading options, which arrive as the keyword arguments of `Database.load`."""
    for option in reversed(_READING):
        command = option(command)
    return command


def limit_option(command: F) -> F:
    """Add `--limit`, the bound on a DAG's growth."""
    from hdag_graphdb.operations.limits import EDGE_LIMIT

    option = click.option(
        "--limit",
        type=click.IntRange(0),
        default=EDGE_LIMIT,
        show_default=True,
        help="The most edges to add.",
    )
    return option(command)


def database(numpy: bool = True) -> Database:
    """The connection, for a `with` statement. A command that sends no numpy values starts sooner without."""
    # The driver imports these if they are installed, to accept their types. That would triple our start-up.
    unused = ("pandas", "pyarrow", "polars", *(() if numpy else ("numpy",)))
    hidden = [name for name in unused if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        with without_collection():
            import_module("neo4j")
    finally:
        for name in hidden:
            del sys.modules[name]
    from hdag_graphdb.api.database import connect

    return connect()


def emit_json(value: Any) -> None:
    """Print a result as JSON."""
    click.echo(json.dumps(value, indent=1))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a result as a table. Cells are text, never markup or terminal codes, and are never cut short."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, header_style="bold", pad_edge=False)
    cells = [[_cell(value) for value in row] for row in rows]
    for index, column in enumerate(columns):
        numeric = all(row[index][:1].isdigit() or row[index] == "-" for row in cells)
        table.add_column(Text(_cell(column)), justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 100_000).print(table)


def stats_cells(stats: Mapping[str, Any]) -> list[str]:
    """A DAG's figures under `STATS_COLUMNS`."""
    least, most = stats["parsimony_min"], stats["parsimony_max"]
    parsimony = "-" if least is None else str(least) if least == most else f"{least} to {most}"
    return [*(brief(stats[key]) for key in STATS_COLUMNS[:-1]), parsimony]


def show_stats(dag: Dag, as_json: bool) -> None:
    """Print a DAG's figures."""
    stats = dag.stats()
    if as_json:
        emit_json(printable(stats))
    else:
        print_table(("name", *STATS_COLUMNS), [[dag.name, *stats_cells(stats)]])


def _cell(value: Any) -> str:
    text = "-" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
