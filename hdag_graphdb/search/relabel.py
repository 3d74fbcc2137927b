"""Optimal ancestral labels for the topologies of a DAG."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, islice
from random import Random

from hdag_graphdb.analysis.sampling import cover, uniform
from hdag_graphdb.analysis.stats import is_one_tree
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import notice, progress
from hdag_graphdb.model import mutation
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import assemble
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.search.histories import Space
from hdag_graphdb.search.optimum import best_topology
from hdag_graphdb.search.problem import STATES
from hdag_graphdb.search.tree import settle


def relabelled(graph: Graph, n: int, seed: int | None) -> Graph:
    """`n` histories, optimally labelled with ties broken at random.

    The first has the DAG's best topology. Up to half take in as many of its edges as they can; the rest are
    drawn uniformly.
    """
    space, values = _space(graph)
    random = Random(seed)
    picks = chain(islice(cover(graph), n // 2), uniform(graph, random))
    shapes = (space.shape(graph, picked) for picked in picks)
    best = []
    if not is_one_tree(graph):
        parent, leaf, exact = best_topology(graph, space.problem)
        best = [(parent, leaf)]
        if not exact:
            notice("This DAG has too many close topologies to compare all, so a better labelling may remain.")
    trees = []
    with progress("Relabelling", n) as advance:
        for shape in islice(chain(best, shapes), n):
            trees.append(settle(space.problem, *shape, random.getrandbits(31), collapse=False))
            advance(1)
    draft = space.draft((tree, ()) for tree in trees)
    if values:
        draft = replace(draft, labelling=graph.labelling, states=[values[state] for state in draft.states])
    return assemble(draft)


def _space(graph: Graph) -> tuple[Space, dict[str, str]]:
    """The leaves' space. A trait stands in it as a sequence of one site, and comes with the way back."""
    if graph.labelling.kind == "none":
        raise HdagError("This DAG has no labels to improve. Load its trees with --alignment or --label.")
    states, samples = [leaf.state for leaf in graph.leaves], [leaf.samples for leaf in graph.leaves]
    if graph.labelling.kind == "sequence":
        return Space(graph.labelling, states, samples, graph.nodes[graph.edges[0].child].state), {}
    values = sorted(set(states))
    if len(values) > STATES:
        raise HdagError(
            f"Relabelling takes a trait of at most {STATES} values, and this has {len(values)}. Group some."
        )
    letters = "".join(chr(ord("a") + index) for index in range(len(values)))
    coded = dict(zip(values, ["", *(mutation.spell("a", 1, letter) for letter in letters[1:])], strict=True))
    labelling = Labelling("sequence", alphabet=Alphabet("trait", letters, {}))
    return Space(labelling, [coded[state] for state in states], samples), {v: k for k, v in coded.items()}
