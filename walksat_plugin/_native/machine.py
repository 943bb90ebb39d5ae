"""How the core may use this machine. None of it changes a result."""

import os
from functools import cache

from walksat_plugin._native._core import lib

VECTOR_LEVELS = ("portable", "avx2", "avx512")


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
