"""Messages about sample names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Sequence

from hdag_graphdb.feedback import warn
from hdag_graphdb.model.graph import Graph, Node

_PHYLIP_WIDTH = 10


def near_matches(name: str, names: Sequence[str]) -> str:
    """A sentence, with a space before it, on the names most like one that is missing; or nothing."""
    wanted, cut = _plain(name), _plain(name[:_PHYLIP_WIDTH])
    near = (
        [other for other in names if _plain(other) == wanted]
        or [other for other in names if _plain(other) == cut or _plain(other[:_PHYLIP_WIDTH]) == wanted]
        or difflib.get_close_matches(name, names[:20_000], cutoff=0.7)
    )
    return f" Near matches: {', '.join(map(repr, near[:3]))}." if near else ""


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name).strip("_").lower()


def warn_of_unequal_leaves(graph: Graph, stored: Sequence[Node]) -> None:
    """Warn if the histories differ in their leaves, among themselves or from a DAG's stored leaves."""
    smallest_root = graph.edges[0].child
    unequal = graph.nodes[smallest_root].size < len(graph.leaves)
    ours = {leaf.clade: leaf.name for leaf in graph.leaves} if unequal or stored else {}
    if unequal:
        lacking = ours.keys() - _leaf_clades(graph, smallest_root)
        what = f"some lack {_listed([ours[clade] for clade in lacking])}"
    elif stored and ours.keys() != (theirs := {leaf.clade: leaf.name for leaf in stored}).keys():
        added, lacked = (
            [a[clade] for clade in a.keys() - b.keys()] for a, b in ((ours, theirs), (theirs, ours))
        )
        parts = [f"{verb} {_listed(names)}" for verb, names in (("add", added), ("lack", lacked)) if names]
        what = f"the new ones {' and '.join(parts)}"
    else:
        return
    warn(f"The trees do not all have the same leaves: {what}. Their parsimony scores do not compare.")


def _leaf_clades(graph: Graph, root: int) -> set[str]:
    pending, clades = [root], set()
    while pending:
        node = pending.pop()
        pending.extend(graph.edges[edges[0]].child for edges in graph.choices[node])
        if graph.nodes[node].size == 1:
            clades.add(graph.nodes[node].clade)
    return clades


def _listed(names: Collection[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(map(repr, sorted(names)[:3])) + more
