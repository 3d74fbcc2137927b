"""An input tree with whatever labels it came with, in one form for every source."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.naming import PLACEHOLDER
from hdag_graphdb.model.packed import PackedTree
from hdag_graphdb.model.tree import Tree


@dataclass
class Written:
    """`tree` has the shape, and a MAT's changes. `source` has any other labels."""

    tree: PackedTree
    source: Tree = field(default_factory=lambda: Tree([], []))
    labelling: Labelling | None = None
    """What the source's states mean, if it is a history of a DAG."""
    samples: dict[str, Sequence[str]] = field(default_factory=dict)
    """By a leaf's name, all the samples that it stands for, if several."""

    @classmethod
    def of_tree(cls, source: Tree) -> Written:
        """A tree from a file. In a gene tree, leaves that share a name get their NHX species after it."""
        tree = PackedTree.of(source)
        names = tree.names[tree.leaves].tolist()
        if source.attributes and len(set(names)) < len(names):
            uses = Counter(names)
            shared = [
                leaf for leaf in tree.leaves.tolist() if tree.names[leaf] and uses[tree.names[leaf]] > 1
            ]
            species = [(source.attributes[leaf] or {}).get("S") for leaf in shared]
            longer = [f"{tree.names[leaf]}_{kind}" for leaf, kind in zip(shared, species, strict=True)]
            if shared and all(species) and len(set(longer) - set(names)) == len(shared):
                tree.names[shared] = longer
                tree.doubt = f"leaves that share a name are told apart by their species, as in {longer[0]!r}"
        return cls(tree, source)

    @classmethod
    def of_history(
        cls, tree: Tree, labelling: Labelling, samples: Mapping[int, Sequence[str]] | None = None
    ) -> Written:
        """A history. `samples` is by node."""
        if labelling.leaves == "sequence":
            tree = replace(
                tree, names=[None if PLACEHOLDER.fullmatch(name or "") else name for name in tree.names]
            )
        several = {tree.names[node] or "": names for node, names in (samples or {}).items() if len(names) > 1}
        return cls(PackedTree.of(tree), replace(tree, rooted=True, mutations=None), labelling, several)

    @classmethod
    def of_draft(cls, draft: Draft) -> Written | None:
        """The draft's tree, or None if it is not plainly one."""
        children: dict[int, list[int]] = {}
        for parent, child in draft.edges:
            children.setdefault(parent, []).append(child)
        if len(children.get(UA, ())) != 1 or sorted(c for _, c in draft.edges) != list(
            range(len(draft.states))
        ):
            return None
        order: list[int] = []
        parents, pending = [], [(-1, children[UA][0])]
        while pending:
            parent, node = pending.pop()
            pending.extend((len(order), child) for child in reversed(children.get(node, ())))
            order.append(node)
            parents.append(parent)
        if len(order) < len(draft.states):
            return None
        samples = {place: draft.samples[node] for place, node in enumerate(order) if node not in children}
        names = [next(iter(samples.get(place, ())), None) for place in range(len(order))]
        tree = Tree(parents, names, states=[draft.states[node] for node in order])
        return cls.of_history(tree, draft.labelling, samples)

    def sequences(self) -> list[str | None] | None:
        """Each node's attribute `sequence`, if any node has one."""
        if not any(fields is not None and "sequence" in fields for fields in self.source.attributes or ()):
            return None
        return self._attribute("sequence")

    @property
    def has_changes(self) -> bool:
        """Whether every node's sequence is given by changes from a reference."""
        kind = self.labelling and self.labelling.kind
        return kind == "sequence" or self.tree.changes is not None or self.source.mutations is not None

    @property
    def own_label(self) -> str:
        """The label that it is read with if the user names none."""
        if self.labelling and self.labelling.kind == "trait":
            return str(self.labelling.attribute)
        return "sequence" if self.has_changes or self.sequences() else "none"

    def traits(self, attribute: str) -> list[str | None]:
        """Each node's value of an attribute. Raises HdagError if no node has one."""
        if self.source.states is not None and self.own_label == attribute:
            return list(self.source.states)
        values = self._attribute(attribute)
        if not any(values):
            keys = sorted({key for fields in self.source.attributes or () for key in fields or ()})
            remedy = (
                f"Give --label one of: {', '.join(keys[:30])}." if keys else "It has no attributes at all."
            )
            raise HdagError(f"No node has the attribute {attribute!r}. {remedy}")
        return values

    def _attribute(self, key: str) -> list[str | None]:
        return [
            None if fields is None else fields.get(key) or None for fields in self.source.attributes or ()
        ]
