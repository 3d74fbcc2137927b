"""The options in force: those given, checked against those that the DAG remembers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice
from hdag_graphdb.ingest.costs import nested, read_costs
from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.model.labelling import Labelling

_BINDING = ("outgroup", "resolve", "costs")
_SEQUENCE_LABELS = ("sequence", "mutations")


def in_force(options: ReadOptions, existing: Existing | None) -> tuple[ReadOptions, dict[str, Any]]:
    """The options with the DAG's filled in, and what to remember. Raises HdagError on a conflict."""
    if options.label in _SEQUENCE_LABELS:
        options = replace(options, label="sequence")
    if options.costs is not None:
        options = replace(options, costs=nested(read_costs(options.costs)))
    remembered = dict(existing.options) if existing else {}
    if existing:
        stored = of_labelling(existing.labelling) | {
            key: remembered[key] for key in _BINDING if key in remembered
        }
        if options.outgroup not in (None, remembered.get("rooted_at")):
            stored.setdefault("outgroup", remembered.get("rooted_at"))
        options = agreed(options, stored, "The DAG")
        if options.burnin is None and remembered.get("burnin"):
            notice(f"No burn-in is skipped, though an earlier load had --burnin {remembered['burnin']}.")
    if options.label not in (None, "sequence"):
        if options.alignment is not None:
            cause = (
                "The DAG has no sequences" if existing else f"--label {options.label} leaves sequences out"
            )
            raise HdagError(f"{cause}, so --alignment cannot apply. Leave it out, or load into a new DAG.")
        if options.leaves == "sequence":
            raise HdagError(
                f"--leaves sequence needs sequences, but the label is {options.label!r}. Leave it out."
            )
    remembered |= {key: getattr(options, key) for key in _BINDING if getattr(options, key) is not None}
    for key in ("reference", "alignment", "burnin"):
        if getattr(options, key):
            remembered[key] = Path(str(getattr(options, key))).name
    return options, remembered


def of_labelling(labelling: Labelling) -> dict[str, Any]:
    """The reading options that a labelling fixes."""
    fixed = {"label": labelling.attribute if labelling.kind == "trait" else labelling.kind}
    if labelling.alphabet is None:
        return fixed | {"leaves": labelling.leaves}
    gaps = labelling.alphabet.gaps
    return fixed | {"leaves": labelling.leaves, "root_mutations": labelling.root_mutations, "gaps": gaps}


def agreed(options: ReadOptions, stored: dict[str, Any], owner: str) -> ReadOptions:
    """The options with the stored ones in place, which none of them may contradict."""
    for key, value in stored.items():
        given = getattr(options, key)
        if given is not None and given != value:
            raise HdagError(
                f"{owner} was loaded {_with(key, value)}, and this load is {_with(key, given)}. "
                "Use the same, or load into a new DAG."
                if key != "costs"
                else f"{owner} was loaded with other --costs. Use the same, or load into a new DAG."
            )
    return replace(options, **stored)


def _with(key: str, value: Any) -> str:
    flag = "--" + key.replace("_", "-")
    if (key, value) == ("label", "none"):
        return "without labels"
    return f"with {flag}" if value is True else f"with {flag} {value}" if value else f"without {flag}"
