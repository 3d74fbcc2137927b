"""Choosing a part of a DAG that is small enough to draw.

Below the chosen nodes lie *ends*: sets of clades that hang from the same chosen nodes by the same mutations.
A node with a thousand children then needs only a few ports.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from hdag_graphdb.analysis.support import Support, to_float

_TRIES = 40
_SURE = 3
"""So many alternatives are shown even if what lies below them does not fit."""


@dataclass
class Port:
    """One clade of a node with the edges to its chosen alternatives, or the way to an end."""

    edges: list[int] = field(default_factory=list)
    end: int | None = None
    mutations: tuple[str, ...] = ()
    """Those on the way to the end that some other way to it does without."""


@dataclass
class Excerpt:
    """The chosen nodes with their ports, and for each end one node of each of its clades."""

    ports: dict[int, list[Port]]
    ends: list[list[int]]


def excerpt(support: Support, tops: Sequence[int], inside: Collection[int], room: int) -> Excerpt:
    """The best supported of `tops` and, below them, of `inside`: about `room` nodes, and as many ends."""
    graph = support.graph
    chosen: list[int] = []
    result = Excerpt({}, [])
    candidates = set(tops)
    refused: set[int] = set()
    for attempt in range(_TRIES):
        untried = candidates.difference(chosen, refused)
        if not untried or len(chosen) >= room:
            break
        pool = untried.intersection(tops) if attempt < _SURE else None
        node = max(pool or untried, key=lambda n: (support.nodes[n], n))
        sure = attempt < _SURE
        grown, closed = _grown(support, chosen, node, inside, room // _SURE if sure else room - len(chosen))
        trial = _cut(support, grown)
        if not chosen or (
            (closed or sure) and len(trial.ends) <= room + 4 * sure and _is_narrow(trial, room)
        ):
            chosen, result = grown, trial
            below = (graph.edges[e].child for n in chosen for options in graph.choices[n] for e in options)
            candidates.update(child for child in below if child in inside)
        else:
            refused.add(node)
    return result


def likeliest(support: Support, edges: Iterable[int]) -> int:
    """The edge that most histories take."""
    return max(edges, key=lambda edge: to_float(support.edges[edge]))


def _is_narrow(trial: Excerpt, room: int) -> bool:
    return sum(map(len, trial.ports.values())) <= 4 * room


def _grown(
    support: Support, chosen: list[int], node: int, inside: Collection[int], room: int
) -> tuple[list[int], bool]:
    """The chosen nodes with one more and the likeliest ones below it, and whether all of those had room."""
    graph = support.graph
    grown, pending = list(chosen), [node]
    while pending and len(grown) < len(chosen) + room:
        grown.append(pending.pop())
        for options in graph.choices[grown[-1]]:
            children = [graph.edges[edge].child for edge in options]
            if children[0] in inside and not any(child in grown or child in pending for child in children):
                pending.append(graph.edges[likeliest(support, options)].child)
        pending.sort()
    return grown, not pending


def _cut(support: Support, chosen: list[int]) -> Excerpt:
    graph = support.graph
    ports: dict[int, list[Port]] = {node: [] for node in chosen}
    arrivals: dict[str, list[int]] = {}
    for node in chosen:
        for options in graph.choices[node]:
            if shown := [edge for edge in options if graph.edges[edge].child in ports]:
                ports[node].append(Port(shown))
            else:
                edge = likeliest(support, options)
                arrivals.setdefault(graph.nodes[graph.edges[edge].child].clade, []).append(edge)
    ends: dict[tuple[object, ...], list[int]] = {}
    for clade, indices in arrivals.items():
        edges = [graph.edges[index] for index in indices]
        common = set(edges[0].mutations).intersection(*(edge.mutations for edge in edges))
        ways = [(edge.parent, tuple(m for m in edge.mutations if m not in common)) for edge in edges]
        key = (*ways, clade if len(arrivals) <= 6 else None)
        if key not in ends:
            for parent, mutations in ways:
                ports[parent].append(Port(end=len(ends), mutations=mutations))
        ends.setdefault(key, []).append(edges[0].child)
    return Excerpt(ports, list(ends.values()))
