"""What a notebook shows for a history and for a DAG. Neither needs Graphviz or matplotlib."""

from __future__ import annotations

from hdag_graphdb.model.counts import brief
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.views.scene import Scene, Text, shortened
from hdag_graphdb.views.trees import few, tree_scene

_ROOM = 15


def tree_svg(tree: Tree, labelling: Labelling) -> str:
    """A tree, with its mutations or changes of trait on the branches."""
    notes, unit = [], ""
    if tree.mutations is not None:
        spell = labelling.alphabet.spell if labelling.alphabet else str
        notes = [spell(few(changes)) for changes in tree.mutations]
        if tree.lengths and tree.lengths[1:] == list(map(len, tree.mutations[1:])):
            unit = "mutation"
    elif states := tree.states:
        notes = [state if state != states[up] else "" for state, up in zip(states, tree.parents, strict=True)]
    return tree_scene(tree, notes, unit).svg()


def dag_svg(graph: Graph, name: str) -> str:
    """A small DAG whole, or the top of a large one, above a line of its figures."""
    from hdag_graphdb.analysis.clades import first_names, roots
    from hdag_graphdb.analysis.support import Support
    from hdag_graphdb.views.diagram import diagram
    from hdag_graphdb.views.excerpt import excerpt

    support, inner = Support(graph), range(len(graph.leaves), len(graph.nodes))
    part = excerpt(support, [root for root in roots(graph) if root in inner], inner, _ROOM)
    scene = diagram(support, part, first_names(graph)) if part.ports else Scene()
    shown = (
        "" if len(part.ports) == len(inner) else f" Shown: {len(part.ports)} of {len(inner):,} inner nodes."
    )
    figures = f"leaves {len(graph.leaves):,}, histories {brief(support.total)}.{shown}"
    scene.height += 24
    scene.write(Text(10, scene.height - 12, f"{shortened(name, 60)}: {figures}", 12))
    return scene.svg()
