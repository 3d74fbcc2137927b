"""New ancestral sequences for a history that is already in a DAG's terms."""

from __future__ import annotations

import random
from dataclasses import replace

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.ingest.changes import parse_changes, reference_array, states
from hdag_graphdb.ingest.costs import Costs
from hdag_graphdb.ingest.samples import alignment_of
from hdag_graphdb.ingest.sankoff import Sankoff
from hdag_graphdb.model import mutation
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.packed import PackedTree
from hdag_graphdb.model.tree import Tree


def reconstruct(
    tree: Tree, labelling: Labelling, seed: int | None = None, costs: Costs | None = None
) -> Tree:
    """A tree without unary nodes, with most parsimonious inner `states` for those of its leaves.

    Ties break as in a load, or at random with a seed. The result has no `mutations`.
    """
    if labelling.alphabet is None or tree.states is None:
        raise HdagError("This DAG has no sequences. Load its trees with --alignment.")
    packed = PackedTree.of(tree)
    leaves = parse_changes([mutation.split(tree.states[leaf]) for leaf in packed.leaves.tolist()])
    alignment = alignment_of(
        leaves, [""] * len(packed.leaves), labelling.reference, labelling.alphabet, False
    )
    sankoff = Sankoff(
        alignment, costs, reference_array(labelling.reference) if labelling.root_mutations else None
    )
    rows = np.where(packed.is_leaf, np.cumsum(packed.is_leaf) - 1, -1)
    changes = sankoff.changes(
        packed, rows, salt=0 if seed is None else random.Random(seed).randrange(1, 2**40)
    )
    return replace(
        tree, states=states(packed.parents, changes.by_node_and_site(), sankoff.reference), mutations=None
    )
