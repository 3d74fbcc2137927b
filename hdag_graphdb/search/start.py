"""A first tree for an alignment that comes with none."""

from __future__ import annotations

from dataclasses import replace
from random import Random

import numpy as np

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import progress
from hdag_graphdb.formats.alignments import read_alignment
from hdag_graphdb.ingest.options import ReadOptions
from hdag_graphdb.ingest.read import read_graph
from hdag_graphdb.model.graph import Graph, Inputs
from hdag_graphdb.model.tree import Tree
from hdag_graphdb.search.climb import build, prepare
from hdag_graphdb.search.explorer import threads
from hdag_graphdb.search.histories import Space


def start_graph(options: ReadOptions, seed: int | None) -> Graph:
    """One history of all the samples of `options.alignment`, built by placement. It is no input tree."""
    if options.alignment is None:
        raise HdagError("With no trees to start from, a search needs --alignment.")
    names = read_alignment(options.alignment, options.gaps or "missing").names
    star = read_graph([Tree([-1, *[0] * len(names)], [None, *names], rooted=True)], options)
    if len(star.leaves) < 3:
        return replace(star, inputs=Inputs())
    prepare()
    space = Space.of(star)
    leaves = np.array([leaf for leaf in range(len(star.leaves)) if leaf != space.outgroup])
    with progress("Building a first tree"), threads() as (each, _):
        tree = build(space.problem, leaves, np.random.default_rng(Random(seed).getrandbits(64)), each)
    return replace(space.graph([(tree, ())]), options=star.options)
