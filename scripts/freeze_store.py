"""Writes small DAGs of today's format into tests/store/stores/, as Cypher, with their answers.

Run it once for each new format version. The files of older versions never change.
"""

from __future__ import annotations

import json
import uuid
from pathlib import Path
from typing import Any

import hdag_graphdb as hdag
from hdag_graphdb.store.head import FORMAT

STORES = Path(__file__).resolve().parent.parent / "tests" / "store" / "stores"
CASES: dict[str, dict[str, Any]] = {"sequences": {"alignment": "samples.fasta"}, "topologies": {}}
NODES = """MATCH (n:Dag|Node) WHERE n.dag = $dag OR n:Dag AND n.name = $dag
RETURN n ORDER BY n.size, n.clade, n.label"""
EDGES = "MATCH (p)-[e:CHILD]->(c:Node {dag: $dag}) RETURN elementId(p), e, elementId(c)"


def literal(properties: dict[str, Any], own: str = "") -> str:
    pairs = (f"{key}: {'$dag' if key == own else json.dumps(properties[key])}" for key in sorted(properties))
    return "{" + ", ".join(pairs) + "}"


def as_cypher(dag: hdag.Dag) -> str:
    nodes, edges = (dag._transact(lambda work, text=text: work.query(text)) for text in (NODES, EDGES))
    variable = {node.element_id: f"n{number}" for number, (node,) in enumerate(nodes)}
    lines = [
        f"({variable[n.element_id]}:{':'.join(sorted(n.labels))} "
        f"{literal(dict(n), 'dag' if 'dag' in n else 'name')})"
        for (n,) in nodes
    ]
    lines += sorted(f"({variable[p]})-[:CHILD {literal(dict(e))}]->({variable[c]})" for p, e, c in edges)
    text = (
        f"// A DAG of format {FORMAT}.\n// $dag: the name to store it under\nCREATE\n"
        + ",\n".join(lines)
        + "\n"
    )
    return text.replace(f"{STORES}/", "elsewhere/")


def main() -> None:
    with hdag.connect() as db:
        for case, files in CASES.items():
            options = {option: STORES / file for option, file in files.items()}
            dag = db.load(f"freeze-{uuid.uuid4().hex}", STORES / "trees.nwk", **options)
            answers = {
                "stats": dag.stats(),
                "histories": sorted(history.newick() for history in dag),
                "input_support": [row["input_support"] for row in dag.support()],
            }
            for suffix, text in (("cypher", as_cypher(dag)), ("json", json.dumps(answers, indent=1) + "\n")):
                with (STORES / f"format-{FORMAT}-{case}.{suffix}").open("x") as file:
                    file.write(text)
            dag.drop()


if __name__ == "__main__":
    main()
