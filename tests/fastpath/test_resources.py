"""The limits of a job are read from made-up control groups, laid out as SLURM and containers do."""

import math
import os

import pytest

import fastpath
from fastpath._runtime import cgroups, resources
from fastpath._runtime.threads import thread_count
from reference.model import InputError

GB = 10**9
LAYOUTS = {
    "version 2, with the limits on the job above the step": {
        "cgroup": "0::/job/step",
        "mountinfo": "42 32 0:39 / {}/fs rw,relatime shared:9 - cgroup2 cgroup2 rw",
        "fs/job/step/memory.max": "max",
        "fs/job/step/memory.current": GB,
        "fs/job/step/cpu.max": "max 100000",
        "fs/job/memory.max": 2 * GB,
        "fs/job/memory.current": 3 * GB // 2,
        "fs/job/memory.stat": f"anon 7\ninactive_file {GB // 4}\nactive_file {GB // 4}",
        "fs/job/cpu.max": "50000 100000",
    },
    "version 1, in a container that has only its own group mounted": {
        "cgroup": "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n2:cpuset:/other\n0::/",
        "mountinfo": "36 32 0:33 /docker/a {0}/memory rw - cgroup cgroup rw,memory\n"
        "37 32 0:34 /docker/a {0}/cpu rw - cgroup cgroup rw,cpu,cpuacct",
        "memory/memory.limit_in_bytes": 2 * GB,
        "memory/memory.usage_in_bytes": 3 * GB // 2,
        "memory/memory.stat": f"inactive_file 1\ntotal_inactive_file {GB // 2}",
        "cpu/cpu.cfs_quota_us": 50000,
        "cpu/cpu.cfs_period_us": 100000,
    },
}


@pytest.fixture
def lay_out(tmp_path, monkeypatch):
    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(content).format(tmp_path) + "\n")

    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    resources._most_threads.cache_clear()
    yield write
    resources._most_threads.cache_clear()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_memory_threads_and_workers_follow_the_jobs_group(layout, lay_out):
    lay_out(LAYOUTS[layout])
    assert (cgroups.memory_left(), cgroups.core_quota()) == (GB, 0.5)
    assert (thread_count(), resources.processes_that_fit(16)) == (1, 2)
    with pytest.raises(InputError, match=r"0.85 GB of memory that the job's memory limit leaves.*about 2.6.*fewer"):
        fastpath.simulate_locus(0.1, 100, range(1000), replicates=100_000, seed=1)


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"cgroup": "nonsense", "mountinfo": "more - nonsense"},
        {
            "cgroup": "1:cpu:/",
            "mountinfo": "3 2 0:3 / {}/cpu rw - cgroup cgroup rw,cpu",
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
        },
    ],
    ids=["no groups", "unreadable", "no quota"],
)
def test_without_a_limit_there_is_none(files, lay_out):
    lay_out(files)
    assert cgroups.memory_left() == cgroups.core_quota() == math.inf


def test_threads_follow_the_processor_affinity(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3}, raising=False)
    assert (thread_count(), thread_count(5)) == (1, 5)
