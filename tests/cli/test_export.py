import re

import pytest

from hdag_graphdb.errors import HdagError
from tests.formats.made import export, made, shape


@pytest.fixture
def stored(db, name, tmp_path):
    """A stored DAG of three histories. `tmp_path` is left empty."""
    (backup,) = export(made("ambiguous"), tmp_path / "made.hdag", "backup")
    dag = db.load(name(), [backup])
    backup.unlink()
    return dag


def test_a_backup_restores_everything(db, cli, name, tmp_path):
    trees, backup, copy = tmp_path / "in.nwk", tmp_path / "out.hdag.gz", name()
    trees.write_text("[&W 1/3] ((a:1,b:2):1,(c:1,d:1):3);\n(((a,b),c),d);\n(((a,b),c),d);")
    dag = db.load(name(), [trees]).complete()
    assert cli("export", dag.name, str(backup)).code == 0
    assert cli("load", copy, str(backup)).code == 0
    ours, theirs = dag._graph(), db[copy]._graph()
    assert shape(theirs) == shape(ours)
    assert [(n.inputs, n.samples) for n in theirs.nodes] == [(n.inputs, n.samples) for n in ours.nodes]
    assert [edge.inputs for edge in theirs.edges] == [edge.inputs for edge in ours.edges]
    assert (theirs.tallies, theirs.options) == (ours.tallies, ours.options)
    assert (theirs.inputs.trees, theirs.inputs.weight) == (3, pytest.approx(7 / 3))
    assert theirs.steps[: len(ours.steps)] == ours.steps


def test_histories_go_to_standard_output_with_their_support(stored, cli):
    result = cli("export", stored.name, "-", "--format", "newick")
    assert len(result.out.splitlines()) == 3
    assert {"1", "0.333333"} <= set(re.findall(r"support=([0-9.]+)", result.out))


def test_nexus_loads_as_the_same_dag_and_says_where_it_came_from(stored, db, name, tmp_path):
    stored.export(tmp_path / "out.nex")
    assert stored.name in (tmp_path / "out.nex").read_text("utf-8")
    assert shape(db.load(name(), [tmp_path / "out.nex"])._graph()) == shape(stored._graph())


def test_a_file_is_replaced_only_when_told(stored, cli, tmp_path):
    out = tmp_path / "out.dot"
    out.write_text("mine")
    result = cli("export", stored.name, str(out))
    assert (result.code, "--overwrite" in result.err, out.read_text()) == (2, True, "mine")
    assert cli("export", stored.name, str(out), "--overwrite").code == 0
    assert "digraph" in out.read_text("utf-8")


def test_the_limit_is_the_users(stored, cli, tmp_path):
    result = cli("export", stored.name, str(tmp_path / "out.nwk"), "--limit", "2")
    assert (result.code, list(tmp_path.iterdir())) == (2, [])
    assert cli("export", stored.name, str(tmp_path / "out.nwk"), "--limit", "3").code == 0


def test_all_histories_of_a_real_dag_are_refused(merged_20d, tmp_path):
    with pytest.raises(HdagError, match=r"1\.2e24 histories.*hdag sample"):
        merged_20d.export(tmp_path / "all.nwk")
    assert not list(tmp_path.iterdir())
