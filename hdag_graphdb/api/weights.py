"""From what a user gives as `weight` to its cost on each edge."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hdag_graphdb.analysis import weights
from hdag_graphdb.analysis.costs import Column
from hdag_graphdb.analysis.derived import evaluate
from hdag_graphdb.analysis.distance import summed_rf
from hdag_graphdb.analysis.node_view import over_edges
from hdag_graphdb.analysis.support import Support
from hdag_graphdb.api import given
from hdag_graphdb.api.base import DagBase
from hdag_graphdb.api.history import History
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.graph import Graph

if TYPE_CHECKING:
    from hdag_graphdb.store.work import Work

_FORMS = f"{', '.join(weights.BUILT_IN)}, costs:FILE, rf:DAG, rf:FILE or cypher:EXPRESSION"

Part = Callable[[Graph, Any], list[Column]]


class Weigher:
    """A weight, ready to be evaluated. Making it reads any other DAG that it names, outside our lock."""

    def __init__(self, dag: DagBase, weight: Any) -> None:
        self._dag = dag
        self._needs_server = False
        specs: Sequence[Any] = weight if isinstance(weight, tuple | list) else [weight]
        if not specs:
            raise HdagError(f"The weight is empty. Choose from {_FORMS}.")
        self._specs = specs
        self._parts = [self._part(spec) for spec in specs]

    def __str__(self) -> str:
        return ", then ".join(map(_describe, self._specs))

    def columns(self, graph: Graph, work: Work | None = None) -> list[Column]:
        """The costs of the edges of a graph, which is that of `work` if the weight has Cypher in it."""
        return [column for part in self._parts for column in part(graph, work)]

    def evaluate(self) -> tuple[Graph, list[Column]]:
        """The DAG's graph and its costs."""

        def on_server(work: Work) -> tuple[Graph, list[Column]]:
            graph = work.graph()
            return graph, self.columns(graph, work)

        if self._needs_server:
            return self._dag._transact(on_server)
        graph = self._dag._graph()
        return graph, self.columns(graph)

    def _part(self, spec: Any) -> Part:
        if isinstance(spec, str):
            return self._named(spec)
        if isinstance(spec, DagBase):
            return _to_dag(Support(spec._graph()))
        if isinstance(spec, History):
            return _to_tree(spec)
        if isinstance(spec, Mapping):
            return _by_matrix(spec)
        if callable(spec):
            return lambda graph, _: weights.checked(list(over_edges(graph, spec)), "The weight function")
        raise HdagError(f"{spec!r} is no weight. Give a function of (parent, child), or one of {_FORMS}.")

    def _named(self, spec: str) -> Part:
        if spec.startswith("-"):
            part = self._named(spec[1:])
            return lambda graph, work: [[-cost for cost in column] for column in part(graph, work)]
        if spec in weights.BUILT_IN:
            return lambda graph, _: [weights.BUILT_IN[spec](graph)]
        kind, _, argument = spec.partition(":")
        if kind == "costs" and argument:
            return _by_matrix(argument)
        if kind == "rf" and argument:
            database = self._dag._db
            return self._part(database[argument]) if argument in database else _to_tree(argument)
        if kind == "cypher" and argument.strip():
            self._needs_server = True
            return lambda _, work: weights.checked(evaluate(work, argument), "The expression")
        raise HdagError(f"There is no weight {spec!r}. Choose from {_FORMS}.")


def _describe(spec: Any) -> str:
    if isinstance(spec, DagBase):
        return f"rf:{spec.name}"
    if isinstance(spec, History | Mapping):
        return "rf to a tree" if isinstance(spec, History) else "costs"
    return spec if isinstance(spec, str) else getattr(spec, "__name__", "function")


def _to_dag(other: Support) -> Part:
    def part(graph: Graph, _: Any) -> list[Column]:
        counts = {clade: other.histories(share) for clade, share in given.dag_clades(graph, other).items()}
        return [summed_rf(graph, counts, other.total)]

    return part


def _to_tree(tree: Any) -> Part:
    return lambda graph, _: [summed_rf(graph, dict.fromkeys(given.tree_clades(graph, tree), 1), 1)]


def _by_matrix(matrix: str | Path | Mapping[Any, Any]) -> Part:
    from hdag_graphdb.ingest.costs import read_costs

    costs = read_costs(matrix)
    return lambda graph, _: [weights.by_matrix(graph, costs)]
