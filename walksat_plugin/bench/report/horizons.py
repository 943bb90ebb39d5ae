"""How far runs can be compared by a count, such as flips.

A run that a limit ended says only that it needs more than it reached. The least count at which that
happened is the *horizon*. Only up to it is it known of every run whether it would have finished.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin.bench.records import Measurement, Results, Run, SolverRecord
from walksat_plugin.bench.report.metrics import Metric

_LAST_MOMENTS = 0.9  # a solver that gives up after this share of its time was watching the clock


class Horizon(NamedTuple):
    reached: float = math.inf  # 0 if a run did not say how far it got
    clock: str = ""  # the flag or option of the time limit that set it; empty for a flip limit


@cache
def _own_flip_limit(solver: SolverRecord) -> float:
    options = solver._parsed.walk_options
    if "max_flips" not in options or "fallback" in options:
        return math.inf
    return max(1, quantities.whole_or_infinite("max_flips", options["max_flips"]))


@cache
def _own_time_limits(solver: SolverRecord) -> dict[str, float]:
    """The seconds that the solver's options allow it, by how a message names each option."""
    return {
        f"the solver's {option}": quantities.real(option, quantities.in_seconds(text))
        for option, text in solver._parsed.walk_options.items()
        if option in ("time_limit", "total_time_limit")
    }


def _clock_that_ended(run: Run, seconds: float) -> str:
    """The flag or option of the time limit that ended this run, if one did."""
    result = run.result
    if result.status == "timeout":
        return "--time-limit"
    if result.status != "unknown":
        return ""
    limits = {"--time-limit": seconds} | _own_time_limits(run.solver)
    for name, limit in limits.items():
        if result.seconds >= _LAST_MOMENTS * limit:
            return name
    return ""


def _is_at_flip_limit(run: Run) -> bool:
    flips = max(1, run.result.flips or 0)
    return run.result.status == "unknown" and flips >= _own_flip_limit(run.solver)


def horizon_of_run(run: Run, metric: Metric, seconds: float) -> Horizon:
    """Where a limit ended this run. `seconds` is the study's time limit."""
    if metric.field == "flips" and _is_at_flip_limit(run):
        return Horizon(_own_flip_limit(run.solver))
    clock = _clock_that_ended(run, seconds)
    if clock:
        return Horizon(metric.of(run) or 0, clock)
    return Horizon()


def flip_limit(runs: Iterable[Run]) -> float | None:
    """The lowest flip limit that ended a run."""
    ended = filter(_is_at_flip_limit, runs)
    return min((_own_flip_limit(run.solver) for run in ended), default=None)


def cut_at(results: Results, flips: float) -> Results:
    """The results, with each run as it would have ended under this flip limit."""

    def cut(run: Run) -> Run:
        if (run.result.flips or 0) <= flips or run.result.status == "wrong":
            return run
        return run._replace(result=Measurement("unknown", run.result.seconds, flips=int(flips)))

    return results._replace(runs=list(map(cut, results.runs)))
