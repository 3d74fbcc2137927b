"""Putting a graph into a stored DAG."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from typing import Any

from hdag_graphdb.feedback import progress
from hdag_graphdb.model import digest
from hdag_graphdb.model.bulk import without_collection
from hdag_graphdb.model.graph import UA, Graph, Node, Tally
from hdag_graphdb.model.restate import rebase
from hdag_graphdb.model.union import Union
from hdag_graphdb.store import pieces
from hdag_graphdb.store.work import BATCH, Rows, Work

Advance = Callable[[float], None]
Writer = Work | pieces.Pieces

_NO_INPUTS = Tally()


def overwrite(work: Work, graph: Graph) -> None:
    """Make the DAG hold this graph alone. The graph is taken over: it gets the stored ids."""
    if not work.is_new:
        work.run("store/clear")
    work.head.derived = False
    work.head.steps = list(graph.steps)
    _write(work, Graph(graph.labelling, [], []), graph)


def merge(work: Work, graph: Graph) -> None:
    """Add a graph's nodes, edges and input counts to the DAG, writing only what differs."""
    if work.is_new:
        overwrite(work, graph)
        return
    stored = work.graph()
    with without_collection():
        graph = rebase(graph, stored.labelling)
        union = Union(graph.labelling)
        union.add(stored)
        union.add(graph)
        _write(work, stored, union.graph(options=stored.options | graph.options))


def copy_from(work: Work, source: Work) -> None:
    """Fill a new DAG with another's content, on the server."""
    source.verify()
    work.run("store/copy_nodes", source=source.name)
    work.run("store/copy_edges", source=source.name)
    work.changed()
    revision = work.head.revision
    work.head = copy.deepcopy(source.head)
    work.head.revision = revision
    work.save_head()


def _write(work: Work, old: Graph, new: Graph) -> None:
    """Store `new`, given that the DAG holds `old`, which is a part of it."""
    with progress("Storing", len(new.nodes) + len(new.edges)) as advance, without_collection():
        writer: Writer = work
        if work.is_new and len(new.nodes) + len(new.edges) > pieces.LARGE:
            writer = work.pieces
            work.pieces.begin()
        _write_nodes(work, writer, old, new, advance)
        _write_edges(work, writer, old, new, advance)
        if writer is not work:
            work.pieces.end()
    if len(new.leaves) != len(old.leaves):
        work.head.rounds = []  # Their scores are of other samples.
    work.head.labelling, work.head.options, work.head.inputs = new.labelling, new.options, new.inputs
    work.changed(new)
    work.save_head()


def _write_nodes(work: Work, writer: Writer, old: Graph, new: Graph, advance: Advance) -> None:
    known = {node.key: node for node in old.nodes}
    leaves: list[int] = []
    inner: list[int] = []
    updates = []
    for index, node in enumerate(new.nodes):
        before = known.get(node.key) if known else None
        if before is None:
            (leaves if node.size == 1 else inner).append(index)
            continue
        node.id = before.id
        if (counts := _counts(new, node)) != _counts(old, before):
            updates.append([node.id, counts])
    work.run_batched("store/update_nodes", updates)
    advance(len(old.nodes))
    for name, indices in (("store/create_leaves", leaves), ("store/create_inner", inner)):
        indices.sort(key=lambda index: new.nodes[index].label)  # The index then grows at one place.
        _create(writer, name, indices, lambda index: _node_row(new, index), new.nodes, advance)


def _write_edges(work: Work, writer: Writer, old: Graph, new: Graph, advance: Advance) -> None:
    old_ids, ids = ([*(node.id for node in graph.nodes), work.id] for graph in (old, new))
    known = {(old_ids[edge.parent], old_ids[edge.child]): edge for edge in old.edges}
    roots: list[int] = []
    fresh: list[int] = []
    updates = []
    for index, edge in enumerate(new.edges):
        before = known.get((ids[edge.parent], ids[edge.child]))
        if before is None:
            (roots if edge.parent == UA else fresh).append(index)
            continue
        edge.id = before.id
        if edge.inputs != before.inputs:
            updates.append([edge.id, {"inputs": edge.inputs}])
    work.run_batched("store/update_edges", updates)
    advance(len(old.edges))

    def row(index: int) -> list[Any]:
        edge = new.edges[index]
        return [ids[edge.parent], ids[edge.child], edge.mutations, edge.weight, edge.inputs]

    _create(writer, "store/create_edges", fresh, row, new.edges, advance)
    _create(work, "store/create_edges", roots, row, new.edges, advance)  # Only it sees a new DAG's own node.


def _create(
    writer: Writer,
    name: str,
    indices: list[int],
    row: Callable[[int], Any],
    items: Sequence[Any],
    advance: Advance,
) -> None:
    """Create the items at these indices, and give each its id."""
    size = BATCH if isinstance(writer, Work) else pieces.PIECE

    def create(start: int) -> None:
        batch = indices[start : start + size]
        created = writer.run(name, rows=Rows(map(row, batch)))[0]["ids"]
        for index, id in zip(batch, created, strict=True):
            items[index].id = id
        advance(len(batch))

    starts = range(0, len(indices), size)
    if isinstance(writer, Work):
        for start in starts:
            create(start)
    else:
        pieces.side_by_side(create, starts)


def _counts(graph: Graph, node: Node) -> dict[str, Any]:
    """The properties that a later load can alter."""
    tally = graph.tallies.get(node.clade, _NO_INPUTS)
    row: dict[str, Any] = {"name": node.name, "inputs": node.inputs, "clade_inputs": tally.inputs}
    if tally.length_inputs:
        row["length_sum"], row["length_inputs"] = tally.length_sum, tally.length_inputs
    if node.size == 1:
        row["samples"] = node.samples
    return row


def _node_row(graph: Graph, index: int) -> list[Any]:
    """A node's values, as a list since that is quicker to send than a map."""
    node, kind = graph.nodes[index], graph.labelling.kind
    tally = graph.tallies.get(node.clade, _NO_INPUTS)
    states = (node.state if kind == "sequence" else None, node.state if kind == "trait" else None)
    lengths = tally[1:] if tally.length_inputs else (None, None)
    row = [node.label, node.clade, node.name, *states, node.inputs, tally.inputs, *lengths]
    if node.size == 1:
        return [*row, node.samples]
    clades = [graph.nodes[graph.edges[edges[0]].child].clade for edges in graph.choices[index]]
    return [*row, node.size, node.subpartition, clades, digest.share(*digest.from_hex(node.clade))]
