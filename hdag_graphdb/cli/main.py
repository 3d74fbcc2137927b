"""The `hdag` command: finds the subcommand, and prints a user's error as one line."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from hdag_graphdb.errors import HdagError, HdagWarning

# Section, then command: its module and summary. Only the module of the command that runs is imported.
COMMANDS = {
    "Build": {
        "analyze": ("core", "The main job: merge, complete, trim and collapse trees"),
        "load": ("core", "Merge files into a DAG, new or existing"),
        "search": ("growth", "Grow a DAG with new histories, as good or better"),
        "relabel": ("growth", "Add histories with optimal ancestral sequences"),
        "place": ("growth", "Add samples at all their best places"),
    },
    "Reshape": {
        "complete": ("reshape", "Add every edge that fits"),
        "trim": ("reshape", "Keep the best histories"),
        "collapse": ("reshape", "Join inner nodes of equal label"),
        "unlabel": ("reshape", "Drop the labels, leaving topologies"),
        "keep": ("reshape", "Keep the histories that have, or lack, a clade"),
        "merge": ("reshape", "The union of two DAGs"),
        "intersect": ("reshape", "The histories that two DAGs share"),
    },
    "Ask": {
        "stats": ("core", "Size, number of histories and range of parsimony"),
        "histogram": ("answers", "How many histories have each weight"),
        "support": ("answers", "The share of histories with each clade"),
        "placements": ("answers", "Where a sample attaches"),
        "unstable": ("answers", "The samples whose place is least certain"),
        "distance": ("answers", "Robinson-Foulds distances"),
        "topologies": ("answers", "The number of distinct topologies"),
        "query": ("views", "Run a library query, or Cypher"),
    },
    "Get trees and pictures": {
        "sample": ("answers", "Draw histories at random"),
        "consensus": ("answers", "The consensus tree"),
        "best": ("answers", "The best supported history"),
        "cover": ("answers", "A few histories that hold every edge"),
        "export": ("exports", "Write the DAG, or its histories, to a file"),
        "report": ("views", "Write one HTML page to send to a colleague"),
        "browse": ("views", "Open Neo4j Browser at a DAG"),
    },
    "Keep house": {
        "list": ("core", "The stored DAGs"),
        "copy": ("core", "Copy a DAG"),
        "drop": ("core", "Delete DAGs"),
        "check": ("core", "Test a DAG's validity"),
        "server": ("server", "Start, stop or inspect the local Neo4j"),
    },
}
_MODULES = {name: module for section in COMMANDS.values() for name, (module, _) in section.items()}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        defined = vars(import_module(f"hdag_graphdb.cli.{_MODULES[cmd_name]}")).values()
        return next((c for c in defined if isinstance(c, click.Command) and c.name == cmd_name), None)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(10), summary) for name, (_, summary) in section.items()])


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="hdag-graphdb")
def hdag() -> None:
    """Keep an ensemble of phylogenetic trees as one graph in Neo4j, and find more and better trees in it.

    Start with: hdag analyze FILE...
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", HdagWarning)
        warnings.showwarning = _show_warning
        try:
            return int(hdag.main(arguments, prog_name="hdag", standalone_mode=False) or 0)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
            return 0
        except click.UsageError as error:
            return _fail(
                f"{error.format_message()} See `{error.ctx.command_path if error.ctx else 'hdag'} -h`."
            )
        except click.ClickException as error:
            return _fail(error.format_message())
        except HdagError as error:
            return _fail(str(error))
        except click.Abort:
            click.echo("Stopped. What was not finished was not saved.", err=True)
            return 130


def main() -> None:
    """The entry point."""
    # No command does linear algebra, and starting a thread for each core of a large machine takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.exit(run())


def _fail(message: str) -> int:
    click.echo(f"Error: {' '.join(message.splitlines())}", err=True)
    return 2


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {message}", err=True)
