"""Limits on cores and memory, read from made-up control groups."""

import os

import pytest

import bitgrove as bg
from bitgrove.core import cgroups, memory, threads

pytestmark = pytest.mark.plain_python

GIB = 2**30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def make(groups, mounts, files):
        top = str(tmp_path).replace(" ", "\\040")
        lines = [f"1 0 0:1 {root} {top}/{at} rw shared:4 - {kind} none {options}" for root, at, kind, options in mounts]
        for name, text in {"cgroup": groups, "mountinfo": "\n".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        threads._quota.cache_clear()

    monkeypatch.setattr(cgroups, "_PROCESS", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    yield make
    threads._quota.cache_clear()
    bg.set_threads(None)


def test_version_2_has_limits_above_the_own_group(machine):
    files = {"fs/job/cpu.max": "250000 100000", "fs/job/step/cpu.max": "max 100000", "fs/other/cpu.max": "1 100"}
    files |= {"fs/job/step/memory.max": "max", "fs/job/memory.max": GIB, "fs/job/memory.current": GIB - 5}
    files["fs/job/memory.stat"] = f"anon 9\nactive_file {GIB // 8}\ninactive_file {GIB // 8}"
    machine("0::/job/step", [("/", "fs", "cgroup2", "rw")], files)
    assert (threads.thread_count(), cgroups.allowed_bytes()) == (3, GIB // 4 + 5)
    with pytest.raises(MemoryError, match=r"0\.3 GiB is free"):
        memory.ensure_room(GIB // 2, "it")


@pytest.mark.parametrize(("root", "own"), [("/", "slurm/job/"), ("/slurm/job", ""), ("/elsewhere", "")])
def test_version_1_on_a_host_and_in_a_container(machine, root, own):
    mounts = [(root, "c", "cgroup", "rw,cpu,cpuacct"), (root, "m", "cgroup", "rw,memory"), ("/", "u", "cgroup2", "rw")]
    files = {"c/cpu.cfs_quota_us": -1, "c/cpu.cfs_period_us": 100, "m/memory.limit_in_bytes": 2**63 - 4096}
    files |= {f"c/{own}cpu.cfs_quota_us": 50, f"c/{own}cpu.cfs_period_us": 100}
    files |= {f"m/{own}memory.limit_in_bytes": 900, f"m/{own}memory.usage_in_bytes": 500}
    files[f"m/{own}memory.stat"] = "inactive_file 7\ntotal_inactive_file 100"
    machine("5:cpuset:/\n4:memory:/slurm/job\n3:cpu,cpuacct:/slurm/job\n0::/", mounts, files)
    assert (threads.thread_count(), cgroups.allowed_bytes()) == (1, 500)


def test_reclaimable_slab_is_free(machine):
    files = {"fs/memory.max": 1000, "fs/memory.current": 990}
    files["fs/memory.stat"] = "slab 750\nslab_reclaimable 700\nslab_unreclaimable 50\ninactive_file 20"
    machine("0::/", [("/", "fs", "cgroup2", "rw")], files)
    assert cgroups.allowed_bytes() == 730


def test_version_1_counts_slab_as_kernel_memory(machine):
    files = {"m/memory.limit_in_bytes": 1000, "m/memory.usage_in_bytes": 990, "m/memory.kmem.usage_in_bytes": 700}
    machine("4:memory:/", [("/", "m", "cgroup", "rw,memory")], files)
    assert cgroups.allowed_bytes() == 710


@pytest.mark.parametrize("groups", ["", "nonsense", "0::/"])
def test_no_limits(machine, groups):
    machine(groups, [("/", "fs", "cgroup2", "rw")], {"fs/cpu.max": "7 0", "fs/memory.max": ""})
    assert (threads.thread_count(), cgroups.allowed_bytes()) == (64, None)


@pytest.mark.parametrize(("asked", "count"), [("1", 1), (" 4,2", 4), ("99", 64), ("0", 64), ("", 64), ("-²", 64)])
def test_the_environment_sets_the_default(machine, monkeypatch, asked, count):
    machine("", [], {})
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert threads.thread_count() == count
    bg.set_threads(8)
    assert threads.thread_count() == 8
