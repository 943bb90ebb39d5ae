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
    """In cores, of this process's control groups and those above them, in both versions."""
    for line in _text(root, "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        while not controllers or "cpu" in controllers.split(","):
            folder = os.path.join(root, "sys/fs/cgroup", controllers, group.lstrip("/"))
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            words = " ".join(_text(folder, file) for file in files).split()
            if len(words) == 2 and words[0].isdigit():
                yield int(words[0]) / int(words[1])
            if group == (group := os.path.dirname(group)):
                break


def cores(root: str = "/") -> int:
    """Those that this process can keep busy."""
    has_affinity = hasattr(os, "sched_getaffinity")
    allowed = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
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
    """For reading, indexing and checking."""
    wanted = os.environ.get("WALKSAT_SETUP_THREADS") or str(min(2, cores()))
    if wanted not in ("1", "2"):
        raise ValueError(f"WALKSAT_SETUP_THREADS must be 1 or 2, not {wanted!r}")
    return int(wanted)
