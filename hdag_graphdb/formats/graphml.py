"""A whole DAG as GraphML, for Cytoscape, Gephi, igraph and networkx."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator, Mapping

from hdag_graphdb.feedback import warn
from hdag_graphdb.model.graph import UA, Graph

_KEYS = {
    "graph": {"provenance": "string", "kind": "string", "attribute": "string", "reference": "string"},
    "node": {
        "name": "string",
        "size": "int",
        "clade": "string",
        "mutations": "string",
        "trait": "string",
        "samples": "string",
        "inputs": "double",
    },
    "edge": {"clade": "string", "mutations": "string", "weight": "int", "inputs": "double"},
}

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_graphml(graph: Graph, provenance: str) -> Iterator[str]:
    """The XML. The universal ancestor is the node `ua`, and an edge's `clade` is its child's."""
    labelling = graph.labelling
    spell = labelling.alphabet.spell if labelling.alphabet and labelling.alphabet.name == "standard" else str
    if any(NOT_XML.search(node.name) for node in graph.nodes):
        warn("XML cannot hold control characters, so those in names were written as U+FFFD.")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, keys in _KEYS.items():
        for key, kind in keys.items():
            yield f'<key id="{owner}_{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>\n'
    head = {
        "provenance": provenance,
        "kind": labelling.kind,
        "attribute": labelling.attribute,
        "reference": labelling.reference if labelling.whole_reference else None,
    }
    yield f'<graph edgedefault="directed">{_data("graph", head)}\n'
    yield f'<node id="ua">{_data("node", {"name": "UA", "inputs": graph.inputs.weight})}</node>\n'
    for index, node in enumerate(graph.nodes):
        fields = {
            "name": node.name if node.size == 1 else spell(node.name),
            "size": node.size,
            "clade": node.clade,
            "mutations": spell(node.state) if labelling.kind == "sequence" else None,
            "trait": node.state if labelling.kind == "trait" else None,
            "samples": json.dumps(node.samples, ensure_ascii=False) if node.size == 1 else None,
            "inputs": node.inputs,
        }
        yield f'<node id="n{index}">{_data("node", fields)}</node>\n'
    for edge in graph.edges:
        fields = {
            "clade": graph.nodes[edge.child].clade,
            "mutations": spell(",".join(edge.mutations)),
            "weight": edge.weight,
            "inputs": edge.inputs,
        }
        source = "ua" if edge.parent == UA else f"n{edge.parent}"
        yield f'<edge source="{source}" target="n{edge.child}">{_data("edge", fields)}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(owner: str, fields: Mapping[str, object]) -> str:
    given = ((key, _text(str(value))) for key, value in fields.items() if value not in (None, ""))
    return "".join(f'<data key="{owner}_{key}">{text}</data>' for key, text in given)


def _text(text: str) -> str:
    return html.escape(NOT_XML.sub("\ufffd", text), quote=False).replace("\r", "&#13;")
