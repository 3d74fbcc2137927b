"""From files and trees to one graph."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any

from hdag_graphdb.feedback import progress
from hdag_graphdb.formats.files import naming
from hdag_graphdb.ingest.names import warn_of_unequal_leaves
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.ingest.reading import Reading
from hdag_graphdb.ingest.sources import Ledger, batches, listed
from hdag_graphdb.model.bulk import without_collection
from hdag_graphdb.model.graph import Graph, Source


def read_graph(sources: Any, options: ReadOptions | None = None, existing: Existing | None = None) -> Graph:
    """The union of some inputs alone, with their counts, digested so that it can join the existing DAG.

    `sources` is one input or an iterable of them, which may be lazy: paths, trees (ours, Bio.Phylo's or
    DendroPy's), drafts, graphs, and histories as `(tree, labelling)` or `(tree, labelling, samples by node)`.
    """
    options = options or ReadOptions()
    reading = Reading(options, existing)
    ledger = Ledger(existing.sources if existing else [])
    loaded = []
    sources = listed(sources)
    total = len(sources) if isinstance(sources, Sized) and len(sources) > 1 else None
    with progress("Reading trees", total) as advance:
        for batch in batches(sources, options.burnin):
            counted, before = ledger.is_new(batch), reading.trees
            for place, item in batch.items:
                with naming(place):
                    reading.add(item, place, counted)
            if counted and batch.fingerprint:
                loaded.append(Source(batch.path, batch.fingerprint, reading.trees - before))
            advance(1)
        with without_collection():
            graph = reading.graph()
    graph.inputs.sources = graph.inputs.sources + loaded
    ledger.report()
    warn_of_unequal_leaves(graph, reading.stored_leaves)
    return graph
