"""A history laid out for the tree writers: a leaf for each sample, and a name for each node."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hdag_graphdb.model import mutation
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree


@dataclass(slots=True)
class Branch:
    """A node with the branch above it."""

    parent: int
    name: str
    state: str
    leaf: bool
    length: float | None = None
    support: float | None = None
    changes: Sequence[str] = ()
    """What parsimony counts; for a root with a sequence, its differences from the reference."""
    ambiguous: Sequence[str] = ()
    """A leaf's ambiguous letters that allow its parent's, and so cost nothing."""


@dataclass
class Outline:
    """Branches in preorder. `labelling.kind` is `none` if the tree has no states."""

    labelling: Labelling
    branches: list[Branch] = field(default_factory=list)

    @classmethod
    def of(
        cls, tree: Tree, labelling: Labelling, samples: Mapping[int, Sequence[str]] | None = None
    ) -> Outline:
        """The outline of a tree. Each leaf in `samples` becomes an inner node above those samples."""
        outline = cls(labelling if tree.states is not None else Labelling())
        inner = set(tree.parents)
        place = {-1: -1}
        for node, parent in enumerate(tree.parents):
            state = tree.states[node] if tree.states else ""
            length = tree.lengths[node] if tree.lengths else None
            support = tree.support[node] if tree.support and node in inner else None
            branch = Branch(place[parent], tree.names[node] or "", state, node not in inner, length, support)
            place[node] = len(outline.branches)
            if samples and node in samples:
                outline._add_samples(branch, samples[node])
            else:
                outline._add(branch, tree.mutations[node] if tree.mutations else None)
        outline._name_inner_nodes()
        if outline.labelling.kind == "sequence" and not any(n is not None for n in tree.lengths or ()):
            for branch in outline.branches[1:]:
                branch.length = len(branch.changes)
        return outline

    def tree(self) -> Tree:
        """The outline as a tree again, with its samples as leaves."""
        branches, kind = self.branches, self.labelling.kind
        lengths, support = [b.length for b in branches], [b.support for b in branches]
        return Tree(
            parents=[b.parent for b in branches],
            names=[b.name if b.leaf else None for b in branches],
            lengths=lengths if any(length is not None for length in lengths) else None,
            mutations=[b.changes for b in branches] if kind == "sequence" else None,
            states=[b.state for b in branches] if kind != "none" else None,
            support=support if any(value is not None for value in support) else None,
            rooted=True,
        )

    def above(self, branch: Branch) -> str:
        """The state of a branch's parent. Above the root it is the reference's."""
        return self.branches[branch.parent].state if branch.parent >= 0 else ""

    def spell(self, text: str) -> str:
        """Mutations or a sequence, with polymorphisms written out as in `{01}`."""
        alphabet = self.labelling.alphabet
        return text if alphabet is None or text.isascii() else alphabet.spell(text)

    def walk(self) -> Iterator[tuple[Branch, bool]]:
        """Each branch on the way down, with True, and again when all below it are done, with False."""
        path: list[int] = []
        for index, branch in enumerate(self.branches):
            while path and path[-1] != branch.parent:
                yield self.branches[path.pop()], False
            path.append(index)
            yield branch, True
        while path:
            yield self.branches[path.pop()], False

    def _add(self, branch: Branch, changes: Sequence[str] | None = None) -> None:
        above = self.above(branch)
        if changes is not None:
            branch.changes = changes
        elif branch.parent >= 0 or self.labelling.kind == "sequence":
            branch.changes = self.labelling.changes(above, branch.state)
        if branch.leaf:
            branch.ambiguous = free_changes(self.labelling, above, branch.state)
        self.branches.append(branch)

    def _add_samples(self, leaf: Branch, samples: Sequence[str]) -> None:
        above, index = self.above(leaf), len(self.branches)
        state = leaf.state
        if self.labelling.kind == "sequence":
            state = self.labelling.apply(
                above, definite(self.labelling, self.labelling.changes(above, state))
            )
        self._add(replace(leaf, state=state, leaf=False))
        for name in samples:
            self._add(Branch(index, name, leaf.state, True, None if leaf.length is None else 0))

    def _name_inner_nodes(self) -> None:
        taken = {branch.name for branch in self.branches if branch.leaf}
        inner = [branch for branch in self.branches if not branch.leaf]
        prefix = "node"
        while any(f"{prefix}{number}" in taken for number in range(1, len(inner) + 1)):
            prefix += "x"
        for number, branch in enumerate(inner, 1):
            branch.name = f"{prefix}{number}"


def free_changes(labelling: Labelling, parent: str, leaf: str) -> list[str]:
    """Where a leaf has an ambiguous letter that allows its parent's, each spelled as a mutation."""
    alphabet = labelling.alphabet
    if alphabet is None or not any(code in leaf or code in parent for code in alphabet.ambiguities):
        return []
    literal = replace(labelling, alphabet=replace(alphabet, ambiguities={}))
    return [text for text in literal.changes(parent, leaf) if text[0] in alphabet.allows(text[-1])]


def definite(labelling: Labelling, changes: Sequence[str]) -> list[str]:
    """The changes, with each ambiguous new letter replaced by the first state that it allows."""
    assert labelling.alphabet is not None
    allows = labelling.alphabet.allows
    return [mutation.spell(old, site, allows(new)[0]) for old, site, new in map(mutation.parse, changes)]
