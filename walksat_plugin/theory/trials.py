"""What the experiments share: room in memory, and runs that must not go missing."""

from __future__ import annotations

import resource
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

import psutil

from walksat_plugin._base import quantities
from walksat_plugin._native import machine
from walksat_plugin.bench.harness import MOST_JOBS
from walksat_plugin.bench.records import SOLVED, Limits, Measurement
from walksat_plugin.bench.runner import Runner
from walksat_plugin.bench.running.task import Task

# Results are counted in flips. The clock is only there to end a run that has gone astray.
LIMITS = Limits(seconds=86400)
MOST_TRIALS = 10**5


def checked_jobs(jobs: Any) -> int:
    if jobs is None:
        return machine.cores()
    return quantities.whole("jobs", jobs, 1, MOST_JOBS)


def _size(byte_count: int) -> str:
    gibibytes = Decimal(byte_count) / 2**30
    if gibibytes < 10**9:
        return f"{gibibytes:,.1f} GiB"
    return f"{gibibytes:.2e} GiB"


def check_memory(k: int, n: int, m: int, jobs: int) -> None:
    """Refuses runs that would not fit in memory, alone or with `jobs` of them at a time."""
    # A run holds its formula, a copy, the index, and a few words for each clause and variable.
    needed = 12 * k * m + 16 * (m + 2 * n)
    available = psutil.virtual_memory().available
    with suppress(OSError, ValueError):
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    address_limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    for_one = available
    if address_limit != resource.RLIM_INFINITY:
        for_one = min(available, address_limit)
    what = f"k={k}, n={n} and {Decimal(m):.4g} clauses need about {_size(needed)} of memory"
    if needed > for_one:
        raise ValueError(f"{what}, but {_size(for_one)} are available; lower n, k or the density")
    if needed * jobs > available:
        fewer = f"use at most {available // needed} jobs"
        raise ValueError(
            f"{what} for each of {jobs} jobs, but {_size(available)} are free; {fewer}"
        )


def measure(runner: Runner, tasks: Sequence[Task]) -> list[Measurement]:
    """Makes the runs, and raises if one goes astray: a crash is not the algorithm's failure."""
    results = runner.measure(tasks)
    for task, result in zip(tasks, results, strict=True):
        if result.status not in (*SOLVED, "unknown"):
            run = f"{task.solver.name} on {task.instance.key}"
            raise ValueError(f"the run of {run} ended in {result.status} ({result.detail})")
    return results
