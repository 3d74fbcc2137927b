"""The commands that ask a DAG a question."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from hdag_graphdb.cli.common import database, emit_json, json_option, print_table
from hdag_graphdb.cli.trees import emit_trees, tree_options
from hdag_graphdb.cli.weights import samples_in, tolerance_option, weight_of, weight_option
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.model.counts import decimal

if TYPE_CHECKING:
    from hdag_graphdb.api.answers import Answers

Row = dict[str, Any]

_LONG = ("histories", "clade", "node", "parent", "child", "mutations", "sample", "name", "beside", "samples")

name_argument = click.argument("name")
inputs_option = click.option(
    "--inputs", is_flag=True, help="Go by the share of the input trees, not of the DAG's histories."
)
by_option = click.option(
    "--by",
    type=click.Choice(["label", "clade"]),
    help="Tell places apart by the parent's label (the default for sequences) or by its clade.",
)


@click.command()
@name_argument
@click.option("-n", type=click.IntRange(min=1), default=1, show_default=True, help="How many to draw.")
@click.option("--seed", type=int, help="Repeat the same draws.")
@click.option("--inputs", is_flag=True, help="Take each edge as often as the input trees did.")
@click.option("--temperature", type=float, help="Give each history the odds exp(-weight / temperature).")
@weight_option
@click.option(
    "--through",
    metavar="CLADE|NODE",
    help="Only histories with this clade (A,B,C or @FILE or its digest) or this node (its id).",
)
@tree_options
def sample(
    name: str,
    n: int,
    seed: int | None,
    inputs: bool,
    temperature: float | None,
    weight: tuple[str, ...],
    through: str | None,
    **output: Any,
) -> None:
    """Draw histories at random, each as likely as any other."""
    with database() as db:
        target = None if through is None else samples_in(through)
        emit_trees(db[name]._draw(n, seed, inputs, temperature, weight or None, target), **output)


@click.command()
@name_argument
@tree_options
def cover(name: str, **output: Any) -> None:
    """Print a few histories that together have every edge."""
    with database() as db:
        emit_trees(db[name].cover(), **output)


@click.command()
@name_argument
@click.option(
    "--threshold",
    type=float,
    default=0.5,
    show_default=True,
    help="Keep clades with at least this support, and over one half. 1 is the strict consensus.",
)
@inputs_option
@tree_options
def consensus(name: str, threshold: float, inputs: bool, **output: Any) -> None:
    """Print the tree of the clades that most histories have."""
    with database() as db:
        dag = db[name]
        emit_trees([dag.consensus(threshold, inputs=inputs)], **output)
        _say_which_share(dag, inputs)


@click.command()
@name_argument
@click.option(
    "--method",
    type=click.Choice(["clades", "splits", "median"]),
    default="clades",
    show_default=True,
    help="Greatest product of clade supports (HIPSTR, CCD0) or of split frequencies (CCD1); least mean RF.",
)
@inputs_option
@tree_options
def best(name: str, method: str, inputs: bool, **output: Any) -> None:
    """Print the best supported history."""
    with database() as db:
        dag = db[name]
        emit_trees([dag.best(method, inputs=inputs)], **output)
        _say_which_share(dag, inputs)


@click.command()
@name_argument
@weight_option
@click.option("--inputs", is_flag=True, help="Count the input trees by parsimony instead.")
@tolerance_option
@json_option
def histogram(name: str, weight: tuple[str, ...], inputs: bool, tolerance: float, as_json: bool) -> None:
    """Count the histories of each parsimony, or of any weight."""
    with database() as db:
        counts = db[name].histogram(weight_of(weight), inputs=inputs, tolerance=tolerance)
    texts = {_number(key): _number(count) for key, count in counts.items()}
    if as_json:
        emit_json(texts)
    else:
        heading = "parsimony" if weight_of(weight) == "parsimony" else "weight"
        print_table([heading, "input trees" if inputs else "histories"], list(texts.items()))


@click.command()
@name_argument
@click.option(
    "--of", type=click.Choice(["clades", "nodes", "edges", "mutations"]), default="clades", show_default=True
)
@click.option("--samples", is_flag=True, help="List all the samples of each clade.")
@click.option("--tree", metavar="FILE", help="Print this tree with the support of its clades.")
@click.option("--inputs", is_flag=True, help="With --tree: the share of the input trees.")
@tree_options
@json_option
def support(
    name: str, of: str, samples: bool, tree: str | None, inputs: bool, as_json: bool, **output: Any
) -> None:
    """Show how many histories, and how many input trees, have each clade.

    A share of the DAG's histories is not a posterior probability.
    """
    if tree is None and any(output.values()):
        raise HdagError("--format and --output go with --tree. To keep the table, redirect it or use --json.")
    if tree is not None and as_json:
        raise HdagError("With --tree the result is a tree, not JSON. Choose its --format.")
    with database() as db:
        dag = db[name]
        result = dag.support(of, samples=samples, tree=tree, inputs=inputs)  # type: ignore[call-overload]
        if tree is None:
            _show_rows(result, as_json, "There are none.")
        else:
            emit_trees([result], **output)
            _say_which_share(dag, inputs)


@click.command()
@name_argument
@click.argument("sample")
@by_option
@json_option
def placements(name: str, sample: str, by: str | None, as_json: bool) -> None:
    """Show where a sample attaches, with the support of each place."""
    with database() as db:
        _show_rows(db[name].placements(sample, by=by), as_json, "It has no placement.")


@click.command()
@name_argument
@by_option
@json_option
def unstable(name: str, by: str | None, as_json: bool) -> None:
    """List the samples that have several placements, least stable first."""
    with database() as db:
        _show_rows(db[name].unstable(by=by), as_json, "Every sample has one placement.")


@click.command()
@name_argument
@click.argument("other", required=False)
@click.option("--tree", metavar="FILE", help="Measure from this tree.")
@json_option
def distance(name: str, other: str | None, tree: str | None, as_json: bool) -> None:
    """Mean rooted RF distance within a DAG, to the DAG OTHER, or to a tree."""
    if other is not None and tree is not None:
        raise HdagError("Give another DAG or --tree, not both.")
    with database() as db:
        result = db[name].distance(tree if other is None else db[other])
    if as_json:
        emit_json(result)
    else:
        print_table(list(result), [[_number(value) for value in result.values()]])


@click.command()
@name_argument
@click.option("--limit", type=click.IntRange(min=0), help="Settle for an upper bound after this many steps.")
@json_option
def topologies(name: str, limit: int | None, as_json: bool) -> None:
    """Count the histories that differ in more than their labels."""
    with database() as db:
        result = db[name].topologies() if limit is None else db[name].topologies(limit)
    number = decimal(result["topologies"])
    if as_json:
        emit_json(result | {"topologies": number})
    else:
        click.echo(number if result["exact"] else f"at most {number}")


def _say_which_share(dag: Answers, inputs: bool) -> None:
    if not inputs and dag._graph().inputs.trees > 1:
        notice("Support is the share of the DAG's histories. For the share of the input trees, add --inputs.")


def _number(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_number, value))
    return decimal(value) if isinstance(value, int) else f"{value:.15g}"


def _show_rows(rows: Sequence[Row], as_json: bool, if_empty: str) -> None:
    """Rows as JSON or a table. A table ends with the long columns, and at a terminal leaves two out."""
    texts = {count: decimal(count) for count in {row["histories"] for row in rows if "histories" in row}}
    rows = [row | {"histories": texts[row["histories"]]} for row in rows] if texts else rows
    if as_json:
        emit_json(rows)
    elif not rows:
        notice(if_empty)
    else:
        hidden = ("clade", "histories") if sys.stdout.isatty() else ()
        columns = [column for column in rows[0] if column not in (*_LONG, *hidden)]
        columns += [column for column in _LONG if column in rows[0] and column not in hidden]
        print_table(columns, [[_cell(row[column]) for column in columns] for row in rows])


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        text = f"{value:.6g}"
        return repr(value) if text == "1" and value != 1 else text
    return ",".join(value) if isinstance(value, list) else value
