"""Ensembles of phylogenetic trees as a history sDAG in Neo4j.

import hdag_graphdb as hdag

with hdag.connect() as db:
    dag = db.load("flu", "trees.nwk", alignment="flu.fasta")
    dag.complete().trim().collapse().count()
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hdag_graphdb.errors import HdagError, HdagWarning

if TYPE_CHECKING:
    from hdag_graphdb.analysis.node_view import NodeView
    from hdag_graphdb.api.dag import Dag
    from hdag_graphdb.api.database import Database, connect
    from hdag_graphdb.api.history import History

__all__ = ["Dag", "Database", "HdagError", "HdagWarning", "History", "NodeView", "connect"]

# Imported on first use, so that `hdag --help` does not wait for the driver.
_MODULES = {
    "Dag": "api.dag",
    "Database": "api.database",
    "History": "api.history",
    "NodeView": "analysis.node_view",
    "connect": "api.database",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
