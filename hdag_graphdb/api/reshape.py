"""The operations that turn one DAG into another."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from hdag_graphdb.analysis import clades, compare
from hdag_graphdb.analysis.combine import addition
from hdag_graphdb.analysis.costs import TOLERANCE
from hdag_graphdb.analysis.derived import evaluate
from hdag_graphdb.analysis.node_view import NodeView, over_edges
from hdag_graphdb.analysis.trimming import for_server
from hdag_graphdb.api.base import DagBase
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.model.graph import UA, Graph
from hdag_graphdb.model.restate import unlabelled
from hdag_graphdb.operations.collapse import collapse
from hdag_graphdb.operations.complete import complete
from hdag_graphdb.operations.keep import keep
from hdag_graphdb.operations.limits import EDGE_LIMIT
from hdag_graphdb.operations.trim import trim
from hdag_graphdb.store.transaction import LONGEST_NAME
from hdag_graphdb.store.write import merge, overwrite

if TYPE_CHECKING:
    from hdag_graphdb.store.work import Work

R = TypeVar("R", bound="Reshape")

_ROOTING = ("outgroup", "rooted_at")


class Reshape(DagBase):
    """Each operation is all or nothing, works in place or `into` a new DAG, and returns the result."""

    def complete(self: R, *, into: str | None = None, limit: int = EDGE_LIMIT) -> R:
        """Add every edge whose child's clade is in the parent's subpartition, or refuse past `limit`."""
        return self._change("complete", lambda work: complete(work, limit), into)

    def trim(
        self: R,
        weight: Any = "parsimony",
        *,
        maximize: bool = False,
        within: float = 0,
        tolerance: float = TOLERANCE,
        unequal_leaves: bool = False,
        into: str | None = None,
    ) -> R:
        """Keep exactly the histories of least weight, or of greatest.

        A weight is a built-in one's name, `cypher:EXPRESSION`, a function of (parent, child), a mapping of
        costs, a History or Dag to measure RF distance to, or a tuple of these that ranks by each in turn.
        Floats within `tolerance` tie. `within` keeps the edges of every history that near the best; they
        can combine into worse ones.
        """
        if not (0 <= within < math.inf and 0 <= tolerance < math.inf):
            raise HdagError("--within and --tolerance must be numbers of zero or more.")
        plain = isinstance(weight, str) and weight == "parsimony" and not maximize and within < 2**53
        if not plain:
            from hdag_graphdb.api.weights import Weigher

            weigher = Weigher(self, weight)

        def action(work: Work) -> None:
            if plain:
                return trim(work, within=within, unequal_leaves=unequal_leaves)
            graph = work.graph()
            columns = weigher.columns(graph, work)
            if within and len(columns) > 1:
                raise HdagError("--within needs a weight that is one number, not a tuple.")
            if maximize:
                columns = [[-cost for cost in column] for column in columns]
            trim(work, *for_server(graph, columns, within, tolerance), unequal_leaves)

        step = "trim" if plain else f"trim to the {'greatest' if maximize else 'least'} {weigher}"
        result = self._change(f"{step} within {within}" if within else step, action, into)
        if within:
            notice(
                f"Every history within {within} of the best is kept. Their edges can also form worse ones."
            )
        return result

    def collapse(
        self: R,
        *,
        where: str | Callable[[NodeView, NodeView], Any] | None = None,
        into: str | None = None,
        limit: int = EDGE_LIMIT,
    ) -> R:
        """In every history, join inner nodes of equal label, unless that adds over `limit` edges.

        `where` is another test on the edges between inner nodes: a Cypher expression over `parent`, `edge`
        and `child`, or a function of (parent, child). The joined node has the parent's label.
        """
        if where is None:
            return self._change("collapse", lambda work: collapse(work, limit=limit), into)
        if not (isinstance(where, str) or callable(where)):
            raise HdagError(
                f"{where!r} is no test. Give a Cypher expression or a function of (parent, child)."
            )
        step = f"collapse where {where if isinstance(where, str) else getattr(where, '__name__', 'function')}"
        return self._change(step, lambda work: collapse(work, _passing(work, where), limit), into)

    def unlabel(self: R, *, into: str | None = None) -> R:
        """Drop the labels, leaving topologies. Nodes join, so topologies that were not there can arise."""

        def action(work: Work) -> None:
            graph = work.graph()
            if graph.labelling.kind != "none":
                rooting = {key: value for key, value in graph.options.items() if key in _ROOTING}
                overwrite(work, replace(unlabelled(graph), options=rooting))

        return self._change("unlabel", action, into)

    def keep(
        self: R,
        *,
        having: Iterable[str | Iterable[str]] = (),
        lacking: Iterable[str | Iterable[str]] = (),
        into: str | None = None,
    ) -> R:
        """Keep exactly the histories that have all of some clades and none of others.

        Each is a list of clades, and a clade is a list of samples or a digest from `support`.
        """
        graph = self._graph()
        wanted, unwanted = (_named_clades(graph, given) for given in (having, lacking))
        if not wanted and not unwanted:
            raise HdagError("Name a clade with --having or --lacking.")

        def action(work: Work) -> None:
            graph = work.graph()
            marks = [clades.edges_having(graph, clades.find_clade(graph, names)) for names in wanted]
            marks += [clades.edges_lacking(graph, clades.find_clade(graph, names)) for names in unwanted]
            _keep(work, map(all, zip(*marks, strict=True)))

        conditions = [
            f"{verb} ({clades.short_name(names, len(names))})"
            for verb, given in (("having", wanted), ("lacking", unwanted))
            for names in given
        ]
        return self._change(f"keep {', '.join(conditions)}", action, into)

    def merge(self: R, other: DagBase, *, into: str | None = None) -> R:
        """Add another DAG's nodes, edges and input trees. `a | b` does so into a new DAG named `A-or-B`."""
        theirs = _graph_of(other)
        return self._change(
            f"merge {other.name}", lambda work: merge(work, addition(work.graph(), theirs)), into
        )

    def intersect(self: R, other: DagBase, *, into: str | None = None) -> R:
        """Keep exactly the histories that another DAG has too. `a & b` does so into one named `A-and-B`."""
        theirs = _graph_of(other)
        step = f"intersect {other.name}"
        return self._change(step, lambda work: _keep(work, compare.common_edges(work.graph(), theirs)), into)

    def __or__(self: R, other: DagBase) -> R:
        return self.merge(other, into=self._name_for("or", other))

    def __and__(self: R, other: DagBase) -> R:
        return self.intersect(other, into=self._name_for("and", other))

    def __ior__(self: R, other: DagBase) -> R:
        return self.merge(other)

    def __iand__(self: R, other: DagBase) -> R:
        return self.intersect(other)

    def _name_for(self, word: str, other: DagBase) -> str:
        stem = f"{self.name}-{word}-{getattr(other, 'name', '')}"[: LONGEST_NAME - 10]
        used = set(self._db)
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        return next(name for name in names if name not in used)


