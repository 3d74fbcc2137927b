"""One DAG against another, and against a tree, by enumeration."""

from itertools import pairwise

import pytest

from hdag_graphdb import HdagWarning, History
from hdag_graphdb.analysis.distance import inner_clades, mean_rf
from hdag_graphdb.analysis.support import Support
from hdag_graphdb.api import given
from hdag_graphdb.model.restate import unlabelled
from tests.analysis.ensembles import cases
from tests.support import histories as h


def test_mean_distance_between_dags_of_unequal_leaves():
    with pytest.warns(HdagWarning, match="Only one of the DAGs"):
        for a, b in pairwise(cases(20)):
            ours, theirs = ([c.clades(history) for history in c.histories] for c in (a, b))
            expected = sum(len(x ^ y) for x in ours for y in theirs) / (len(ours) * len(theirs))
            found = mean_rf(inner_clades(Support(a.graph)), given.dag_clades(a.graph, Support(b.graph)))
            assert found == expected


def shape(history):
    return frozenset(h.clade(parent) for parent, _ in h.branches(history))


def test_membership_with_and_without_labels():
    verdicts = set()
    for seed in range(60):
        ensemble = h.random_ensemble(seed, most_leaves=6)
        graph, held = h.graph_of(ensemble[1:]), h.histories_of(h.dag_of(ensemble[1:]))
        for candidate in sorted(h.histories_of(h.dag_of(ensemble)), key=h.newick)[:10]:
            labelled = h.graph_of([candidate], reference="GT")
            forms = (History._of(g, g.pick(min)) for g in (labelled, unlabelled(labelled)))
            verdict = tuple(given.contains(graph, form) for form in forms)
            assert verdict == (candidate in held, shape(candidate) in map(shape, held))
            verdicts.add(verdict)
    assert verdicts == {(True, True), (False, True), (False, False)}
