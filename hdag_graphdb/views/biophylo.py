"""A history as a Bio.Phylo tree."""

from __future__ import annotations

from typing import Any

from Bio.Phylo import Newick

from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree


def to_biophylo(tree: Tree, labelling: Labelling) -> Any:
    """Each clade has its support as `confidence`, and the `mutations` on its branch or its `trait`."""
    clades: list[Any] = []
    for node, parent in enumerate(tree.parents):
        clade: Any = Newick.Clade(
            name=tree.names[node],
            branch_length=tree.lengths[node] if tree.lengths else None,
            confidence=tree.support[node] if tree.support else None,
        )
        if tree.mutations is not None:
            clade.mutations = list(tree.mutations[node])
        elif tree.states is not None and labelling.kind == "trait":
            clade.trait = tree.states[node]
        if node:
            clades[parent].clades.append(clade)
        clades.append(clade)
    return Newick.Tree(root=clades[0], rooted=True)