def _graph_of(other: DagBase) -> Graph:
    if not isinstance(other, DagBase):
        raise HdagError(f"This takes a stored DAG, as in db[name], not {other!r}. To add trees, use load.")
    return other._graph()


def _keep(work: Work, marks: Iterable[bool]) -> None:
    keep(work, [edge.id for edge in itertools.compress(work.graph().edges, marks)])


def _named_clades(graph: Graph, given: Iterable[str | Iterable[str]]) -> list[list[str]]:
    """The leaves' names of each clade. A flat list of samples is one clade."""
    listed: list[Any] = [given] if isinstance(given, str) else list(given)
    samples = clades.leaf_index(graph)
    if all(isinstance(item, str) for item in listed) and any(item in samples for item in listed):
        listed = [listed]
    return [sorted(graph.nodes[leaf].name for leaf in clades.find_clade(graph, clade)) for clade in listed]


def _passing(work: Work, test: str | Callable[[NodeView, NodeView], Any]) -> list[str]:
    """The ids of the edges between inner nodes that pass a test."""
    graph = work.graph()
    if isinstance(test, str):
        verdicts = evaluate(work, test)
        for verdict in verdicts:
            if verdict is not None and not isinstance(verdict, bool):
                raise HdagError(f"The expression gave {verdict!r} for an edge, but a test is true or false.")
        if all(verdict is None for verdict in verdicts):
            raise HdagError("The expression gave null for every edge. Check the names of its properties.")
    else:
        verdicts = list(over_edges(graph, lambda up, down: up and not down.is_leaf and test(up, down)))
    return [edge.id for edge in itertools.compress(graph.edges, verdicts) if edge.parent != UA]
