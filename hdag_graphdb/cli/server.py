"""The commands for the local Neo4j."""

from __future__ import annotations

import os
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from hdag_graphdb.cli.common import emit_json, json_option
from hdag_graphdb.feedback import notice

if TYPE_CHECKING:
    from hdag_graphdb.server.local import LocalServer, Status


@click.group()
def server() -> None:
    """Start, stop or look at the local Neo4j.

    Other commands start it when they need it. It keeps its DAGs in HDAG_HOME.
    """


@server.command()
@json_option
def start(as_json: bool) -> None:
    """Start the local Neo4j, unless it runs."""
    _show(_local().start(), as_json)


@server.command()
def stop() -> None:
    """Stop the local Neo4j. The DAGs stay."""
    click.echo("Stopped." if _local().stop() else "The server was not running.")


@server.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether the local Neo4j runs, and how to reach it."""
    _show(_local().status(), as_json)


def _local() -> LocalServer:
    from hdag_graphdb.server.local import LocalServer

    if os.environ.get("NEO4J_URI"):
        notice("This concerns the local server. Other commands use the one in NEO4J_URI.")
    return LocalServer()


def _show(status: Status, as_json: bool) -> None:
    if as_json:
        emit_json(asdict(status))
    elif status.running:
        click.echo(f"Running as process {status.pid}.")
        click.echo(f"  address   {status.uri}")
        click.echo(f"  Browser   {status.browser}")
        click.echo(f"  username  {status.username}")
        click.echo(f"  password  in {status.password_file}")
    else:
        click.echo("Not running. It starts when a command needs it, or with `hdag server start`.")
