"""The memory guard heeds the tightest of the machine's, a container's and a job's limits."""

from types import SimpleNamespace

import psutil
import pytest

from epilayers import InputError, Model, simulate
from epilayers.support import memory

MACHINE, UNLIMITED_V1 = 64 * 10**9, 9223372036854771712


@pytest.fixture
def confine(tmp_path, monkeypatch):
    def confine(memberships=None, files=(), **slurm):
        if memberships:
            (tmp_path / "cgroup").write_text(memberships)
        for name, value in dict(files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{value}\n")
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE"):
            monkeypatch.setenv(f"SLURM_{name}", slurm.get(name, ""))

    monkeypatch.setattr(memory, "_MEMBERSHIPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=MACHINE))
    return confine


@pytest.mark.parametrize(
    ("memberships", "files", "expected"),
    [
        (None, {}, MACHINE),
        ("0::/\n", {"memory.max": 5000}, 5000),
        ("0::/job/step\n", {"job/step/memory.max": "max", "job/memory.max": 5000}, 5000),
        ("0::/job/step\n", {"job/step/memory.max": 4000, "job/memory.max": 5000}, 4000),
        ("0::/job\n", {"job/memory.max": "max", "other/memory.max": 5000}, MACHINE),
        ("4:memory:/docker/1\n3:cpu:/\n0::/\n", {"memory/memory.limit_in_bytes": 5000}, 5000),
        ("4:memory:/job/step\n", {"memory/job/memory.limit_in_bytes": 5000}, 5000),
        ("4:memory:/job\n", {"memory/job/memory.limit_in_bytes": UNLIMITED_V1}, MACHINE),
    ],
)
def test_a_control_group_or_its_parent_sets_the_limit(confine, memberships, files, expected):
    confine(memberships, files)
    assert memory.memory_limit()[0] == expected


@pytest.mark.parametrize(
    ("slurm", "expected"),
    [
        ({"MEM_PER_NODE": "500"}, 500 * 2**20),
        ({"MEM_PER_CPU": "500", "CPUS_ON_NODE": "4"}, 2000 * 2**20),
        ({"MEM_PER_NODE": "0"}, MACHINE),
    ],
)
def test_a_slurm_job_sets_the_limit(confine, slurm, expected):
    confine(**slurm)
    assert memory.memory_limit()[0] == expected


def test_a_run_too_large_for_a_small_container_is_refused(confine):
    confine("0::/\n", {"memory.max": 300_000_000})
    with pytest.raises(InputError, match=r"this container or job has 0\.3 GB; lower the pop"):
        simulate(Model(general_rate=2, recovery_rate=1), population=20_000_000)
