"""Many histories of one graph, quickly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from hdag_graphdb.api.history import History
from hdag_graphdb.model.graph import Graph

_COLUMNS = ("names", "lengths", "mutations", "states")


def histories_of(graph: Graph, picks: Iterable[list[int]]) -> Iterator[History]:
    """As `History._of` for each pick. What an edge brings to a history is worked out once for all."""
    every = History._of(graph, range(len(graph.edges)))
    columns = {key: column for key in _COLUMNS if (column := getattr(every._tree, key)) is not None}
    parents, children = [edge.parent for edge in graph.edges], [edge.child for edge in graph.edges]
    place = [-1] * (len(graph.nodes) + 1)
    for picked in picks:
        for node, edge in enumerate(picked):
            place[children[edge]] = node
        taken: dict[str, Any] = {key: [column[edge] for edge in picked] for key, column in columns.items()}
        tree = replace(every._tree, parents=[place[parents[edge]] for edge in picked], **taken)
        several = every._samples and {
            node: every._samples[edge] for node, edge in enumerate(picked) if edge in every._samples
        }
        history = History(tree, graph.labelling, several)
        history._steps = graph.steps
        yield history
