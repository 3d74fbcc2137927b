"""Our own JSON, which loses nothing of a DAG.

It holds states, samples and edges, from which reading works out the digests and mutations afresh, and ends
in a checksum of all that comes before.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.edge_list import damaged
from hdag_graphdb.model.assemble import Draft, add_draft
from hdag_graphdb.model.graph import UA, Graph, Inputs, Source, Tally
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.union import Union

KEY = "hdag_graphdb"
VERSION = 1


def write_backup(graph: Graph, provenance: str) -> Iterator[str]:
    """The JSON, with a line for each key."""
    inputs = graph.inputs
    document = {
        KEY: VERSION,
        "provenance": provenance,
        "labelling": graph.labelling.to_json(),
        "options": graph.options,
        "steps": graph.steps,
        "inputs": {
            "trees": inputs.trees,
            "weight": inputs.weight,
            "parsimony": sorted(inputs.parsimony.items()),
            "sources": inputs.sources,
        },
        "nodes": [(node.state, node.samples, node.inputs) for node in graph.nodes],
        "edges": [(edge.parent, edge.child, edge.inputs) for edge in graph.edges],
        "tallies": graph.tallies,
    }
    yield "{"
    for key, value in document.items():
        yield f'"{key}": {json.dumps(value, separators=(",", ":"))},\n'
    yield f'"sha256": "{checksum(document)}"}}\n'


def read_backup(document: dict[str, Any]) -> Graph:
    """The DAG in a parsed backup."""
    version = document.get(KEY)
    if type(version) is int and version > VERSION:
        raise HdagError(
            f"This backup has format {version}, and this release reads up to {VERSION}. Upgrade hdag-graphdb."
        )
    if version != VERSION or document.get("sha256") != checksum(document):
        raise damaged("the backup does not match its checksum")
    try:
        return _read(document)
    except (AssertionError, AttributeError, LookupError, TypeError, ValueError):
        raise damaged("the backup lacks a part, or has one of the wrong form") from None


def checksum(document: dict[str, Any]) -> str:
    """The SHA-256 of a document's content, whatever its spacing and order of keys."""
    total = hashlib.sha256()
    for key in sorted(document.keys() - {"sha256"}):
        total.update(json.dumps([key, document[key]], sort_keys=True).encode())
    return total.hexdigest()


def _read(document: dict[str, Any]) -> Graph:
    labelling = Labelling.from_json(document["labelling"])
    states, samples, counts = zip(*document["nodes"], strict=True)
    edges = [(parent, child) for parent, child, _ in document["edges"]]
    union = Union(labelling)
    placed = [index for (index,) in add_draft(union, Draft(labelling, states, samples, edges))]
    if len(union.nodes) != len(states):
        raise damaged("the backup has a node twice")
    for index, count in zip(placed, counts, strict=True):
        union.nodes[index].inputs += count
    placed.append(UA)
    for parent, child, count in document["edges"]:
        union.add_edge(placed[parent], placed[child], count)
    union.tallies = {clade: Tally(*tally) for clade, tally in document["tallies"].items()}
    inputs = document["inputs"]
    sources = [Source(*source) for source in inputs["sources"]]
    union.inputs = Inputs(inputs["trees"], inputs["weight"], dict(inputs["parsimony"]), sources)
    return union.graph(options=dict(document["options"]), steps=list(document["steps"]))
