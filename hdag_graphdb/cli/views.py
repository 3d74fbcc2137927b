"""The commands that show a DAG: queries, Neo4j Browser and the report."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hdag_graphdb.cli.common import database, emit_json, json_option, print_table
from hdag_graphdb.cli.trees import overwrite_option
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.views.library import find, is_name, library

if TYPE_CHECKING:
    from hdag_graphdb.api.database import Database
    from hdag_graphdb.views.asking import Answer


@click.command()
@click.argument("words", nargs=-1, metavar="[[DAG] QUERY]")
@click.option(
    "--param", "-p", "pairs", multiple=True, metavar="KEY=VALUE", help="A parameter. A list is A,B,C."
)
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV instead of a table.")
@json_option
@click.option("--cypher", is_flag=True, help="Print a library query with its values, to paste into Browser.")
@click.option("--write", is_flag=True, help="Let Cypher text change the database.")
def query(
    words: tuple[str, ...], pairs: tuple[str, ...], as_csv: bool, as_json: bool, cypher: bool, write: bool
) -> None:
    """Ask a DAG a question. With no arguments, list the library's questions.

    QUERY is a name from that list, Cypher text, a .cypher file, or - for standard input. In Cypher, $dag
    is the DAG's name. DAG may be left out if only one is stored, or if the Cypher does not use it.

    \b
      hdag query flu disagreements
      hdag query flu placements --param sample=A/Perth/16/2009 --csv
      hdag query flu 'MATCH (n:Leaf {dag: $dag}) RETURN n.name'
    """
    if len(words) > 2:
        raise click.UsageError("Put quotes around the Cypher.", click.get_current_context())
    if as_csv + as_json + cypher > 1:
        raise click.UsageError("Choose one of --csv, --json and --cypher.", click.get_current_context())
    if not words:
        _list_library(as_csv, as_json)
        return
    from_library = is_name(text := _text(words[-1]))
    if cypher and not from_library:
        raise HdagError("--cypher prints a library query. Give its name.")
    parameters = dict(_pair(pair, typed=not from_library) for pair in pairs)
    with database() as db:
        from hdag_graphdb.views.asking import ask, ready

        if len(words) == 2:
            if words[0] in library() and words[1] not in library() and words[1] in db:
                raise HdagError(f"The DAG comes first: hdag query DAG {words[0]}")
            parameters["dag"] = words[0]
        elif from_library and text not in library() and text in db:
            raise HdagError(f"{text!r} is a DAG. Add a query's name or Cypher: `hdag query` lists the names.")
        elif "dag" not in parameters and (name := _only_dag(db)) is not None:
            parameters["dag"] = name
        if from_library:
            named = find(text)
            if "dag" not in parameters:
                raise HdagError(f"Name the DAG: hdag query DAG {text}. `hdag list` shows the stored ones.")
            parameters = named.values(parameters)
            if cypher:
                click.echo(named.filled(db._store.transact(lambda t: ready(t, named, parameters))), nl=False)
                return
        answer = ask(db._store, text, parameters, write)
    _show(answer, as_csv, as_json)
    if from_library and not text.startswith("show-") and len(answer.rows) == parameters.get("limit"):
        notice(f"Stopped at {len(answer.rows)} rows. To ask for more, add --param limit=N.")


@click.command()
@click.argument("name", required=False)
@click.option("--open/--no-open", "open_", default=True, help="Open the page, or only print its address.")
def browse(name: str | None, open_: bool) -> None:
    """Open Neo4j Browser at the DAG called NAME, with a first query ready, and say how to log in."""
    with database() as db:
        from hdag_graphdb.views.browser import prepare

        visit = prepare(db._store, _only_dag(db) if name is None else name)
    click.echo(visit.url)
    click.echo(f"\n{visit.directions()}", err=True)
    if open_:
        visit.open()


@click.command()
@click.argument("name")
@click.option("-o", "--output", metavar="FILE", default="report.html", show_default=True, help="The page.")
@click.option("--plots", metavar="FOLDER", help="Also write each plot here, as SVG, PNG and PDF.")
@overwrite_option
def report(name: str, output: str, plots: str | None, overwrite: bool) -> None:
    """Write one HTML page about the DAG called NAME. It needs no network and no database."""
    with database() as db:
        db[name].report(output, plots, overwrite)
    if output != "-":
        click.echo(f"Wrote {output}{f', and the plots in {plots}' if plots else ''}.", err=True)


def _only_dag(db: Database) -> str | None:
    names = list(db)
    return names[0] if len(names) == 1 else None


def _text(word: str) -> str:
    if word == "-":
        return sys.stdin.read()
    if not word.endswith(".cypher"):
        return word
    try:
        return Path(word).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise HdagError(f"{word} cannot be read: {getattr(error, 'strerror', 'it is not UTF-8')}.") from None


def _pair(pair: str, typed: bool) -> tuple[str, Any]:
    """A key and its value. The library knows its types; for Cypher text, what reads as JSON is taken so."""
    key, equals, text = pair.partition("=")
    if not (key and equals):
        raise HdagError(f"--param takes KEY=VALUE, not {pair!r}.")
    try:
        value = json.loads(text)
    except ValueError:
        return key, text
    is_list = isinstance(value, list) and key in ("clade", "samples")
    return key, value if is_list or (typed and key != "dag") else text


def _list_library(as_csv: bool, as_json: bool) -> None:
    from hdag_graphdb.formats.table import table_lines

    columns = ("query", "parameters", "question")
    rows = [(q.name, [key for key in q.examples if key != "dag"], q.question) for q in library().values()]
    if as_json:
        emit_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        click.echo("".join(table_lines(columns, rows)), nl=False)
    else:
        print_table(columns, [list(map(_joined, row)) for row in rows])
        click.echo("\nRun one with: hdag query DAG QUERY --param KEY=VALUE", err=True)


def _show(answer: Answer, as_csv: bool, as_json: bool) -> None:
    from hdag_graphdb.formats.output import STDOUT, write_file
    from hdag_graphdb.formats.table import table_lines

    if as_json:
        emit_json(answer.records())
    elif as_csv:
        write_file(STDOUT, table_lines(answer.columns, answer.cells()))
    elif answer.rows:
        print_table(answer.columns, [list(map(_joined, row)) for row in answer.cells()])
    else:
        click.echo("No rows." if answer.columns else "Done.", err=True)


def _joined(value: Any) -> Any:
    is_words = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return ", ".join(value) or None if is_words else value
