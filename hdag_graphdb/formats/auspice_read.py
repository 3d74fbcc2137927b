"""Reading the tree of an Auspice v2 JSON, as `augur export v2` writes it."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.annotations import checked_mutations
from hdag_graphdb.model.tree import Tree


def read_auspice(document: Mapping[str, Any]) -> Tree:
    """The tree, with each node's traits and nucleotide mutations. Lengths are differences in divergence."""
    root = document["tree"]
    if isinstance(root, list):
        if len(root) != 1:
            raise HdagError(f"it has {len(root)} subtrees with no common root. Export one tree.")
        root = root[0]
    tree = Tree([], [], rooted=True)
    attributes: list[Mapping[str, str] | None] = []
    divergences: list[float | None] = []
    mutations: list[list[str] | None] = []
    stack = [(-1, root)]
    while stack:
        parent, node = stack.pop()
        if not isinstance(node, dict):
            raise _fault("node")
        stack += [(len(tree.parents), child) for child in reversed(_field(node, "children", list) or [])]
        tree.parents.append(parent)
        name = _field(node, "name", (str, int))
        tree.names.append(None if name in (None, "") else _text(name))
        traits = _field(node, "node_attrs", dict) or {}
        attributes.append(_attributes(traits))
        divergences.append(_number(traits.get("div")))
        changes = _field(_field(_field(node, "branch_attrs", dict), "mutations", dict), "nuc", list)
        if not all(isinstance(change, str) for change in changes or ()):
            raise _fault("mutation")
        mutations.append(changes and list(map(_text, changes)))
    tree.attributes = attributes
    reference = (_field(_field(document, "root_sequence", dict), "nuc", str) or "").strip()
    if not re.fullmatch(r"[A-Za-z*?-]*", reference):
        raise _fault("'root_sequence'")
    tree.reference = reference.upper() or None
    if tree.reference or any(changes is not None for changes in mutations):
        tree.mutations = checked_mutations([changes or () for changes in mutations])
    above = [None, *(divergences[parent] for parent in tree.parents[1:])]
    lengths = [None if a is None or b is None else b - a for a, b in zip(above, divergences, strict=True)]
    if lengths.count(None) < len(lengths):
        tree.lengths = lengths
    return tree


def _field(owner: Mapping[str, Any] | None, key: str, kind: type | tuple[type, ...]) -> Any:
    value = owner.get(key) if owner else None
    if value is not None and not isinstance(value, kind):
        raise _fault(f"'{key}'")
    return value


def _fault(what: str) -> HdagError:
    return HdagError(f"a {what} in it is not as Auspice v2 has it. Check it with 'augur validate export-v2'.")


def _attributes(traits: Mapping[str, Any]) -> dict[str, str]:
    values = {key: trait.get("value") if isinstance(trait, dict) else trait for key, trait in traits.items()}
    return {key: _text(value) for key, value in values.items() if isinstance(value, (str, int, float))}


def _text(value: str | float) -> str:
    """JSON can spell half a surrogate pair, which no file or database can hold."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else json.dumps(value)


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError, OverflowError):
        return None
