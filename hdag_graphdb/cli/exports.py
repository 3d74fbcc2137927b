"""`hdag export`."""

from __future__ import annotations

import click

from hdag_graphdb.cli.common import database
from hdag_graphdb.cli.trees import overwrite_option
from hdag_graphdb.formats.output import check_free
from hdag_graphdb.formats.writers import DAG_FORMATS, LIMIT, TREE_FORMATS, export_format


@click.command()
@click.argument("name")
@click.argument("out")
@click.option(
    "--format",
    type=click.Choice([*DAG_FORMATS, *TREE_FORMATS], case_sensitive=False),
    metavar="FORMAT",
    help="One of those above. By default the extension decides.",
)
@overwrite_option
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    default=LIMIT,
    show_default=True,
    help="The most histories to list.",
)
def export(name: str, out: str, format: str | None, overwrite: bool, limit: int) -> None:
    """Write a DAG, or all its histories, to a file.

    OUT is compressed if it ends in .gz, .xz, .bz2 or .zst. Use - for standard output.

    \b
    The whole DAG:
      backup      .hdag     loses nothing; `hdag load` restores it
      larch       .pb       for larch and historydag
      historydag  .json     for historydag; has no names
      graphml     .graphml  for Cytoscape, Gephi and networkx
      dot         .dot      for Graphviz

    \b
    Its histories:
      newick      .nwk      with mutations or traits, and support
      plain                 Newick with no comments
      nhx         .nhx      as newick, in NHX comments
      nexus       .nex      as newick, with the reference
      mat         .pb       for UShER; a file for each history
      auspice     .json     for Nextstrain; a file for each history
      fasta       .fasta    every node's sequence; a file for each history
      tsv, csv    .tsv .csv each branch's mutations
    """
    format = export_format(out, format)
    check_free(out, overwrite)
    with database() as db:
        db[name].export(out, format, overwrite, limit)
