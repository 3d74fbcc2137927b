"""One load in progress. Its first input decides whatever the options and the DAG leave open."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.ingest import dags, settings, shape
from hdag_graphdb.ingest.merge import LeafLabels, Merger
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.ingest.rooting import Rooting
from hdag_graphdb.ingest.written import Written
from hdag_graphdb.model.assemble import Draft, add_draft, assemble
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.packed import PackedTree, objects
from hdag_graphdb.model.restate import rebase, unlabelled
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.model.union import Union

if TYPE_CHECKING:
    from hdag_graphdb.ingest.samples import Samples
    from hdag_graphdb.ingest.sequences import Labeller


class Reading:
    """Trees go to a `Merger`; whole DAGs, and the ties of --resolve all, go to a `Union` beside it."""

    def __init__(self, options: ReadOptions, existing: Existing | None) -> None:
        self._options, self._remembered = settings.in_force(options, existing)
        self._existing = existing
        self._drops_labels = options.label == "none"
        self.stored_leaves = existing.leaves() if existing else []
        self._leaf_labels = LeafLabels()
        if existing:
            self._leaf_labels.claim_leaves(self.stored_leaves, existing.labelling)
        self._rooting = Rooting(self._options.outgroup, self._remembered.get("rooted_at"))
        self._merger = Merger(self._leaf_labels)
        self._graphs: Union | None = None
        self._plain: Labelling | None = None
        self._labeller: Labeller | None = None
        self._known: Samples | None = None
        self._known_count = self._graph_count = 0
        self._doubts: set[str] = set()
        self._steps: list[str] = []

    @property
    def trees(self) -> int:
        """How many trees have been counted, a backup's aside."""
        return self._merger.inputs.trees

    def add(self, item: Any, place: str, counted: bool) -> None:
        """Merge one input."""
        if isinstance(item, Graph):
            self._add_backup(item if counted else dags.uncounted(item))
        elif isinstance(item, Draft):
            self._add_draft(item, place, counted)
        elif isinstance(item, Tree):
            self._add_tree(Written.of_tree(item), place, counted)
        else:
            written = Written(item) if isinstance(item, PackedTree) else Written.of_history(*item)
            self._add_tree(written, place, counted)

    def graph(self) -> Graph:
        """The result. This ends the reading."""
        if not self._merger and self._graphs is None:
            raise HdagError("There are no trees to read. Give at least one file or tree.")
        self._rooting.report()
        if self._rooting.rooted_at is not None:
            self._remembered["rooted_at"] = self._rooting.rooted_at
        labelling = self._labeller.frame.finished() if self._labeller else self._labelling
        if self._graphs is None:
            graph = self._merger.graph(labelling)
        else:
            self._graphs.labelling = labelling
            if self._merger:
                self._graphs.add(self._merger.graph(labelling))
            graph = self._graphs.graph()
        if self._labeller and not self._existing:
            graph = rebase(graph, self._labeller.frame.anchored())
        return replace(graph, options=self._remembered, steps=self._steps)

    @property
    def _labelling(self) -> Labelling:
        labelling = self._labeller.frame.labelling if self._labeller else self._plain
        assert labelling is not None
        return labelling

    def _begin(self, label: str, first: Written | Labelling) -> None:
        """Fix the labelling, if this is the first input."""
        if self._labeller or self._plain:
            return
        options = self._options
        label = options.label or ("sequence" if options.alignment is not None else label)
        if label == "sequence":
            from hdag_graphdb.ingest.begin import begin

            self._labeller = begin(options, self._existing, self.stored_leaves, self._rooting, first)
            return
        if options.leaves == "sequence":
            raise HdagError("--leaves sequence needs sequences, and it has none. Give --alignment.")
        needless = [key for key in ("reference", "root_mutations", "gaps", "costs") if getattr(options, key)]
        if needless:
            warn(f"--{needless[0].replace('_', '-')} has no effect, since the labels are not sequences.")
        self._plain = Labelling() if label == "none" else Labelling("trait", attribute=label)
        self._plain = self._existing.labelling if self._existing else self._plain

    def _add_tree(self, written: Written, place: str, counted: bool) -> None:
        if written.tree.doubt and written.tree.doubt not in self._doubts:
            self._doubts.add(written.tree.doubt)
            warn(f"{place}: {written.tree.doubt}.")
        own_label = written.own_label
        self._begin(own_label, written)
        twins: dict[int, list[str]] = {}
        optima = None
        if self._labeller:
            labelled = self._labeller.label(written, place, self._known_samples)
            tree, twins, optima = labelled.tree, labelled.twins, labelled.optima
        elif self._labelling.kind == "trait":
            tree = self._with_traits(written, str(self._labelling.attribute))
        else:
            self._refuse_labels(own_label)
            tree = shape.spliced(replace(written.tree, changes=None))
            tree = self._rooting.rooted(tree, written.source.rooted, own_label != "none")
        if written.samples:
            for leaf in tree.leaves.tolist():
                names = [tree.names[leaf], *twins.get(leaf, ())]
                twins[leaf] = [sample for name in names for sample in written.samples.get(name, [name])]
        self._merger.add(tree, self._labelling, written.source.weight if counted else None, twins)
        if optima and self._labeller and tree.changes is not None:
            add_draft(self._union(), optima.draft(tree.changes, self._labeller.frame.finished(), twins))

    def _refuse_labels(self, label: str) -> None:
        if label != "none" and not self._drops_labels:
            raise HdagError(
                f"It has labels ({label}), but the trees before it have none. Give --alignment to all, "
                "or --label none to keep only topologies."
            )

    def _with_traits(self, written: Written, attribute: str) -> PackedTree:
        tree = shape.spliced(replace(written.tree, changes=None, tags=objects(written.traits(attribute))))
        tree = self._rooting.rooted(tree, rooted=True, labelled=True)
        assert tree.tags is not None
        if not all(tree.tags.tolist()):
            node = int(np.argmin(tree.tags.astype(bool)))
            leaf = tree.names[tree.leaves[np.searchsorted(tree.leaves, node)]]
            which = f"Leaf {leaf!r}" if tree.is_leaf[node] else f"An inner node above {leaf!r}"
            raise HdagError(f"{which} has no {attribute!r}. Give --label an attribute that every node has.")
        return tree

    def _known_samples(self) -> Samples:
        """The leaves so far, for a tree that comes without sequences."""
        from hdag_graphdb.ingest.samples import Samples, alignment_of_leaves

        assert self._labeller is not None
        count = self._merger.leaf_count + self._graph_count
        if self._known is None or count != self._known_count:
            labelling = self._labeller.frame.finished()
            leaves = self.stored_leaves + (self._merger.graph(labelling).leaves if self._merger else [])
            leaves += [node for node in self._graphs.nodes if node.size == 1] if self._graphs else []
            if not leaves:
                raise HdagError("It has no sequences. Give --alignment.")
            self._known = Samples(
                alignment_of_leaves(leaves, labelling), "Give its sequence with --alignment."
            )
            self._known_count = count
        return self._known

    def _add_draft(self, draft: Draft, place: str, counted: bool) -> None:
        written = Written.of_draft(draft)
        if written is None:
            graph = self._graph_of(draft)
            written = dags.only_history(graph)
        if written is None:
            self._add_graph(graph)
        else:
            self._add_tree(written, place, counted)

    def _graph_of(self, draft: Draft) -> Graph:
        theirs = draft.labelling
        self._begin(settings.of_labelling(theirs)["label"], theirs)
        if not self._labeller or theirs.alphabet is None:
            return self._comparable(assemble(draft))
        if theirs.leaves == "sequence" != self._labelling.leaves and not all(
            draft.samples[node] for node in set(range(len(draft.states))) - {p for p, _ in draft.edges}
        ):
            raise HdagError("Its leaves have no names. Use --leaves sequence.")
        frame, truth = self._labeller.frame, self._labeller.truth
        frame.admit_labelling(theirs)
        if truth:
            self._labeller.admit(truth)
        return dags.assembled(draft, frame.finished(), truth, self._options.alignment is not None)

    def _comparable(self, graph: Graph) -> Graph:
        """A whole graph under our labelling. Raises HdagError if the two differ in kind."""
        if self._drops_labels and graph.labelling.kind != "none":
            return unlabelled(graph)
        replace(self._labelling, reference="").joined(replace(graph.labelling, reference=""))
        if not self._labeller:
            return graph
        self._labeller.frame.admit_labelling(graph.labelling)
        return rebase(graph, self._labeller.frame.finished())

    def _add_backup(self, graph: Graph) -> None:
        if not self._drops_labels:
            settings.agreed(self._options, settings.of_labelling(graph.labelling), "It")
        if self._options.alignment is not None:
            raise HdagError("A backup keeps the sequences that it has. Load it without --alignment.")
        self._begin(settings.of_labelling(graph.labelling)["label"], graph.labelling)
        if not (self._existing or self._merger or self._graphs):
            self._steps = list(graph.steps)
            self._remembered = graph.options | self._remembered
        self._add_graph(self._comparable(graph))

    def _add_graph(self, graph: Graph) -> None:
        if self._options.outgroup is not None:
            dags.check_outgroup(graph, self._options.outgroup)
        self._leaf_labels.claim_leaves(graph.leaves, graph.labelling)
        self._union().add(graph)
        self._graph_count += 1

    def _union(self) -> Union:
        self._graphs = self._graphs or Union(self._labelling)
        self._graphs.labelling = self._labelling
        return self._graphs
