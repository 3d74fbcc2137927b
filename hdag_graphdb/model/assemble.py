"""From states, sample names and edges to a valid graph with its digests."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model import digest
from hdag_graphdb.model.graph import UA, Graph, Node
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.model.union import Union


@dataclass
class Draft:
    """A DAG before it has digests. Its nodes come in any order, and may repeat or be unary.

    Children of one node that have one clade are alternatives. An edge is (parent or `UA`, child).
    """

    labelling: Labelling
    states: Sequence[str]
    samples: Sequence[Sequence[str]]
    """A leaf that goes by name is its first sample. Empty for inner nodes and nameless leaves."""
    edges: Sequence[tuple[int, int]]

    @classmethod
    def of_tree(cls, tree: Tree, labelling: Labelling) -> Draft:
        """The draft of a rooted tree that has its `states` (or no labels)."""
        inner = set(tree.parents)
        samples = [(name,) if name and node not in inner else () for node, name in enumerate(tree.names)]
        edges = [(parent, node) for node, parent in enumerate(tree.parents)]
        return cls(labelling, tree.states or [""] * len(edges), samples, edges)


def assemble(draft: Draft) -> Graph:
    """The graph of a draft, with no input counts. Raises HdagError if the draft is no history sDAG."""
    union = Union(draft.labelling)
    add_draft(union, draft)
    return union.graph()


def add_draft(union: Union, draft: Draft) -> list[list[int]]:
    """Add a draft. For each of its nodes, returns the index in the union (its children's, if it is unary)."""
    children: list[list[int]] = [[] for _ in range(len(draft.states) + 1)]
    for parent, child in draft.edges:
        if not (UA <= parent < len(draft.states) and 0 <= child < len(draft.states)):
            raise HdagError(f"An edge joins nodes {parent} and {child}, of which one does not exist.")
        children[parent].append(child)
    if not children[UA]:
        raise HdagError("The DAG has no root.")
    placed: list[list[int]] = [[] for _ in draft.states]
    one_per_clade: dict[int, Iterable[int]] = {}
    for old in _postorder(children):
        below = [index for child in children[old] for index in placed[child]]
        clades = {union.nodes[index].clade: index for index in below}
        if len(clades) == 1:
            placed[old] = list(dict.fromkeys(below))
            continue
        if clades:
            node = _inner(union.labelling, draft.states[old], [union.nodes[i] for i in clades.values()])
        else:
            node = leaf(union.labelling, draft.states[old], draft.samples[old])
        index = union.add_node(node)
        placed[old] = [index]
        one_per_clade[index] = clades.values()
        for child in below:
            union.add_edge(index, child)
    roots = [index for root in children[UA] for index in placed[root]]
    for index in roots:
        union.add_edge(UA, index)
    for root in {union.nodes[index].clade: index for index in roots}.values():
        _refuse_repeated_leaves(union, one_per_clade, root)
    return placed


def leaf(labelling: Labelling, state: str, samples: Sequence[str]) -> Node:
    """The leaf of a state and its samples."""
    label = labelling.digest(state)
    if labelling.leaves == "sequence":
        clade, samples = digest.of_leaf(*label), sorted(set(samples))
    elif samples:
        clade = digest.of_name(samples[0])
        label = digest.total([label, clade])
    else:
        raise HdagError("A leaf has no name. Use --leaves sequence.")
    return Node(digest.to_hex(label), digest.ZERO, digest.to_hex(clade), 1, state, tuple(samples))


def _inner(labelling: Labelling, state: str, children: Sequence[Node]) -> Node:
    clades = [digest.from_hex(child.clade) for child in children]
    return Node(
        label=digest.to_hex(labelling.digest(state)),
        subpartition=digest.total(digest.share(*clade) for clade in clades),
        clade=digest.to_hex(digest.total(clades)),
        size=sum(child.size for child in children),
        state=state,
    )


def _postorder(children: Sequence[Sequence[int]]) -> list[int]:
    """The nodes that the universal ancestor reaches, children first."""
    order = []
    finished: dict[int, bool] = {}
    stack = [(UA, iter(children[UA]))]
    while stack:
        child = next(stack[-1][1], None)
        if child is None:
            order.append(stack.pop()[0])
            finished[order[-1]] = True
        elif child not in finished:
            finished[child] = False
            stack.append((child, iter(children[child])))
        elif not finished[child]:
            raise HdagError("The graph has a cycle, so it is no DAG.")
    return order[:-1]


def _refuse_repeated_leaves(union: Union, one_per_clade: dict[int, Iterable[int]], root: int) -> None:
    """Alternatives have the same leaves, so one history of each root's clade tells for all."""
    seen = set()
    pending = [root]
    while pending:
        index = pending.pop()
        node = union.nodes[index]
        if node.size == 1 and index in seen:
            raise HdagError(f"A history has one leaf twice: {', '.join(node.samples) or 'a nameless one'}.")
        seen.add(index)
        pending.extend(one_per_clade[index])
