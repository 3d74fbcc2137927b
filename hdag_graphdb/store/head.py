"""The properties of a DAG's own node, and the format version that they carry."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.counts import from_decimal, printable
from hdag_graphdb.model.graph import Inputs, Source
from hdag_graphdb.model.labelling import Labelling

FORMAT = 1

_PLAIN = ("kind", "leaves", "attribute", "reference", "reference_name", "whole_reference", "root_mutations")


@dataclass
class Head:
    """All that is stored of a DAG besides its nodes and edges."""

    labelling: Labelling = field(default_factory=Labelling)
    options: dict[str, Any] = field(default_factory=dict)
    inputs: Inputs = field(default_factory=Inputs)
    steps: list[str] = field(default_factory=list)
    rounds: list[dict[str, Any]] = field(default_factory=list)
    """A record of each round of search."""
    stages: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The figures after each stage of the `analyze` that made the DAG."""
    revision: str = ""
    """New with each change to nodes or edges; empty until the DAG has any."""
    stats: dict[str, Any] | None = None
    derived: bool = False
    """Whether nodes and edges carry their support."""

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Head:
        """From the node's properties."""
        if stored["format"] != FORMAT:
            raise HdagError(
                f"DAG {stored['name']!r} has format {stored['format']}, and this release reads format "
                f"{FORMAT}. Upgrade hdag-graphdb."
            )
        if not stored["revision"]:
            return cls()
        alphabet = None
        if "alphabet" in stored:
            letters = (pair[1] for pair in stored["allowed"])
            alphabet = Alphabet.named(stored["alphabet"], stored["gaps"]).including(letters)
        plain: dict[str, Any] = {key: stored.get(key) for key in _PLAIN}
        return cls(
            labelling=Labelling(**plain, alphabet=alphabet, anchor=tuple(stored["anchor"])),
            options=json.loads(stored["options"]),
            inputs=Inputs(
                stored["input_trees"],
                stored["input_weight"],
                {int(score): weight for score, weight in json.loads(stored["input_parsimony"]).items()},
                [Source(*source) for source in json.loads(stored["sources"])],
            ),
            steps=stored["steps"],
            rounds=json.loads(stored["rounds"]),
            stages={stage: _parsed(stats) for stage, stats in json.loads(stored["stages"]).items()},
            revision=stored["revision"],
            stats=read_stats(stored.get("stats")),
            derived=stored["derived"],
        )

    def properties(self) -> dict[str, Any]:
        """The node's properties, with None for the absent."""
        alphabet = self.labelling.alphabet
        codes = alphabet.ambiguities if alphabet else {}
        return {key: getattr(self.labelling, key) for key in _PLAIN} | {
            "alphabet": alphabet and alphabet.name,
            "gaps": alphabet and alphabet.gaps,
            "allowed": [state + code for code, states in codes.items() for state in states],
            "anchor": list(self.labelling.anchor),
            "options": json.dumps(self.options),
            "input_trees": self.inputs.trees,
            "input_weight": self.inputs.weight,
            "input_parsimony": json.dumps(self.inputs.parsimony),
            "sources": json.dumps(self.inputs.sources),
            "steps": list(self.steps),
            "rounds": json.dumps(self.rounds),
            "revision": self.revision,
            "stats": self.stats and json.dumps(printable(self.stats)),
            "stages": json.dumps({stage: printable(stats) for stage, stats in self.stages.items()}),
            "derived": self.derived,
        }


def read_stats(text: str | None) -> dict[str, Any] | None:
    """The figures in the `stats` property."""
    return None if text is None else _parsed(json.loads(text))


def _parsed(stats: dict[str, Any]) -> dict[str, Any]:
    return stats | {"histories": from_decimal(stats["histories"])}
