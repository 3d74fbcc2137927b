"""One history of a DAG."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hdag_graphdb.formats import newick_write
from hdag_graphdb.formats.outline import Outline
from hdag_graphdb.formats.output import check_free
from hdag_graphdb.formats.provenance import provenance
from hdag_graphdb.formats.writers import tree_format, write_trees
from hdag_graphdb.model import digest
from hdag_graphdb.model.assemble import leaf

if TYPE_CHECKING:
    from hdag_graphdb.model.graph import Graph
    from hdag_graphdb.model.labelling import Labelling
    from hdag_graphdb.model.tree import Tree


class History:
    """A rooted tree with a label on every node, as `Dag.sample` gives it. It needs no database.

    Two histories are equal when they have the same clades and labels, whatever the order of children.
    """

    def __init__(
        self, tree: Tree, labelling: Labelling, _samples: Mapping[int, Sequence[str]] | None = None
    ) -> None:
        self._tree = tree
        self._labelling = labelling
        self._samples = _samples or {}
        """By node of the tree, the samples of each leaf that stands for several."""
        self._steps: Sequence[str] = ()

    @classmethod
    def _of(cls, graph: Graph, picked: Iterable[int], support: Mapping[str, float] | None = None) -> History:
        """The history of the edges that `Graph.pick` gave. `support` is by clade digest."""
        picked = list(picked)
        tree = graph.tree(picked)
        nodes = [graph.edges[index].child for index in picked]
        clades = [graph.nodes[node].clade for node in nodes]
        tallies = map(graph.tallies.get, clades)
        lengths = [t.length_sum / t.length_inputs if t and t.length_inputs else None for t in tallies]
        if any(length is not None for length in lengths):
            tree.lengths = lengths
        if support is not None:
            tree.support = [support.get(clade) for clade in clades]
        own = graph.own_samples
        several = {i: own[node] for i, node in enumerate(nodes) if node < len(own) and len(own[node]) > 1}
        history = cls(tree, graph.labelling, several)
        history._steps = graph.steps
        return history

    @property
    def leaves(self) -> list[str]:
        """The names of the samples, in the order in which the tree is written."""
        inner = set(self._tree.parents)
        leaves = ((node, name or "") for node, name in enumerate(self._tree.names) if node not in inner)
        return [sample for node, name in leaves for sample in self._samples.get(node, [name])]

    @cached_property
    def parsimony(self) -> int | None:
        """The number of changes along its edges, or None if it has no labels."""
        tree, labelling = self._tree, self._labelling
        if tree.states is None or labelling.kind == "none":
            return None
        states = tree.states
        below = (
            tree.mutations[1:]
            if tree.mutations is not None
            else [labelling.changes(states[p], s) for p, s in zip(tree.parents[1:], states[1:], strict=True)]
        )
        return labelling.root_edge(states[0])[1] + sum(map(len, below))

    def newick(self, annotations: bool = True) -> str:
        """The tree as Newick, with its mutations or traits in comments unless `annotations` is false."""
        return (newick_write.newick if annotations else newick_write.plain)(self._outline())

    def write(self, path: str | Path, format: str | None = None, overwrite: bool = False) -> None:
        """Write a file, whole or not at all.

        `format` is newick, plain, nhx, nexus, mat, auspice, fasta, tsv or csv. By default the extension
        decides, or else it is newick.
        """
        write_histories([self], path, format, overwrite)

    def to_biophylo(self) -> Any:
        """The history as a `Bio.Phylo` tree."""
        from hdag_graphdb.views.biophylo import to_biophylo

        return to_biophylo(self._outline().tree(), self._labelling)

    def __eq__(self, other: object) -> bool:
        return self._nodes == other._nodes if isinstance(other, History) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._nodes)

    def __repr__(self) -> str:
        score = "" if self.parsimony is None else f", parsimony {self.parsimony}"
        return f"<History of {len(self.leaves)} leaves{score}>"

    def _repr_svg_(self) -> str | None:
        from hdag_graphdb.views.picture import tree_svg

        return tree_svg(self._outline().tree(), self._labelling)

    def _outline(self) -> Outline:
        return Outline.of(self._tree, self._labelling, self._samples)

    @cached_property
    def _nodes(self) -> frozenset[tuple[digest.Digest, digest.Digest]]:
        """Each node's clade and label."""
        tree, labelling = self._tree, self._labelling
        inner = set(tree.parents)
        clades = [digest.ZERO] * len(tree.parents)
        for node in reversed(range(len(clades))):
            if node not in inner:
                name = tree.names[node] or ""
                clades[node] = (
                    digest.from_hex(leaf(labelling, tree.states[node], [name]).clade)
                    if tree.states and labelling.leaves == "sequence"
                    else digest.of_name(name)
                )
            if node:
                clades[tree.parents[node]] = digest.total([clades[tree.parents[node]], clades[node]])
        labels = map(labelling.digest, tree.states) if tree.states else [digest.ZERO] * len(clades)
        return frozenset(zip(clades, labels, strict=True))


def write_histories(
    histories: Iterable[History],
    path: str | Path,
    format: str | None,
    overwrite: bool,
    name: str | None = None,
) -> None:
    """Write histories, which may come lazily, as from the DAG of this name."""
    format = tree_format(path, format)
    check_free(path, overwrite)
    rest = iter(histories)
    first = list(islice(rest, 1))
    origin = provenance(name, first[0]._steps if first else ())
    write_trees((history._outline() for history in chain(first, rest)), path, format, overwrite, origin)
