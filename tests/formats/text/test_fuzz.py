"""Mangled files give a well-formed result or a one-line HdagError. HDAG_FUZZ_ROUNDS makes the run longer."""

import gzip
import os
import random

import pytest

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.alignments import read_reference
from hdag_graphdb.formats.json_read import _parse_deep
from tests.formats.text.samples import (
    ALIGNMENTS,
    AUSPICE,
    REFERENCES,
    TREES,
    alignment_in,
    rows,
    save,
    trees_in,
)
from tests.formats.text.test_files import PACKERS, tar_of, zip_of

ROUNDS = int(os.environ.get("HDAG_FUZZ_ROUNDS", "300"))
PIECES = [
    *(bytes([byte]) for byte in b"()[]{},:;'\"&=*/|.-?%#> \t\n\r\\0019AEx\0\xff\xc3"),
    *(word.encode() for word in ("9" * 5000, "1e999", "nan", "null", "[]", "{}", "²", "٣", "ß", "\u2028")),
    *(word.encode() for word in ("[&W ", "[&mutations=", "end;", "tree ", "\\ud800", "\U000f0003", "''")),
]


def mangled(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 3, 20, 100, len(data)])
        other = rng.randrange(len(data) + 1)
        middle = rng.choice([b"", rng.choice(PIECES), data[other : other + 30], data[start:stop] * 2])
        data = data[:start] + middle + data[stop:]
    return data


def check_trees(folder, data):
    for tree in trees_in(folder, data, "10%"):
        assert tree.parents[0] == -1
        assert all(0 <= parent < node for node, parent in enumerate(tree.parents) if node)
        for values in (tree.names, tree.lengths, tree.attributes, tree.mutations):
            assert values is None or len(values) == len(tree.parents)
        for fields in filter(None, tree.attributes or ()):
            assert all(isinstance(value, str) for value in fields.values())


def check_alignment(folder, data):
    alignment = alignment_in(folder, data, "state" if len(data) % 2 else "missing")
    assert set(map(chr, alignment.codes)) <= {*alignment.alphabet.states, *alignment.alphabet.ambiguities}
    assert len(alignment.reference) > 10_000 or len(rows(alignment)) == len(alignment.names)


def check_reference(folder, data):
    assert read_reference(save(folder, data))[1].isascii()


def check_deep_json(folder, data):
    try:
        _parse_deep(data.decode(errors="replace"))
    except ValueError as error:
        raise HdagError("These are the errors that parse_json reports.") from error


_MEMBERS = {"a": TREES["newick"].encode(), "b": gzip.compress(TREES["nexus"].encode(), mtime=0)}
CASES = {
    **{f"{kind} trees": (check_trees, text.encode()) for kind, text in TREES.items()},
    **{f"{kind} alignment": (check_alignment, text.encode()) for kind, text in ALIGNMENTS.items()},
    **{f"{kind} reference": (check_reference, text.encode()) for kind, text in REFERENCES.items()},
    **{kind: (check_trees, pack(TREES["nexus"].encode())) for kind, pack in PACKERS.items()},
    "utf-16": (check_trees, TREES["nexus"].encode("utf-16")),
    "tar": (check_trees, tar_of(_MEMBERS)[:3072]),
    "zip": (check_trees, zip_of(_MEMBERS)),
    "deep json": (check_deep_json, AUSPICE.encode()),
}


@pytest.mark.filterwarnings("ignore::hdag_graphdb.errors.HdagWarning")
@pytest.mark.parametrize("case", CASES)
def test_mangled_input_gives_only_our_error(tmp_path, case):
    check, original = CASES[case]
    check(tmp_path, original)
    rng = random.Random(case)
    refused = 0
    for _ in range(ROUNDS):
        try:
            check(tmp_path, mangled(original, rng))
        except HdagError as error:
            refused += 1
            assert len(str(error).splitlines()) == 1
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize("check", [check_trees, check_alignment, check_reference])
def test_a_log_full_of_semicolons_is_refused(tmp_path, check):
    with pytest.raises(HdagError, match="text that starts"):
        check(tmp_path, b"Candidates:\n" + b" 00: -2126.3 (0,1,2);\n " * 100)
