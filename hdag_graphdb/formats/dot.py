"""A whole DAG as a Graphviz drawing: a box for each node, with a port for each of its children's clades."""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence

from hdag_graphdb.feedback import notice
from hdag_graphdb.formats.graphml import NOT_XML
from hdag_graphdb.model import mutation
from hdag_graphdb.model.graph import UA, Graph, Node

_LISTED = 3
_CLADE_WIDTH = 24
_TEXT_WIDTH = 200
_DRAWABLE_EDGES = 2000

_STYLE = """  graph [fontname="Helvetica", rankdir=TB, ranksep=0.6];
  node [fontname="Helvetica", fontsize=11, shape=plain];
  edge [fontname="Helvetica", fontsize=9, color="#64748b", fontcolor="#9a3412", arrowsize=0.6];
  ua [label="UA", shape=circle, width=0.45, fixedsize=true];
"""


def write_dot(graph: Graph, provenance: str) -> Iterator[str]:
    """The drawing. The edges that leave one port are alternatives: a history takes one of them."""
    if len(graph.edges) > _DRAWABLE_EDGES:
        notice(f"Graphviz is slow to draw {len(graph.edges):,} edges. `hdag browse` shows a part at a time.")
    yield f"// {provenance}\ndigraph hdag {{\n{_STYLE}"
    members: dict[str, list[str]] = {}
    for index, node in enumerate(graph.nodes):
        children = [graph.nodes[graph.edges[options[0]].child] for options in graph.choices[index]]
        if node.size <= _LISTED + 1:
            members[node.clade] = sorted(n for child in children for n in members[child.clade]) or [node.name]
        ports = [_clade(child, members.get(child.clade)) for child in children]
        yield f"  n{index} [label=<{_box(graph, node, ports)}>];\n"
    for clades in graph.choices:
        for port, options in enumerate(clades):
            for edge in map(graph.edges.__getitem__, options):
                tail = "ua" if edge.parent == UA else f"n{edge.parent}:c{port}:s"
                shown = edge.mutations if graph.labelling.kind == "sequence" else ()
                label = f" [label=<{_text(' ' + _changes(graph, shown))}>]" if shown else ""
                yield f"  {tail} -> n{edge.child}{label};\n"
    yield "}\n"


def _box(graph: Graph, node: Node, ports: Sequence[str]) -> str:
    title = node.state
    if graph.labelling.kind == "sequence":
        title = _changes(graph, mutation.split(node.state)) or "reference"
    if ports:
        rows = (
            [f'<td colspan="{min(len(ports), 65535)}" bgcolor="#e2e8f0">{_text(title)}</td>'] if title else []
        )
        rows.append("".join(f'<td port="c{index}">{_text(port)}</td>' for index, port in enumerate(ports)))
    else:
        name = node.name if len(node.samples) < 2 else f"{node.name} +{len(node.samples) - 1}"
        rows = [f'<td bgcolor="#dcfce7">{_text(name)}</td>', *([f"<td>{_text(title)}</td>"] if title else [])]
    cells = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table border="0" cellborder="1" cellspacing="0" cellpadding="4" color="#475569">{cells}</table>'


def _clade(child: Node, names: Sequence[str] | None) -> str:
    if names and len(listed := ", ".join(names)) <= _CLADE_WIDTH:
        return listed
    return "1 leaf" if child.size == 1 else f"{child.size} leaves"


def _changes(graph: Graph, changes: Sequence[str]) -> str:
    assert graph.labelling.alphabet is not None
    more = f" +{len(changes) - _LISTED}" if len(changes) > _LISTED else ""
    return graph.labelling.alphabet.spell(" ".join(changes[:_LISTED])) + more


def _text(text: str) -> str:
    """Text for an HTML-like label, in which Graphviz would still expand a backslash."""
    text = text if len(text) <= _TEXT_WIDTH else text[:_TEXT_WIDTH] + "…"
    return html.escape(NOT_XML.sub("\ufffd", text)).replace("\\", "\\\\").replace("]", "&#93;")
