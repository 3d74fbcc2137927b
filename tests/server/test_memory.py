import psutil
import pytest

from hdag_graphdb.errors import HdagError
from hdag_graphdb.server.memory import GIB, MIB, default_heap, parse_size, usable_memory


@pytest.fixture(autouse=True)
def no_batch_job(monkeypatch):
    for name in ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("files", "limit"),
    [
        ({}, None),
        ({"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, None),
        ({"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": f"{GIB}\n"}, GIB),
        (
            {
                "proc/self/cgroup": "0::/job/step\n",
                "sys/fs/cgroup/job/memory.max": f"{GIB}\n",
                "sys/fs/cgroup/job/step/memory.max": "max\n",
            },
            GIB,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu:/other\n4:memory:/docker/abc\n",
                "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{GIB}\n",
            },
            GIB,
        ),
    ],
)
def test_a_control_group_limits_the_memory(tmp_path, files, limit):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_memory(tmp_path) == (limit or psutil.virtual_memory().total)


@pytest.mark.parametrize(
    "variables", [{"SLURM_MEM_PER_NODE": "600"}, {"SLURM_MEM_PER_CPU": "200", "SLURM_CPUS_ON_NODE": "3"}]
)
def test_a_batch_job_limits_the_memory(tmp_path, monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert usable_memory(tmp_path) == 600 * MIB


@pytest.mark.parametrize(("memory", "heap"), [(8, 4), (64, 31), (512, 256)])
def test_the_heap_is_half_unless_wider_pointers_would_waste_it(memory, heap):
    assert default_heap(memory * GIB) == heap * GIB


@pytest.mark.parametrize(("text", "size"), [("512m", 512 * MIB), ("8GB", 8 * GIB), ("1.5 GiB", 1536 * MIB)])
def test_sizes(text, size):
    assert parse_size(text, "HDAG_HEAP") == size


@pytest.mark.parametrize("text", ["8", "lots", "-1g"])
def test_what_is_no_size_is_refused_by_name(text):
    with pytest.raises(HdagError, match=r"HDAG_HEAP.*512m"):
        parse_size(text, "HDAG_HEAP")
