"""States and digests against whole sequences."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdag_graphdb import HdagError
from hdag_graphdb.model import digest, mutation
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling
from hdag_graphdb.model.restate import rebase
from tests.support import histories as h

DEFINITE = st.text("ACGT", min_size=12, max_size=12)
ALLOWS = {"N": "ACGT", "R": "AG"}


@given(DEFINITE, DEFINITE, st.text("ACGTNR", min_size=12, max_size=12))
def test_changes_are_the_sites_that_the_child_does_not_allow(reference, parent, child):
    labelling = Labelling.of_sequences(reference)
    pairs = enumerate(zip(parent, child, strict=True), 1)
    expected = tuple(f"{a}{site}{b}" for site, (a, b) in pairs if a not in ALLOWS.get(b, b))
    assert labelling.changes(labelling.state_of(parent), labelling.state_of(child)) == expected


@given(DEFINITE, DEFINITE, DEFINITE)
def test_a_sequence_has_one_digest_under_any_reference(reference, parent, child):
    labelling = Labelling.of_sequences(reference)
    before = labelling.state_of(parent)
    state = labelling.apply(before, labelling.changes(before, labelling.state_of(child)))
    assert labelling.sequence(state) == child
    assert labelling.digest(state) == digest.of_sequence(child)


@given(h.ensembles())
def test_rebasing_keeps_the_histories(histories):
    rebased = rebase(h.graph_of(histories, "GT"), Labelling.of_sequences("AA"))
    assert h.dag_of_graph(rebased) == h.dag_of(histories)
    assert [(n.key, n.state) for n in rebased.nodes] == [
        (n.key, n.state) for n in h.graph_of(histories).nodes
    ]


def test_positions_stay_readable_beside_digits():
    assert mutation.spell("0", 12, "1") == "0(12)1"
    assert mutation.parse("0(12)1") == ("0", 12, "1")


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ([(UA, 0), (0, 1), (1, 0), (0, 2)], "cycle"),
        ([(UA, 0), (0, 1), (0, 2), (1, 2), (1, 3)], "one leaf twice: a"),
        ([(UA, 0), (0, 9)], "does not exist"),
        ([(0, 2), (0, 3)], "no root"),
    ],
)
def test_a_malformed_draft_is_refused(edges, cause):
    with pytest.raises(HdagError, match=cause):
        assemble(Draft(Labelling(), [""] * 4, [(), (), ("a",), ("b",)], edges))
