"""One history as a Nextstrain dataset, version 2, for Auspice."""

from __future__ import annotations

import datetime
import json
import re
from collections.abc import Iterator
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.formats.bases import require_dna
from hdag_graphdb.formats.outline import Branch, Outline
from hdag_graphdb.model import mutation

_RESERVED = {"div", "num_date", "vaccine", "hidden", "url", "author", "accession", "none", "gt"}


def write_auspice(outline: Outline, provenance: str) -> Iterator[str]:
    """The JSON. `root_sequence` is the reference, and the root's own mutations lead from it."""
    labelling = outline.labelling
    if labelling.kind == "sequence":
        require_dna(labelling, "Auspice JSON of mutations", "nexus")
    if labelling.kind == "trait" and labelling.attribute in _RESERVED:
        raise HdagError(f"Auspice gives {labelling.attribute!r} another meaning. Use --format nexus.")
    if labelling.alphabet is not None and labelling.alphabet.gaps == "state":
        warn(
            "Auspice JSON cannot say that gaps are a state, and has N for any ?. Load it with --gaps state, "
            "or use --format nexus."
        )
    head: dict[str, Any] = {"version": "v2", "meta": _meta(outline, provenance)}
    if labelling.whole_reference:
        head["root_sequence"] = {"nuc": labelling.reference}
    yield json.dumps(head)[:-1] + ', "tree":\n'
    # Nested by hand, since the json module recurses on depth.
    depths: list[float] = []
    after_sibling = False
    for branch, entering in outline.walk():
        if entering:
            step = branch.length if branch.length is not None else int(labelling.kind != "sequence")
            depths.append(depths[-1] + step if depths else 0)
            fields = json.dumps(_node(outline, branch, depths[-1]), ensure_ascii=False)[:-1]
            yield (",\n" if after_sibling else "") + fields + ("" if branch.leaf else ', "children": [\n')
        else:
            depths.pop()
            yield "}" if branch.leaf else "]}"
        after_sibling = not entering
    yield "}\n"


def _meta(outline: Outline, provenance: str) -> dict[str, Any]:
    labelling = outline.labelling
    colorings = []
    meta: dict[str, Any] = {
        "updated": datetime.date.today().isoformat(),
        "description": re.sub(r"[^\w .,:;=/-]|_", lambda found: f"&#{ord(found[0])};", provenance),
        "panels": ["tree"],
    }
    if labelling.kind == "trait":
        colorings.append({"key": labelling.attribute, "title": labelling.attribute, "type": "categorical"})
    if labelling.kind == "sequence" and labelling.reference:
        colorings.append({"key": "gt", "title": "Genotype", "type": "categorical"})
        meta["genome_annotations"] = {"nuc": {"start": 1, "end": len(labelling.reference), "strand": "+"}}
        meta["panels"].append("entropy")
    if labelling.attribute != "support" and any(b.support is not None for b in outline.branches):
        colorings.append({"key": "support", "title": "Support", "type": "continuous"})
    return meta | {"colorings": colorings}


def _node(outline: Outline, branch: Branch, divergence: float) -> dict[str, Any]:
    labelling = outline.labelling
    attributes: dict[str, Any] = {"div": divergence}
    node: dict[str, Any] = {"name": branch.name, "node_attrs": attributes}
    if branch.support is not None:
        attributes["support"] = {"value": branch.support}
    if labelling.kind == "trait":
        attributes[labelling.attribute or "label"] = {"value": branch.state}
    if labelling.kind == "sequence":
        changes = sorted([*branch.changes, *branch.ambiguous], key=lambda text: mutation.parse(text)[1])
        node["branch_attrs"] = {"mutations": {"nuc": [text.replace("?", "N") for text in changes]}}
    return node
