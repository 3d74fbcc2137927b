"""Questions that a DAG answers exactly, without listing its histories."""

from __future__ import annotations

import math
import operator
import random
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, overload

from hdag_graphdb.analysis import clades, compare, sampling, stats
from hdag_graphdb.analysis.costs import TOLERANCE
from hdag_graphdb.api.base import DagBase
from hdag_graphdb.api.history import History
from hdag_graphdb.api.picks import histories_of
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.labelling import Labelling

if TYPE_CHECKING:
    from hdag_graphdb.analysis.support import Support

TOPOLOGY_LIMIT = 5_000_000


class Answers(DagBase):
    """Counts, draws, support, summary trees and distances."""

    _last_support: Support | None = None

    def count(self) -> int:
        """The number of histories. It is usually too large for `len`."""
        return stats.count(self._graph())

    def topologies(self, limit: int = TOPOLOGY_LIMIT) -> dict[str, Any]:
        """How many histories differ in more than labels, as `topologies`, and whether that is `exact`.

        If telling them apart takes more than `limit` steps, it is an upper bound, with a warning.
        """
        from hdag_graphdb.analysis.topologies import topologies

        number, exact = topologies(self._graph(), limit)
        if not exact:
            warn(
                f"An exact count takes over {limit} steps, so this is an upper bound. Raise --limit for more."
            )
        return {"topologies": number, "exact": exact}

    def __getitem__(self, index: int) -> History:
        """The history at an index. The order is arbitrary, but the same for equal DAGs on any server."""
        graph = self._graph()
        numbering = sampling.Numbering(graph)
        index = operator.index(index)
        if not -numbering.count <= index < numbering.count:
            raise IndexError("The DAG has no history at this index.")
        return History._of(graph, numbering.pick(index % numbering.count))

    def __iter__(self) -> Iterator[History]:
        """Every history in turn, lazily. Most DAGs have too many to reach the end."""
        graph = self._graph()
        numbering = sampling.Numbering(graph)
        return histories_of(graph, map(numbering.pick, range(numbering.count)))

    def __contains__(self, tree: object) -> bool:
        """Whether a tree is one of the histories: by topology, unless it has the DAG's kind of label."""
        from hdag_graphdb.api import given

        return given.contains(self._graph(), tree)

    def __eq__(self, other: object) -> bool:
        """Whether two DAGs hold the same histories, whatever their names, inputs and references."""
        if not isinstance(other, DagBase):
            return NotImplemented
        ours, theirs = self._graph(), other._graph()
        return len(ours.edges) == len(theirs.edges) and compare.includes(ours, theirs)

    def sample(
        self,
        n: int = 1,
        seed: int | None = None,
        *,
        inputs: bool = False,
        temperature: float | None = None,
        weight: Any = None,
        through: str | Iterable[str] | None = None,
    ) -> list[History]:
        """Independent draws, each history exactly as likely as any other.

        With `inputs`, each edge is taken as often as the input trees took it. At a `temperature` the odds
        are exp(-weight / temperature); the weight is parsimony by default. `through` confines the draws
        to the histories that have a node (by its id) or a clade (by its digest or its samples).
        """
        return list(self._draw(n, seed, inputs, temperature, weight, through))

    def cover(self) -> list[History]:
        """A few histories that together have every edge, so that their union is the DAG. Found greedily."""
        graph = self._graph()
        return list(histories_of(graph, sampling.cover(graph)))

    def histogram(
        self, weight: Any = "parsimony", *, inputs: bool = False, tolerance: float = TOLERANCE
    ) -> dict[Any, Any]:
        """The number of histories of each weight, ascending; with `inputs`, of input trees by parsimony."""
        from hdag_graphdb.analysis.histogram import histogram, input_histogram
        from hdag_graphdb.api.weights import Weigher

        if inputs:
            if weight not in ("parsimony", ("parsimony",), ["parsimony"]):
                raise HdagError("Of the input trees a DAG records only the parsimony. Leave out --weight.")
            return input_histogram(self._graph())
        graph, columns = Weigher(self, weight).evaluate()
        return histogram(graph, *columns, tolerance=tolerance)

    @overload
    def support(self, of: str = ..., *, samples: bool = ...) -> list[dict[str, Any]]: ...

    @overload
    def support(self, *, tree: Any, inputs: bool = ...) -> History: ...

    def support(
        self, of: str = "clades", *, samples: bool = False, tree: Any = None, inputs: bool = False
    ) -> Any:
        """For each clade, its share of the histories (`support`) and of the input trees (`input_support`).

        The result is a list of rows. `of` may also be nodes, edges or mutations, and `samples` adds each
        clade's samples. The shares are also written to the graph. They are not posterior probabilities.

        Given a `tree`, the result is that tree as a History, with the support of its clades: their share of
        the histories, or with `inputs` of the input trees.
        """
        from hdag_graphdb.analysis import tables

        if tree is not None:
            if of != "clades" or samples:
                raise HdagError("A tree is annotated with its clades' support. Leave out --of and --samples.")
            return self._annotate(tree, inputs)
        if inputs:
            raise HdagError("--inputs goes with --tree. The table has both support and input_support.")
        if of not in tables.TABLES:
            raise HdagError(f"Support is of {', '.join(tables.TABLES)}, not of {of!r}.")
        support = self._support()
        rows = tables.TABLES[of](support)
        if samples:
            tables.add_samples(support.graph, rows)
        self._ensure_support()
        return rows

    def placements(self, sample: str, *, by: str | None = None) -> list[dict[str, Any]]:
        """Where a sample attaches, with the support of each place, best first.

        Places differ `by` the parent's label (the default for sequences) or by its clade (otherwise).
        """
        from hdag_graphdb.analysis.placements import placements

        return placements(self._support(), sample, by)

    def unstable(self, *, by: str | None = None) -> list[dict[str, Any]]:
        """The samples that have several placements, least stable first."""
        from hdag_graphdb.analysis.placements import unstable

        return unstable(self._support(), by)

    def consensus(self, threshold: float = 0.5, *, inputs: bool = False) -> History:
        """The tree of the clades in over half of the histories and at least `threshold` of them; 1 is strict.

        With `inputs`, the shares are of the input trees. The tree has no labels, and need not be in the DAG.
        """
        from hdag_graphdb.analysis.summary import consensus
        from hdag_graphdb.api.given import several_samples

        support = self._support(inputs)
        tree = consensus(support, threshold, inputs)
        return History(tree, Labelling(), several_samples(support.graph, tree.names))

    def best(self, method: str = "clades", *, inputs: bool = False) -> History:
        """The one history that stands best for all, or with `inputs` for the input trees.

        `clades`: the greatest product of clade supports (HIPSTR, CCD0). `splits`: the greatest product of
        conditional split frequencies (CCD1). `median`: the least mean RF distance. Parsimony breaks ties.
        """
        from hdag_graphdb.analysis.summary import best

        support = self._support(inputs)
        shares = {clade: support.of_clade(clade, inputs) for clade in support.clades}
        return History._of(support.graph, best(support, method, inputs), shares)

    def distance(self, other: Any = None) -> dict[str, Any]:
        """Rooted Robinson-Foulds distances. `mean_rf` is over all ordered pairs of histories.

        Alone, it adds bounds on the greatest distance: `diameter_min` and `diameter_max`. To another DAG,
        a pair is one history of each. To a tree, it adds the nearest and farthest: `min_rf` and `max_rf`.
        """
        from hdag_graphdb.analysis import distance
        from hdag_graphdb.analysis.support import ALL, Support
        from hdag_graphdb.api import given

        support = self._support()
        graph, ours = support.graph, distance.inner_clades(support)
        if other is None:
            low, high = distance.diameter_bounds(support)
            return {"mean_rf": distance.mean_rf(ours, ours), "diameter_min": low, "diameter_max": high}
        if isinstance(other, DagBase):
            return {"mean_rf": distance.mean_rf(ours, given.dag_clades(graph, Support(other._graph())))}
        theirs = given.tree_clades(graph, other)
        low, high = distance.rf_range(graph, theirs)
        return {"mean_rf": distance.mean_rf(ours, dict.fromkeys(theirs, ALL)), "min_rf": low, "max_rf": high}

    def _ensure_support(self) -> None:
        """Write the support to the graph, unless it is there or the graph is very large."""
        from hdag_graphdb.analysis.derived import offer_support

        self._transact(lambda work: offer_support(work, self._last_support))

    def _support(self, inputs: bool = False) -> Support:
        """The support of the current graph. `inputs` says that the question is about the input trees."""
        from hdag_graphdb.analysis.support import Support, holds_all_inputs, require_inputs

        graph = self._graph()
        if inputs:
            require_inputs(graph)
            if not holds_all_inputs(graph):
                warn("Not every input tree is still in this DAG. Clades that have left it count as unseen.")
        if self._last_support is None or self._last_support.graph is not graph:
            self._last_support = Support(graph)
        return self._last_support

    def _annotate(self, tree: Any, inputs: bool) -> History:
        from hdag_graphdb.api.given import match_tree
        from hdag_graphdb.api.given_tree import read_tree

        support = self._support(inputs)
        read = read_tree(support.graph, tree)
        ours = match_tree(support.graph, read).clades
        shares = {node.clade: support.of_clade(ours[i], inputs) for i, node in enumerate(read.nodes)}
        return History._of(read, read.pick(min), shares)

    def _draw(
        self, n: int, seed: int | None, inputs: bool, temperature: float | None, weight: Any, through: Any
    ) -> Iterator[History]:
        """`sample`, lazily."""
        if operator.index(n) < 0:
            raise HdagError(f"The number of draws cannot be {n}.")
        if temperature is None and weight is not None:
            raise HdagError("A weight biases the draws only at a --temperature. Give one.")
        if temperature is None:
            graph, logs = self._graph(), None
        else:
            graph, logs = self._boltzmann(temperature, "parsimony" if weight is None else weight)
        if inputs:
            self._support(inputs)
            logs = list(map(operator.add, sampling.input_logs(graph), logs or [0] * len(graph.edges)))
        allowed = None if through is None else clades.edges_through(graph, through)
        rng = random.Random(seed)
        draws = (
            sampling.uniform(graph, rng, allowed)
            if logs is None
            else sampling.weighted(graph, rng, logs, allowed)
        )
        return histories_of(graph, islice(draws, n))

    def _boltzmann(self, temperature: float, weight: Any) -> tuple[Graph, list[float]]:
        from hdag_graphdb.api.weights import Weigher

        if not (temperature > 0 and math.isfinite(temperature)):
            raise HdagError(f"The temperature is a number above 0, not {temperature}. For 0, use trim.")
        graph, columns = Weigher(self, weight).evaluate()
        if len(columns) > 1:
            raise HdagError("A temperature needs a weight that is one number, not a tuple.")
        return graph, sampling.boltzmann_logs(graph, columns[0], temperature)
