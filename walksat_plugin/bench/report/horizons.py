"""How far runs can be compared by a count, such as flips.

A run that a limit ended says only that it needs more than it reached. The least count at which that
happened is the *horizon*: nothing is known of all runs beyond it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin.bench.records import Measurement, Results, Run, SolverRecord
from walksat_plugin.bench.report.metrics import Metric

_LAST_MOMENTS = 0.9  # a solver that gives up after this share of its time was watching the clock


class Horizon(NamedTuple):
    reached: float = math.inf  # 0 if a run did not say how far it got
    clock: str = ""  # the flag or option of the time limit that set it; empty for a flip limit


def _own_flip_limit(solver: SolverRecord) -> float:
    options = solver._parsed.options
    if "max_flips" not in options or "fallback" in options:
        return math.inf
    return max(1, quantities.whole_or_infinite("max_flips", options["max_flips"]))


def _clock_that_ended(run: Run, seconds: float) -> str:
    """The flag or option of the time limit that ended this run, if one did."""
    result = run.result
    if result.status == "timeout":
        return "--time-limit"
    if result.status != "unknown":
        return ""
    if result.seconds >= _LAST_MOMENTS * seconds:
        return "--time-limit"
    for option in ("time_limit", "total_time_limit"):
        if option in run.solver._parsed.options:
            return f"the solver's {option}"
    return ""


def _at_flip_limit(run: Run) -> Horizon:
    if run.result.status == "unknown":
        limit = _own_flip_limit(run.solver)
        if max(1, run.result.flips or 0) >= limit:
            return Horizon(limit)
    return Horizon()


def horizon_of_run(run: Run, metric: Metric, seconds: float) -> Horizon:
    """Where a limit ended this run. `seconds` is the study's time limit."""
    at_flip_limit = _at_flip_limit(run)
    if at_flip_limit.reached < math.inf and metric.field == "flips":
        return at_flip_limit
    clock = _clock_that_ended(run, seconds)
    if clock:
        return Horizon(metric.of(run) or 0, clock)
    return Horizon()


def flip_limit(runs: Iterable[Run]) -> float | None:
    """The lowest flip limit that ended a run."""
    lowest = min(map(_at_flip_limit, runs), default=Horizon()).reached
    if lowest == math.inf:
        return None
    return lowest


def cut_at(results: Results, flips: float) -> Results:
    """The results, with each run as it would have ended under this flip limit."""

    def cut(run: Run) -> Run:
        if (run.result.flips or 0) <= flips or run.result.status == "wrong":
            return run
        return run._replace(result=Measurement("unknown", run.result.seconds, flips=int(flips)))

    return results._replace(runs=list(map(cut, results.runs)))
