"""The limits that Linux control groups put on this process, as under Docker, systemd or SLURM.

A limit may be on the process's own group or on any above it, in version 1 or 2.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress

_PROCESS = "/proc/self"
# The limit, the use, and what memory.stat puts before the counts that include nested groups.
_MEMORY_FILES = (("memory.max", "memory.current", ""), ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"))


def allowed_cores() -> int | None:
    """The cores that the tightest quota keeps busy, rounded up, or None if there is no quota."""
    shares = []
    for folder in _folders("cpu"):
        words = _read(folder, "cpu.max") or _read(folder, "cpu.cfs_quota_us") + " " + _read(folder, "cpu.cfs_period_us")
        with suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, words.split())
            if quota > 0:
                shares.append(math.ceil(quota / period))
    return min(shares, default=None)


def allowed_bytes() -> int | None:
    """The memory that can still be taken, or None if there is no limit."""
    rooms = []
    for folder in _folders("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            if (limit := _read(folder, limit_file)).isdigit():
                use = _read(folder, use_file)
                held = (int(use) if use.isdigit() else 0) - _reclaimable(folder, prefix)
                rooms.append(max(int(limit) - max(held, 0), 0))
    return min(rooms, default=None)


def _reclaimable(folder: str, prefix: str) -> int:
    """Cached files, and the kernel's caches of their names and inodes, count as used, but make way."""
    kinds = rf"^{prefix}(?:active_file|inactive_file|slab_reclaimable) (\d+)"
    cached = sum(map(int, re.findall(kinds, _read(folder, "memory.stat"), re.MULTILINE)))
    # Version 1 gives only the total of the kernel's memory, which is large only when those caches are.
    kernel = _read(folder, "memory.kmem.usage_in_bytes")
    return cached + (int(kernel) if kernel.isdigit() else 0)


def _read(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), errors="surrogateescape") as file:
            return file.read().strip()
    except OSError:
        return ""


def _folders(controller: str) -> Iterator[str]:
    """The folders of this process's groups, and of those above them."""
    groups = {}
    for controllers, path in re.findall(r"^\d+:([^:\n]*):(.*)", _read(_PROCESS, "cgroup"), re.MULTILINE):
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = path
    mounts = re.findall(
        r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)", _read(_PROCESS, "mountinfo"), re.MULTILINE
    )
    for root, top, kind, options in mounts:
        if kind in groups and (kind == "cgroup2" or controller in options.split(",")):
            # A container sees only its own part of the hierarchy, mounted at the top.
            steps = os.path.relpath(groups[kind] or "/", _unescaped(root)).split("/")
            steps = [] if steps[0] in (".", "..") else steps
            for depth in range(len(steps) + 1):
                yield os.path.join(_unescaped(top), *steps[:depth])


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)
