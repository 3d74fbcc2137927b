"""Leaves that go by sequence get distinct, readable names."""

from hypothesis import given
from hypothesis import strategies as st

from hdag_graphdb.model.naming import PLACEHOLDER, leaf_names


def test_a_leaf_is_named_by_its_own_sample_or_else_by_its_rarest_mutations():
    states = ["", "A1C", "A1C,A2C", "A1C,A3G", "A1C,A2C,A4T"]
    samples = [["x"], ["x"], [], ["x", "mine"], []]
    assert leaf_names(samples, states) == ["seq-reference", "seq-A1C", "seq-A2C+1", "mine", "seq-A4T+2"]


@given(st.sets(st.frozensets(st.sampled_from(["A1C", "A2N", "C3-", "0(4)1", "G15?"])), min_size=1))
def test_placeholders_are_distinct_and_recognised(sequences):
    names = leaf_names([()] * len(sequences), [",".join(sorted(mutations)) for mutations in sequences])
    assert len(set(names)) == len(names)
    assert all(map(PLACEHOLDER.fullmatch, names))
