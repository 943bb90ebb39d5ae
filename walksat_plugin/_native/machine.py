"""How the core may use this machine. None of it changes a result."""

import os
from collections.abc import Iterator
from functools import cache

from walksat_plugin._native._core import lib
from walksat_plugin.errors import suppress_system_errors

VECTOR_LEVELS = ("portable", "avx2", "avx512")


def _text(*parts: str) -> str:
    with suppress_system_errors(), open(os.path.join(*parts), errors="replace") as file:
        return file.read()
    return ""


def _quotas(root: str) -> Iterator[float]:
    """The CPU quotas, in cores, of this process's control groups and of those above them."""
    for line in _text(root, "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:  # version 2 of control groups
            files = ["cpu.max"]
        elif "cpu" in controllers.split(","):
            files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        while True:
            folder = os.path.join(root, "sys/fs/cgroup", controllers, group.lstrip("/"))
            words = " ".join(_text(folder, file) for file in files).split()
            if len(words) == 2 and words[0].isdigit():
                yield int(words[0]) / int(words[1])
            parent = os.path.dirname(group)
            if parent == group:
                break
            group = parent


def cores(root: str = "/") -> int:
    """The number of cores that this process can keep busy."""
    allowed = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        allowed = len(os.sched_getaffinity(0))
    return max(1, int(min([allowed, *_quotas(root)])))


def vector_levels() -> tuple[str, ...]:
    return VECTOR_LEVELS[: lib.ws_best_vector_level() + 1]


@cache
def vector_level() -> int:
    levels = vector_levels()
    wanted = os.environ.get("WALKSAT_VECTOR") or levels[-1]
    if wanted not in levels:
        raise ValueError(f"WALKSAT_VECTOR is {wanted!r}, but this CPU has {', '.join(levels)}")
    return levels.index(wanted)


@cache
def setup_threads() -> int:
    """The number of threads for reading a file, building the index and checking a model."""
    wanted = os.environ.get("WALKSAT_SETUP_THREADS") or str(min(2, cores()))
    if wanted not in ("1", "2"):
        raise ValueError(f"WALKSAT_SETUP_THREADS must be 1 or 2, not {wanted!r}")
    return int(wanted)
