"""One history as UShER's mutation-annotated tree."""

from __future__ import annotations

import re
from itertools import count

from hdag_graphdb.formats.bases import numbered, require_dna, warn_resolved
from hdag_graphdb.formats.messages import BASES, message
from hdag_graphdb.formats.newick_write import nest
from hdag_graphdb.formats.outline import Branch, Outline, definite

_TITLE = "A MAT"
_BARE = re.compile(r"""[^\s()\[\]'",:;]+""")


def write_mat(outline: Outline) -> bytes:
    """The protobuf. UShER's Newick has no quotes, so a name that needs them goes in a condensed node."""
    labelling = outline.labelling
    require_dna(labelling, _TITLE, "nexus")
    mat = message("Mat")
    chromosome = "".join(labelling.reference_name.split()[:1]).encode()
    if len(outline.branches) == 1:
        mat.branches.add()  # For the brackets around a lone leaf.
    resolved = False
    for branch in outline.branches:
        changes = definite(labelling, branch.changes)
        resolved |= bool(branch.ambiguous) or changes != list(branch.changes)
        mutations = mat.branches.add().mutations
        for site, old, new in numbered(changes, _TITLE, "nexus"):
            reference = BASES.index(labelling.reference[site - 1])
            mutations.add(position=site, reference=reference, old=old, new=[new], chromosome=chromosome)
    taken = {branch.name for branch in outline.branches}
    stand_ins = (name for number in count(1) if (name := f"node_{number}_condensed_1_leaves") not in taken)

    def describe(branch: Branch) -> str:
        name = branch.name if branch.leaf else ""
        if branch.leaf and not _BARE.fullmatch(name):
            name = next(stand_ins)
            mat.condensed.add(name=name.encode(), samples=[branch.name.encode()])
        return f"{name}:{len(branch.changes)}"

    mat.newick = nest(outline, describe).encode()
    if resolved:
        warn_resolved(_TITLE, "nexus")
    return bytes(mat.SerializeToString())
