"""Trees that Bio.Phylo and DendroPy hold in memory. Neither library is imported: the objects say enough."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.annotations import parse_comments, read_annotations
from hdag_graphdb.model.tree import Tree

_Description = tuple[Sequence[Any], Any, Any, dict[str, str]]
"""A node's children, name, branch length and attributes."""

_BIOPYTHON_OWN = {"name", "comment", "color", "width"}


def is_tree(value: object) -> bool:
    """Whether `as_tree` takes this. DendroPy's trees are iterable, so this tells one from a list of them."""
    return (
        isinstance(value, Tree)
        or hasattr(value, "seed_node")
        or hasattr(getattr(value, "root", None), "clades")
    )


def as_tree(value: Any) -> Tree:
    """A Bio.Phylo tree or clade, or a DendroPy tree, with its annotations as attributes."""
    if isinstance(value, Tree):
        return value
    if not is_tree(value):
        raise HdagError(
            f"A {type(value).__name__} is not a tree. Give paths, or Bio.Phylo or DendroPy trees."
        )
    if hasattr(value, "seed_node"):
        tree = _walk(value.seed_node, _describe_dendropy)
        tree.rooted, name = value.is_rooted, value.label
    else:
        tree = _walk(value.root, _describe_biopython)
        # Biopython calls every tree unrooted unless told otherwise, so only its "rooted" says anything.
        tree.rooted, name = getattr(value, "rooted", None) or None, value.name
    tree.name = _name(name)
    if (weight := _number(getattr(value, "weight", None))) is not None:
        if weight < 0:
            raise HdagError(f"A tree's weight is {weight}. Give it one from 0 up.")
        tree.weight = weight
    read_annotations(tree)
    return tree


def _walk(root: Any, describe: Callable[[Any], _Description]) -> Tree:
    tree = Tree([], [])
    lengths: list[float | None] = []
    attributes: list[Mapping[str, str] | None] = []
    seen = set()
    stack = [(-1, root)]
    while stack:
        parent, node = stack.pop()
        if id(node) in seen:
            raise HdagError("A node stands twice in one tree. Give each place its own copy.")
        seen.add(id(node))
        children, name, length, fields = describe(node)
        stack += [(len(tree.parents), child) for child in reversed(children)]
        tree.parents.append(parent)
        tree.names.append(_name(name))
        lengths.append(_number(length))
        attributes.append(fields or None)
    tree.lengths = lengths if lengths.count(None) < len(lengths) else None
    tree.attributes = attributes if any(attributes) else None
    return tree


def _describe_biopython(clade: Any) -> _Description:
    """Annotations may be in the comment, in PhyloXML's fields, or set on the clade as text."""
    fields = _comment_fields(getattr(clade, "comment", None))
    for item in getattr(clade, "properties", ()):
        fields[str(item.ref).rpartition(":")[2]] = _text(item.value)
    for sequence in getattr(clade, "sequences", ()):
        if sequence.mol_seq:
            fields["sequence"] = str(sequence.mol_seq.value)
    for key, value in vars(clade).items():
        if key in ("sequence", "mutations") and value is not None:
            fields[key] = _text(value)
        elif isinstance(value, str) and key not in _BIOPYTHON_OWN and key[0] != "_":
            fields[key] = value
    return clade.clades, clade.name, clade.branch_length, fields


def _describe_dendropy(node: Any) -> _Description:
    fields: dict[str, str] = {}
    for owner in (node.edge, node):
        for comment in owner.comments:
            fields |= _comment_fields(comment)
        if owner.has_annotations:
            fields |= {str(note.name): _text(note.value) for note in owner.annotations}
    return node.child_nodes(), node.taxon.label if node.taxon else node.label, node.edge.length, fields


def _comment_fields(comment: object) -> dict[str, str]:
    if not isinstance(comment, str):
        return {}
    return parse_comments(comment if comment.startswith("[") else f"[{comment}]")


def _text(value: object) -> str:
    return "{" + ",".join(map(str, value)) + "}" if isinstance(value, (list, tuple)) else str(value)


def _name(value: object) -> str | None:
    return None if value is None else str(value) or None


def _number(value: Any) -> float | None:
    try:
        return None if value is None or not math.isfinite(float(value)) else float(value)
    except (TypeError, ValueError):
        raise HdagError(f"The length or weight {value!r} is not a number. Mend it.") from None
