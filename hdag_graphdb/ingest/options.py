"""The reading options, and what a later load must know of the DAG that it adds to."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.burnin import Burnin
from hdag_graphdb.model.graph import Node, Source
from hdag_graphdb.model.labelling import Labelling

CHOICES = {"leaves": ("name", "sequence"), "gaps": ("missing", "state"), "resolve": ("one", "all")}


@dataclass(frozen=True)
class ReadOptions:
    """How to read trees. None means as the DAG remembers, or else the default."""

    reference: str | Path | None = None
    alignment: str | Path | None = None
    label: str | None = None
    leaves: str | None = None
    root_mutations: bool | None = None
    outgroup: str | None = None
    burnin: str | int | None = None
    gaps: str | None = None
    resolve: str | None = None
    costs: str | Path | Mapping[Any, Any] | None = None

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if getattr(self, option) not in (None, *choices):
                raise HdagError(f"--{option} is {' or '.join(choices)}, not {getattr(self, option)!r}.")
        Burnin.parse(self.burnin)
        for option in ("label", "outgroup"):
            value = getattr(self, option)
            if value is not None and not (isinstance(value, str) and value):
                raise HdagError(f"--{option} takes a name, not {value!r}.")


@dataclass
class Existing:
    """A stored DAG. `leaves` fetches its leaves."""

    labelling: Labelling
    options: dict[str, Any]
    sources: list[Source]
    leaves: Callable[[], list[Node]]
